//! The words that a backend is asked for, to repair a search or to complete it.

use crate::api::Filters;
use crate::condition::{Condition, Search};
use crate::lexicon::{Among, Similarity, TextIndex, folded};

/// A request for stored words that are similar to a word typed into a search box.
///
/// Labels and synonyms need not be looked at. Each answer is tried before it is used, so a wrong one does no harm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WordPlan {
    pub(crate) filters: Filters,
    /// The search, whose attributes are where to look for words.
    pub search: Search,
    /// What was typed, in lower case and without accents.
    pub text: String,
    /// How a word may differ from the typed text.
    pub similarity: Similarity,
    /// The condition on the rows that the words are taken from.
    pub rows: Condition,
    /// The most words to return. Words with the most rows come first.
    pub limit: usize,
}

impl WordPlan {
    pub(crate) fn new(
        filters: &Filters,
        search: &Search,
        spelling: &str,
        similarity: Similarity,
    ) -> Self {
        Self {
            filters: filters.clone(),
            search: search.clone(),
            text: folded(spelling),
            similarity,
            rows: filters.view().app_condition(),
            limit: 24,
        }
    }

    /// The filters that the words are for.
    pub fn filters(&self) -> &Filters {
        &self.filters
    }

    /// Computes the answer from the texts of some rows. A backend that has no list of its words can
    /// fetch a sample of rows and pass it here.
    pub fn answer_from<'a>(
        &self,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = &'a str>>,
    ) -> Vec<(String, u64)> {
        let numbered = rows.into_iter().zip(0..);
        let texts: Vec<_> = numbered
            .flat_map(|(texts, row)| texts.into_iter().map(move |text| (row, text)))
            .collect();
        let row_count = texts.last().map_or(0, |(row, _)| *row as usize + 1);
        let index = TextIndex::new(row_count, texts);
        self.commonest(index.similar(&self.text, self.similarity, Among::All))
    }

    /// The answer, from spellings with their numbers of rows. A spelling may come several times.
    pub(crate) fn commonest(&self, mut words: Vec<(&str, u64)>) -> Vec<(String, u64)> {
        words.sort_unstable();
        words.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        words.sort_by_key(|(_, rows)| std::cmp::Reverse(*rows));
        let wanted = words.into_iter().take(self.limit);
        wanted
            .map(|(spelling, rows)| (spelling.into(), rows))
            .collect()
    }
}
