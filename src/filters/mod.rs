//! `Filters`, and the app's ways into it.

mod access;
mod condition;
mod draft;
mod node;
mod scalar;
mod serialize;
mod settle;
mod state;

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::de::DeserializeOwned;

use access::read_as;
pub(crate) use access::read_parameters;
pub use draft::Draft;
pub(crate) use draft::{Edit, capture};
pub(crate) use settle::inactive;
pub(crate) use state::{Entry, Origin, State, items};

use crate::error::{Fault, FilterError};
use crate::expr::{self, Naming};
use crate::schema::{FilterConfig, NameList, Schema};
use crate::text::Text;
use crate::url::Written;

/// A URL's filters, sort and page: typed, checked, and with the defaults applied.
///
/// The layer hands it to a handler as `Extension<Filters>`, and it is an extractor itself.
/// It never changes, and clones in constant time. Two are equal when their values, expression,
/// sort and paging are, however their URLs spelled them.
///
/// ```
/// use axum_filters::{Bounds, Field, FilterConfig};
///
/// #[derive(serde::Deserialize)]
/// struct Search {
///     color: Vec<String>,
///     price: Option<Bounds<f64>>,
/// }
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color").many())
///     .field(Field::decimal("price").range())
///     .path(["color", "price"])
///     .build()?;
/// let filters = cfg.parse("/search?price=..50&color=red")?;
///
/// let search: Search = filters.deserialize()?;
/// assert_eq!((search.color, search.price), (vec!["red".into()], Some(Bounds::at_most(50.0))));
/// assert_eq!(filters.canonical()?, "/search/color-red/price-50-");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Filters(pub(crate) Arc<Inner>);

pub(crate) struct Inner {
    pub config: FilterConfig,
    pub state: State,
    /// The escaped path before the tail. `None` outside a request, where the route has a parameter.
    pub base: Option<Text>,
    pub warnings: Vec<Fault>,
    /// The undeclared parameters as they came, joined by `&`.
    pub undeclared: String,
    /// The URL in pieces. The first link writes it, and the others splice into it.
    pub written: OnceLock<Result<Box<Written>, FilterError>>,
    /// False only at the start of a link from nothing, where no hook or `required` has had its say.
    pub is_complete: bool,
}

impl Filters {
    #[inline]
    pub(crate) fn new(
        config: FilterConfig,
        state: State,
        base: Option<Text>,
        warnings: Vec<Fault>,
        undeclared: String,
    ) -> Self {
        Self(Arc::new(Inner { config, state, base, warnings, undeclared, written: OnceLock::new(), is_complete: true }))
    }

    #[inline]
    pub(crate) fn schema(&self) -> &Schema {
        &self.0.config.0
    }

    #[inline]
    pub(crate) fn state(&self) -> &State {
        &self.0.state
    }

    /// The config that the URL was read by.
    pub fn config(&self) -> &FilterConfig {
        &self.0.config
    }

    /// What was dropped or lowered rather than refused.
    pub fn warnings(&self) -> &[Fault] {
        &self.0.warnings
    }

    /// The query parameters that the config does not declare, as a serde type.
    ///
    /// They are the visitor's and nothing has checked them, so an error here is a 400.
    pub fn undeclared<T: DeserializeOwned>(&self) -> Result<T, FilterError> {
        serde_urlencoded::from_str(&self.0.undeclared).map_err(|error| {
            let detail = error.to_string();
            let cut = detail.char_indices().nth(200).map_or(detail.len(), |(end, _)| end);
            FilterError::invalid("", &detail[..cut])
        })
    }

    /// What the URL says beyond the fields' values, as an expression with the app's names and values.
    /// A link takes the same text under the name `where`.
    pub fn expression(&self) -> Option<String> {
        let terms = &self.state().terms;
        (!terms.is_empty()).then(|| expr::print(self.schema(), terms, Naming::App).text)
    }

    /// The sort keys by the app's names, as `["-price", "name"]`. The default counts.
    pub fn sort(&self) -> Vec<String> {
        let keys = self.schema().sort.iter().flat_map(|sort| self.state().sort.iter().map(|key| sort.text(*key)));
        keys.collect()
    }

    /// The page, from 1. It is 1 while paging is off.
    pub fn page(&self) -> u32 {
        self.state().page.max(1)
    }

    /// The rows on a page. `None` while paging is off.
    pub fn per_page(&self) -> Option<u32> {
        self.schema().paging().map(|_| self.state().per_page)
    }

    /// The page size, as SQL's `LIMIT`. `None` while paging is off.
    pub fn limit(&self) -> Option<u64> {
        self.per_page().map(u64::from)
    }

    /// The rows before the page, as SQL's `OFFSET`.
    pub fn offset(&self) -> u64 {
        u64::from(self.page() - 1) * u64::from(self.state().per_page)
    }

    /// The names that `select=` asked for, sorted. Empty means all.
    pub fn select(&self) -> Vec<&str> {
        listed(&self.schema().select, &self.state().select)
    }

    /// The paths that `include=` asked for, sorted.
    pub fn include(&self) -> Vec<&str> {
        listed(&self.schema().include, &self.state().include)
    }
}

pub(crate) fn listed<'a>(list: &'a Option<NameList>, chosen: &[usize]) -> Vec<&'a str> {
    list.iter().flat_map(|list| chosen.iter().map(|index| list.names[*index].as_str())).collect()
}

impl PartialEq for Filters {
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.config().0, &other.config().0) {
            return self.state() == other.state();
        }
        // Under two configs, only names tell which field is which.
        serde_json::to_value(self).ok() == serde_json::to_value(other).ok()
    }
}

impl Eq for Filters {}

impl fmt::Debug for Filters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Filters({})", serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}
