//! Counts as aggregations. Counts over the same rows share a search, and all searches share a
//! request.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::{Value as Json, json};

use super::column::Column;
use super::conditions::{Writer, all, between, holding, one_of, unknown, within};
use super::storage::{Bound, Storage};
use crate::plan::{Count, CountPlan, Measure, Tally};
use crate::{Bounds, Condition, FetchError, FilterConfig, Value, ValueType};

/// The greatest size that the server takes.
const ALL: usize = i32::MAX as usize;
/// Blank values must not use up a facet's limit, and leaving them out on the server is slow.
const ROOM_FOR_BLANKS: usize = 8;

pub(super) struct Counting<'a> {
    writer: Writer<'a>,
    plan: &'a CountPlan,
    pub searches: Vec<Json>,
    /// The position of each search, by the ANDed parts of its query.
    positions: HashMap<BTreeSet<String>, usize>,
    /// For each count, the searches that answer it.
    sources: Vec<Sources>,
}

/// Positions in `searches`.
struct Sources {
    main: usize,
    ticked: Option<usize>,
}

impl<'a> Counting<'a> {
    pub(super) fn new(writer: Writer<'a>, plan: &'a CountPlan) -> Result<Self, FetchError> {
        let mut counting = Self {
            writer,
            plan,
            searches: Vec::new(),
            positions: HashMap::new(),
            sources: Vec::new(),
        };
        for (index, count) in plan.counts().iter().enumerate() {
            let main = counting.search_for(counting.parts(count)?);
            if let Measure::Total { limit, .. } = &count.measure {
                counting.count_hits(main, *limit);
            } else {
                for (name, aggregation) in counting.aggregations(count)? {
                    counting.searches[main]["aggs"][format!("{name}{index}")] = aggregation;
                }
            }
            let ticked = counting.add_ticked(index, count)?;
            counting.sources.push(Sources { main, ticked });
        }
        Ok(counting)
    }

    fn parts(&self, count: &Count) -> Result<Vec<Json>, FetchError> {
        let parts = match &count.rows {
            Condition::And(parts) => parts,
            only => std::slice::from_ref(only),
        };
        parts.iter().map(|part| self.writer.query(part)).collect()
    }

    fn search_for(&mut self, parts: Vec<Json>) -> usize {
        let key = parts.iter().map(Json::to_string).collect();
        *self.positions.entry(key).or_insert_with(|| {
            self.searches.push(json!({"query": {"bool": {"filter": all(parts)}}, "size": 0, "track_total_hits": false}));
            self.searches.len() - 1
        })
    }

    fn count_hits(&mut self, search: usize, limit: Option<u64>) {
        let asked = &mut self.searches[search]["track_total_hits"];
        *asked = match limit.filter(|limit| *limit < ALL as u64 && *asked != true) {
            Some(limit) => limit.max(asked.as_u64().unwrap_or_default()).into(),
            None => true.into(),
        };
    }

    /// Counts the selected values, which may not be among the top values. They are counted among
    /// only the rows that have them, so that the server can still optimize the main search. Those
    /// rows are usually the page's rows, so no further search is needed.
    fn add_ticked(&mut self, index: usize, count: &Count) -> Result<Option<usize>, FetchError> {
        let Measure::Values {
            attribute,
            ticked,
            limit,
            holding,
            ..
        } = &count.measure
        else {
            return Ok(None);
        };
        if ticked.is_empty() || *limit >= ALL && holding.is_none() {
            return Ok(None);
        }
        let column = self.writer.column(attribute)?;
        let mut parts = self.parts(count)?;
        parts.push(within(
            column.nested.as_deref(),
            None,
            one_of(&column, ticked),
        ));
        let search = self.search_for(parts);
        if ticked.len() == 1 && count.items.is_none() {
            self.count_hits(search, None);
        } else {
            self.searches[search]["aggs"][format!("ticked{index}")] =
                self.on_items(count, &column, ticked_values(&column, ticked))?;
        }
        Ok(Some(search))
    }

