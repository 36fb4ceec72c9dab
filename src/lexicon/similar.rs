//! The words of an index that a visitor may have meant.

use super::{Among, TextIndex};

/// How a word may differ from what was typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Similarity {
    /// The word starts with the typed text.
    Completion,
    /// The word is within this many edits. An edit adds, removes or changes a letter, or swaps two
    /// adjacent letters.
    Edits(usize),
}

/// A word's length and the set of its letters, which rule out most words without a look at them.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    letters: u32,
    length: u32,
}

impl Shape {
    pub(super) fn of(word: &str) -> Self {
        Self {
            letters: word
                .chars()
                .fold(0, |set, c| set | 1 << (u32::from(c) % 32)),
            length: word.chars().count() as u32,
        }
    }

    fn may_be_within(self, other: Self, edits: u32) -> bool {
        self.length.abs_diff(other.length) <= edits
            && (self.letters & !other.letters).count_ones() <= edits
            && (other.letters & !self.letters).count_ones() <= edits
    }
}

impl TextIndex {
    /// The spellings that are similar to a folded text, each with the number of wanted units that have it.
    pub(crate) fn similar(
        &self,
        text: &str,
        similarity: Similarity,
        among: Among<'_>,
    ) -> Vec<(&str, u64)> {
        let words: Vec<usize> = match similarity {
            Similarity::Completion => self.folded.starting_with(text).collect(),
            Similarity::Edits(edits) => {
                let shape = Shape::of(text);
                let is_near = |word: &usize| {
                    self.shapes[*word].may_be_within(shape, edits as u32)
                        && strsim::osa_distance(text, self.folded.get(*word)) <= edits
                };
                (0..self.shapes.len()).filter(is_near).collect()
            }
        };
        let counted = words.into_iter().map(|word| {
            let units = self.units(word);
            let mut count = 0;
            among.each_in(units, |at| {
                count += u64::from(at == 0 || units[at - 1] != units[at])
            });
            (self.spelling(word), count)
        });
        counted.filter(|(_, count)| *count > 0).collect()
    }
}

/// How unlikely it is that someone who meant one folded word typed the other. An ordinary edit costs 1.
pub(crate) fn typing_cost(typed: &str, meant: &str) -> f32 {
    /// For the commonest mistakes: a swap, a doubled or undoubled letter, and one vowel for another.
    const COMMON_EDIT: f32 = 0.7;
    const MISSED_LETTER: f32 = 0.85;
    const WRONG_START: f32 = 0.4;

    let typed: Vec<_> = typed.chars().collect();
    let meant: Vec<_> = meant.chars().collect();
    let is_doubled = |word: &[char], end: usize| end > 1 && word[end - 1] == word[end - 2];
    let is_vowel = |c: char| "aeiouy".contains(c);
    // The cost of typing each prefix of `typed` for each prefix of `meant`.
    let mut costs = vec![vec![0.0_f32; meant.len() + 1]; typed.len() + 1];
    for row in 0..=typed.len() {
        for column in 0..=meant.len() {
            if row == 0 || column == 0 {
                costs[row][column] = (row + column) as f32;
                continue;
            }
            let changed = match (typed[row - 1], meant[column - 1]) {
                (a, b) if a == b => 0.0,
                (a, b) if is_vowel(a) && is_vowel(b) => COMMON_EDIT,
                _ => 1.0,
            };
            let added = if is_doubled(&typed, row) {
                COMMON_EDIT
            } else {
                1.0
            };
            let missed = if is_doubled(&meant, column) {
                COMMON_EDIT
            } else {
                MISSED_LETTER
            };
            let mut least = (costs[row - 1][column - 1] + changed)
                .min(costs[row - 1][column] + added)
                .min(costs[row][column - 1] + missed);
            if row > 1
                && column > 1
                && typed[row - 2..row] == [meant[column - 1], meant[column - 2]]
            {
                least = least.min(costs[row - 2][column - 2] + COMMON_EDIT);
            }
            costs[row][column] = least;
        }
    }
    let start = if typed.first() == meant.first() {
        0.0
    } else {
        WRONG_START
    };
    costs[typed.len()][meant.len()] + start
}
