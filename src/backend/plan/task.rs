//! A count as a plan keeps it, without a copy of the request's conditions.

use super::{Count, Measure};
use crate::condition::Condition;
use crate::state::ConditionPart;

/// The rows that a count looks at.
#[derive(Clone)]
pub(crate) enum Rows {
    /// The rows that meet every part of the request's condition.
    All,
    /// The rows that meet every part except the facet's own filter, which is at this index.
    AllBut(usize),
    /// The rows that meet some other condition.
    Meeting(Condition),
}

impl Rows {
    /// The index of the part that is left out.
    pub(crate) fn omitted(&self) -> Option<usize> {
        match self {
            Self::AllBut(index) => Some(*index),
            Self::All | Self::Meeting(_) => None,
        }
    }

    pub(crate) fn condition(&self, parts: &[ConditionPart]) -> Condition {
        if let Self::Meeting(condition) = self {
            return condition.clone();
        }
        let omitted = self.omitted();
        let kept = parts
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != omitted);
        Condition::all(kept.map(|(_, part)| part.condition.clone()))
    }
}

/// A count that refers to the plan's conditions. With n selected facets, [`Count`]s hold n²
/// conditions and tasks hold n, so the memory engine reads tasks.
#[derive(Clone)]
pub(crate) struct Task {
    pub rows: Rows,
    pub items: Option<Condition>,
    pub measure: Measure,
}

impl Task {
    pub(super) fn to_count(&self, parts: &[ConditionPart]) -> Count {
        Count {
            rows: self.rows.condition(parts),
            items: self.items.clone(),
            measure: self.measure.clone(),
        }
    }
}
