//! Choices with `means`, and buckets.

use serde_json::json;

use super::{column, ids, options};
use crate::support::config;

#[test]
fn a_choice_with_means_may_stand_among_stored_ones_and_name_its_own_column() {
    let choices = json!(["acme", {"value": "none", "means": "brand eq null"}]);
    let config = config(json!({"fields": [{"name": "brand", "many": true, "choices": choices}]}));
    let rows = column("brand", json!(["acme", null, "none", null]));
    assert_eq!(ids(&config, "/?brand=none,acme", &rows), [1, 2, 4]);
    assert_eq!(options(&config, "/", "brand", &rows), "acme 1, none 2");
}

#[test]
fn a_bucket_holds_its_lower_end_and_not_its_upper() {
    let band = json!({"name": "band", "buckets": {"of": "price", "at": [0, 50]}});
    let config =
        config(json!({"fields": [{"name": "price", "type": "decimal", "hidden": true}, band]}));
    let rows = column("price", json!([-0.01, 0, 49.999, 50, null]));
    assert_eq!(
        options(&config, "/", "band", &rows),
        "< 0 1, 0 – 50 2, ≥ 50 1"
    );
    for (bucket, wanted) in [
        ("0-", &[1][..]),
        ("0-50", &[2, 3]),
        ("50%2B", &[4]),
        ("50+", &[4]),
    ] {
        assert_eq!(
            ids(&config, &format!("/?band={bucket}"), &rows),
            wanted,
            "{bucket}"
        );
    }
}

#[test]
fn buckets_of_days_end_at_midnight_in_the_zone_and_take_slugs_and_labels() {
    let old = json!({"value": "..2024-01-01", "slug": "old", "label": "Older"});
    let age =
        json!({"name": "age", "buckets": {"of": "at", "at": ["2024-01-01"]}, "choices": [old]});
    let config = config(
        json!({"fields": [{"name": "at", "type": "datetime"}, age], "time_zone": "Europe/Berlin"}),
    );
    let rows = column(
        "at",
        json!(["2023-12-31T22:59:59Z", "2023-12-31T23:00:00Z"]),
    );
    assert_eq!(ids(&config, "/?age=old", &rows), [1]);
    assert_eq!(
        options(&config, "/?age=old", "age", &rows),
        "*Older 1, ≥ 2024-01-01 1"
    );
}

#[test]
fn under_same_item_a_bucket_is_of_the_item_that_meets_the_filters() {
    let config = config(json!({
        "fields": [
            {"name": "size", "column": "v.size"},
            {"name": "price", "column": "v.price", "type": "integer"},
            {"name": "band", "buckets": {"of": "price", "at": [50]}},
        ],
        "same_item": ["v"],
    }));
    let rows = column(
        "v",
        json!([[{"size": "s", "price": 10}, {"size": "xl", "price": 60}]]),
    );
    assert_eq!(options(&config, "/?size=xl", "band", &rows), "≥ 50 1");
    assert!(ids(&config, "/?size=xl&band=50-", &rows).is_empty());
}
