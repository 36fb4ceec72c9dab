//! Lists that keep their order, and lists of objects.

mod config;
mod edits;
mod reading;

use axum_filters::FilterConfig;
use serde_json::{Value, json};

/// With these further keys.
fn trip(keys: Value) -> FilterConfig {
    let mut config = json!({"fields": [
        {"name": "age", "type": "integer", "ordered": true},
        {"name": "legs", "type": "integer", "ordered": true, "range": true},
        {"name": "rooms", "max": 3, "fields": [
            {"name": "adults", "type": "integer", "required": true, "min": 1},
            {"name": "cots", "type": "integer", "default": 0},
            {"name": "note"},
            {"name": "ages", "type": "integer", "ordered": true},
            {"name": "wish", "many": true},
            {"name": "stay", "type": "date", "range": true},
            {"name": "extra", "family": true},
            {"name": "rail", "type": "boolean", "when": {"cots": 1}},
            {"name": "beds", "fields": [{"name": "size", "choices": ["single", "king"]}, {"name": "note"}]},
        ]},
        {"name": "cars", "min": 2, "fields": [{"name": "seats", "type": "integer", "default": 4}]},
    ]});
    config
        .as_object_mut()
        .unwrap()
        .extend(keys.as_object().unwrap().clone());
    crate::support::config(config)
}
