//! The part of a path before the tail.

use crate::schema::{Schema, is_route_parameter};
use crate::syntax::escape::{UrlPart, encoded, same_escaped};
use crate::value::Text;

impl Schema {
    /// Cuts a path into the part that matches the route, and the tail.
    #[inline]
    pub(crate) fn cut_route<'a>(&self, path: &'a str) -> Option<(&'a str, &'a str)> {
        let route = self.route.as_deref().unwrap_or_default();
        let tail = path.strip_prefix(route).or_else(|| {
            route.split('/').skip(1).try_fold(path, |rest, wanted| {
                let rest = rest.strip_prefix('/')?;
                let (segment, rest) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (same_escaped(segment, wanted) || is_route_parameter(wanted) && !segment.is_empty())
                    .then_some(rest)
            })
        })?;
        (tail.is_empty() || tail.starts_with('/')).then(|| path.split_at(path.len() - tail.len()))
    }

    /// Spells the base's last segments as the route does, so that upper-case and lower-case escapes
    /// give the same URL.
    fn as_route_spells(&self, base: Text) -> Text {
        let Some(route) = self.route.as_deref().filter(|route| route.contains('%')) else {
            return base;
        };
        let mut segments: Vec<_> = base.split('/').collect();
        for (segment, wanted) in segments.iter_mut().rev().zip(route.rsplit('/')) {
            *segment = if same_escaped(segment, wanted) {
                wanted
            } else {
                segment
            };
        }
        segments.join("/").into()
    }

    /// Links drop a trailing slash, except on a route that may exist only with it, as `/items/`.
    #[inline]
    pub(crate) fn link_base(&self, base: &str) -> Text {
        if let Some(route) = self.fixed_base.as_ref().filter(|route| **route == base) {
            return route.clone();
        }
        let safe = self.as_route_spells(safe_base(base));
        let is_query_only = || {
            self.route.is_none() && self.layout.path.is_empty() && self.layout.positions.is_empty()
        };
        if base.ends_with('/') && !safe.is_empty() && is_query_only() {
            format!("{safe}/").into()
        } else {
            safe
        }
    }
}

/// A base that no browser can take for another host, as it would `//x` or `/\x`.
#[inline]
pub(crate) fn safe_base(base: &str) -> Text {
    let is_plain = base
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b'-'));
    match base.as_bytes() {
        [] => Text::default(),
        [b'/', second, ..] if is_plain && *second != b'/' && !base.ends_with('/') => base.into(),
        _ => {
            // A dot segment would be resolved away, and could bring two slashes to the front.
            let is_dots = |segment: &str| {
                matches!(
                    segment.to_ascii_lowercase().replace("%2e", ".").as_str(),
                    "." | ".."
                )
            };
            let segments = base
                .trim_end_matches('/')
                .split('/')
                .skip_while(|segment| segment.is_empty() || is_dots(segment));
            segments
                .map(|segment| format!("/{}", encoded(segment, UrlPart::RawPath)))
                .collect::<String>()
                .into()
        }
    }
}
