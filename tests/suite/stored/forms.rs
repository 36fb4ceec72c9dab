//! `fold` and `stored`, on every backend.

use axum_filters::{Collection, FilterConfig, Memory};
use serde_json::{Value, json};

use super::{facet, ids};
use crate::explain::backend::Backend;
use crate::support::log::Log;
use crate::support::{assert_holds, config};

fn stock() -> (FilterConfig, Vec<Value>) {
    let config = config(json!({
        "time_zone": "Europe/Berlin",
        "syntaxes": ["operators"],
        "sort": {"fields": ["added"]},
        "fields": [
            {"name": "brand", "many": true, "fold": true},
            {"name": "maker", "column": "brand", "fold": true, "lookup": {}},
            {"name": "colors", "many": true, "fold": true, "stored": "comma_list"},
            {"name": "sizes", "type": "integer", "many": true, "stored": "comma_list"},
            {"name": "added", "type": "datetime", "range": true, "stored": "unix_millis"},
            {"name": "day", "type": "date", "stored": "unix_seconds"},
        ],
    }));
    let rows = json!([
        {"id": 1, "brand": "ÖkoWerk", "colors": "Red, red,\"blue\"", "sizes": "8, 10", "added": 1719873000500_i64, "day": 1719873000},
        {"id": 2, "brand": "ökowerk\u{a0}", "colors": "Red", "sizes": "10,x", "added": 1719873000000_i64, "day": 1719860000},
        {"id": 3, "brand": " ÖkoWerk", "colors": " ,", "sizes": "", "added": 946000000000_i64, "day": ""},
        {"id": 4, "brand": "teal ", "colors": "ΟΔΟΣ,οδος", "sizes": null, "added": null, "day": null},
    ]);
    (config, rows.as_array().unwrap().clone())
}

async fn check(stock: &Collection) {
    for (query, wanted) in [
        ("brand=ÖKOWERK", &[1, 2, 3][..]),
        ("brand[ne]=TEAL", &[1, 2, 3]),
        ("maker=okowerk", &[1, 2, 3]),
        ("colors=RED", &[1, 2]),
        ("colors=%22blue%22", &[1]),
        ("colors=οδος", &[4]),
        ("colors[null]=true", &[3]),
        ("sizes=10", &[1, 2]),
        ("added=2024-07-01T22:30:00.5Z", &[1]),
        ("added=2024-07-01T22:30:00.0001Z..", &[1]),
        ("added=..2000", &[3]),
        ("sort=-added", &[1, 2, 3, 4]),
        ("day=2024-07-02", &[1]),
    ] {
        assert_eq!(ids(stock, query).await, wanted, "{query}");
    }
    assert_eq!(
        facet(stock, "", "brand").await,
        json!([["ÖkoWerk", 3], ["teal", 1]])
    );
    assert_eq!(
        facet(stock, "brand=Teal", "brand").await,
        json!([["ÖkoWerk", 3], ["Teal", 1]])
    );
    assert_eq!(
        facet(stock, "", "maker").await,
        json!([["ÖkoWerk", 3], ["teal", 1]])
    );
    assert_eq!(
        facet(stock, "", "colors").await,
        json!([["Red", 2], ["\"blue\"", 1], ["ΟΔΟΣ", 1]])
    );
    assert_eq!(facet(stock, "", "sizes").await, json!([[10, 2], [8, 1]]));
    assert_eq!(
        facet(stock, "", "day").await,
        json!([["2024-07-01", 1], ["2024-07-02", 1]])
    );
    assert_eq!(
        facet(stock, "", "added").await["max"],
        "2024-07-01T22:30:00.5Z"
    );
}

async fn fold_and_stored_are_read(url: &str) {
    let (config, rows) = stock();
    let backend = Backend::new(&config, rows, Some(url)).await.unwrap();
    check(backend.collection().unwrap()).await;
}

mod sql {
    use super::fold_and_stored_are_read;
    on_each_database!(fold_and_stored_are_read);
}

mod columnar {
    use super::fold_and_stored_are_read;
    on_each_clickhouse!(fold_and_stored_are_read);
}

