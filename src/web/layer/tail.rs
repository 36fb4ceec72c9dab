//! Finds the base and the raw tail of a request's path.
//!
//! Path parameters arrive decoded, so `%2F` would look like `/`. The tail is cut from the URI instead.

use axum::extract::{MatchedPath, NestedPath, OriginalUri};
use http::request::Parts;

use crate::schema::Schema;
use crate::syntax::escape::same_escaped;

const WILDCARD: &str = "/{*filters}";

/// `None` if the request is not for this config.
pub(super) fn find<'a>(schema: &Schema, parts: &'a Parts) -> Option<(&'a str, &'a str)> {
    let path = parts.uri.path();
    let Some(matched) = parts
        .extensions
        .get::<MatchedPath>()
        .map(MatchedPath::as_str)
    else {
        return match (parts.extensions.get::<OriginalUri>(), &schema.route) {
            // A fallback, or a layer outside `nest_service`.
            (Some(_), _) => None,
            (None, Some(_)) => schema.cut_route(path),
            (None, None) => Some((path, "")),
        };
    };
    let before_tail = matched.strip_suffix(WILDCARD);
    let pattern = before_tail.unwrap_or_else(|| matched.trim_end_matches('/'));
    let nested = parts
        .extensions
        .get::<NestedPath>()
        .map(|nested| nested.as_str().trim_end_matches('/'));
    // Under `nest`, the URI has lost the segments that the outer routers matched.
    let inner_pattern = nested
        .and_then(|nested| pattern.strip_prefix(nested))
        .unwrap_or(pattern);
    match schema.route.as_deref() {
        Some("") if !inner_pattern.is_empty() => return None,
        Some(route) if !ends_in(pattern, route) => return None,
        _ => {}
    }
    let tail = before_tail.map_or("", |_| skip_segments(path, inner_pattern));
    let original = parts
        .extensions
        .get::<OriginalUri>()
        .map_or(path, |original| original.path());
    // The two paths differ by more than a prefix only if a middleware has rewritten the path.
    let base = original
        .strip_suffix(tail)
        .or_else(|| original.trim_end_matches('/').strip_suffix(tail));
    Some((base.unwrap_or(&path[..path.len() - tail.len()]), tail))
}

fn ends_in(pattern: &str, route: &str) -> bool {
    pattern
        .get(pattern.len().saturating_sub(route.len())..)
        .is_some_and(|end| same_escaped(end, route))
}

/// What is left of `path` after as many segments as `pattern` has.
fn skip_segments<'a>(path: &'a str, pattern: &str) -> &'a str {
    let slashes = |text: &'a str| text.bytes().enumerate().filter(|(_, byte)| *byte == b'/');
    let count = pattern.bytes().filter(|byte| *byte == b'/').count();
    slashes(path).nth(count).map_or("", |(at, _)| &path[at..])
}
