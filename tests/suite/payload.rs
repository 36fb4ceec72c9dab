//! Payloads are read by the same rules as URLs.

use serde_json::json;

use crate::support::{named_config, outcome};

#[test]
fn a_payload_says_what_the_url_says() {
    for (config, payload, url) in [
        (
            "shop",
            json!({"color": ["navy", "red"], "price": {"min": 10, "max": null}, "page": 2}),
            "/color-navy/color-red/price-10+/page-2",
        ),
        (
            "shop",
            json!({"brand": "a+b", "size_eu": 42, "tag": ["a,b"], "q": null}),
            "/size-eu-42/make-a+b?tag[]=a,b",
        ),
        (
            "shop",
            json!({"sort": ["-price", "sku"], "in_stock": true}),
            "?sort=-price,sku&in_stock=1",
        ),
        (
            "api",
            json!({"stock": {"gt": 5}, "filter": "name co 'a'"}),
            "?stock[gt]=5&name[contains]=a",
        ),
        (
            "schema",
            json!({"name": "a", "owner": {"age": 30}, "spec": {"fit": ["slim"]}}),
            "?name=a&owner.age=30&spec.fit=slim",
        ),
    ] {
        let config = named_config(config);
        assert_eq!(
            config.resolve(&payload),
            Ok(config.parse(&format!("/search{url}")).unwrap()),
            "{payload}"
        );
    }
}

#[test]
fn each_fault_points_into_the_payload() {
    let error = named_config("schema")
        .resolve(&json!({"owner": {"age": 3}, "spec": {"a/b": "x"}}))
        .unwrap_err();
    let faults: Vec<_> = error
        .faults()
        .iter()
        .map(|fault| (fault.pointer().unwrap(), fault.code().as_str()))
        .collect();
    assert_eq!(
        faults,
        [
            ("/owner/age", "invalid_value"),
            ("/spec/a~1b", "invalid_value"),
            ("/name", "required")
        ]
    );
    assert_eq!(outcome(named_config("shop").resolve(&[1])), "400 :syntax");
}

#[test]
fn a_payload_may_be_longer_than_any_url() {
    let filters = named_config("shop")
        .resolve(&json!({"q": "a".repeat(20_000)}))
        .unwrap();
    assert_eq!(
        filters.get::<&str>("q").unwrap().map(str::len),
        Some(20_000)
    );
    assert_eq!(outcome(filters.canonical()), "400 :limit");
}
