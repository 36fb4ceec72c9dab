//! Cuts a query into pairs, and a key into its name and brackets.

use smallvec::SmallVec;

use super::escape::{Raw, pieces};
use super::split_once;

/// One `key=value` of a query, still escaped.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub whole: &'a str,
    pub key: Raw<'a>,
    pub value: Raw<'a>,
}

impl<'a> Pair<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self::of(Raw { text, may_be_escaped: true })
    }

    #[inline(always)]
    fn of(whole: Raw<'a>) -> Self {
        let (key, value) = split_once(whole.text, b'=').unwrap_or((whole.text, ""));
        let may_be_escaped = whole.may_be_escaped && key.bytes().any(|byte| matches!(byte, b'%' | b'+' | 0));
        Self { whole: whole.text, key: Raw { text: key, may_be_escaped }, value: whole.part(value) }
    }
}

#[inline(always)]
pub(crate) fn pairs(query: &str) -> impl Iterator<Item = Pair<'_>> {
    pieces(query, b'&').map(Pair::of)
}

/// `a[b][]` as `a`, `b` and an empty part.
pub(crate) type KeyParts<'a> = SmallVec<[&'a str; 6]>;

/// Cuts a decoded key. Where the brackets do not pair up, the name is the error.
pub(crate) fn key_parts(key: &str) -> Result<KeyParts<'_>, &str> {
    let (name, mut rest) = key.split_at(key.bytes().position(|byte| byte == b'[').unwrap_or(key.len()));
    let mut parts = KeyParts::new();
    parts.push(name);
    while !rest.is_empty() {
        let (part, after) = rest.strip_prefix('[').and_then(|rest| split_once(rest, b']')).ok_or(name)?;
        parts.push(part);
        rest = after;
    }
    Ok(parts)
}

/// Whether a part is that of `a[]` or `a[0]`.
pub(crate) fn is_index(part: &str) -> bool {
    part.bytes().all(|byte| byte.is_ascii_digit())
}

/// The path and the query of a URL, without its origin and its fragment.
pub(crate) fn path_and_query(url: &str) -> (&str, &str) {
    let find = |byte, text: &str| memchr::memchr(byte, text.as_bytes());
    let url = find(b'#', url).map_or(url, |at| &url[..at]);
    let (path, query) = find(b'?', url).map_or((url, ""), |at| (&url[..at], &url[at + 1..]));
    if path.starts_with('/') {
        return (path, query);
    }
    match path.split_once("://") {
        Some((_, rest)) => (rest.find('/').map_or("", |at| &rest[at..]), query),
        None => (path, query),
    }
}
