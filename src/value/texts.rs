//! Many texts in one string, which takes a fraction of the room.

use std::ops::Range;

use memchr::memmem::Finder;

use super::folding::push_plain;

pub(crate) struct Texts {
    all: String,
    /// Where each text starts, and where the last text ends.
    starts: Vec<usize>,
}

impl Default for Texts {
    fn default() -> Self {
        Self {
            all: String::new(),
            starts: vec![0],
        }
    }
}

impl Texts {
    pub(crate) fn push(&mut self, text: &str) {
        self.all.push_str(text);
        self.starts.push(self.all.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> &str {
        &self.all[self.starts[at]..self.starts[at + 1]]
    }

    /// The range of texts that start with `prefix`. The texts must be sorted.
    pub(crate) fn starting_with(&self, prefix: &str) -> Range<usize> {
        self.range_from(prefix, |text| text.starts_with(prefix))
    }

    /// The range of texts that equal `wanted`. The texts must be sorted.
    pub(crate) fn equal_to(&self, wanted: &str) -> Range<usize> {
        self.range_from(wanted, |text| text == wanted)
    }

    fn range_from(&self, least: &str, is_inside: impl Fn(&str) -> bool) -> Range<usize> {
        let text = |at: u32| self.get(at as usize);
        let count = self.len() as u32;
        let start = first_not(0..count, |at| text(at) < least);
        let end = first_not(start..count, |at| is_inside(text(at)));
        start as usize..end as usize
    }

    pub(crate) fn shrink(&mut self) {
        self.all.shrink_to_fit();
        self.starts.shrink_to_fit();
    }

    /// Returns the distinct texts in order, and each original text's position among them, from 1.
    pub(crate) fn sorted(&self) -> (Self, Vec<u32>) {
        // Most comparisons end at the first bytes, and then need no look at the texts, which lie far apart.
        let start = |text: &str| {
            let mut bytes = [0; 16];
            let length = text.len().min(16);
            bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
            let number = u128::from_be_bytes(bytes);
            ((number >> 64) as u64, number as u64)
        };
        let mut order: Vec<_> = (0..self.len())
            .map(|at| (start(self.get(at)), at))
            .collect();
        order.sort_unstable_by_key(|(start, _)| *start);
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0) {
            tied.sort_unstable_by_key(|(_, at)| self.get(*at));
        }
        let mut sorted = Self::default();
        let mut positions = vec![0; self.len()];
        sorted.all.reserve(self.all.len());
        for (_, at) in order {
            if sorted.len() == 0 || sorted.get(sorted.len() - 1) != self.get(at) {
                sorted.push(self.get(at));
            }
            positions[at] = sorted.len() as u32;
        }
        sorted.shrink();
        (sorted, positions)
    }

    /// Visits the position of each text that holds `part`, in one search through them all.
    pub(crate) fn each_holding(&self, part: &Finder<'_>, mut visit: impl FnMut(usize)) {
        let mut text = 0;
        while let Some(at) = part
            .find(&self.all.as_bytes()[self.starts[text]..])
            .filter(|_| text < self.len())
        {
            let at = self.starts[text] + at;
            // Only an empty part can be in an empty text.
            while self.starts[text + 1] <= at && !part.needle().is_empty() {
                text += if self.starts.get(text + 64).is_some_and(|start| *start <= at) {
                    64
                } else {
                    1
                };
            }
            if at + part.needle().len() <= self.starts[text + 1] {
                visit(text);
            }
            text += 1;
        }
    }

    /// Like `each_holding`, but ignores the texts' case and accents.
    pub(crate) fn each_holding_folded(&self, part: &Finder<'_>, mut visit: impl FnMut(usize)) {
        /// This many texts stay in the fastest cache between folding and searching.
        const BLOCK: usize = 256;
        let mut plain = Self::default();
        for first in (0..self.len()).step_by(BLOCK) {
            let end = self.len().min(first + BLOCK);
            let block = &self.all[self.starts[first]..self.starts[end]];
            plain.all.clear();
            plain.starts.truncate(1);
            if block.is_ascii() {
                push_plain(block, &mut plain.all);
                plain.starts.extend(
                    self.starts[first + 1..=end]
                        .iter()
                        .map(|start| start - self.starts[first]),
                );
            } else {
                for at in first..end {
                    push_plain(self.get(at), &mut plain.all);
                    plain.starts.push(plain.all.len());
                }
            }
            plain.each_holding(part, |at| visit(first + at));
        }
    }
}

/// A binary search for the first number that is not `is_before`.
pub(crate) fn first_not(mut range: Range<u32>, mut is_before: impl FnMut(u32) -> bool) -> u32 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        range = if is_before(middle) {
            middle + 1..range.end
        } else {
            range.start..middle
        };
    }
    range.start
}

impl<T: AsRef<str>> FromIterator<T> for Texts {
    fn from_iter<I: IntoIterator<Item = T>>(each: I) -> Self {
        let mut texts = Self::default();
        each.into_iter().for_each(|text| texts.push(text.as_ref()));
        texts.shrink();
        texts
    }
}
