//! The forms of each letter, for patterns that ignore case and accents as memory does.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::value::folding::{ACCENTS, plain_char};
use crate::value::text::fold;

/// What `str::trim` takes for white space.
pub(crate) const WHITE_SPACE: &str = "\t\n\u{b}\u{c}\r \u{85}\u{a0}\u{1680}\u{2000}\u{2001}\u{2002}\u{2003}\u{2004}\u{2005}\
    \u{2006}\u{2007}\u{2008}\u{2009}\u{200a}\u{2028}\u{2029}\u{202f}\u{205f}\u{3000}";

/// No letter after this one has a case.
pub(crate) const LAST_CASED: char = '\u{1E943}';

/// No character after this one has another normal form.
const LAST_DECOMPOSED: char = '\u{2FA1D}';

/// For each folded letter, the other non-ASCII letters that fold to it.
static CASE_VARIANTS: LazyLock<BTreeMap<char, String>> = LazyLock::new(|| {
    let mut variants = BTreeMap::<char, String>::new();
    for c in ('\u{80}'..=LAST_CASED).filter(|c| fold(*c) != *c) {
        variants.entry(fold(c)).or_default().push(c);
    }
    variants
});

pub(crate) fn case_variants(c: char) -> Option<&'static str> {
    CASE_VARIANTS.get(&c).map(String::as_str)
}

/// For each plain character, the other characters that a search treats as the same.
static PLAIN_VARIANTS: LazyLock<BTreeMap<char, String>> = LazyLock::new(|| {
    let mut variants = BTreeMap::<char, String>::new();
    for c in ('A'..=LAST_DECOMPOSED).filter(|c| plain_char(*c) != *c) {
        variants.entry(plain_char(c)).or_default().push(c);
    }
    variants
});

pub(crate) fn spellings(c: char) -> impl Iterator<Item = char> {
    [c].into_iter().chain(
        PLAIN_VARIANTS
            .get(&c)
            .into_iter()
            .flat_map(|others| others.chars()),
    )
}

/// A regex that finds `word`, which must already be plain text. No character in the word is
/// special.
pub(crate) fn word_regex(word: &str, escaped: impl Fn(char) -> String) -> String {
    let accents = class(ACCENTS.chars(), &escaped) + "*";
    word.chars()
        .map(|c| class(spellings(c), &escaped))
        .collect::<Vec<_>>()
        .join(&accents)
}

/// A character class, in which each run of characters is written as its two ends.
pub(crate) fn class(chars: impl Iterator<Item = char>, escaped: impl Fn(char) -> String) -> String {
    let chars: Vec<_> = chars.collect();
    let runs = chars
        .chunk_by(|a, b| u32::from(*a) + 1 == u32::from(*b))
        .map(|run| match run {
            [first, _, .., last] => format!("{}-{}", escaped(*first), escaped(*last)),
            few => few.iter().map(|c| escaped(*c)).collect(),
        });
    format!("[{}]", runs.collect::<String>())
}
