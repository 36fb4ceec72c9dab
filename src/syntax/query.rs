//! Cuts a query into pairs, and a key into its name and brackets.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::cut::Pair;
use super::split_once;

/// One `key=value`, still escaped.
pub(crate) fn pair(mut text: &str) -> Pair<'_> {
    Pair::take(&mut text, b'=', b'&')
}

#[inline(always)]
pub(crate) fn for_each_pair<'a>(mut query: &'a str, mut visit: impl FnMut(Pair<'a>)) {
    while !query.is_empty() {
        let pair = Pair::take(&mut query, b'=', b'&');
        if !pair.whole.is_empty() {
            visit(pair);
        }
    }
}

/// `a[b][]` as `a`, `b` and an empty part.
pub(crate) type KeyParts<'a> = SmallVec<[&'a str; 6]>;

/// Splits a decoded key. If the brackets do not pair up, `Err` holds the name.
pub(crate) fn key_parts(key: &str) -> Result<KeyParts<'_>, &str> {
    let (name, mut rest) = key.split_at(
        key.bytes()
            .position(|byte| byte == b'[')
            .unwrap_or(key.len()),
    );
    let mut parts = KeyParts::new();
    parts.push(name);
    while !rest.is_empty() {
        let (part, after) = rest
            .strip_prefix('[')
            .and_then(|rest| split_once(rest, b']'))
            .ok_or(name)?;
        parts.push(part);
        rest = after;
    }
    Ok(parts)
}

/// Whether a part is an index, as in `a[]` or `a[0]`.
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

/// The query with `&` for each `?` that a mail or an advert put before its tracking parameters.
#[inline]
pub(crate) fn without_second_mark(query: &str) -> Cow<'_, str> {
    if memchr::memchr(b'?', query.as_bytes()).is_none() {
        return query.into();
    }
    let is_tracking = |rest: &str| {
        let key = rest.split_once('=').map_or("", |(key, _)| key);
        matches!(key, "gclid" | "fbclid")
            || key.starts_with("utm_")
                && key
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    let mut fixed = String::with_capacity(query.len());
    for (index, piece) in query.split('?').enumerate() {
        fixed.extend((index > 0).then(|| if is_tracking(piece) { '&' } else { '?' }));
        fixed.push_str(piece);
    }
    fixed.into()
}
