//! The parts of a list page as plain HTML, for any template engine or none. It needs no JavaScript, and an optional
//! script updates it in place.
//!
//! ```
//! use axum_filters::{Field, FilterConfig, Memory};
//! use serde_json::json;
//!
//! let cfg = FilterConfig::builder().field(Field::text("brand").many().label("Brand")).build()?;
//! let rows = [json!({"brand": "Fox & Fern"})];
//! let html = Memory::new().facets(["brand"]).run(&cfg.parse("/")?, &rows)?.html()?;
//!
//! assert!(html.sidebar().contains(r#"<span class="af-label">Fox &amp; Fern</span>"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assets;
mod controls;
mod document;
mod error_layer;
mod error_page;
mod formats;
mod highlight;
mod labels;
mod markup;
mod notices;
mod range;
mod search;
mod sidebar;
mod table;
mod words;

use std::collections::BTreeMap;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use super::view::ListView;
use crate::api::{FilterUrl, Filters};
use crate::backend::Results;
use crate::error::FilterError;

pub use assets::{SCRIPT, STYLE, assets};
pub use error_layer::{ErrorPageFuture, ErrorPageLayer, ErrorPageService};
pub use error_page::ErrorHtml;
pub use formats::Formats;
pub use markup::escape;
pub use table::Column;
pub use words::Words;

/// A page's parts, each as a string of HTML in which all text is escaped. Made by [`Results::html`].
///
/// A part with nothing to show is empty. It serializes as a map of the parts, for a template to mark as safe.
#[derive(Clone, Debug)]
#[must_use]
pub struct PageHtml {
    filters: Filters,
    view: ListView,
    has_rows: bool,
    /// The completions, if the script asked for them.
    suggestions: Option<Vec<String>>,
    words: Words,
    origin: String,
    assets: Option<String>,
    heading: Option<String>,
    title: Option<String>,
    description: Option<String>,
    /// The URL of this page by language.
    alternates: BTreeMap<String, String>,
}

impl<T> Results<T> {
    /// Prepares the parts of the page as HTML. See [the module](crate::html).
    ///
    /// # Errors
    ///
    /// The same as for [`view`](Self::view).
    pub fn html(&self) -> Result<PageHtml, FilterError> {
        Ok(PageHtml {
            filters: self.filters().clone(),
            view: self.view()?,
            has_rows: !self.rows().is_empty(),
            suggestions: self.suggestions.clone(),
            words: Words::default(),
            origin: String::new(),
            assets: None,
            heading: None,
            title: None,
            description: None,
            alternates: BTreeMap::new(),
        })
    }
}

impl PageHtml {
    /// Sets the page's text, for example to translate it. The labels of fields, choices and sorts
    /// come from the config.
    pub fn words(self, words: &Words) -> Self {
        Self {
            words: words.clone(),
            ..self
        }
    }

    /// Makes the URLs for search engines absolute, as they prefer, with an origin such as `https://example.com`.
    pub fn origin(self, origin: &str) -> Self {
        Self {
            origin: origin.trim_end_matches('/').into(),
            ..self
        }
    }

    /// Makes [`document`](Self::document) load the style sheet and the script from the path that
    /// was given to [`assets`]. By default the style sheet is inline and there is no script.
    pub fn assets(self, path: &str) -> Self {
        Self {
            assets: Some(path.into()),
            ..self
        }
    }

    /// Sets the text of the document's `<h1>`, which also starts its `<title>`. By default it is
    /// made from the selected values.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # let cfg = FilterConfig::builder().field(Field::text("color").many()).build()?;
    /// # let rows = [serde_json::json!({"color": "Red"})];
    /// let html = cfg.parse("/?color=Red")?.apply(&rows)?.html()?;
    /// let heading = format!("{} hiking boots", html.selected("color").join(" or "));
    ///
    /// assert!(html.heading(heading).document("Shop", "").contains("<title>Red hiking boots · Shop</title>"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn heading(self, text: impl Into<String>) -> Self {
        Self {
            heading: Some(text.into()),
            ..self
        }
    }

    /// Sets the whole text of the document's `<title>`. By default the title is the heading, the
    /// page number and the list's name.
    pub fn title(self, text: impl Into<String>) -> Self {
        Self {
            title: Some(text.into()),
            ..self
        }
    }

    /// Sets the description that search engines show under the title. It goes into
    /// [`head`](Self::head).
    pub fn description(self, text: impl Into<String>) -> Self {
        Self {
            description: Some(text.into()),
            ..self
        }
    }

    /// Adds this page's URL in another language, for `hreflang` in [`head`](Self::head).
    /// [`Filters::url_in`] gives the URL. A URL that cannot be built is left out.
    pub fn alternate(mut self, language: &str, url: FilterUrl) -> Self {
        if let Ok(url) = url.canonical().build() {
            self.alternates.insert(language.into(), url);
        }
        self
    }
}

/// The parts `head`, `search`, `breadcrumbs`, `sidebar`, `total`, `chips`, `sorts`, `notice` and `pager` are HTML.
/// `selected` is plain text: for each field that has values, what [`PageHtml::selected`] gives.
impl Serialize for PageHtml {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = [
            ("head", self.head()),
            ("search", self.search()),
            ("breadcrumbs", self.breadcrumbs()),
            ("sidebar", self.sidebar()),
            ("total", self.total()),
            ("chips", self.chips()),
            ("sorts", self.sorts()),
            ("notice", self.notice()),
            ("pager", self.pager()),
        ];
        let mut selected = BTreeMap::<&str, Vec<String>>::new();
        for chip in self
            .view
            .active
            .iter()
            .filter(|chip| chip.comparison.is_none())
        {
            selected
                .entry(&chip.name)
                .or_default()
                .push(self.chip_value(chip));
        }
        let mut map = serializer.serialize_map(Some(parts.len() + 1))?;
        for (name, html) in &parts {
            map.serialize_entry(name, html)?;
        }
        map.serialize_entry("selected", &selected)?;
        map.end()
    }
}
