//! The rows of each facet's count, from one pass over the parts of the request's condition.
//!
//! A facet counts the rows that meet every part except its own. Those are the matches, and the rows that
//! fail that part alone. Finding them together takes time in proportion to the number of parts, where a
//! pass for each facet would take its square.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::columns::{Set, all};
use super::matching::Run;
use crate::backend::plan::{CountPlan, Rows};
use crate::error::FilterError;

impl<T> Run<'_, '_, T> {
    pub(super) fn counted_rows(
        &mut self,
        plan: &CountPlan,
        rows: &Rows,
    ) -> Result<Arc<Set>, FilterError> {
        let omitted = match rows {
            Rows::All => return self.matches(plan),
            Rows::AllBut(index) => index,
            Rows::Meeting(condition) => return self.rows(condition),
        };
        let matches = self.matches(plan)?;
        // The first round leaves out every part that a later round does.
        let near_misses = match self.known.near_misses.take() {
            Some(known) => known,
            None => self.find_near_misses(plan)?,
        };
        Ok(
            match self.known.near_misses.insert(near_misses).get(omitted) {
                Some(missing) => Arc::new((&**matches | missing).into()),
                None => matches,
            },
        )
    }

    fn matches(&mut self, plan: &CountPlan) -> Result<Arc<Set>, FilterError> {
        if let Some(matches) = &self.known.matches {
            return Ok(matches.clone());
        }
        let matches = self.rows(&Rows::All.condition(&plan.parts))?;
        Ok(self.known.matches.insert(matches).clone())
    }

    /// For each omitted part, the rows that fail only that part. Parts with no such rows have no
    /// entry.
    fn find_near_misses(
        &mut self,
        plan: &CountPlan,
    ) -> Result<BTreeMap<usize, FixedBitSet>, FilterError> {
        let omitted: BTreeSet<_> = plan
            .tasks
            .iter()
            .filter_map(|task| task.rows.omitted())
            .collect();
        let mut failed_none = all(self.columns.rows);
        let mut failed_at_most_one = failed_none.clone();
        let mut first_failed = BTreeMap::new();
        for (index, part) in plan.parts.iter().enumerate() {
            let passing = self.meeting(&part.condition, None, failed_at_most_one)?;
            let mut failing = failed_none.clone();
            failing.difference_with(&passing);
            failed_none.intersect_with(&passing);
            failed_at_most_one = passing;
            if omitted.contains(&index) && !failing.is_clear() {
                failed_at_most_one.union_with(&failing);
                first_failed.insert(index, failing);
            }
        }
        first_failed.retain(|_, rows| {
            rows.intersect_with(&failed_at_most_one);
            !rows.is_clear()
        });
        Ok(first_failed)
    }
}
