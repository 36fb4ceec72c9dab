//! Conditions as queries. A visitor's text is always a value in them, and never syntax.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::Index;
use super::column::Column;
use super::mapping::Mapping;
use super::storage::{Bound, Storage};
use crate::{Attribute, Condition, FetchError, FilterError, Test, Value, ValueType};

/// The server's default for `index.max_regex_length`, in UTF-16 units.
const MAX_REGEX_LENGTH: usize = 1000;

pub(super) fn all(queries: impl IntoIterator<Item = Json>) -> Json {
    match <[Json; 1]>::try_from(Vec::from_iter(queries)) {
        Ok([only]) => only,
        Err(none) if none.is_empty() => json!({"match_all": {}}),
        Err(several) => json!({"bool": {"filter": several}}),
    }
}

pub(super) fn any(queries: impl IntoIterator<Item = Json>) -> Json {
    let possible = queries.into_iter().filter(|query| *query != never());
    match <[Json; 1]>::try_from(Vec::from_iter(possible)) {
        Ok([only]) => only,
        Err(none) if none.is_empty() => never(),
        Err(several) => json!({"bool": {"should": several}}),
    }
}

pub(super) fn not(query: Json) -> Json {
    json!({"bool": {"must_not": query}})
}

fn never() -> Json {
    json!({"match_none": {}})
}

/// Wraps a query on the items under `nested`, unless `scope`, the current nested path, is that path
/// already.
pub(super) fn within(nested: Option<&str>, scope: Option<&str>, query: Json) -> Json {
    match nested {
        Some(path) if nested != scope => {
            json!({"nested": {"path": path, "score_mode": "max", "query": query}})
        }
        _ => query,
    }
}

/// Writes queries for one index.
#[derive(Clone, Copy)]
pub(super) struct Writer<'a> {
    pub index: &'a Index,
    pub mapping: &'a Mapping,
    /// The path of the nested items that the queries are about, or `None` for whole rows.
    pub scope: Option<&'a str>,
}

impl<'a> Writer<'a> {
    pub(super) fn on_items(self, path: Option<&'a str>) -> Self {
        Self {
            scope: path,
            ..self
        }
    }

    pub(super) fn column(self, attribute: &Attribute) -> Result<Column, FetchError> {
        self.mapping.column(attribute).map_err(FetchError::config)
    }

    pub(super) fn query(self, condition: &Condition) -> Result<Json, FetchError> {
        let each = |parts: &[Condition]| {
            parts
                .iter()
                .map(|part| self.query(part))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match condition {
            Condition::And(parts) => all(each(parts)?),
            Condition::Or(parts) => any(each(parts)?),
            Condition::Not(inner) => not(self.query(inner)?),
            Condition::Compare(attribute, test) => self.compare(attribute, test)?,
            Condition::SameItem(path, inner) => {
                // An expression can name the items under any path, so start-up has not checked them all.
                self.mapping.check_nested(path).map_err(|_| {
                    FilterError::invalid("", "these fields cannot be compared on one item")
                })?;
                within(
                    Some(path),
                    self.scope,
                    self.on_items(Some(path)).query(inner)?,
                )
            }
            Condition::Scope(name, arguments) => code(&self.index.scopes, name)?(arguments),
            Condition::Search(search) => self.search(search)?,
            other => return Err(unknown(other)),
        })
    }

    fn compare(self, attribute: &Attribute, test: &Test) -> Result<Json, FetchError> {
        let column = self.column(attribute)?;
        let path = &column.path;
        let exists = || json!({"exists": {"field": path}});
        let range = |lower, upper| match column.is_ordered() {
            true => Ok(between(&column, lower, upper)),
            false => Err(FilterError::invalid(
                attribute.field(),
                "its values have no order; expected `eq` or `in`",
            )),
        };
        let query = match test {
            Test::Eq(value) => one_of(&column, std::slice::from_ref(value)),
            Test::In(values) => one_of(&column, values),
            Test::Gt(min) => range(Bound::Excluding(min), Bound::Open)?,
            Test::Gte(min) => range(Bound::Including(min), Bound::Open)?,
            Test::Lt(max) => range(Bound::Open, Bound::Excluding(max))?,
            Test::Lte(max) => range(Bound::Open, Bound::Including(max))?,
            Test::Between(min, max) => range(Bound::Including(min), Bound::Including(max))?,
            Test::HalfOpen(min, max) => range(Bound::Including(min), Bound::Excluding(max))?,
            Test::Missing => {
                return Ok(not(within(column.nested.as_deref(), self.scope, exists())));
            }
            Test::Present if column.kind != ValueType::Text => exists(),
            Test::Custom(name, operand) => code(&self.index.operators, name)?(path, operand),
            Test::HasWord(word) => all(holding(word)
                .into_iter()
                .map(|regex| matching(&column, regex))),
            other => matching(&column, other.regex().ok_or_else(|| unknown(other))?),
        };
        Ok(within(column.nested.as_deref(), self.scope, query))
    }
}

pub(super) fn between(column: &Column, lower: Bound<'_>, upper: Bound<'_>) -> Json {
    let range = column.storage.range(lower, upper);
    range.map_or_else(never, |range| json!({"range": {&column.path: range}}))
}

pub(super) fn one_of(column: &Column, values: &[Value]) -> Json {
    // A day has many instants, and only a range says in what format they are.
    if column.storage.is_date() {
        return any(values
            .iter()
            .map(|value| between(column, Bound::Including(value), Bound::Including(value))));
    }
    let terms: Vec<_> = values
        .iter()
        .filter_map(|value| column.storage.term(value))
        .collect();
    match terms.as_slice() {
        [] => never(),
        [only] => json!({"term": {&column.path: only}}),
        _ => json!({"terms": {&column.path: terms}}),
    }
}

fn matching(column: &Column, regex: String) -> Json {
    match column.storage {
        Storage::Keyword => json!({"regexp": {&column.path: {"value": regex, "flags": "NONE"}}}),
        _ => never(),
    }
}

/// The regular expressions for a text that holds the word. A long word needs one for each of its pieces.
pub(super) fn holding(word: &str) -> Vec<String> {
    let regex = Test::HasWord(word.into()).regex().unwrap_or_default();
    if regex.encode_utf16().count() <= MAX_REGEX_LENGTH {
        return vec![regex];
    }
    let middle = word
        .char_indices()
        .nth(word.chars().count() / 2)
        .map_or(0, |(at, _)| at);
    [holding(&word[..middle]), holding(&word[middle..])].concat()
}

pub(super) fn code<'a, F: ?Sized>(
    supplied: &'a BTreeMap<String, Arc<F>>,
    name: &str,
) -> Result<&'a F, FetchError> {
    let found = supplied.get(name).map(|code| &**code);
    found.ok_or_else(|| FetchError::config(format!("the index has no code for `{name}`")))
}

pub(super) fn unknown(what: impl Debug) -> FetchError {
    FetchError::config(format!("OpenSearch cannot answer {what:?}"))
}
