//! The statement that answers many parts in one scan.
//!
//! Where the server has `GROUPING SETS`, a part with one value for a row is a set. The others are joined: each row lists
//! its pairs of a part's number and a value, and `arrayJoin` groups by them. Shards send all their groups, and only the
//! merged ones are cut down, so that counts are exact.

use super::Query;
use super::catalog::Engine;
use super::conditions::Conditions;
use super::letters;
use super::parts::{Key, Part, Top, VALUE, Work};
use super::syntax::{FALSE, TRUE, all, any, is_in, not, or_null};

/// Of a part's number in a pair.
const DIGITS: usize = 6;
/// The pair that every row has. Its group has the total and the ranges.
const SUMMARY: &str = "'summary'";
/// Each set works out the aggregates of all.
const MAX_SETS: usize = 32;
const JOINED: &str = "filters_joined";
const PART: &str = "filters_fact[1]";

/// Its one column has a part's number, a value and its rows. In the summary it has three for the total and each range.
/// A missing value is empty, and its part's number may be.
pub(super) fn select(query: &Query, parts: &[(usize, &Part)], names_conditions: bool) -> String {
    let groups = groups(query, parts, names_conditions);
    let tops: Vec<(usize, &Top)> = parts
        .iter()
        .filter_map(|(number, part)| {
            if let Work::Groups(_, Some(top)) = &part.work {
                Some((*number, top))
            } else {
                None
            }
        })
        .collect();
    // A second level takes as long to plan as 200,000 rows take to scan.
    if tops.is_empty() {
        return groups;
    }
    let is_part = |wanted: &dyn Fn(&Top) -> bool| {
        is_in(
            PART,
            &tops
                .iter()
                .filter(|(_, top)| wanted(top))
                .map(|(number, _)| tag(*number))
                .collect::<Vec<_>>(),
        )
    };
    let where_part = |test: &dyn Fn(&Top) -> &String| {
        any(tops
            .iter()
            .map(|(number, top)| all([format!("{PART} = {}", tag(*number)), test(top).clone()])))
    };
    let is_wanted = any([
        not(&is_part(&|top| top.is_wanted != TRUE)),
        where_part(&|top| &top.is_wanted),
    ]);
    // A blank value would take the place of one that is listed.
    let is_kept = any([
        not(&is_part(&|_| true)),
        all([letters::is_not_blank(VALUE), is_wanted]),
    ]);
    let cut = tops.iter().filter_map(|(_, top)| top.limit).max().map(|limit| {
        let is_cut = all([is_part(&|top| top.limit.is_some()), not(&where_part(&|top| &top.is_ticked))]);
        // Of numbers with equal rows the least come first. Their text settles what a float cannot.
        let numbers = match is_part(&|top| top.is_number).as_str() {
            FALSE => String::new(),
            is_number => format!(
                "if({is_number}, toFloat64OrZero({VALUE}), 0), if({is_number} AND {VALUE} < '0', {VALUE}, '') DESC, "
            ),
        };
        format!(
            " ORDER BY toUInt64OrZero(filters_fact[3]) DESC, {numbers}{VALUE} LIMIT {} BY {PART}, if({is_cut}, '', {VALUE})",
            limit.max(1)
        )
    });
    format!(
        "SELECT filters_fact FROM ({groups}) WHERE {is_kept}{}",
        cut.unwrap_or_default()
    )
}

fn tag(number: usize) -> String {
    format!("'{number:0DIGITS$}'")
}

