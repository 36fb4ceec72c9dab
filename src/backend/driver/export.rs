//! Streams all rows of a list from a backend.

use super::{Driver, within};
use crate::backend::plan::{Backend, Deadline, RowPlan, RowSink};
use crate::error::{FetchError, FilterError};

/// How many rows a backend that cannot stream is asked for at once.
const BATCH_ROWS: u64 = 2000;

impl<B: Backend<Row: Send> + Send> Driver<B> {
    /// The rows are counted first, so that a list which is too long is refused before any of it is sent. It may
    /// grow meanwhile, so up to one row more than `max_rows` is sent.
    pub(crate) async fn export(
        &mut self,
        plan: RowPlan,
        max_rows: u64,
        sink: &RowSink<B::Row>,
    ) -> Result<(), FetchError> {
        let one_more = max_rows.min(i64::MAX.unsigned_abs() - 1) + 1;
        let plan = self.with_repaired_searches(plan).await?;
        let totals = self
            .totals(plan.filters(), [plan.rows.clone()], one_more)
            .await?;
        if totals[0] > max_rows {
            return Err(too_many_rows(max_rows));
        }
        let plan = plan.whole_list(one_more);
        let Self {
            backend, deadline, ..
        } = self;
        if within(
            *deadline,
            "exporting",
            backend.stream(&plan, *deadline, sink),
        )
        .await?
        {
            return Ok(());
        }
        within(
            *deadline,
            "exporting",
            stream_in_batches(backend, &plan, *deadline, sink),
        )
        .await
    }
}

pub(crate) fn too_many_rows(max_rows: u64) -> FetchError {
    let detail = format!(
        "an export may have {max_rows} rows, and this list has more; narrow it with a filter"
    );
    FilterError::limit(detail).into()
}

/// Reads the rows in batches. Each batch starts after the last row of the previous batch.
async fn stream_in_batches<B: Backend>(
    backend: &mut B,
    plan: &RowPlan,
    deadline: Deadline,
    sink: &RowSink<B::Row>,
) -> Result<(), FetchError> {
    let mut batch = RowPlan {
        wants_places: true,
        ..plan.clone()
    };
    let mut sent = 0;
    loop {
        let size = plan
            .limit
            .map_or(BATCH_ROWS, |limit| BATCH_ROWS.min(limit - sent));
        batch.limit = Some(size);
        let rows = backend.rows(&batch, deadline).await?;
        let is_last = size == 0 || (rows.len() as u64) < size;
        for (row, place) in rows.into_iter().take(size as usize) {
            sink.send(row).await?;
            sent += 1;
            batch.past = place;
        }
        if is_last {
            return Ok(());
        }
        batch.offset = if batch.past.is_some() { 0 } else { sent };
    }
}
