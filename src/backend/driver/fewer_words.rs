//! Where no visible row has every word, finds the rows that match best. A rare word counts for more than a common one.

use super::Driver;
use super::repair::Repairs;
use super::search::{MAX_COUNTED, Probe};
use crate::backend::plan::Backend;
use crate::condition::{Condition, Role, Search, Term};
use crate::error::FetchError;
use crate::lexicon::rarity;

/// A row is kept if its words weigh this share of what the best row's words do.
const SHARE_OF_BEST: f32 = 0.6;
/// A word's weight is this plus its rarity, so that two common words outweigh one rare word.
const WEIGHT_OF_ANY_WORD: f32 = 4.0;

impl<B: Backend> Driver<B> {
    pub(super) async fn with_fewer_words(
        &mut self,
        typed: Probe<'_>,
        mut repairs: Repairs,
    ) -> Result<Search, FetchError> {
        let search = repairs.applied_to(typed.search);
        let best = self
            .best_matches(Probe {
                search: &search,
                ..typed
            })
            .await?;

        // A repair that no kept row has was a wrong guess, as `wifi` for `wife`.
        let with_repair = repairs.0.iter().map(|(_, words)| {
            let repaired = Condition::Search(search.retyped(words));
            Condition::all([typed.visible(best.clone()), repaired])
        });
        let rows = self
            .totals(typed.filters, Vec::from_iter(with_repair), 1)
            .await?;
        if !rows.contains(&0) {
            return Ok(best);
        }
        let mut rows = rows.into_iter();
        repairs.0.retain(|_| rows.next() != Some(0));
        let search = repairs.applied_to(typed.search);
        self.best_matches(Probe {
            search: &search,
            ..typed
        })
        .await
    }

    /// Relaxes the search to the rows that match best. The search is unchanged if leaving words out
    /// finds nothing either.
    async fn best_matches(&mut self, probe: Probe<'_>) -> Result<Search, FetchError> {
        let terms = self.weighted_terms(probe).await?;
        let weighing = |min_weight| probe.search.with_terms(terms.clone(), Some(min_weight));
        // With a quoted phrase, a row that has no other word still matches something.
        let least = u32::from(terms.iter().all(|term| term.role != Role::Quoted));
        let total: u32 = terms.iter().map(|term| term.weight).sum();

        // A binary search for the greatest weight that a row has.
        let mut best = None;
        let mut untried = least..total + 1;
        while !untried.is_empty() {
            let weight = untried.start.midpoint(untried.end);
            if self
                .has_rows(probe, probe.visible(weighing(weight)))
                .await?
            {
                best = Some(weight);
                untried.start = weight + 1;
            } else {
                untried.end = weight;
            }
        }
        Ok(match best {
            // Only words of no weight were left out, so the others are all required.
            Some(best) if best == total => weighing(best),
            Some(best) => weighing((best as f32 * SHARE_OF_BEST).ceil() as u32),
            None => probe.search.clone(),
        })
    }

    /// The terms with their weights. Stop words and terms that no visible row has weigh nothing.
    async fn weighted_terms(&mut self, probe: Probe<'_>) -> Result<Vec<Term>, FetchError> {
        let visible = probe.filters.view().app_condition();
        let all_rows = self.totals(probe.filters, [visible], MAX_COUNTED).await?[0];
        let rows = self.rows_of_terms(probe).await?;
        let mut terms = probe.search.terms().to_vec();
        for (term, rows) in terms.iter_mut().zip(rows) {
            if term.role == Role::Plain && rows > 0 && !term.is_filler(probe.search.language()) {
                // Whole numbers, so that every backend adds them up alike.
                term.weight = (WEIGHT_OF_ANY_WORD + rarity(rows, all_rows)).ceil() as u32;
            }
        }
        Ok(terms)
    }
}
