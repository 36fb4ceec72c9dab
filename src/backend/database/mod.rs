//! What the backends that write statements share.

#[cfg(any(
    feature = "clickhouse",
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) mod client;
pub(crate) mod compositions;
pub(crate) mod floats;
