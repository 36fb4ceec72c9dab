//! Search boxes with `matching`.

mod indexes;
mod repair;
mod results;
mod tenants;
mod words;

use axum_filters::{FilterConfig, Results};
use serde_json::{Value, json};

use crate::support::config;

fn shop(matching: Value) -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "name", "hidden": true},
            {"name": "q", "search": ["name"], "matching": matching},
        ],
        "sort": {"fields": [{"name": "best", "search": "q"}], "default": ["best"]},
    }))
}

fn english() -> Value {
    json!({"language": "english"})
}

fn rows(names: &[&str]) -> Vec<Value> {
    let row = |(name, id): (&&str, u32)| json!({"id": id, "name": name});
    names.iter().zip(0..).map(row).collect()
}

/// The names that the text finds, the best first.
fn search(matching: Value, names: &[&str], text: &str) -> Results<String> {
    let filters = shop(matching).resolve(&json!({"q": text})).unwrap();
    let rows = rows(names);
    let results = filters.apply(&rows).unwrap();
    results.map(|row| row["name"].as_str().unwrap().to_owned())
}
