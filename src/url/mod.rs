//! From `Filters`, and edits of them, to the one canonical URL.

mod edit;
mod finish;
mod form;
mod index;
mod piece;
mod start;
mod terms;
mod written;

pub use edit::FilterUrl;
pub use finish::Link;
pub use form::{Form, HiddenInput};
pub use index::IndexablePages;
pub(crate) use written::Written;

use crate::syntax::escape::{Place, encoded};
use crate::text::Text;

/// A base that no browser can take for another host, as it would `//x` or `/\x`.
#[inline]
pub(crate) fn safe_base(base: &str) -> Text {
    let is_plain = base.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b'-'));
    match base.as_bytes() {
        [] => Text::default(),
        [b'/', second, ..] if is_plain && *second != b'/' && !base.ends_with('/') => base.into(),
        _ => {
            // A dot segment would be resolved away, and could bring two slashes to the front.
            let is_dots =
                |segment: &str| matches!(segment.to_ascii_lowercase().replace("%2e", ".").as_str(), "." | "..");
            let segments =
                base.trim_end_matches('/').split('/').skip_while(|segment| segment.is_empty() || is_dots(segment));
            segments.map(|segment| format!("/{}", encoded(segment, Place::RawPath))).collect::<String>().into()
        }
    }
}
