//! What list pages need beyond plain filters, where `tests/cases/pages.jsonl` does not show it.

mod bars;
mod choices;
mod cursors;
mod dates;
mod exclusion;
mod facets;
mod mistakes;
mod nearest;
mod search;
mod totals;
mod trees;

use axum_filters::view::{FacetOption, FacetView, ListView};
use axum_filters::{FilterConfig, Filters, Link, Memory};
use serde_json::{Value, json};

/// A row for each value of one column, with ids from 1.
fn column(name: &str, values: Value) -> Vec<Value> {
    values
        .as_array()
        .unwrap()
        .iter()
        .zip(1..)
        .map(|(value, id)| json!({"id": id, name: value}))
        .collect()
}

#[track_caller]
fn ids(config: &FilterConfig, url: &str, rows: &[Value]) -> Vec<u64> {
    config
        .parse(url)
        .unwrap()
        .apply(rows)
        .unwrap()
        .rows()
        .iter()
        .map(|row| row["id"].as_u64().unwrap())
        .collect()
}

#[track_caller]
fn view(config: &FilterConfig, url: &str, rows: &[Value]) -> ListView {
    config
        .parse(url)
        .unwrap()
        .apply(rows)
        .unwrap()
        .view()
        .unwrap()
}

#[track_caller]
fn facet(filters: &Filters, name: &str, rows: &[Value]) -> FacetView {
    Memory::new()
        .facets([name])
        .run(filters, rows)
        .unwrap()
        .view()
        .unwrap()
        .facets
        .remove(0)
}

/// As `*men 3 (shoes 2, hats 1), -women 0`, where `*` is ticked and `-` excluded.
fn shown(options: &[FacetOption]) -> String {
    let one = |option: &FacetOption| {
        let mark = if option.ticked {
            "*"
        } else if option.excluded {
            "-"
        } else {
            ""
        };
        let children = if option.children.is_empty() {
            String::new()
        } else {
            format!(" ({})", shown(&option.children))
        };
        format!("{mark}{} {}{children}", option.label, option.count)
    };
    options.iter().map(one).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn options(config: &FilterConfig, url: &str, name: &str, rows: &[Value]) -> String {
    shown(&facet(&config.parse(url).unwrap(), name, rows).options)
}

fn href(link: &Option<Link>) -> &str {
    link.as_ref().map_or("no link", |link| &link.href)
}
