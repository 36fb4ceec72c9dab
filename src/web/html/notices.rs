//! What a page says of its rows: how many there are, why there are none, and what was wrong with the URL.

use std::borrow::Cow;

use super::markup::{Markup, markup, text_link};
use super::words::fill;
use super::{PageHtml, Words};
use crate::error::{Code, Fault};
use crate::schema::{FieldDef, Schema};
use crate::web::view::ActiveFilter;

/// More would bury the list.
const MOST_SENTENCES: usize = 5;

impl Words {
    /// Describes the faults for a visitor, without duplicate sentences. A fault's own `detail` is
    /// for programmers.
    pub(super) fn sentences(&self, faults: &[Fault], schema: Option<&Schema>) -> Vec<String> {
        let mut sentences = Vec::new();
        for fault in faults {
            let sentence = self.sentence(fault, schema).into_owned();
            if !sentences.contains(&sentence) && sentences.len() < MOST_SENTENCES {
                sentences.push(sentence);
            }
        }
        sentences
    }

    fn sentence(&self, fault: &Fault, schema: Option<&Schema>) -> Cow<'_, str> {
        let field = schema.and_then(|schema| schema.with_url_name(fault.parameter()));
        match (fault.code(), field) {
            (Code::Limit, _) => Cow::Borrowed(&self.too_much),
            (Code::Conflict, _) => Cow::Borrowed(&self.conflict),
            (Code::UnknownField, _) | (_, None) => Cow::Borrowed(&self.bad_address),
            (_, Some(field)) => self.bad_entry(field),
        }
    }

    pub(super) fn bad_entry(&self, field: &FieldDef) -> Cow<'_, str> {
        match self.faults.get(field.name.as_str()) {
            Some(own) => own.into(),
            None if field.range => fill(&self.bad_range, &field.label).into(),
            None => fill(&self.bad_value, self.label_of(field)).into(),
        }
    }
}

impl PageHtml {
    /// Renders the number of rows, how a search was repaired, and what was dropped from the URL.
    pub fn total(&self) -> String {
        let words = &self.words;
        let search = self.view.search.as_ref().filter(|_| self.view.total > 0);
        let corrected = search.and_then(|search| search.corrected.as_ref());
        let corrected = corrected.map(|text| {
            markup!(
                r#"<p class="af-corrected">{}</p>"#,
                fill(&words.corrected, text)
            )
        });
        let partial = search.filter(|search| search.partial);
        let partial = partial.map(|_| markup!(r#"<p class="af-partial">{}</p>"#, words.partial));
        markup!(
            r#"<p class="af-total">{}</p>{}{}{}"#,
            self.total_text(),
            corrected,
            partial,
            self.warning()
        )
        .0
    }

    pub(super) fn total_text(&self) -> String {
        let text = match self.view.total {
            0 => &self.words.no_results,
            _ if !self.view.total_is_exact => &self.words.at_least,
            1 => &self.words.one_result,
            _ => &self.words.results,
        };
        fill(text, self.words.number(self.view.total))
    }

    fn warning(&self) -> Option<Markup> {
        self.view.warnings.first()?;
        let mut sentences = self
            .words
            .sentences(&self.view.warnings, Some(self.filters.schema()));
        // `ignored` already says this.
        sentences.retain(|sentence| *sentence != self.words.bad_address);
        sentences.push(self.words.ignored.to_string());
        Some(markup!(
            r#"<p class="af-warning">{}</p>"#,
            sentences.join(" ")
        ))
    }

    /// Renders the notice for a page with no rows: why it is empty, and links that lead to rows.
    pub fn notice(&self) -> String {
        let content = if self.has_rows || self.suggestions.is_some() {
            None
        } else if self.view.pager.is_past_end && self.view.total > 0 {
            let last = self.view.pager.previous.as_ref();
            let last =
                last.map(|link| markup!("<p>{}</p>", text_link(link, &self.words.last_page)));
            Some(markup!("<h2>{}</h2>{}", self.words.past_end, last))
        } else {
            self.ways_to_rows()
        };
        content
            .map(|content| markup!(r#"<section class="af-notice">{}</section>"#, content).0)
            .unwrap_or_default()
    }

    /// `None` if no filter is to blame.
    fn ways_to_rows(&self) -> Option<Markup> {
        let mut removable: Vec<_> = self
            .view
            .active
            .iter()
            .filter(|chip| chip.link.is_some())
            .collect();
        removable.first()?;
        let search = removable.iter().copied().find(|chip| self.is_search(chip));
        let search_alone = search.filter(|_| removable.len() > 1).and_then(|search| {
            let others = removable.iter().filter(|chip| chip.name != search.name);
            let link = others
                .fold(self.filters.url(), |url, chip| url.reset(&chip.name))
                .link()
                .ok()?;
            Some(markup!(
                "<p>{}</p>",
                text_link(&link, &self.words.search_all)
            ))
        });
        let culprits: Vec<_> = removable
            .iter()
            .copied()
            .filter(|chip| self.hides_rows(chip))
            .collect();
        let headline = match search.filter(|_| culprits.is_empty()) {
            Some(search) => fill(&self.words.nothing_found, &search.text),
            None => self.words.nothing_matches.to_string(),
        };
        // A visitor seldom wants to leave the category, so that is never the only offer.
        let is_category = |chip: &&ActiveFilter| {
            self.labels(&chip.name)
                .is_some_and(|labels| labels.field.tree().is_some())
        };
        if !culprits.iter().all(is_category) {
            removable = culprits;
        }
        let chips: Markup = removable.into_iter().map(|chip| self.chip(chip)).collect();
        Some(markup!(
            "<h2>{}</h2><p>{}</p><ul>{}</ul>{}",
            headline,
            self.words.remove_one,
            chips,
            search_alone
        ))
    }

    /// Whether the list has rows without this field's filter. The field's facet shows this, since
    /// it is counted without that filter.
    fn hides_rows(&self, chip: &ActiveFilter) -> bool {
        let facet = self
            .view
            .facets
            .iter()
            .find(|facet| facet.name == chip.name);
        facet
            .filter(|_| chip.comparison.is_none())
            .is_some_and(|facet| match &facet.range {
                Some(range) => range.available.min.is_some(),
                None => facet.options.iter().any(|option| option.count > 0),
            })
    }
}
