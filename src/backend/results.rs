use std::collections::BTreeMap;

use http::StatusCode;
use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};

use super::counts::{Counts, Facet, FacetMap};
use crate::api::Filters;
use crate::schema::Setting;
use crate::schema::stated::{Paging, Total};
use crate::state::{Cursor, PageStart, Place};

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
    /// Whether a row lies past the page, in the direction of travel. `None` where the total tells.
    has_more: Option<bool>,
    /// The places of the first and the last row, where the backend knows them.
    places: Box<[Option<Place>; 2]>,
}

/// Where a page stands among the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PageInfo {
    /// This page, from 1.
    pub page: u32,
    /// The rows on a page. `None` while paging is off.
    pub per_page: Option<u32>,
    /// The pages that have rows and that `max_page` allows. Where the total is not exact, those known to.
    pub pages: u32,
    /// The page before this one, or from past the end, the last one.
    pub previous: Option<u32>,
    /// The page after this one.
    pub next: Option<u32>,
    /// Whether the page is after the last one. Page 1 never is.
    pub is_past_end: bool,
}

impl<T> Results<T> {
    /// Puts together what a backend found for `filters`. With [`Counts::at_least`], give it one row more than
    /// the page holds, if there is one. Its links carry page numbers, since it knows no row's place for a cursor.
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
        if counts.total_is_exact
            && filters
                .limit()
                .is_none_or(|limit| rows.len() as u64 <= limit || !looks_ahead(filters))
        {
            return Self {
                filters: filters.clone(),
                rows,
                counts,
                has_more: None,
                places: Box::default(),
            };
        }
        Self::of_page(
            filters,
            rows.into_iter().map(|row| (row, None)).collect(),
            false,
            counts,
        )
    }

    /// `rows` may have one past the page.
    pub(crate) fn of_page(
        filters: &Filters,
        mut rows: Vec<(T, Option<Place>)>,
        is_backward: bool,
        mut counts: Counts,
    ) -> Self {
        let size = filters.per_page().map_or(usize::MAX, |size| size as usize);
        let has_more =
            (looks_ahead(filters) || !counts.total_is_exact).then_some(rows.len() > size);
        rows.truncate(size);
        if is_backward {
            rows.reverse();
        }
        if !counts.total_is_exact && counts.total == 0 && !rows.is_empty() {
            counts.total = filters.offset() + rows.len() as u64;
        }
        let places = Box::new([rows.first(), rows.last()].map(|row| row?.1.clone()));
        Self {
            filters: filters.clone(),
            rows: rows.into_iter().map(|(row, _)| row).collect(),
            counts,
            has_more,
            places,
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

    pub(crate) fn with_rows<U>(self, rows: Vec<U>) -> Results<U> {
        let Self {
            filters,
            counts,
            has_more,
            places,
            ..
        } = self;
        Results {
            filters,
            rows,
            counts,
            has_more,
            places,
        }
    }

    /// The rows on all pages. Where `paging.total` stopped the count, that number, or with `none` the rows
    /// up to the end of this page.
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

    /// The total and all facets.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The number of pages, and the neighbours of this one.
    ///
    /// See [`Results`] for an example.
    pub fn page_info(&self) -> PageInfo {
        let (page, per_page, offset) = (
            self.filters.page(),
            self.filters.per_page(),
            self.filters.offset(),
        );
        let max_page = self
            .filters
            .schema()
            .paging
            .as_ref()
            .map_or(1, |paging| paging.max_page);
        let counted = self
            .total()
            .div_ceil(per_page.unwrap_or(1).into())
            .min(max_page.into()) as u32;
        let (has_previous, has_next, is_past_end) =
            match (self.has_more, &self.filters.state().start) {
                (None, _) => (
                    offset > 0,
                    page < counted,
                    page > counted.max(1) || offset >= self.total().max(1),
                ),
                (Some(_), start) if self.rows.is_empty() => (
                    *start != PageStart::FIRST,
                    false,
                    *start != PageStart::FIRST,
                ),
                (Some(more), PageStart::Before(_)) => (more, true, false),
                (Some(more), PageStart::After(_)) => (true, more, false),
                (Some(more), _) => (
                    offset > 0,
                    more && (page < max_page || self.places[1].is_some()),
                    false,
                ),
            };
        let seen = if is_past_end || self.rows.is_empty() {
            0
        } else {
            page.saturating_add(has_next.into()).min(max_page)
        };
        let pages = if self.counts.total_is_exact {
            counted
        } else {
            counted.max(seen)
        };
        PageInfo {
            page,
            per_page,
            pages,
            previous: has_previous
                .then(|| (page - 1).clamp(1, if is_past_end { pages.max(1) } else { page })),
            next: has_next.then(|| page.saturating_add(1)),
            is_past_end,
        }
    }

    /// Where the pages before and after this one start.
    pub(crate) fn neighbours(&self) -> [Option<PageStart>; 2] {
        let (info, state) = (self.page_info(), self.filters.state());
        let Some(paging) = self
            .filters
            .schema()
            .paging
            .as_ref()
            .filter(|_| !info.is_past_end)
        else {
            return [info.previous.map(PageStart::Number), None];
        };
        let (offset, size) = (state.offset(), u64::from(state.per_page));
        let start = |setting, place: &Option<Place>, offset: u64| {
            let cursor = place
                .clone()
                .and_then(|place| Cursor::new(&self.filters.ordering(), offset, place));
            // Where no cursor can hold the place, the rows before it are counted.
            let counted = || {
                PageStart::checked(
                    if paging.offset {
                        offset
                    } else {
                        offset / size * size
                    },
                    state.per_page,
                    paging,
                )
                .ok()
            };
            cursor
                .map(|cursor| PageStart::beside(cursor, setting))
                .or_else(counted)
        };
        let has_next =
            info.next.is_some() && (self.has_more.is_some() || offset + size < self.total());
        [
            info.previous.and_then(|_| {
                start(
                    Setting::Before,
                    &self.places[0],
                    offset.saturating_sub(size),
                )
            }),
            has_next
                .then(|| start(Setting::After, &self.places[1], offset + size))
                .flatten(),
        ]
    }

    /// 404 for an empty result or a page past the end, as search engines ask, and otherwise 200.
    /// Send it with the usual page, so that a visitor can still loosen the filters.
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
        if self.total() == 0 && self.rows.is_empty() || self.page_info().is_past_end {
            StatusCode::NOT_FOUND
        } else {
            StatusCode::OK
        }
    }

    /// The `content` of `<meta name="robots">`: `index, follow` or `noindex, follow`.
    ///
    /// See [`status`](Self::status) for an example.
    pub fn robots(&self) -> &'static str {
        if self.status() == StatusCode::OK && self.filters.is_indexable() {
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

/// `rows`, `total`, `paging`, `facets` and `warnings`: the body of a JSON API's answer. With `paging.total` it has
/// `total_is_exact` too, and with `paging.cursor` it has `cursors`, whose `before` and `after` lead to the neighbours.
impl<T: Serialize> Serialize for Results<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let schema = self.filters.schema();
        let fields = 5
            + usize::from(schema.total() != Total::Exact)
            + usize::from(schema.is_on(Setting::After));
        let mut results = serializer.serialize_struct("Results", fields)?;
        results.serialize_field("rows", &self.rows)?;
        results.serialize_field("total", &self.total())?;
        if self.filters.schema().total() != Total::Exact {
            results.serialize_field("total_is_exact", &self.counts.total_is_exact)?;
        }
        results.serialize_field("paging", &self.page_info())?;
        if self.filters.schema().is_on(Setting::After) {
            let [before, after] = self
                .neighbours()
                .map(|start| Some(start?.cursor()?.text.clone()));
            results.serialize_field(
                "cursors",
                &BTreeMap::from([("before", before), ("after", after)]),
            )?;
        }
        results.serialize_field("facets", &FacetMap(&self.counts, Some(schema)))?;
        results.serialize_field("warnings", self.filters.warnings())?;
        results.end()
    }
}
