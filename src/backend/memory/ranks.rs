//! What rows sort by, as a small number for each.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use serde::Serialize;

use super::columns::{Codes, Set, Units, reach};
use super::matching::Run;
use super::relevance::MAX_SCORE;
use crate::backend::code::CodeKind;
use crate::backend::plan::{Ranking, SortStep};
use crate::condition::{Attribute, Condition, Direction, Order};
use crate::error::FilterError;
use crate::value::texts::first_not;
use crate::value::{Input, Value, ValueType};

pub(super) struct Ranks<'a> {
    /// Each row's code. Codes are ordered as their values are.
    pub codes: Cow<'a, Codes>,
    last: u32,
    /// Maps a code to its value. Gives `None` for the code 0, if that stands for no value.
    value: Box<dyn Fn(u32) -> Option<Value> + 'a>,
}

/// Maps a code to its sort position in the paging direction, from 0 to `end`.
#[derive(Clone, Copy)]
pub(super) struct Travel {
    pub end: u32,
    /// What the code 0 counts as.
    zero: u32,
    is_reversed: bool,
}

impl Travel {
    #[inline(always)]
    pub(super) fn place(self, code: u32) -> u32 {
        let code = if code == 0 { self.zero } else { code };
        if self.is_reversed {
            self.end - code
        } else {
            code
        }
    }

    /// The codes up to `last` whose sort position is at most `bound`.
    fn codes_up_to(self, bound: u32, last: u32) -> [Range<u32>; 2] {
        let values = if self.is_reversed {
            (self.end - bound).max(1)..last + 1
        } else {
            1..bound.min(last) + 1
        };
        [0..u32::from(self.place(0) <= bound), values]
    }
}

impl<'a> Ranks<'a> {
    /// Ranks computed values, which no column has.
    fn of_values(
        rows: &Set,
        mut value: impl FnMut(usize) -> Result<Option<Value>, FilterError>,
    ) -> Result<Self, FilterError> {
        let mut pairs = Vec::new();
        for row in rows.members() {
            pairs.extend(value(row)?.map(|value| (value, row)));
        }
        pairs.sort();
        let mut codes = Codes::zeroed(rows.len(), pairs.len() as u32);
        let mut values = Vec::new();
        for equal in pairs.chunk_by(|a, b| a.0 == b.0) {
            values.push(equal[0].0.clone());
            equal
                .iter()
                .for_each(|(_, row)| codes.set(*row, values.len() as u32));
        }
        Ok(Self {
            codes: Cow::Owned(codes),
            last: values.len() as u32,
            value: Box::new(move |code| values.get(code.checked_sub(1)? as usize).cloned()),
        })
    }

    fn of_scores(scores: Codes, best: u32) -> Self {
        Self {
            codes: Cow::Owned(scores),
            last: best,
            value: Box::new(|score| Some(Value::Integer(score.into()))),
        }
    }

    pub(super) fn value(&self, row: usize) -> Option<Value> {
        (self.value)(self.codes.get(row))
    }

    /// Missing values come last in both directions.
    pub(super) fn travel(&self, direction: Direction, is_backward: bool) -> Travel {
        let end = self.last + 2;
        let is_descending = direction == Direction::Descending;
        Travel {
            end,
            zero: if is_descending || (self.value)(0).is_some() {
                0
            } else {
                end
            },
            is_reversed: is_descending != is_backward,
        }
    }

    /// The rows that can be among the first `wanted`. A row is ruled out if more than `wanted` rows
    /// of a sample come before it. `None` if there is no sample, or it is too small.
    pub(super) fn leading(&self, rows: &Set, travel: Travel, wanted: usize) -> Option<Set> {
        let mut places = Vec::new();
        self.codes
            .each(&rows.sample()?, |_, code| places.push(travel.place(code)));
        let bound = *(wanted < places.len())
            .then(|| places.select_nth_unstable(wanted))?
            .1;
        let mut found = FixedBitSet::with_capacity(rows.len());
        travel
            .codes_up_to(bound, self.last)
            .iter()
            .for_each(|codes| self.codes.mark_range(rows, &mut found, codes));
        Some(found.into())
    }

    /// The sort position of a value, if a code has that value, and the first position past it.
    pub(super) fn around(&self, value: Option<&Value>, travel: Travel) -> (Option<u32>, u32) {
        let first = u32::from((self.value)(0).is_none());
        let code = value.map_or(0, |value| {
            first_not(first..self.last + 1, |code| {
                (self.value)(code).as_ref() < Some(value)
            })
        });
        let place = travel.place(code);
        let is_equal = code <= self.last && (self.value)(code).as_ref() == value;
        (
            is_equal.then_some(place),
            place + u32::from(is_equal || travel.is_reversed),
        )
    }
}

/// The key need not be a field, so its type is the data's own.
pub(super) fn key_of(row: &impl Serialize, column: &str) -> Result<Option<Value>, FilterError> {
    let member = column.split('.').next().unwrap_or(column);
    let data =
        Input::pick(row, &[member]).map_err(|refusal| FilterError::from_app(refusal.of("")))?;
    Ok(
        match data
            .get(member)
            .and_then(|data| reach(data, column).first().copied())
        {
            Some(Input::Integer(number)) => Some(Value::Integer(*number)),
            other => other.and_then(Input::text).map(Value::Text),
        },
    )
}

