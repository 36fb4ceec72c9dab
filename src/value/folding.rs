//! Text without its case and accents, as a search box and a facet's order see it.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

use super::text::fold;

/// The accents that Latin and Greek letters are composed with. They may follow a letter as characters of their own.
pub(crate) const ACCENTS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{309}\u{30a}\u{30b}\u{30c}\u{30f}\u{311}\
    \u{313}\u{314}\u{31b}\u{323}\u{324}\u{325}\u{326}\u{327}\u{328}\u{32d}\u{32e}\u{330}\u{331}\u{342}\u{345}";

/// No character after this one changes by more than its case.
const LAST_ACCENTED: char = '\u{212b}';

/// A character in lower case, and if it is Latin or Greek, without its accent.
pub(crate) fn plain_char(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    let mut base = None;
    if matches!(c, '\u{c0}'..='\u{24f}' | '\u{386}'..='\u{3d4}' | '\u{1e00}'..='\u{1fff}' | '\u{2126}'..=LAST_ACCENTED)
    {
        decompose_canonical(c, |part| _ = base.get_or_insert(part));
    }
    // Unicode counts a stroke as part of the letter, and people count it as an accent.
    match fold(base.filter(|base| base.is_alphabetic()).unwrap_or(c)) {
        '’' | '‘' | 'ʼ' => '\'',
        'đ' => 'd',
        'ħ' => 'h',
        'ı' => 'i',
        'ł' => 'l',
        'ø' => 'o',
        other => other,
    }
}

/// Stored text as it is searched. One character gives at most one, so that SQL can do the same.
fn plain_chars(text: &str) -> impl Iterator<Item = char> {
    text.chars()
        .filter(|c| !(('\u{300}'..='\u{345}').contains(c) && ACCENTS.contains(*c)))
        .map(plain_char)
}

pub(crate) fn push_plain(text: &str, out: &mut String) {
    let start = out.len();
    if text.is_ascii() {
        out.push_str(text);
        out[start..].make_ascii_lowercase();
    } else {
        out.extend(plain_chars(text));
    }
}

/// A visitor's text as it is searched for. It is composed first, since `й` is a letter of its own.
pub(crate) fn plain_text(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        plain_chars(&text.nfc().collect::<String>()).collect()
    }
}

/// What orders text without case and accents, and runs of digits by their number: `8 mm` before `10 mm`.
pub(crate) fn natural_key(text: &str) -> Vec<u32> {
    let (mut key, chars) = (Vec::new(), plain_text(text).chars().collect::<Vec<_>>());
    for part in chars.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()) {
        let mut part = part;
        // A number is a `0`, its length and its digits.
        if part[0].is_ascii_digit() {
            part = &part[part.iter().take_while(|digit| **digit == '0').count()..];
            key.extend(['0'.into(), part.len() as u32]);
        }
        key.extend(part.iter().copied().map(u32::from));
    }
    key
}
