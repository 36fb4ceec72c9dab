//! What the backends that write statements share.

#[cfg(any(
    feature = "clickhouse",
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) mod client;
pub(crate) mod floats;
pub(crate) mod letters;

use http::StatusCode;

use crate::error::{Code, Fault, FilterError};

pub(crate) fn too_large(detail: &str) -> FilterError {
    FilterError::new(
        StatusCode::BAD_REQUEST,
        vec![Fault::new("", Code::Limit, detail)],
    )
}
