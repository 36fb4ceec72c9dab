//! Where two features meet, and each alone would be right.

use axum_filters::{Bounds, FilterConfig, Memory};
use serde_json::{Value, json};

use crate::explain::backend::Backend;
use crate::support::{assert_holds, config, laws, named_config, named_rows, outcome, query};

fn ids(config: &FilterConfig, url: &str, rows: &[Value]) -> Value {
    laws::of_url(config, url)
        .unwrap()
        .apply(rows)
        .unwrap()
        .rows()
        .iter()
        .map(|row| row["id"].clone())
        .collect()
}

#[test]
fn an_option_is_counted_without_the_fields_that_its_link_ends() {
    let filters = named_config("gear")
        .parse("/search?kind=shoes&width=wide")
        .unwrap();
    let rows = named_rows("gear");
    let view = Memory::new()
        .facets(["kind"])
        .run(&filters, &rows)
        .unwrap()
        .view()
        .unwrap();
    let options: Vec<_> = view.facets[0]
        .options
        .iter()
        .map(|option| (option.count, &*option.link.as_ref().unwrap().href))
        .collect();
    assert_eq!(
        options,
        [
            (2, "/search?kind=bags"),
            (2, "/search?kind=hats"),
            (2, "/search")
        ]
    );
}

async fn a_ticked_day_counts_the_rows_of_that_day(url: &str) {
    let fields = json!([{"name": "at", "type": "datetime", "many": true}]);
    let config = config(json!({"fields": fields, "time_zone": "Europe/Berlin"}));
    let times = [
        "2024-03-14T22:59:59Z",
        "2024-03-14T23:00:00Z",
        "2024-03-15T22:59:59Z",
        "2024-03-15T23:00:00Z",
    ];
    let rows: Vec<_> = times
        .iter()
        .zip(1..)
        .map(|(at, id)| json!({"id": id, "at": at}))
        .collect();
    let filters = config
        .parse("/?at=2024-03-15&at=2024-03-16&at=2024-03-17")
        .unwrap();
    for db in [None, Some(url)] {
        let backend = Backend::new(&config, rows.clone(), db).await.unwrap();
        let view = backend
            .run(&filters, &["at".into()])
            .await
            .unwrap()
            .view()
            .unwrap();
        let ticked = view.facets[0].options.iter().filter(|option| option.ticked);
        let counts: Value = ticked
            .map(|option| (option.value.to_string(), option.count))
            .collect();
        assert_eq!(
            counts,
            json!({"2024-03-15": 2, "2024-03-16": 1, "2024-03-17": 0}),
            "{db:?}"
        );
    }
}

on_each_database!(a_ticked_day_counts_the_rows_of_that_day);

#[test]
fn a_default_that_is_spelled_out_gives_the_same_links() {
    let config = config(
        json!({"fields": [{"name": "c", "default": "red"}], "path": ["c"], "syntaxes": ["expression"]}),
    );
    let link = |url| {
        config
            .parse(url)
            .unwrap()
            .url()
            .set("where", "c ne 'blue'")
            .build()
            .unwrap()
    };
    for url in ["/", "/?c=red", "/c-red"] {
        assert_eq!(link(url), "/?filter=c+ne+%27blue%27", "{url}");
    }
    assert_eq!(link("/?c=teal"), "/c-teal?filter=c+ne+%27blue%27");
}

#[test]
fn null_among_pairs_leaves_all_its_meaning() {
    let config = config(json!({"fields": [{"name": "t", "all": true}], "syntaxes": ["pairs"]}));
    let rows = [
        json!({"id": 1, "t": ["a", "b"]}),
        json!({"id": 2, "t": ["a"]}),
        json!({"id": 3, "t": []}),
    ];
    assert_eq!(ids(&config, "/?where=t:a|b", &rows), json!([1]));
    assert_eq!(ids(&config, "/?where=t:a|b|null", &rows), json!([1, 3]));
}

#[test]
fn a_part_of_an_item_may_be_named_like_a_keyword() {
    for word in ["not", "and", "or", "null", "eq"] {
        let config =
            config(json!({"fields": [{"name": format!("v.{word}")}], "syntaxes": ["expression"]}));
        let rows = [
            json!({"id": 1, "v": [{word: "x"}]}),
            json!({"id": 2, "v": [{word: "y"}]}),
        ];
        let url = format!("/?{}", query(&[("filter", &format!("v[v.{word} eq 'x']"))]));
        assert_eq!(ids(&config, &url, &rows), json!([1]), "{url}");
    }
}

#[test]
fn a_value_that_the_apps_type_refuses_is_a_400() {
    let fields = json!([
        {"name": "at", "url": "when", "type": "datetime"},
        {"name": "span", "type": "datetime", "range": true},
        {"name": "host"},
    ]);
    let config = config(json!({"fields": fields}));
    let filters = config
        .parse("/?when=9999-12-31T23:00Z&span=..9999-12-31&host=nonsense")
        .unwrap();
    assert_eq!(
        outcome(filters.get::<jiff::Timestamp>("at")),
        "400 when:invalid_value"
    );
    assert_eq!(
        outcome(filters.get::<Bounds<jiff::Timestamp>>("span")),
        "400 span:invalid_value"
    );
    assert_eq!(
        outcome(filters.get::<std::net::IpAddr>("host")),
        "400 host:invalid_value"
    );
    // No value of the field would fit this type, so it is still the app's mistake.
    assert_eq!(outcome(filters.get::<bool>("at")), "500 at:invalid_value");
}

/// It would be a condition that no row meets, whose text is that of one that all meet.
#[test]
fn the_apps_condition_names_only_the_choices_of_a_field_with_no_column() {
    let config = config(json!({"fields": [
        {"name": "price", "type": "integer"},
        {"name": "color", "choices": ["red"]},
        {"name": "band", "many": true, "buckets": {"of": "price", "at": [50]}},
        {"name": "pick", "many": true, "choices": [{"value": "free", "means": "price eq 0"}]},
        {"name": "skip", "excludes": "pick"},
    ]}));
    for name in ["band", "pick", "skip"] {
        let error = config
            .parse_condition(&format!("price gt 1 or not {name} eq 'other'"))
            .unwrap_err();
        assert_eq!(error.status(), 400);
        assert_holds(error.to_string(), "`other`");
    }
    let printed = |text| config.parse_condition(text).unwrap().to_string();
    assert_eq!(printed("skip eq 'free'"), "not price eq 0");
    assert_eq!(printed("color eq 'teal'"), "color eq 'teal'");
}
