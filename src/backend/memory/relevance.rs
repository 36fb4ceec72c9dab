//! Scores rows by BM25F: a term's occurrences are weighted by their field and form, and added up before they saturate.

use std::sync::Arc;

use super::columns::{Set, Units};
use super::matching::Run;
use crate::condition::{Role, Search, Term};
use crate::error::FilterError;
use crate::lexicon::{Hit, TextIndex, rarity};

/// BM25's `k1` and `b`.
const SATURATION: f32 = 1.2;
const LENGTH_EFFECT: f32 = 0.5;
/// The first field weighs 1, and the field with index n weighs 1 / (1 + n times this).
const FIELD_DECAY: f32 = 5.0;
/// The bonus for two adjacent terms, as a share of the commoner term's best score.
const ADJACENCY: f32 = 0.3;

/// The best score. All are whole numbers, so that a cursor holds them exactly.
pub(super) const MAX_SCORE: u32 = u16::MAX as u32;

fn field_weight(index: usize) -> f32 {
    1.0 / (1.0 + FIELD_DECAY * index as f32)
}

/// A number for each of some rows.
struct ByRow<'a> {
    rows: &'a [usize],
    numbers: Vec<f32>,
}

impl<'a> ByRow<'a> {
    fn zeros(rows: &'a [usize]) -> Self {
        Self {
            rows,
            numbers: vec![0.0; rows.len()],
        }
    }

    /// Merges in `numbers`, whose rows must be ascending and among `self.rows`.
    #[inline]
    fn combine(
        &mut self,
        numbers: impl Iterator<Item = (usize, f32)>,
        with: impl Fn(f32, f32) -> f32,
    ) {
        let mut at = 0;
        for (row, number) in numbers {
            while self.rows[at] < row {
                at += 1;
            }
            self.numbers[at] = with(self.numbers[at], number);
        }
    }
}

impl<T> Run<'_, '_, T> {
    /// Each row with its score. A score depends on the row and on statistics of all rows, not on
    /// which rows are asked for.
    pub(super) fn scores(
        &mut self,
        search: &Search,
        rows: &Arc<Set>,
    ) -> Result<Vec<(usize, u32)>, FilterError> {
        let members = rows.members();
        let mut scores = vec![0.0; members.len()];
        let mut best_score = 0.0;
        let mut previous_hits = vec![Vec::new(); search.attributes.len()];
        let mut previous_rarity = 0.0_f32;
        let is_left_out =
            |term: &Term| search.is_partial() && term.role == Role::Plain && term.weight == 0;
        for term in search.wanted_terms().filter(|term| !is_left_out(term)) {
            let mut frequencies = ByRow::zeros(&members);
            let mut adjacencies = ByRow::zeros(&members);
            for (index, attribute) in search.attributes.iter().enumerate() {
                self.stop_if_cancelled()?;
                let weight = field_weight(index);
                if let Some(place) = &term.places[index] {
                    let having = self.meeting(place, None, rows.bits())?;
                    frequencies.combine(having.ones().map(|row| (row, weight)), |a, b| a + b);
                    continue;
                }
                let text_index = self.columns.text_index(attribute)?;
                let units = self.columns.units_of(attribute);
                let searched = self.searched_units(search, index, rows)?;
                let hits = term
                    .find_in(text_index, search.language())
                    .hits(searched.as_among());
                frequencies.combine(frequencies_of(&hits, text_index, units), |a, b| {
                    a + weight * b
                });
                let adjacent = following(&previous_hits[index], &hits);
                adjacencies.combine(
                    adjacent.map(|unit| (units.row(unit as usize), weight)),
                    f32::max,
                );
                previous_hits[index] = hits;
            }
            let having = self.rows_with(search, term)?.count();
            let rarity = if having == 0 {
                0.0
            } else {
                rarity(having as u64, self.columns.rows as u64)
            };
            let for_adjacency = ADJACENCY * rarity.min(previous_rarity);
            for (score, (frequency, adjacency)) in scores
                .iter_mut()
                .zip(frequencies.numbers.iter().zip(adjacencies.numbers))
            {
                *score += rarity * frequency / (SATURATION + frequency) + for_adjacency * adjacency;
            }
            best_score += rarity + for_adjacency;
            previous_rarity = rarity;
        }
        let whole = |score: f32| ((score / best_score * MAX_SCORE as f32) as u32).min(MAX_SCORE);
        Ok(members
            .into_iter()
            .zip(scores.into_iter().map(whole))
            .collect())
    }
}

/// For each unit with hits, its row and their weight, which is less in a long text.
fn frequencies_of(
    hits: &[Hit],
    index: &TextIndex,
    units: Units<'_>,
) -> impl Iterator<Item = (usize, f32)> {
    hits.chunk_by(|a, b| a.unit == b.unit).map(move |own| {
        let unit = own[0].unit;
        let weight: f32 = own.iter().map(|hit| hit.weight).sum();
        let length = 1.0 - LENGTH_EFFECT + LENGTH_EFFECT * index.relative_length(unit);
        (units.row(unit as usize), weight / length)
    })
}

/// The unit of each hit that starts where an earlier one ends. One word may also stand for both, as `wifi` for `wi fi`.
fn following(mut earlier: &[Hit], hits: &[Hit]) -> impl Iterator<Item = u32> {
    let follows = move |hit: &&Hit| {
        let is_behind = |other: &&Hit| (other.unit, other.end) < (hit.unit, hit.start);
        earlier = &earlier[earlier.iter().take_while(is_behind).count()..];
        let nearest = earlier.first().filter(|other| other.unit == hit.unit);
        nearest.is_some_and(|other| other.start <= hit.start)
    };
    hits.iter().filter(follows).map(|hit| hit.unit)
}
