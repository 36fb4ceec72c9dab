//! A facet's order, zeros and limit, and the search within its values.

use axum_filters::{FilterConfig, Memory};
use serde_json::{Value, json};

use super::{column, facet, href, options, shown};
use crate::support::config;

fn with_choices(facet: Value) -> FilterConfig {
    let choices = json!([
        {"value": "c", "label": "Zinc"},
        {"value": "a10", "label": "écru"},
        {"value": "a9", "label": "Fern"},
        {"value": "d", "label": "Amber"},
    ]);
    config(json!({"fields": [{"name": "x", "many": true, "choices": choices, "facet": facet}]}))
}

fn rows() -> Vec<Value> {
    column("x", json!(["c", "a10", "a10", "a9", "a9", "a9"]))
}

#[test]
fn order_and_limit() {
    for (facet, url, wanted) in [
        (json!({}), "/", "Zinc 1, écru 2, Fern 3"),
        (json!({"order": "count"}), "/", "Fern 3, écru 2, Zinc 1"),
        (json!({"order": "value"}), "/", "Fern 3, écru 2, Zinc 1"),
        (
            json!({"order": "label", "zeros": true}),
            "/",
            "Amber 0, écru 2, Fern 3, Zinc 1",
        ),
        (
            json!({"order": "label", "zeros": true, "limit": 2}),
            "/",
            "écru 2, Fern 3",
        ),
        (json!({"limit": 1}), "/?x=c", "*Zinc 1, Fern 3"),
    ] {
        assert_eq!(
            options(&with_choices(facet.clone()), url, "x", &rows()),
            wanted,
            "{facet}"
        );
    }
}

#[test]
fn ties_go_by_value_and_numbers_by_their_size() {
    for (kind, order, values, wanted) in [
        (
            "text",
            "count",
            json!(["b", "c", "c", "a"]),
            "c 2, a 1, b 1",
        ),
        (
            "text",
            "label",
            json!(["é", "e", "E", "e", "08", "8"]),
            "08 1, 8 1, E 1, e 2, é 1",
        ),
        (
            "integer",
            "label",
            json!([10, -2, 9, -10]),
            "-10 1, -2 1, 9 1, 10 1",
        ),
    ] {
        let config =
            config(json!({"fields": [{"name": "x", "type": kind, "facet": {"order": order}}]}));
        assert_eq!(options(&config, "/", "x", &column("x", values)), wanted);
    }
}

#[test]
fn a_fields_limit_replaces_the_backends() {
    let filters = with_choices(json!({"limit": 2})).parse("/").unwrap();
    let view = Memory::new()
        .facets(["x"])
        .max_facet_values(1)
        .run(&filters, &rows())
        .unwrap()
        .view()
        .unwrap();
    assert_eq!(shown(&view.facets[0].options), "écru 2, Fern 3");
}

#[test]
fn stored_values_that_are_no_choice_do_not_use_up_the_limit() {
    let rows = column("x", json!(["sold out", "sold out", "c"]));
    assert_eq!(
        options(&with_choices(json!({"limit": 1})), "/", "x", &rows),
        "Zinc 1"
    );
}

#[test]
fn a_choice_with_no_rows_has_no_link() {
    let options = facet(
        &with_choices(json!({"zeros": true})).parse("/").unwrap(),
        "x",
        &rows(),
    )
    .options;
    assert_eq!(
        Vec::from_iter(options.iter().map(|option| href(&option.link))),
        ["/?x=c", "/?x=a10", "/?x=a9", "no link"]
    );
}

#[test]
fn a_search_within_a_facet_goes_by_labels_and_comes_before_the_limit() {
    let filters = with_choices(json!({"limit": 1})).parse("/").unwrap();
    for (text, wanted) in [
        ("ZIN", "Zinc 1"),
        (" ecr ", "écru 2"),
        ("a9", ""),
        ("%", ""),
        ("", "Fern 3"),
    ] {
        assert_eq!(
            shown(&facet(&filters.search_facet("x", text), "x", &rows()).options),
            wanted,
            "{text}"
        );
    }
}

#[test]
fn a_search_within_a_facet_counts_under_the_other_filters_and_stays_out_of_links() {
    let config = config(
        json!({"fields": [{"name": "brand"}, {"name": "id", "type": "integer", "range": true}]}),
    );
    let rows = column("brand", json!(["O’Dell", "O’Dell", "Norda"]));
    let options = facet(
        &config
            .parse("/?id=2..3")
            .unwrap()
            .search_facet("brand", "o'd"),
        "id",
        &rows,
    )
    .options;
    assert_eq!(
        (shown(&options).as_str(), href(&options[0].link)),
        ("O’Dell 1", "/?brand=O%E2%80%99Dell&id=2..3")
    );
}
