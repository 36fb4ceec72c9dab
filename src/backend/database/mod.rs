//! What the backends that write statements share.

pub(crate) mod floats;
pub(crate) mod letters;
pub(crate) mod lookup;

use http::StatusCode;

use crate::error::{Code, Fault, FilterError};

pub(crate) fn too_large(detail: &str) -> FilterError {
    FilterError::new(
        StatusCode::BAD_REQUEST,
        vec![Fault::new("", Code::Limit, detail)],
    )
}

/// A database's error is not for visitors, so it goes into the response's extensions.
#[cfg(any(
    feature = "clickhouse",
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) fn bare_500(error: impl Send + Sync + 'static) -> axum::response::Response {
    use axum::response::IntoResponse;

    const BODY: &str = r#"{"type":"about:blank","title":"Internal Server Error","status":500}"#;
    let headers = [(http::header::CONTENT_TYPE, "application/problem+json")];
    (
        StatusCode::INTERNAL_SERVER_ERROR,
        headers,
        axum::Extension(std::sync::Arc::new(error)),
        BODY,
    )
        .into_response()
}
