use serde::de::DeserializeOwned;

use super::{FetchError, LoadError};
use crate::api::{FilterConfig, Filters, Live};
use crate::backend::collection::{members_of, read_row};
use crate::backend::sql::Table;
use crate::backend::{Collection, Results};

/// A database table opened by URL, with its config. It clones in constant time.
///
/// This is a lower-level wrapper around a [`Collection`], with no time limit and fewer options.
/// Prefer [`Collection::sql`].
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
    /// Fails if the database cannot be reached, or for the same reasons as
    /// [`TableBuilder::load`](crate::sql::TableBuilder::load).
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

    /// Returns the config, with the choices of its lookups.
    pub fn config(&self) -> FilterConfig {
        self.0.config()
    }

    /// Returns the config as a live value. Pass it to
    /// [`FilterLayer::live`](crate::FilterLayer::live) if the app calls [`reload`](Self::reload).
    pub fn live_config(&self) -> &Live<FilterConfig> {
        self.0.live_config()
    }

    /// Loads the lookups again.
    ///
    /// # Errors
    ///
    /// The same as for [`Table::load_lookups`]. After an error, the config is unchanged.
    pub async fn reload(&self) -> Result<(), LoadError> {
        self.0.reload().await.map_err(LoadError::narrowed)
    }

    /// Fetches the page of rows, the total and the facets.
    ///
    /// Each row is read from an object of its columns, as the database writes them in JSON. Binary
    /// columns are left out.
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
