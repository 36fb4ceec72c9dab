//! What a backend is asked to count, and its answers.

use crate::condition::{Attribute, Condition};
use crate::value::{Bounds, Text, Value};

/// One thing for a backend to count: a measure over the rows that meet a condition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// The condition that the rows must meet.
    pub rows: Condition,
    /// Under `same_item`, what an item of the measured attribute must meet for its value to count.
    pub items: Option<Condition>,
    /// What to measure over the rows.
    pub measure: Measure,
}

/// What a [`Count`] measures. A row counts once for a value or a bucket, however many of its items
/// match.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Measure {
    /// How many rows there are, as [`Tally::Rows`] of one number.
    #[non_exhaustive]
    Total {
        /// The number of rows at which counting may stop.
        limit: Option<u64>,
    },
    /// The number of rows for each value, as [`Tally::Values`]. Returning extra values does no
    /// harm.
    #[non_exhaustive]
    Values {
        /// The attribute whose values are counted.
        attribute: Attribute,
        /// The values to return however few rows they have, such as the selected values. They are
        /// sorted.
        ticked: Vec<Value>,
        /// The most unselected, non-blank values to return, ordered by count and then by value.
        limit: usize,
        /// If set, return only values that pass [`Test::HasWord`](crate::Test::HasWord) for this
        /// text.
        holding: Option<Text>,
    },
    /// The least and the greatest value, as [`Tally::Range`].
    Range(Attribute),
    /// For each condition, the number of rows that also meet it, as [`Tally::Rows`].
    Cases(Vec<Condition>),
    /// The number of rows in each bucket, as [`Tally::Rows`]. The first bucket is below the first
    /// edge, and each further bucket runs from one edge up to the next.
    #[non_exhaustive]
    Buckets {
        /// The attribute whose values are put into buckets.
        attribute: Attribute,
        /// The edges between buckets, ascending. There is one more bucket than there are edges.
        edges: Vec<Value>,
    },
}

impl Measure {
    pub(crate) fn all_values(attribute: Attribute) -> Self {
        Self::Values {
            attribute,
            ticked: Vec::new(),
            limit: usize::MAX,
            holding: None,
        }
    }

    /// The measured attribute. `None` for a total and for cases.
    pub fn attribute(&self) -> Option<&Attribute> {
        match self {
            Self::Values { attribute, .. }
            | Self::Range(attribute)
            | Self::Buckets { attribute, .. } => Some(attribute),
            Self::Total { .. } | Self::Cases(_) => None,
        }
    }

    /// The tally for this measure when there are no rows.
    pub fn empty_tally(&self) -> Tally {
        match self {
            Self::Total { .. } => Tally::Rows(vec![0]),
            Self::Values { .. } => Tally::Values(Vec::new()),
            Self::Range(_) => Tally::Range(Bounds::default()),
            Self::Cases(cases) => Tally::Rows(vec![0; cases.len()]),
            Self::Buckets { edges, .. } => Tally::Rows(vec![0; edges.len() + 1]),
        }
    }
}

/// A backend's answer to a [`Count`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tally {
    /// One number for the total, or one for each case or bucket.
    Rows(Vec<u64>),
    /// Each distinct value with its number of rows, in any order.
    Values(Vec<(Value, u64)>),
    /// The least and the greatest value. Both are `None` if no row has a value.
    Range(Bounds<Value>),
}

impl Tally {
    pub(super) fn answers(&self, measure: &Measure) -> bool {
        match (self, measure.empty_tally()) {
            (Self::Rows(numbers), Self::Rows(zeros)) => numbers.len() == zeros.len(),
            (_, empty) => std::mem::discriminant(self) == std::mem::discriminant(&empty),
        }
    }

    /// Adds up duplicates, since floats near zero, or two spellings of a date, can be read as one
    /// value.
    #[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
    pub(crate) fn merge_equal_values(&mut self) {
        let Self::Values(values) = self else { return };
        values.sort();
        values.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
    }

    pub(crate) fn numbers(self) -> Vec<u64> {
        if let Self::Rows(numbers) = self {
            numbers
        } else {
            Vec::new()
        }
    }
}