    /// The aggregations of a count, each with a name to which the count's index is appended.
    fn aggregations(&self, count: &Count) -> Result<Vec<(&'static str, Json)>, FetchError> {
        if let Measure::Cases(cases) = &count.measure {
            let filters = cases.iter().map(|case| self.writer.query(case));
            return Ok(vec![(
                "buckets",
                json!({"filters": {"filters": filters.collect::<Result<Vec<_>, _>>()?}}),
            )]);
        }
        let column = self
            .writer
            .column(count.measure.attribute().ok_or_else(|| unknown(count))?)?;
        let aggregations = match &count.measure {
            Measure::Values {
                ticked,
                limit,
                holding,
                ..
            } => {
                let size = limit
                    .saturating_add(ticked.len() + ROOM_FOR_BLANKS)
                    .min(ALL);
                vec![("top", top_values(&column, size, holding.as_deref()))]
            }
            Measure::Range(_) => vec![("min", end(&column, "min")), ("max", end(&column, "max"))],
            Measure::Buckets { edges, .. } => {
                let mut aggregations = vec![("buckets", by_rows(&column, buckets(&column, edges)))];
                // The open last bucket of a `range` can lose the greatest number of the field's type.
                let is_whole_number =
                    matches!(column.storage, Storage::Whole(_)) && !column.storage.is_date();
                if let Some(edge) = edges.last().filter(|_| is_whole_number) {
                    let rest = between(&column, Bound::Including(edge), Bound::Open);
                    aggregations.push(("last", by_rows(&column, json!({"filter": rest}))));
                }
                aggregations
            }
            other => return Err(unknown(other)),
        };
        let on_items =
            |(name, aggregation)| Ok((name, self.on_items(count, &column, aggregation)?));
        aggregations.into_iter().map(on_items).collect()
    }

    /// For a nested column, the aggregation on those of its items that count.
    fn on_items(
        &self,
        count: &Count,
        column: &Column,
        aggregation: Json,
    ) -> Result<Json, FetchError> {
        let Some(path) = &column.nested else {
            return Ok(aggregation);
        };
        let items = count
            .items
            .iter()
            .map(|items| self.writer.on_items(Some(path)).query(items));
        let items = all(items.collect::<Result<Vec<_>, _>>()?);
        Ok(around(
            json!({"nested": {"path": path}}),
            around(json!({"filter": items}), aggregation),
        ))
    }

    /// Reads the tallies from `answers`, which has one answer for each search.
    pub(super) fn tallies(&self, answers: &[Json]) -> Result<Vec<Tally>, FetchError> {
        let config = self.plan.filters().config();
        let mut tallies = Vec::new();
        for (index, (count, sources)) in self.plan.counts().iter().zip(&self.sources).enumerate() {
            let answer = &answers[sources.main];
            let named = |name: &str| innermost(&answer["aggregations"][format!("{name}{index}")]);
            tallies.push(match &count.measure {
                Measure::Total { .. } => Tally::Rows(Vec::from_iter(total(answer))),
                Measure::Cases(_) | Measure::Buckets { .. } => {
                    let mut rows: Vec<_> =
                        buckets_of(named("buckets")).iter().map(rows_in).collect();
                    if let Some(last) = rows.last_mut().filter(|_| !named("last").is_null()) {
                        *last = rows_in(named("last"));
                    }
                    Tally::Rows(rows)
                }
                Measure::Values {
                    attribute, ticked, ..
                } => {
                    let column = self.writer.column(attribute)?;
                    let mut values =
                        BTreeMap::from_iter(counted_values(config, &column, named("top"))?);
                    if let Some(answer) = sources.ticked.map(|search| &answers[search]) {
                        let counted = match answer["aggregations"].get(format!("ticked{index}")) {
                            Some(own) => counted_values(config, &column, innermost(own))?,
                            None => {
                                Vec::from_iter(total(answer).map(|rows| (ticked[0].clone(), rows)))
                            }
                        };
                        values.extend(
                            counted
                                .into_iter()
                                .filter(|(value, _)| ticked.binary_search(value).is_ok()),
                        );
                    }
                    Tally::Values(values.into_iter().collect())
                }
                Measure::Range(attribute) => {
                    let column = self.writer.column(attribute)?;
                    let end = |name| {
                        let own = named(name);
                        value_of(
                            config,
                            &column,
                            own.get("value").unwrap_or(&own["buckets"][0]["key"]),
                        )
                    };
                    Tally::Range(Bounds {
                        min: end("min")?,
                        max: end("max")?,
                    })
                }
                other => return Err(unknown(other)),
            });
        }
        Ok(tallies)
    }
}

