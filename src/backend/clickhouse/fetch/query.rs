//! The lower-level calls, which run a `Query`.

use ::clickhouse::Client;
use serde::de::DeserializeOwned;

use super::FetchError;
use super::backend::ClickHouseBackend;
use super::session::from_json;
use crate::backend::clickhouse::Query;
use crate::backend::driver::InBackground;
use crate::backend::plan::RowPlan;
use crate::backend::{Counts, Results};

impl Query {
    /// Fetches the page of rows, the total and the facets. Needs the `clickhouse` feature. Each row
    /// is read from the server's JSON, by column name.
    ///
    /// This is the lower-level call, for a query with conditions of its own. Otherwise use a
    /// [`Collection`](crate::Collection).
    ///
    /// # Errors
    ///
    /// Fails if the server or a shard fails, the time limit passes, a row cannot be decoded as `T`,
    /// or [`rows`](Self::rows) fails.
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        client: &Client,
    ) -> Result<Results<T>, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(ClickHouseBackend::of_lines(client, self), None);
        decoded(
            driver
                .page(RowPlan::new(&self.filters), self.counted_facets())
                .await,
        )
    }

    /// Fetches only the page of rows. This is a lower-level call; most apps use a
    /// [`Collection`](crate::Collection).
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_rows<T: DeserializeOwned>(
        &self,
        client: &Client,
    ) -> Result<Vec<T>, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(ClickHouseBackend::of_lines(client, self), None);
        Ok(decoded(driver.rows(RowPlan::new(&self.filters)).await)?.into_rows())
    }

    /// Fetches only the total and the facets. This is a lower-level call; most apps use a
    /// [`Collection`](crate::Collection).
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_counts(&self, client: &Client) -> Result<Counts, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(ClickHouseBackend::of_lines(client, self), None);
        let counts = driver.counts(&self.filters, self.counted_facets()).await;
        counts.map_err(FetchError::narrowed)
    }
}

fn decoded<T: DeserializeOwned>(
    found: Result<Results<String>, crate::FetchError>,
) -> Result<Results<T>, FetchError> {
    let results = found.map_err(FetchError::narrowed)?;
    Ok(results.try_map(|line| from_json(&line))?)
}
