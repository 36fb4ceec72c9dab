//! The rows of a page. They are narrowed down by counting, and only the few that are left are sorted.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use serde::Serialize;

use super::columns::Set;
use super::matching::Run;
use super::ranks::{Ranks, Travel, key_of};
use crate::backend::plan::RowPlan;
use crate::condition::Direction;
use crate::error::FilterError;
use crate::state::Place;
use crate::value::Value;
use crate::value::texts::first_not;

/// How many bits of a sort rank one pass counts by. That many counters fit the fastest cache.
const DIGIT_BITS: u32 = 12;
/// Up to this many rows before the page are sorted with it.
const MAX_SORTED_OFFSET: usize = 2048;

impl<'a, T: Serialize> Run<'a, '_, T> {
    /// The position of each row of the page, with its cursor position.
    pub(super) fn page(
        &mut self,
        plan: &RowPlan,
    ) -> Result<Vec<(usize, Option<Place>)>, FilterError> {
        let mut rows = self.rows(&plan.rows)?;
        if let Some(place) = &plan.past_by_rank() {
            rows = Arc::new(self.past(plan, place, rows)?.into());
        }
        let size = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        let mut offset = size(plan.offset);
        if let Some(limit) = plan.limit {
            rows = self.first(plan, rows, offset.saturating_add(size(limit)))?;
        }
        if offset > MAX_SORTED_OFFSET {
            let mut rest = rows.bits();
            rest.difference_with(&*self.first(plan, rows, std::mem::take(&mut offset))?);
            rows = Arc::new(rest.into());
        }

        let steps = if plan.wants_places {
            plan.order.len() + self.filters.schema().key.len()
        } else {
            self.steps(plan)
        };
        let steps = (0..steps)
            .map(|step| self.step(plan, step, &rows))
            .collect::<Result<Vec<_>, _>>()?;
        let mut listed = rows.members();
        if plan.is_backward {
            listed.reverse();
        }
        for (ranks, travel) in steps.iter().rev() {
            listed.sort_by_key(|row| travel.place(ranks.codes.get(*row)));
        }
        let place = |row: usize| {
            let mut place: Place = steps.iter().map(|(ranks, _)| ranks.value(row)).collect();
            // Rows with no key keep their own order.
            place.extend(
                place
                    .last()
                    .is_some_and(Option::is_none)
                    .then_some(Some(Value::Integer(row as i64))),
            );
            plan.place_by_value(place)
        };
        Ok(listed
            .into_iter()
            .skip(offset)
            .map(|row| (row, plan.wants_places.then(|| place(row))))
            .collect())
    }

    /// How many sort steps are needed before the rows' stored order breaks the remaining ties.
    fn steps(&self, plan: &RowPlan) -> usize {
        plan.order.len()
            + if self.is_by_key {
                0
            } else {
                self.filters.schema().key.len()
            }
    }

    /// The ranks for one sort step. The columns of the key follow the plan's own steps.
    fn step(
        &mut self,
        plan: &RowPlan,
        step: usize,
        rows: &Arc<Set>,
    ) -> Result<(Ranks<'a>, Travel), FilterError> {
        let (ranks, direction) = match plan.order.get(step) {
            Some(step) => (self.ranks(step, rows)?, step.by.direction()),
            None => (
                self.key_ranks(&self.filters.schema().key[step - plan.order.len()], rows)?,
                Direction::Ascending,
            ),
        };
        let travel = ranks.travel(direction, plan.is_backward);
        Ok((ranks, travel))
    }

    /// The first `wanted` of the rows.
    fn first(
        &mut self,
        plan: &RowPlan,
        mut ties: Arc<Set>,
        mut wanted: usize,
    ) -> Result<Arc<Set>, FilterError> {
        if ties.count() <= wanted {
            return Ok(ties);
        }
        let mut chosen = FixedBitSet::with_capacity(ties.len());
        for step in 0..self.steps(plan) {
            if ties.count() <= wanted {
                break;
            }
            let (ranks, travel) = self.step(plan, step, &ties)?;
            ties = ranks.leading(&ties, travel, wanted).map_or(ties, Arc::new);
            if let Some(listed) = ties
                .listed()
                .filter(|listed| listed.len() > wanted && wanted > 0)
            {
                let (before, tied) =
                    split_at_rank(listed, |row| travel.place(ranks.codes.get(row)), wanted);
                wanted -= before.len();
                chosen.extend(before);
                ties = Arc::new(Set::of_listed(ties.len(), tied));
                continue;
            }
            let mut shift = u32::BITS - travel.end.leading_zeros();
            while shift > 0 && ties.count() > wanted {
                shift = shift.saturating_sub(DIGIT_BITS);
                let digit = move |code| (travel.place(code) >> shift) % (1 << DIGIT_BITS);
                let mut counts = [0_u32; 1 << DIGIT_BITS];
                ranks
                    .codes
                    .each(&ties, |_, code| counts[digit(code) as usize] += 1);
                let mut last = 0;
                while (counts[last as usize] as usize) < wanted {
                    (wanted, last) = (wanted - counts[last as usize] as usize, last + 1);
                }
                let mut kept = FixedBitSet::with_capacity(ties.len());
                ranks
                    .codes
                    .mark(&ties, &mut kept, |code| digit(code) <= last);
                let kept = Set::from(kept);
                ranks
                    .codes
                    .mark(&kept, &mut chosen, |code| digit(code) < last);
                let mut tied = FixedBitSet::with_capacity(ties.len());
                ranks
                    .codes
                    .mark(&kept, &mut tied, |code| digit(code) == last);
                ties = Arc::new(tied.into());
            }
        }
        match plan.is_backward {
            _ if ties.count() <= wanted => chosen.union_with(&ties),
            true => chosen.extend(ties.ones().rev().take(wanted)),
            false => chosen.extend(ties.ones().take(wanted)),
        }
        Ok(Arc::new(chosen.into()))
    }

    /// The rows that lie past a cursor position.
    fn past(
        &mut self,
        plan: &RowPlan,
        place: &Place,
        mut ties: Arc<Set>,
    ) -> Result<FixedBitSet, FilterError> {
        let key = &self.filters.schema().key;
        let rows = ties.len();
        let (own_key, position) = place[plan.order.len()..]
            .split_at_checked(key.len())
            .ok_or_else(|| plan.bad_cursor())?;
        let mut past = FixedBitSet::with_capacity(rows);
        for (step, value) in place.iter().enumerate().take(self.steps(plan)) {
            let (ranks, travel) = self.step(plan, step, &ties)?;
            let ((equal, next), mut still_tied) = (
                ranks.around(value.as_ref(), travel),
                FixedBitSet::with_capacity(rows),
            );
            ranks
                .codes
                .mark(&ties, &mut past, |code| travel.place(code) >= next);
            ranks.codes.mark(&ties, &mut still_tied, |code| {
                Some(travel.place(code)) == equal
            });
            ties = Arc::new(still_tied.into());
        }

        // Of the rows that are still tied, this range is exactly at the cursor position.
        let mut same = 0..rows as u32;
        if self.is_by_key {
            let order = |row: u32| {
                let values = key
                    .iter()
                    .map(|column| key_of((self.row)(row as usize), column).unwrap_or_default());
                values
                    .map(missing_last)
                    .cmp(own_key.iter().cloned().map(missing_last))
            };
            same = first_not(same.clone(), |row| order(row).is_lt())..first_not(same, |row| {
                order(row).is_le()
            });
        }
        if let [Some(Value::Integer(position))] = position {
            let within = |row: i64| row.clamp(same.start.into(), same.end.into()) as u32;
            same = within(*position)..within(position.saturating_add(1));
        }
        let mut ties = ties.bits();
        ties.remove_range(if plan.is_backward {
            same.start as usize..rows
        } else {
            0..same.end as usize
        });
        past.union_with(&ties);
        Ok(past)
    }
}

/// The rows that come before the `wanted`th, and those that tie with it. Among few rows this beats counting.
fn split_at_rank(
    rows: &[u32],
    place: impl Fn(usize) -> u32,
    wanted: usize,
) -> (Vec<usize>, Vec<u32>) {
    let places: Vec<_> = rows.iter().map(|row| place(*row as usize)).collect();
    let last = *places.clone().select_nth_unstable(wanted - 1).1;
    let placed = || rows.iter().zip(&places);
    let before = placed()
        .filter(|(_, place)| **place < last)
        .map(|(row, _)| *row as usize);
    let tied = placed()
        .filter(|(_, place)| **place == last)
        .map(|(row, _)| *row);
    (before.collect(), tied.collect())
}

pub(super) fn missing_last(value: Option<Value>) -> (bool, Option<Value>) {
    (value.is_none(), value)
}
