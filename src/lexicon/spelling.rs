//! The two forms of a word: its spelling, which is shown, and the folded form, which is compared.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_compatible, is_combining_mark};

use crate::value::ascii_digits;
use crate::value::folding::plain_char;
use crate::value::text::lower;

/// A number with at least this many digits is a code, which is typed with or without its hyphens.
const MIN_CODE_DIGITS: usize = 5;

/// The word in lower case, without ligatures, and in the usual character width.
pub(crate) fn spelling(word: &str) -> String {
    let mut spelling = String::with_capacity(word.len());
    push_spelling(word, &mut spelling);
    spelling
}

#[inline]
pub(super) fn push_spelling(word: &str, out: &mut String) {
    let start = out.len();
    if word.is_ascii() {
        out.push_str(word);
        out[start..].make_ascii_lowercase();
        return;
    }
    let mut plain = Vec::with_capacity(word.len());
    for c in word.chars() {
        match c {
            '\u{ad}' => {}
            '’' | '‘' | 'ʼ' | '´' => plain.push('\''),
            '‐' | '‑' | '－' => plain.push('-'),
            // `™` must not become letters, and `⑴` must not get brackets, since the spelling must
            // keep the same parts.
            _ if c.is_alphanumeric() => decompose_compatible(c, |part| {
                plain.extend(
                    (part.is_alphanumeric() || is_combining_mark(part) || part == '⁄')
                        .then_some(part),
                );
            }),
            _ => plain.push(c),
        }
    }
    out.extend(plain.into_iter().nfc().map(lower));
}

/// A spelling without its accents, its vowel marks and the punctuation between its parts.
pub(crate) fn folded(spelling: &str) -> String {
    if spelling.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return spelling.into();
    }
    let spelling = ascii_digits(spelling);
    let is_code = spelling.bytes().filter(u8::is_ascii_digit).count() >= MIN_CODE_DIGITS;
    let mut folded = String::with_capacity(spelling.len());
    for (at, c) in spelling.char_indices() {
        let rest = &spelling[at + c.len_utf8()..];
        let digits_after = rest.bytes().take_while(u8::is_ascii_digit).count();
        let is_in_number = digits_after > 0 && folded.ends_with(|c: char| c.is_ascii_digit());
        match plain_char(c) {
            ',' if is_in_number && digits_after == 3 => {}
            '.' if at == 0 && digits_after > 0 => folded.push_str("0."),
            '.' | ',' if is_in_number => folded.push('.'),
            // `1/2` is not `12`.
            '-' | '/' | '⁄' if is_in_number && !is_code => folded.push('/'),
            '-' | '/' | '⁄' | '.' | '&' | '_' | '\'' | '\u{200c}' | '\u{200d}' => {}
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'þ' => folded.push_str("th"),
            'ð' => folded.push('d'),
            'أ' | 'إ' | 'آ' | 'ٱ' => folded.push('ا'),
            mark if is_optional_mark(mark) => {}
            other => folded.push(other),
        }
    }
    // `2.0` is `2`.
    match folded.strip_suffix(".0") {
        Some(whole) if whole.bytes().all(|byte| byte.is_ascii_digit()) => whole.into(),
        _ => folded,
    }
}

/// Accents, the points of Hebrew, and the vowel marks and the stretching stroke of Arabic.
fn is_optional_mark(c: char) -> bool {
    matches!(
        c,
        '\u{300}'..='\u{36f}'
            | '\u{591}'..='\u{5c7}'
            | '\u{640}'
            | '\u{64b}'..='\u{65f}'
            | '\u{670}'
            | '\u{fe00}'..='\u{fe0f}'
    )
}
