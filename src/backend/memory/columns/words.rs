//! The units that have each word, for a searched column with too many texts to read them all.

use fixedbitset::FixedBitSet;
use memchr::memmem::Finder;

use super::Dictionary;
use crate::value::folding::push_plain;
use crate::value::names::Exact;
use crate::value::texts::Texts;

pub(in crate::backend::memory) struct WordIndex {
    /// Each word once, folded.
    vocabulary: Texts,
    units: Vec<u32>,
    /// The offset in `units` at which each word starts, followed by the end of the last word.
    unit_starts: Vec<usize>,
}

impl WordIndex {
    /// `totals` has the number of units for each code. `each_entry` visits every unit with each of its codes.
    pub(super) fn new(
        dictionary: &Dictionary,
        totals: &[u32],
        each_entry: impl FnOnce(&mut dyn FnMut(usize, u32)),
    ) -> Self {
        let mut vocabulary = Texts::default();
        let mut numbers = Exact::<u32>::default();
        // The words of all texts, and the offset at which each text's words end.
        let mut words = Vec::new();
        let mut ends = vec![0, 0];
        let mut plain = String::new();
        for code in dictionary.codes() {
            plain.clear();
            push_plain(dictionary.text(code).unwrap_or_default(), &mut plain);
            words.extend(plain.split_ascii_whitespace().map(|word| {
                numbers.get(word).unwrap_or_else(|| {
                    let number = vocabulary.len() as u32;
                    numbers.insert(word, number);
                    vocabulary.push(word);
                    number
                })
            }));
            ends.push(words.len());
        }
        let words_of = |code: u32| {
            words[ends[code as usize]..ends[code as usize + 1]]
                .iter()
                .map(|word| *word as usize)
        };

        // Each word's slice is filled backwards, so its offset ends up at the slice's start.
        let mut unit_starts = vec![0; vocabulary.len() + 1];
        for code in dictionary.codes() {
            words_of(code).for_each(|word| unit_starts[word] += totals[code as usize] as usize);
        }
        (1..unit_starts.len()).for_each(|word| unit_starts[word] += unit_starts[word - 1]);
        let mut listed = vec![0; unit_starts[vocabulary.len()]];
        each_entry(&mut |unit, code| {
            for word in words_of(code) {
                unit_starts[word] -= 1;
                listed[unit_starts[word]] = unit as u32;
            }
        });
        vocabulary.shrink();
        Self {
            vocabulary,
            units: listed,
            unit_starts,
        }
    }

    /// The units with a word that holds `part`, which is folded, not empty, and has no white space.
    pub(in crate::backend::memory) fn holding(&self, part: &str, units: usize) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(units);
        self.vocabulary.each_holding(&Finder::new(part), |word| {
            let units = &self.units[self.unit_starts[word]..self.unit_starts[word + 1]];
            units.iter().for_each(|unit| found.insert(*unit as usize));
        });
        found
    }
}
