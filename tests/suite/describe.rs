//! What `describe` and `url_in` make of trees, buckets, exclusion, search, relative dates and cursors.

use axum_filters::FilterConfig;
use serde_json::{Value, json};

use crate::support::{config, named_rows};

/// Each language has its own names in URLs, and its own slugs.
fn shop(language: &str) -> FilterConfig {
    let word = |english: &'static str, german| if language == "en" { english } else { german };
    config(json!({
        "route": word("/shop", "/laden"),
        "positional": ["color"],
        "fields": [
            {"name": "color", "choices": [
                {"value": "teal", "slug": word("green", "gruen")},
                {"value": "olive", "slug": word("olive", "oliv"), "parent": "teal"},
            ]},
            {"name": "name", "hidden": true, "pattern": "[^0-9]+"},
            {"name": "no_name", "excludes": "name"},
            {"name": "brand", "many": true, "facet": {"order": "label", "zeros": true, "limit": 5}},
            {"name": "no_brand", "url": word("without", "ohne"), "excludes": "brand"},
            {"name": "price", "type": "decimal", "range": true, "facet": {"interval": 25}},
            {"name": "band", "many": true, "buckets": {"of": "price", "at": [50, 100]},
                "choices": [{"value": "50-", "slug": word("cheap", "billig")}]},
            {"name": "pick", "choices": [{"value": "plain", "slug": word("plain", "schlicht"), "means": "brand eq null"}]},
            {"name": "released", "url": word("released", "seit"), "type": "date", "range": true, "facet": {"interval": "Month"}},
            {"name": "q", "url": word("q", "suche"), "search": ["name", "brand"]},
        ],
        "sort": {"fields": ["price", {"name": "best", "url": word("best", "beste"), "search": "q"}]},
        "paging": {"per_page": 2, "cursor": true, "total": 10},
        "syntaxes": ["expression"],
    }))
}

#[test]
fn a_description_has_each_feature() {
    let filters = shop("en")
        .parse("/shop/green/olive?band=cheap&without=Norda&released=today-7d..&q=a+-b")
        .unwrap();
    let described = json!(filters.describe());
    let field = |name| {
        described["fields"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == name)
            .unwrap()
    };
    let olive = json!({"value": "olive", "slug": "green/olive", "parent": "teal", "label": "olive", "ticked": true});
    assert_eq!(field("color")["choices"][1], olive);
    for (name, key, wanted) in [
        ("band", "buckets", json!(["50", "100"])),
        ("band", "value", json!(["50-"])),
        (
            "brand",
            "facet",
            json!({"order": "label", "zeros": true, "limit": 5, "interval": null}),
        ),
        ("brand", "excludes", Value::Null),
        ("no_brand", "excludes", json!("brand")),
        ("no_brand", "many", json!(true)),
        ("no_name", "excludes", Value::Null),
        ("no_name", "pattern", json!("[^0-9]+")),
        ("released", "value", json!({"min": "today-7d", "max": null})),
        ("q", "search", json!(true)),
        ("q", "value", json!("a -b")),
    ] {
        assert_eq!(field(name)[key], wanted, "{name}.{key}");
    }
    assert_eq!(
        ["price", "released"].map(|name| &field(name)["facet"]["interval"]),
        ["25", "month"]
    );
    assert_eq!(
        [0, 1].map(|at| described["sort"]["options"][at]["search"].as_str()),
        [None, Some("q")]
    );
    assert_eq!(
        json!([described["paging"]["cursor"], described["paging"]["total"]]),
        json!([true, 10])
    );
}

#[test]
fn each_feature_is_written_in_another_language() {
    let english = shop("en");
    let german = shop("de");
    for (there, here) in [
        ("/shop/green/olive", "/laden/gruen/oliv"),
        (
            "/shop?band=100%2B&band=cheap&pick=plain",
            "/laden?band=100%2B&band=billig&pick=schlicht",
        ),
        (
            "/shop?brand=Alpina&without=Norda",
            "/laden?brand=Alpina&ohne=Norda",
        ),
        (
            "/shop?released=today-7d..today%2B1mo",
            "/laden?seit=today-7d..today%2B1mo",
        ),
        (
            "/shop?filter=released+gt+%27today-1y%27",
            "/laden?filter=seit+gt+%27today-1y%27",
        ),
        (
            "/shop?q=%22rain+coat%22+-hat&sort=best",
            "/laden?sort=beste&suche=%22rain+coat%22+-hat",
        ),
    ] {
        assert_eq!(
            english
                .parse(there)
                .unwrap()
                .url_in(&german)
                .build()
                .unwrap(),
            here
        );
        assert_eq!(
            german
                .parse(here)
                .unwrap()
                .url_in(&english)
                .build()
                .unwrap(),
            there
        );
    }
}

#[test]
fn a_cursor_holds_in_another_language() {
    let english = shop("en");
    let german = shop("de");
    let rows = named_rows("products");
    for url in ["/shop?sort=-price&page=2", "/shop?q=a&sort=best&page=2"] {
        let pager = english
            .parse(url)
            .unwrap()
            .apply(&rows)
            .unwrap()
            .pager(0)
            .unwrap();
        for (link, key) in [(pager.previous, "before="), (pager.next, "after=")] {
            let filters = english.parse(&link.unwrap().href).unwrap();
            let translated = filters.url_in(&german).build().unwrap();
            assert!(translated.contains(key), "{translated}");
            let found = german.parse(&translated).unwrap().apply(&rows).unwrap();
            assert_eq!(
                (found.rows(), found.rows().len()),
                (filters.apply(&rows).unwrap().rows(), 2)
            );
        }
    }
}
