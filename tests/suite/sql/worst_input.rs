//! The largest requests that the default limits let through give SQL that every database accepts, or a 400.

use serde_json::{Value, json};

use super::run;
use crate::explain::backend::Backend;
use crate::support::{config, outcome};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// The requests that were refused as too large. All others give what memory gives.
async fn refused(url: &str) -> Vec<String> {
    let config = config(json!({
            "fields": [
                {"name": "n", "type": "integer", "many": true, "range": true},
                {"name": "t", "many": true},
                {"name": "a", "type": "datetime", "many": true, "range": true},
                {"name": "g", "all": true},
                {"name": "s", "family": true},
                {"name": "v.c"},
    {"name": "u"},
    {"name": "w"},
                {"name": "q", "many": true, "means": "t co $1 or t sw $1"},
                {"name": "find", "search": ["t", "u", "w"]},
            ],
            "syntaxes": ["expression"],
            "sort": {"fields": ["n", "t", "a", "g", {"name": "best", "search": "find"}]},
            "paging": {"cursor": true},
        }));
    let rows: Vec<Value> = (1..=3)
        .map(|id| json!({"id": id, "n": id, "t": id.to_string(), "a": "2024-01-01", "g": ["1"], "s": {"k1": "x"}, "v": [{"c": "x"}]}))
        .collect();
    let memory = Backend::Memory(rows.clone());
    let database = Backend::new(&config, rows, Some(url)).await.unwrap();
    let nested = |term: &str| {
        (0..32).fold(term.to_owned(), |inner, level| {
            format!("({term}+{}+{inner})", ["and", "or"][level % 2])
        })
    };
    let queries = [
        joined(1000, "&", |n| format!("n={n}")),
        joined(1000, "&", |n| format!("n={n}..{}", n + 1)),
        joined(1000, "&", |n| format!("a={}-01-01", 2000 + n)),
        joined(1000, "&", |n| format!("q={n}")),
        joined(1000, "&", |n| format!("g={n}")),
        joined(1000, "&", |n| format!("s.k{n}=x")),
        format!(
            "filter={}",
            joined(256, "+or+", |n| format!("t+co+'%C3%A9{n}'"))
        ),
        format!(
            "filter={}",
            joined(256, "+and+", |n| format!("not+g+eq+'{n}'"))
        ),
        format!(
            "filter={}",
            joined(256, "+and+", |n| format!("v[c+ne+'{n}']"))
        ),
        format!("filter={}n+eq+1", "not+".repeat(32)),
        format!("filter={}", nested("s.k1+co+'x'")),
        format!(
            "filter={}",
            (0..16).fold("g+pr".to_owned(), |inner, n| format!(
                "not(g+eq+'{n}'+or+{inner})"
            ))
        ),
        format!("q={}", "k".repeat(16_380)),
        format!("q={}", "%CF%83".repeat(2700)),
        format!("filter=t+like+'{}'", "%25a".repeat(4000)),
        format!("sort=best&find={}", joined(256, "+", |n| format!("a{n}"))),
        format!("sort=best&find={}", "o".repeat(2000)),
        "sort=t,-g,a,n&page=10000&per_page=100".to_owned(),
    ];
    let mut refused = Vec::new();
    for query in queries {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        let facets = ["a", "v.c"];
        let wanted = run(&memory, &filters, &facets).await;
        let got = database.run(&filters, &facets.map(String::from)).await;
        let refusal = |error: axum_filters::FetchError| {
            error
                .filter_error()
                .cloned()
                .unwrap_or_else(|| panic!("{query:.60}: {:.1000}", error.to_string()))
        };
        match got.map_err(refusal) {
            Ok(got) => assert_eq!(
                (got.rows(), got.counts()),
                (wanted.rows(), wanted.counts()),
                "{query:.60}"
            ),
            error => refused.push(format!("{query:.16} {}", outcome(error))),
        }
    }
    refused
}

async fn at_each_limit(url: &str) {
    assert_eq!(refused(url).await, [""; 0]);
}

/// Not on 18.16, which takes minutes to plan these.
#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn at_each_limit_on_clickhouse() {
    let refused = refused(&crate::support::server_url("CLICKHOUSE_URL")).await;
    assert_eq!(
        refused,
        ["sort=best&find=a 400 :limit", "sort=best&find=o 400 :limit"]
    );
}

on_each_database!(at_each_limit);
