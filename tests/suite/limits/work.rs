//! Small requests that would ask for much work. Each is refused, or what it makes stays in proportion to it.

use axum_filters::sql::{Dialect, Related, Table};
use axum_filters::{Code, FilterConfig, Filters, Invalid, Limits, Memory};
use serde_json::{Value, json};

use super::numbered;
use crate::support::{config, outcome};

fn days(count: usize) -> String {
    (0..count)
        .map(|n| format!("at={}-01-01", 2000 + n))
        .collect::<Vec<_>>()
        .join("&")
}

fn fan_out(means: &str) -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "a", "type": "integer", "many": true, "means": means},
            {"name": "b", "type": "integer", "many": true, "param": true},
            {"name": "t", "param": true},
            {"name": "n", "type": "integer"},
            {"name": "name"},
        ],
        "scopes": [
            {"name": "near", "args": ["integer", "integer", "text"]},
            {"name": "above", "args": ["integer"], "means": "n gt $1 and n lt $b"},
        ],
        "syntaxes": ["expression"],
    }))
}

#[test]
fn means_may_not_multiply_two_lists() {
    let url = |a, b| {
        format!(
            "/?t=x&a={}&b={}",
            numbered(a, ",", ""),
            numbered(b, ",", "")
        )
    };
    for means in [
        "n gt $1 and n lt $b",
        "n eq $1 or n in ($b)",
        "near($1, $b, $t)",
        "above($1)",
    ] {
        let config = fan_out(means);
        assert_eq!(
            outcome(config.parse(&url(200, 200))),
            "400 :limit",
            "{means}"
        );
        for (a, b) in [(30, 30), (990, 2), (2, 990)] {
            assert_eq!(
                outcome(config.parse(&url(a, b))),
                "ok",
                "{means} with {a} and {b}"
            );
        }
    }
}

#[test]
fn expressions_payloads_and_links_may_not_either() {
    let config = fan_out("above($1)");
    let many = Vec::from_iter(0..200);
    let list = numbered(200, ",", "");
    let calls = numbered(200, ")+or+", "above(") + ")";
    for expression in [format!("a+in+({list})"), calls] {
        assert_eq!(
            outcome(config.parse(&format!("/?b={list}&filter={expression}"))),
            "400 :limit"
        );
    }
    assert_eq!(
        outcome(config.resolve(&json!({"a": many, "b": many}))),
        "400 :limit"
    );
    assert_eq!(
        outcome(config.url().set("a", &many).set("b", &many).build()),
        "400 :limit"
    );
}

#[test]
fn means_may_not_repeat_long_text() {
    let url = |length| {
        format!(
            "/?a={0}&b={0}&t={1}",
            numbered(30, ",", ""),
            "x".repeat(length)
        )
    };
    for means in [
        "near($1, $b, $t)",
        "n eq $1 and (name co $t or name sw $t or name ew $t)",
    ] {
        assert_eq!(outcome(fan_out(means).parse(&url(10))), "ok", "{means}");
        assert_eq!(
            outcome(fan_out(means).parse(&url(15_000))),
            "400 :limit",
            "{means}"
        );
    }
}

fn lenient() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "n", "type": "integer", "many": true},
            {"name": "r", "type": "integer", "range": true},
            {"name": "s", "family": true, "many": true, "split": ";"},
        ],
        "syntaxes": ["nested", "pairs", "binding", "suffixes", "json"],
        "sort": {"fields": ["n"], "direction": ["order"]},
        "paging": {"offset": true},
        "select": ["n"],
        "invalid": "ignore",
    }))
}

#[test]
fn what_is_dropped_counts_as_a_value() {
    let config = lenient()
        .extend()
        .limits(Limits::default().values(20))
        .build()
        .unwrap();
    #[rustfmt::skip]
    let dropped = [
        "n=x#", "n=%FF#", "n[a][b#]=1", "n=[#,,]", "n=#,000", "n[in]=#,000", "n[gt]=x#", "r[min]=x#", "r[]=x#", "s=x#", "s.!#=1",
        "where=n:x#", "filter[n]=x#", "n=[\"x#\"]", "sort=x#", "sort[n]=x#", "order=x#", "select=x#", "page=x#", "page[x#]=1",
        "offset=x#", "range=x#", "per_page=99#", "amp;n=&amp;r=", "n:x#=1", "n%255B#%255D=1",
    ];
    for pair in dropped {
        let url = |count| {
            (0..count).fold("/?".to_owned(), |url, n| {
                url + &pair.replace('#', &n.to_string()) + "&"
            })
        };
        assert!(
            !config.parse(&url(5)).unwrap().warnings().is_empty(),
            "{pair}"
        );
        let error = config.parse(&url(21)).expect_err(pair);
        assert!(
            error
                .faults()
                .iter()
                .all(|fault| fault.code() == Code::Limit),
            "{pair}: {error}"
        );
    }
}

