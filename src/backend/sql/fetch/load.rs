//! Reads the catalog and the lookups.

use std::time::Duration;

use sea_query::{SelectStatement, Values};
use sqlx::Pool;
use tokio::runtime::Handle;

use super::backend::SqlBackend;
use super::database::other_dialect;
use super::session::Session;
use super::{LoadError, SqlxDatabase};
use crate::api::FilterConfig;
use crate::backend::driver::load_lookups;
use crate::backend::plan::Deadline;
use crate::backend::sql::{Catalog, Dialect, Table, TableBuilder};
use crate::error::{ConfigError, FetchError};

impl TableBuilder {
    /// Reads the catalog, checks `config` against it as [`build`](Self::build) does, and loads the
    /// lookups. Needs an `sqlx-*` feature.
    ///
    /// Returns the table, and the config with the lookups' choices. This is a lower-level call;
    /// most apps use [`Collection::sql`](crate::Collection::sql), which also does these steps.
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
        let mapping = self
            .read_catalog(pool, config)
            .await
            .map_err(LoadError::narrowed)?;
        let table = mapping.build(config)?;
        let config = table.load_lookups(pool, config).await?;
        Ok((table, config))
    }

    pub(super) async fn read_catalog<DB: SqlxDatabase>(
        mut self,
        pool: &Pool<DB>,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        if !self.has_dialect {
            self.dialect = DB::DIALECT;
            self.has_dialect = true;
        }
        if let Some(problem) = other_dialect::<DB>(self.dialect) {
            return Err(FetchError::config(problem));
        }
        let statement = (self.catalog_statement(config), Values(Vec::new()));
        let mut session = Session::on_pool(pool);
        session.can_interrupt_sqlite = false;
        let rows = session.run(statement, Deadline::NONE).await;
        session.close().await;
        let mapping = self.catalog(Catalog::from_rows(rows?.iter().map(DB::fact))?);
        let mut samples = Vec::new();
        // Under row-level security, no rows can be read without a visitor's values.
        if mapping.local_settings.is_empty() {
            for statement in mapping.sample_statements(config) {
                samples.extend(sample(pool, &statement).await);
            }
        }
        Ok(mapping.samples(samples)?)
    }
}

impl Table {
    /// Loads the lookups, and returns the config with their current choices. Needs an `sqlx-*`
    /// feature.
    ///
    /// Pass the result to [`Live::set`](crate::Live::set). The config is built on tokio's blocking
    /// threads, so requests are not held up.
    ///
    /// # Errors
    ///
    /// Fails if the database fails, or lacks a lookup's table or column. Bad data in the tables is
    /// never an error.
    pub async fn load_lookups<DB: SqlxDatabase>(
        &self,
        pool: &Pool<DB>,
        config: &FilterConfig,
    ) -> Result<FilterConfig, LoadError> {
        if let Some(problem) = other_dialect::<DB>(self.0.mapping.dialect) {
            return Err(ConfigError::new(problem).into());
        }
        let open = || SqlBackend::of_rows(Session::on_pool(pool), self, None);
        let loaded = load_lookups(open, config, &self.0.mapping.session_fields()).await;
        loaded.map_err(LoadError::narrowed)
    }
}

/// A sample that fails or is slow, as on a large view, does not stop start-up.
async fn sample<DB: SqlxDatabase>(pool: &Pool<DB>, statement: &SelectStatement) -> Vec<String> {
    const TIME_LIMIT: Duration = Duration::from_secs(3);
    let mut session = Session::on_pool(pool);
    session.can_interrupt_sqlite = false;
    let can_be_stopped = DB::DIALECT != Dialect::Sqlite && Handle::try_current().is_ok();
    let deadline = if can_be_stopped {
        Deadline::after(TIME_LIMIT)
    } else {
        Deadline::NONE
    };
    let rows = session.run(DB::DIALECT.build(statement), deadline).await;
    session.cancel().await;
    session.close().await;
    match rows {
        Ok(rows) => rows.iter().map(DB::fact).collect(),
        Err(error) => {
            tracing::warn!(cause = %error, "a column could not be sampled, and is read by its declared type; set `stored`");
            Vec::new()
        }
    }
}
