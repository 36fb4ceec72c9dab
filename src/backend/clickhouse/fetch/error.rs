//! What the client's errors mean for a fetch.

use ::clickhouse::error::Error;

use crate::backend::database::client::client_errors;
use crate::error::FetchErrorKind;

client_errors!(::clickhouse::error::Error, kind_of);

fn kind_of(error: &Error) -> FetchErrorKind {
    match error {
        Error::Network(_) => FetchErrorKind::Unavailable,
        Error::TimedOut => FetchErrorKind::TimedOut,
        Error::BadResponse(message) => kind_of_message(message),
        _ => FetchErrorKind::Backend,
    }
}

fn kind_of_message(message: &str) -> FetchErrorKind {
    const TIMEOUT_EXCEEDED: u32 = 159;
    const TOO_SLOW: u32 = 160;
    const TOO_MANY_SIMULTANEOUS_QUERIES: u32 = 202;
    const SOCKET_TIMEOUT: u32 = 209;
    const NETWORK_ERROR: u32 = 210;
    const ALL_CONNECTION_TRIES_FAILED: u32 = 279;
    const QUERY_WAS_CANCELLED: u32 = 394;

    match error_code(message) {
        Some(TIMEOUT_EXCEEDED | TOO_SLOW | QUERY_WAS_CANCELLED) => FetchErrorKind::TimedOut,
        Some(
            TOO_MANY_SIMULTANEOUS_QUERIES
            | SOCKET_TIMEOUT
            | NETWORK_ERROR
            | ALL_CONNECTION_TRIES_FAILED,
        ) => FetchErrorKind::Unavailable,
        _ => FetchErrorKind::Backend,
    }
}

/// The server's messages start as `Code: 159. DB::Exception: …`.
fn error_code(message: &str) -> Option<u32> {
    let (_, rest) = message.split_once("Code: ")?;
    rest.split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}
