//! Any expression: the laws of URLs, that `not` gives the other rows, and that it has SQL.

#![no_main]

#[path = "../../tests/suite/support/laws.rs"]
#[expect(dead_code, reason = "links are the other targets' job")]
mod laws;

use std::sync::LazyLock;
use std::time::{Duration, UNIX_EPOCH};

use axum_filters::sql::{Dialect, Table};
use axum_filters::{FilterConfig, FilterConfigBuilder, Memory};
use serde_json::{Value, json};

static CONFIG: LazyLock<FilterConfig> = LazyLock::new(|| {
    // An expression and its negation must have the same `now`.
    let clock = || UNIX_EPOCH + Duration::from_secs(1_711_886_400);
    FilterConfigBuilder::from_toml(include_str!("../rich.toml"))
        .unwrap()
        .clock(clock)
        .build()
        .unwrap()
});
static ROWS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    serde_json::from_str::<Vec<_>>(include_str!("../../tests/data/products.json"))
        .unwrap()
        .split_off(22)
});
static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    let table = |dialect| {
        Table::builder(dialect, "t")
            .json("spec")
            .json("v")
            .build(&CONFIG)
            .unwrap()
    };
    [Dialect::Sqlite, Dialect::Postgres, Dialect::Mysql].map(table)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(condition) = CONFIG.parse_condition(text) {
        assert_eq!(
            CONFIG.parse_condition(&condition.to_string()).as_ref(),
            Ok(&condition)
        );
        if let Ok(negation) = CONFIG.parse_condition(&format!("not ({text})")) {
            let [kept, dropped] =
                [condition, negation].map(|it| Memory::new().filter(&CONFIG, &it, &*ROWS).unwrap());
            assert!(
                ROWS.iter()
                    .all(|row| kept.contains(&row) != dropped.contains(&row))
            );
        }
    }
    if let Ok(filters) = CONFIG.resolve(&json!({"filter": text, "shade": "x"})) {
        if let Ok(url) = filters.canonical() {
            assert_eq!(laws::of_url(&CONFIG, &url).as_ref(), Some(&filters));
        }
        for table in &*TABLES {
            assert!(table.query(&filters).rows().is_ok());
        }
    }
});
