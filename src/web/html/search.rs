//! The search boxes.

use super::markup::{Markup, form, markup};
use super::{PageHtml, Words};
use crate::api::Form;
use crate::schema::FieldDef;
use crate::syntax::page_request::Wish;
use crate::value::Item;
use crate::web::view::typed_into;

impl PageHtml {
    /// Renders a search form for each field that has `search`. Each form keeps the other filters.
    pub fn search(&self) -> String {
        let schema = self.filters.schema();
        let boxes = schema
            .visible()
            .filter(|field| field.is_search() && self.filters.state().is_active(schema, field.id));
        let forms = boxes.filter_map(|field| {
            let search_box = SearchBox {
                field,
                form: &self.filters.form([&field.name]).ok()?,
                text: &self.typed_search(field).unwrap_or_default(),
                suggestions: self.suggestions.as_deref(),
            };
            Some(search_box.markup(&self.words))
        });
        forms.collect::<Markup>().0
    }

    /// The active search text, or else the text that was dropped with a warning.
    fn typed_search(&self, field: &FieldDef) -> Option<String> {
        let text = self
            .filters
            .state()
            .items(&field.id.into())
            .find_map(Item::value);
        text.map(ToString::to_string)
            .or_else(|| typed_into(self.filters.faulty_query(), &field.placement.url))
    }
}

pub(super) struct SearchBox<'a> {
    pub field: &'a FieldDef,
    pub form: &'a Form,
    pub text: &'a str,
    /// The completions that the script asked for. The script extracts them from the page.
    pub suggestions: Option<&'a [String]>,
}

impl SearchBox<'_> {
    pub(super) fn markup(&self, words: &Words) -> Markup {
        let name = &self.field.placement.url;
        let label = words.label_of(self.field);
        let completes = self.field.matching.is_some();
        let parameter =
            completes.then(|| markup!(r#" data-suggest="{}""#, Wish::Suggest.parameter(name)));
        let input = markup!(
            r#"<input type="search" name="{}" value="{}" aria-label="{}"{}>"#,
            name,
            self.text,
            label,
            parameter
        );
        let list = completes.then(|| {
            let items = self
                .suggestions
                .into_iter()
                .flatten()
                .map(|text| markup!("<li>{}</li>", text));
            markup!(
                r#"<ul class="af-suggestions" aria-label="{}" hidden>{}</ul>"#,
                words.suggestions,
                items.collect::<Markup>()
            )
        });
        form(
            self.form,
            "",
            markup!(r#" class="af-search" role="search" aria-label="{}""#, label),
            markup!("{}<button>{}</button>{}", input, words.search, list),
        )
    }
}
