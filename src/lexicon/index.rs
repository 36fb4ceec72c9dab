//! An inverted index with positions. A unit is whatever has texts: a row, an item or a choice.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::postings::Position;
use super::similar::Shape;
use super::spelling::push_spelling;
use super::{Language, folded, runs};
use crate::value::names::Exact;
use crate::value::texts::Texts;

/// An index of words. It is independent of language, so that configs in several languages can share
/// it.
pub(crate) struct TextIndex {
    /// The spelling of each word, sorted by folded form.
    spellings: Texts,
    pub(super) folded: Texts,
    pub(super) shapes: Vec<Shape>,
    /// How many parts each word has.
    pub(super) part_counts: Vec<u8>,
    /// Where each word's occurrences start in `units` and `positions`, and where the last word's end.
    starts: Vec<usize>,
    units: Vec<u32>,
    positions: Vec<Position>,
    /// How many parts each unit has.
    lengths: Vec<u16>,
    average_length: f32,
    stems: Mutex<Vec<(Language, Arc<Stems>)>>,
}

/// Sorted stems, each with a word that has it.
pub(super) struct Stems {
    pub texts: Texts,
    pub words: Vec<u32>,
}

#[derive(Default)]
struct Builder {
    numbers: Exact<u32>,
    spellings: Texts,
    part_counts: Vec<u8>,
    /// A word's number, its unit and its position.
    occurrences: Vec<(u32, u32, Position)>,
    spelling: String,
}

impl Builder {
    /// Returns the number of the part after the text's last.
    fn add_text(&mut self, unit: u32, text: &str, mut next_part: u32) -> u32 {
        for run in runs(text) {
            if run.is_joined() {
                let position = Position::new(next_part, false);
                self.add_word(
                    &text[run.bytes.clone()],
                    run.parts.len() as u8,
                    unit,
                    position,
                );
            }
            for (index, part) in run.parts.iter().enumerate() {
                let position = Position::new(next_part, run.is_fragment(index));
                self.add_word(&text[part.clone()], 1, unit, position);
                next_part += 1;
            }
        }
        next_part
    }

    #[inline]
    fn add_word(&mut self, word: &str, part_count: u8, unit: u32, position: Position) {
        self.spelling.clear();
        push_spelling(word, &mut self.spelling);
        let number = self.numbers.get(&self.spelling).unwrap_or_else(|| {
            let number = self.spellings.len() as u32;
            self.numbers.insert(&self.spelling, number);
            self.spellings.push(&self.spelling);
            self.part_counts.push(part_count);
            number
        });
        self.occurrences.push((number, unit, position));
    }
}

impl TextIndex {
    /// The texts must come in the order of their units.
    pub(crate) fn new<'a>(
        unit_count: usize,
        texts: impl IntoIterator<Item = (u32, &'a str)>,
    ) -> Self {
        let mut builder = Builder::default();
        let mut lengths = vec![0_u16; unit_count];
        let mut last_unit = None;
        let mut next_part = 0;
        for (unit, text) in texts {
            // The gap keeps a phrase from running from one text into the next.
            let first = if last_unit == Some(unit) {
                next_part + 2
            } else {
                0
            };
            next_part = builder.add_text(unit, text, first);
            let length = &mut lengths[unit as usize];
            *length = length.saturating_add(u16::try_from(next_part - first).unwrap_or(u16::MAX));
            last_unit = Some(unit);
        }

        let spelling = |number: usize| builder.spellings.get(number);
        let numbers = 0..builder.spellings.len();
        let mut sorted: Vec<_> = numbers
            .map(|number| (folded(spelling(number)), spelling(number), number))
            .collect();
        sorted.sort_unstable();
        let filled = lengths.iter().filter(|length| **length > 0).count();
        let total_length: u64 = lengths.iter().copied().map(u64::from).sum();
        let mut index = Self {
            spellings: sorted.iter().map(|(_, spelling, _)| spelling).collect(),
            folded: sorted.iter().map(|(folded, ..)| folded).collect(),
            shapes: sorted
                .iter()
                .map(|(folded, ..)| Shape::of(folded))
                .collect(),
            part_counts: sorted
                .iter()
                .map(|(.., number)| builder.part_counts[*number])
                .collect(),
            starts: vec![0],
            units: vec![0; builder.occurrences.len()],
            positions: vec![Position::default(); builder.occurrences.len()],
            lengths,
            average_length: total_length as f32 / filled.max(1) as f32,
            stems: Mutex::default(),
        };

        // A counting sort. For each word, `next` first holds its count, and then the slot of its
        // next occurrence.
        let mut next = vec![0; sorted.len()];
        for (number, ..) in &builder.occurrences {
            next[*number as usize] += 1;
        }
        let mut end = 0;
        for (.., number) in &sorted {
            end += std::mem::replace(&mut next[*number], end);
            index.starts.push(end);
        }
        for (number, unit, position) in builder.occurrences {
            let at = &mut next[number as usize];
            index.units[*at] = unit;
            index.positions[*at] = position;
            *at += 1;
        }
        index
    }

    /// Makes the language's stems now, so that no request waits for them.
    pub(crate) fn prepare(&self, language: Language) {
        self.stems(language);
    }

    pub(super) fn stems(&self, language: Language) -> Arc<Stems> {
        let mut known = self.stems.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, stems)) = known.iter().find(|(other, _)| *other == language) {
            return stems.clone();
        }
        let mut pairs = Vec::with_capacity(self.spellings.len());
        for word in 0..self.spellings.len() {
            let stems = language.stems(self.spelling(word));
            pairs.extend(stems.into_iter().map(|stem| (stem, word as u32)));
        }
        pairs.sort_unstable();
        let stems = Arc::new(Stems {
            texts: pairs.iter().map(|(stem, _)| stem).collect(),
            words: pairs.iter().map(|(_, word)| *word).collect(),
        });
        known.push((language, stems.clone()));
        stems
    }

    pub(super) fn spelling(&self, word: usize) -> &str {
        self.spellings.get(word)
    }

    fn occurrences(&self, word: usize) -> Range<usize> {
        self.starts[word]..self.starts[word + 1]
    }

    /// The unit of each occurrence, in rising order.
    pub(super) fn units(&self, word: usize) -> &[u32] {
        &self.units[self.occurrences(word)]
    }

    pub(super) fn positions(&self, word: usize) -> &[Position] {
        &self.positions[self.occurrences(word)]
    }

    /// The unit's length, as a ratio to the average.
    #[inline]
    pub(crate) fn relative_length(&self, unit: u32) -> f32 {
        f32::from(self.lengths[unit as usize]) / self.average_length
    }
}
