//! The responses of the document, held to what the crate sends.

use axum::response::IntoResponse;
use axum_filters::FetchError;
use axum_filters::Memory;
use serde_json::{Value, json};

use super::client::allows;
use crate::support::{config, named_config, named_rows};

#[test]
fn the_responses_describe_all_that_is_sent() {
    let fields = json!([
        {"name": "brand", "url": "make", "many": true},
        {"name": "price", "type": "decimal", "range": true},
        {"name": "rating", "type": "decimal"},
        {"name": "stock", "type": "integer", "range": true, "facet": {"interval": 50}},
        {"name": "min_temp", "type": "integer"},
        {"name": "in_stock", "type": "boolean"},
        {"name": "released", "type": "date", "range": true, "facet": {"interval": "year"}},
        {"name": "restocked_at", "type": "datetime", "range": true, "hidden": true, "facet": {"interval": "month"}},
        {"name": "spec", "family": true},
        {"name": "band", "buckets": {"of": "price", "at": [50, 100]}},
        {"name": "color", "choices": ["teal", {"value": "olive", "parent": "teal"}]},
        {"name": "no_band", "excludes": "band"},
        {"name": "q", "search": ["brand"]},
    ]);
    let cursors = json!({"per_page": 5, "cursor": true, "total": "none"});
    let capped = json!({"per_page": 5, "total": 7});
    for paging in [json!({"per_page": 5}), cursors, capped, Value::Null] {
        let config = config(
            json!({"fields": fields, "paging": paging, "syntaxes": ["expression"], "invalid": "ignore"}),
        );
        let responses = json!(config.openapi_operation())["responses"].take();
        let found = &responses["200"]["content"]["application/json"]["schema"];
        let facets = [
            "brand",
            "price",
            "rating",
            "stock",
            "min_temp",
            "in_stock",
            "released",
            "spec.fabric",
        ];
        let facets = [&facets[..], &["restocked_at", "band", "color", "no_band"]].concat();
        assert_eq!(found["properties"]["facets"]["properties"].get("q"), None);
        let required = found["required"].as_array().unwrap();
        let names = found["properties"].as_object().unwrap().keys();
        let mut optional = names.filter(|name| !required.contains(&json!(name)));
        assert!(optional.all(|name| name == "facets_are_late" || name == "total_is_exact"));
        for url in [
            "/",
            "/?color=olive&no_band=50-",
            "/?page=2&make=Norda&stock=x",
            "/?make=none",
        ] {
            let rows = named_rows("products");
            let mut sent = json!(
                Memory::new()
                    .facets(facets.clone())
                    .run(&config.parse(url).unwrap(), &rows)
                    .unwrap()
            );
            assert!(allows(found, &sent), "{sent}");
            assert_eq!(
                sent["facets"]["stock"]["bars"].is_array(),
                url != "/?make=none",
                "{url}"
            );
            sent["facets"]["price"] = json!([]);
            assert!(!allows(found, &sent));
        }
        let refused = json!(config.parse("/?filter=price+eq").unwrap_err());
        assert_eq!(refused["nearest"], "/");
        assert!(
            allows(
                &responses["400"]["content"]["application/problem+json"]["schema"],
                &refused
            ),
            "{refused}"
        );
    }
}

#[test]
fn a_bare_array_lists_its_headers() {
    let config = named_config("shop");
    let response = json!(config.openapi_array(utoipa::openapi::Ref::from_schema_name("Product")));
    assert_eq!(
        response["content"]["application/json"]["schema"]["items"]["$ref"],
        "#/components/schemas/Product"
    );
    let sent = config
        .parse("/search")
        .unwrap()
        .apply(&named_rows("products"))
        .unwrap()
        .headers()
        .unwrap();
    let listed = response["headers"].as_object().unwrap();
    assert!(
        listed.len() == 3 && listed.keys().all(|name| sent.contains_key(name)),
        "{listed:?}"
    );
}

#[tokio::test]
async fn the_answer_in_an_outage_is_as_the_document_says() {
    let operation = json!(named_config("shop").openapi_operation());
    let schema = &operation["responses"]["503"]["content"]["application/problem+json"]["schema"];
    let body = FetchError::unavailable("no route")
        .into_response()
        .into_body();
    let sent = axum::body::to_bytes(body, 1000).await.unwrap();
    assert!(allows(schema, &serde_json::from_slice(&sent).unwrap()));
    assert!(!allows(schema, &json!({})));
}
