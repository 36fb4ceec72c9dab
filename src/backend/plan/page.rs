//! Which rows a page has.

use http::StatusCode;

use super::Ranking;
use crate::api::Filters;
use crate::backend::{Counts, Results};
use crate::condition::{Attribute, Condition, Order};
use crate::error::FilterError;
use crate::schema::stated::{Paging, strings};
use crate::state::{Cursor, PageStart, Place};
use crate::value::Value;

/// The rows to fetch for one page. See [the module](super).
///
/// Using a plan directly is lower-level. [`Collection::fetch`](crate::Collection::fetch) makes and
/// runs the plans for you.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RowPlan {
    pub(crate) filters: Filters,
    /// The condition that the rows must meet.
    pub rows: Condition,
    /// The sort order, with missing values last. The config's `key` follows these steps, ascending.
    pub order: Vec<SortStep>,
    /// Whether to return the rows in exactly the reverse of `order`, as for a link to the previous
    /// page.
    pub is_backward: bool,
    /// The cursor position to start after, in the paging direction. It comes from the visitor's
    /// cursor, so its values for the key and for custom sorts may be of any type and number.
    pub past: Option<Place>,
    /// How many rows to skip.
    pub offset: u64,
    /// How many rows to return. It is one more than the page size if the total does not show
    /// whether another page follows.
    pub limit: Option<u64>,
    /// Whether to return each row's cursor position. Without positions, links carry page numbers.
    pub wants_places: bool,
    /// The columns that a row must have besides its key. Each is the name of a column, or of a
    /// field that has one column. If this is empty, a row has all its columns.
    pub columns: Vec<String>,
    /// The names that the app's row type reads, if `columns` is empty. Unless this list is empty
    /// too, all other columns may be left out. A name that is not a column is not an error.
    pub members: Vec<String>,
    /// Further members that each row must have.
    pub values: Vec<RowValues>,
}

/// A field's values, wanted as a member of each row.
///
/// The member is a list if a row can have several values, and otherwise the value or null. Each value may have any
/// form that [`stored_value`](crate::FilterConfig::stored_value) reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RowValues {
    /// The member's name, which no column has.
    pub member: String,
    /// The attribute whose values the member holds.
    pub attribute: Attribute,
    /// What an item must meet for its value to be given.
    pub items: Option<Condition>,
}

/// One step of a [`RowPlan`]'s order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SortStep {
    /// What to sort by.
    pub by: Order,
    /// Under `same_item` or `where`, what an item must meet for the row to sort by its value.
    pub items: Option<Condition>,
    /// For a field with a lookup, the order of its values. A backend that ignores this sorts by the values themselves.
    pub ranking: Option<Ranking>,
}

impl SortStep {
    fn new(filters: &Filters, by: Order) -> Self {
        let Order::Attribute(attribute, _) = &by else {
            return Self {
                by,
                items: None,
                ranking: None,
            };
        };
        let items = filters
            .view()
            .items_for(attribute, attribute.item_path(), None);
        let schema = filters.schema();
        let field = schema
            .by_name
            .get(attribute.field())
            .map(|id| schema.field(id));
        Self {
            items: items.filter(|items| *items != Condition::ALWAYS),
            ranking: field.and_then(Ranking::of),
            by,
        }
    }
}

impl RowPlan {
    /// Plans the page that the filters ask for.
    pub fn new(filters: &Filters) -> Self {
        let start = &filters.state().start;
        let paging = filters.schema().paging.as_ref();
        let past = start.cursor().map(|cursor| cursor.place.clone());
        let plan = Self {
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
            members: Vec::new(),
            values: Vec::new(),
        };
        if plan.is_cursor_ranked() {
            plan
        } else {
            plan.by_offset()
        }
    }

    /// The same page and columns, with the condition and the order of these filters.
    pub(crate) fn with_filters(self, filters: &Filters) -> Self {
        let other = Self::new(filters);
        Self {
            filters: other.filters,
            rows: other.rows,
            order: other.order,
            ..self
        }
    }

    /// All rows of the list from its first, up to this many.
    pub(crate) fn whole_list(self, limit: u64) -> Self {
        Self {
            is_backward: false,
            past: None,
            offset: 0,
            limit: Some(limit),
            wants_places: false,
            ..self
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

    /// Builds the results. `rows` are in the order that the plan asked for, each with its cursor
    /// position if known.
    pub fn finish<T>(&self, rows: Vec<(T, Option<Place>)>, counts: Counts) -> Results<T> {
        Results::of_page(&self.filters, rows, self.is_backward, counts)
    }

    /// The 400 error for a cursor whose key does not match the backend's key.
    pub fn bad_cursor(&self) -> FilterError {
        let (setting, _) = self.filters.state().start.parameter();
        FilterError::new(
            StatusCode::BAD_REQUEST,
            vec![Cursor::mismatch().of(setting.name())],
        )
    }
}

impl RowPlan {
    /// The cursor position [`past`](Self::past), with a rank instead of each value whose sort step
    /// has a ranking.
    pub fn past_by_rank(&self) -> Option<Place> {
        let rank =
            |ranking: &Ranking, value: &Value| Some(Value::Integer(ranking.rank(value)?.into()));
        Some(self.convert(self.past.clone()?, rank))
    }

    /// Converts the ranks in a row's cursor position back to values, which is what a cursor must
    /// hold.
    pub fn place_by_value(&self, place: Place) -> Place {
        self.convert(place, Ranking::value)
    }

    fn convert(
        &self,
        mut place: Place,
        convert: impl Fn(&Ranking, &Value) -> Option<Value>,
    ) -> Place {
        for (step, cell) in self.order.iter().zip(&mut place) {
            if let Some(ranking) = &step.ranking {
                *cell = cell.as_ref().and_then(|value| convert(ranking, value));
            }
        }
        place
    }

    /// False if the cursor has a value that is no longer a choice, and so has no place in the order.
    fn is_cursor_ranked(&self) -> bool {
        let mut cells = self.order.iter().zip(self.past.iter().flatten());
        cells.all(|(step, cell)| match (&step.ranking, cell) {
            (Some(ranking), Some(value)) => ranking.rank(value).is_some(),
            _ => true,
        })
    }
}
