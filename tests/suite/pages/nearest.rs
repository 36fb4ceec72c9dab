//! The page that a refusal offers.

use axum_filters::FilterConfig;
use serde_json::json;

use crate::support::{config, laws};

fn shop() -> FilterConfig {
    config(json!({
        "route": "/shop",
        "fields": [
            {"name": "node", "choices": ["men", {"value": "hats", "parent": "men"}]},
            {"name": "color", "many": true, "choices": ["red", "teal"]},
            {"name": "no", "excludes": "color"},
            {"name": "shade", "when": {"color": "red"}},
            {"name": "price", "type": "integer", "range": true},
        ],
        "positional": ["node"],
        "path": ["color", "page"],
        "sort": {"fields": ["price"]},
        "paging": {},
    }))
}

#[test]
fn it_is_the_first_page_of_the_url_without_its_faulty_parts() {
    for (url, nearest) in [
        (
            "/shop/men/color-mauve/color-red/page-3?sort=price",
            "/shop/men/color-red?sort=price",
        ),
        ("/shop/men/gloves/color-red", "/shop/men/color-red"),
        ("/shop/kids/color-red", "/shop/color-red"),
        ("/shop/men/color-mauve?shade=dark", "/shop/men"),
        ("/shop/color-red/color-teal?no=red", "/shop/color-teal"),
        ("/shop/men?price=9..1&sort=colour&page=x", "/shop/men"),
        (&format!("/shop/men?shade={}", "a".repeat(20_000)), "/shop"),
    ] {
        assert_eq!(
            shop().parse(url).unwrap_err().nearest(),
            Some(nearest),
            "{url:.80}"
        );
        assert!(laws::of_url(&shop(), nearest).is_some());
    }
}

#[test]
fn it_keeps_the_base_and_is_in_the_problem() {
    let error = shop()
        .parse_at("/de/laden", "/de/laden/men/color-mauve")
        .unwrap_err();
    assert_eq!(json!(error)["nearest"], "/de/laden/men");
}

#[test]
fn there_is_none_without_a_required_value() {
    let config = shop()
        .extend()
        .change_field("price", |price| price.required())
        .build()
        .unwrap();
    assert_eq!(
        config
            .parse("/shop/color-mauve?price=5")
            .unwrap_err()
            .nearest(),
        Some("/shop?price=5")
    );
    assert_eq!(
        json!(config.parse("/shop?price=x").unwrap_err()).get("nearest"),
        None
    );
}
