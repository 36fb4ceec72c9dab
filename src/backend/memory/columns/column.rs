//! The values of one attribute, as codes. A unit is a row, or for a dotted attribute an item inside one.

use std::ops::Range;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::set::common;
use super::words::WordIndex;
use super::{Codes, Dictionary, Set};
use crate::lexicon::TextIndex;
use crate::value::Text;
use crate::value::folding::plain_text;
use crate::value::text::lower;

/// A layer that fewer than one in this many units would fill costs less as a list.
const SPARSE: usize = 8;
/// The most bitmaps per layer, at which they take four bytes per unit.
const MAX_BITMAPS: usize = 32;

pub(in crate::backend::memory) struct Column {
    pub dictionary: Dictionary,
    /// The first code of each unit, then the second, and so on. So a list is filtered and counted as plain columns are.
    pub layers: Vec<Codes>,
    /// The codes that are in no layer, each with its unit.
    pub rest: Vec<(u32, u32)>,
    /// Whether no unit has more than one code.
    pub is_single_valued: bool,
    /// The number of units that have each code.
    pub totals: Vec<u32>,
    /// The rows with data that is not of the type, each with the reason.
    pub bad: Vec<(u32, Text)>,
    /// For each code from 1, the units that have it. Only built for a snapshot's columns with few
    /// codes.
    bitmaps: Vec<FixedBitSet>,
    pub words: Option<WordIndex>,
    pub sorts_without_accents: bool,
    text_order: OnceLock<TextOrder>,
    text_index: OnceLock<TextIndex>,
}

/// The order of a column's text without regard to case, from 1.
pub(in crate::backend::memory) struct TextOrder {
    pub rank_of_code: Vec<u32>,
    pub code_of_rank: Vec<u32>,
    /// The rank of each unit, if the column has one layer and no more.
    pub ranks: Option<Codes>,
}

/// Some of a dictionary's codes.
pub(in crate::backend::memory) enum Selection {
    Ranges(Vec<Range<u32>>),
    Table(Vec<bool>),
}

/// Counts a unit's entries so far. It is branchless, since list lengths are unpredictable.
struct Depth {
    unit: u32,
    earlier: usize,
}

impl Depth {
    const START: Self = Self {
        unit: u32::MAX,
        earlier: 0,
    };

    #[inline(always)]
    fn next(&mut self, unit: u32) -> usize {
        *self = Self {
            unit,
            earlier: std::hint::select_unpredictable(unit == self.unit, self.earlier + 1, 0),
        };
        self.earlier
    }
}

impl Column {
    /// `entries` are pairs of a unit and a number, sorted by unit. `codes` maps each number to its
    /// code, or to 0.
    pub(super) fn new(
        dictionary: Dictionary,
        units: usize,
        mut entries: Vec<(u32, u32)>,
        codes: &[u32],
        bad: Vec<(u32, Text)>,
    ) -> Self {
        let last = dictionary.last_code();
        let mut totals = vec![0; dictionary.codes().end as usize];
        let mut layers = Vec::new();
        let mut rest = Vec::new();
        let mut is_single_valued = true;
        if entries.len() == units && entries.iter().zip(0..).all(|((unit, _), at)| *unit == at) {
            let codes = entries.iter().map(|(_, number)| codes[*number as usize]);
            layers.push(Codes::of(
                codes.inspect(|code| totals[*code as usize] += 1),
                last,
            ));
        } else {
            let mut last_unit = vec![u32::MAX; totals.len()];
            let mut depth = Depth::START;
            let mut filled = Vec::new();
            entries.retain_mut(|(unit, number)| {
                *number = codes[*number as usize];
                if *number == 0
                    || std::mem::replace(&mut last_unit[*number as usize], *unit) == *unit
                {
                    return false;
                }
                totals[*number as usize] += 1;
                match filled.get_mut(depth.next(*unit)) {
                    Some(units) => *units += 1,
                    None => filled.push(1),
                }
                true
            });
            let full = filled
                .iter()
                .take_while(|filled| **filled * SPARSE >= units);
            (layers, is_single_valued) = (
                full.map(|_| Codes::zeroed(units, last)).collect(),
                filled.len() < 2,
            );
            depth = Depth::START;
            for (unit, code) in entries {
                match layers.get_mut(depth.next(unit)) {
                    Some(layer) => layer.set(unit as usize, code),
                    None => rest.push((unit, code)),
                }
            }
            rest.shrink_to_fit();
        }
        let bitmaps = Vec::new();
        let text_order = OnceLock::new();
        Self {
            dictionary,
            layers,
            rest,
            is_single_valued,
            totals,
            bad,
            bitmaps,
            words: None,
            sorts_without_accents: false,
            text_order,
            text_index: OnceLock::new(),
        }
    }

    pub(super) fn index_codes(&mut self) {
        let units = self.layers.first().map_or(0, Codes::len);
        if self.totals.len() - 1 <= MAX_BITMAPS * self.layers.len().min(4) {
            let mut bitmaps = vec![FixedBitSet::with_capacity(units); self.totals.len()];
            self.each(&Set::all(units), |unit, code| {
                bitmaps[code as usize].insert(unit)
            });
            self.bitmaps = bitmaps.split_off(1);
        }
    }

