//! Text to raw terms, a file for each syntax. Nothing here knows a field or a type.

pub(crate) mod binding;
pub(crate) mod cut;
pub(crate) mod escape;
pub(crate) mod expression;
pub(crate) mod grammar;
pub(crate) mod json;
pub(crate) mod nested;
pub(crate) mod operators;
pub(crate) mod page_request;
pub(crate) mod pairs;
pub(crate) mod query;
mod scanner;
pub(crate) mod search;
pub(crate) mod sort;

/// `str::split` for one ASCII byte. On pieces as short as a URL's, a plain loop is faster.
#[inline]
pub(crate) fn split(text: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let Some((piece, after)) = split_once(text, separator) else {
            return Some(text);
        };
        rest = Some(after);
        Some(piece)
    })
}

/// `str::split` for a short, non-empty separator. Setting up the standard searcher costs more than
/// scanning a segment.
#[inline]
pub(crate) fn split_by<'a>(text: &'a str, separator: &str) -> impl Iterator<Item = &'a str> {
    let mut rest = Some(text);
    let separator = separator.as_bytes();
    std::iter::from_fn(move || {
        let text = rest.take()?;
        let is_separator = |bytes: &[u8]| bytes[0] == separator[0] && bytes == separator;
        let Some(at) = text
            .as_bytes()
            .windows(separator.len())
            .position(is_separator)
        else {
            return Some(text);
        };
        rest = Some(&text[at + separator.len()..]);
        Some(&text[..at])
    })
}

#[inline(always)]
pub(crate) fn split_once(text: &str, separator: u8) -> Option<(&str, &str)> {
    let at = text.bytes().position(|byte| byte == separator)?;
    Some((&text[..at], &text[at + 1..]))
}
