//! A connection that is set up for one fetch, and runs its statements within a time limit.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use futures_util::TryStreamExt;
use sea_query::Values;
use sqlx::{AssertSqlSafe, Connection};
use tokio::sync::mpsc;

use super::SqlxDatabase;
use super::interrupt::{MYSQL_MARK, Watch};
use super::link::{Link, Origin, Pooled};
use crate::backend::plan::Deadline;
use crate::backend::sql::Dialect;

/// A transaction keeps a pooler from switching servers, and makes the rows and the counts see the
/// same data.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ";
/// After a statement has failed, the transaction goes on from here.
const SAVEPOINT: &str = "filters_fetch";
/// How long after the deadline the server's own limit may expire. The slack avoids changing the
/// limit for each statement.
const LIMIT_SLACK: Duration = Duration::from_millis(250);
/// Waking the reader for each row would cost more than reading it.
const ROWS_PER_BATCH: usize = 128;

pub(super) struct FetchConnection<'c, DB: SqlxDatabase> {
    link: Link<'c, DB>,
    watch: Arc<Watch>,
    /// `None` outside PostgreSQL, and in a transaction that the app has begun behind sqlx's back.
    transaction: Option<PostgresTransaction>,
}

struct PostgresTransaction {
    has_failed: bool,
    statement_timeout: Option<Duration>,
}

pub(super) struct Statement<DB: SqlxDatabase> {
    pub sql: String,
    pub values: Values,
    pub deadline: Deadline,
    /// Whether the statement may replace a progress handler that the app has set on SQLite.
    pub can_interrupt_sqlite: bool,
    /// The settings to apply if this is the session's first statement.
    pub local_settings: String,
    /// If this is given, the rows are sent there in batches, and not returned.
    pub rows_go_to: Option<mpsc::Sender<Vec<DB::Row>>>,
}

impl<'c, DB: SqlxDatabase> FetchConnection<'c, DB> {
    pub(super) async fn open(
        origin: Origin<'c, DB>,
        watch: Arc<Watch>,
        local_settings: &str,
    ) -> sqlx::Result<Self> {
        let link = match origin {
            Origin::Pool(pool) => Link::Pooled(Pooled::new(pool.acquire().await?)),
            Origin::App(connection) => Link::Borrowed(connection),
        };
        watch.is_connected.store(true, Ordering::Relaxed);
        let mut opened = Self {
            link,
            watch,
            transaction: None,
        };
        match DB::DIALECT {
            Dialect::Postgres => return opened.begin(local_settings).await,
            Dialect::Mysql => opened.note_connection_id().await?,
            Dialect::Sqlite => {}
        }
        Ok(opened)
    }

    async fn begin(mut self, local_settings: &str) -> sqlx::Result<Self> {
        let settings = format!("{local_settings}{}", postgres_settings(&self.watch.tag));
        let setup = format!("{settings}; SAVEPOINT {SAVEPOINT}");
        self.link.set_reusable(false);
        self.link = match self.link {
            Link::Borrowed(connection) if connection.is_in_transaction() => {
                let mut nested = connection.begin().await?;
                DB::run_script(&mut nested, setup).await?;
                Link::Nested(nested)
            }
            Link::Borrowed(connection) => {
                // sqlx knows nothing of a `BEGIN` that the app has sent as text, and our rollback would end it.
                let in_transaction = "SELECT 1 WHERE now() <> statement_timestamp()";
                if !DB::run_script(connection, in_transaction.into())
                    .await?
                    .is_empty()
                {
                    DB::run_script(connection, settings).await?;
                    return Ok(Self {
                        link: Link::Borrowed(connection),
                        ..self
                    });
                }
                Link::Nested(
                    connection
                        .begin_with(AssertSqlSafe(format!("{BEGIN}; {setup}")))
                        .await?,
                )
            }
            mut own => {
                DB::run_script(own.connection()?, format!("{BEGIN}; {setup}")).await?;
                own
            }
        };
        self.transaction = Some(PostgresTransaction {
            has_failed: false,
            statement_timeout: None,
        });
        Ok(self)
    }

    async fn note_connection_id(&mut self) -> sqlx::Result<()> {
        let ask = "SELECT CAST(CONNECTION_ID() AS CHAR) AS fact";
        let rows = DB::run_script(self.link.connection()?, ask.into()).await?;
        let id = rows.first().and_then(|row| DB::fact(row).parse().ok());
        self.watch
            .connection_id
            .store(id.unwrap_or(0), Ordering::Relaxed);
        Ok(())
    }

    pub(super) async fn run(&mut self, statement: Statement<DB>) -> sqlx::Result<Vec<DB::Row>> {
        self.link.set_reusable(false);
        let rows = self.run_limited(statement).await;
        if let Some(transaction) = &mut self.transaction {
            transaction.has_failed = rows.is_err();
        }
        self.link.set_reusable(self.transaction.is_none());
        rows
    }

