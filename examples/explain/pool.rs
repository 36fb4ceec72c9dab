//! A connection to whichever SQL database a URL names.

use std::error::Error;

use axum_filters::sql::Dialect;
use sqlx::pool::PoolOptions;
use sqlx::{AssertSqlSafe, Database, MySqlPool, PgPool, SqlitePool};

pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
    Mysql(MySqlPool),
}

/// The same code for whichever pool it is.
macro_rules! on_pool {
    ($any:expr, $pool:ident => $body:expr) => {
        match $any {
            $crate::pool::Pool::Sqlite($pool) => $body,
            $crate::pool::Pool::Postgres($pool) => $body,
            $crate::pool::Pool::Mysql($pool) => $body,
        }
    };
}

/// A temporary table lives as long as its connection, so there is one, and it is kept.
async fn connect<DB: Database>(url: &str) -> sqlx::Result<sqlx::Pool<DB>> {
    PoolOptions::new()
        .max_connections(1)
        .idle_timeout(None)
        .max_lifetime(None)
        .connect(url)
        .await
}

impl Pool {
    /// With its dialect, and the collation that orders text by code point.
    pub(crate) async fn open(url: &str) -> Result<(Self, Dialect, String), Box<dyn Error>> {
        Ok(match url.split(':').next().unwrap_or_default() {
            "sqlite" => (
                Self::Sqlite(connect(url).await?),
                Dialect::Sqlite,
                "BINARY".into(),
            ),
            "postgres" | "postgresql" => {
                let pool = connect(url).await?;
                let find = "SELECT quote_ident(collname) FROM pg_collation \
                    WHERE collname IN ('pg_c_utf8', 'C.utf8', 'C.UTF-8', 'C') \
                    AND collencoding IN (-1, pg_char_to_encoding(getdatabaseencoding())) ORDER BY collname = 'C'";
                let collation = sqlx::query_scalar(find).fetch_one(&pool).await?;
                (Self::Postgres(pool), Dialect::Postgres, collation)
            }
            "mysql" | "mariadb" => {
                let pool = connect(url).await?;
                // `utf8mb4_bin` ignores trailing spaces. These are MariaDB's and MySQL's that do not.
                let find = "SELECT CAST(collation_name AS CHAR) FROM information_schema.collations \
                    WHERE collation_name IN ('utf8mb4_nopad_bin', 'utf8mb4_0900_bin')";
                let collation = sqlx::query_scalar(find).fetch_one(&pool).await?;
                (Self::Mysql(pool), Dialect::Mysql, collation)
            }
            "clickhouse" => {
                return Err("ClickHouse needs a build with `--features clickhouse`".into());
            }
            _ => {
                return Err(
                    "--db must start with sqlite:, postgres://, mysql:// or clickhouse://".into(),
                );
            }
        })
    }

    /// Whether the server is MySQL itself, and not MariaDB.
    pub(crate) async fn is_mysql(&self) -> sqlx::Result<bool> {
        let Self::Mysql(pool) = self else {
            return Ok(false);
        };
        Ok(!sqlx::query_scalar::<_, String>("SELECT VERSION()")
            .fetch_one(pool)
            .await?
            .contains("MariaDB"))
    }

    pub(crate) async fn execute(
        &self,
        sql: String,
        values: axum_filters::sql::sea_query::Values,
    ) -> sqlx::Result<()> {
        let values = sea_query_sqlx::SqlxValues(values);
        on_pool!(self, pool => sqlx::query_with(AssertSqlSafe(sql), values).persistent(false).execute(pool).await.map(drop))
    }
}
