//! How a search was read, and where it matches in a text.

use std::ops::Range;

use serde::Serialize;

use super::Results;
use crate::api::Filters;
use crate::condition::{Search, Typed};
use crate::lexicon::{Among, TextIndex, runs};

/// How the text of a search box with [`Matching`](crate::Matching) was read. Made by [`Results::search`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SearchReport {
    /// The text that was searched for, in lower case, if a word of it was completed, corrected or split.
    pub corrected: Option<String>,
    /// Whether no row has every word, so that the rows are those that match best.
    pub partial: bool,
}

impl<T> Results<T> {
    /// Reports whether the search was corrected or only partly matched. `None` unless a search box
    /// with [`Matching`](crate::Matching) has text. With several searches, the report has the first
    /// correction, and is partial if any search is.
    pub fn search(&self) -> Option<SearchReport> {
        let corrected = |search: &Search| {
            let searched = Vec::from_iter(search.terms().iter().map(|term| term.typed()));
            (searched != search.as_typed()).then(|| Typed::written(&searched))
        };
        let searches = self.filters().searches();
        (!searches.is_empty()).then(|| SearchReport {
            corrected: searches.iter().find_map(corrected),
            partial: searches.iter().any(Search::is_partial),
        })
    }
}

impl Filters {
    fn searches(&self) -> &[Search] {
        self.state().repaired.as_slice()
    }

    /// The bytes of the text that the searches match, in order and without overlap.
    pub(crate) fn matches_in(&self, text: &str) -> Vec<Range<usize>> {
        if self.searches().is_empty() {
            return Vec::new();
        }
        let index = TextIndex::new(1, [(0, text)]);
        let parts: Vec<_> = runs(text).flat_map(|run| run.parts).collect();
        let mut matches = Vec::new();
        for search in self.searches() {
            for term in search.wanted_terms() {
                let hits = term.find_in(&index, search.language()).hits(Among::All);
                matches.extend(
                    hits.iter().map(|hit| {
                        parts[hit.start as usize].start..parts[hit.end as usize - 1].end
                    }),
                );
            }
        }
        matches.sort_by_key(|bytes| bytes.start);
        matches.dedup_by(|next, kept| {
            let is_joined = next.start <= kept.end || text[kept.end..next.start].trim().is_empty();
            if is_joined {
                kept.end = kept.end.max(next.end);
            }
            is_joined
        });
        matches
    }
}
