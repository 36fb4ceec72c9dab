use axum_filters::FilterConfig;
use serde_json::{Value, json};

use super::{column, facet, href, ids, shown};
use crate::support::{config, laws, outcome, values};

fn shop(mut color: Value) -> FilterConfig {
    color["name"] = "color".into();
    config(
        json!({"fields": [color, {"name": "no", "excludes": "color"}, {"name": "kind"}], "route": "/", "redirect": true}),
    )
}

#[test]
fn a_row_matches_if_it_has_none_of_the_values() {
    let rows = column(
        "color",
        json!(["red", ["blue", "red"], ["blue"], [], null, "teal"]),
    );
    assert_eq!(ids(&shop(json!({})), "/?no=red&no=teal", &rows), [3, 4, 5]);
}

#[test]
fn it_has_the_type_and_the_choices_of_the_other_field() {
    let config = shop(json!({"type": "integer", "choices": [{"value": 1, "slug": "red"}, 2]}));
    assert_eq!(
        values(&config.parse("/?no=red,2").unwrap()),
        json!({"no": [1, 2]})
    );
    assert_eq!(outcome(config.parse("/?no=3")), "400 no:invalid_value");
    assert_eq!(outcome(config.parse("/?no=red&color=1")), "400 no:conflict");
}

#[test]
fn each_option_has_a_link_that_toggles_its_exclusion() {
    let filters = shop(json!({"many": true}))
        .parse("/?color=blue&no=red")
        .unwrap();
    let options = facet(
        &filters,
        "color",
        &column("color", json!(["red", "blue", "teal"])),
    )
    .options;
    assert_eq!(shown(&options), "*blue 1, teal 1, -red 0");
    let links: Vec<_> = options
        .iter()
        .map(|option| [href(&option.link), href(&option.exclude)])
        .collect();
    assert_eq!(links[0], ["/?no=red", "/?no=blue&no=red"]);
    assert_eq!(
        links[1],
        [
            "/?color=blue&color=teal&no=red",
            "/?color=blue&no=red&no=teal"
        ]
    );
    assert_eq!(links[2], ["/?color=blue&color=red", "/?color=blue"]);
}

#[test]
fn excluding_a_default_overrules_it() {
    let filters = laws::of_url(
        &shop(json!({"many": true, "default": ["blue", "red"]})),
        "/?no=red",
    )
    .unwrap();
    assert_eq!(values(&filters), json!({"color": ["blue"], "no": ["red"]}));
}

#[test]
fn it_exists_only_while_the_other_field_does() {
    let config = shop(json!({"when": {"kind": "hats"}}));
    assert_eq!(outcome(config.parse("/?no=red")), "400 no:unknown_field");
    assert_eq!(
        config
            .parse("/?kind=hats&no=red")
            .unwrap()
            .url()
            .set("kind", "bags")
            .build()
            .unwrap(),
        "/?kind=bags"
    );
}
