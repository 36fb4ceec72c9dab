use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::web::view::Comparison;

macro_rules! words {
    ($($name:ident: $english:literal,)*) => {
        /// The words of [`PageHtml`](super::PageHtml), in English unless they are changed. `{}` stands for a number or a label.
        ///
        /// It deserializes from a table of those that differ.
        ///
        /// ```
        /// let german: axum_filters::html::Words = serde_json::from_str(r#"{"language": "de", "results": "{} Treffer"}"#)?;
        /// assert_eq!((&*german.results, &*german.next), ("{} Treffer", "Next"));
        /// # Ok::<(), serde_json::Error>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Words {
            $(
                #[doc = concat!("`", $english, "`")]
                pub $name: Cow<'static, str>,
            )*
            /// By an operator's name, the words for its comparisons, as `contains {}`. Those that order are symbols unless
            /// they are here.
            pub operators: BTreeMap<String, String>,
        }

        impl Default for Words {
            fn default() -> Self {
                Self { $($name: $english.into(),)* operators: BTreeMap::new() }
            }
        }
    };
}

words! {
    language: "en",
    skip: "Skip to the results",
    search: "Search",
    breadcrumbs: "Breadcrumbs",
    filters: "Filters",
    late: "Counting took too long, so some filters are missing. Load the page again to see them.",
    clear: "Clear",
    exclude: "Exclude {}",
    stop_excluding: "Stop excluding {}",
    excluded: "excluded",
    yes: "Yes",
    no: "No",
    from: "From",
    to: "To",
    apply: "Apply",
    active_filters: "Active filters",
    remove: "remove",
    clear_all: "Clear all",
    not: "not {}",
    sort: "Sort by",
    ascending: "ascending",
    descending: "descending",
    no_results: "No results",
    one_result: "{} result",
    results: "{} results",
    at_least: "At least {} results",
    ignored: "Some of this address was not understood, and was left out.",
    corrected: "Showing results for “{}”.",
    partial: "Nothing has all of your words, so these are the closest matches.",
    pages: "Pages",
    page: "Page {}",
    previous: "Previous",
    next: "Next",
}

pub(super) fn fill(words: &str, part: impl ToString) -> String {
    words.replace("{}", &part.to_string())
}

impl Words {
    pub(crate) fn comparison(
        &self,
        Comparison {
            operator,
            is_negated,
            values,
        }: &Comparison,
    ) -> String {
        let words = match (self.operators.get(operator), operator.as_str()) {
            (Some(words), _) => words.clone(),
            (_, "eq" | "in" | "eq_ci") => "{}".into(),
            (_, "ne" | "nin") => "≠ {}".into(),
            (_, "gt") => "> {}".into(),
            (_, "gte") => "≥ {}".into(),
            (_, "lt") => "< {}".into(),
            (_, "lte") => "≤ {}".into(),
            (_, "null") => "missing".into(),
            (_, "present") => "present".into(),
            (_, name) => name.replace('_', " ") + " {}",
        };
        if *is_negated {
            fill(&self.not, fill(&words, values))
        } else {
            fill(&words, values)
        }
    }
}
