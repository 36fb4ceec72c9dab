//! Many texts in one string, which takes a fraction of the room.

use memchr::memmem::Finder;

use crate::value::folding::push_plain;

pub(in crate::backend::memory) struct Texts {
    all: String,
    /// Where each starts, and where the last one ends.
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
    pub(super) fn push(&mut self, text: &str) {
        self.all.push_str(text);
        self.starts.push(self.all.len());
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, at: usize) -> &str {
        &self.all[self.starts[at]..self.starts[at + 1]]
    }

    pub(super) fn shrink(&mut self) {
        self.all.shrink_to_fit();
        self.starts.shrink_to_fit();
    }

    /// Each text once and in order, with the position there of each of these, from 1.
    pub(super) fn sorted(&self) -> (Self, Vec<u32>) {
        // Most comparisons end at the first bytes, and then need no look at the texts, which lie far apart.
        let start = |text: &str| {
            let (mut bytes, length) = ([0; 16], text.len().min(16));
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
        let (mut sorted, mut positions) = (Self::default(), vec![0; self.len()]);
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
    pub(super) fn each_holding(&self, part: &Finder<'_>, mut visit: impl FnMut(usize)) {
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

    /// As that, for the texts without their case and accents.
    pub(super) fn each_holding_folded(&self, part: &Finder<'_>, mut visit: impl FnMut(usize)) {
        /// So many stay in the fastest cache between folding and searching.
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
