//! Search boxes, trees and exclusion, where work could outgrow the input.

use axum_filters::{FilterConfig, Limits, Memory};
use serde_json::json;

use super::numbered;
use crate::support::{assert_holds, config, outcome};

fn search() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "name"},
            {"name": "q", "search": ["name"], "many": true},
            {"name": "not_q", "excludes": "q"},
            {"name": "alias", "means": "q eq $1"},
        ],
        "scopes": [{"name": "about", "args": ["text"], "means": "q eq $1"}],
        "syntaxes": ["operators", "expression"],
        "limits": {"terms": 10},
    }))
}

#[test]
fn words_count_as_terms_however_they_reach_a_search_box() {
    // What is not a word is one comparison.
    for (query, most) in [
        ("q=#", 10),
        ("q=a+b&q=#", 8),
        ("q=%22a+b+c%22+-d+#", 8),
        ("q=#&name[ne]=a", 9),
        ("filter=q+eq+'#'", 9),
        ("not_q=#", 10),
        ("alias=#", 10),
        ("filter=about('#')", 9),
    ] {
        let url = |words| format!("/?{}", query.replace('#', &numbered(words, "+", "w")));
        assert_eq!(outcome(search().parse(&url(most))), "ok", "{query}");
        assert_eq!(
            outcome(search().parse(&url(most + 1))),
            "400 :limit",
            "{query}"
        );
    }
}

#[test]
fn payloads_and_links_have_the_same_limit_on_words() {
    let words = numbered(11, " ", "w");
    for name in ["q", "not_q", "alias"] {
        assert_holds(
            search().resolve(&json!({name: words})).unwrap_err(),
            "10 words and comparisons",
        );
        assert_eq!(
            outcome(search().parse("/").unwrap().url().set(name, &words).build()),
            "400 :limit",
            "{name}"
        );
    }
}

#[test]
fn the_characters_to_search_for_are_bounded() {
    for name in ["q", "not_q", "alias"] {
        let outcomes = [2000, 2001]
            .map(|length| outcome(search().parse(&format!("/?{name}={}", "a".repeat(length)))));
        assert_eq!(outcomes, ["ok", "400 :limit"], "{name}");
    }
}

#[test]
fn a_huge_search_is_refused() {
    let config = search()
        .extend()
        .limits(Limits::default().url_bytes(usize::MAX))
        .build()
        .unwrap();
    for text in ["a+", "-a+", "%22a%22", "%22a+"] {
        assert_eq!(
            outcome(config.parse(&format!("/?q={}", text.repeat(200_000)))),
            "400 :limit",
            "{text}"
        );
    }
}

fn large_tree() -> FilterConfig {
    let nodes = (0..5000).map(|n| json!({"value": n, "parent": (n > 0).then(|| (n - 1) / 10)}));
    config(json!({
        "fields": [{"name": "node", "type": "integer", "choices": Vec::from_iter(nodes)}, {"name": "no", "excludes": "node"}],
        "positional": ["node"],
        "syntaxes": ["expression"],
    }))
}

#[test]
fn a_large_tree_lists_only_what_is_open_and_may_not_be_repeated_without_end() {
    let config = large_tree();
    let rows: Vec<_> = (0..5000)
        .step_by(10)
        .map(|n| json!({"id": n, "node": n}))
        .collect();
    let view = Memory::new()
        .facets(["node"])
        .run(&config.parse("/0/1").unwrap(), &rows)
        .unwrap()
        .view()
        .unwrap();
    let root = &view.facets[0].options[0];
    assert_eq!(
        (
            root.count,
            root.children.len(),
            root.children[0].children.len()
        ),
        (500, 10, 10)
    );

    let url = |count| format!("/?filter={}", vec!["node+eq+0"; count].join("+or+"));
    assert_eq!(
        [3, 200].map(|count| outcome(config.parse(&url(count)))),
        ["ok", "400 :limit"]
    );
}

#[test]
fn a_view_does_not_grow_with_the_square_of_what_is_excluded() {
    let config = config(
        json!({"fields": [{"name": "n", "type": "integer", "many": true}, {"name": "no", "excludes": "n"}]}),
    );
    let query = numbered(1000, "&", "no=");
    let filters = config.parse(&format!("/?{query}")).unwrap();
    let view = Memory::new()
        .facets(["n"])
        .run(&filters, &[json!({"n": 1})])
        .unwrap()
        .view()
        .unwrap();
    assert_eq!(view.facets[0].options.len(), 1000);
    assert!(json!(view).to_string().len() < 250 * query.len());
}
