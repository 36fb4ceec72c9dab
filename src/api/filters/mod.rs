//! `Filters`.

mod form;
mod links;
mod requests;
mod serialize;
mod values;

use std::fmt;
use std::sync::{Arc, OnceLock};

use serde::de::DeserializeOwned;

use super::FilterConfig;
use crate::condition::{Condition, Order, Search};
use crate::error::{Fault, FilterError};
use crate::schema::expr;
use crate::schema::{NameList, Naming, Schema};
use crate::state::{RepairedSearches, State, StateView};
use crate::url::write::CanonicalUrl;
use crate::value::Text;

pub use form::{Form, HiddenInput};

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
pub struct Filters(pub(super) Arc<Inner>);

#[derive(Clone)]
pub(super) struct Inner {
    pub config: FilterConfig,
    pub state: State,
    /// The escaped path before the tail. `None` outside a request, where the route has a parameter.
    pub base: Option<Text>,
    pub warnings: Vec<Fault>,
    /// The undeclared parameters as they came, joined by `&`.
    pub undeclared: String,
    /// The URL in pieces. The first link writes it, and later links splice into it.
    pub written: OnceLock<Result<Box<CanonicalUrl>, FilterError>>,
    /// False only for the starting point of a link with no current filters, where hooks and
    /// `required` have not been applied.
    pub is_complete: bool,
    /// The query as it came, if it caused warnings. A form shows again what was typed into it.
    pub faulty_query: Option<Arc<String>>,
    pub field_text: Option<Box<requests::FieldText>>,
}

impl Inner {
    #[inline(always)]
    pub(super) fn new(config: FilterConfig, mut state: State, base: Option<Text>) -> Self {
        state.app = config.app_items().cloned();
        Self {
            config,
            state,
            base,
            warnings: Vec::new(),
            undeclared: String::new(),
            written: OnceLock::new(),
            is_complete: true,
            faulty_query: None,
            field_text: None,
        }
    }

    #[inline(always)]
    pub(super) fn shared(self) -> Filters {
        Filters(Arc::new(self))
    }
}

impl Filters {
    /// Only the default values, which a link with no current filters starts from.
    pub(super) fn defaults(config: &FilterConfig) -> Self {
        let mut state = State {
            app: config.app_items().cloned(),
            ..State::default()
        };
        state.settle(config.schema(), |_, _| {});
        Inner {
            is_complete: false,
            ..Inner::new(config.clone(), state, config.schema().fixed_base.clone())
        }
        .shared()
    }

    #[inline]
    pub(crate) fn schema(&self) -> &Schema {
        self.0.config.schema()
    }

    #[inline]
    pub(crate) fn state(&self) -> &State {
        &self.0.state
    }