    /// How many of these units have each code. The number for the code 0 means nothing.
    pub(in crate::backend::memory) fn counts(&self, among: &Set) -> Vec<u32> {
        let count = among.count();
        let units = among.len();
        if count == units {
            return self.totals.clone();
        }
        // A word of a bitmap takes about as long as a code does.
        if !self.bitmaps.is_empty()
            && self.bitmaps.len() * among.as_slice().len()
                < self.layers.len() * count.min(units - count)
        {
            let each = self
                .bitmaps
                .iter()
                .map(|bitmap| common(bitmap.as_slice(), among.as_slice()));
            return [0].into_iter().chain(each).collect();
        }
        if count > units / 2 {
            let mut others = among.bits();
            others.toggle_range(..);
            let others = self.counts(&others.into()).into_iter();
            return others
                .zip(&self.totals)
                .map(|(others, all)| all.wrapping_sub(others))
                .collect();
        }
        let mut counts = vec![0_u32; self.totals.len()];
        let slots = counts.as_mut_slice();
        self.each(among, |_, code| {
            slots[code as usize] = slots[code as usize].wrapping_add(1)
        });
        counts
    }

    /// Visits each code of these units. It may visit the code 0 too, which is cheaper than testing
    /// for it.
    #[inline]
    pub(in crate::backend::memory) fn each(&self, among: &Set, mut visit: impl FnMut(usize, u32)) {
        self.layers
            .iter()
            .for_each(|layer| layer.each(among, &mut visit));
        for &(unit, code) in self
            .rest
            .iter()
            .filter(|(unit, _)| among.contains(*unit as usize))
        {
            visit(unit as usize, code);
        }
    }

    /// The units in `among` that have a selected code.
    pub(in crate::backend::memory) fn having(
        &self,
        selection: Selection,
        among: &Set,
    ) -> FixedBitSet {
        /// Each range takes a pass, and a table lookup costs as much as this many passes.
        const MAX_RANGES: usize = 4;
        let mut found = FixedBitSet::with_capacity(among.len());
        match selection {
            Selection::Ranges(ranges) if ranges.len() <= MAX_RANGES && self.bitmaps.is_empty() => {
                for range in &ranges {
                    self.layers
                        .iter()
                        .for_each(|layer| layer.mark_range(among, &mut found, range));
                }
                self.mark_rest(among, &mut found, |code| {
                    ranges.iter().any(|range| range.contains(&code))
                });
            }
            Selection::Ranges(ranges) => {
                let mut table = vec![false; self.totals.len()];
                ranges
                    .into_iter()
                    .flatten()
                    .for_each(|code| table[code as usize] = true);
                return self.having(Selection::Table(table), among);
            }
            Selection::Table(table) if !self.bitmaps.is_empty() => {
                let selected = self
                    .bitmaps
                    .iter()
                    .zip(&table[1..])
                    .filter(|(_, is_selected)| **is_selected);
                selected.for_each(|(bitmap, _)| found.union_with(bitmap));
                found.intersect_with(among);
            }
            Selection::Table(table) if table.contains(&true) => {
                self.layers
                    .iter()
                    .for_each(|layer| layer.mark(among, &mut found, |code| table[code as usize]));
                self.mark_rest(among, &mut found, |code| table[code as usize]);
            }
            Selection::Table(_) => {}
        }
        found
    }

    fn mark_rest(&self, among: &FixedBitSet, found: &mut FixedBitSet, test: impl Fn(u32) -> bool) {
        let passing = self
            .rest
            .iter()
            .filter(|(unit, code)| test(*code) && among.contains(*unit as usize));
        passing.for_each(|(unit, _)| found.insert(*unit as usize));
    }

    /// The one layer, if it has all the codes.
    pub(in crate::backend::memory) fn only_layer(&self) -> Option<&Codes> {
        self.layers.first().filter(|_| self.is_single_valued)
    }

    pub(in crate::backend::memory) fn lowered(&self, code: u32) -> String {
        let text = self.dictionary.text(code).unwrap_or_default();
        if self.sorts_without_accents {
            plain_text(text)
        } else {
            text.chars().map(lower).collect()
        }
    }

    /// The words of its texts, for a search box with `matching`.
    pub(in crate::backend::memory) fn text_index(&self, units: usize) -> &TextIndex {
        self.text_index.get_or_init(|| {
            let mut entries = Vec::new();
            self.each(&Set::all(units), |unit, code| {
                entries.extend((code != 0).then_some((unit as u32, code)))
            });
            entries.sort_by_key(|(unit, _)| *unit);
            let texts = entries
                .into_iter()
                .filter_map(|(unit, code)| Some((unit, self.dictionary.text(code)?)));
            TextIndex::new(units, texts)
        })
    }

    pub(in crate::backend::memory) fn text_order(&self, units: usize) -> &TextOrder {
        self.text_order.get_or_init(|| {
            let mut lowered: Vec<_> = self
                .dictionary
                .codes()
                .map(|code| (self.lowered(code), code))
                .collect();
            lowered.sort();
            let mut rank_of_code = vec![0; self.totals.len()];
            let mut code_of_rank = vec![0];
            for equal in lowered.chunk_by(|a, b| a.0 == b.0) {
                equal
                    .iter()
                    .for_each(|(_, code)| rank_of_code[*code as usize] = code_of_rank.len() as u32);
                code_of_rank.push(equal[0].1);
            }
            code_of_rank.shrink_to_fit();
            let ranks = self.only_layer().map(|layer| {
                let mut ranks = Codes::zeroed(units, code_of_rank.len() as u32);
                (0..units).for_each(|unit| ranks.set(unit, rank_of_code[layer.get(unit) as usize]));
                ranks
            });
            TextOrder {
                rank_of_code,
                code_of_rank,
                ranks,
            }
        })
    }
}
