//! Percent-escapes, both ways.

use std::fmt;

use arrayvec::ArrayString;
use percent_encoding::{percent_decode_str, percent_encode_byte};

use crate::error::{Code, Echo, Refusal};

/// A place in a URL, which decides what must be escaped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UrlPart {
    Segment,
    CompactValue,
    Query,
    /// Text that is escaped already, but came from a request and may hold anything.
    RawPath,
    RawQuery,
}

impl UrlPart {
    const ALL: [Self; 5] = [
        Self::Segment,
        Self::CompactValue,
        Self::Query,
        Self::RawPath,
        Self::RawQuery,
    ];

    /// What may stand there unescaped, besides letters and digits.
    const fn marks(self) -> &'static [u8] {
        match self {
            Self::Query => b"-._~,:",
            Self::CompactValue => b"-._~!$&'()*+=@",
            Self::Segment => b"-._~!$&'()*+=@,:;",
            Self::RawPath => b"-._~!$&'()*+=@,:;/%",
            Self::RawQuery => b"-._~!$&'()*+=@,:;/%?[]",
        }
    }

    #[inline(always)]
    fn keeps(self, byte: u8) -> bool {
        KEPT[self as usize][usize::from(byte)]
    }
}

/// For each part of a URL, whether each byte may stay unescaped. An `AsciiSet` cannot be asked
/// about one byte.
static KEPT: [[bool; 256]; UrlPart::ALL.len()] = {
    let mut kept = [[false; 256]; UrlPart::ALL.len()];
    let mut index = 0;
    while index < UrlPart::ALL.len() {
        let place = UrlPart::ALL[index];
        let mut byte = 0_u8;
        while byte.is_ascii() {
            kept[place as usize][byte as usize] = byte.is_ascii_alphanumeric();
            byte += 1;
        }
        let mut marks = place.marks();
        while let [mark, rest @ ..] = marks {
            kept[place as usize][*mark as usize] = true;
            marks = rest;
        }
        index += 1;
    }
    kept
};

#[inline(always)]
pub(crate) fn needs_no_escape(text: &str, place: UrlPart) -> bool {
    text.bytes().all(|byte| place.keeps(byte))
}

#[inline(always)]
pub(crate) fn encode(text: &str, place: UrlPart, out: &mut String) {
    if needs_no_escape(text, place) {
        out.push_str(text)
    } else {
        escape(text, place, out)
    }
}

#[inline(never)]
fn escape(text: &str, place: UrlPart, out: &mut String) {
    for byte in text.bytes() {
        match byte {
            ..128 if place.keeps(byte) => out.push(char::from(byte)),
            b' ' if place == UrlPart::Query => out.push('+'),
            _ => out.push_str(percent_encode_byte(byte)),
        }
    }
}

pub(crate) fn encoded(text: &str, place: UrlPart) -> String {
    let mut out = String::new();
    encode(text, place, &mut out);
    out
}

/// Escapes whatever is written to it.
pub(crate) struct Encoder<'a>(pub &'a mut String, pub UrlPart);

impl fmt::Write for Encoder<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        encode(text, self.1, self.0);
        Ok(())
    }
}

/// Room for decoded text, on the stack while it is short and ASCII.
pub(crate) struct Buffer {
    short: ArrayString<256>,
    long: Option<String>,
}

impl Buffer {
    #[inline]
    pub(crate) fn new() -> Self {
        Self {
            short: ArrayString::new(),
            long: None,
        }
    }
}

/// What `+` stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Plus {
    Itself,
    Space,
}

/// A value as it stands in a URL.
#[derive(Clone, Copy)]
pub(crate) struct Raw<'a> {
    pub text: &'a str,
    /// False only if it is known to hold no `%`, `+` or NUL.
    pub may_be_escaped: bool,
}

impl<'a> Raw<'a> {
    #[inline]
    pub(crate) fn of(text: &'a str) -> Self {
        Self {
            text,
            may_be_escaped: text.bytes().any(|byte| byte <= b'+'),
        }
    }

