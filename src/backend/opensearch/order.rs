//! The order of a page as a `sort`, and cursor positions as `search_after`.

use serde_json::{Value as Json, json};

use super::column::Column;
use super::conditions::{Writer, code, unknown};
use super::storage::Storage;
use crate::plan::{Place, Ranking, RowPlan, SortStep};
use crate::{Direction, FetchError, FilterConfig, Order, Value};

/// Gives a row the rank of its value that comes first, or `none`.
const RANK_SCRIPT: &str = "double best = params.none;
    for (def value : doc[params.field]) {
        def rank = params.ranks[value.toString()];
        if (rank != null && (params.none > 0 ? rank < best : rank > best)) { best = rank; }
    }
    return best;";
/// Further from zero than any rank.
const NO_RANK: i64 = 1 << 40;

/// The `sort` of one page.
pub(super) struct Sorting {
    pub entries: Vec<Json>,
    /// The queries that give the rows their scores.
    pub scores: Vec<Json>,
    /// What the values of each entry are. Leading entries that are null in all rows have no key.
    keys: Vec<Key>,
}

enum Key {
    /// A column, with the sort value that the server gives a row that has no value.
    Column(Column, Json),
    Rank(i64),
    Score,
    Custom,
}

fn name(direction: Direction) -> &'static str {
    match direction {
        Direction::Ascending => "asc",
        Direction::Descending => "desc",
    }
}

/// The server skips rows by the first entry of a sort, and for a `scaled_float` it skips some that belong on the page.
/// An entry before it that is null in all rows prevents that.
pub(super) fn entry_before(first: &Column) -> Option<Json> {
    let is_scaled = matches!(first.storage, Storage::Scaled(_));
    is_scaled.then(|| json!({"_no_such_field": {"unmapped_type": "keyword"}}))
}

impl Sorting {
    pub(super) fn new(writer: Writer<'_>, plan: &RowPlan) -> Result<Self, FetchError> {
        let mut sorting = Self {
            entries: Vec::new(),
            scores: Vec::new(),
            keys: Vec::new(),
        };
        for step in &plan.order {
            sorting.add_step(writer, step, plan)?;
        }
        for path in plan.filters().config().keys() {
            let column = writer
                .mapping
                .plain_column(path)
                .map_err(FetchError::config)?;
            sorting.add_column(column, Direction::Ascending, plan.is_backward, None);
        }
        if let Some(Key::Column(first, _)) = sorting.keys.first() {
            sorting.entries.splice(..0, entry_before(first));
        }
        Ok(sorting)
    }

    fn leading_nulls(&self) -> usize {
        self.entries.len() - self.keys.len()
    }

    fn add_step(
        &mut self,
        writer: Writer<'_>,
        step: &SortStep,
        plan: &RowPlan,
    ) -> Result<(), FetchError> {
        let is_backward = plan.is_backward;
        let travel = travel(step.by.direction(), is_backward);
        match &step.by {
            Order::Attribute(attribute, direction) => {
                // A script cannot put rows with no items first, so nested items sort by their values.
                let ranked = step.ranking.as_ref().zip(
                    writer
                        .column(attribute)
                        .ok()
                        .filter(|column| column.nested.is_none()),
                );
                if let Some((ranking, column)) = ranked {
                    self.add_ranking(&column, ranking, *direction, travel);
                    return Ok(());
                }
                let column = writer
                    .index
                    .sort_column(writer.mapping, attribute)
                    .map_err(FetchError::config)?;
                let items = step
                    .items
                    .as_ref()
                    .map(|items| writer.on_items(column.nested.as_deref()).query(items));
                let items = items.transpose()?;
                self.add_column(column, *direction, is_backward, items);
            }
            Order::Relevance(search, _) => {
                self.scores.extend(writer.scores(search)?);
                self.entries.push(json!({"_score": name(travel)}));
                self.keys.push(Key::Score);
            }
            Order::Custom(sort, _) => {
                self.entries
                    .push(code(&writer.index.sorts, sort)?(plan.filters(), travel));
                self.keys.push(Key::Custom);
            }
            other => return Err(unknown(other)),
        }
        Ok(())
    }

