use axum_filters::FilterConfig;
use serde_json::{Value, json};

use super::{column, facet, href, ids, options, shown, view};
use crate::support::{config, laws, outcome};

fn shop(positional: &[&str]) -> FilterConfig {
    let choices = json!([
        "men",
        {"value": "ms", "slug": "shoes", "also": ["footwear"], "label": "shoes", "parent": "men"},
        {"value": "boots", "parent": "ms"},
        {"value": "hats", "parent": "men"},
        "women",
        {"value": "ws", "slug": "shoes", "label": "shoes", "parent": "women"},
    ]);
    config(json!({
        "fields": [
            {"name": "node", "choices": choices},
            {"name": "no", "excludes": "node"},
            {"name": "kind"},
            {"name": "width", "when": {"node": "ms"}},
        ],
        "positional": positional,
    }))
}

fn rows() -> Vec<Value> {
    column(
        "node",
        json!(["men", "ms", "boots", ["boots", "hats"], "ws"]),
    )
}

#[test]
fn only_the_last_position_has_a_segment_for_each_level() {
    for (positional, wanted) in [
        (&["kind", "node"][..], "/a/men/shoes/boots"),
        (&["node", "kind"], "/men%2Fshoes%2Fboots/a"),
        (&["kind"], "/a?node=men%2Fshoes%2Fboots"),
    ] {
        let config = shop(positional);
        assert_eq!(
            config
                .url_for(&json!({"node": "boots", "kind": "a"}))
                .unwrap(),
            wanted
        );
        assert!(laws::of_url(&config, wanted).is_some());
    }
}

#[test]
fn a_node_is_read_by_older_slugs_and_never_below_another_parent() {
    let config = shop(&["node"]);
    for url in [
        "/MEN/footwear/boots",
        "/footwear/boots",
        "/?node=men/footwear/boots",
    ] {
        assert_eq!(
            config.parse(url).unwrap().canonical().unwrap(),
            "/men/shoes/boots",
            "{url}"
        );
    }
    for url in ["/women/shoes/boots", "/men/boots", "/shoes"] {
        assert_eq!(
            outcome(config.parse(url)),
            "404 node:invalid_value",
            "{url}"
        );
    }
}

#[test]
fn the_chosen_node_alone_is_ticked_and_links_to_its_parent() {
    let config = shop(&["node"]);
    let at = |url| facet(&config.parse(url).unwrap(), "node", &rows()).options;
    assert_eq!(shown(&at("/")), "men 4, women 1");
    assert_eq!(
        shown(&at("/men/shoes")),
        "men 4 (*shoes 3 (boots 2), hats 1), women 1"
    );
    assert_eq!(href(&at("/men/shoes")[0].children[0].link), "/men");
    assert_eq!(href(&at("/men")[0].link), "/");
}

#[test]
fn breadcrumbs_lead_down_from_the_root_and_keep_the_filters_that_still_exist() {
    let crumbs = view(&shop(&["node"]), "/men/shoes/boots?kind=a&width=w", &rows()).breadcrumbs;
    let crumbs: Vec<_> = crumbs
        .iter()
        .map(|crumb| (crumb.label.as_str(), href(&crumb.link), crumb.is_current))
        .collect();
    assert_eq!(
        crumbs[..2],
        [
            ("men", "/men?kind=a", false),
            ("shoes", "/men/shoes?kind=a&width=w", false)
        ]
    );
    assert_eq!(
        crumbs[2..],
        [("boots", "/men/shoes/boots?kind=a&width=w", true)]
    );
}

#[test]
fn excluding_a_node_excludes_all_below_it() {
    assert_eq!(ids(&shop(&["node"]), "/men?no=men/shoes", &rows()), [1]);
    assert_eq!(
        options(&shop(&["node"]), "/men?no=men/shoes", "node", &rows()),
        "*men 1 (-shoes 0), women 1"
    );
}

#[test]
fn a_search_within_the_facet_finds_nodes_of_any_depth() {
    let filters = shop(&["node"])
        .parse("/")
        .unwrap()
        .search_facet("node", "o");
    assert_eq!(
        shown(&facet(&filters, "node", &rows()).options),
        "shoes 3, boots 2, women 1, shoes 1"
    );
}

#[test]
fn a_search_that_finds_very_many_branches_shows_no_wrong_count() {
    let branch = |n| {
        [
            json!(format!("b{n}")),
            json!({"value": format!("leaf{n}"), "parent": format!("b{n}")}),
        ]
    };
    let choices = Vec::from_iter((0..300).flat_map(branch));
    let config =
        config(json!({"fields": [{"name": "node", "choices": choices, "facet": {"limit": 300}}]}));
    let rows = column(
        "node",
        (0..300)
            .flat_map(|n| [format!("b{n}"), format!("leaf{n}")])
            .collect(),
    );
    let options = facet(
        &config.parse("/").unwrap().search_facet("node", "b"),
        "node",
        &rows,
    )
    .options;
    assert!(
        options.len() >= 200 && options.iter().all(|option| option.count == 2),
        "{}",
        shown(&options)
    );
}
