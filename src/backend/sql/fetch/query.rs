//! The lower-level calls, which give sqlx's own rows.

use sqlx::{Connection, FromRow, Pool};

use super::backend::SqlBackend;
use super::link::Origin;
use super::session::Session;
use super::{FetchError, SqlxDatabase};
use crate::backend::driver::{Driver, InBackground};
use crate::backend::sql::Query;
use crate::backend::{Counts, Results};

impl Query {
    /// Fetches the page of rows, the total and the facets. Needs an `sqlx-*` feature.
    ///
    /// This is the lower-level call, for rows as sqlx decodes them and for a [`base`](Self::base). Otherwise use a
    /// [`Collection`](crate::Collection). It has no time limit unless [the table has one](crate::sql::TableBuilder::time_limit).
    ///
    /// ```no_run
    /// # use axum_filters::Filters;
    /// # use axum_filters::sql::{FetchError, Table};
    /// # #[cfg(feature = "sqlx-sqlite")]
    /// # async fn list(books: Table, filters: Filters, pool: sqlx::SqlitePool) -> Result<(), FetchError> {
    /// #[derive(sqlx::FromRow)]
    /// struct Book {
    ///     title: String,
    /// }
    ///
    /// let query = books.query(&filters);
    /// let results = query.fetch::<Book, _>(&pool).await?;
    /// let in_transaction = query.fetch_on::<Book, _>(&mut *pool.begin().await?).await?;
    ///
    /// let rows: Vec<Book> = query.fetch_rows(&pool).await?;
    /// let total = query.fetch_counts(&pool).await?.total();
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the database fails, a row cannot be decoded as `T`, or [`rows`](Self::rows) fails.
    pub async fn fetch<T, DB>(&self, pool: &Pool<DB>) -> Result<Results<T>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row> + Send + Unpin,
    {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.backend(Session::on_pool(pool)), self.time_limit());
        let found = driver.page(self.row_plan(), self.counted_facets()).await;
        fetch.end().await;
        decoded(found)
    }

    /// Fetches like [`fetch`](Self::fetch), but on one connection or in a transaction:
    /// `query.fetch_on(&mut *transaction)`.
    ///
    /// This is a lower-level call; most apps use a [`Collection`](crate::Collection).
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_on<T, C>(&self, connection: &mut C) -> Result<Results<T>, FetchError>
    where
        C: Connection<Database: SqlxDatabase>,
        T: for<'r> FromRow<'r, <C::Database as sqlx::Database>::Row> + Send + Unpin,
    {
        let session = Session::<C::Database>::new(Origin::App(connection), None);
        let mut driver = Driver::new(self.backend(session), self.time_limit());
        let found = driver.page(self.row_plan(), self.counted_facets()).await;
        driver.end().await;
        decoded(found)
    }

    /// Fetches only the page of rows. This is a lower-level call; most apps use a
    /// [`Collection`](crate::Collection).
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_rows<T, DB>(&self, pool: &Pool<DB>) -> Result<Vec<T>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row> + Send + Unpin,
    {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.backend(Session::on_pool(pool)), self.time_limit());
        let found = driver.rows(self.row_plan()).await;
        fetch.end().await;
        Ok(decoded(found)?.into_rows())
    }

    /// Fetches only the total and the facets. This is a lower-level call; most apps use a
    /// [`Collection`](crate::Collection).
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_counts<DB: SqlxDatabase>(
        &self,
        pool: &Pool<DB>,
    ) -> Result<Counts, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.backend(Session::on_pool(pool)), self.time_limit());
        let counts = driver.counts(&self.filters, self.counted_facets()).await;
        fetch.end().await;
        counts.map_err(FetchError::narrowed)
    }

    fn backend<'c, DB: SqlxDatabase>(
        &self,
        session: Session<'c, DB>,
    ) -> SqlBackend<'c, DB, DB::Row> {
        SqlBackend::of_rows(session, &self.table, self.base.clone())
    }

    fn time_limit(&self) -> Option<std::time::Duration> {
        self.table.0.mapping.time_limit
    }
}

fn decoded<T, R>(found: Result<Results<R>, crate::FetchError>) -> Result<Results<T>, FetchError>
where
    R: sqlx::Row,
    T: for<'r> FromRow<'r, R>,
{
    let results = found.map_err(FetchError::narrowed)?;
    Ok(results.try_map(|row| T::from_row(&row))?)
}
