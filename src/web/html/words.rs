use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Formats;
use crate::web::view::Comparison;

macro_rules! words {
    ($($name:ident: $english:literal,)*) => {
        /// The text that [`PageHtml`](super::PageHtml) shows, in English by default. `{}` stands
        /// for a number or a label.
        ///
        /// It deserializes from a table that lists only the entries to change.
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
            /// The text for each operator's comparisons, by operator name, such as `contains {}`.
            /// Ordering operators are shown as symbols unless they are listed here.
            pub operators: BTreeMap<String, String>,
            /// The message for an invalid value, by field name. It replaces `bad_value` and
            /// `bad_range`.
            pub faults: BTreeMap<String, String>,
            /// How numbers and dates are written, where that differs from what `language` implies.
            pub formats: Formats,
        }

        impl Default for Words {
            fn default() -> Self {
                Self {
                    $($name: $english.into(),)*
                    operators: BTreeMap::new(),
                    faults: BTreeMap::new(),
                    formats: Formats::default(),
                }
            }
        }
    };
}

words! {
    language: "en",
    skip: "Skip to the results",
    results_for: "Results for “{}”",
    search: "Search",
    suggestions: "Suggestions",
    breadcrumbs: "Breadcrumbs",
    all: "All",

    filters: "Filters",
    close: "Close",
    show: "Show {}",
    late: "Counting took too long, so some filters are missing. Load the page again to see them.",
    clear: "Clear",
    exclude: "Exclude {}",
    stop_excluding: "Stop excluding {}",
    excluded: "excluded",
    more: "Show {} more",
    fewer: "Show fewer",
    find: "Search {}",
    find_others: "Not all are listed. The search finds the others.",
    none_found: "Nothing matches.",
    yes: "Yes",
    no: "No",
    from: "From",
    to: "To",
    apply: "Apply",
    ranges: "Choose a range",

    between: "{min} – {max}",
    between_under: "{min} to under {max}",
    and_up: "{} and up",
    up_to: "Up to {}",
    under: "Under {}",
    since: "From {}",
    until: "Until {}",

    active_filters: "Active filters",
    remove: "remove",
    clear_all: "Clear all",
    not: "not {}",
    sort: "Sort by",
    ascending: "ascending",
    descending: "descending",
    reversed: "{} (reversed)",

    no_results: "No results",
    one_result: "{} result",
    results: "{} results",
    at_least: "At least {} results",
    ignored: "The list is shown without what we could not use.",
    corrected: "Showing results for “{}”.",
    partial: "Nothing has all of your words, so these are the closest matches.",
    nothing_found: "We found nothing for “{}”.",
    nothing_matches: "Nothing matches these filters.",
    remove_one: "Remove one to see more:",
    search_all: "Search without the filters",
    past_end: "The list ends before this page.",
    last_page: "Go to the last page",

    pages: "Pages",
    page: "Page {}",
    previous: "Previous",
    next: "Next",

    not_found: "We could not find that page",
    refused: "We could not use those filters",
    unavailable: "This is taking too long",
    failed: "Something went wrong",
    try_later: "The fault is on our side. Please try again in a moment.",
    try_again: "Try again",
    nearest: "Show the closest match",
    everything: "Show everything",
    details: "Technical details",
    bad_address: "Part of this address means nothing to us.",
    bad_value: "We could not use the value for “{}”.",
    bad_range: "“{}” needs a valid range: check both ends, and put the lower one first.",
    conflict: "Two of your choices contradict each other.",
    too_much: "That is more than we can look for at once.",
}

pub(super) fn fill(words: &str, part: impl ToString) -> String {
    words.replace("{}", &part.to_string())
}

impl Words {
    /// `values` is the text for the comparison's values.
    pub(crate) fn comparison(&self, comparison: &Comparison, values: &str) -> String {
        let Comparison {
            operator,
            is_negated,
            ..
        } = comparison;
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
