//! What every statement ends with, and how large one may be.

use std::time::Duration;

use super::Catalog;
use crate::error::FilterError;

/// The server's default `max_query_size`, which no statement can raise for itself.
const MAX_BYTES: usize = 256 * 1024;
/// The server's default `max_ast_elements` is 50,000.
const MAX_ELEMENTS: usize = 48_000;
/// A shard receives the statement with aliases and names expanded. Above this size, the expanded
/// statement may exceed the shard's limits.
const LARGE_BYTES: usize = 16 * 1024;

/// Without these settings, a server's profile could return a partial answer when a shard is down or
/// a limit is reached.
const SETTINGS: &str = "skip_unavailable_shards = 0, timeout_overflow_mode = 'throw', read_overflow_mode = 'throw', \
    group_by_overflow_mode = 'throw', sort_overflow_mode = 'throw', result_overflow_mode = 'throw'";

pub(super) fn with_settings(
    catalog: &Catalog,
    select: &str,
    time_limit: Option<Duration>,
) -> String {
    // The server takes 0 for no limit, and counts in microseconds.
    let seconds = time_limit.map(|limit| {
        limit
            .as_nanos()
            .div_ceil(1_000_000_000)
            .clamp(1, u32::MAX.into())
    });
    let time = seconds
        .map(|seconds| format!(", max_execution_time = {seconds}"))
        .unwrap_or_default();
    let room = if select.len() > LARGE_BYTES {
        ", max_query_size = 16777216, max_ast_elements = 500000"
    } else {
        ""
    };
    let leaf = catalog.leaf_settings();
    format!("{select} SETTINGS {SETTINGS}{leaf}{time}{room}")
}

/// Like [`with_settings`], but returns a 400 if the statement is too large for the server.
pub(super) fn checked(
    catalog: &Catalog,
    select: &str,
    time_limit: Option<Duration>,
) -> Result<String, FilterError> {
    let statement = with_settings(catalog, select, time_limit);
    // A client may add a `FORMAT` and a comment.
    if statement.len() + 100 > MAX_BYTES || elements(&statement) > MAX_ELEMENTS {
        Err(oversized())
    } else {
        Ok(statement)
    }
}

pub(super) fn oversized() -> FilterError {
    FilterError::limit(
        "the filters make a larger statement than the database takes; give fewer or shorter values",
    )
}

/// An upper bound on the elements in the statement's syntax tree: one for a word or a literal, and
/// two for a call or an operator.
fn elements(statement: &str) -> usize {
    // A string never contains a bare quote, since quotes are hex-escaped.
    let code = statement.split('\'').step_by(2);
    let of_code = |code: &str| {
        let words = code
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty());
        let weights = words.map(|word| {
            if matches!(word, "AND" | "OR" | "IN") {
                2
            } else {
                1
            }
        });
        1 + weights.sum::<usize>()
            + code.matches('(').count()
            + 2 * code.matches(['[', '=', '<', '>', '+', '*']).count()
    };
    code.map(of_code).sum()
}
