//! Long lists of options, the search within them, and a range's form.

use axum_filters::Memory;
use axum_filters::view::FacetView;
use serde_json::{Value, json};

use super::{between, html};
use crate::support::{assert_holds, config};

fn labels(part: &str) -> Vec<&str> {
    between(part, r#""af-label">"#, "<")
}

/// The facet `brand`, which lists three values, and the number of facets.
fn brands(url: &str, field: Value, values: &[&str]) -> (FacetView, usize) {
    let config = config(json!({"fields": [field, {"name": "size"}]}));
    let rows: Vec<_> = values
        .iter()
        .map(|brand| json!({"brand": brand, "size": "m"}))
        .collect();
    let memory = Memory::new().facets(["brand", "size"]).max_facet_values(3);
    let mut facets = memory
        .run(&config.parse(url).unwrap(), &rows)
        .unwrap()
        .view()
        .unwrap()
        .facets;
    let count = facets.len();
    (facets.remove(0), count)
}

#[test]
fn a_long_list_shows_a_few_options_and_the_selected_ones() {
    let sidebar = html("/gear?maker=Maker+9").sidebar();
    let maker = between(&sidebar, r#"data-name="maker""#, "</section>")[0];
    let (in_view, folded) = maker.split_once("<details").unwrap();
    assert_eq!((labels(in_view).len(), labels(folded).len()), (7, 14));
    assert!(labels(in_view).contains(&"Maker 9"));
    assert_holds(folded, "Show 14 more");
    assert_holds(folded, "Not all are listed. The search finds the others.");
}

#[test]
fn a_facet_tells_whether_it_is_cut() {
    let field = json!({"name": "brand", "many": true});
    for (url, values, has_more) in [
        ("/", &["a", "b", "c"][..], false),
        ("/", &["a", "b", "c", "d"], true),
        ("/?brand=d", &["a", "b", "c", "d"], false),
    ] {
        let (facet, _) = brands(url, field.clone(), values);
        assert_eq!(
            (facet.has_more, facet.search.is_some()),
            (has_more, has_more),
            "{values:?}"
        );
    }
}

#[test]
fn a_search_reaches_a_rare_value_that_common_ones_hold() {
    let values = [
        "Oak", "Oak 1", "Oak 1", "Oak 2", "Oak 2", "Oak 3", "Oak 3", "Oak 4", "Oak 4", "Elm",
    ];
    let choices = ["Elm", "Oak", "Oak 1", "Oak 2", "Oak 3", "Oak 4"];
    for field in [
        json!({"name": "brand"}),
        json!({"name": "brand", "choices": choices}),
    ] {
        let (facet, facet_count) = brands("/?af-find[brand]=Oak", field, &values);
        let found: Vec<_> = facet
            .options
            .iter()
            .map(|option| option.label.as_str())
            .collect();
        assert_eq!((found, facet_count), (vec!["Oak", "Oak 1", "Oak 2"], 2));
        assert_eq!(facet.search.unwrap().text, "Oak");
    }
}

#[test]
fn a_search_finds_a_node_that_is_not_open() {
    let sidebar = html("/gear?af-find[kind]=weather,++sand").sidebar();
    let kind = between(&sidebar, r#"data-name="kind""#, "</section>")[0];
    assert_eq!(labels(kind), ["Sandals for long walks in wet weather"]);
}

#[test]
fn the_panels_button_counts_the_filters() {
    let sidebar = html("/gear/shoes?color=red&color=blue&q=trail").sidebar();
    assert_eq!(between(&sidebar, r#""af-badge">"#, "<"), ["3"]);
}

#[test]
fn a_dropped_range_stays_in_its_form() {
    let html = html("/gear?color=red&price[min]=5&price[max]=3");
    let sidebar = html.sidebar();
    let price = between(&sidebar, r#"data-name="price""#, "</section>")[0];
    let form = between(price, "<form", "</form>")[0];
    assert_eq!(between(form, " value=\"", "\""), ["red", "5", "3"]);
    assert_eq!(form.matches("aria-invalid").count(), 2);
    assert_holds(html.total(), "“Price” needs a valid range");
}
