//! A plan's counts, as the things that one scan groups by or aggregates.

use super::letters;
use super::scalar::Scalar;
use super::syntax::{TRUE, all, is_in, string};
use super::translate::{Translator, Values};
use crate::backend::plan::{Count, Measure};
use crate::condition::Condition;
use crate::error::FilterError;

/// How many cases share one key, as one bit each. The limit keeps the number of groups small.
pub(super) const CASES_IN_A_PART: usize = 8;

/// The width of a part's number, where it is the start of a longer text.
pub(super) const NUMBER_DIGITS: usize = 6;

pub(super) fn number_literal(part: usize) -> String {
    format!("'{part:0NUMBER_DIGITS$}'")
}

/// The text of a group's key, once the groups are counted.
pub(super) const VALUE: &str = "filters_fact[2]";

pub(super) struct Part {
    /// The index of the count that this part answers. `first_case` is the first of the count's
    /// cases that it covers.
    pub count: usize,
    pub first_case: usize,
    /// A row must meet all of these conditions to be counted.
    pub conditions: Vec<String>,
    pub work: Work,
}

pub(super) enum Work {
    Total,
    /// The least and the greatest value of a row that has one.
    Range {
        least: String,
        greatest: String,
        is_there: String,
    },
    /// With no `Top`, all groups are wanted.
    Groups(Key, Option<Top>),
}

pub(super) enum Key {
    One {
        value: String,
        is_there: String,
        /// The value, or NULL where it is not there.
        or_null: String,
    },
    /// An array of distinct strings.
    Several(String),
}

/// Which values of a facet are wanted. The conditions are on [`VALUE`].
pub(super) struct Top {
    pub limit: Option<u32>,
    pub is_number: bool,
    pub is_ticked: String,
    pub is_wanted: String,
}

impl Translator<'_> {
    pub(super) fn parts(&self, counts: &[Count]) -> Result<Vec<Part>, FilterError> {
        let mut parts = Vec::new();
        for (index, count) in counts.iter().enumerate() {
            let mut conditions = count
                .rows
                .parts()
                .iter()
                .map(|part| self.condition(part))
                .collect::<Result<Vec<_>, _>>()?;
            conditions.retain(|condition| condition != TRUE);
            let part = |(chunk, work)| Part {
                count: index,
                first_case: chunk * CASES_IN_A_PART,
                conditions: conditions.clone(),
                work,
            };
            parts.extend(self.works(count)?.into_iter().enumerate().map(part));
        }
        Ok(parts)
    }

    fn works(&self, count: &Count) -> Result<Vec<Work>, FilterError> {
        let open = |attribute| self.values(attribute, count.items.as_ref());
        Ok(vec![match &count.measure {
            Measure::Total { .. } => Work::Total,
            Measure::Cases(cases) => {
                return cases
                    .chunks(CASES_IN_A_PART)
                    .map(|cases| self.bits(cases))
                    .collect();
            }
            Measure::Range(attribute) => range(&open(attribute)?),
            Measure::Buckets { attribute, edges } => {
                let values = open(attribute)?;
                Work::Groups(
                    key(
                        &values,
                        format!("materialize({})", values.scalar.bucket(edges, 0)),
                    ),
                    None,
                )
            }
            Measure::Values {
                attribute,
                ticked,
                limit,
                holding,
            } => {
                let values = open(attribute)?;
                let scalar = counted(&values);
                let spellings: Vec<_> = ticked
                    .iter()
                    .flat_map(|value| scalar.spellings(value))
                    .map(|text| string(&text))
                    .collect();
                let is_wanted = all(holding.iter().map(|word| letters::has_word(VALUE, word)));
                let is_few = self.locate(attribute)?.has_few_values();
                let limit = u32::try_from(*limit).ok().filter(|_| !is_few);
                let top = (limit.is_some() || is_wanted != TRUE).then(|| Top {
                    limit,
                    is_number: scalar.is_number(),
                    is_ticked: is_in(VALUE, &spellings),
                    is_wanted,
                });
                Work::Groups(key(&values, scalar.value), top)
            }
        }])
    }

    fn bits(&self, cases: &[Condition]) -> Result<Work, FilterError> {
        // Brackets are not enough: 18.16 drops brackets around a `NOT` when it writes the statement
        // for a shard.
        let bits = cases
            .iter()
            .enumerate()
            .map(|(bit, case)| Ok(format!("toUInt8({}) * {}", self.condition(case)?, 1 << bit)));
        let value = format!(
            "materialize(toUInt8({}))",
            bits.collect::<Result<Vec<_>, FilterError>>()?.join(" + ")
        );
        Ok(Work::Groups(
            Key::One {
                or_null: value.clone(),
                value,
                is_there: TRUE.into(),
            },
            None,
        ))
    }
}

/// The form of the values that is grouped by and read back.
pub(super) fn counted<'a>(values: &Values<'a>) -> Scalar<'a> {
    values.scalar.canonical().printable()
}

fn key(values: &Values<'_>, value: String) -> Key {
    match values.map(&format!("toString({value})")) {
        Some(texts) => Key::Several(format!("arrayDistinct({texts})")),
        None => Key::One {
            or_null: values.scalar.or_null(&value),
            value,
            is_there: values.scalar.is_there.clone(),
        },
    }
}

fn range(values: &Values<'_>) -> Work {
    let Scalar {
        value, is_there, ..
    } = counted(values);
    match values.map(&value) {
        Some(all) => Work::Range {
            least: format!("arrayReduce('min', {all})"),
            greatest: format!("arrayReduce('max', {all})"),
            is_there: format!("notEmpty({all})"),
        },
        None => Work::Range {
            least: value.clone(),
            greatest: value,
            is_there,
        },
    }
}
