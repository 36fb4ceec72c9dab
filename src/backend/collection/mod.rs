//! `Collection`: the one type that an app fetches pages from.

#[cfg(feature = "csv")]
mod csv;
mod export;
mod fetch;
mod indexable;
mod lookups;
mod row_shape;
mod source;
mod typed_row;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value as Json;

use super::code::check_matching;
use super::lookup::LookupCache;
use super::plan::{Backend, DEFAULT_MAX_VALUES};
use crate::api::{FilterConfig, Live};
use crate::error::FetchError;

#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use source::AnyBackend;
pub(crate) use source::Source;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use typed_row::{members_of, read_row};

#[cfg(feature = "csv")]
pub use csv::Csv;
pub use export::{Export, ExportLimits};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(5);
const DEFAULT_LOOKUP_INTERVAL: Duration = Duration::from_secs(60);

/// A source of rows, on any backend, from which an app fetches pages. It clones in constant time,
/// so put it in the app's state.
///
/// | The rows are in | Open it with |
/// |---|---|
/// | SQLite, PostgreSQL or MySQL | `Collection::sql`, with an `sqlx-*` feature |
/// | ClickHouse | `Collection::clickhouse`, with the `clickhouse` feature |
/// | OpenSearch | `Collection::opensearch`, with the `opensearch` feature |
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
    /// The config as of the last `reload`, with the lookups that need no values from the app.
    config: Live<FilterConfig>,
    lookups: Arc<LookupCache>,
    lookup_interval: Duration,
    key: Arc<[String]>,
    facets: Arc<[String]>,
    max_facet_values: usize,
    columns: Arc<[String]>,
    /// The columns of fields that stand for a related table, though they have no dot.
    related: Arc<[String]>,
    time_limit: Option<Duration>,
    export_limits: ExportLimits,
}

/// The settings that the app gave when it mapped the rows to a backend.
#[derive(Default)]
pub(crate) struct Mapping {
    /// `None` to use the config's key.
    pub key: Option<Vec<String>>,
    pub facets: Vec<String>,
    pub max_facet_values: Option<usize>,
    pub time_limit: Option<Duration>,
    pub related: Vec<String>,
    /// The `from_app` fields that all of the backend's answers depend on.
    pub session_fields: Vec<String>,
    /// Whether the backend has only the rows themselves, and no tables for lookups.
    pub has_only_rows: bool,
}

impl Collection {
    /// Opens a collection on a backend of your own, and loads the config's lookups. `open` makes
    /// the backend for each fetch.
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
        Self::open(open, Mapping::default(), config).await
    }

    /// Opens a collection on an OpenSearch index. This reads the index's mapping, checks the config
    /// against it, and loads the lookups. Search boxes with `matching` are supported. See [the
    /// module](crate::opensearch) for an example.
    ///
    /// # Errors
    ///
    /// If the server cannot be reached, or the mapping lacks a field or cannot serve it. The message says what to map.
    #[cfg(feature = "opensearch-json")]
    pub async fn opensearch(
        client: impl super::opensearch::Transport,
        index: super::opensearch::Index,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        index.open(client, config).await
    }

    pub(crate) async fn open(
        source: impl Source,
        mapping: Mapping,
        config: &FilterConfig,
    ) -> Result<Self, FetchError> {
        let key = mapping
            .key
            .unwrap_or_else(|| config.keys().map(String::from).collect());
        let collection = Self {
            source: Arc::new(source),
            config: Live::new(config.clone()),
            lookups: Arc::new(LookupCache::new(
                mapping.session_fields,
                !mapping.has_only_rows,
            )),
            lookup_interval: DEFAULT_LOOKUP_INTERVAL,
            key: key.into(),
            facets: mapping.facets.into(),
            max_facet_values: mapping.max_facet_values.unwrap_or(DEFAULT_MAX_VALUES),
            columns: Arc::default(),
            related: mapping.related.into(),
            time_limit: mapping.time_limit.or(Some(DEFAULT_TIME_LIMIT)),
            export_limits: ExportLimits::default(),
        };
        collection.reload().await?;
        let backend = collection.source.open();
        check_matching(config.whole_schema(), |name| backend.matches_words(name))?;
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

    /// The same collection, whose rows have only their key and the named members. Each name is a
    /// column, a field, or `<field>_label` for the label of a field's choice. A field may be in a
    /// related table or a list.
    ///
    /// Rows that are read as a struct need no such list, since the struct's members are taken as the names.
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

    /// The columns that tell the rows apart: the config's `key`, or else a table's primary key.
    pub fn key(&self) -> &[String] {
        &self.key
    }

    /// The source that the collection was opened with, if it is an `S`.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn source<S: Source>(&self) -> Option<&S> {
        let source: &dyn std::any::Any = &*self.source;
        source.downcast_ref()
    }
}

impl fmt::Debug for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collection")
            .field("facets", &self.facets)
            .field("time_limit", &self.time_limit)
            .finish_non_exhaustive()
    }
}
