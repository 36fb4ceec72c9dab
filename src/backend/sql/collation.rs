//! Under a case-insensitive collation, a facet's group may be spelled differently from the selected
//! value or the choice that matches it.

use sea_query::Expr;

use super::Dialect;
use super::encoding::{Encoding, Stored};
use crate::schema::Choices;
use crate::value::{Value, ValueType};

/// A function of PostgreSQL takes at most 100 arguments.
const MAX_JOINED: usize = 90;

const MAX_COMPARED_CHOICES: usize = 200;

/// The values that the database itself compares each group with. On MySQL these include a short
/// list of choices, since its usual collations also ignore accents, each in its own way. Other
/// choices are matched by case alone.
fn compared(dialect: Dialect, ticked: &[Value], choices: Option<&Choices>) -> Vec<Value> {
    let few = choices
        .filter(|choices| dialect == Dialect::Mysql && choices.list.len() <= MAX_COMPARED_CHOICES);
    let others = few
        .iter()
        .flat_map(|choices| &choices.list)
        .map(|choice| &choice.value);
    ticked
        .iter()
        .chain(others.filter(|value| !ticked.contains(value)))
        .cloned()
        .collect()
}

/// For a group of text, a list of 1s and 0s. The first says whether case is ignored, and the rest
/// say whether the group equals each compared value.
pub(super) fn marks(value: &Stored, ticked: &[Value], choices: Option<&Choices>) -> Option<Expr> {
    if value.kind != ValueType::Text
        || matches!(value.encoding, Encoding::Json)
        || ticked.is_empty() && choices.is_none()
    {
        return None;
    }
    let ignores_case = match &value.encoding {
        Encoding::Cast(name) => Expr::Constant(name.ends_with("citext").into()),
        _ => value
            .dialect
            .sql("{0} = upper({0}) AND {0} = lower({0})", &[value.text()]),
    };
    let compared = compared(value.dialect, ticked, choices);
    let tests = [ignores_case]
        .into_iter()
        .chain(compared.chunks(1).map(|one| value.is_among(one)));
    let mut marks: Vec<_> = tests
        .map(|test| {
            value
                .dialect
                .sql("CASE WHEN {0} THEN 1 ELSE 0 END", &[test])
        })
        .collect();
    loop {
        marks = marks
            .chunks(MAX_JOINED)
            .map(|some| value.dialect.comma_joined(some.to_vec()))
            .collect();
        if marks.len() == 1 {
            return marks.pop();
        }
    }
}

/// The values that a group is listed as.
pub(super) fn spellings(
    dialect: Dialect,
    value: Value,
    marks: Option<&str>,
    ticked: &[Value],
    choices: Option<&Choices>,
) -> Vec<Value> {
    let mut marks = marks.unwrap_or_default().split(',').map(|mark| mark == "1");
    let ignores_case = marks.next() == Some(true);
    let equal: Vec<_> = compared(dialect, ticked, choices)
        .into_iter()
        .zip(marks)
        .filter(|(_, is_equal)| *is_equal)
        .map(|(value, _)| value)
        .collect();
    let choice = choices
        .filter(|choices| ignores_case && choices.position(&value).is_none())
        .zip(value.as_str());
    let choice = choice.and_then(|(choices, text)| choices.with_value_in_any_case(text));
    if equal.is_empty() {
        vec![choice.map_or(value.clone(), |choice| choice.value.clone())]
    } else {
        equal
    }
}
