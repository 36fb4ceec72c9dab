//! What sqlx's errors mean for a fetch.

use crate::backend::database::client::client_errors;
use crate::error::FetchErrorKind;

client_errors!(sqlx::Error, kind_of);

fn kind_of(error: &sqlx::Error) -> FetchErrorKind {
    use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, WorkerCrashed};
    match error {
        Io(_) | PoolClosed | PoolTimedOut | WorkerCrashed => FetchErrorKind::Unavailable,
        Database(error) => kind_of_report(&**error),
        _ => FetchErrorKind::Backend,
    }
}

fn kind_of_report(error: &dyn sqlx::error::DatabaseError) -> FetchErrorKind {
    // MySQL gives these two the catch-all SQLSTATE `HY000`.
    #[cfg(feature = "sqlx-mysql")]
    if let Some(error) = error
        .as_error()
        .downcast_ref::<sqlx::mysql::MySqlDatabaseError>()
    {
        const LOCK_WAIT_TIMEOUT: u16 = 1205;
        const QUERY_TIMEOUT: u16 = 3024;
        if matches!(error.number(), LOCK_WAIT_TIMEOUT | QUERY_TIMEOUT) {
            return FetchErrorKind::TimedOut;
        }
    }
    let code = error.code().unwrap_or_default();
    if code.len() != SQLSTATE_LENGTH {
        return kind_of_sqlite_code(&code);
    }
    match &*code {
        // In order: PostgreSQL's cancellation, PostgreSQL's `lock_timeout`, and MySQL's
        // interruption.
        "57014" | "55P03" | "70100" => FetchErrorKind::TimedOut,
        // The classes for a lost connection, a conflict, a lack of resources and a shutdown.
        _ if ["08", "40", "53", "57"]
            .iter()
            .any(|class| code.starts_with(class)) =>
        {
            FetchErrorKind::Unavailable
        }
        _ => FetchErrorKind::Backend,
    }
}

const SQLSTATE_LENGTH: usize = 5;

fn kind_of_sqlite_code(code: &str) -> FetchErrorKind {
    const BUSY: u32 = 5;
    const LOCKED: u32 = 6;
    const INTERRUPT: u32 = 9;
    // The low byte of an extended code is the primary code.
    match code.parse::<u32>().map(|code| code & 0xff) {
        Ok(INTERRUPT) => FetchErrorKind::TimedOut,
        Ok(BUSY | LOCKED) => FetchErrorKind::Unavailable,
        _ => FetchErrorKind::Backend,
    }
}

/// Whether the error has an SQLSTATE that starts with one of these.
pub(super) fn has_state(error: &crate::FetchError, starts: &[&str]) -> bool {
    let report = error
        .downcast_ref()
        .and_then(sqlx::Error::as_database_error);
    let code = report.and_then(|report| report.code()).unwrap_or_default();
    code.len() == SQLSTATE_LENGTH && starts.iter().any(|start| code.starts_with(start))
}
