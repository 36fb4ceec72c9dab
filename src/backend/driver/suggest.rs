//! Completes what has been typed into a search box so far.

use std::collections::HashSet;

use super::Driver;
use super::search::Probe;
use crate::api::Filters;
use crate::backend::plan::{Backend, WordPlan};
use crate::condition::{Condition, Role, Typed};
use crate::error::{Code, FetchError, FilterError};
use crate::lexicon::{Language, Similarity, folded};
use crate::schema::FieldDef;

const MAX_SUGGESTIONS: usize = 8;
/// A longer text gets no suggestions.
const MAX_TYPED_BYTES: usize = 200;

/// Finds the search box among the visible fields only. The name may come from the visitor, who must
/// not learn which fields are withheld.
fn search_box<'a>(filters: &'a Filters, name: &str) -> Result<&'a FieldDef, FilterError> {
    let mut boxes = filters
        .schema()
        .visible()
        .filter(|field| field.matching.is_some());
    boxes.find(|field| field.name == name).ok_or_else(|| {
        FilterError::app(
            name,
            Code::UnknownField,
            "suggestions need the name of a search box that has `matching`",
        )
    })
}

impl<B: Backend> Driver<B> {
    pub(crate) async fn suggest(
        &mut self,
        filters: &Filters,
        name: &str,
        text: &str,
    ) -> Result<Vec<String>, FetchError> {
        filters.config().check_app_values()?;
        let field = search_box(filters, name)?;
        if text.len() > MAX_TYPED_BYTES || text.contains('\0') {
            return Ok(Vec::new());
        }
        let has_other_search = filters
            .view()
            .word_searches()
            .any(|search| search.field != name);
        let repaired = if has_other_search {
            self.repair_searches(filters).await?
        } else {
            None
        };
        let filters = repaired.as_ref().unwrap_or(filters);
        let other_filters = filters.view().condition_without(Some(&field.id.into()));
        let search = filters
            .view()
            .lower(|lowering| lowering.search_for(field, &text.into()));
        let probe = Probe {
            filters,
            search: &search,
        };

        let mut found = self.completions(probe, &other_filters).await?;
        if found.is_empty() {
            let repairs = self.repairs(probe).await?;
            if !repairs.is_empty() {
                let search = &repairs.applied_to(&search);
                found = self
                    .completions(Probe { filters, search }, &other_filters)
                    .await?;
            }
        }
        // The box's own rules, such as its `max`, may refuse a longer text.
        found.retain(|text| filters.url().set(name, text).build().is_ok());
        Ok(found)
    }

    async fn completions(
        &mut self,
        probe: Probe<'_>,
        other_filters: &Condition,
    ) -> Result<Vec<String>, FetchError> {
        let mut earlier = Vec::from_iter(probe.search.terms().iter().map(|term| term.typed()));
        let Some(last) = earlier.pop().filter(|last| last.role == Role::Plain) else {
            return Ok(Vec::new());
        };
        let among_listed = |words: &[Typed]| {
            let search =
                (!words.is_empty()).then(|| Condition::Search(probe.search.retyped(words)));
            Condition::all([other_filters.clone()].into_iter().chain(search))
        };
        let plan = WordPlan {
            rows: among_listed(&earlier),
            limit: MAX_SUGGESTIONS + MAX_SUGGESTIONS / 2,
            ..WordPlan::new(
                probe.filters,
                probe.search,
                &last.text,
                Similarity::Completion,
            )
        };
        let words = with_new_stems(
            self.similar_words(&plan).await?,
            &earlier,
            probe.search.language(),
        );
        let texts = Vec::from_iter(
            words
                .iter()
                .map(|word| [earlier.as_slice(), &[Typed::plain(word)]].concat()),
        );
        let conditions = Vec::from_iter(texts.iter().map(|words| among_listed(words)));
        let rows = self
            .totals(probe.filters, conditions, super::search::MAX_COUNTED)
            .await?;

        let mut counted = Vec::from_iter(texts.iter().zip(rows).filter(|(_, rows)| *rows > 0));
        counted.sort_by_key(|(_, rows)| std::cmp::Reverse(*rows));
        let commonest = counted.into_iter().take(MAX_SUGGESTIONS);
        Ok(commonest.map(|(words, _)| Typed::written(words)).collect())
    }
}

/// `boot` and `boots` lead to the same rows, and a word that was typed already adds nothing.
fn with_new_stems(mut words: Vec<String>, earlier: &[Typed], language: Language) -> Vec<String> {
    let stem = |word: &str| language.stem(&folded(word));
    let mut stems: HashSet<_> = earlier.iter().map(|word| stem(&word.text)).collect();
    words.retain(|word| stems.insert(stem(word)));
    words
}
