use serde::de::DeserializeOwned;

use super::{FetchError, LoadError};
use crate::api::{FilterConfig, Filters, Live};
use crate::backend::collection::{members_of, read_row};
use crate::backend::sql::Table;
use crate::backend::{Collection, Results};

/// A table behind a database URL, with its config. It clones in constant time.
///
/// This is a [`Collection`] with no time limit and fewer options, so prefer [`Collection::sql`].
///
/// ```no_run
/// use axum_filters::FilterConfig;
/// use axum_filters::sql::Listing;
///
/// # async fn run() -> Result<(), Box<dyn std::error::Error>> {
/// let cfg = FilterConfig::from_file("books.json")?;
/// let books = Listing::connect("postgres://localhost/lending", "book", &cfg, ["author", "genre"]).await?;
/// let results = books.fetch::<serde_json::Value>(&books.config().parse("/?author=ada-moen")?).await?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Listing(Collection);

impl Listing {
    /// Connects, reads the catalog, checks the config against the table, and loads its lookups. `facets` are the fields to count.
    ///
    /// # Errors
    ///
    /// If the database cannot be reached, or as [`TableBuilder::load`](crate::sql::TableBuilder::load).
    pub async fn connect(
        url: &str,
        table: &str,
        config: &FilterConfig,
        facets: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, LoadError> {
        let table = Table::named(table).facets(facets);
        let collection = Collection::sql(url, table, config)
            .await
            .map_err(LoadError::narrowed)?;
        Ok(Self(collection.with_time_limit(None)))
    }

    /// The config with the choices of its lookups.
    pub fn config(&self) -> FilterConfig {
        self.0.config()
    }

    /// The same, for [`FilterLayer::live`](crate::FilterLayer::live) where the app calls [`reload`](Self::reload).
    pub fn live_config(&self) -> &Live<FilterConfig> {
        self.0.live_config()
    }

    /// Loads the lookups again.
    ///
    /// # Errors
    ///
    /// As [`Table::load_lookups`]. The config then stays as it was.
    pub async fn reload(&self) -> Result<(), LoadError> {
        self.0.reload().await.map_err(LoadError::narrowed)
    }

    /// The page of rows, the total and the facets. A row is an object of its columns, but for those of bytes, in the
    /// form that the database's JSON gives them.
    ///
    /// # Errors
    ///
    /// If the database fails, or a row is not a `T`.
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let members = members_of::<T>();
        let results = self
            .0
            .fetch_json(filters, members)
            .await
            .map_err(FetchError::narrowed)?;
        let typed = results.try_map(|row| read_row(row, members));
        Ok(typed.map_err(|error| sqlx::Error::Decode(error.to_string().into()))?)
    }
}