/// What the shards run.
fn groups(query: &Query, parts: &[(usize, &Part)], names_conditions: bool) -> String {
    let Conditions { with, shared, own } = Conditions::of(parts, names_conditions);
    let (mut sets, mut pairs, mut lists, mut summary) = (
        Vec::<(usize, String, &String)>::new(),
        Vec::new(),
        Vec::new(),
        Vec::new(),
    );
    let has_sets = query.table.0.catalog.engine == Engine::Current;
    for ((number, part), own) in parts.iter().zip(&own) {
        let tag = tag(*number);
        match &part.work {
            Work::Total => summary.push(format!(
                "{tag}, '', toString({})",
                aggregate("count", None, own)
            )),
            Work::Range {
                least,
                greatest,
                is_there,
            } => {
                let own = all([own.clone(), is_there.clone()]);
                let end = |name, value| {
                    format!(
                        "if({} > 0, toString({}), '')",
                        aggregate("count", None, &own),
                        aggregate(name, Some(value), &own)
                    )
                };
                summary.push(format!(
                    "{tag}, {}, {}",
                    end("min", least),
                    end("max", greatest)
                ));
            }
            Work::Groups(Key::One { value, is_there }, _) => {
                let key = or_null(value, is_there);
                if has_sets
                    && sets.len() < MAX_SETS
                    && sets.iter().all(|(_, other, _)| *other != key)
                {
                    sets.push((*number, key, own));
                } else {
                    pairs.push(or_else(
                        &all([own.clone(), is_there.clone()]),
                        format!("concat({tag}, toString({value}))"),
                        "''",
                    ));
                }
            }
            Work::Groups(Key::Several(texts), _) => {
                lists.push(or_else(
                    own,
                    format!("arrayMap(filters_text -> concat({tag}, filters_text), {texts})"),
                    "emptyArrayString()",
                ));
            }
        }
    }

    let is_joined = !pairs.is_empty() || !lists.is_empty();
    let (mut cases, mut keys) = (String::new(), String::new());
    for (number, key, own) in &sets {
        // A row has been repeated for each of its pairs.
        let once = all([(*own).clone()]
            .into_iter()
            .chain(is_joined.then(|| format!("{JOINED} = {SUMMARY}"))));
        let (name, rows) = (
            format!("filters_key_{number}"),
            aggregate("count", None, &once),
        );
        cases += &format!(
            "grouping({name}) = 0, [{}, ifNull(toString({name}), ''), toString({rows})], ",
            tag(*number)
        );
        keys += &format!("({key} AS {name}), ");
    }
    let mut joined = String::new();
    if is_joined {
        let single: Vec<_> = [SUMMARY.into()].into_iter().chain(pairs).collect();
        lists.insert(0, format!("materialize([{}])", single.join(", ")));
        joined = format!("arrayJoin(arrayConcat({})) AS {JOINED}", lists.join(", "));
        let value = format!("substring({JOINED}, {}, length({JOINED}) + 1)", DIGITS + 1);
        cases += &format!(
            "{JOINED} != {SUMMARY}, [substring({JOINED}, 1, {DIGITS}), {value}, toString(count())], "
        );
    }
    let group_by = match (sets.is_empty(), is_joined) {
        (true, false) => String::new(),
        (true, true) => format!(" GROUP BY {joined}"),
        (false, _) => format!(" GROUP BY GROUPING SETS ({keys}({joined}))"),
    };
    let summary = if summary.is_empty() {
        "emptyArrayString()".into()
    } else {
        format!("[{}]", summary.join(", "))
    };
    let fact = if cases.is_empty() {
        summary
    } else {
        format!("multiIf({cases}{summary})")
    };
    format!(
        "{with}SELECT {fact} AS filters_fact {}{group_by}",
        query.from(shared)
    )
}

fn aggregate(name: &str, value: Option<&String>, condition: &str) -> String {
    match (value, condition) {
        (None, TRUE) => format!("{name}()"),
        (None, _) => format!("{name}If({condition})"),
        (Some(value), TRUE) => format!("{name}({value})"),
        (Some(value), _) => format!("{name}If({value}, {condition})"),
    }
}

fn or_else(condition: &str, then: String, otherwise: &str) -> String {
    match condition {
        TRUE => then,
        FALSE => otherwise.into(),
        _ => format!("if({condition}, {then}, {otherwise})"),
    }
}
