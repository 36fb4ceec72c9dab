use axum_filters::FilterConfig;
use serde_json::json;

use super::{column, ids};
use crate::support::{config, laws, query, values};

fn shop() -> FilterConfig {
    config(json!({
        "fields": [{"name": "name"}, {"name": "brand"}, {"name": "tags"}, {"name": "q", "search": ["name", "brand", "tags"]}],
        "sort": {"fields": ["name", {"name": "relevance", "search": "q"}]},
        "syntaxes": ["json", "expression"],
    }))
}

#[test]
fn what_each_text_finds() {
    let names = json!([
        "Base Layer",
        "layer, base",
        "Ὀδυσσεύς",
        "Cre\u{300}me",
        "a_b 15\"",
        "t-shirt",
        "O’Dell",
        "Май",
        null
    ]);
    let rows = column("name", names);
    for (text, wanted) in [
        ("layer\u{a0}BASE", &[1, 2][..]),
        ("\"base   layer\"", &[1]),
        ("“base layer”", &[1]),
        ("\"layer base", &[1, 2]),
        ("base -\"base layer\"", &[2]),
        ("-e -t -b", &[3, 8, 9]),
        ("ΟΔΥΣΣΕΥΣ", &[3]),
        ("crème", &[4]),
        ("creme", &[4]),
        ("15\"", &[5]),
        ("_", &[5]),
        ("-", &[1, 2, 3, 4, 5, 6, 7, 8, 9]),
        ("base -- layer,", &[1, 2]),
        ("\"layer,\"", &[2]),
        ("t-shirt", &[6]),
        ("o'dell", &[7]),
        ("май", &[8]),
        ("маи", &[]),
        ("b*e", &[]),
        ("%", &[]),
        ("[\"base\"]", &[]),
        ("\"\"", &[1, 2, 3, 4, 5, 6, 7, 8, 9]),
    ] {
        let url = format!("/?{}", query(&[("q", text)]));
        assert_eq!(ids(&shop(), &url, &rows), wanted, "{text}");
        assert_eq!(values(&laws::of_url(&shop(), &url).unwrap())["q"], text);
    }
}

#[test]
fn text_with_no_words_passes_every_row_in_an_expression_too() {
    for (expression, wanted) in [
        ("q ne '\"'", &[][..]),
        ("q eq '\"' or name eq 'a'", &[1, 2]),
    ] {
        let url = format!("/?{}", query(&[("filter", expression)]));
        assert_eq!(
            ids(&shop(), &url, &column("name", json!(["a", null]))),
            wanted,
            "{expression}"
        );
        assert!(laws::of_url(&shop(), &url).is_some());
    }
}

#[test]
fn a_word_scores_by_the_first_field_that_holds_it() {
    let rows = [
        json!({"id": 1, "name": "b", "tags": ["red", "tent"]}),
        json!({"id": 2, "name": "red", "brand": "red", "tags": ["red", "tent"]}),
        json!({"id": 3, "name": "Red tent"}),
        json!({"id": 4, "name": "a", "brand": "red tent"}),
        json!({"id": 5, "name": "tent", "brand": "red"}),
    ];
    for (query, wanted) in [
        ("q=red+tent&sort=relevance", [3, 5, 2, 4, 1]),
        ("q=red+tent&sort=relevance,name", [3, 5, 4, 2, 1]),
        ("q=red+tent&sort=-relevance", [1, 2, 4, 5, 3]),
        ("q=-x&sort=relevance,name", [4, 1, 2, 3, 5]),
        ("sort=relevance,name", [4, 1, 2, 3, 5]),
    ] {
        assert_eq!(
            ids(&shop(), &format!("/?{query}"), &rows),
            wanted,
            "{query}"
        );
    }
}
