//! Reads the catalog and the lookups.

use sea_query::Values;
use sqlx::Pool;

use super::driver::other_dialect;
use crate::api::FilterConfig;
use crate::backend::database::lookup::off_the_runtime;
use crate::backend::sql::{Catalog, LoadError, SqlxDatabase, Table, TableBuilder};
use crate::error::ConfigError;

impl TableBuilder {
    /// Reads the catalog, checks `config` against it as [`build`](Self::build) does, and loads the lookups. Gives the
    /// table, and the config with their choices. Needs an `sqlx-*` feature.
    ///
    /// ```no_run
    /// use axum_filters::FilterConfig;
    /// use axum_filters::sql::{Dialect, LoadError, Table};
    ///
    /// # #[cfg(feature = "sqlx-postgres")]
    /// # async fn start(pool: sqlx::PgPool) -> Result<(), LoadError> {
    /// let cfg = FilterConfig::from_file("books.json")?;
    /// let (books, cfg) = Table::builder(Dialect::Postgres, "lending.book").facets(["author"]).load(&pool, &cfg).await?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the database fails, or a table, a column, a type or the key does not suit the config.
    pub async fn load<DB: SqlxDatabase>(
        self,
        pool: &Pool<DB>,
        config: &FilterConfig,
    ) -> Result<(Table, FilterConfig), LoadError> {
        other_dialect::<DB>(self.dialect)
            .map_or(Ok(()), |problem| Err(ConfigError::new(problem)))?;
        let rows = facts(pool, (self.catalog_statement(config), Values(Vec::new()))).await?;
        let table = self.catalog(Catalog::from_rows(rows)?).build(config)?;
        let config = table.load_lookups(pool, config).await?;
        Ok((table, config))
    }
}

impl Table {
    /// The config with the choices that its lookups have now, to hand to [`Live::set`](crate::Live::set). It is made on
    /// tokio's threads for blocking work, so requests go on meanwhile. Needs an `sqlx-*` feature.
    ///
    /// # Errors
    ///
    /// If the database fails, or has no such table or column. No data in the tables fails it.
    pub async fn load_lookups<DB: SqlxDatabase>(
        &self,
        pool: &Pool<DB>,
        config: &FilterConfig,
    ) -> Result<FilterConfig, LoadError> {
        other_dialect::<DB>(self.0.mapping.dialect)
            .map_or(Ok(()), |problem| Err(ConfigError::new(problem)))?;
        let (query, mut rows) = (self.lookups(config)?, Vec::new());
        for statement in query.statements() {
            rows.extend(facts(pool, DB::DIALECT.build(statement)).await?);
        }
        Ok(off_the_runtime(move || query.read(rows)).await?)
    }
}

async fn facts<DB: SqlxDatabase>(
    pool: &Pool<DB>,
    sql: (String, Values),
) -> sqlx::Result<Vec<String>> {
    let rows = DB::run(&mut *pool.acquire().await?, sql).await?;
    Ok(rows
        .iter()
        .map(|row| String::from_utf8_lossy(DB::bytes(row, "fact").unwrap_or_default()).into())
        .collect())
}
