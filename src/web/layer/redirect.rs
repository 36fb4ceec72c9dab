use axum::response::{IntoResponse, Response};
use http::header::{CACHE_CONTROL, LOCATION};
use http::{HeaderValue, Method, StatusCode};

use crate::api::Filters;
use crate::syntax::escape::same_path;

/// A 301, if the path differs from the canonical one in more than escaping and trailing slashes.
///
/// Anything stricter would loop behind `NormalizePathLayer`, or a cache that reorders queries.
pub(super) fn to_canonical(
    filters: &Filters,
    method: &Method,
    tail: &str,
    is_per_request: bool,
) -> Option<Response> {
    // A redirect would hide the warnings, and turn a POST into a GET.
    if !filters.schema().redirect
        || !filters.warnings().is_empty()
        || !matches!(*method, Method::GET | Method::HEAD)
    {
        return None;
    }
    let location = filters.location().ok()?;
    let path = location
        .split_once('?')
        .map_or(location.as_str(), |(path, _)| path);
    if same_path(path.strip_prefix(filters.base().ok()?)?, tail) {
        return None;
    }
    // Browsers cache a 301 forever unless told otherwise, and configs change. A config chosen per
    // request may depend on a header that a shared cache does not know about.
    let caching = if filters.config().has_app_fields() {
        // The next visitor on the same browser may be of another tenant.
        "private, no-cache"
    } else if is_per_request {
        "private, max-age=3600"
    } else {
        "max-age=3600"
    };
    let headers = [
        (LOCATION, HeaderValue::try_from(location).ok()?),
        (CACHE_CONTROL, HeaderValue::from_static(caching)),
    ];
    Some((StatusCode::MOVED_PERMANENTLY, headers).into_response())
}
