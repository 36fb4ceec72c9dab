//! A page of rows with its counts, as every backend gives it.

use std::collections::BTreeMap;
use std::time::Duration;

use http::StatusCode;
use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};

use super::counts::{Counts, Facet, FacetMap};
use crate::api::Filters;
use crate::schema::Setting;
use crate::schema::stated::{Paging, Total};
use crate::state::Place;

/// A page of rows, with the total and the facets.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Paging};
/// use serde_json::json;
///
/// let cfg = FilterConfig::builder().field(Field::text("color")).paging(Paging::new(2)).build()?;
/// let rows: Vec<_> = (1..=5).map(|id| json!({"id": id, "color": "red"})).collect();
///
/// let results = cfg.parse("/?page=3")?.apply(&rows)?;
/// assert_eq!((results.rows().len(), results.total(), results.page_info().previous), (1, 5, Some(2)));
/// assert_eq!(cfg.parse("/?page=4")?.apply(&rows)?.status(), 404);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Results<T> {
    filters: Filters,
    rows: Vec<T>,
    counts: Counts,
    /// Whether a row lies past the page, in the paging direction. `None` if the total shows that.
    pub(super) has_more: Option<bool>,
    pub(super) places: Box<EdgePlaces>,
    pub(super) age: Option<Duration>,
    /// The completions, if the request asked for them in place of rows.
    pub(crate) suggestions: Option<Vec<String>>,
}

/// The cursor positions of a page's first and last row, where the backend knows them.
#[derive(Clone, Debug, Default)]
pub(super) struct EdgePlaces {
    pub first: Option<Place>,
    pub last: Option<Place>,
}

impl<T> Results<T> {
    /// Builds results from the rows and the counts that a backend found for `filters`. With
    /// [`Counts::at_least`], pass one row more than the page holds, if there is one. Links carry
    /// page numbers, since no row's cursor position is known.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Paging};
    /// # use axum_filters::{Counts, Results};
    /// let cfg = FilterConfig::builder().field(Field::text("q")).paging(Paging::new(2)).build()?;
    ///
    /// let results = Results::new(&cfg.parse("/")?, vec!["boot", "clog"], Counts::new(5));
    /// assert_eq!(results.page_info().pages, 3);
    /// assert_eq!(results.map(str::to_uppercase).into_rows(), ["BOOT", "CLOG"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(filters: &Filters, rows: Vec<T>, counts: Counts) -> Self {
        let has_extra_row = filters
            .limit()
            .is_some_and(|limit| rows.len() as u64 > limit);
        if counts.total_is_exact && !(has_extra_row && looks_ahead(filters)) {
            return Self {
                filters: filters.clone(),
                rows,
                counts,
                has_more: None,
                places: Box::default(),
                age: None,
                suggestions: None,
            };
        }
        let rows = rows.into_iter().map(|row| (row, None)).collect();
        Self::of_page(filters, rows, false, counts)
    }

    /// `rows` may have one row more than the page holds.
    pub(crate) fn of_page(
        filters: &Filters,
        mut rows: Vec<(T, Option<Place>)>,
        is_backward: bool,
        mut counts: Counts,
    ) -> Self {
        let page_size = filters.per_page().map_or(usize::MAX, |size| size as usize);
        let asked_for_extra_row = looks_ahead(filters) || !counts.total_is_exact;
        let has_more = asked_for_extra_row.then_some(rows.len() > page_size);
        rows.truncate(page_size);
        if is_backward {
            rows.reverse();
        }
        let is_uncounted = !counts.total_is_exact && counts.total == 0;
        if is_uncounted && !rows.is_empty() {
            counts.total = filters.offset() + rows.len() as u64;
        }
        let places = EdgePlaces {
            first: rows.first().and_then(|(_, place)| place.clone()),
            last: rows.last().and_then(|(_, place)| place.clone()),
        };
        Self {
            filters: filters.clone(),
            rows: rows.into_iter().map(|(row, _)| row).collect(),
            counts,
            has_more,
            places: Box::new(places),
            age: None,
            suggestions: None,
        }
    }

    /// The filters that were applied.
    pub fn filters(&self) -> &Filters {
        &self.filters
    }

    /// The rows on this page.
    ///
    /// See [`Results`] for an example.
    pub fn rows(&self) -> &[T] {
        &self.rows
    }

    /// The rows on this page, owned.
    ///
    /// See [`new`](Self::new) for an example.
    pub fn into_rows(self) -> Vec<T> {
        self.rows
    }

    /// The same results with each row converted.
    ///
    /// See [`new`](Self::new) for an example.
    pub fn map<U>(mut self, convert: impl FnMut(T) -> U) -> Results<U> {
        let rows = std::mem::take(&mut self.rows)
            .into_iter()
            .map(convert)
            .collect();
        self.with_rows(rows)
    }

    pub(crate) fn try_map<U, E>(
        mut self,
        convert: impl FnMut(T) -> Result<U, E>,
    ) -> Result<Results<U>, E> {
        let rows = std::mem::take(&mut self.rows).into_iter().map(convert);
        Ok(self.with_rows(rows.collect::<Result<_, _>>()?))
    }

    pub(crate) fn with_rows<U>(self, rows: Vec<U>) -> Results<U> {
        let Self {
            filters,
            counts,
            has_more,
            places,
            age,
            suggestions,
            ..
        } = self;
        Results {
            filters,
            rows,
            counts,
            has_more,
            places,
            age,
            suggestions,
        }
    }

    /// The age of the mirror that the page and its counts came from. `None` if they did not come
    /// from a copy.
    pub fn age(&self) -> Option<Duration> {
        self.age
    }

    /// The number of rows on all pages. If `paging.total` stopped the count, this is that limit.
    /// With `none`, it is the number of rows up to the end of this page.
    ///
    /// See [`Results`] for an example.
    pub fn total(&self) -> u64 {
        self.counts.total
    }

    /// The facet of one field, if it was asked for.
    ///
    /// See [`Memory`](crate::Memory) for an example.
    pub fn facet(&self, name: &str) -> Option<&Facet> {
        self.counts.facet(name)
    }

    /// Whether the time limit passed while counting, so that facets or their histograms are missing.
    /// The rows are complete. The total may be a lower bound.
    pub fn facets_are_late(&self) -> bool {
        self.counts.facets_are_late
    }

    /// The total and all facets.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The HTTP status for this page: 404 for an empty result or a page past the end, as search
    /// engines ask, and otherwise 200. Send it with the usual page, so that a visitor can still
    /// loosen the filters.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::text("color")).build()?;
    /// let rows = [json!({"color": "red"})];
    ///
    /// let results = cfg.parse("/?color=teal")?.apply(&rows)?;
    /// assert_eq!((results.status().as_u16(), results.robots()), (404, "noindex, follow"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn status(&self) -> StatusCode {
        let is_empty = self.total() == 0 && self.rows.is_empty() || self.page_info().is_past_end;
        if is_empty && self.suggestions.is_none() {
            StatusCode::NOT_FOUND
        } else {
            StatusCode::OK
        }
    }

    /// The `content` of `<meta name="robots">`: `index, follow` or `noindex, follow`.
    ///
    /// See [`status`](Self::status) for an example.
    pub fn robots(&self) -> &'static str {
        let is_plain_list = self.status() == StatusCode::OK && !self.filters.has_field_text();
        if is_plain_list && self.filters.is_indexable() {
            "index, follow"
        } else {
            "noindex, follow"
        }
    }
}

