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
    /// The page of rows that the filters ask for, with the total and the facets.
    ///
    /// Each row is read as a `T` from an object of its columns. Of a struct, only the members are fetched. A
    /// member may also be named after a field, which brings its values from a related table, or
    /// `<field>_label`, which brings their labels.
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
        let members = members_of::<T>();
        let found = self.page(&mut driver, filters, members).await;
        // The app may hold the last connection of the pool, so this cannot wait for a reload.
        self.start_reloads(filters, &driver.values_without_choice);
        driver.end().await;
        let typed = found.and_then(|results| results.try_map(|row| read_row(row, members)));
        typed.map_err(FetchError::logged)
    }

    /// Only the total and the facets.
    ///
    /// # Errors
    ///
    /// As [`fetch`](Self::fetch). Here facets that miss the time limit are a 503.
    pub async fn count(&self, filters: &Filters) -> Result<Counts, FetchError> {
        let (counts, unknown) = self.count_once(filters).await?;
        match self.with_newer_choices(filters, &unknown).await {
            Some(filters) => Ok(self.count_once(&filters).await?.0),
            None => Ok(counts),
        }
    }

    /// Up to eight completions of what has been typed into a search box with [`Matching`](crate::Matching), those with
    /// the most rows first. Each is a whole text for the box, and leads to rows under the other filters.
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
    /// A 500 if the name is not that of such a box. Otherwise as [`count`](Self::count).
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
