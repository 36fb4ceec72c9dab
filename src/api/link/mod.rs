//! `FilterUrl`.

mod build;
mod edit;

use super::{Draft, Filters};
use crate::error::FilterError;
use crate::schema::FieldId;
use crate::state::{Edit, PageStart};
use crate::value::{Item, Text};

pub use build::Link;

/// A link builder: some [`Filters`] and a series of edits to them. [`build`](Self::build) writes
/// the URL.
///
/// Edits take the app's names and values. Any scalar is read as its text, by the field's type, and
/// one value stands for a list of one. Every edit but [`page`](Self::page) returns to page 1.
/// An unknown name or a bad value is kept as an error until `build`.
///
/// Besides fields, a name may be `sort`, `page`, `per_page`, `select`, `include`, or `where` for
/// the expression, which is then text over the app's names.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Paging};
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color").many())
///     .field(Field::integer("price").range())
///     .path(["color", "price", "page"])
///     .paging(Paging::new(24))
///     .build()?;
/// let filters = cfg.parse("/search/color-red/page-3")?;
///
/// assert_eq!(filters.url().page(4).build()?, "/search/color-red/page-4");
/// assert_eq!(filters.url().toggle("color", "red").set("price", 10..=50).build()?, "/search/price-10-50");
/// assert_eq!(
///     cfg.url().base("/de/search").origin("https://example.com").add("color", "rot").build()?,
///     "https://example.com/de/search/color-rot",
/// );
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a `FilterUrl` does nothing until `build`"]
pub struct FilterUrl {
    from: Filters,
    change: Change,
    options: Option<Box<LinkOptions>>,
}

/// Each link in a sidebar differs from the current URL by one change. Only that change is stored,
/// with no copy of the values.
#[derive(Clone, Debug)]
enum Change {
    Page(PageStart),
    Field(FieldId, Edit, Option<Item>),
    Many(Box<Draft>),
    Failed(FilterError),
}

#[derive(Clone, Debug, Default)]
struct LinkOptions {
    pub origin: String,
    pub base: Option<Text>,
    pub drops_undeclared: bool,
    pub fragment: String,
}

impl FilterUrl {
    #[inline]
    pub(super) fn new(from: &Filters) -> Self {
        Self {
            from: from.clone(),
            change: Change::Page(from.state().start.clone()),
            options: None,
        }
    }
}
