//! The `Counts` that a backend of the app's own builds.

use axum_filters::{Bounds, Counts, Filters, Results, Value};
use serde_json::json;

use crate::support::{assert_holds, config, outcome};

fn shop(url: &str) -> Filters {
    let fields = json!([
        {"name": "brand", "many": true},
        {"name": "size", "many": true, "choices": ["s", "m", "l"]},
        {"name": "price", "type": "integer", "range": true},
        {"name": "view", "param": true},
    ]);
    config(json!({"fields": fields})).parse(url).unwrap()
}

fn counted<const N: usize>(counts: [(&str, u64); N]) -> [(Value, u64); N] {
    counts.map(|(value, count)| (value.into(), count))
}

#[test]
fn values_are_ordered_and_ticked() {
    let filters = shop("/?brand=b&brand=gone");
    let brands = counted([("b", 2), ("none", 0), ("", 9), ("c", 5), ("a", 2)]);
    let counts = Counts::new(2)
        .with_values(&filters, "brand", brands)
        .unwrap();
    let counts = counts
        .with_values(&filters, "size", counted([("l", 7), ("s", 1)]))
        .unwrap();
    let count = |value, count, ticked| json!({"value": value, "count": count, "ticked": ticked});
    let facets = json!({
        "brand": [count("c", 5, false), count("a", 2, false), count("b", 2, true), count("gone", 0, true)],
        "size": [count("s", 1, false), count("l", 7, false)],
    });
    assert_eq!(json!(counts), json!({"total": 2, "facets": facets}));
}

#[test]
fn results_are_those_of_a_built_in_backend() {
    let filters = shop("/?brand=a");
    let rows = [("a", 10), ("a", 30), ("b", 99)]
        .map(|(brand, price)| json!({"id": price, "brand": brand, "price": price}));
    let built_in = axum_filters::Memory::new()
        .facets(["price", "brand"])
        .run(&filters, &rows)
        .unwrap();
    let counts = (Counts::new(2).with_range(
        "price",
        Bounds::between(Value::Integer(10), Value::Integer(30)),
    ))
    .with_values(&filters, "brand", counted([("b", 1), ("a", 2)]))
    .unwrap();
    assert_eq!(&counts, built_in.counts());
    assert_eq!(
        counts.facets().map(|(name, _)| name).collect::<Vec<_>>(),
        ["price", "brand"]
    );
    let own = Results::new(&filters, built_in.rows().to_vec(), counts);
    assert_eq!(json!(own.view().unwrap()), json!(built_in.view().unwrap()));
}

#[test]
fn a_name_that_cannot_be_a_facet_is_the_apps_mistake() {
    let with = |name| Counts::new(0).with_values(&shop("/"), name, []);
    assert_eq!(outcome(with("brnad")), "500 brnad:unknown_field");
    assert_holds(with("view").unwrap_err(), "`view` cannot be a facet");
}
