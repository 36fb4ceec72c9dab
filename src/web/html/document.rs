//! A whole document, and what its `<head>` tells search engines.

use serde_json::json;

use super::markup::{Markup, markup};
use super::words::fill;
use super::{PageHtml, Words, assets};
use crate::value::ValueType;
use crate::web::view::ActiveFilter;

/// A longer heading would be a list of filters, which the chips are already.
const MOST_VALUES_IN_HEADING: usize = 3;

/// The frame of a list page or an error page.
pub(super) struct Document<'a> {
    pub words: &'a Words,
    pub assets: Option<&'a str>,
    pub title: &'a str,
    pub head: Markup,
    pub body: Markup,
}

impl Document<'_> {
    pub(super) fn finish(self) -> String {
        let head = markup!(
            r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>{}</title>{}{}"#,
            self.title,
            self.head,
            assets::tags(self.assets)
        );
        let page = markup!(
            r#"<!doctype html><html lang="{}"><head>{}</head><body class="af-page">{}</body></html>"#,
            self.words.language,
            head,
            self.body
        );
        page.0
    }
}

impl PageHtml {
    /// Renders the tags for `<head>`: the canonical URL, the robots tag, the description, the links
    /// to other languages, and the breadcrumbs as JSON-LD.
    pub fn head(&self) -> String {
        self.head_of(&self.words.all).0
    }

    /// `name` is the name of the unfiltered list.
    fn head_of(&self, name: &str) -> Markup {
        let canonical = self.view.canonical.as_ref();
        let canonical =
            canonical.map(|url| markup!(r#"<link rel="canonical" href="{}{}">"#, self.origin, url));
        let description = self.description.as_ref();
        let description =
            description.map(|text| markup!(r#"<meta name="description" content="{}">"#, text));
        markup!(
            r#"{}<meta name="robots" content="{}">{}{}{}"#,
            canonical,
            self.view.robots,
            description,
            self.alternate_links(),
            self.breadcrumb_data(name)
        )
    }

    /// Search engines ignore a set of translations that does not name the page itself.
    fn alternate_links(&self) -> Markup {
        let mut alternates = self.alternates.clone();
        if let Some(own) = self
            .view
            .canonical
            .as_ref()
            .filter(|_| !alternates.is_empty())
        {
            alternates
                .entry(self.words.language.to_string())
                .or_insert(own.clone());
        }
        let link = |(language, url): (&String, &String)| {
            let origin = if url.starts_with('/') {
                self.origin.as_str()
            } else {
                ""
            };
            markup!(
                r#"<link rel="alternate" hreflang="{}" href="{}{}">"#,
                language,
                origin,
                url
            )
        };
        alternates.iter().map(link).collect()
    }

    fn breadcrumb_data(&self, name: &str) -> Option<Markup> {
        let trail = self.trail(name);
        let linked = trail
            .iter()
            .filter_map(|step| Some((step.label, step.link.as_ref()?)));
        let items = linked.zip(1..).map(|((label, link), position)| {
            json!({"@type": "ListItem", "position": position, "name": label, "item": format!("{}{}", self.origin, link.href)})
        });
        let items = Some(Vec::from_iter(items)).filter(|items| items.len() > 1)?;
        let data = json!({"@context": "https://schema.org", "@type": "BreadcrumbList", "itemListElement": items});
        // A script element has no character references, so characters that could end it get JSON
        // escapes.
        let data = data
            .to_string()
            .replace('<', r"\u003c")
            .replace('>', r"\u003e")
            .replace('&', r"\u0026")
            .replace('\'', r"\u0027");
        Some(markup!(
            r#"<script type="application/ld+json">{}</script>"#,
            Markup(data)
        ))
    }

    /// Renders a complete HTML document with every part. `name` is plain text that names the list,
    /// such as "Books". `rows` is HTML, such as a [`table`](Self::table), so
    /// [`escape`](super::escape) what you put there.
    pub fn document(&self, name: &str, rows: &str) -> String {
        let header = markup!(
            r##"<header><a class="af-skip" href="#af-results">{}</a>{}<h1>{}</h1>{}</header>"##,
            self.words.skip,
            Markup(self.breadcrumbs_of(name)),
            self.heading
                .clone()
                .or_else(|| self.own_heading())
                .unwrap_or(name.into()),
            Markup(self.search())
        );
        let main = markup!(
            r#"<main id="af-results"><div class="af-toolbar">{}{}</div>{}{}{}{}</main>"#,
            Markup(self.total()),
            Markup(self.sorts()),
            Markup(self.chips()),
            Markup(self.notice()),
            Markup(rows.into()),
            Markup(self.pager())
        );
        let document = Document {
            words: &self.words,
            assets: self.assets.as_deref(),
            title: &self.title.clone().unwrap_or_else(|| self.own_title(name)),
            head: self.head_of(name),
            body: markup!("{}{}{}", header, Markup(self.sidebar()), main),
        };
        document.finish()
    }

    /// The value's text without its field's label. `None` for values such as "Yes" or "10 – 50",
    /// which need the label.
    fn name_of(&self, chip: &ActiveFilter) -> Option<String> {
        let field = self.labels(&chip.name)?.field;
        if field.is_search() {
            return Some(fill(&self.words.results_for, &chip.text));
        }
        let has_names =
            field.kind == ValueType::Text || field.lookup.is_some() || field.tree().is_some();
        (has_names && !field.is_excluder() && chip.comparison.is_none())
            .then(|| self.chip_value(chip))
    }

    fn chosen(&self) -> impl Iterator<Item = &ActiveFilter> {
        self.view.active.iter().filter(|chip| !chip.is_default)
    }

    fn own_heading(&self) -> Option<String> {
        if let Some(search) = self.chosen().find(|chip| self.is_search(chip)) {
            return self.name_of(search);
        }
        let names: Vec<_> = self
            .chosen()
            .filter_map(|chip| self.name_of(chip))
            .collect();
        (1..=MOST_VALUES_IN_HEADING)
            .contains(&names.len())
            .then(|| names.join(" · "))
    }

    /// The title has every filter and the page number, since each indexable page needs a unique
    /// title.
    fn own_title(&self, name: &str) -> String {
        let text = |chip| self.name_of(chip).unwrap_or_else(|| self.chip_text(chip));
        let mut parts = match &self.heading {
            Some(heading) => vec![heading.clone()],
            None => self.chosen().map(text).collect(),
        };
        let page = self.view.pager.page;
        parts.extend((page > 1).then(|| fill(&self.words.page, self.words.number(page))));
        if self.heading.as_deref() != Some(name) {
            parts.push(name.into());
        }
        parts.join(" · ")
    }
}
