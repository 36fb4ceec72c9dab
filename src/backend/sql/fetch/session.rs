//! The statements of one fetch, run so that each can be cancelled and its connection used again.
//!
//! sqlx loses track of a connection whose statement's future is dropped. So that future is kept in the
//! session, where it survives the call that waits for it. Cancelling stops the statement on the server, and
//! then awaits the future's end.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use futures_util::future::{BoxFuture, Either, select};
use sea_query::Values;
use sqlx::Pool;
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::SqlxDatabase;
use super::connection::{FetchConnection, Statement};
use super::interrupt::{Interrupter, Watch};
use super::link::Origin;
use crate::backend::database::client::traced;
use crate::backend::plan::Deadline;
use crate::error::FetchError;

/// How long to try to stop a statement whose request is gone.
const MAX_INTERRUPT_TIME: Duration = Duration::from_secs(2);

pub(super) struct Session<'c, DB: SqlxDatabase> {
    state: State<'c, DB>,
    watch: Arc<Watch>,
    /// Says how to connect to the server, in order to cancel a statement.
    pool: Option<Pool<DB>>,
    is_borrowed: bool,
    pub can_interrupt_sqlite: bool,
    /// Statements to run at the start of PostgreSQL's transaction.
    pub local_settings: String,
    /// Takes the rows of the next statement as they come.
    pub next_rows_go_to: Option<mpsc::Sender<Vec<DB::Row>>>,
}

enum State<'c, DB: SqlxDatabase> {
    Unopened(Origin<'c, DB>),
    Idle(FetchConnection<'c, DB>),
    Busy(BoxFuture<'c, Outcome<'c, DB>>),
    Closed,
}

struct Outcome<'c, DB: SqlxDatabase> {
    state: State<'c, DB>,
    rows: sqlx::Result<Vec<DB::Row>>,
}

impl<DB: SqlxDatabase> Session<'static, DB> {
    /// The session takes a connection when its first statement runs.
    pub(super) fn on_pool(pool: &Pool<DB>) -> Self {
        Self::new(Origin::Pool(pool.clone()), Some(pool))
    }
}

impl<'c, DB: SqlxDatabase> Session<'c, DB> {
    pub(super) fn new(origin: Origin<'c, DB>, pool: Option<&Pool<DB>>) -> Self {
        Self {
            is_borrowed: matches!(origin, Origin::App(_)),
            state: State::Unopened(origin),
            watch: Watch::new(),
            pool: pool.cloned(),
            can_interrupt_sqlite: true,
            local_settings: String::new(),
            next_rows_go_to: None,
        }
    }

    pub(super) async fn run(
        &mut self,
        (sql, values): (String, Values),
        deadline: Deadline,
    ) -> Result<Vec<DB::Row>, FetchError> {
        if matches!(self.state, State::Busy(_) | State::Closed) {
            return Err(FetchError::unavailable(
                "the connection to the database is lost",
            ));
        }
        let sql_bytes = sql.len();
        let statement = Statement {
            sql,
            values,
            deadline,
            can_interrupt_sqlite: self.can_interrupt_sqlite,
            local_settings: self.local_settings.clone(),
            rows_go_to: self.next_rows_go_to.take(),
        };
        self.watch.set_cancelled(false);
        let state = std::mem::replace(&mut self.state, State::Closed);
        self.state = State::Busy(Box::pin(state.run(statement, self.watch.clone())));

        match deadline.run(traced(sql_bytes, self.finish())).await {
            Some(rows) => Ok(rows?),
            None if self.watch.is_connected.load(Ordering::Relaxed) => Err(FetchError::timed_out(
                "the time limit passed while a statement was running",
            )),
            None => Err(FetchError::unavailable(
                "the time limit passed while waiting for a connection; the database is down, or the pool is full",
            )),
        }
    }

    /// Waits for the running statement. If this future is dropped, the session keeps the statement.
    async fn finish(&mut self) -> sqlx::Result<Vec<DB::Row>> {
        let State::Busy(running) = &mut self.state else {
            return Ok(Vec::new());
        };
        let outcome = running.await;
        self.state = outcome.state;
        outcome.rows
    }

    pub(super) async fn cancel(&mut self) {
        if !matches!(self.state, State::Busy(_)) {
            return;
        }
        self.watch.set_cancelled(true);
        if !self.watch.is_connected.load(Ordering::Relaxed) {
            // The pool may be testing a connection, and would close it if the test were
            // interrupted.
            _ = timeout(Interrupter::<DB>::PAUSE, self.finish()).await;
            if !self.watch.is_connected.load(Ordering::Relaxed) {
                self.state = State::Closed;
            }
        }
        if let Some(mut interrupter) = self.interrupter() {
            if let Err(error) = self.interrupt_until_finished(&mut interrupter).await {
                tracing::warn!(cause = %error, "a statement could not be cancelled");
            }
            interrupter.close().await;
        }
        _ = self.finish().await;
    }

    fn interrupter(&self) -> Option<Interrupter<DB>> {
        Interrupter::new(self.pool.as_ref()?, &self.watch)
    }

    async fn interrupt_until_finished(
        &mut self,
        interrupter: &mut Interrupter<DB>,
    ) -> sqlx::Result<()> {
        // The first pause lets the server's own time limit end the statement, with no second connection.
        while timeout(Interrupter::<DB>::PAUSE, self.finish())
            .await
            .is_err()
        {
            match select(pin!(interrupter.connect()), pin!(self.finish())).await {
                Either::Left((connected, _)) => connected?,
                Either::Right(_) => break,
            }
            // This is awaited to completion, so that no cancellation is in flight when the next
            // statement starts.
            interrupter.interrupt().await?;
        }
        Ok(())
    }

    pub(super) async fn close(&mut self) {
        if matches!(self.state, State::Idle(_))
            && let State::Idle(connection) = std::mem::replace(&mut self.state, State::Closed)
            && let Err(error) = connection.close().await
        {
            tracing::debug!(cause = %error, "the fetch's transaction could not be ended");
        }
    }
}

impl<'c, DB: SqlxDatabase> State<'c, DB> {
    async fn run(self, statement: Statement<DB>, watch: Arc<Watch>) -> Outcome<'c, DB> {
        let connection = match self {
            Self::Unopened(origin) => {
                FetchConnection::open(origin, watch, &statement.local_settings).await
            }
            Self::Idle(connection) => Ok(connection),
            Self::Busy(_) | Self::Closed => Err(sqlx::Error::PoolClosed),
        };
        match connection {
            Ok(mut connection) => Outcome {
                rows: connection.run(statement).await,
                state: Self::Idle(connection),
            },
            Err(error) => Outcome {
                rows: Err(error),
                state: Self::Closed,
            },
        }
    }
}

impl<DB: SqlxDatabase> Drop for Session<'_, DB> {
    /// A session on the app's connection cannot outlive a dropped request, so it cannot be cancelled in
    /// the usual way.
    fn drop(&mut self) {
        if !matches!(self.state, State::Busy(_)) {
            return;
        }
        self.watch.set_cancelled(true);
        if self.is_borrowed
            && let Ok(runtime) = Handle::try_current()
            && let Some(mut interrupter) = self.interrupter()
        {
            runtime.spawn(timeout(MAX_INTERRUPT_TIME, async move {
                if let Err(error) = interrupter.interrupt_abandoned().await {
                    tracing::warn!(cause = %error, "a statement could not be cancelled");
                }
                interrupter.close().await;
            }));
        }
    }
}
