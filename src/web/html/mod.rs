//! The parts of a list page as plain HTML, for any template engine or none. It needs no JavaScript.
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

mod controls;
mod highlight;
mod markup;
mod sidebar;
mod words;

use serde::Serialize;
use serde::ser::Serializer;

use self::markup::{Markup, markup};
use super::view::ListView;
use crate::api::{Filters, Form};
use crate::backend::Results;
use crate::error::FilterError;
use crate::schema::FieldId;

pub use markup::escape;
pub use words::Words;

/// A small style sheet for the classes that start with `af-`. [`PageHtml::document`] has it already.
pub const STYLE: &str = include_str!("style.css");

/// A page's parts, each as a string of HTML in which all text is escaped. Made by [`Results::html`].
///
/// A part with nothing to show is empty. It serializes as a map of the parts, for a template to mark as safe.
#[derive(Clone, Debug)]
#[must_use]
pub struct PageHtml {
    filters: Filters,
    view: ListView,
    /// Each search box, with its form.
    searches: Vec<(FieldId, Form)>,
    words: Words,
    origin: String,
}

impl<T> Results<T> {
    /// The parts of the page as HTML. See [the module](crate::html).
    ///
    /// # Errors
    ///
    /// As [`view`](Self::view).
    pub fn html(&self) -> Result<PageHtml, FilterError> {
        let filters = self.filters();
        let boxes = filters.schema().visible().filter(|field| {
            field.is_search() && filters.state().is_active(filters.schema(), field.id)
        });
        let searches = boxes
            .filter_map(|field| Some((field.id, filters.form([&field.name]).ok()?)))
            .collect();
        Ok(PageHtml {
            filters: filters.clone(),
            view: self.view()?,
            searches,
            words: Words::default(),
            origin: String::new(),
        })
    }
}

impl PageHtml {
    /// In another language. The labels of fields, choices and sorts come from the config.
    pub fn words(self, words: &Words) -> Self {
        Self {
            words: words.clone(),
            ..self
        }
    }

    /// Makes the canonical URL absolute, as search engines prefer, with an origin such as `https://example.com`.
    pub fn origin(self, origin: &str) -> Self {
        Self {
            origin: origin.trim_end_matches('/').into(),
            ..self
        }
    }

    /// The tags for `<head>`: the canonical URL and the word to robots.
    pub fn head(&self) -> String {
        let canonical = self
            .view
            .canonical
            .as_ref()
            .map(|url| markup!(r#"<link rel="canonical" href="{}{}">"#, self.origin, url));
        markup!(
            r#"{}<meta name="robots" content="{}">"#,
            canonical,
            self.view.robots
        )
        .0
    }

    /// How many rows there are, how a search was repaired, and what was dropped from the URL.
    pub fn total(&self) -> String {
        let (words, total) = (&self.words, self.view.total);
        let text = match total {
            0 => &words.no_results,
            _ if !self.view.total_is_exact => &words.at_least,
            1 => &words.one_result,
            _ => &words.results,
        };
        let ignored = (!self.view.warnings.is_empty())
            .then(|| markup!(r#"<p class="af-warning">{}</p>"#, words.ignored));
        let search = self.view.search.as_ref().filter(|_| total > 0);
        let corrected = search.and_then(|search| search.corrected.as_ref());
        let corrected = corrected.map(|text| {
            markup!(
                r#"<p class="af-corrected">{}</p>"#,
                words::fill(&words.corrected, text)
            )
        });
        let partial = search.filter(|search| search.partial);
        let partial = partial.map(|_| markup!(r#"<p class="af-partial">{}</p>"#, words.partial));
        markup!(
            r#"<p class="af-total">{}</p>{}{}{}"#,
            words::fill(text, total),
            corrected,
            partial,
            ignored
        )
        .0
    }

    /// A whole document with every part and [`STYLE`]. `title` is text. `rows` is HTML, so [`escape`] what is in it.
    pub fn document(&self, title: &str, rows: &str) -> String {
        let active: Vec<_> = self
            .view
            .active
            .iter()
            .filter(|chip| !chip.is_default)
            .map(|chip| self.chip_text(chip))
            .collect();
        let page =
            (self.view.pager.page > 1).then(|| words::fill(&self.words.page, self.view.pager.page));
        // Each page that may be indexed needs a title of its own.
        let long_title = [title.to_owned()]
            .into_iter()
            .chain(active)
            .chain(page)
            .collect::<Vec<_>>()
            .join(" · ");
        let [head, search, crumbs, sidebar, total, chips, sorts, pager] = [
            self.head(),
            self.search(),
            self.breadcrumbs(),
            self.sidebar(),
            self.total(),
            self.chips(),
            self.sorts(),
            self.pager(),
        ]
        .map(Markup);
        let head = markup!(
            r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>{}</title>{}<style>{}</style>"#,
            long_title,
            head,
            Markup(STYLE.into())
        );
        let header = markup!(
            r##"<header><a class="af-skip" href="#af-results">{}</a><h1>{}</h1>{}{}</header>"##,
            self.words.skip,
            title,
            search,
            crumbs
        );
        let main = markup!(
            r#"<main id="af-results">{}{}{}{}{}</main>"#,
            total,
            chips,
            sorts,
            Markup(rows.into()),
            pager
        );
        markup!(
            r#"<!doctype html><html lang="{}"><head>{}</head><body class="af-page">{}{}{}</body></html>"#,
            self.words.language,
            head,
            header,
            sidebar,
            main
        )
        .0
    }
}

/// `head`, `search`, `breadcrumbs`, `sidebar`, `total`, `chips`, `sorts` and `pager`.
impl Serialize for PageHtml {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map([
            ("head", self.head()),
            ("search", self.search()),
            ("breadcrumbs", self.breadcrumbs()),
            ("sidebar", self.sidebar()),
            ("total", self.total()),
            ("chips", self.chips()),
            ("sorts", self.sorts()),
            ("pager", self.pager()),
        ])
    }
}
