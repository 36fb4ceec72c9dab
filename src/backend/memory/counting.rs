//! The answers to a plan's counts.

use std::cmp::Reverse;

use super::columns::{Column, Selection, Set, Units};
use super::matching::Run;
use crate::backend::plan::{CountPlan, Measure, Tally, Task};
use crate::error::FilterError;
use crate::value::Bounds;

impl<T> Run<'_, '_, T> {
    pub(super) fn tallies(&mut self, plan: &CountPlan) -> Result<Vec<Tally>, FilterError> {
        plan.tasks
            .iter()
            .map(|task| self.tally(plan, task))
            .collect()
    }

    fn tally(&mut self, plan: &CountPlan, count: &Task) -> Result<Tally, FilterError> {
        self.stop_if_cancelled()?;
        let rows = self.counted_rows(plan, &count.rows)?;
        let attribute = match &count.measure {
            Measure::Total { .. } => return Ok(Tally::Rows(vec![rows.count() as u64])),
            Measure::Cases(cases) => {
                let each = cases.iter().map(|case| {
                    self.meeting(case, None, rows.bits())
                        .map(|rows| rows.count_ones(..) as u64)
                });
                return each.collect::<Result<_, _>>().map(Tally::Rows);
            }
            Measure::Values { attribute, .. }
            | Measure::Range(attribute)
            | Measure::Buckets { attribute, .. } => attribute,
        };
        let column = self.columns.checked(attribute, || rows.bits())?;
        let units = self.columns.units_of(attribute);
        let among = self.units_within(attribute, &rows, count.items.as_ref())?;
        let dictionary = &column.dictionary;
        let is_by_row = matches!(units, Units::Rows(_));
        Ok(match &count.measure {
            Measure::Values {
                ticked,
                limit,
                holding,
                ..
            } => {
                let counts = if is_by_row {
                    column.counts(&among)
                } else {
                    count_rows(column, units, &among, column.totals.len(), |code| code)
                };
                let wanted = holding.as_deref().map(|text| dictionary.holding(text));
                let listed = dictionary
                    .codes()
                    .filter(|code| counts[*code as usize] > 0 && !dictionary.is_blank(*code));
                let mut codes: Vec<_> = listed
                    .filter(|code| wanted.as_ref().is_none_or(|wanted| wanted[*code as usize]))
                    .collect();
                let most = limit.saturating_add(ticked.len());
                if codes.len() > most {
                    codes.select_nth_unstable_by_key(most, |code| {
                        (Reverse(counts[*code as usize]), *code)
                    });
                    codes.truncate(most);
                }
                codes.extend(ticked.iter().flat_map(|value| dictionary.find(value)));
                codes.sort_unstable();
                codes.dedup();
                Tally::Values(
                    codes
                        .into_iter()
                        .map(|code| (dictionary.value(code), counts[code as usize].into()))
                        .collect(),
                )
            }
            Measure::Buckets { edges, .. } => {
                let starts: Vec<_> = edges
                    .iter()
                    .map(|edge| dictionary.find(edge).start)
                    .collect();
                let bucket = |code: u32| starts.partition_point(|start| *start <= code);
                let mut numbers = vec![0; edges.len() + 1];
                if is_by_row && column.is_single_valued {
                    let counts = column.counts(&among);
                    let ends = [1]
                        .into_iter()
                        .chain(starts.iter().copied())
                        .zip(starts.iter().copied().chain([dictionary.codes().end]));
                    for (number, (start, end)) in numbers.iter_mut().zip(ends) {
                        *number = counts[start as usize..end as usize]
                            .iter()
                            .copied()
                            .map(u64::from)
                            .sum();
                    }
                } else {
                    let counts = count_rows(column, units, &among, numbers.len(), |code| {
                        bucket(code) as u32
                    });
                    numbers = counts.into_iter().map(u64::from).collect();
                }
                Tally::Rows(numbers)
            }
            _ => {
                let (least, greatest) = ends(column, &among);
                Tally::Range(Bounds {
                    min: least.map(|code| dictionary.value(code)),
                    max: greatest.map(|code| dictionary.value(code)),
                })
            }
        })
    }
}

fn ends(column: &Column, among: &Set) -> (Option<u32>, Option<u32>) {
    // Subtracting one wraps the code for no value to the maximum, so neither end needs a branch.
    let widened = |(mut least, mut greatest): (u32, u32), among: &Set| {
        column.each(among, |_, code| {
            (least, greatest) = (least.min(code.wrapping_sub(1)), greatest.max(code))
        });
        (least, greatest)
    };
    let none = (u32::MAX, 0);
    let last = column.dictionary.last_code();
    let (least, greatest) = if among.count() == among.len() {
        (0, last)
    } else if let Some((least, greatest @ 1..)) =
        among.sample().map(|sample| widened(none, &sample))
    {
        let beyond = Selection::Ranges(vec![1..least + 1, greatest + 1..last + 1]);
        widened((least, greatest), &column.having(beyond, among).into())
    } else {
        widened(none, among)
    };
    if greatest == 0 {
        (None, None)
    } else {
        (Some(least + 1), Some(greatest))
    }
}

/// Counts the rows in each group of codes. A row with several codes of one group counts once.
fn count_rows(
    column: &Column,
    units: Units<'_>,
    among: &Set,
    groups: usize,
    group: impl Fn(u32) -> u32,
) -> Vec<u32> {
    let mut counts = vec![0; groups];
    let mut last_row = vec![u32::MAX; groups];
    let mut add = |row: u32, group: u32| {
        counts[group as usize] +=
            u32::from(std::mem::replace(&mut last_row[group as usize], row) != row)
    };
    let mut pairs = Vec::new();
    column.each(among, |unit, code| match (units.row(unit) as u32, code) {
        (_, 0) => {}
        (row, code) if column.is_single_valued => add(row, group(code)),
        (row, code) => pairs.push((row, group(code))),
    });
    // Each layer is in the order of the rows, and this sort merges such runs.
    pairs.sort_by_key(|(row, _)| *row);
    pairs.into_iter().for_each(|(row, group)| add(row, group));
    counts
}