    fn add_column(
        &mut self,
        column: Column,
        direction: Direction,
        is_backward: bool,
        items: Option<Json>,
    ) {
        let is_ascending = direction == Direction::Ascending;
        let mut entry = json!({
            "order": name(travel(direction, is_backward)),
            "mode": if is_ascending { "min" } else { "max" },
            "missing": if is_backward { "_first" } else { "_last" },
        });
        if let Some(path) = &column.nested {
            entry["nested"] =
                json!({"path": path, "filter": items.unwrap_or(json!({"match_all": {}}))});
        }
        let missing = match column.storage {
            Storage::Keyword => Json::Null,
            Storage::Double | Storage::Float | Storage::Scaled(_) => json!(if is_ascending {
                "Infinity"
            } else {
                "-Infinity"
            }),
            // The server cannot write its own stand-in, which lies before 1970, and then never answers.
            storage if storage.has_nanoseconds() && !is_ascending => {
                entry["missing"] = 0.into();
                0.into()
            }
            Storage::Whole(_) | Storage::Boolean => {
                // The stand-in for a missing value differs by the type's width and by the server's version.
                if !column.storage.is_date() {
                    entry["numeric_type"] = "long".into();
                }
                json!(if is_ascending { i64::MAX } else { i64::MIN })
            }
        };
        self.entries.push(json!({&column.path: entry}));
        self.keys.push(Key::Column(column, missing));
    }

    fn add_ranking(
        &mut self,
        column: &Column,
        ranking: &Ranking,
        direction: Direction,
        travel: Direction,
    ) {
        let ranks: Json = ranking
            .values()
            .zip(1..)
            .map(|(value, rank): (_, u32)| (value.to_string(), rank))
            .collect();
        let none = if direction == Direction::Ascending {
            NO_RANK
        } else {
            -NO_RANK
        };
        let script = json!({"source": RANK_SCRIPT, "params": {"field": column.path, "ranks": ranks, "none": none}});
        self.entries
            .push(json!({"_script": {"type": "number", "order": name(travel), "script": script}}));
        self.keys.push(Key::Rank(none));
    }

    /// The `search_after` for a cursor position that has ranks. `None` if the position does not
    /// suit this order.
    pub(super) fn after(&self, place: &Place) -> Option<Json> {
        let values = self
            .keys
            .iter()
            .zip(place)
            .map(|(key, value)| key.written(value.as_ref()));
        std::iter::repeat_n(Some(Json::Null), self.leading_nulls())
            .chain(values)
            .collect::<Option<Json>>()
            .filter(|_| place.len() == self.keys.len())
    }

    /// The cursor position of a hit, with ranks. `None` if it would not lead back to the same
    /// point, as when a stored value is more precise than its field's type.
    pub(super) fn place(&self, config: &FilterConfig, sort_values: &Json) -> Option<Place> {
        let cells = self
            .keys
            .iter()
            .zip(sort_values.as_array()?.iter().skip(self.leading_nulls()))
            .map(|(key, raw)| {
                let value = key.read(config, raw);
                let again = key.written(value.as_ref())?;
                let is_same = again == *raw
                    || matches!(key, Key::Score)
                    || raw.is_f64() && again.as_f64() == raw.as_f64();
                is_same.then_some(value)
            });
        cells.collect()
    }
}

impl Key {
    fn read(&self, config: &FilterConfig, raw: &Json) -> Option<Value> {
        match self {
            Self::Column(_, missing) if raw == missing => None,
            Self::Column(column, _) => config
                .stored_value(column.kind, &column.storage.sorted(raw, column.kind))
                .ok()?,
            Self::Rank(none) => Some(raw.as_f64()? as i64)
                .filter(|rank| rank != none)
                .map(Value::Integer),
            // A cursor has a whole number for a score, and these bits hold the float exactly.
            Self::Score => Some(Value::Integer((raw.as_f64()? as f32).to_bits().into())),
            Self::Custom => Some(raw.to_string().into()),
        }
    }

    /// A cursor comes from the visitor, so its values may be of any type.
    fn written(&self, value: Option<&Value>) -> Option<Json> {
        match (self, value) {
            (Self::Column(_, missing), None) => Some(missing.clone()),
            (Self::Column(column, _), Some(value)) => column.storage.in_cursor(value),
            (Self::Rank(none), rank) => Some(rank.map_or(Some(*none), Value::as_i64)?.into()),
            (Self::Score, score) => {
                let score = f32::from_bits(score?.as_i64()?.try_into().ok()?);
                score.is_finite().then(|| score.into())
            }
            (Self::Custom, raw) => serde_json::from_str(raw?.as_str()?)
                .ok()
                .filter(|raw: &Json| !raw.is_object() && !raw.is_array()),
        }
    }
}

fn travel(direction: Direction, is_backward: bool) -> Direction {
    match (direction, is_backward) {
        (Direction::Ascending, false) | (Direction::Descending, true) => Direction::Ascending,
        _ => Direction::Descending,
    }
}
