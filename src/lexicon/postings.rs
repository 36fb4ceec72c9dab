//! Where a word stands in the texts.

use fixedbitset::FixedBitSet;

/// The number of a part among those of its unit, and whether it touches another part.
#[derive(Clone, Copy, Default)]
pub(super) struct Position(u32);

impl Position {
    pub(super) fn new(part: u32, is_fragment: bool) -> Self {
        Self(part << 1 | u32::from(is_fragment))
    }

    pub(super) fn part(self) -> u32 {
        self.0 >> 1
    }

    pub(super) fn is_fragment(self) -> bool {
        self.0 & 1 == 1
    }
}

/// The units whose occurrences are wanted.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    All,
    /// The listed units, in ascending order.
    Listed(&'a [u32]),
    Marked(&'a FixedBitSet),
}

impl Among<'_> {
    pub(super) fn contains(self, unit: u32) -> bool {
        match self {
            Self::All => true,
            Self::Listed(units) => units.binary_search(&unit).is_ok(),
            Self::Marked(bits) => bits.contains(unit as usize),
        }
    }

    /// Visits the index of each wanted unit in a sorted list.
    #[inline]
    pub(super) fn each_in(self, units: &[u32], mut visit: impl FnMut(usize)) {
        match self {
            Self::All => (0..units.len()).for_each(visit),
            Self::Marked(bits) => (0..units.len())
                .filter(|at| bits.contains(units[*at] as usize))
                .for_each(visit),
            Self::Listed(mut wanted) => {
                let mut at = 0;
                while let (Some(next), Some(unit)) = (wanted.first(), units.get(at)) {
                    match unit.cmp(next) {
                        std::cmp::Ordering::Less => at += count_below(&units[at..], *next),
                        std::cmp::Ordering::Greater => {
                            wanted = &wanted[count_below(wanted, *unit)..]
                        }
                        std::cmp::Ordering::Equal => {
                            visit(at);
                            at += 1;
                        }
                    }
                }
            }
        }
    }
}

/// A galloping search, which is quick where the answer is small.
#[inline]
fn count_below(sorted: &[u32], bound: u32) -> usize {
    let mut end = 1;
    while end < sorted.len() && sorted[end] < bound {
        end *= 2;
    }
    let start = end / 2;
    start + sorted[start..end.min(sorted.len())].partition_point(|unit| *unit < bound)
}
