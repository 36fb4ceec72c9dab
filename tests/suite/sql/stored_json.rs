//! Memory and each database read the same value out of the same JSON.

use serde_json::{Value, json};

use super::literals::Column;
use super::{Loaded, run};
use crate::explain::backend::Backend;
use crate::support::config;

/// Stores each value under `j.v`, with ids from 1, and holds each query to its ids.
async fn assert_finds(url: &str, field: Value, values: Value, queries: &[(&str, &[u8])]) {
    let config = config(json!({"fields": [field], "syntaxes": ["operators"]}));
    let rows: Vec<_> = values
        .as_array()
        .unwrap()
        .iter()
        .zip(1..)
        .map(|(v, id)| json!({"id": id, "j": {"v": v}}))
        .collect();
    let loaded =
        Loaded::from_literals(url, &[("id", Column::Integer), ("j", Column::Json)], &rows).await;
    let table = loaded.table().build(&config).unwrap();
    let memory = Backend::Memory(rows);
    let database = loaded.with(table).await;
    for (query, ids) in queries {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        let facets = [query.split(['=', '[']).next().unwrap()];
        let wanted = run(&memory, &filters, &facets).await;
        let got = run(&database, &filters, &facets).await;
        assert_eq!(wanted.rows(), *ids, "{query} in memory");
        assert_eq!(
            (got.rows(), got.counts()),
            (wanted.rows(), wanted.counts()),
            "{query}"
        );
    }
}

async fn a_number_as_text_has_one_spelling(url: &str) {
    let values = json!([1.0, 1, "1", "1.0", 1.5, 100.0, 1e-7, 1e20, -0.25]);
    let queries: [(_, &[_]); _] = [
        ("j.v=1", &[1, 2, 3]),
        ("j.v=1.0", &[4]),
        ("j.v=1.5", &[5]),
        ("j.v=100", &[6]),
        ("j.v=0.0000001", &[7]),
        ("j.v=100000000000000000000", &[8]),
        ("j.v=-0.25", &[9]),
    ];
    assert_finds(url, json!({"name": "j", "family": true}), values, &queries).await;
}

async fn text_as_a_number_has_one_grammar(url: &str) {
    let values = json!([
        "5", "+5", "05", "5.0", "0.5e1", "1e1", " 5", "5 ", "5\n", "1_0", "5.", "0x5", "５", "5,0",
        ""
    ]);
    let queries: [(_, &[_]); _] = [
        ("n=5", &[1, 2, 3, 4, 5]),
        ("n=10", &[6]),
        ("n[present]=1", &[1, 2, 3, 4, 5, 6]),
    ];
    for kind in ["integer", "decimal"] {
        assert_finds(
            url,
            json!({"name": "n", "type": kind, "column": "j.v"}),
            values.clone(),
            &queries,
        )
        .await;
    }
}

on_each_database!(
    a_number_as_text_has_one_spelling,
    text_as_a_number_has_one_grammar
);
