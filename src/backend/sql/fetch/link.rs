//! The connection of a fetch, from a pool or from the app.

use sqlx::pool::PoolConnection;
use sqlx::{Pool, Transaction};

use super::SqlxDatabase;
use crate::backend::sql::Dialect;

/// Where a session gets its connection.
pub(super) enum Origin<'c, DB: SqlxDatabase> {
    Pool(Pool<DB>),
    App(&'c mut DB::Connection),
}

pub(super) enum Link<'c, DB: SqlxDatabase> {
    Pooled(Pooled<DB>),
    /// The app's connection, as it is.
    Borrowed(&'c mut DB::Connection),
    /// A transaction or a savepoint of ours on the app's connection. Dropping it rolls back.
    Nested(Transaction<'c, DB>),
}

impl<DB: SqlxDatabase> Link<'_, DB> {
    pub(super) fn connection(&mut self) -> sqlx::Result<&mut DB::Connection> {
        match self {
            Self::Pooled(pooled) => pooled
                .connection
                .as_deref_mut()
                .ok_or(sqlx::Error::PoolClosed),
            Self::Borrowed(connection) => Ok(connection),
            Self::Nested(transaction) => Ok(transaction),
        }
    }

    pub(super) fn set_reusable(&mut self, is_reusable: bool) {
        if let Self::Pooled(pooled) = self {
            pooled.is_reusable = is_reusable;
        }
    }
}

/// A pooled connection. If dropped during a statement or a transaction, it is closed instead of
/// being returned to the pool.
pub(super) struct Pooled<DB: SqlxDatabase> {
    connection: Option<PoolConnection<DB>>,
    is_reusable: bool,
}

impl<DB: SqlxDatabase> Pooled<DB> {
    pub(super) fn new(connection: PoolConnection<DB>) -> Self {
        Self {
            connection: Some(connection),
            is_reusable: true,
        }
    }
}

impl<DB: SqlxDatabase> Drop for Pooled<DB> {
    fn drop(&mut self) {
        // SQLite has no protocol to lose track of, and its connection may hold the whole database.
        if !self.is_reusable && DB::DIALECT != Dialect::Sqlite {
            drop(self.connection.take().map(PoolConnection::detach));
        }
    }
}
