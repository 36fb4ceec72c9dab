//! A list that has every part of the ready HTML. The tests in `extras/` share it.

use axum_filters::html::{Column, PageHtml};
use axum_filters::{FilterConfig, Filters, Memory};
use serde_json::{Value, json};

/// `mark` ends each label and each value of text.
pub(crate) fn config(mark: &str) -> FilterConfig {
    let label = |text: &str| format!("{text}{mark}");
    let choice = |value: &str, text: &str, parent: Option<&str>| json!({"value": value, "label": label(text), "parent": parent});
    let config = json!({
        "route": "/gear",
        "redirect": true,
        "invalid": "ignore",
        "unknown": "keep",
        "syntaxes": ["operators", "expression"],
        "positional": ["kind"],
        "index": {"fields": ["kind", "color"]},
        "paging": {"per_page": 4, "total": 100},
        "sort": {"default": ["best", "name"], "fields": [
            {"name": "best", "search": "q", "label": label("Best match")},
            {"name": "name", "label": label("Name")},
            {"name": "price", "first": "desc", "label": label("Price")},
            {"name": "newest", "by": ["-added"], "label": label("Newest")},
        ]},
        "fields": [
            {"name": "q", "search": ["name"], "matching": {}},
            {"name": "name", "hidden": true},
            {"name": "kind", "label": label("Kind"), "choices": [
                choice("shoes", "Shoes", None),
                choice("boots", "Boots", Some("shoes")),
                choice("sandals", "Sandals for long walks in wet weather", Some("shoes")),
                choice("tents", "Tents", None),
            ]},
            {"name": "color", "label": label("Colour"), "many": true, "facet": {"zeros": true}, "choices": [
                choice("red", "Red", None),
                choice("blue", "Blue", None),
                choice("green", "Green", None),
                choice("mauve", "Mauve", None),
            ]},
            {"name": "without", "label": label("Without"), "excludes": "color"},
            {"name": "brand", "label": label("Brand"), "many": true},
            {"name": "maker", "label": label("Maker"), "many": true, "facet": {"limit": 20}},
            {"name": "sale", "label": label("On sale"), "type": "boolean"},
            {"name": "price", "label": label("Price"), "type": "decimal", "range": true, "unit": label("€{}"),
             "facet": {"interval": 20}},
            {"name": "added", "label": label("Added"), "type": "date", "range": true, "facet": {"interval": "month"}},
            {"name": "seen", "label": label("Seen"), "type": "datetime", "range": true, "facet": {"interval": "year"}},
        ],
    });
    FilterConfig::from_json(&config.to_string()).unwrap()
}

/// The parts, and the rows.
pub(crate) fn html(filters: &Filters, mark: &str) -> (PageHtml, Vec<Value>) {
    let row = |n: usize| {
        let kind = ["boots", "sandals", "tents"][n % 3];
        let color = ["red", "blue", "green", "red"][n % 4];
        json!({
            "name": format!("{} {n:03}", if n % 5 < 2 { "Trail" } else { "Summit" }),
            "kind": kind,
            "color": color,
            "brand": format!("{}{mark}", if n % 7 < 3 { "Norda" } else { "Kestrel" }),
            "maker": format!("Maker {}{mark}", n % 30),
            "sale": n % 11 < 4,
            "price": 10 + n * n % 170,
            "added": format!("2024-0{}-15", 1 + n / 3 % 3),
            "seen": format!("202{}-06-01T12:00:00Z", 3 + n / 7 % 2),
        })
    };
    let rows: Vec<Value> = (0..120).map(row).collect();
    let facets = [
        "kind", "color", "brand", "maker", "sale", "price", "added", "seen",
    ];
    let results = Memory::new().facets(facets).run(filters, &rows).unwrap();
    (
        results.html().unwrap(),
        results.into_rows().into_iter().cloned().collect(),
    )
}

/// The whole page.
pub(crate) fn document(html: &PageHtml, rows: &[Value], mark: &str) -> String {
    let name = Column::new("name").link("/gear/item/{brand}");
    let columns = [
        name,
        "brand".into(),
        "price".into(),
        "sale".into(),
        "added".into(),
    ];
    html.document(&format!("Gear{mark}"), &html.table(rows, columns).unwrap())
}
