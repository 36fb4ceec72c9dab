//! A config as OpenAPI parameters.

use serde_json::{Value, json};

use crate::support::{config, named_config, query};

#[test]
fn parameters_have_types_choices_and_defaults() {
    let operation = json!(named_config("shop").openapi_operation());
    let schema = |name| {
        let mut parameters = operation["parameters"].as_array().unwrap().iter();
        parameters.find(|parameter| parameter["name"] == name).unwrap()["schema"].clone()
    };
    assert_eq!(schema("color")["items"]["enum"], json!(["black", "red", "off-white", "navy", "grün"]));
    assert_eq!(schema("size-eu"), json!({"type": "integer", "format": "int64"}));
    assert_eq!(schema("view"), json!({"type": "string", "enum": ["grid", "list"], "default": "grid"}));
    assert_eq!(schema("per_page"), json!({"type": "integer", "minimum": 1, "maximum": 100, "default": 24}));
    assert_eq!(schema("sort")["items"]["enum"][1], "-price");

    let problem = &operation["responses"]["400"]["content"]["application/problem+json"]["schema"];
    let sent = json!(named_config("shop").parse("/search?id=x").unwrap_err());
    assert!(problem["properties"].as_object().unwrap().keys().eq(sent.as_object().unwrap().keys()));
}

#[test]
fn every_listed_parameter_is_read() {
    let config = config(json!({
        "fields": [
            {"name": "n", "type": "integer", "range": true},
            {"name": "size", "type": "integer", "choices": [{"value": 1, "slug": "small"}], "operators": ["ne", "in"]},
            {"name": "name", "many": true},
        ],
        "syntaxes": ["operators"],
        "sort": {"fields": ["n"], "url": "order"},
        "paging": {"url": "p"},
        "select": ["name"],
        "unknown": "reject",
    }));
    let parameters = json!(config.openapi_parameters());
    assert_eq!(parameters.as_array().unwrap().len(), 34);
    for parameter in parameters.as_array().unwrap() {
        let schema = parameter["schema"].get("items").unwrap_or(&parameter["schema"]);
        let value = schema.pointer("/enum/0").and_then(Value::as_str).unwrap_or("1");
        let url = format!("/?{}", query(&[(parameter["name"].as_str().unwrap(), value)]));
        assert_eq!(config.parse(&url).err(), None, "{url}");
    }
}
