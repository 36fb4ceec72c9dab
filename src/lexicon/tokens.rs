//! Cuts text into runs, such as `KT-204b`, and those into their parts: `KT`, `204` and `b`.

use std::ops::Range;

use smallvec::SmallVec;
use unicode_normalization::char::is_combining_mark;

/// A longer run is a URL or a list, and nobody types it as one word.
const MAX_JOINED_PARTS: usize = 8;

/// Parts with no space between them, and at most one hyphen or the like.
pub(crate) struct Run {
    pub bytes: Range<usize>,
    /// Each is letters, or a number, or one character of a script that has no spaces.
    pub parts: SmallVec<[Range<usize>; 4]>,
    pub is_unspaced: bool,
}

impl Run {
    /// Whether the whole is a word too, besides its parts.
    pub(crate) fn is_joined(&self) -> bool {
        let is_one_part = self.parts[0] == self.bytes;
        !is_one_part && !self.is_unspaced && self.parts.len() <= MAX_JOINED_PARTS
    }

    /// Whether the part touches another, as both of `5s` do.
    pub(super) fn is_fragment(&self, part: usize) -> bool {
        let touch = |pair: &[Range<usize>]| pair[0].end == pair[1].start;
        let around = &self.parts[part.saturating_sub(1)..self.parts.len().min(part + 2)];
        !self.is_unspaced && around.windows(2).any(touch)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Letter,
    Digit,
    Unspaced,
    /// It belongs to the character before it.
    Mark,
    Other,
}

#[inline]
fn class(c: char) -> Class {
    match c {
        'a'..='z' | 'A'..='Z' => Class::Letter,
        '0'..='9' => Class::Digit,
        '\0'..='\x7f' => Class::Other,
        _ => class_beyond_ascii(c),
    }
}

fn class_beyond_ascii(c: char) -> Class {
    match c {
        // The later parts of a Korean syllable, the half-width voicing marks, the soft hyphen and the joiners.
        '\u{1160}'..='\u{11ff}' | '\u{ff9e}' | '\u{ff9f}' | '\u{ad}' | '\u{200c}' | '\u{200d}' => {
            Class::Mark
        }
        _ if is_combining_mark(c) => Class::Mark,
        'ʼ' | 'º' => Class::Other,
        _ if c.is_alphabetic() && is_unspaced(c) => Class::Unspaced,
        _ if c.is_alphabetic() => Class::Letter,
        _ if c.is_numeric() => Class::Digit,
        _ => Class::Other,
    }
}

/// Chinese, Japanese, Thai, Lao, Burmese and Khmer. Korean has spaces, but writes its particles onto the words.
pub(crate) fn is_unspaced(c: char) -> bool {
    matches!(
        c,
        '\u{e00}'..='\u{eff}'
            | '\u{1000}'..='\u{109f}'
            | '\u{1100}'..='\u{11ff}'
            | '\u{1780}'..='\u{17ff}'
            | '\u{3005}'..='\u{9fff}'
            | '\u{ac00}'..='\u{d7ff}'
            | '\u{f900}'..='\u{faff}'
            | '\u{ff66}'..='\u{ffdc}'
            | '\u{20000}'..='\u{3ffff}'
    )
}

const APOSTROPHES: [char; 5] = ['\'', '’', '‘', 'ʼ', '´'];

fn is_connector(c: char) -> bool {
    matches!(c, '-' | '‐' | '‑' | '－' | '.' | '&' | '_' | '/' | '⁄') || APOSTROPHES.contains(&c)
}

fn class_at_start(text: &str) -> Class {
    text.chars().next().map_or(Class::Other, class)
}

/// The length of the characters at the start that are of this class, with their marks.
#[inline]
fn length_of(text: &str, wanted: Class) -> usize {
    text.find(|c| class(c) != wanted && class(c) != Class::Mark)
        .unwrap_or(text.len())
}

/// The length of the part at the start of the text.
fn part_length(text: &str, kind: Class) -> usize {
    match kind {
        Class::Letter => {
            let letters = length_of(text, Class::Letter);
            // The `s` of `men's` is no word.
            let after_ending = text[letters..]
                .strip_prefix(APOSTROPHES)
                .and_then(|rest| rest.strip_prefix(['s', 'S']))
                .filter(|rest| class_at_start(rest) == Class::Other);
            after_ending.map_or(letters, |rest| text.len() - rest.len())
        }
        Class::Digit => {
            let mut length = length_of(text, Class::Digit);
            while let Some(rest) = text[length..].strip_prefix(['.', ','])
                && class_at_start(rest) == Class::Digit
            {
                length += 1 + length_of(rest, Class::Digit);
            }
            length
        }
        _ => {
            let first = text.chars().next().map_or(0, char::len_utf8);
            first + length_of(&text[first..], Class::Mark)
        }
    }
}

pub(crate) fn runs(text: &str) -> impl Iterator<Item = Run> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find(|c| !matches!(class(c), Class::Other | Class::Mark))?;
        let is_unspaced = class_at_start(&text[start..]) == Class::Unspaced;
        let mut parts = SmallVec::<[Range<usize>; 4]>::new();
        let mut next = start;
        loop {
            let kind = class_at_start(&text[next..]);
            if matches!(kind, Class::Other | Class::Mark)
                || is_unspaced != (kind == Class::Unspaced)
            {
                break;
            }
            at = next + part_length(&text[next..], kind);
            parts.push(next..at);
            next = text.len()
                - text[at..]
                    .strip_prefix(is_connector)
                    .unwrap_or(&text[at..])
                    .len();
        }
        // `C++` and `C#` are not `C`.
        let signs = text[at..]
            .bytes()
            .take_while(|byte| matches!(byte, b'+' | b'#'))
            .count();
        if signs <= 2 && class_at_start(&text[at + signs..]) == Class::Other {
            at += signs;
        }
        // `.5` is not `5`.
        if class_at_start(&text[start..]) == Class::Digit
            && let Some(before) = text[..start].strip_suffix('.')
            && before.chars().next_back().is_none_or(char::is_whitespace)
        {
            parts[0].start -= 1;
        }
        Some(Run {
            bytes: parts[0].start..at,
            parts,
            is_unspaced,
        })
    })
}
