//! The order of a lookup's values, which is that of its choices.

use std::sync::Arc;

use crate::schema::{Choices, FieldDef};

use crate::value::{Value, ValueType};

/// The order of a field's values. Ranks count from 1, and a value without a rank sorts as a missing
/// value.
///
/// A cursor holds the value and not its rank, so that it stays right when choices are added. Convert with
/// [`past_by_rank`](super::RowPlan::past_by_rank) and [`place_by_value`](super::RowPlan::place_by_value).
#[derive(Clone, Debug)]
pub struct Ranking(Arc<Choices>);

impl Ranking {
    pub(super) fn of(field: &FieldDef) -> Option<Self> {
        // Folded text is in no choice's spelling, so it sorts as text.
        let lookup = field.lookup.as_ref().filter(|_| !field.form.is_folded)?;
        // Own values that are not text are in the order of their choices already.
        let has_own_order = lookup.has_table() || field.kind == ValueType::Text;
        let choices = field
            .choices
            .as_ref()
            .filter(|choices| has_own_order && !choices.list.is_empty())?;
        Some(Self(choices.clone()))
    }

    /// The values, in the order of their ranks. There is at least one.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &Value> {
        self.0.list.iter().map(|choice| &choice.value)
    }

    /// The value's rank.
    pub fn rank(&self, value: &Value) -> Option<u32> {
        u32::try_from(self.0.position(value)? + 1).ok()
    }

    pub(super) fn value(&self, rank: &Value) -> Option<Value> {
        let Value::Integer(rank) = rank else {
            return None;
        };
        let position = usize::try_from(*rank).ok()?.checked_sub(1)?;
        Some(self.0.list.get(position)?.value.clone())
    }
}
