//! Runs statements with sqlx.

mod driver;
mod error;
mod listing;
mod load;

use http::StatusCode;
use sea_query::SelectStatement;
use sqlx::{Connection, FromRow, Pool};

use self::driver::other_dialect;
use super::Query;
use super::place::PLACE;
use crate::backend::{Counts, Results};
use crate::error::{Code, Fault, FilterError};
use crate::schema::Setting;

pub use driver::SqlxDatabase;
pub use error::{FetchError, LoadError};
pub use listing::Listing;

impl Query {
    /// The page of rows, the total and the facets, in two round trips, and a third for bars. Needs an `sqlx-*` feature.
    ///
    /// They are not in one transaction, so a write between them can show in only one. [`fetch_on`](Self::fetch_on)
    /// takes one.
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
    /// If the database fails, a row is not a `T`, or as [`rows`](Self::rows).
    pub async fn fetch<T, DB>(&self, pool: &Pool<DB>) -> Result<Results<T>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row> + Send + Unpin,
    {
        self.all::<T, DB>(&mut *pool.acquire().await?).await
    }

    /// As [`fetch`](Self::fetch), on one connection or in a transaction: `query.fetch_on(&mut *transaction)`.
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_on<T, C>(&self, connection: &mut C) -> Result<Results<T>, FetchError>
    where
        C: Connection<Database: SqlxDatabase>,
        T: for<'r> FromRow<'r, <C::Database as sqlx::Database>::Row> + Send + Unpin,
    {
        self.all::<T, C::Database>(connection).await
    }

    /// Only the page of rows.
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_rows<T, DB>(&self, pool: &Pool<DB>) -> Result<Vec<T>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row> + Send + Unpin,
    {
        let rows = self.page::<T, DB>(&mut *pool.acquire().await?).await?;
        Ok(self.results(rows, Counts::new(0))?.into_rows())
    }

    /// Only the total and the facets.
    ///
    /// See [`fetch`](Self::fetch) for an example.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_counts<DB: SqlxDatabase>(
        &self,
        pool: &Pool<DB>,
    ) -> Result<Counts, FetchError> {
        self.count::<DB>(&mut *pool.acquire().await?).await
    }

    async fn all<T, DB>(&self, connection: &mut DB::Connection) -> Result<Results<T>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row>,
    {
        let counts = self.count::<DB>(connection).await?;
        let is_empty = counts.total_is_exact() && counts.total() <= self.row_plan().offset;
        let rows = if is_empty {
            Vec::new()
        } else {
            self.page::<T, DB>(connection).await?
        };
        Ok(self.results(rows, counts)?)
    }

    async fn page<T, DB>(
        &self,
        connection: &mut DB::Connection,
    ) -> Result<Vec<(T, Option<String>)>, FetchError>
    where
        DB: SqlxDatabase,
        T: for<'r> FromRow<'r, DB::Row>,
    {
        let (has_cursors, rows) = (
            self.filters.schema().is_on(Setting::After),
            self.run::<DB>(connection, &self.rows()?).await,
        );
        match rows {
            Ok(rows) => rows
                .iter()
                .map(|row| {
                    Ok((
                        T::from_row(row)?,
                        has_cursors.then(|| DB::text(row, PLACE)).flatten(),
                    ))
                })
                .collect(),
            // A forged cursor's key may not suit its column.
            Err(FetchError::Database(error))
                if self.filters.state().start.cursor().is_some()
                    && has_state(&error, &["22", "42883"]) =>
            {
                Err(self.row_plan().bad_cursor().into())
            }
            Err(error) => Err(error),
        }
    }

    async fn count<DB: SqlxDatabase>(
        &self,
        connection: &mut DB::Connection,
    ) -> Result<Counts, FetchError> {
        let mut query = self.counts()?;
        loop {
            let mut rows = Vec::new();
            for statement in query.statements() {
                rows.extend(
                    self.run::<DB>(connection, statement)
                        .await?
                        .iter()
                        .map(DB::count)
                        .collect::<sqlx::Result<Vec<_>>>()?,
                );
            }
            let counts = query.read(rows)?;
            match query.follow_up(&counts)? {
                Some(next) => query = next,
                None => return Ok(counts),
            }
        }
    }

    async fn run<DB: SqlxDatabase>(
        &self,
        connection: &mut DB::Connection,
        select: &SelectStatement,
    ) -> Result<Vec<DB::Row>, FetchError> {
        if let Some(problem) = other_dialect::<DB>(self.table.0.mapping.dialect) {
            return Err(FilterError::app("", Code::Conflict, problem).into());
        }
        DB::run(connection, DB::DIALECT.build(select))
            .await
            .map_err(|error| match has_state(&error, &["22P05"]) {
                true => {
                    let fault = Fault::new(
                        "",
                        Code::Encoding,
                        "the text holds a character that the database's encoding lacks",
                    );
                    FilterError::new(StatusCode::BAD_REQUEST, vec![fault]).into()
                }
                false => error.into(),
            })
    }
}

/// Whether the error's SQLSTATE starts with one of these.
fn has_state(error: &sqlx::Error, starts: &[&str]) -> bool {
    let code = error.as_database_error().and_then(|error| error.code());
    code.is_some_and(|code| code.len() == 5 && starts.iter().any(|start| code.starts_with(start)))
}