#[tokio::test]
async fn fold_and_stored_are_read_in_a_snapshot() {
    let (config, rows) = stock();
    check(
        Backend::snapshot(&config, rows)
            .await
            .unwrap()
            .collection()
            .unwrap(),
    )
    .await;
}

#[tokio::test]
async fn a_folded_tree_has_one_node_for_all_spellings() {
    let config = config(
        json!({"fields": [{"name": "aisle", "fold": true, "lookup": {"separator": " > "}}]}),
    );
    let rows = [(1, "Home"), (2, "home > Pans"), (3, "HOME > pans > Woks")]
        .map(|(id, aisle)| json!({"id": id, "aisle": aisle}));
    let backend = Backend::snapshot(&config, rows.into()).await.unwrap();
    let stock = backend.collection().unwrap();
    assert_eq!(
        facet(stock, "aisle=home", "aisle").await,
        json!([["Home", 3], ["home > Pans", 2]])
    );
    assert_eq!(ids(stock, "aisle=home/pans").await, [2, 3]);
}

#[test]
fn memory_reads_timestamps_as_databases_spell_them() {
    let config = config(json!({"time_zone": "Europe/Berlin", "fields": [
        {"name": "day", "type": "date"},
        {"name": "at", "type": "datetime"},
        {"name": "opens", "type": "time"},
        {"name": "tags", "stored": "json"},
    ]}));
    let rows = [
        json!({"day": "2019-01-14 23:30:00", "at": "2024-03-01 10:00:00.000 +00:00", "opens": "2000-01-01 09:30:00", "tags": "[\"a\"]"}),
        json!({"day": "2019-01-13T23:30:00Z", "at": "2024-03-01 10:00:00 UTC", "opens": "09:30", "tags": "\"a\""}),
        json!({"day": "", "at": "", "opens": "", "tags": "[broken"}),
    ];
    for query in [
        "day=2019-01-14",
        "at=2024-03-01T10:00:00Z",
        "opens=09:30",
        "tags=a",
    ] {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        assert_eq!(
            filters.apply(&rows).unwrap().rows(),
            [&rows[0], &rows[1]],
            "{query}"
        );
    }
}

#[test]
fn natural_order_compares_numbers_by_value() {
    let ordered = [
        "-20 °C", "-5.5 °C", "-5 °C", "0.33 l", "0,4 l", "0.5 l", "1 l", "1.25 l", "1.5 l",
        "10-20", "10-100", "A-5", "A-10", "v1.2.9", "v1.2.10", "v1.10.0",
    ];
    let config = config(json!({"fields": [{"name": "size", "facet": {"order": "value"}}]}));
    let rows: Vec<_> = ordered
        .iter()
        .rev()
        .map(|size| json!({"size": size}))
        .collect();
    let results = Memory::new()
        .facets(["size"])
        .run(&config.parse("/").unwrap(), &rows);
    let facet = json!(results.unwrap().facet("size"));
    let listed: Vec<_> = facet
        .as_array()
        .unwrap()
        .iter()
        .map(|counted| &counted["value"])
        .collect();
    assert_eq!(json!(listed), json!(ordered));
}

#[test]
fn a_value_that_no_link_finds_is_logged_once() {
    let log = Log::start();
    let config = config(json!({"fields": [{"name": "color"}]}));
    for _ in 0..2 {
        let rows = [json!({"color": "teal "})];
        Memory::new()
            .facets(["color"])
            .run(&config.parse("/").unwrap(), &rows)
            .unwrap();
    }
    assert_eq!(log.lines("set `fold = true`").len(), 1);
}

#[test]
fn a_form_that_does_not_suit_its_field_is_refused() {
    for (field, cause) in [
        (
            json!({"name": "a", "type": "integer", "fold": true}),
            "needs a field of text",
        ),
        (
            json!({"name": "a", "stored": "unix_seconds"}),
            "`date` or `datetime`",
        ),
        (
            json!({"name": "a", "fold": true, "from_app": true}),
            "one tenant of two",
        ),
        (json!({"name": "a", "stored": "csv"}), "comma_list"),
    ] {
        assert_holds(
            FilterConfig::from_json(&json!({"fields": [field]}).to_string()).unwrap_err(),
            cause,
        );
    }
}
