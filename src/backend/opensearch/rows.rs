//! The rows of a page: the search that finds them, and what is taken from each document.

use serde_json::{Map, Value as Json, json};

use super::conditions::Writer;
use super::order::Sorting;
use crate::plan::{RowPlan, RowValues};
use crate::{Condition, FetchError, FilterError, Memory};

/// The most rows in one answer.
const BATCH_ROWS: u64 = 2000;

pub(super) fn hits(answer: &Json) -> &[Json] {
    answer["hits"]["hits"].as_array().map_or(&[], Vec::as_slice)
}

/// What lies at the end of a path with dots, in every item of any list on the way.
pub(super) fn reach<'a>(data: &'a Json, path: &str) -> Vec<&'a Json> {
    match data {
        Json::Array(items) => items.iter().flat_map(|item| reach(item, path)).collect(),
        Json::Null => Vec::new(),
        _ if path.is_empty() => vec![data],
        _ => {
            // A document may also have the dots in a member's name.
            let cuts = path
                .match_indices('.')
                .map(|(at, _)| (&path[..at], &path[at + 1..]));
            let members = cuts
                .chain([(path, "")])
                .filter_map(|(name, rest)| Some((data.get(name)?, rest)));
            members
                .flat_map(|(member, rest)| reach(member, rest))
                .collect()
        }
    }
}

/// Reads any number of rows, in batches that each start after the last row of the one before.
pub(super) struct Batches {
    search: Json,
    /// How many rows are still wanted.
    left: u64,
    window: u64,
}

impl Batches {
    /// `search` has a `sort` that leaves no ties.
    pub(super) fn new(mut search: Json, limit: Option<u64>, window: u64) -> Self {
        search["track_total_hits"] = false.into();
        Self {
            search,
            left: limit.unwrap_or(u64::MAX),
            window,
        }
    }

    pub(super) fn of_page(
        writer: Writer<'_>,
        plan: &RowPlan,
        sorting: &Sorting,
    ) -> Result<Self, FetchError> {
        let window = writer.mapping.window;
        if plan.offset >= window {
            let detail = format!(
                "pages reach only as far as row {window}; narrow the list, or follow its links to the next page"
            );
            return Err(FilterError::limit(detail).into());
        }
        let query =
            json!({"bool": {"filter": writer.query(&plan.rows)?, "should": sorting.scores}});
        let mut search = json!({"query": query, "sort": sorting.entries, "from": plan.offset, "_source": sources(plan)});
        if let Some(place) = plan.past_by_rank() {
            search["search_after"] = sorting.after(&place).ok_or_else(|| plan.bad_cursor())?;
        }
        Ok(Self::new(search, plan.limit, window))
    }

    fn size(&self) -> u64 {
        let offset = self.search["from"].as_u64().unwrap_or_default();
        self.left.min(BATCH_ROWS).min(self.window - offset)
    }

    /// The search for the next batch. `None` once there are no more rows.
    pub(super) fn next_search(&self) -> Option<Json> {
        let mut search = self.search.clone();
        search["size"] = self.size().into();
        (self.left > 0).then_some(search)
    }

    /// Takes the hits out of the answer to [`next_search`](Self::next_search).
    pub(super) fn take(&mut self, mut answer: Json) -> Vec<Json> {
        let Json::Array(hits) = answer["hits"]["hits"].take() else {
            self.left = 0;
            return Vec::new();
        };
        let found = hits.len() as u64;
        self.left = if found < self.size() {
            0
        } else {
            self.left.saturating_sub(found)
        };
        if let Some(last) = hits.last() {
            self.search["search_after"] = last["sort"].clone();
            self.search["from"] = 0.into();
        }
        hits
    }
}

/// The column that a name of the plan stands for.
fn column_named(plan: &RowPlan, name: &str) -> String {
    let mut attributes = plan.filters().config().attributes();
    attributes
        .find(|attribute| attribute.field() == name)
        .map_or(name.into(), |attribute| attribute.column().into())
}

/// The parts of each document that the plan needs.
fn sources(plan: &RowPlan) -> Json {
    if plan.columns.is_empty() && plan.members.is_empty() {
        return true.into();
    }
    let columns = plan.columns.iter().map(|name| column_named(plan, name));
    let keys = plan.filters().config().keys().map(String::from);
    // The condition on an item may look at any of its members.
    let values = plan
        .values
        .iter()
        .map(|values| match values.attribute.item_path() {
            Some(items) if values.items.is_some() => items.into(),
            _ => values.attribute.path(),
        });
    columns
        .chain(plan.members.iter().cloned())
        .chain(keys)
        .chain(values)
        .collect()
}

/// The row that the plan asks for, from a hit's `_source`.
pub(super) fn row_of(writer: Writer<'_>, plan: &RowPlan, source: Json) -> Result<Json, FetchError> {
    let mut row = Map::new();
    for values in &plan.values {
        row.insert(
            values.member.clone(),
            values_of(writer, plan, values, &source)?,
        );
    }
    if !plan.columns.is_empty() {
        for key in plan.filters().config().keys() {
            row.insert(key.into(), member(&source, key));
        }
        for name in &plan.columns {
            row.insert(name.clone(), member(&source, &column_named(plan, name)));
        }
    } else if let Json::Object(members) = source {
        row.extend(members);
    }
    Ok(row.into())
}

fn member(source: &Json, path: &str) -> Json {
    source.get(path).cloned().unwrap_or_else(|| {
        one_or_list(
            source,
            path,
            reach(source, path).into_iter().cloned().collect(),
        )
    })
}

/// The mapping does not tell a list from a single value, so the document does.
fn one_or_list(source: &Json, path: &str, values: Vec<Json>) -> Json {
    let mut data = source;
    let has_list = path.split('.').any(|step| {
        data = &data[step];
        data.is_array()
    });
    if has_list || values.len() > 1 {
        values.into()
    } else {
        values.into_iter().next().unwrap_or_default()
    }
}

fn values_of(
    writer: Writer<'_>,
    plan: &RowPlan,
    wanted: &RowValues,
    source: &Json,
) -> Result<Json, FetchError> {
    let path = wanted.attribute.path();
    let mut found = Vec::new();
    match wanted.items.as_ref().zip(wanted.attribute.item_path()) {
        None => found = reach(source, &path),
        Some((condition, items)) => {
            for item in reach(source, items) {
                if item_meets(plan, item, items, condition)? {
                    found.extend(reach(item, &path[items.len() + 1..]));
                }
            }
        }
    }
    let column = writer.mapping.column(&wanted.attribute).ok();
    let read = |value: &Json| match &column {
        Some(column) => column
            .storage
            .in_source(value, column.kind, column.has_epoch_seconds),
        None => value.clone(),
    };
    Ok(one_or_list(
        source,
        &path,
        found.into_iter().map(read).collect(),
    ))
}

/// The server's `inner_hits` end at 100 items, so the item is tested here, as a row that has no other.
fn item_meets(
    plan: &RowPlan,
    item: &Json,
    path: &str,
    condition: &Condition,
) -> Result<bool, FetchError> {
    let row = path
        .rsplit('.')
        .fold(item.clone(), |inner, name| json!({name: inner}));
    let kept = Memory::new().filter(plan.filters().config(), condition, [&row])?;
    Ok(!kept.is_empty())
}
