//! The rows of a search with `matching`, and the words that its text has.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::{Codes, Set, all};
use super::matching::Run;
use crate::backend::plan::WordPlan;
use crate::condition::{Condition, Role, Search, Term};
use crate::error::FilterError;
use crate::lexicon::Among;
use crate::value::Text;

/// The cache size. Each entry takes a bit per row.
const MAX_KEPT: usize = 128;

#[derive(Default)]
pub(super) struct FoundTerms {
    /// The rows that have a term, by the name of its box and by its forms.
    rows: VecDeque<(Text, Vec<Text>, Arc<Set>)>,
    /// What each row's optional terms weigh, for the last search that had any.
    weights: Option<(Text, Vec<Term>, Codes)>,
}

impl Set {
    pub(super) fn as_among(&self) -> Among<'_> {
        match self.listed() {
            Some(listed) => Among::Listed(listed),
            None if self.count() == self.len() => Among::All,
            None => Among::Marked(self),
        }
    }
}

impl<T> Run<'_, '_, T> {
    /// The rows of a search for one term, which need no copy. `None` for any other condition.
    pub(super) fn rows_of_lone_term(
        &mut self,
        condition: &Condition,
    ) -> Result<Option<Arc<Set>>, FilterError> {
        let Condition::Search(search) = condition else {
            return Ok(None);
        };
        match search.terms() {
            [term] if term.role != Role::Excluded && !search.is_partial() => {
                self.rows_with(search, term).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The members of `rows` that the search finds.
    pub(super) fn with_terms(
        &mut self,
        search: &Search,
        mut rows: FixedBitSet,
    ) -> Result<FixedBitSet, FilterError> {
        let Some(matching) = &search.matching else {
            return Ok(rows);
        };
        for term in matching
            .terms
            .iter()
            .filter(|term| !matching.is_optional(term))
        {
            let having = self.rows_with(search, term)?;
            if term.role == Role::Excluded {
                rows.difference_with(&having);
            } else {
                rows.intersect_with(&having);
            }
        }
        let Some(min_weight) = matching.min_weight else {
            return Ok(rows);
        };
        let mut heavy = FixedBitSet::with_capacity(rows.len());
        let total: u32 = matching.terms.iter().map(|term| term.weight).sum();
        self.weights(search, total)?
            .mark_range(&rows.into(), &mut heavy, &(min_weight..total + 1));
        Ok(heavy)
    }

    /// For each row, the total weight of the terms that it has.
    fn weights(&mut self, search: &Search, total: u32) -> Result<&Codes, FilterError> {
        let known = self.known.terms.weights.take();
        let known =
            known.filter(|(name, terms, _)| *name == search.field && terms == search.terms());
        let weights = match known {
            Some(known) => known,
            None => {
                let mut sums = Codes::zeroed(self.columns.rows, total);
                for term in search.terms().iter().filter(|term| term.weight > 0) {
                    let having = self.rows_with(search, term)?;
                    having
                        .ones()
                        .for_each(|row| sums.set(row, sums.get(row) + term.weight));
                }
                (search.field.clone(), search.terms().to_vec(), sums)
            }
        };
        Ok(&self.known.terms.weights.insert(weights).2)
    }

    /// All rows that have the term.
    pub(super) fn rows_with(
        &mut self,
        search: &Search,
        term: &Term,
    ) -> Result<Arc<Set>, FilterError> {
        let mut known = self.known.terms.rows.iter();
        if let Some((.., rows)) =
            known.find(|(name, forms, _)| *name == search.field && *forms == term.forms)
        {
            return Ok(rows.clone());
        }
        let mut rows = FixedBitSet::with_capacity(self.columns.rows);
        for (index, attribute) in search.attributes.iter().enumerate() {
            self.stop_if_cancelled()?;
            if let Some(place) = &term.places[index] {
                rows.union_with(&self.meeting(place, None, all(self.columns.rows))?);
                continue;
            }
            let units = self.columns.units_of(attribute);
            let found = term.find_in(self.columns.text_index(attribute)?, search.language());
            if search.item_filters[index].is_none() {
                found.each_unit(|unit| rows.insert(units.row(unit as usize)));
                continue;
            }
            let searched =
                self.searched_units(search, index, &Arc::new(Set::all(self.columns.rows)))?;
            rows.extend(
                found
                    .hits(searched.as_among())
                    .iter()
                    .map(|hit| units.row(hit.unit as usize)),
            );
        }
        let rows = Arc::new(Set::from(rows));
        let known = &mut self.known.terms.rows;
        known.truncate(MAX_KEPT - 1);
        known.push_front((search.field.clone(), term.forms.clone(), rows.clone()));
        Ok(rows)
    }

    /// The units of the attribute with this index that lie in the rows, and meet its field's `where`.
    pub(super) fn searched_units(
        &mut self,
        search: &Search,
        index: usize,
        rows: &Arc<Set>,
    ) -> Result<Arc<Set>, FilterError> {
        self.units_within(
            &search.attributes[index],
            rows,
            search.item_filters[index].as_ref(),
        )
    }

    pub(super) fn similar_words(
        &mut self,
        plan: &WordPlan,
    ) -> Result<Vec<(String, u64)>, FilterError> {
        let rows = self.rows(&plan.rows)?;
        let mut words = Vec::new();
        for index in plan.search.text_attributes() {
            self.stop_if_cancelled()?;
            let units = self.searched_units(&plan.search, index, &rows)?;
            let text_index = self.columns.text_index(&plan.search.attributes[index])?;
            words.extend(text_index.similar(&plan.text, plan.similarity, units.as_among()));
        }
        Ok(plan.commonest(words))
    }
}
