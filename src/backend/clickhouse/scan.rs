//! The statement that answers many parts in one scan.
//!
//! A part is grouped in one of two ways. Where the server has `GROUPING SETS` and a row has one
//! value, the part is a grouping set. Otherwise each row lists pairs of the part's number and a
//! value, and `arrayJoin` groups by those pairs.

use super::Query;
use super::catalog::Engine;
use super::conditions::Conditions;
use super::parts::{Key, NUMBER_DIGITS, Part, Work, number_literal};
use super::syntax::{FALSE, TRUE, all};
use super::top_values;

/// The pair that every row has. Its group has the total and the ranges.
const SUMMARY: &str = "'summary'";
/// Each grouping set computes the aggregates of all the others too.
const MAX_SETS: usize = 32;
/// The name of the pair that `arrayJoin` gives.
const JOINED: &str = "filters_joined";

/// Each result row is an array of a part's number, a value and its count. The summary row has three
/// such cells for the total and for each range. A missing value is an empty string.
pub(super) fn select(query: &Query, parts: &[(usize, &Part)], names_conditions: bool) -> String {
    let conditions = Conditions::of(parts, names_conditions);
    let mut scan = Scan {
        has_grouping_sets: query.table.0.catalog.engine == Engine::Current,
        ..Scan::default()
    };
    for ((number, part), condition) in parts.iter().zip(&conditions.own) {
        scan.add(*number, &part.work, condition);
    }
    let groups = format!(
        "{}SELECT {} AS filters_fact {}{}",
        conditions.with,
        scan.result_column(),
        query.from(conditions.shared),
        scan.group_by(),
    );
    top_values::select(groups, parts)
}

/// The pieces of the statement that the shards run.
#[derive(Default)]
struct Scan {
    has_grouping_sets: bool,
    sets: Vec<GroupingSet>,
    /// Expressions that each give one pair for a row.
    pairs: Vec<String>,
    /// Expressions that each give an array of pairs for a row.
    pair_lists: Vec<String>,
    /// The cells of the summary row.
    summary: Vec<String>,
}

struct GroupingSet {
    part: usize,
    key: String,
    /// What a row must meet to be counted.
    condition: String,
}

impl GroupingSet {
    fn name(&self) -> String {
        format!("filters_key_{}", self.part)
    }
}

impl Scan {
    fn add(&mut self, part: usize, work: &Work, condition: &str) {
        let number = number_literal(part);
        match work {
            Work::Total => {
                let rows = count_if(condition);
                self.summary.push(format!("{number}, '', toString({rows})"));
            }
            Work::Range {
                least,
                greatest,
                is_there,
            } => {
                let has_value = all([condition.to_owned(), is_there.clone()]);
                let min = range_end("min", least, &has_value);
                let max = range_end("max", greatest, &has_value);
                self.summary.push(format!("{number}, {min}, {max}"));
            }
            Work::Groups(Key::One { or_null, .. }, _) if self.has_room_for_set(or_null) => {
                self.sets.push(GroupingSet {
                    part,
                    key: or_null.clone(),
                    condition: condition.to_owned(),
                });
            }
            Work::Groups(
                Key::One {
                    value, is_there, ..
                },
                _,
            ) => {
                let has_value = all([condition.to_owned(), is_there.clone()]);
                let pair = format!("concat({number}, toString({value}))");
                self.pairs.push(if_else(&has_value, pair, "''"));
            }
            Work::Groups(Key::Several(texts), _) => {
                let pairs =
                    format!("arrayMap(filters_text -> concat({number}, filters_text), {texts})");
                self.pair_lists
                    .push(if_else(condition, pairs, "emptyArrayString()"));
            }
        }
    }

    /// Two sets with the same key could not be told apart.
    fn has_room_for_set(&self, key: &str) -> bool {
        self.has_grouping_sets
            && self.sets.len() < MAX_SETS
            && self.sets.iter().all(|set| set.key != key)
    }

    fn is_joined(&self) -> bool {
        !self.pairs.is_empty() || !self.pair_lists.is_empty()
    }

    fn result_column(&self) -> String {
        let mut cases: Vec<_> = self.sets.iter().map(|set| self.case_of_set(set)).collect();
        if self.is_joined() {
            let number = format!("substring({JOINED}, 1, {NUMBER_DIGITS})");
            let value_start = NUMBER_DIGITS + 1;
            let value = format!("substring({JOINED}, {value_start}, length({JOINED}) + 1)");
            cases.push(format!(
                "{JOINED} != {SUMMARY}, [{number}, {value}, toString(count())]"
            ));
        }
        let summary = if self.summary.is_empty() {
            "emptyArrayString()".into()
        } else {
            format!("[{}]", self.summary.join(", "))
        };
        if cases.is_empty() {
            return summary;
        }
        format!("multiIf({}, {summary})", cases.join(", "))
    }

    /// The test for a group of this set, and that group's cells.
    fn case_of_set(&self, set: &GroupingSet) -> String {
        let mut conditions = vec![set.condition.clone()];
        if self.is_joined() {
            // The join repeats a row for each of its pairs, and the row must count once.
            conditions.push(format!("{JOINED} = {SUMMARY}"));
        }
        let name = set.name();
        let number = number_literal(set.part);
        let rows = count_if(&all(conditions));
        format!("grouping({name}) = 0, [{number}, ifNull(toString({name}), ''), toString({rows})]")
    }

    fn group_by(&self) -> String {
        let join = self.is_joined().then(|| self.array_join());
        if self.sets.is_empty() {
            return join
                .map(|join| format!(" GROUP BY {join}"))
                .unwrap_or_default();
        }
        let sets: String = self
            .sets
            .iter()
            .map(|set| format!("({} AS {}), ", set.key, set.name()))
            .collect();
        format!(
            " GROUP BY GROUPING SETS ({sets}({}))",
            join.unwrap_or_default()
        )
    }

    fn array_join(&self) -> String {
        let mut pairs = vec![SUMMARY.to_owned()];
        pairs.extend_from_slice(&self.pairs);
        let mut lists = vec![format!("materialize([{}])", pairs.join(", "))];
        lists.extend_from_slice(&self.pair_lists);
        format!("arrayJoin(arrayConcat({})) AS {JOINED}", lists.join(", "))
    }
}

fn count_if(condition: &str) -> String {
    match condition {
        TRUE => "count()".into(),
        _ => format!("countIf({condition})"),
    }
}

/// The `min` or `max` as text, which is empty if no row has a value.
fn range_end(function: &str, value: &str, has_value: &str) -> String {
    let end = match has_value {
        TRUE => format!("{function}({value})"),
        _ => format!("{function}If({value}, {has_value})"),
    };
    format!("if({} > 0, toString({end}), '')", count_if(has_value))
}

fn if_else(condition: &str, then: String, otherwise: &str) -> String {
    match condition {
        TRUE => then,
        FALSE => otherwise.into(),
        _ => format!("if({condition}, {then}, {otherwise})"),
    }
}
