//! Decides how the text of a search box with `matching` is read.
//!
//! Only the rows that the visitor may see are consulted, and the other filters are ignored. So a
//! correction never shows another tenant's word, and every facet link leads to as many rows as its
//! count says.

use super::{Driver, within};
use crate::api::Filters;
use crate::backend::plan::{Backend, RowPlan, WordPlan};
use crate::condition::{Condition, Role, Search, Term};
use crate::error::FetchError;
use crate::lexicon::Among;

/// A URL's searches beyond this many are used as typed.
const MAX_REPAIRED_SEARCHES: usize = 3;
/// Counting may stop here, since any word with more rows is simply common.
pub(super) const MAX_COUNTED: u64 = 50_000;

/// One search box, on the rows that the visitor may see.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    pub filters: &'a Filters,
    pub search: &'a Search,
}

impl Probe<'_> {
    pub(super) fn visible(self, search: Search) -> Condition {
        Condition::all([
            self.filters.view().app_condition(),
            Condition::Search(search),
        ])
    }

    /// The visible rows that have all of these terms.
    pub(super) fn having<'t>(self, terms: impl IntoIterator<Item = &'t Term>) -> Condition {
        let terms = terms.into_iter().cloned().collect();
        self.visible(self.search.with_terms(terms, None))
    }
}

impl<B: Backend> Driver<B> {
    pub(super) async fn with_repaired_searches(
        &mut self,
        plan: RowPlan,
    ) -> Result<RowPlan, FetchError> {
        Ok(match self.repair_searches(plan.filters()).await? {
            Some(filters) => plan.with_filters(&filters),
            None => plan,
        })
    }

    /// The filters with their searches repaired. `None` if no search box with `matching` has text.
    pub(crate) async fn repair_searches(
        &mut self,
        filters: &Filters,
    ) -> Result<Option<Filters>, FetchError> {
        let typed = Vec::from_iter(filters.view().word_searches().take(MAX_REPAIRED_SEARCHES));
        if typed.is_empty() {
            return Ok(None);
        }
        filters.config().check_app_values()?;
        let mut repaired = Vec::new();
        for search in &typed {
            repaired.push(self.repair_search(Probe { filters, search }).await?);
        }
        Ok(Some(filters.with_repaired(repaired)))
    }

    async fn repair_search(&mut self, typed: Probe<'_>) -> Result<Search, FetchError> {
        let can_change = typed
            .search
            .terms()
            .iter()
            .any(|term| term.role == Role::Plain);
        if !can_change
            || self
                .has_rows(typed, typed.having(typed.search.wanted_terms()))
                .await?
        {
            return Ok(typed.search.clone());
        }
        let repairs = self.repairs(typed).await?;
        let search = repairs.applied_to(typed.search);
        let repaired = Probe {
            search: &search,
            ..typed
        };
        let may_leave_out = search
            .matching
            .as_ref()
            .is_some_and(|matching| matching.rules.fewer_words);
        if !may_leave_out
            || !repairs.is_empty()
                && self
                    .has_rows(repaired, repaired.having(search.wanted_terms()))
                    .await?
        {
            return Ok(search);
        }
        self.with_fewer_words(typed, repairs).await
    }

    pub(super) async fn has_rows(
        &mut self,
        probe: Probe<'_>,
        condition: Condition,
    ) -> Result<bool, FetchError> {
        Ok(self.totals(probe.filters, [condition], 1).await? != [0])
    }

    /// For each term, the visible rows that have it. An excluded term is not counted, and has none.
    pub(super) async fn rows_of_terms(&mut self, probe: Probe<'_>) -> Result<Vec<u64>, FetchError> {
        let having = |term: &Term| match term.role {
            Role::Excluded => Condition::NEVER,
            _ => probe.having([term]),
        };
        let conditions = Vec::from_iter(probe.search.terms().iter().map(having));
        self.totals(probe.filters, conditions, MAX_COUNTED).await
    }

    /// Similar words from the rows' text, followed by similar words from labels and synonyms, which
    /// may have no rows.
    pub(super) async fn similar_words(
        &mut self,
        plan: &WordPlan,
    ) -> Result<Vec<String>, FetchError> {
        let of_rows = within(
            self.deadline,
            "looking for words",
            self.backend.words(plan, self.deadline),
        )
        .await?;
        let mut of_config = Vec::new();
        if let Some(matching) = &plan.search.matching {
            let labels = matching.labels.iter().flatten().map(|labels| &labels.words);
            for index in labels.chain([&matching.rules.synonyms.words]) {
                of_config.extend(index.similar(&plan.text, plan.similarity, Among::All));
            }
        }
        let mut words = Vec::new();
        for (word, _) in of_rows
            .into_iter()
            .take(plan.limit)
            .chain(plan.commonest(of_config))
        {
            if !words.contains(&word) {
                words.push(word);
            }
        }
        Ok(words)
    }
}
