//! Some of the rows or items, prepared for the many passes that a page makes over them.

use std::ops::Deref;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

/// Below one member in this many, a pass over the bits mostly mispredicts its branches.
const SPARSE: usize = 16;

#[derive(Clone)]
pub(in crate::backend::memory) struct Set {
    bits: FixedBitSet,
    count: usize,
    /// The members in their order. They are listed when first asked for, if they are few.
    listed: OnceLock<Vec<u32>>,
}

impl From<FixedBitSet> for Set {
    fn from(bits: FixedBitSet) -> Self {
        let count_in = |words: &[usize]| {
            words
                .iter()
                .map(|word| word.count_ones() as usize)
                .sum::<usize>()
        };
        Self {
            count: filled_chunks(&bits).map(|(words, _)| count_in(words)).sum(),
            bits,
            listed: OnceLock::new(),
        }
    }
}

/// The runs of words that are not all zero, each with the index of its first word.
fn filled_chunks(bits: &FixedBitSet) -> impl Iterator<Item = (&[usize], u32)> {
    const WORDS: usize = 8;
    let chunks = bits.as_slice().chunks(WORDS).zip((0..).step_by(WORDS));
    chunks.filter(|(words, _)| words.iter().fold(0, |any, word| any | word) != 0)
}

impl Deref for Set {
    type Target = FixedBitSet;

    fn deref(&self) -> &FixedBitSet {
        &self.bits
    }
}

impl Set {
    pub(in crate::backend::memory) fn all(length: usize) -> Self {
        Self {
            bits: all(length),
            count: length,
            listed: OnceLock::new(),
        }
    }

    /// Creates a set from members that must be few and sorted.
    pub(in crate::backend::memory) fn of_listed(length: usize, listed: Vec<u32>) -> Self {
        let mut bits = FixedBitSet::with_capacity(length);
        bits.extend(listed.iter().map(|member| *member as usize));
        Self {
            bits,
            count: listed.len(),
            listed: listed.into(),
        }
    }

    pub(in crate::backend::memory) fn count(&self) -> usize {
        self.count
    }

    pub(in crate::backend::memory) fn listed(&self) -> Option<&[u32]> {
        let list = || {
            let mut listed = Vec::with_capacity(self.count);
            for (word, at) in
                filled_chunks(self).flat_map(|(words, first)| words.iter().zip(first..))
            {
                ones(*word).for_each(|bit| listed.push(at * usize::BITS + bit as u32));
            }
            listed
        };
        self.is_sparse()
            .then(|| self.listed.get_or_init(list).as_slice())
    }

    fn is_sparse(&self) -> bool {
        self.count * SPARSE <= self.len()
    }

    pub(in crate::backend::memory) fn bits(&self) -> FixedBitSet {
        self.bits.clone()
    }

    pub(in crate::backend::memory) fn members(&self) -> Vec<usize> {
        self.listed().map_or_else(
            || self.ones().collect(),
            |listed| listed.iter().map(|at| *at as usize).collect(),
        )
    }

    /// A sample from all over the set, or `None` if the set is sparse already. Few members lie
    /// beyond the sample's extremes, and a vectorized pass finds them.
    pub(in crate::backend::memory) fn sample(&self) -> Option<Self> {
        const STRIDE: usize = 64;
        let words = self
            .as_slice()
            .iter()
            .enumerate()
            .map(|(at, word)| if at % STRIDE == 0 { *word } else { 0 });
        (!self.is_sparse()).then(|| FixedBitSet::with_capacity_and_blocks(self.len(), words).into())
    }
}

#[inline(always)]
pub(super) fn ones(mut word: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// How many bits both have. Counting a word's bits is slow without an instruction that not every x86-64 has, so four
/// words at a time are first added bit by bit, and only the carries out of that sum are counted.
pub(super) fn common(a: &[usize], b: &[usize]) -> u32 {
    const LANES: usize = 4;
    let add = |a: usize, b: usize, c: usize| (a ^ b ^ c, a & b | (a ^ b) & c);
    let ((a, a_rest), (b, b_rest)) = (
        a.as_chunks::<{ 4 * LANES }>(),
        b.as_chunks::<{ 4 * LANES }>(),
    );
    let mut ones = [0; LANES];
    let mut twos = [0; LANES];
    let mut fours = [0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            let both = |word: usize| a[word * LANES + lane] & b[word * LANES + lane];
            let (sum, first) = add(ones[lane], both(0), both(1));
            let (sum, second) = add(sum, both(2), both(3));
            let (carried, four) = add(twos[lane], first, second);
            (ones[lane], twos[lane]) = (sum, carried);
            fours[lane] += four.count_ones() as usize;
        }
    }
    let lanes = (0..LANES)
        .map(|lane| ones[lane].count_ones() + 2 * twos[lane].count_ones() + 4 * fours[lane] as u32);
    lanes
        .chain(a_rest.iter().zip(b_rest).map(|(a, b)| (a & b).count_ones()))
        .sum()
}

pub(in crate::backend::memory) fn all(length: usize) -> FixedBitSet {
    let mut all = FixedBitSet::with_capacity(length);
    all.insert_range(..);
    all
}
