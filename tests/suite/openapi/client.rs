//! What a generated client does with the document: checks values, picks them and sends them.

use std::cell::RefCell;
use std::collections::HashMap;

use regex::Regex;
use serde_json::{Value, json};

fn is_match(pattern: &str, text: &str) -> bool {
    // Compiling a pattern for each value would take most of the tests' time.
    thread_local!(static COMPILED: RefCell<HashMap<String, Regex>> = RefCell::default());
    COMPILED.with_borrow_mut(|all| {
        all.entry(pattern.into())
            .or_insert_with(|| Regex::new(pattern).unwrap())
            .is_match(text)
    })
}

/// JSON Schema, as far as the document uses it. An object may have only the members that it describes.
pub(super) fn allows(schema: &Value, value: &Value) -> bool {
    let matches = |pattern: &str| value.as_str().is_none_or(|text| is_match(pattern, text));
    let has_type = |kind: &Value| match (kind.as_str().unwrap(), value) {
        ("integer", _) => value.is_i64(),
        ("null", Value::Null) | ("boolean", Value::Bool(_)) | ("number", Value::Number(_)) => true,
        ("string", Value::String(_))
        | ("array", Value::Array(_))
        | ("object", Value::Object(_)) => true,
        _ => false,
    };
    let size = match value {
        Value::String(text) => Some(text.chars().count() as f64),
        Value::Array(items) => Some(items.len() as f64),
        Value::Object(members) => Some(members.len() as f64),
        other => other.as_f64(),
    };
    let members = || value.as_object().into_iter().flatten();
    let meets = |(keyword, rule): (&String, &Value)| match keyword.as_str() {
        "type" => rule
            .as_array()
            .map_or_else(|| has_type(rule), |kinds| kinds.iter().any(has_type)),
        "anyOf" => rule
            .as_array()
            .unwrap()
            .iter()
            .any(|schema| allows(schema, value)),
        "enum" => rule.as_array().unwrap().contains(value),
        "pattern" => matches(rule.as_str().unwrap()),
        "format" => matches(match rule.as_str().unwrap() {
            "date" => r"^\d{4}-\d\d-\d\d$",
            "date-time" => r"^\d{4}-\d\d-\d\dT[\d:]{8}Z$",
            "time-local" => r"^\d\d:\d\d:\d\d$",
            "uuid" => "^[0-9a-f-]{36}$",
            _ => "",
        }),
        "minimum" | "minLength" | "minItems" | "minProperties" => size >= rule.as_f64(),
        "maximum" | "maxLength" | "maxItems" => size <= rule.as_f64(),
        "items" => value
            .as_array()
            .into_iter()
            .flatten()
            .all(|item| allows(rule, item)),
        "required" => rule
            .as_array()
            .unwrap()
            .iter()
            .all(|name| value.get(name.as_str().unwrap()).is_some()),
        "propertyNames" => members().all(|(name, _)| allows(rule, &json!(name))),
        "properties" | "additionalProperties" => members().all(|(name, member)| {
            schema["properties"]
                .get(name)
                .or(schema.get("additionalProperties"))
                .is_some_and(|it| allows(it, member))
        }),
        "default" | "description" => true,
        other => panic!("the keyword {other} is not checked"),
    };
    schema.as_object().unwrap().iter().all(meets)
}

/// Values of every type, good and bad, of which the schema takes its pick.
pub(super) fn allowed_values(schema: &Value) -> Vec<Value> {
    let scalars = json!([
        true,
        false,
        -3,
        0,
        1,
        2,
        7,
        100,
        101,
        2.5,
        "",
        "a",
        "ab",
        "a,b",
        "a;b",
        "a b+c&d=%",
        "null",
        "[x]",
        "abcdefghi",
        "1",
        "-3..7",
        "2.5..",
        "..7",
        "..",
        "1,2",
        "2024-03-05",
        "2024-03-05..2024-04-01",
        "2024-03-05T09:30:00Z",
        "..2024-03-05T09:30:00Z",
        "today",
        "today+1mo",
        "today-2h",
        "now",
        "now-90min",
        "today-1y..today",
        "now-2w..",
        "2024",
        "2024-03",
        "2023..2024-02",
        "\"two words\" -b",
        "09:30:00",
        "09:30:00..",
        "123e4567-e89b-12d3-a456-426614174000",
    ]);
    let mut candidates = scalars.as_array().unwrap().clone();
    candidates.extend(
        ["enum", "default"]
            .iter()
            .filter_map(|key| schema.get(key))
            .flat_map(as_list),
    );
    candidates.extend(
        schema["anyOf"]
            .as_array()
            .into_iter()
            .flatten()
            .flat_map(allowed_values),
    );
    if let Some(items) = schema.get("items").map(allowed_values) {
        candidates.push(json!([]));
        candidates.extend(items.iter().map(|item| json!([item])));
        candidates.extend(
            items
                .windows(2)
                .filter(|pair| pair[0] != pair[1])
                .map(|pair| json!(pair)),
        );
    }
    for member in schema
        .get("additionalProperties")
        .map(allowed_values)
        .unwrap_or_default()
    {
        candidates
            .extend(["fabric", "größe", "0", "min", "a b", "a.b"].map(|key| json!({key: member})));
    }
    candidates.retain(|value| allows(schema, value));
    candidates
}

pub(super) fn as_list(value: &Value) -> Vec<Value> {
    value
        .as_array()
        .cloned()
        .unwrap_or_else(|| vec![value.clone()])
}

pub(super) fn text(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

/// The query that a client makes of one value, by the parameter's `style` and `explode`.
pub(super) fn serialized(parameter: &Value, value: &Value) -> String {
    let name = text(&parameter["name"]);
    let each = |name: String, value: &Value| {
        as_list(value)
            .iter()
            .map(|it| (name.clone(), text(it)))
            .collect()
    };
    let pairs: Vec<(String, String)> = match value {
        Value::Object(members) if parameter["style"] == "deepObject" => members
            .iter()
            .flat_map(|(key, value)| -> Vec<_> { each(format!("{name}[{key}]"), value) })
            .collect(),
        Value::Array(items) if parameter["explode"] == false => {
            vec![(name, items.iter().map(text).collect::<Vec<_>>().join(","))]
        }
        _ => each(name, value),
    };
    serde_urlencoded::to_string(pairs).unwrap()
}
