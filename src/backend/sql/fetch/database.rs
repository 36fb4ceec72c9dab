//! What differs between sqlx's databases.

use std::sync::Arc;

use futures_util::stream::BoxStream;
use sea_query::Values;
use sqlx::{AssertSqlSafe, Row};

use crate::backend::sql::{CountRow, Dialect};

/// sqlx keeps 100 statements on each connection, so large ones would take too much memory.
const MAX_CACHED_BYTES: usize = 8192;

/// An sqlx database whose `sqlx-*` feature is on.
pub trait SqlxDatabase: sqlx::Database + sealed::Run {
    /// The database's dialect, for code that is generic over the database.
    const DIALECT: Dialect;
}

pub(super) mod sealed {
    use super::{Arc, BoxStream, CountRow, Values};

    pub trait Run: sqlx::Database {
        fn run(
            connection: &mut Self::Connection,
            sql: Arc<str>,
            values: Values,
        ) -> BoxStream<'_, sqlx::Result<Self::Row>>;

        /// Runs statements that bind nothing, without preparing them.
        fn run_script(
            connection: &mut Self::Connection,
            sql: String,
        ) -> impl Future<Output = sqlx::Result<Vec<Self::Row>>> + Send;

        /// Makes SQLite interrupt its statements when `should_stop` returns true. PostgreSQL and
        /// MySQL are cancelled in other ways.
        fn watch(
            connection: &mut Self::Connection,
            should_stop: impl Fn() -> bool + Send + 'static,
        ) -> impl Future<Output = sqlx::Result<()>> + Send {
            _ = (connection, should_stop);
            std::future::ready(Ok(()))
        }

        fn count(row: &Self::Row) -> sqlx::Result<CountRow>;

        fn bytes<'r>(row: &'r Self::Row, column: &str) -> Option<&'r [u8]>;

        fn text(row: &Self::Row, column: &str) -> Option<String> {
            str::from_utf8(Self::bytes(row, column)?)
                .ok()
                .map(str::to_owned)
        }

        /// The one column of the catalog's and the lookups' statements.
        fn fact(row: &Self::Row) -> String {
            String::from_utf8_lossy(Self::bytes(row, "fact").unwrap_or_default()).into()
        }
    }
}

/// PostgreSQL's statements are never cached. A pooler can hand a cached statement's name to a server
/// on which it stands for another client's statement.
fn is_cached(dialect: Dialect, sql: &str) -> bool {
    dialect != Dialect::Postgres && sql.len() <= MAX_CACHED_BYTES
}

macro_rules! database {
    ($feature:literal, $database:ident, $dialect:ident $(, $more:item)?) => {
        #[cfg(feature = $feature)]
        impl SqlxDatabase for sqlx::$database {
            const DIALECT: Dialect = Dialect::$dialect;
        }

        #[cfg(feature = $feature)]
        impl sealed::Run for sqlx::$database {
            fn run(
                connection: &mut Self::Connection,
                sql: Arc<str>,
                values: Values,
            ) -> BoxStream<'_, sqlx::Result<Self::Row>> {
                let is_cached = is_cached(Dialect::$dialect, &sql);
                // The text holds only integers and names from the config and the catalog.
                // Every other value is bound.
                let values = sea_query_sqlx::SqlxValues(values);
                let query = sqlx::query_with(AssertSqlSafe(sql), values);
                query.persistent(is_cached).fetch(connection)
            }

            async fn run_script(
                connection: &mut Self::Connection,
                sql: String,
            ) -> sqlx::Result<Vec<Self::Row>> {
                sqlx::Executor::fetch_all(connection, sqlx::raw_sql(AssertSqlSafe(sql))).await
            }

            fn count(row: &Self::Row) -> sqlx::Result<CountRow> {
                // SQLite accepts any bytes as text. Invalid UTF-8 counts as missing.
                let low = Self::text(row, "low");
                let high = Self::text(row, "high");
                Ok((row.try_get(0)?, low, high, row.try_get(3)?))
            }

            fn bytes<'r>(row: &'r Self::Row, column: &str) -> Option<&'r [u8]> {
                row.try_get_unchecked(column).ok()?
            }

            $($more)?
        }
    };
}

database!("sqlx-postgres", Postgres, Postgres);
database!("sqlx-mysql", MySql, Mysql);
database!(
    "sqlx-sqlite",
    Sqlite,
    Sqlite,
    async fn watch(
        connection: &mut Self::Connection,
        should_stop: impl Fn() -> bool + Send + 'static,
    ) -> sqlx::Result<()> {
        /// Steps of SQLite's virtual machine. This many take a few microseconds.
        const STEPS_PER_CHECK: i32 = 1000;
        let mut handle = connection.lock_handle().await?;
        handle.set_progress_handler(STEPS_PER_CHECK, move || !should_stop());
        Ok(())
    }
);

/// The message for a table and a database that do not go together.
pub(super) fn other_dialect<DB: SqlxDatabase>(dialect: Dialect) -> Option<String> {
    (dialect != DB::DIALECT).then(|| {
        format!(
            "the table is built for {dialect:?}, but the pool is {:?}",
            DB::DIALECT
        )
    })
}
