//! Keeps a response that depends on the visitor out of shared caches.

use axum::response::Response;
use http::HeaderValue;
use http::header::CACHE_CONTROL;

/// Adds `private` to `Cache-Control` and removes the directives that contradict it. Other
/// directives stay.
pub(super) fn keep_private(mut response: Response) -> Response {
    let headers = response.headers().get_all(CACHE_CONTROL);
    let given = headers.iter().filter_map(|value| value.to_str().ok());
    let directives = given.flat_map(|value| value.split(',')).map(str::trim);
    let kept = directives.filter(|directive| {
        let name = directive
            .split('=')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        !matches!(name.as_str(), "" | "public" | "private" | "s-maxage")
    });
    let value = ["private"]
        .into_iter()
        .chain(kept)
        .collect::<Vec<_>>()
        .join(", ");
    let value = HeaderValue::try_from(value).unwrap_or(HeaderValue::from_static("private"));
    response.headers_mut().insert(CACHE_CONTROL, value);
    response
}
