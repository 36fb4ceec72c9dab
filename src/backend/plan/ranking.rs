//! The order of a lookup's values, which is that of its choices.

use std::sync::Arc;

use super::RowPlan;
use crate::schema::{Choices, FieldDef};
use crate::state::Place;
use crate::value::{Value, ValueType};

/// The order of a field's values. Their ranks count from 1, and a value that has none sorts as a missing one.
///
/// A cursor holds the value and not its rank, so that it stays right when choices are added. Convert with
/// [`RowPlan::past_by_rank`] and [`RowPlan::place_by_value`].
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

    fn value(&self, rank: &Value) -> Option<Value> {
        let Value::Integer(rank) = rank else {
            return None;
        };
        let position = usize::try_from(*rank).ok()?.checked_sub(1)?;
        Some(self.0.list.get(position)?.value.clone())
    }
}

impl RowPlan {
    /// [`past`](Self::past), with a rank in place of each value whose step has a ranking.
    pub fn past_by_rank(&self) -> Option<Place> {
        let rank =
            |ranking: &Ranking, value: &Value| Some(Value::Integer(ranking.rank(value)?.into()));
        Some(self.convert(self.past.clone()?, rank))
    }

    /// A row's place that has ranks, as a cursor must have it.
    pub fn place_by_value(&self, place: Place) -> Place {
        self.convert(place, Ranking::value)
    }

    fn convert(
        &self,
        mut place: Place,
        convert: impl Fn(&Ranking, &Value) -> Option<Value>,
    ) -> Place {
        for (step, cell) in self.order.iter().zip(&mut place) {
            if let Some(ranking) = &step.ranking {
                *cell = cell.as_ref().and_then(|value| convert(ranking, value));
            }
        }
        place
    }

    /// False if the cursor has a value that is no longer a choice, and so has no place in the order.
    pub(super) fn is_cursor_ranked(&self) -> bool {
        let mut cells = self.order.iter().zip(self.past.iter().flatten());
        cells.all(|(step, cell)| match (&step.ranking, cell) {
            (Some(ranking), Some(value)) => ranking.rank(value).is_some(),
            _ => true,
        })
    }
}