impl<'a, T: Serialize> Run<'a, '_, T> {
    pub(super) fn key_ranks(&self, column: &str, rows: &Set) -> Result<Ranks<'a>, FilterError> {
        Ranks::of_values(rows, |row| key_of((self.row)(row), column))
    }

    /// The ranks for a sort step. They are valid only for `rows`.
    pub(super) fn ranks(
        &mut self,
        step: &SortStep,
        rows: &Arc<Set>,
    ) -> Result<Ranks<'a>, FilterError> {
        match &step.by {
            Order::Attribute(attribute, direction) => match &step.ranking {
                Some(ranking) => self.choice_ranks(attribute, step, ranking, rows),
                None => self.attribute_ranks(attribute, *direction, step.items.as_ref(), rows),
            },
            Order::Custom(name, _) => {
                let code = CodeKind::Sort.find(&self.memory.sorts, name)?;
                Ranks::of_values(rows, |row| {
                    self.stop_if_cancelled()?;
                    Ok(code((self.row)(row), self.filters))
                })
            }
            Order::Relevance(search, _) if search.matching.is_some() => {
                let mut scores = Codes::zeroed(rows.len(), MAX_SCORE);
                for (row, score) in self.scores(search, rows)? {
                    scores.set(row, score);
                }
                Ok(Ranks::of_scores(scores, MAX_SCORE))
            }
            Order::Relevance(search, _) => {
                let best = (search.scores().count() * search.attributes.len()) as u32;
                let mut scores = Codes::zeroed(rows.len(), best);
                for word in search.scores() {
                    let mut open = rows.bits();
                    for (condition, points) in word {
                        let found = self.meeting(&condition, None, open.clone())?;
                        found
                            .ones()
                            .for_each(|row| scores.set(row, scores.get(row) + points));
                        open.difference_with(&found);
                    }
                }
                Ok(Ranks::of_scores(scores, best))
            }
        }
    }

    fn choice_ranks(
        &mut self,
        attribute: &Attribute,
        step: &SortStep,
        ranking: &Ranking,
        rows: &Arc<Set>,
    ) -> Result<Ranks<'a>, FilterError> {
        let column = self.columns.checked(attribute, || rows.bits())?;
        let units = self.columns.units_of(attribute);
        let last = ranking.values().len() as u32;
        let mut codes = Codes::zeroed(rows.len(), last);
        let mut rank_of_code = vec![None; column.dictionary.last_code() as usize + 1];
        rank_of_code[0] = Some(0);
        column.each(
            &*self.units_within(attribute, rows, step.items.as_ref())?,
            |unit, code| {
                let look_up = || ranking.rank(&column.dictionary.value(code)).unwrap_or(0);
                let rank = *rank_of_code[code as usize].get_or_insert_with(look_up);
                keep_first(&mut codes, units.row(unit), rank, step.by.direction());
            },
        );
        Ok(Ranks {
            codes: Cow::Owned(codes),
            last,
            value: Box::new(|rank| (rank > 0).then(|| Value::Integer(rank.into()))),
        })
    }

    fn attribute_ranks(
        &mut self,
        attribute: &Attribute,
        direction: Direction,
        items: Option<&Condition>,
        rows: &Arc<Set>,
    ) -> Result<Ranks<'a>, FilterError> {
        let column = self.columns.checked(attribute, || rows.bits())?;
        let units = self.columns.units_of(attribute);
        let order = (attribute.kind == ValueType::Text).then(|| column.text_order(units.len()));
        let last = order.map_or(column.dictionary.last_code(), |order| {
            order.code_of_rank.len() as u32 - 1
        });
        let value = Box::new(move |rank: u32| match order {
            _ if rank == 0 => None,
            Some(order) => Some(column.lowered(order.code_of_rank[rank as usize]).into()),
            None => Some(column.dictionary.value(rank)),
        });
        let prepared = order.map_or(column.only_layer(), |order| order.ranks.as_ref());
        if let (Some(codes), Units::Rows(_), None) = (prepared, units, items) {
            return Ok(Ranks {
                codes: Cow::Borrowed(codes),
                last,
                value,
            });
        }

        let mut codes = Codes::zeroed(rows.len(), last);
        column.each(
            &*self.units_within(attribute, rows, items)?,
            |unit, code| {
                let rank = order.map_or(code, |order| order.rank_of_code[code as usize]);
                keep_first(&mut codes, units.row(unit), rank, direction);
            },
        );
        Ok(Ranks {
            codes: Cow::Owned(codes),
            last,
            value,
        })
    }
}

/// A list sorts by the item that would come first.
#[inline(always)]
fn keep_first(codes: &mut Codes, row: usize, rank: u32, direction: Direction) {
    let known = codes.get(row);
    if rank != 0 && (known == 0 || (rank < known) == (direction == Direction::Ascending)) {
        codes.set(row, rank);
    }
}
