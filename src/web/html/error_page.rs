//! The page for a request that failed.

use http::StatusCode;

use super::Words;
use super::document::Document;
use super::markup::{Markup, markup};
use super::range::RangeForm;
use super::search::SearchBox;
use crate::api::Filters;
use crate::error::{Fault, FilterError};
use crate::value::Bounds;
use crate::web::layer::RefusedBy;
use crate::web::view::{refused_range, typed_into};

/// The parts of an error page, for [`ErrorPageLayer::render`](super::ErrorPageLayer::render).
#[derive(Debug)]
pub struct ErrorHtml<'a> {
    pub(super) status: StatusCode,
    pub(super) words: &'a Words,
    /// Set only if the visitor caused the error.
    pub(super) error: Option<&'a FilterError>,
    pub(super) refused_by: Option<&'a RefusedBy>,
    pub(super) query: &'a str,
    pub(super) nearest: Option<&'a str>,
    pub(super) home: &'a str,
}

impl ErrorHtml<'_> {
    /// The status of the response.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// A summary of the error, as plain text for the `<title>`.
    pub fn title(&self) -> &str {
        match self.status {
            StatusCode::NOT_FOUND => &self.words.not_found,
            StatusCode::SERVICE_UNAVAILABLE => &self.words.unavailable,
            status if status.is_server_error() => &self.words.failed,
            _ => &self.words.refused,
        }
    }

    /// Renders the `<main>` element. It says what is wrong, repeats any form with what was typed,
    /// and links to a list.
    pub fn main(&self) -> String {
        let faults = self.error.map_or(&[][..], FilterError::faults);
        let schema = self.refused_by.map(|refusal| refusal.config.schema());
        let mut sentences = self.words.sentences(faults, schema);
        if self.status.is_server_error() {
            sentences.push(self.words.try_later.to_string());
        }
        let sentences: Markup = sentences
            .iter()
            .map(|text| markup!("<p>{}</p>", text))
            .collect();
        let main = markup!(
            r#"<main class="af-error"><h1>{}</h1>{}{}{}{}</main>"#,
            self.title(),
            sentences,
            self.forms(faults),
            self.links(),
            self.details(faults)
        );
        main.0
    }

    pub(super) fn document(&self, assets: Option<&str>) -> String {
        let document = Document {
            words: self.words,
            assets,
            title: self.title(),
            head: markup!(r#"<meta name="robots" content="noindex">"#),
            body: Markup(self.main()),
        };
        document.finish()
    }

    fn links(&self) -> Markup {
        let first = if self.status.is_server_error() {
            // An empty link is the page's own URL.
            Some(markup!(r#"<a href="">{}</a>"#, self.words.try_again))
        } else {
            let nearest = self.nearest.filter(|nearest| *nearest != self.home);
            nearest.map(|url| {
                markup!(
                    r#"<a href="{}" rel="nofollow">{}</a>"#,
                    url,
                    self.words.nearest
                )
            })
        };
        markup!(
            r#"<p class="af-onward">{}<a href="{}">{}</a></p>"#,
            first,
            self.home,
            self.words.everything
        )
    }

    /// The forms whose entries were refused. They keep the filters of the nearest list.
    fn forms(&self, faults: &[Fault]) -> Option<Markup> {
        let RefusedBy { config, base } = self.refused_by?;
        let nearest = config.parse_at(base, self.nearest?).ok()?;
        let mut names: Vec<_> = faults.iter().map(Fault::parameter).collect();
        names.sort_unstable();
        names.dedup();
        Some(
            names
                .into_iter()
                .filter_map(|name| self.form(&nearest, faults, name))
                .collect(),
        )
    }

    /// `name` is the field's name in URLs.
    fn form(&self, nearest: &Filters, faults: &[Fault], name: &str) -> Option<Markup> {
        let field = nearest.schema().with_url_name(name)?;
        let key = &name[field.placement.url.len()..];
        let form = &nearest.form([format!("{}{key}", field.name)]).ok()?;
        if field.is_search() {
            let text = &typed_into(self.query, name)?;
            return Some(
                SearchBox {
                    field,
                    form,
                    text,
                    suggestions: None,
                }
                .markup(self.words),
            );
        }
        let inputs = RangeForm {
            form,
            name,
            label: &field.label,
            kind: field.kind,
            entries: &refused_range(self.query, faults, name).filter(|_| field.range)?,
            is_refused: true,
            hints: Bounds::default(),
        };
        Some(inputs.markup(self.words, ""))
    }

    /// The details that an API client would get, which are in English.
    fn details(&self, faults: &[Fault]) -> Option<Markup> {
        faults.first()?;
        let items: Markup = faults
            .iter()
            .map(|fault| markup!("<li>{}</li>", fault.to_string()))
            .collect();
        Some(markup!(
            r#"<details><summary>{}</summary><ul lang="en">{}</ul></details>"#,
            self.words.details,
            items
        ))
    }
}