    /// Like [`decode`], but makes no copy if there is nothing to decode.
    #[inline(always)]
    pub(crate) fn decode<'b>(self, plus: Plus, buffer: &'b mut Buffer) -> Result<&'b str, Refusal>
    where
        'a: 'b,
    {
        if self.may_be_escaped {
            decode(self.text, plus, buffer)
        } else {
            Ok(self.text)
        }
    }
}

/// Decodes once. A `%` that starts no escape is kept, as in the WHATWG URL standard.
pub(crate) fn decode<'a>(
    raw: &str,
    plus: Plus,
    buffer: &'a mut Buffer,
) -> Result<&'a str, Refusal> {
    buffer.short.clear();
    if raw.len() <= buffer.short.capacity() {
        // ASCII needs no check of its UTF-8, and nearly all text is ASCII.
        let is_ascii = decoded(raw, plus).all(|byte| {
            (1..128).contains(&byte) && buffer.short.try_push(char::from(byte)).is_ok()
        });
        if is_ascii {
            return Ok(&buffer.short);
        }
    }
    decode_any(raw, plus).map(|text| buffer.long.insert(text).as_str())
}

#[inline(never)]
fn decode_any(raw: &str, plus: Plus) -> Result<String, Refusal> {
    let mut bytes = Vec::with_capacity(raw.len());
    bytes.extend(decoded(raw, plus));
    if bytes.contains(&0) {
        return Err(Refusal::nul());
    }
    String::from_utf8(bytes).map_err(|_| {
        Refusal::new(
            Code::Encoding,
            format!(
                "{} is not UTF-8; escape the UTF-8 bytes, as `%C3%A9` for `é`",
                Echo(raw)
            ),
        )
    })
}

/// `percent_decode` cannot tell a plus from an escaped one once it has run.
#[inline(always)]
fn decoded(raw: &str, plus: Plus) -> impl Iterator<Item = u8> {
    let mut rest = raw.as_bytes();
    let for_plus = if plus == Plus::Space { b' ' } else { b'+' };
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    std::iter::from_fn(move || {
        let byte = *rest.split_off_first()?;
        Some(match (byte, rest) {
            (b'+', _) => for_plus,
            (b'%', [high, low, after @ ..]) => {
                digit(high).zip(digit(low)).map_or(byte, |(high, low)| {
                    rest = after;
                    (high * 16 + low) as u8
                })
            }
            _ => byte,
        })
    })
}

/// For messages and keys, where bad bytes need not be refused.
pub(crate) fn decode_lossy(raw: &str, plus: Plus) -> String {
    String::from_utf8_lossy(&decoded(raw, plus).collect::<Vec<_>>()).into_owned()
}

/// Whether two paths differ in no more than escaping and trailing slashes.
pub(crate) fn same_path(a: &str, b: &str) -> bool {
    let a = a.trim_end_matches('/');
    let b = b.trim_end_matches('/');
    a == b
        || a.split('/').count() == b.split('/').count()
            && a.split('/')
                .zip(b.split('/'))
                .all(|(a, b)| percent_decode_str(a).eq(percent_decode_str(b)))
}

/// Escapes a URL's last character, if mail and chat programs would take it for the sentence's punctuation.
#[inline]
pub(crate) fn guard_last_character(url: &mut String) {
    if let Some(last @ (b'.' | b',' | b':' | b';' | b'!' | b'?' | b'*' | b'~' | b'\'' | b')')) =
        url.bytes().last()
    {
        url.pop();
        url.push_str(percent_encode_byte(last));
    }
}

/// The text with the hexadecimal digits of its escapes changed by `case`.
pub(crate) fn with_escape_case(text: &str, case: fn(&char) -> char) -> String {
    let mut since_percent = 3;
    let each = |c: char| {
        since_percent = if c == '%' { 0 } else { since_percent + 1 };
        if since_percent <= 2 && c.is_ascii_hexdigit() {
            case(&c)
        } else {
            c
        }
    };
    text.chars().map(each).collect()
}

/// Whether two texts differ in no more than the letter case of their escapes.
pub(crate) fn same_escaped(a: &str, b: &str) -> bool {
    let upper = |text| with_escape_case(text, char::to_ascii_uppercase);
    a == b || a.eq_ignore_ascii_case(b) && upper(a) == upper(b)
}
