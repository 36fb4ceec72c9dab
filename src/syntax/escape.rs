//! Percent-escapes, both ways.

use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use smallvec::SmallVec;

use crate::error::{Code, Echo, Refusal};

const UNRESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const QUERY: &AsciiSet = &UNRESERVED.remove(b',').remove(b':');
const COMPACT: &AsciiSet = &UNRESERVED
    .remove(b'!')
    .remove(b'$')
    .remove(b'&')
    .remove(b'\'')
    .remove(b'(')
    .remove(b')')
    .remove(b'*')
    .remove(b'+')
    .remove(b'=')
    .remove(b'@');
const PCHAR: &AsciiSet = &COMPACT.remove(b',').remove(b':').remove(b';');
const RAW_PATH: &AsciiSet = &PCHAR.remove(b'/').remove(b'%');
const RAW_QUERY: &AsciiSet = &RAW_PATH.remove(b'?').remove(b'[').remove(b']');

/// A place in a URL, which decides what must be escaped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Segment,
    CompactValue,
    Query,
    /// Text that is escaped already, but came from a request and may hold anything.
    RawPath,
    RawQuery,
}

#[inline]
pub(crate) fn encode(text: &str, place: Place, out: &mut String) {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') {
        return out.push_str(text);
    }
    let set = match place {
        Place::Segment => PCHAR,
        Place::CompactValue => COMPACT,
        Place::Query => QUERY,
        Place::RawPath => RAW_PATH,
        Place::RawQuery => RAW_QUERY,
    };
    for piece in utf8_percent_encode(text, set) {
        out.push_str(if place == Place::Query && piece == "%20" { "+" } else { piece });
    }
}

pub(crate) fn encoded(text: &str, place: Place) -> String {
    let mut out = String::new();
    encode(text, place, &mut out);
    out
}

/// Escapes whatever is written to it.
pub(crate) struct Encoder<'a>(pub &'a mut String, pub Place);

impl fmt::Write for Encoder<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        encode(text, self.1, self.0);
        Ok(())
    }
}

/// Room for decoded text, on the stack while it is short.
pub(crate) type Buffer = SmallVec<[u8; 128]>;

/// What `+` stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Plus {
    Itself,
    Space,
}

/// Decodes once. A `%` that starts no escape is itself, as in the WHATWG URL standard.
#[inline]
pub(crate) fn decode<'a>(raw: &'a str, plus: Plus, buffer: &'a mut Buffer) -> Result<&'a str, Refusal> {
    if raw.bytes().any(|byte| matches!(byte, b'%' | b'+' | 0)) { decode_escapes(raw, plus, buffer) } else { Ok(raw) }
}

fn decode_escapes<'a>(raw: &str, plus: Plus, buffer: &'a mut Buffer) -> Result<&'a str, Refusal> {
    decode_bytes(raw, plus, buffer);
    if buffer.contains(&0) {
        return Err(Refusal::nul());
    }
    str::from_utf8(buffer).map_err(|_| {
        Refusal::new(Code::Encoding, format!("{} is not UTF-8; escape the UTF-8 bytes, as `%C3%A9` for `é`", Echo(raw)))
    })
}

fn decode_bytes(raw: &str, plus: Plus, buffer: &mut Buffer) {
    buffer.clear();
    buffer.extend_from_slice(raw.as_bytes());
    let bytes = buffer.as_mut_slice();
    let digit = |byte: Option<&u8>| char::from(*byte?).to_digit(16);
    let (mut from, mut to) = (0, 0);
    while let Some(&byte) = bytes.get(from) {
        from += 1;
        bytes[to] = match byte {
            b'+' if plus == Plus::Space => b' ',
            b'%' => match (digit(bytes.get(from)), digit(bytes.get(from + 1))) {
                (Some(high), Some(low)) => {
                    from += 2;
                    (high * 16 + low) as u8
                }
                _ => byte,
            },
            _ => byte,
        };
        to += 1;
    }
    buffer.truncate(to);
}

/// For messages and keys, where bad bytes need not be refused.
pub(crate) fn decode_lossy(raw: &str, plus: Plus) -> String {
    let mut buffer = Buffer::new();
    decode_bytes(raw, plus, &mut buffer);
    String::from_utf8_lossy(&buffer).into_owned()
}

/// Whether two paths differ in no more than escaping and trailing slashes.
pub(crate) fn same_path(a: &str, b: &str) -> bool {
    let (a, b) = (a.trim_end_matches('/'), b.trim_end_matches('/'));
    a == b
        || a.split('/').count() == b.split('/').count()
            && a.split('/').zip(b.split('/')).all(|(a, b)| percent_decode_str(a).eq(percent_decode_str(b)))
}
