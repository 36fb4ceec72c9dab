pub(crate) mod answers;
pub(crate) mod catalogue;
pub(crate) mod cells;
mod common;
pub(crate) mod database;
pub(crate) mod engines;
pub(crate) mod every_part;
pub(crate) mod generate;
pub(crate) mod laws;
pub(crate) mod log;

use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use axum_filters::{FilterConfig, FilterConfigBuilder, FilterError, Filters};
use serde_json::{Value, json};

pub(crate) use common::{Answer, assert_holds, fetch, fetch_as_browser, send, server_url};

pub(crate) fn file(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", path].iter().collect()
}

/// One of `tests/configs`.
pub(crate) fn named_config(name: &str) -> FilterConfig {
    FilterConfig::from_file(file(&format!("configs/{name}.json"))).unwrap()
}

#[track_caller]
pub(crate) fn config(config: Value) -> FilterConfig {
    FilterConfig::from_json(&config.to_string()).unwrap()
}

/// With a clock that stands at `now`, in RFC 3339.
#[track_caller]
pub(crate) fn config_at(now: &str, config: Value) -> FilterConfig {
    let now = UNIX_EPOCH
        + Duration::try_from(now.parse::<jiff::Timestamp>().unwrap().as_duration()).unwrap();
    FilterConfigBuilder::from_json(&config.to_string())
        .unwrap()
        .clock(move || now)
        .build()
        .unwrap()
}

/// One of `tests/data`.
pub(crate) fn named_rows(name: &str) -> Vec<Value> {
    serde_json::from_slice(&std::fs::read(file(&format!("data/{name}.json"))).unwrap()).unwrap()
}

pub(crate) fn values(filters: &Filters) -> Value {
    json!(filters)["values"].take()
}

/// An error as `400 stock:invalid_value page:limit`, or `ok`.
pub(crate) fn outcome<T>(result: Result<T, FilterError>) -> String {
    let Err(error) = result else {
        return "ok".into();
    };
    let faults = error
        .faults()
        .iter()
        .map(|fault| format!(" {}:{}", fault.parameter(), fault.code()));
    error.status().as_str().to_owned() + &faults.collect::<String>()
}

pub(crate) fn query(pairs: &[(&str, &str)]) -> String {
    serde_urlencoded::to_string(pairs).unwrap()
}

/// How often a generated test repeats: a fifth of `all`, unless `ALL_ROUNDS` is set, as it is in `.ci/run`.
pub(crate) fn rounds(all: usize) -> usize {
    match std::env::var_os("ALL_ROUNDS") {
        Some(_) => all,
        None => all.div_ceil(5),
    }
}

/// The first fenced block of this language in a page of the manual.
pub(crate) fn code_block<'a>(page: &'a str, language: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}