/// The number of hits. `None` unless the search asked for it.
fn total(answer: &Json) -> Option<u64> {
    answer["hits"]["total"]["value"].as_u64()
}

/// Puts one aggregation inside another, which only narrows what it sees.
fn around(mut outer: Json, inner: Json) -> Json {
    outer["aggs"] = json!({"inner": inner});
    outer
}

fn innermost(answer: &Json) -> &Json {
    answer.get("inner").map_or(answer, innermost)
}

/// Each bucket of nested items also counts their rows.
fn by_rows(column: &Column, mut aggregation: Json) -> Json {
    if column.nested.is_some() {
        aggregation["aggs"] = json!({"rows": {"reverse_nested": {}}});
    }
    aggregation
}

fn buckets_of(answer: &Json) -> &[Json] {
    answer["buckets"].as_array().map_or(&[], Vec::as_slice)
}

fn rows_in(bucket: &Json) -> u64 {
    bucket.get("rows").unwrap_or(bucket)["doc_count"]
        .as_u64()
        .unwrap_or_default()
}

/// By default each shard sends only its own top values, and the sums are then too low.
fn top_values(column: &Column, size: usize, text: Option<&str>) -> Json {
    let mut terms = json!({"field": column.path, "size": size, "shard_size": ALL});
    if column.nested.is_some() {
        terms["order"] = json!([{"rows": "desc"}, {"_key": "asc"}]);
    }
    if let Some(text) = text {
        // The plan tests the whole text again.
        terms["include"] = holding(text).swap_remove(0).into();
    }
    by_rows(column, json!({"terms": terms}))
}

fn ticked_values(column: &Column, ticked: &[Value]) -> Json {
    let mut values = top_values(column, ALL, None);
    // A row that has a selected value may have thousands of others.
    if matches!(
        column.kind,
        ValueType::Text | ValueType::Uuid | ValueType::Integer
    ) {
        values["terms"]["include"] = ticked.iter().map(Value::to_string).collect();
    }
    values
}

/// `which` is `min` or `max`.
fn end(column: &Column, which: &str) -> Json {
    match column.storage {
        Storage::Keyword => {
            json!({"terms": {"field": column.path, "size": 1, "order": {"_key": if which == "min" { "asc" } else { "desc" }}}})
        }
        _ => json!({which: {"field": column.path}}),
    }
}

fn buckets(column: &Column, edges: &[Value]) -> Json {
    let starts = [None].into_iter().chain(edges.iter().map(Some));
    let spans = starts.zip(edges.iter().map(Some).chain([None]));
    let numbers = Vec::from_iter(edges.iter().map_while(|edge| column.storage.edge(edge)));
    // The server sorts its ranges, so edges that are equal as doubles could change places.
    if numbers.len() == edges.len() && !edges.is_empty() && numbers.is_sorted_by(|a, b| a < b) {
        let edge = |edge: Option<&Value>| edge.and_then(|edge| column.storage.edge(edge));
        let ranges: Json = spans
            .map(|(from, to)| json!({"from": edge(from), "to": edge(to)}))
            .collect();
        return json!({"range": {"field": column.path, "ranges": ranges}});
    }
    let filter = |(from, to): (Option<&Value>, Option<&Value>)| {
        between(
            column,
            from.map_or(Bound::Open, Bound::Including),
            to.map_or(Bound::Open, Bound::Excluding),
        )
    };
    json!({"filters": {"filters": Vec::from_iter(spans.map(filter))}})
}

fn counted_values(
    config: &FilterConfig,
    column: &Column,
    answer: &Json,
) -> Result<Vec<(Value, u64)>, FetchError> {
    let mut values = Vec::new();
    for bucket in buckets_of(answer) {
        values.extend(
            value_of(config, column, &bucket["key"])?.map(|value| (value, rows_in(bucket))),
        );
    }
    values.sort();
    if let Some(pair) = values.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let path = &column.path;
        let value = &pair[0].0;
        return Err(FetchError::backend(format!(
            "`{path}` holds {value} in several forms, as a `date` does where it has times of day"
        )));
    }
    Ok(values)
}

fn value_of(
    config: &FilterConfig,
    column: &Column,
    raw: &Json,
) -> Result<Option<Value>, FetchError> {
    Ok(config.stored_value(column.kind, &column.storage.aggregated(raw, column.kind))?)
}