fn looks_ahead(filters: &Filters) -> bool {
    filters
        .schema()
        .paging
        .as_ref()
        .is_some_and(Paging::looks_ahead)
}

/// The body of a JSON API's answer: `rows`, `total`, `paging`, `facets` and `warnings`.
///
/// With `paging.total` it also has `total_is_exact`. With `paging.cursor` it has `cursors`, whose
/// `before` and `after` lead to the neighbouring pages. If the time limit cut the counting short, it
/// has `facets_are_late` and `total_is_exact`. After a search with `matching`, it has `search`. A request
/// with `af-suggest[q]=…` gets `suggestions` and no rows.
impl<T: Serialize> Serialize for Results<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let schema = self.filters.schema();
        let is_late = self.counts.facets_are_late;
        let may_be_inexact = schema.total() != Total::Exact || is_late;
        let has_cursors = schema.is_on(Setting::After);
        let search = self.search();
        let optional = [
            may_be_inexact,
            has_cursors,
            is_late,
            search.is_some(),
            self.suggestions.is_some(),
        ];
        let members = 5 + optional.into_iter().filter(|is_there| *is_there).count();

        let mut results = serializer.serialize_struct("Results", members)?;
        results.serialize_field("rows", &self.rows)?;
        results.serialize_field("total", &self.total())?;
        if may_be_inexact {
            results.serialize_field("total_is_exact", &self.counts.total_is_exact)?;
        }
        results.serialize_field("paging", &self.page_info())?;
        if has_cursors {
            let cursors = self
                .neighbours()
                .map(|start| Some(start?.cursor()?.text.clone()));
            let [before, after] = cursors;
            results.serialize_field(
                "cursors",
                &BTreeMap::from([("before", before), ("after", after)]),
            )?;
        }
        results.serialize_field("facets", &FacetMap(&self.counts, Some(schema)))?;
        if is_late {
            results.serialize_field("facets_are_late", &true)?;
        }
        if let Some(search) = &search {
            results.serialize_field("search", search)?;
        }
        if let Some(suggestions) = &self.suggestions {
            results.serialize_field("suggestions", suggestions)?;
        }
        results.serialize_field("warnings", self.filters.warnings())?;
        results.end()
    }
}
