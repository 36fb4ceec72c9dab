//! What differs between sqlx's databases.

use sea_query::Values;
use sqlx::Row;

use crate::backend::sql::{CountRow, Dialect};

/// sqlx keeps 100 statements on each connection, and PostgreSQL megabytes for each large one.
const MAX_CACHED_BYTES: usize = 8192;

/// An sqlx database whose `sqlx-*` feature is on.
pub trait SqlxDatabase: sqlx::Database + sealed::Run {
    /// Its dialect, for code that is generic over the database.
    const DIALECT: Dialect;
}

pub(super) mod sealed {
    use super::{CountRow, Values};

    pub trait Run: sqlx::Database {
        fn run(
            connection: &mut Self::Connection,
            sql: (String, Values),
        ) -> impl Future<Output = sqlx::Result<Vec<Self::Row>>> + Send;

        fn count(row: &Self::Row) -> sqlx::Result<CountRow>;

        fn bytes<'r>(row: &'r Self::Row, column: &str) -> Option<&'r [u8]>;

        fn text(row: &Self::Row, column: &str) -> Option<String> {
            str::from_utf8(Self::bytes(row, column)?)
                .ok()
                .map(str::to_owned)
        }
    }
}

macro_rules! databases {
    ($($feature:literal => $database:ident as $dialect:ident,)*) => {$(
        #[cfg(feature = $feature)]
        impl SqlxDatabase for sqlx::$database {
            const DIALECT: Dialect = Dialect::$dialect;
        }

        #[cfg(feature = $feature)]
        impl sealed::Run for sqlx::$database {
            async fn run(
                connection: &mut Self::Connection,
                (sql, values): (String, Values),
            ) -> sqlx::Result<Vec<Self::Row>> {
                let is_cached = sql.len() <= MAX_CACHED_BYTES;
                // The text holds only names of the config and the catalog, and integers. Every other value is bound.
                let query = sqlx::query_with(sqlx::AssertSqlSafe(sql), sea_query_sqlx::SqlxValues(values));
                query.persistent(is_cached).fetch_all(connection).await
            }

            fn count(row: &Self::Row) -> sqlx::Result<CountRow> {
                // SQLite takes any bytes for text. Those that are no UTF-8 are no value.
                Ok((row.try_get(0)?, Self::text(row, "low"), Self::text(row, "high"), row.try_get(3)?))
            }

            fn bytes<'r>(row: &'r Self::Row, column: &str) -> Option<&'r [u8]> {
                row.try_get_unchecked(column).ok()?
            }
        }
    )*};
}

databases! {
    "sqlx-sqlite" => Sqlite as Sqlite,
    "sqlx-postgres" => Postgres as Postgres,
    "sqlx-mysql" => MySql as Mysql,
}

/// The message for a table and a database that do not go together.
pub(super) fn other_dialect<DB: SqlxDatabase>(dialect: Dialect) -> Option<String> {
    (dialect != DB::DIALECT).then(|| {
        format!(
            "the table is built for {dialect:?}, but the pool is {:?}",
            DB::DIALECT
        )
    })
}
