//! An index as a backend.

use std::sync::Arc;

use serde_json::Value as Json;

use super::Index;
use super::conditions::Writer;
use super::counts::Counting;
use super::index::read_mappings;
use super::lookup::LookupIndex;
use super::mapping::Mapping;
use super::order::Sorting;
use super::requests::{self, Transport};
use super::rows::{Batches, row_of};
use super::words::similar_words;
use crate::FetchError;
use crate::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Place, RowPlan, RowSink, Tally, WordPlan,
};

type Rows = Vec<(Json, Option<Place>)>;

/// An opened index. It has nothing to cancel or close, since the server stops a search whose
/// connection is closed.
pub(super) struct OpenIndex<T>(Arc<Shared<T>>);

struct Shared<T> {
    transport: T,
    index: Index,
    mapping: Mapping,
}

impl<T> Clone for OpenIndex<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Transport> OpenIndex<T> {
    pub(super) fn new(transport: T, index: Index, mapping: Mapping) -> Self {
        Self(Arc::new(Shared {
            transport,
            index,
            mapping,
        }))
    }

    fn writer(&self) -> Writer<'_> {
        Writer {
            index: &self.0.index,
            mapping: &self.0.mapping,
            scope: None,
        }
    }

    fn name(&self) -> &str {
        &self.0.index.name
    }

    /// The rows of a page, and the answers to other searches, which go in the same request as its first batch.
    async fn rows_beside(
        &self,
        plan: &RowPlan,
        mut searches: Vec<Json>,
        deadline: Deadline,
    ) -> Result<(Rows, Vec<Json>), FetchError> {
        let sorting = Sorting::new(self.writer(), plan)?;
        let mut batches = Batches::of_page(self.writer(), plan, &sorting)?;
        let mut rows = Vec::new();
        let mut answers = Vec::new();
        while let Some(batch) = batches.next_search() {
            searches.push(batch);
            let sent = requests::search(
                &self.0.transport,
                self.name(),
                std::mem::take(&mut searches),
                deadline,
            );
            answers.extend(sent.await.map_err(|error| blame_cursor(plan, error))?);
            for mut hit in batches.take(answers.pop().unwrap_or_default()) {
                let place = plan
                    .wants_places
                    .then(|| sorting.place(plan.filters().config(), &hit["sort"]))
                    .flatten();
                let row = row_of(self.writer(), plan, hit["_source"].take())?;
                rows.push((row, place.map(|place| plan.place_by_value(place))));
            }
        }
        Ok((rows, answers))
    }

    /// The hits of the next batch from this index. `None` after the last.
    async fn next_hits(
        &self,
        index: &str,
        batches: &mut Batches,
        deadline: Deadline,
    ) -> Result<Option<Vec<Json>>, FetchError> {
        let Some(search) = batches.next_search() else {
            return Ok(None);
        };
        let mut answers =
            requests::search(&self.0.transport, index, vec![search], deadline).await?;
        Ok(answers.pop().map(|answer| batches.take(answer)))
    }
}

impl<T: Transport> Backend for OpenIndex<T> {
    type Row = Json;

    async fn rows(&mut self, plan: &RowPlan, deadline: Deadline) -> Result<Rows, FetchError> {
        let (rows, _) = self.rows_beside(plan, Vec::new(), deadline).await?;
        Ok(rows)
    }

    async fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Vec<Tally>, FetchError> {
        let mut counting = Counting::new(self.writer(), plan)?;
        let searches = std::mem::take(&mut counting.searches);
        let answers = requests::search(&self.0.transport, self.name(), searches, deadline).await?;
        counting.tallies(&answers)
    }

    async fn rows_and_counts(
        &mut self,
        rows: &RowPlan,
        counts: &CountPlan,
        deadline: Deadline,
    ) -> Result<Option<(Rows, Vec<Tally>)>, FetchError> {
        let mut counting = Counting::new(self.writer(), counts)?;
        let searches = std::mem::take(&mut counting.searches);
        let (rows, answers) = self.rows_beside(rows, searches, deadline).await?;
        Ok(Some((rows, counting.tallies(&answers)?)))
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        let mappings = read_mappings(&self.0.transport, &plan.table).await?;
        // Every index of an alias is checked, since any could lack the column that keeps tenants apart.
        for mapping in &mappings {
            LookupIndex { plan, mapping }.batches()?;
        }
        let index = LookupIndex {
            plan,
            mapping: &mappings[0],
        };
        let mut batches = index.batches()?;
        let mut rows = Vec::new();
        while let Some(hits) = self.next_hits(&plan.table, &mut batches, deadline).await? {
            for hit in hits {
                rows.extend(index.row(&hit["_source"])?);
            }
        }
        Ok(rows)
    }

    async fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<Json>,
    ) -> Result<bool, FetchError> {
        let sorting = Sorting::new(self.writer(), plan)?;
        let mut batches = Batches::of_page(self.writer(), plan, &sorting)?;
        while let Some(hits) = self.next_hits(self.name(), &mut batches, deadline).await? {
            for mut hit in hits {
                sink.send(row_of(self.writer(), plan, hit["_source"].take())?)
                    .await?;
            }
        }
        Ok(true)
    }

    fn matches_words(&self, _: &str) -> bool {
        true
    }

    async fn words(
        &mut self,
        plan: &WordPlan,
        deadline: Deadline,
    ) -> Result<Vec<(String, u64)>, FetchError> {
        let Some(search) = self.writer().sample_for(plan)? else {
            return Ok(Vec::new());
        };
        let answers =
            requests::search(&self.0.transport, self.name(), vec![search], deadline).await?;
        Ok(similar_words(plan, &answers[0]))
    }
}

/// Only the server knows which type a custom sort's value in a cursor must have.
fn blame_cursor(plan: &RowPlan, error: FetchError) -> FetchError {
    if plan.past_by_rank().is_some() && error.to_string().contains("search_after") {
        return plan.bad_cursor().into();
    }
    error
}