#[test]
fn huge_input_in_each_spelling_is_refused_with_a_short_answer() {
    const HUGE: usize = 100_000;
    let config = lenient()
        .extend()
        .limits(Limits::default().url_bytes(usize::MAX))
        .build()
        .unwrap();
    for query in [
        "r[]=1&".repeat(HUGE),
        "n[in]=1&".repeat(HUGE),
        "amp;n=&".repeat(HUGE),
        "n=1?utm_a=1&".repeat(HUGE),
        format!("order={}", "asc,".repeat(HUGE)),
        format!("x{}__gt=1", "_".repeat(HUGE)),
        format!("filter{}=1", ".x".repeat(HUGE)),
        format!("n={}{}", "[".repeat(HUGE), "]".repeat(HUGE)),
        format!("n=[{}null]", "null,".repeat(HUGE)),
        format!("filter={}1{}", "{\"n\":".repeat(HUGE), "}".repeat(HUGE)),
        format!(
            "filter={{\"{}\":[{}1]}}",
            "k".repeat(HUGE),
            "1,".repeat(HUGE)
        ),
        format!(
            "filter={{\"x{}\":[{}1]}}",
            "[]".repeat(250),
            "1,".repeat(3000)
        ),
    ] {
        let error = config
            .parse(&format!("/?{query}"))
            .map(drop)
            .expect_err(&query[..20]);
        assert_eq!(error.status(), 400, "{query:.40}");
        assert!(error.faults().len() <= 1001, "{query:.40}");
        assert!(
            error
                .faults()
                .iter()
                .all(|fault| fault.to_string().len() < 500),
            "{query:.40}"
        );
    }
}

#[test]
fn a_familys_key_is_bounded_since_each_value_repeats_it() {
    let config = lenient().extend().invalid(Invalid::Reject).build().unwrap();
    let url = |length| format!("/?s.{}={}", "k".repeat(length), numbered(1000, ";", ""));
    assert_eq!(outcome(config.parse(&url(256))), "ok");
    for length in [257, 12_000] {
        assert_eq!(
            config.parse(&url(length)).map(drop).unwrap_err().faults()[0].code(),
            Code::Limit
        );
    }
}

#[test]
fn a_long_list_of_choices_is_not_searched_for_each_bad_value() {
    let choices: Vec<_> = (0..5000).map(|n| format!("brand-{n:04}")).collect();
    let config = config(json!({"fields": [{"name": "b", "many": true, "choices": choices}]}));
    let error = config
        .parse(&format!("/?b=brend-0007,{}", numbered(999, ",", "bland-x")))
        .unwrap_err();
    assert_eq!(error.faults().len(), 1000);
    assert!(
        error.faults()[0]
            .detail()
            .ends_with("did you mean `brand-0007`?"),
        "{}",
        error.faults()[0]
    );
}

fn shop() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "n", "type": "integer", "many": true},
            {"name": "s", "family": true, "many": true},
            {"name": "at", "type": "datetime", "many": true, "column": "v.at"},
            {"name": "k", "type": "integer", "many": true, "column": "v.k"},
            {"name": "shade", "type": "integer", "choices": Vec::from_iter(0..200)},
            {"name": "shaded", "type": "boolean", "means": "n eq $shade"},
        ],
        "same_item": ["v"],
        "sort": {"fields": ["n", "k"]},
        "paging": {"per_page": 1},
    }))
}

fn rows() -> Vec<Value> {
    (0..3).map(|id| json!({"id": id, "n": id, "shade": id, "v": [{"at": "2000-01-01T09:00:00Z", "k": id}]})).collect()
}

#[test]
fn a_view_does_not_grow_with_the_square_of_its_url() {
    for (query, facet) in [
        (numbered(1000, "&", "n="), "n"),
        (numbered(1000, "=x&", "s.k") + "=x", "s.k1"),
        (days(1000), "at"),
    ] {
        let filters = shop().parse(&format!("/?{query}")).unwrap();
        let view = Memory::new()
            .facets([facet])
            .run(&filters, &rows())
            .unwrap()
            .view()
            .unwrap();
        assert_eq!(view.active.len(), 1000);
        assert!(
            view.active[0].link.is_some() && view.clear_all.is_some(),
            "{facet}"
        );
        let size = json!(view).to_string().len();
        assert!(
            size < 200 * query.len(),
            "{facet}: a URL of {} bytes has a view of {size}",
            query.len()
        );
    }
}

#[test]
fn every_chip_of_a_long_but_likely_url_has_its_link() {
    let chips = shop()
        .parse(&format!("/?{}", numbered(250, "&", "n=")))
        .unwrap()
        .active_filters()
        .unwrap();
    assert_eq!(chips.iter().filter(|chip| chip.link.is_some()).count(), 250);
}

/// Such values are counted one by one, each under all the other filters.
#[test]
fn ticked_days_and_values_that_means_reads_do_not_multiply_the_filters() {
    let table = Table::builder(Dialect::Sqlite, "t")
        .related("v", Related::new("v", "t_id", "id"))
        .json("s")
        .build(&shop())
        .unwrap();
    let outcomes = |filters: Filters, facet: &str| {
        [
            outcome(Memory::new().facets([facet]).run(&filters, &rows())),
            outcome(table.query(&filters).facets([facet]).counts()),
        ]
    };
    type Query = fn(usize) -> String;
    let queries: [(_, Query, _); _] = [
        (
            "at",
            |n| format!("{}&k={}", days(n), numbered(n, ",", "")),
            "400 :limit",
        ),
        // These days share one count, which has the other filter once.
        (
            "at",
            |n| format!("{}&n={}", days(n), numbered(n, ",", "")),
            "ok",
        ),
        (
            "shade",
            |n| format!("shade=1&shaded=1&k={}", numbered(2 * n, ",", "")),
            "400 :limit",
        ),
    ];
    for (facet, query, when_large) in queries {
        let filters = |size| shop().parse(&format!("/?{}", query(size))).unwrap();
        assert_eq!(outcomes(filters(20), facet), ["ok"; 2], "{}", query(1));
        assert_eq!(
            outcomes(filters(490), facet),
            [when_large; 2],
            "{}",
            query(1)
        );
    }
}
