//! Stops a running statement from outside its connection.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use sqlx::{Connection, Pool};

use super::SqlxDatabase;
use crate::backend::database::client::unique_tag;
use crate::backend::sql::Dialect;

/// Starts each of our statements on MySQL, so that no statement of the app's is ever killed.
pub(super) const MYSQL_MARK: &str = "/* axum-filters */";

/// What a session shares with whoever cancels its statement.
pub(super) struct Watch {
    /// On PostgreSQL, the suffix of the transaction's `application_name`. A process ID could belong
    /// to another server behind a load balancer, or to another client behind a pooler.
    pub tag: String,
    /// On MySQL, the connection's ID.
    pub connection_id: AtomicU64,
    pub is_connected: AtomicBool,
    is_cancelled: AtomicBool,
}

impl Watch {
    pub(super) fn new() -> Arc<Self> {
        Arc::new(Self {
            tag: unique_tag(),
            connection_id: AtomicU64::new(0),
            is_connected: AtomicBool::new(false),
            is_cancelled: AtomicBool::new(false),
        })
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    pub(super) fn set_cancelled(&self, is_cancelled: bool) {
        self.is_cancelled.store(is_cancelled, Ordering::Relaxed);
    }
}

/// Cancels a session's statement through a connection outside the pool, since the pool may be full.
pub(super) struct Interrupter<DB: SqlxDatabase> {
    pool: Pool<DB>,
    watch: Arc<Watch>,
    connection: Option<DB::Connection>,
}

impl<DB: SqlxDatabase> Interrupter<DB> {
    /// How long to wait before trying again. A cancellation that arrives between two messages is ignored.
    pub(super) const PAUSE: Duration = Duration::from_millis(50);

    /// `None` for SQLite, which reads the watch itself.
    pub(super) fn new(pool: &Pool<DB>, watch: &Arc<Watch>) -> Option<Self> {
        (DB::DIALECT != Dialect::Sqlite).then(|| Self {
            pool: pool.clone(),
            watch: watch.clone(),
            connection: None,
        })
    }

    pub(super) async fn connect(&mut self) -> sqlx::Result<()> {
        if self.connection.is_none() {
            self.connection =
                Some(DB::Connection::connect_with(&self.pool.connect_options()).await?);
        }
        Ok(())
    }

    /// Cancels the statement, and returns whether it was still running.
    pub(super) async fn interrupt(&mut self) -> sqlx::Result<bool> {
        let Some(connection) = &mut self.connection else {
            return Ok(false);
        };
        if DB::DIALECT == Dialect::Postgres {
            let tag = &self.watch.tag;
            let cancel = format!(
                "SELECT pg_cancel_backend(pid) FROM pg_stat_activity \
                 WHERE application_name LIKE '%{tag}' AND state = 'active'"
            );
            return Ok(!DB::run_script(connection, cancel).await?.is_empty());
        }
        let id = self.watch.connection_id.load(Ordering::Relaxed);
        let find = format!(
            "SELECT id FROM information_schema.processlist WHERE id = {id} AND info LIKE '{MYSQL_MARK}%'"
        );
        let is_running = !DB::run_script(connection, find).await?.is_empty();
        if is_running {
            DB::run_script(connection, format!("KILL QUERY {id}")).await?;
        }
        Ok(is_running)
    }

    /// Cancels a statement that nobody is waiting for.
    pub(super) async fn interrupt_abandoned(&mut self) -> sqlx::Result<()> {
        self.connect().await?;
        loop {
            tokio::time::sleep(Self::PAUSE).await;
            if !self.interrupt().await? {
                return Ok(());
            }
        }
    }

    /// Closes the connection cleanly, so that the server does not log it as lost.
    pub(super) async fn close(self) {
        if let Some(connection) = self.connection {
            _ = connection.close().await;
        }
    }
}
