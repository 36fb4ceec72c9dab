//! `Collection`: the one type that an app fetches pages from.

mod source;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::driver::{Driver, Facets, InBackground, load_lookups};
use super::plan::{Backend, DEFAULT_MAX_VALUES, RowPlan};
use super::{Counts, Results};
use crate::api::{FilterConfig, Filters, Live};
use crate::error::FetchError;

#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use source::AnyBackend;
pub(crate) use source::Source;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(5);

/// Rows to fetch pages from, on any backend. It clones in constant time, so put it in the app's state.
///
/// | The rows are in | Open it with |
/// |---|---|
/// | SQLite, PostgreSQL or MySQL | `Collection::sql`, with an `sqlx-*` feature |
/// | ClickHouse | `Collection::clickhouse`, with the `clickhouse` feature |
/// | Memory | [`Collection::snapshot`] |
/// | Anything else | [`Collection::new`], with a [`Backend`] of your own |
///
/// A fetch has a time limit of five seconds. When that passes, or the request is dropped, the work stops
/// on the backend too. A collection needs a tokio runtime with timers, as `#[tokio::main]` gives.
///
/// ```
/// use axum::{Extension, Json, extract::State};
/// use axum_filters::{Collection, FetchError, Filters, Results};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Book {
///     title: String,
/// }
///
/// async fn list(
///     State(books): State<Collection>,
///     Extension(filters): Extension<Filters>,
/// ) -> Result<Json<Results<Book>>, FetchError> {
///     Ok(Json(books.fetch(&filters).await?))
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Collection {
    source: Arc<dyn Source>,
    config: Live<FilterConfig>,
    key: Arc<[String]>,
    facets: Arc<[String]>,
    max_facet_values: usize,
    columns: Arc<[String]>,
    time_limit: Option<Duration>,
}

impl Collection {
    /// A collection on a backend of your own. `open` makes the backend for each fetch. This loads the
    /// config's lookups.
    ///
    /// See [`Backend`] for an example.
    ///
    /// # Errors
    ///
    /// If a lookup cannot be loaded.
    pub async fn new<B>(
        open: impl Fn() -> B + Send + Sync + 'static,
        config: &FilterConfig,
    ) -> Result<Self, FetchError>
    where
        B: Backend<Row = Json> + Send + 'static,
    {
        Self::open(open, config).await
    }

    pub(crate) async fn open(
        source: impl Source,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        let collection = Self {
            source: Arc::new(source),
            config: Live::new(config.clone()),
            key: config.keys().map(String::from).collect(),
            facets: Arc::default(),
            max_facet_values: DEFAULT_MAX_VALUES,
            columns: Arc::default(),
            time_limit: Some(DEFAULT_TIME_LIMIT),
        };
        collection.reload().await?;
        Ok(collection)
    }

    /// The same collection with these fields as its facets, in place of those that it was opened with.
    pub fn with_facets(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: names.into_iter().map(Into::into).collect(),
            ..self.clone()
        }
    }

    /// The same collection, whose facets each list this many values besides the selected ones. The default is 100.
    pub fn with_max_facet_values(&self, max_facet_values: usize) -> Self {
        Self {
            max_facet_values,
            ..self.clone()
        }
    }

    /// The same collection, whose rows have only their key and these columns or fields.
    pub fn with_columns(&self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            columns: names.into_iter().map(Into::into).collect(),
            ..self.clone()
        }
    }

    /// The same collection with another time limit, or with `None` for no limit. The limit covers a whole
    /// fetch, including the wait for a connection.
    pub fn with_time_limit(&self, limit: impl Into<Option<Duration>>) -> Self {
        Self {
            time_limit: limit.into(),
            ..self.clone()
        }
    }

    /// Takes over what the app has said in a table's mapping.
    #[cfg(any(
        feature = "clickhouse",
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn with_mapping(
        self,
        key: &[String],
        facets: Facets<'_>,
        time_limit: Option<Duration>,
    ) -> Self {
        Self {
            key: key.into(),
            facets: facets.names.into(),
            max_facet_values: facets.max_values,
            time_limit: time_limit.or(self.time_limit),
            ..self
        }
    }

    /// The config, with the choices of its lookups.
    pub fn config(&self) -> FilterConfig {
        self.config.get()
    }

    pub(crate) fn live_config(&self) -> &Live<FilterConfig> {
        &self.config
    }

    /// The columns that tell the rows apart: the config's `key`, or else a table's primary key.
    pub fn key(&self) -> &[String] {
        &self.key
    }

    /// The page of rows that the filters ask for, with the total and the facets.
    ///
    /// Each row is read as a `T` from an object of its columns. If only the facets miss the time limit,
    /// the rows come without them, and [`Results::facets_are_late`] says so.
    ///
    /// # Errors
    ///
    /// A 503 if the rows miss the time limit or the backend is down. A 500 if the backend fails or a row is
    /// not a `T`. A 400 if the filters are more than the backend can take.
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let found = self.fetch_json(filters).await;
        found.and_then(typed).map_err(FetchError::logged)
    }

    pub(crate) async fn fetch_json(&self, filters: &Filters) -> Result<Results<Json>, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.source.open(), self.time_limit);
        let found = driver.page(self.row_plan(filters), self.facets()).await;
        fetch.end().await;
        found
    }

    /// As [`fetch`](Self::fetch), with this backend in place of the collection's own. The backend may borrow,
    /// as from a transaction. If the request is dropped, the backend is dropped without a call to `cancel`.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch).
    pub async fn fetch_from<T: DeserializeOwned>(
        &self,
        backend: impl Backend<Row = Json>,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let mut driver = Driver::new(backend, self.time_limit);
        let found = driver.page(self.row_plan(filters), self.facets()).await;
        driver.end().await;
        found.and_then(typed).map_err(FetchError::logged)
    }

    /// Only the total and the facets.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch). Here facets that miss the time limit are a 503.
    pub async fn count(&self, filters: &Filters) -> Result<Counts, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.source.open(), self.time_limit);
        driver
            .counts(filters, self.facets())
            .await
            .map_err(FetchError::logged)
    }

    /// Loads the lookups again, with no time limit.
    ///
    /// # Errors
    ///
    /// If the backend fails. The old choices then stay.
    pub async fn reload(&self) -> Result<(), FetchError> {
        let loaded = load_lookups(self.source.open(), &self.config()).await;
        self.config.set(loaded?);
        Ok(())
    }

    /// What the collection was opened with, if that is an `S`.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn source<S: Source>(&self) -> Option<&S> {
        let source: &dyn std::any::Any = &*self.source;
        source.downcast_ref()
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            names: &self.facets,
            max_values: self.max_facet_values,
        }
    }

    fn row_plan(&self, filters: &Filters) -> RowPlan {
        let mut plan = RowPlan::new(filters);
        if plan.columns.is_empty() {
            plan.columns = self.columns.to_vec();
        }
        plan
    }
}

fn typed<T: DeserializeOwned>(results: Results<Json>) -> Result<Results<T>, FetchError> {
    results.try_map(serde_json::from_value).map_err(|error| {
        FetchError::backend(format!(
            "a row is not a `{}`: {error}",
            std::any::type_name::<T>()
        ))
    })
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection")
            .field("facets", &self.facets)
            .field("time_limit", &self.time_limit)
            .finish_non_exhaustive()
    }
}
