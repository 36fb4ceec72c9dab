//! The style sheet and the script.

use axum::Router;
use axum::routing::get;
use http::header::{CACHE_CONTROL, CONTENT_TYPE};

use super::markup::{Markup, markup};

/// The style sheet for the classes that start with `af-`. Set its `--af-*` variables to restyle it.
pub const STYLE: &str = include_str!("style.css");

/// The optional script, which updates a page in place and shows search suggestions. It has no dependencies, and needs
/// no more than `default-src 'self'` from a content security policy.
pub const SCRIPT: &str = include_str!("script.js");

/// Routes that serve [`STYLE`] as `{path}/filters.css` and [`SCRIPT`] as `{path}/filters.js`.
///
/// ```
/// let app: axum::Router = axum::Router::new().merge(axum_filters::html::assets("/assets"));
/// ```
///
/// # Panics
///
/// If the path does not start with a slash.
pub fn assets<S: Clone + Send + Sync + 'static>(path: &str) -> Router<S> {
    let file = |media_type, text| {
        get((
            [(CONTENT_TYPE, media_type), (CACHE_CONTROL, "max-age=3600")],
            text,
        ))
    };
    let [style, script] = urls(path);
    Router::new()
        .route(&style, file("text/css; charset=utf-8", STYLE))
        .route(&script, file("text/javascript; charset=utf-8", SCRIPT))
}

fn urls(path: &str) -> [String; 2] {
    ["css", "js"].map(|extension| format!("{}/filters.{extension}", path.trim_end_matches('/')))
}

/// The `<head>` tags that load the style sheet and the script. With no path, the style sheet is
/// inline.
pub(super) fn tags(path: Option<&str>) -> Markup {
    match path.map(urls) {
        Some([style, script]) => markup!(
            r#"<link rel="stylesheet" href="{}"><script src="{}" defer></script>"#,
            style,
            script
        ),
        None => markup!("<style>{}</style>", Markup(STYLE.into())),
    }
}
