//! The memory engine as a backend that answers on the caller's thread.

use std::future::ready;

use serde::Serialize;

use super::matching::Run;
use crate::api::Filters;
use crate::backend::Results;
use crate::backend::driver::{Driver, without_waiting};
use crate::backend::plan::{Backend, CountPlan, Deadline, Place, RowPlan, Tally, WordPlan};
use crate::error::{FetchError, FilterError};

impl<T: Serialize> Backend for &mut Run<'_, '_, T> {
    /// A row's position. A reference would need `T` to be `Sync`.
    type Row = usize;

    fn rows(
        &mut self,
        plan: &RowPlan,
        _: Deadline,
    ) -> impl Future<Output = Result<Vec<(usize, Option<Place>)>, FetchError>> + Send {
        ready(self.page(plan).map_err(Into::into))
    }

    fn counts(
        &mut self,
        plan: &CountPlan,
        _: Deadline,
    ) -> impl Future<Output = Result<Vec<Tally>, FetchError>> + Send {
        ready(self.tallies(plan).map_err(Into::into))
    }

    fn words(
        &mut self,
        plan: &WordPlan,
        _: Deadline,
    ) -> impl Future<Output = Result<Vec<(String, u64)>, FetchError>> + Send {
        ready(self.similar_words(plan).map_err(Into::into))
    }
}

impl<'r, T: Serialize> Run<'_, 'r, T> {
    pub(super) fn with_repaired_searches(&mut self) -> Result<Filters, FilterError> {
        let filters = self.filters;
        let repaired = without_waiting(Driver::new(self, None).repair_searches(filters))?;
        Ok(repaired.unwrap_or_else(|| filters.clone()))
    }

    pub(super) fn results(
        mut self,
        page: RowPlan,
        counts: &CountPlan,
    ) -> Result<Results<&'r T>, FilterError> {
        let row = self.row;
        let positions = without_waiting(Driver::new(&mut self, None).planned_page(page, counts))?;
        Ok(positions.map(row))
    }
}
