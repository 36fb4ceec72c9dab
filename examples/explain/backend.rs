//! Filters the rows, in memory or in a database, down to their keys.

use std::error::Error;

use axum_filters::sql::sea_query::SelectStatement;
use axum_filters::sql::{Dialect, FetchError, Table};
use axum_filters::{FilterConfig, FilterError, Filters, Memory, Results, Snapshot};
use serde_json::Value;
use sqlx::pool::PoolOptions;
use sqlx::{AssertSqlSafe, Database, MySqlPool, PgPool, SqlitePool};

use super::cells::{Cells, one_or_list};
#[cfg(feature = "clickhouse")]
use super::clickhouse::ClickHouse;
use super::load::{Layout, TABLE};
use super::own_table::OwnTable;

pub(crate) enum Backend {
    Memory(Vec<Value>),
    Snapshot(Snapshot<Value>),
    #[cfg(feature = "clickhouse")]
    ClickHouse(Box<ClickHouse>),
    Sql {
        pool: Pool,
        table: Table,
        has_text_keys: bool,
        _own: Option<OwnTable>,
    },
    /// A table that was there before.
    Existing {
        pool: Pool,
        table: Table,
        keys: Box<SelectStatement>,
    },
}

pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
    Mysql(MySqlPool),
}

/// The same code for whichever pool it is.
macro_rules! on_pool {
    ($any:expr, $pool:ident => $body:expr) => {
        match $any {
            Pool::Sqlite($pool) => $body,
            Pool::Postgres($pool) => $body,
            Pool::Mysql($pool) => $body,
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
                // Compiling a statement of many conditions takes far longer than running it.
                sqlx::raw_sql("SET jit = off").execute(&pool).await?;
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

impl Backend {
    pub(crate) async fn new(
        config: &FilterConfig,
        rows: Vec<Value>,
        db: Option<&str>,
    ) -> Result<Self, Box<dyn Error>> {
        let Some(url) = db else {
            return Ok(Self::Memory(rows));
        };
        #[cfg(feature = "clickhouse")]
        if url.starts_with("clickhouse://") {
            return Ok(Self::ClickHouse(
                ClickHouse::of_rows(url, config, &rows).await?.into(),
            ));
        }
        let (pool, dialect, collation) = Pool::open(url).await?;
        let layout = Layout::of(config, &rows);
        let own = pool.is_mysql().await?.then(|| OwnTable::new(url));
        let ordinary = own.as_ref().map(|own| own.name.as_str());
        layout
            .load(ordinary, &pool, dialect, &collation, &rows)
            .await?;
        let table = Table::builder(dialect, ordinary.unwrap_or(TABLE));
        let table = layout
            .json_columns()
            .fold(table, |table, column| table.json(column));
        let has_text_keys = rows.iter().any(|row| row[config.key()].is_string());
        Ok(Self::Sql {
            pool,
            table: table.max_facet_values(usize::MAX).build(config)?,
            has_text_keys,
            _own: own,
        })
    }

    pub(crate) fn snapshot(
        config: &FilterConfig,
        rows: Vec<Value>,
    ) -> Result<Self, Box<dyn Error>> {
        Ok(Self::Snapshot(
            Memory::new()
                .max_facet_values(usize::MAX)
                .snapshot(config, rows)?,
        ))
    }

    /// With the config that has the choices of its lookups.
    pub(crate) async fn existing(
        config: &FilterConfig,
        name: &str,
        url: &str,
    ) -> Result<(Self, FilterConfig), Box<dyn Error>> {
        #[cfg(feature = "clickhouse")]
        if url.starts_with("clickhouse://") {
            let table = axum_filters::clickhouse::Table::builder(name).max_facet_values(usize::MAX);
            let (existing, config) = ClickHouse::existing(url, config, table).await?;
            return Ok((Self::ClickHouse(existing.into()), config));
        }
        let (pool, dialect, _) = Pool::open(url).await?;
        let builder = Table::builder(dialect, name).max_facet_values(usize::MAX);
        let (table, config) = on_pool!(&pool, pool => builder.load(pool, config).await?);
        Ok((
            Self::Existing {
                pool,
                keys: Cells::select(&table, dialect).into(),
                table,
            },
            config,
        ))
    }

    /// The outer error is the database's, and the inner one the request's.
    pub(crate) async fn run(
        &self,
        filters: &Filters,
        facets: &[String],
    ) -> Result<Result<Results<Value>, FilterError>, Box<dyn Error>> {
        let key = filters.config().key();
        let keys = |row: &Value| {
            one_or_list(
                filters
                    .config()
                    .keys()
                    .map(|key| row[key].clone())
                    .collect(),
            )
        };
        let results = match self {
            Self::Snapshot(snapshot) => {
                return Ok(snapshot
                    .facets(facets)
                    .run(filters)
                    .map(|results| results.map(keys)));
            }
            #[cfg(feature = "clickhouse")]
            Self::ClickHouse(clickhouse) => return clickhouse.run(filters, facets).await,
            Self::Memory(rows) => {
                let results = Memory::new()
                    .facets(facets)
                    .max_facet_values(usize::MAX)
                    .run(filters, rows);
                return Ok(results.map(|results| results.map(keys)));
            }
            Self::Existing { pool, table, keys } => {
                let query = table.query(filters).base((**keys).clone()).facets(facets);
                let results = on_pool!(pool, pool => query.fetch(pool).await);
                results.map(|results| results.map(|row: Cells| row.key(table.key())))
            }
            Self::Sql {
                pool,
                table,
                has_text_keys,
                ..
            } => {
                let keys = table.select().column(key.to_owned()).take();
                let query = table.query(filters).base(keys).facets(facets);
                match (pool, has_text_keys) {
                    // sqlx takes text with a binary collation for bytes.
                    (Pool::Mysql(pool), true) => query.fetch(pool).await.map(|found| {
                        found.map(|(key,): (Vec<u8>,)| String::from_utf8_lossy(&key).into())
                    }),
                    (_, true) => {
                        on_pool!(pool, pool => query.fetch(pool).await.map(|found| found.map(|(key,): (String,)| key.into())))
                    }
                    (_, false) => {
                        on_pool!(pool, pool => query.fetch(pool).await.map(|found| found.map(|(key,): (i64,)| key.into())))
                    }
                }
            }
        };
        match results {
            Err(FetchError::Filter(error)) => Ok(Err(error)),
            results => Ok(Ok(results?)),
        }
    }
}
