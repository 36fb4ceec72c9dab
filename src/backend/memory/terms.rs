//! The rows of a search with `matching`, and the words that its text has.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::{Set, all, ones};
use super::matching::Run;
use crate::backend::plan::WordPlan;
use crate::condition::{Role, Search, Term};
use crate::error::FilterError;
use crate::lexicon::Among;
use crate::value::Text;

/// Each takes a bit for each row.
const MAX_KEPT: usize = 128;

/// The rows that have a term, by the name of its box and by its forms.
#[derive(Default)]
pub(super) struct FoundTerms(VecDeque<(Text, Vec<Text>, Arc<FixedBitSet>)>);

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
    /// Those of the rows that the search finds.
    pub(super) fn with_terms(
        &mut self,
        search: &Search,
        mut rows: FixedBitSet,
    ) -> Result<FixedBitSet, FilterError> {
        let Some(matching) = &search.matching else {
            return Ok(rows);
        };
        let mut optional = Vec::new();
        for term in &matching.terms {
            let having = self.rows_with(search, term)?;
            if matching.is_optional(term) {
                optional.push((having, term.weight));
            } else if term.role == Role::Excluded {
                rows.difference_with(&having);
            } else {
                rows.intersect_with(&having);
            }
        }
        if let Some(min_weight) = matching.min_weight {
            keep_weighing(&mut rows, &optional, min_weight);
        }
        Ok(rows)
    }

    /// All rows that have the term.
    pub(super) fn rows_with(
        &mut self,
        search: &Search,
        term: &Term,
    ) -> Result<Arc<FixedBitSet>, FilterError> {
        let mut known = self.known.terms.0.iter();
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
        let rows = Arc::new(rows);
        let known = &mut self.known.terms.0;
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

/// Keeps the rows whose terms weigh at least so much.
fn keep_weighing(rows: &mut FixedBitSet, terms: &[(Arc<FixedBitSet>, u32)], min_weight: u32) {
    for (at, block) in rows.as_mut_slice().iter_mut().enumerate() {
        // The weight of the terms that any of these rows has.
        let weight_in = |rows: usize| -> u32 {
            let having = terms
                .iter()
                .filter(|(having, _)| having.as_slice()[at] & rows != 0);
            having.map(|(_, weight)| weight).sum()
        };
        if weight_in(*block) < min_weight {
            *block = 0;
        } else if min_weight > 0 {
            let with_any = terms
                .iter()
                .fold(0, |rows, (having, _)| rows | having.as_slice()[at]);
            let heavy = ones(*block & with_any).filter(|bit| weight_in(1 << bit) >= min_weight);
            *block = heavy.fold(0, |rows, bit| rows | 1 << bit);
        }
    }
}
