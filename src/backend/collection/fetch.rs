//! Fetches a page, and fetches it again if that shows a lookup to be out of date.

use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::Collection;
use super::row_shape::RowShape;
use super::typed_row::{members_of, read_row};
use crate::api::Filters;
use crate::backend::driver::{Driver, Facets, InBackground};
use crate::backend::plan::Backend;
use crate::backend::{Counts, Results};
use crate::error::FetchError;
use crate::schema::FieldId;
use crate::value::Value;

impl Collection {
    /// Fetches the page of rows that the filters ask for, with the total and the facets.
    ///
    /// Each row is deserialized into a `T` from an object of its columns. If `T` is a struct, only
    /// its members are fetched. A member named after a field gets the field's values, even from a
    /// related table. A member named `<field>_label` gets the labels of those values.
    ///
    /// If only the facets miss the time limit, the rows come without them, and [`Results::facets_are_late`]
    /// says so.
    ///
    /// # Errors
    ///
    /// A 503 if the rows miss the time limit or the backend is down. A 500 if the backend fails or a row is
    /// not a `T`. A 400 if the filters are more than the backend can take.
    pub async fn fetch<T: DeserializeOwned>(
        &self,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let members = members_of::<T>();
        let found = self.fetch_json(filters, members).await;
        found
            .and_then(|results| results.try_map(|row| read_row(row, members)))
            .map_err(FetchError::logged)
    }

    pub(crate) async fn fetch_json(
        &self,
        filters: &Filters,
        members: &[&str],
    ) -> Result<Results<Json>, FetchError> {
        let (results, unknown) = self.fetch_once(filters, members).await?;
        match self.with_newer_choices(filters, &unknown).await {
            Some(filters) => Ok(self.fetch_once(&filters, members).await?.0),
            None => Ok(results),
        }
    }

    /// Fetches a page like [`fetch`](Self::fetch), but from the given backend instead of the
    /// collection's own. The backend may borrow, for example from a transaction. If the request is
    /// dropped, the backend is dropped without a call to `cancel`.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch).
    pub async fn fetch_from<T: DeserializeOwned>(
        &self,
        backend: impl Backend<Row = Json>,
        filters: &Filters,
    ) -> Result<Results<T>, FetchError> {
        let mut driver = Driver::new(backend, self.time_limit);
        let members = members_of::<T>();
        let found = self.page(&mut driver, filters, members).await;
        // The app may hold the last connection of the pool, so this cannot wait for a reload.
        self.start_reloads(filters, &driver.values_without_choice);
        driver.end().await;
        let typed = found.and_then(|results| results.try_map(|row| read_row(row, members)));
        typed.map_err(FetchError::logged)
    }

    /// Counts the total and the facets, without fetching rows.
    ///
    /// # Errors
    ///
    /// The same as for [`fetch`](Self::fetch), except that facets which miss the time limit are a
    /// 503.
    pub async fn count(&self, filters: &Filters) -> Result<Counts, FetchError> {
        let (counts, unknown) = self.count_once(filters).await?;
        match self.with_newer_choices(filters, &unknown).await {
            Some(filters) => Ok(self.count_once(&filters).await?.0),
            None => Ok(counts),
        }
    }

    /// Suggests up to eight completions of the text typed into a search box with
    /// [`Matching`](crate::Matching). Completions with the most rows come first. Each is a whole
    /// text for the box, and finds rows under the other filters.
    ///
    /// ```
    /// use axum::{Extension, Json, extract::State};
    /// use axum_filters::{Collection, FetchError, Filters};
    ///
    /// async fn suggest(
    ///     State(books): State<Collection>,
    ///     Extension(filters): Extension<Filters>,
    /// ) -> Result<Json<Vec<String>>, FetchError> {
    ///     let typed = filters.get("q")?.unwrap_or("");
    ///     Ok(Json(books.suggest(&filters, "q", typed).await?))
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// A 500 if `search_box` does not name a search box with `matching`. Otherwise the same as for
    /// [`count`](Self::count).
    pub async fn suggest(
        &self,
        filters: &Filters,
        search_box: &str,
        text: &str,
    ) -> Result<Vec<String>, FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.source.open(), self.time_limit);
        driver
            .suggest(filters, search_box, text)
            .await
            .map_err(FetchError::logged)
    }

    async fn fetch_once(
        &self,
        filters: &Filters,
        members: &[&str],
    ) -> Result<(Results<Json>, Vec<(FieldId, Value)>), FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.source.open(), self.time_limit);
        let found = self.page(driver, filters, members).await;
        let unknown = std::mem::take(&mut driver.values_without_choice);
        fetch.end().await;
        Ok((found?, unknown))
    }

    async fn page(
        &self,
        driver: &mut Driver<impl Backend<Row = Json>>,
        filters: &Filters,
        members: &[&str],
    ) -> Result<Results<Json>, FetchError> {
        let (shape, plan) = RowShape::of_page(self, filters, members);
        let results = driver.page(plan, self.facets()).await?;
        Ok(results.map(|row| shape.finish(row, &mut driver.values_without_choice)))
    }

    async fn count_once(
        &self,
        filters: &Filters,
    ) -> Result<(Counts, Vec<(FieldId, Value)>), FetchError> {
        let mut fetch = InBackground::new();
        let driver = fetch.start(self.source.open(), self.time_limit);
        let counts = driver
            .counts(filters, self.facets())
            .await
            .map_err(FetchError::logged)?;
        Ok((counts, std::mem::take(&mut driver.values_without_choice)))
    }

    fn facets(&self) -> Facets<'_> {
        Facets {
            names: &self.facets,
            max_values: self.max_facet_values,
        }
    }
}
