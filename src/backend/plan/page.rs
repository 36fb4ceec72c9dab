//! Which rows a page has.

use http::StatusCode;

use crate::api::Filters;
use crate::backend::{Counts, Results};
use crate::condition::{Condition, Order};
use crate::error::FilterError;
use crate::schema::stated::{Paging, strings};
use crate::state::{Cursor, PageStart, Place};

/// The rows to fetch for one page. See [the module](super).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RowPlan {
    pub(crate) filters: Filters,
    /// What the rows must meet.
    pub rows: Condition,
    /// Their order, with missing values last. The config's `key` follows these steps, ascending.
    pub order: Vec<SortStep>,
    /// Whether the rows are wanted in exactly the reverse of that order, as for a link to the previous page.
    pub is_backward: bool,
    /// Only rows past this place are wanted, in the direction of travel. It comes from a cursor, so the values of
    /// its key and of custom sorts are the visitor's, and may be of any type and number.
    pub past: Option<Place>,
    /// How many rows to skip.
    pub offset: u64,
    /// How many to give. Where the total does not tell whether a page follows, it is one more than the page holds.
    pub limit: Option<u64>,
    /// Whether each row is wanted with its place, for the cursors. Without, links carry page numbers.
    pub wants_places: bool,
    /// What a row must have besides its key, each as a column's name or as the name of a field that has one
    /// column. If this is empty, a row has all its columns.
    pub columns: Vec<String>,
}

/// One step of a [`RowPlan`]'s order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SortStep {
    /// What to sort by.
    pub by: Order,
    /// Under `same_item`, what an item must meet for the row to sort by its value.
    pub items: Option<Condition>,
}

impl SortStep {
    fn new(filters: &Filters, by: Order) -> Self {
        let path = if let Order::Attribute(attribute, _) = &by {
            attribute.item_path()
        } else {
            None
        };
        let items = path.map(|path| filters.view().item_condition(path, None));
        Self {
            items: items.filter(|items| *items != Condition::ALWAYS),
            by,
        }
    }
}

impl RowPlan {
    /// The page that the filters ask for.
    pub fn new(filters: &Filters) -> Self {
        let (start, paging) = (&filters.state().start, filters.schema().paging.as_ref());
        let past = start.cursor().map(|cursor| cursor.place.clone());
        Self {
            filters: filters.clone(),
            rows: filters.condition(),
            order: filters
                .ordering()
                .into_iter()
                .map(|by| SortStep::new(filters, by))
                .collect(),
            is_backward: matches!(start, PageStart::Before(_)),
            offset: if past.is_some() { 0 } else { filters.offset() },
            past,
            limit: filters
                .limit()
                .map(|limit| limit + u64::from(paging.is_some_and(Paging::looks_ahead))),
            wants_places: paging.is_some_and(|paging| paging.cursor),
            columns: strings(filters.select()),
        }
    }

    /// The filters that the rows are for.
    pub fn filters(&self) -> &Filters {
        &self.filters
    }

    /// The same page, reached by counting the rows before it and not by its cursor.
    pub(crate) fn by_offset(self) -> Self {
        Self {
            is_backward: false,
            past: None,
            offset: self.filters.offset(),
            ..self
        }
    }

    /// Makes the results. `rows` are in the order that they were asked for, each with its place if that is known.
    pub fn finish<T>(&self, rows: Vec<(T, Option<Place>)>, counts: Counts) -> Results<T> {
        Results::of_page(&self.filters, rows, self.is_backward, counts)
    }

    /// The 400 for a cursor whose key does not suit the backend's.
    pub fn bad_cursor(&self) -> FilterError {
        let (setting, _) = self.filters.state().start.parameter();
        FilterError::new(
            StatusCode::BAD_REQUEST,
            vec![Cursor::mismatch().of(setting.name())],
        )
    }
}
