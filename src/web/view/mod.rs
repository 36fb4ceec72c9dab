//! What a list page shows around its rows, as plain data for any template engine.

mod facets;
mod links;
mod pager;
mod range;

use serde::Serialize;

use crate::api::{Filters, Link};
use crate::backend::{Results, SearchReport};
use crate::error::{Code, Fault, FilterError};

pub use facets::{FacetOption, FacetSearch, FacetView};
pub use links::{ActiveFilter, Breadcrumb, Comparison, SortLink};
pub use pager::{PageLink, Pager};
pub use range::{BarView, RangeView};
pub(crate) use range::{refused_range, typed_into};

/// Everything that a list page shows around its rows, ready to loop over. Made by [`Results::view`].
///
/// Labels and links are plain text, for the template engine to escape. A link is `None` where it
/// cannot be written, as when it would be beyond the limits.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Memory};
/// use serde_json::json;
///
/// let cfg = FilterConfig::builder().field(Field::text("color").many()).path(["color"]).build()?;
/// let rows = [json!({"color": "red"}), json!({"color": "blue"}), json!({"color": "blue"})];
/// let view = Memory::new().facets(["color"]).run(&cfg.parse("/color-red")?, &rows)?.view()?;
///
/// let blue = &view.facets[0].options[0];
/// assert_eq!((blue.label.as_str(), blue.count, blue.ticked), ("blue", 2, false));
/// assert_eq!(blue.link.as_ref().unwrap().href, "/color-blue/color-red");
/// assert_eq!(view.active[0].link.as_ref().unwrap().href, "/");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListView {
    /// The canonical URL, without an origin. Each page of a list has its own.
    pub canonical: Option<String>,
    /// The `content` of `<meta name="robots">`.
    pub robots: &'static str,
    /// The number of rows on all pages.
    pub total: u64,
    /// Whether `total` is exact. False if counting stopped early, as `paging.total` allows.
    pub total_is_exact: bool,
    /// How the text of a search box with `matching` was read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<SearchReport>,
    /// The path from the root of a tree to its selected node.
    pub breadcrumbs: Vec<Breadcrumb>,
    /// The facets in the order requested, except facets whose `when` is not met.
    pub facets: Vec<FacetView>,
    /// Whether the time limit passed while counting, so that facets or their bars are missing.
    pub facets_are_late: bool,
    /// The active filters, each with a link that removes it.
    pub active: Vec<ActiveFilter>,
    /// A link that resets the filters and keeps the sort. Required and `param` fields stay. `None`
    /// if there is nothing to reset.
    pub clear_all: Option<Link>,
    /// A link for each sort.
    pub sorts: Vec<SortLink>,
    /// Links to the first and last pages, and to two on each side of this one.
    pub pager: Pager,
    /// What was dropped from the URL or lowered, to tell the visitor.
    pub warnings: Vec<Fault>,
}

impl<T> Results<T> {
    /// Everything that a list page shows around its rows.
    ///
    /// See [`ListView`] for an example.
    ///
    /// # Errors
    ///
    /// A 500 if the filters did not come from a request and the route has a parameter. A single
    /// link that cannot be written is `None` rather than an error.
    pub fn view(&self) -> Result<ListView, FilterError> {
        let filters = self.filters();
        Ok(ListView {
            canonical: unless_too_long(filters.canonical())?,
            robots: self.robots(),
            total: self.total(),
            total_is_exact: self.counts().total_is_exact(),
            search: self.search(),
            breadcrumbs: filters.breadcrumbs()?,
            facets: self.facet_views()?,
            facets_are_late: self.facets_are_late(),
            active: filters.active_filters()?,
            clear_all: filters.clear_all_link()?,
            sorts: filters.sort_links()?,
            pager: self.pager(2)?,
            warnings: filters.warnings().to_vec(),
        })
    }
}

pub(crate) fn unless_too_long<T>(result: Result<T, FilterError>) -> Result<Option<T>, FilterError> {
    match result {
        Err(error)
            if error
                .faults()
                .iter()
                .all(|fault| fault.code() == Code::Limit) =>
        {
            Ok(None)
        }
        result => result.map(Some),
    }
}

impl Filters {
    /// The most selected values that get a removal link. Each such link is as long as the URL, so
    /// without a bound the work would be quadratic.
    fn most_removal_links(&self) -> usize {
        65_536 / self.state().entries.len().max(1)
    }

    /// One link that the config does not allow must not fail the page. A missing base fails every
    /// link.
    fn optional<T>(&self, link: Result<T, FilterError>) -> Result<Option<T>, FilterError> {
        self.base().map(|_| link.ok())
    }
}
