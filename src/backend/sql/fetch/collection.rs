//! Opens a `Collection` on a table.

use std::future::ready;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use serde::de::DeserializeOwned;
use sqlx::{Connection, Pool};

use super::backend::SqlBackend;
use super::database::other_dialect;
use super::link::Origin;
use super::mirror::Mirror;
use super::pool::on_pool;
use super::session::Session;
use super::{Database, SqlxDatabase};
use crate::api::{FilterConfig, Filters};
use crate::backend::collection::{AnyBackend, Mapping, Source};
use crate::backend::sql::builder::Store;
use crate::backend::sql::{Table, TableBuilder};
use crate::backend::{Collection, Results};
use crate::error::{Code, FetchError, FilterError};

struct SqlSource<DB: SqlxDatabase> {
    pool: Pool<DB>,
    table: Table,
    mirror: Option<Arc<Mirror<DB>>>,
}

impl<DB: SqlxDatabase> Source for SqlSource<DB> {
    fn open(&self) -> AnyBackend {
        match &self.mirror {
            Some(mirror) => mirror.open(),
            None => AnyBackend::new(SqlBackend::of_json(
                Session::on_pool(&self.pool),
                &self.table,
            )),
        }
    }

    fn reload(&self) -> BoxFuture<'_, Result<(), FetchError>> {
        match &self.mirror {
            Some(mirror) => Box::pin(mirror.reload()),
            None => Box::pin(ready(Ok(()))),
        }
    }
}

impl Collection {
    /// Opens a collection on a table in SQLite, PostgreSQL or MySQL. Needs that database's `sqlx-*`
    /// feature.
    ///
    /// `database` is a URL or the app's own pool. This reads the catalog, checks the config against the
    /// table, and loads the lookups.
    ///
    /// ```no_run
    /// use axum_filters::sql::Table;
    /// use axum_filters::{Collection, FetchError, FilterConfig};
    ///
    /// # async fn start() -> Result<(), FetchError> {
    /// let cfg = FilterConfig::from_file("books.json")?;
    /// let table = Table::named("book").facets(["author", "genre"]);
    /// let books = Collection::sql("postgres://localhost/lending", table, &cfg).await?;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the database cannot be reached, or a table, a column, a type or the key does not suit the config.
    pub async fn sql(
        database: impl Into<Database>,
        table: TableBuilder,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        on_pool!(database.into().connect().await?, pool => {
            let table = table.read_catalog(&pool, config).await?.build(config)?;
            Self::on_pool(pool, table, config).await
        })
    }

    /// Opens a collection like [`sql`](Self::sql), but on a table that is already built. It reads
    /// no catalog, so it also works for a temporary table.
    ///
    /// # Errors
    ///
    /// Fails if the database cannot be reached, or its dialect differs from the table's.
    pub async fn from_table(
        database: impl Into<Database>,
        table: &Table,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        on_pool!(database.into().connect().await?, pool => Self::on_pool(pool, table.clone(), config).await)
    }

    async fn on_pool<DB: SqlxDatabase>(
        pool: Pool<DB>,
        table: Table,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        let mapping = &table.0.mapping;
        if let Some(problem) = other_dialect::<DB>(mapping.dialect) {
            return Err(FetchError::config(problem));
        }
        let start = |interval| Mirror::start(&pool, &table, config, interval);
        let mirror = mapping.mirror_interval.map(start).transpose()?;
        let related = mapping
            .stores
            .iter()
            .filter(|(_, store)| matches!(store, Store::Related(_)));
        let mapping = Mapping {
            key: Some(table.key().to_vec()),
            facets: mapping.facets.clone(),
            max_facet_values: Some(mapping.max_facet_values),
            time_limit: mapping.time_limit,
            related: related.map(|(column, _)| column.clone()).collect(),
            session_fields: mapping.session_fields(),
            has_only_rows: false,
        };
        Self::open(
            SqlSource {
                pool,
                table,
                mirror,
            },
            mapping,
            config,
        )
        .await
    }

    /// Fetches like [`fetch`](Self::fetch), but on the app's own connection or in its transaction:
    /// `books.fetch_on(&mut *transaction, &filters)`.
    ///
    /// The transaction remains usable afterwards, even after a timeout.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch), plus a 500 if the collection is not on the
    /// connection's kind of database.
    pub async fn fetch_on<T, C>(
        &self,
        connection: &mut C,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError>
    where
        T: DeserializeOwned,
        C: Connection<Database: SqlxDatabase>,
    {
        let Some(source) = self.source::<SqlSource<C::Database>>() else {
            let detail = format!(
                "the collection is not on a table of {:?}; use `fetch`",
                C::Database::DIALECT
            );
            return Err(FilterError::app("", Code::Conflict, detail).logged().into());
        };
        let session = Session::new(Origin::App(connection), Some(&source.pool));
        self.fetch_from(SqlBackend::of_json(session, &source.table), filters)
            .await
    }
}
