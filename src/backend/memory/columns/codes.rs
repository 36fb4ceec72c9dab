//! A number for each row, in the narrowest type, with the loops over them that the compiler vectorizes.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::set::{Set, ones};

const WORD: usize = usize::BITS as usize;

#[derive(Clone)]
pub(in crate::backend::memory) enum Codes {
    Narrow(Vec<u8>),
    Middle(Vec<u16>),
    Wide(Vec<u32>),
}

/// Runs the same expression for every width.
macro_rules! each_width {
    ($any:expr, $codes:ident => $body:expr) => {
        match $any {
            Codes::Narrow($codes) => $body,
            Codes::Middle($codes) => $body,
            Codes::Wide($codes) => $body,
        }
    };
}

trait Code: Copy + PartialOrd {
    fn narrowed(code: u32) -> Self;
    fn widened(self) -> u32;
    fn is_within(self, first: Self, more: Self) -> bool;
}

macro_rules! widths {
    ($($width:ty),*) => {$(
        impl Code for $width {
            #[inline(always)]
            fn narrowed(code: u32) -> Self {
                code as Self
            }

            #[inline(always)]
            fn widened(self) -> u32 {
                self.into()
            }

            #[inline(always)]
            fn is_within(self, first: Self, more: Self) -> bool {
                self.wrapping_sub(first) <= more
            }
        }
    )*};
}

widths!(u8, u16, u32);

impl Codes {
    pub(in crate::backend::memory) fn zeroed(length: usize, greatest: u32) -> Self {
        match greatest {
            ..0x100 => Self::Narrow(vec![0; length]),
            0x100..0x1_0000 => Self::Middle(vec![0; length]),
            _ => Self::Wide(vec![0; length]),
        }
    }

    pub(super) fn len(&self) -> usize {
        each_width!(self, codes => codes.len())
    }

    #[inline]
    pub(in crate::backend::memory) fn get(&self, at: usize) -> u32 {
        each_width!(self, codes => codes[at].widened())
    }

    #[inline]
    pub(in crate::backend::memory) fn set(&mut self, at: usize, code: u32) {
        each_width!(self, codes => codes[at] = Code::narrowed(code))
    }

    /// Collects codes, each of which must be at most `greatest`.
    pub(super) fn of(codes: impl Iterator<Item = u32>, greatest: u32) -> Self {
        let mut collected = Self::zeroed(0, greatest);
        each_width!(&mut collected, all => *all = codes.map(Code::narrowed).collect());
        collected
    }

    /// Visits the position and the code of each member of `among`.
    #[inline]
    pub(in crate::backend::memory) fn each(&self, among: &Set, mut visit: impl FnMut(usize, u32)) {
        each_width!(self, codes => {
            if let Some(listed) = among.listed() {
                return listed.iter().for_each(|at| visit(*at as usize, codes[*at as usize].widened()));
            }
            for ((chunk, word), start) in codes.chunks(WORD).zip(among.as_slice()).zip((0..).step_by(WORD)) {
                match <&[_; WORD]>::try_from(chunk) {
                    Ok(chunk) if *word == usize::MAX => (start..).zip(chunk).for_each(|(at, code)| visit(at, code.widened())),
                    // With the length known, no index needs a check.
                    Ok(chunk) => ones(*word).for_each(|bit| visit(start + bit, chunk[bit % WORD].widened())),
                    Err(_) => ones(*word).for_each(|bit| visit(start + bit, chunk[bit].widened())),
                }
            }
        })
    }

    /// Adds to `found` the members of `among` whose code passes the test.
    #[inline]
    pub(in crate::backend::memory) fn mark(
        &self,
        among: &Set,
        found: &mut FixedBitSet,
        test: impl Fn(u32) -> bool,
    ) {
        each_width!(self, codes => mark(codes, among, found, |code| test(code.widened())))
    }

    /// Like [`Self::mark`] for a range of codes. It compares in the codes' own width, so that more
    /// fit in a register.
    pub(in crate::backend::memory) fn mark_range(
        &self,
        among: &Set,
        found: &mut FixedBitSet,
        range: &Range<u32>,
    ) {
        if range.is_empty() {
            return;
        }
        each_width!(self, codes => {
            let first = Code::narrowed(range.start);
            let more = Code::narrowed(range.end - range.start - 1);
            mark(codes, among, found, |code| code.is_within(first, more))
        })
    }
}

#[inline(always)]
fn mark<C: Code>(codes: &[C], among: &Set, found: &mut FixedBitSet, test: impl Fn(C) -> bool) {
    if let Some(listed) = among.listed() {
        let found = found.as_mut_slice();
        let passes = |at: usize| found[at / WORD] |= usize::from(test(codes[at])) << (at % WORD);
        return listed.iter().map(|at| *at as usize).for_each(passes);
    }
    for ((chunk, among), found) in codes
        .chunks(WORD)
        .zip(among.as_slice())
        .zip(found.as_mut_slice())
    {
        *found |= match <&[C; WORD]>::try_from(chunk) {
            _ if *among == 0 => 0,
            Ok(chunk) if among & (among - 1) != 0 => {
                let mut passes = [0; WORD];
                passes
                    .iter_mut()
                    .zip(chunk)
                    .for_each(|(passes, code)| *passes = u8::from(test(*code)));
                // The product has the low bit of each of eight bytes in its top byte.
                let packed = passes.as_chunks().0.iter().map(|eight| {
                    u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
                });
                among
                    & packed.enumerate().fold(0, |word, (index, byte)| {
                        word | (byte as usize) << (8 * index)
                    })
            }
            _ => ones(*among).fold(0, |word, bit| word | usize::from(test(chunk[bit])) << bit),
        };
    }
}
