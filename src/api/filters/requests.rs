//! What a request asks for besides its list: a search within a facet, or completions.

use std::sync::Arc;

use super::{Filters, Inner};
use crate::schema::Schema;
use crate::syntax::page_request::{PageRequest, Wish};

/// Text that concerns one field but is not a filter.
#[derive(Clone)]
pub(in crate::api) struct FieldText {
    purpose: Purpose,
    /// The field's name in the app.
    name: String,
    text: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// The app searches within this facet, and wants no other facet.
    OnlyFacet,
    /// The visitor searches within one facet of the page.
    FacetOfPage,
    /// The visitor wants completions in place of the page.
    Suggestions,
}

impl FieldText {
    /// `None` if no field that this visitor may use has that name.
    fn of(request: PageRequest, schema: &Schema) -> Option<Self> {
        let field = schema.with_url_name(&request.field)?;
        let purpose = match request.wish {
            Wish::Find if request.text.trim().is_empty() => return None,
            Wish::Find => Purpose::FacetOfPage,
            Wish::Suggest => field.matching.as_ref().map(|_| Purpose::Suggestions)?,
        };
        // The key of a family follows its name.
        let key = &request.field[field.placement.url.len()..];
        Some(Self {
            purpose,
            name: format!("{}{key}", field.name),
            text: request.text,
        })
    }
}

impl Inner {
    /// Takes the built-in HTML's parameters out of the undeclared parameters. The last one wins.
    #[cold]
    pub(in crate::api) fn take_page_request(&mut self) {
        let mut others = Vec::new();
        for parameter in self.undeclared.split('&') {
            match PageRequest::read(parameter) {
                Some(request) => {
                    self.field_text = FieldText::of(request, self.config.schema()).map(Box::new)
                }
                None => others.push(parameter),
            }
        }
        self.undeclared = others.join("&");
    }
}

impl Filters {
    /// Returns a copy of the filters that searches within one facet. A backend then counts only
    /// this facet, in place of its usual facets, and lists only the values whose label contains
    /// `text`, ignoring case and accents. Use it for a facet that is too long to list.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("brand").many()).build()?;
    /// let rows = [json!({"brand": "Élan Vert"}), json!({"brand": "Nordkamm"})];
    ///
    /// let view = cfg.parse("/")?.search_facet("brand", "ela").apply(&rows)?.view()?;
    /// let [option] = &view.facets[0].options[..] else { panic!() };
    /// assert_eq!((option.label.as_str(), option.count), ("Élan Vert", 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search_facet(&self, name: &str, text: &str) -> Self {
        // Read the clock first, so that the copy has the same time.
        self.view().calendar().now();
        Self(Arc::new(Inner {
            field_text: Some(Box::new(FieldText {
                purpose: Purpose::OnlyFacet,
                name: name.into(),
                text: text.replace('\0', ""),
            })),
            ..Inner::clone(&self.0)
        }))
    }

    fn field_text(&self, purpose: Purpose) -> Option<(&str, &str)> {
        let asked = self
            .0
            .field_text
            .as_ref()
            .filter(|asked| asked.purpose == purpose)?;
        Some((&asked.name, &asked.text))
    }

    /// The name and the text that [`search_facet`](Self::search_facet) was given.
    pub(crate) fn facet_search(&self) -> Option<(&str, &str)> {
        self.field_text(Purpose::OnlyFacet)
    }

    /// The text that the labels of this facet must hold.
    pub(crate) fn text_in_facet(&self, name: &str) -> Option<&str> {
        let (searched, text) = self
            .facet_search()
            .or_else(|| self.field_text(Purpose::FacetOfPage))?;
        (searched == name).then_some(text)
    }

    /// The search box and the text to complete, if the request asks for completions.
    pub(crate) fn text_to_complete(&self) -> Option<(&str, &str)> {
        self.field_text(Purpose::Suggestions)
    }

    pub(crate) fn has_field_text(&self) -> bool {
        self.0.field_text.is_some()
    }
}