    async fn run_limited(&mut self, statement: Statement<DB>) -> sqlx::Result<Vec<DB::Row>> {
        let limit = statement.deadline.remaining();
        self.set_postgres_limit(limit).await?;
        let sql: Arc<str> = match DB::DIALECT {
            Dialect::Mysql => with_mysql_limit(&statement.sql, limit).into(),
            _ => statement.sql.into(),
        };
        let connection = self.link.connection()?;
        if statement.can_interrupt_sqlite {
            // The handler stays on the connection. sqlx holds a statement's text only while it
            // runs, so checking the text keeps the handler from stopping later statements.
            let text = Arc::downgrade(&sql);
            let watch = self.watch.clone();
            DB::watch(connection, move || {
                watch.is_cancelled() && text.strong_count() > 0
            })
            .await?;
        }
        if self.watch.is_cancelled() {
            return Ok(Vec::new());
        }
        let rows = DB::run(connection, sql, statement.values);
        let Some(sender) = statement.rows_go_to else {
            return rows.try_collect().await;
        };
        let mut batches = rows.try_chunks(ROWS_PER_BATCH);
        while let Some(batch) = batches.try_next().await.map_err(|error| error.1)? {
            // Keep reading even if the receiver is gone, so that the connection is usable after
            // cancellation.
            _ = sender.send(batch).await;
        }
        Ok(Vec::new())
    }

    /// Also recovers from a statement that has failed.
    async fn set_postgres_limit(&mut self, limit: Option<Duration>) -> sqlx::Result<()> {
        let Some(transaction) = &mut self.transaction else {
            return Ok(());
        };
        let mut script = Vec::new();
        if transaction.has_failed {
            script.push(format!("ROLLBACK TO SAVEPOINT {SAVEPOINT}"));
            transaction.statement_timeout = None;
        }
        if let Some(limit) = limit
            && transaction
                .statement_timeout
                .is_none_or(|set| set.saturating_sub(limit) > LIMIT_SLACK)
        {
            script.push(statement_timeout(limit));
            transaction.statement_timeout = Some(limit);
        }
        if !script.is_empty() {
            DB::run_script(self.link.connection()?, script.join("; ")).await?;
        }
        Ok(())
    }

    /// Leaves the connection as the fetch found it.
    pub(super) async fn close(self) -> sqlx::Result<()> {
        match self.link {
            Link::Nested(transaction) => transaction.rollback().await,
            mut link if self.transaction.is_some() => {
                DB::run_script(link.connection()?, "ROLLBACK".into()).await?;
                link.set_reusable(true);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

/// The statement that applies our settings until the transaction ends.
///
/// JIT-compiling a statement with many conditions takes far longer than running it, and cannot be
/// cancelled. The client connection check stops a statement when we close its connection as a last
/// resort. The check exists from PostgreSQL 14, except on Windows.
fn postgres_settings(tag: &str) -> String {
    format!(
        "SELECT set_config('jit', 'off', true), \
         set_config('application_name', left(current_setting('application_name'), 32) || ' {tag}', true), \
         CASE WHEN current_setting('client_connection_check_interval', true) = '0' \
             AND version() !~* 'visual|msvc|mingw|windows' \
             THEN set_config('client_connection_check_interval', '200', true) END"
    )
}

/// Keeps the app's own `statement_timeout` if that is shorter.
fn statement_timeout(limit: Duration) -> String {
    let millis = (limit.as_millis() + 1).min(i32::MAX.unsigned_abs().into());
    let own = "extract(epoch FROM CAST(current_setting('statement_timeout') AS interval)) * 1000";
    format!(
        "SELECT set_config('statement_timeout', CAST(CAST(least(nullif({own}, 0), {millis}) AS int) AS text), true)"
    )
}

/// MariaDB and MySQL each read their own form of the limit, and treat the other form as a comment.
/// A session setting would outlive a dropped request.
fn with_mysql_limit(sql: &str, limit: Option<Duration>) -> String {
    let Some((limit, rest)) = limit.zip(sql.strip_prefix("SELECT ")) else {
        return format!("{MYSQL_MARK} {sql}");
    };
    // Rounded up, so that the cache of statements sees few different texts.
    let step = LIMIT_SLACK.as_millis();
    let millis = ((limit.as_millis() / step + 1) * step).min(i32::MAX.unsigned_abs().into());
    let seconds = millis as f64 / 1000.0;
    format!(
        "{MYSQL_MARK} /*M! SET STATEMENT max_statement_time = {seconds} FOR */ \
         SELECT /*+ MAX_EXECUTION_TIME({millis}) */ {rest}"
    )
}
