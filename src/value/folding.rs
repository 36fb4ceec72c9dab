//! Text without its case and accents, as a search box and a facet's order see it.

use unicode_normalization::char::decompose_canonical;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

use super::text::fold;

/// The accents that Latin and Greek letters are composed with. They may follow a letter as characters of their own.
pub(crate) const ACCENTS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{309}\u{30a}\u{30b}\u{30c}\u{30f}\u{311}\
    \u{313}\u{314}\u{31b}\u{323}\u{324}\u{325}\u{326}\u{327}\u{328}\u{32d}\u{32e}\u{330}\u{331}\u{342}\u{345}";

/// No character after this one changes by more than its case.
const LAST_ACCENTED: char = '\u{212b}';

/// A character in lower case, and if it is Latin, Greek or `ё`, without its accent.
pub(crate) fn plain_char(c: char) -> char {
    if c.is_ascii() {
        return c.to_ascii_lowercase();
    }
    let mut base = None;
    if matches!(c, '\u{c0}'..='\u{24f}' | '\u{386}'..='\u{3d4}' | '\u{1e00}'..='\u{1fff}' | '\u{2126}'..=LAST_ACCENTED)
    {
        decompose_canonical(c, |part| _ = base.get_or_insert(part));
    } else if let Some(usual) = usual_form(c) {
        return usual;
    }
    // Unicode counts a stroke as part of the letter, and people count it as an accent.
    match fold(base.filter(|base| base.is_alphabetic()).unwrap_or(c)) {
        '’' | '‘' | 'ʼ' => '\'',
        'đ' => 'd',
        'ħ' => 'h',
        'ı' => 'i',
        'ł' => 'l',
        'ø' => 'o',
        'ё' => 'е',
        other => other,
    }
}

/// Some Chinese characters have a second code, which normalization replaces.
fn usual_form(c: char) -> Option<char> {
    let may_have_one = matches!(c, '\u{f900}'..='\u{faff}' | '\u{2f800}'..='\u{2fa1d}');
    may_have_one.then(|| [c].into_iter().nfc().next())?
}

/// Text as it is searched. It is composed first, since `й` is a letter of its own.
pub(crate) fn plain_text(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    push_plain(text, &mut plain);
    plain
}

pub(crate) fn push_plain(text: &str, out: &mut String) {
    let start = out.len();
    if text.is_ascii() {
        out.push_str(text);
        out[start..].make_ascii_lowercase();
    } else if is_nfc_quick(text.chars()) == IsNormalized::Yes {
        out.extend(text.chars().filter(is_no_accent).map(plain_char));
    } else {
        out.extend(text.nfc().filter(is_no_accent).map(plain_char));
    }
}

fn is_no_accent(c: &char) -> bool {
    !(('\u{300}'..='\u{345}').contains(c) && ACCENTS.contains(*c))
}

/// A sort key that ignores case and accents, and orders numbers in the text by value: `-5 °C`,
/// `0.5 l`, `8 mm`, `10 mm`.
pub(crate) fn natural_key(text: &str) -> Vec<u32> {
    let text = plain_text(text);
    let mut key = Vec::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some(first) = rest.chars().next() {
        let before = text[..text.len() - rest.len()].chars().next_back();
        if let Some((number, after)) = Number::at_start_of(rest, before) {
            number.push_to(&mut key);
            rest = after;
        } else {
            key.push(first.into());
            rest = &rest[first.len_utf8()..];
        }
    }
    key
}

struct Number<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Number<'a> {
    /// The number and the text after it. `before` is the character before the text.
    fn at_start_of(text: &'a str, before: Option<char>) -> Option<(Self, &'a str)> {
        let split_digits =
            |text: &'a str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        // In `A-5` and `10-20`, the dash is not a sign.
        let may_have_sign = before.is_none_or(|c| c.is_whitespace() || c == '(');
        let unsigned = text.strip_prefix(['-', '−']).filter(|_| may_have_sign);
        let (whole, rest) = split_digits(unsigned.unwrap_or(text));
        if whole.is_empty() {
            return None;
        }
        let (fraction, after) = rest
            .strip_prefix(['.', ','])
            .map_or(("", rest), split_digits);
        // The parts of `1.2.10` are whole numbers, and the comma of `1,000` groups digits.
        let has_second_point = before == Some('.')
            || after
                .strip_prefix('.')
                .is_some_and(|more| !split_digits(more).0.is_empty());
        let is_group = rest.starts_with(',') && fraction.len() == 3 && whole != "0";
        let (fraction, after) = if fraction.is_empty() || has_second_point || is_group {
            ("", rest)
        } else {
            (fraction, after)
        };
        let number = Self {
            is_negative: unsigned.is_some(),
            whole: whole.trim_start_matches('0'),
            fraction: fraction.trim_end_matches('0'),
        };
        Some((number, after))
    }

    /// A number is a `0`, its sign, its length, its digits and an end. For a negative one, the last three are reversed.
    fn push_to(&self, key: &mut Vec<u32>) {
        key.extend(['0'.into(), u32::from(!self.is_negative)]);
        let digits = self
            .whole
            .bytes()
            .chain(self.fraction.bytes())
            .map(u32::from);
        let size = [self.whole.len() as u32]
            .into_iter()
            .chain(digits)
            .chain([0]);
        key.extend(size.map(|part| {
            if self.is_negative {
                u32::MAX - part
            } else {
                part
            }
        }));
    }
}
