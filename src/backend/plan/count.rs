//! What a backend is asked to count, and its answers.

use crate::condition::{Attribute, Condition};
use crate::value::{Bounds, Text, Value};

/// One measure of some rows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// What the rows must meet.
    pub rows: Condition,
    /// Under `same_item`, what an item of the measured attribute must meet for its value to count.
    pub items: Option<Condition>,
    /// What to find out about them.
    pub measure: Measure,
}

/// What a [`Count`] asks. A row counts once for a value or a bucket, however many of its items have that.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Measure {
    /// How many rows there are, as [`Tally::Rows`] of one number.
    #[non_exhaustive]
    Total {
        /// Counting may stop here.
        limit: Option<u64>,
    },
    /// The rows for each value, as [`Tally::Values`]. Giving more values than are asked for does no harm.
    #[non_exhaustive]
    Values {
        /// Whose values.
        attribute: Attribute,
        /// These are wanted however few rows they have. They are sorted.
        ticked: Vec<Value>,
        /// The most unselected, non-blank values to return, ordered by count and then by value.
        limit: usize,
        /// Only values that pass [`Test::HasWord`](crate::Test::HasWord) for this are wanted.
        holding: Option<Text>,
    },
    /// The least and the greatest value, as [`Tally::Range`].
    Range(Attribute),
    /// For each condition, the rows that meet it too, as [`Tally::Rows`].
    Cases(Vec<Condition>),
    /// The rows below the first edge, and then those from each edge up to the next, as [`Tally::Rows`].
    #[non_exhaustive]
    Buckets {
        /// Whose values.
        attribute: Attribute,
        /// In rising order. There is one bucket more.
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

    /// What it measures, if that is one attribute.
    pub fn attribute(&self) -> Option<&Attribute> {
        match self {
            Self::Values { attribute, .. }
            | Self::Range(attribute)
            | Self::Buckets { attribute, .. } => Some(attribute),
            Self::Total { .. } | Self::Cases(_) => None,
        }
    }

    /// The answer where there are no rows.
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
    /// Each value once, with its rows, in any order.
    Values(Vec<(Value, u64)>),
    /// Both are `None` if no row has a value.
    Range(Bounds<Value>),
}

impl Tally {
    pub(super) fn answers(&self, measure: &Measure) -> bool {
        match (self, measure.empty_tally()) {
            (Self::Rows(numbers), Self::Rows(zeros)) => numbers.len() == zeros.len(),
            (_, empty) => std::mem::discriminant(self) == std::mem::discriminant(&empty),
        }
    }

    /// Floats near zero, or two spellings of a date, can be read as one value.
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