    #[inline]
    pub(crate) fn view(&self) -> StateView<'_> {
        StateView {
            schema: self.schema(),
            state: self.state(),
        }
    }

    /// Returns everything that a row must match, as one tree. This includes the conditions of
    /// `from_app` fields.
    ///
    /// ```
    /// # use axum_filters::{Direction, Field, FilterConfig, Sort};
    /// let cfg = FilterConfig::builder().field(Field::integer("stock")).sort(Sort::new(["stock"])).build()?;
    /// let filters = cfg.parse("/?stock=3&sort=stock:desc")?;
    ///
    /// assert_eq!(filters.condition().to_string(), "stock eq 3");
    /// assert_eq!(filters.sort(), ["-stock"]);
    /// assert!(matches!(filters.ordering()[..], [axum_filters::Order::Attribute(_, Direction::Descending)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn condition(&self) -> Condition {
        self.view().condition_without(None)
    }

    /// The sort, with named sorts expanded. A backend ends it with [`FilterConfig::key`], ascending.
    ///
    /// See [`condition`](Self::condition) for an example.
    pub fn ordering(&self) -> Vec<Order> {
        self.view().ordering()
    }

    /// The same filters under the same config with newer choices.
    pub(crate) fn with_config(&self, config: FilterConfig) -> Self {
        Inner {
            config,
            written: OnceLock::new(),
            ..Inner::clone(&self.0)
        }
        .shared()
    }

    /// Copies the filters, with these repaired searches replacing the typed searches in the
    /// condition.
    pub(crate) fn with_repaired(&self, searches: Vec<Search>) -> Self {
        // Read the clock first, so that the copy has the same time.
        self.view().calendar().now();
        let mut inner = Inner::clone(&self.0);
        inner.state.repaired = RepairedSearches::new(searches);
        inner.shared()
    }

    /// The query as it came, if it caused warnings.
    pub(crate) fn faulty_query(&self) -> &str {
        self.0.faulty_query.as_ref().map_or("", |query| query)
    }

    /// The config that parsed the URL.
    pub fn config(&self) -> &FilterConfig {
        &self.0.config
    }

    /// The problems that did not fail the request: values that were dropped or lowered.
    ///
    /// See [`FilterConfigBuilder::invalid`](crate::FilterConfigBuilder::invalid) for an example.
    pub fn warnings(&self) -> &[Fault] {
        &self.0.warnings
    }

    /// Deserializes the query parameters that the config does not declare.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// #[derive(serde::Deserialize)]
    /// struct Campaign {
    ///     utm_source: Option<String>,
    /// }
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("q")).build()?;
    /// let campaign: Campaign = cfg.parse("/?q=boot&utm_source=mail")?.undeclared()?;
    /// assert_eq!(campaign.utm_source.as_deref(), Some("mail"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 400 if the parameters do not deserialize as `T`, since they come unchecked from the
    /// visitor.
    pub fn undeclared<T: DeserializeOwned>(&self) -> Result<T, FilterError> {
        serde_urlencoded::from_str(&self.0.undeclared).map_err(|error| {
            let detail = error.to_string();
            let cut = detail
                .char_indices()
                .nth(200)
                .map_or(detail.len(), |(end, _)| end);
            FilterError::invalid("", &detail[..cut])
        })
    }

    /// Returns the URL's conditions other than plain field values, as an expression with the app's
    /// names and values. A link accepts the same text under the name `where`.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Syntax};
    /// let cfg = FilterConfig::builder().field(Field::integer("stock")).syntaxes([Syntax::Operators]).build()?;
    /// assert_eq!(cfg.parse("/?stock[gt]=3")?.expression().as_deref(), Some("stock gt 3"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn expression(&self) -> Option<String> {
        let terms = &self.state().terms;
        (!terms.is_empty()).then(|| expr::print(self.schema(), terms, Naming::App).text)
    }

    /// The sort keys by the app's names, such as `["-price", "name"]`. If the URL has no sort, this
    /// is the default sort.
    ///
    /// See [`condition`](Self::condition) for an example.
    pub fn sort(&self) -> Vec<String> {
        self.view().sort()
    }

    /// The page, from 1. It is 1 while paging is off.
    ///
    /// See [`FilterConfigBuilder::paging`](crate::FilterConfigBuilder::paging) for an example.
    pub fn page(&self) -> u32 {
        self.state().page()
    }

    /// The number of rows per page. `None` while paging is off.
    pub fn per_page(&self) -> Option<u32> {
        self.schema().paging.as_ref().map(|_| self.state().per_page)
    }

    /// The page size, as SQL's `LIMIT`. `None` while paging is off.
    ///
    /// See [`FilterConfigBuilder::paging`](crate::FilterConfigBuilder::paging) for an example.
    pub fn limit(&self) -> Option<u64> {
        self.per_page().map(u64::from)
    }

    /// The number of rows before the page, as SQL's `OFFSET`. With a cursor, it is the number at
    /// the time the cursor was made.
    ///
    /// See [`FilterConfigBuilder::paging`](crate::FilterConfigBuilder::paging) for an example.
    pub fn offset(&self) -> u64 {
        self.state().offset()
    }

    /// The names that `select=` asked for, sorted. Empty means all.
    ///
    /// See [`FilterConfigBuilder::select`](crate::FilterConfigBuilder::select) for an example.
    pub fn select(&self) -> Vec<&str> {
        NameList::chosen(&self.schema().select, &self.state().select)
    }

    /// The paths that `include=` asked for, sorted.
    ///
    /// See [`FilterConfigBuilder::select`](crate::FilterConfigBuilder::select) for an example.
    pub fn include(&self) -> Vec<&str> {
        NameList::chosen(&self.schema().include, &self.state().include)
    }
}

impl PartialEq for Filters {
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.config().compiled, &other.config().compiled) {
            return self.state() == other.state();
        }
        // Across two configs, fields can be matched only by name.
        self.state().app == other.state().app
            && serde_json::to_value(self).ok() == serde_json::to_value(other).ok()
    }
}

impl Eq for Filters {}

impl fmt::Debug for Filters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Filters({})",
            serde_json::to_string(self).map_err(|_| fmt::Error)?
        )
    }
}
