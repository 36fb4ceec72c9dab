//! Cuts a query into pairs, and a key into its name and brackets.

use smallvec::SmallVec;

use super::{split, split_once};

/// One `key=value` of a query, still escaped.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub whole: &'a str,
    pub key: &'a str,
    pub value: &'a str,
}

impl<'a> Pair<'a> {
    #[inline]
    pub(crate) fn new(whole: &'a str) -> Self {
        let (key, value) = split_once(whole, b'=').unwrap_or((whole, ""));
        Self { whole, key, value }
    }
}

#[inline]
pub(crate) fn pairs(query: &str) -> impl Iterator<Item = Pair<'_>> {
    split(query, b'&').filter(|pair| !pair.is_empty()).map(Pair::new)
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
    let url = url.split_once('#').map_or(url, |(before, _)| before);
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    if path.starts_with('/') {
        return (path, query);
    }
    match path.split_once("://") {
        Some((_, rest)) => (rest.find('/').map_or("", |at| &rest[at..]), query),
        None => (path, query),
    }
}
