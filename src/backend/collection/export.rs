//! All rows of a list, as a stream.

use std::fmt;
use std::marker::PhantomData;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::future::{Either, select};
use futures_util::{FutureExt, Stream, StreamExt};
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use tokio::runtime::Handle;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinHandle;
use tracing::Instrument;

use super::Collection;
use super::row_shape::RowShape;
use super::typed_row::{members_of, read_row};
use crate::api::Filters;
use crate::backend::driver::{InBackground, too_many_rows};
use crate::backend::plan::{RowPlan, RowSink};
use crate::error::FetchError;

/// How far the backend may be ahead of the reader.
const BUFFERED_ROWS: usize = 256;

/// The limits of a collection's exports. The defaults are a million rows, five minutes, and four at once.
#[derive(Clone, Debug)]
#[must_use]
pub struct ExportLimits {
    rows: u64,
    time: Duration,
    at_once: Arc<Semaphore>,
}

impl Default for ExportLimits {
    fn default() -> Self {
        Self {
            rows: 1_000_000,
            time: Duration::from_secs(300),
            at_once: Arc::new(Semaphore::new(4)),
        }
    }
}

impl ExportLimits {
    /// Sets the maximum number of rows in an export. A longer list is refused with a 400.
    pub fn rows(self, rows: u64) -> Self {
        Self { rows, ..self }
    }

    /// Sets the time limit of an export, including the time that the visitor takes to download it.
    pub fn time(self, time: Duration) -> Self {
        Self { time, ..self }
    }

    /// Sets how many exports may run at once, since each holds a connection. A further export is
    /// refused with a 503. Collections with clones of these limits share the allowance.
    pub fn at_once(self, exports: usize) -> Self {
        Self {
            at_once: Arc::new(Semaphore::new(exports.min(Semaphore::MAX_PERMITS))),
            ..self
        }
    }
}

/// The rows of an export, in the list's order. Made by [`Collection::export`].
///
/// The stream ends without an error only if every row has arrived. After a failure it yields one
/// error and then ends. Dropping it stops the work on the backend.
#[must_use]
pub struct Export<T> {
    rows: mpsc::Receiver<Json>,
    /// The first row, read early to check that the export starts.
    first: Option<Json>,
    /// `None` once the export has ended.
    task: Option<JoinHandle<Result<(), FetchError>>>,
    pub(super) shape: RowShape,
    /// The names of `T`'s members.
    members: &'static [&'static str],
    max_rows: u64,
    received: u64,
    row_type: PhantomData<fn() -> T>,
}

impl Collection {
    /// The same collection with other limits for its exports.
    pub fn with_export_limits(&self, limits: ExportLimits) -> Self {
        Self {
            export_limits: limits,
            ..self.clone()
        }
    }

    /// Streams all rows of the filtered list in order, whatever page the filters ask for. Memory
    /// use does not grow with the list. Rows are deserialized as in [`fetch`](Self::fetch).
    ///
    /// ```
    /// use axum_filters::{Collection, FetchError, Filters};
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Order {
    ///     cents: i64,
    /// }
    ///
    /// async fn turnover(orders: &Collection, filters: &Filters) -> Result<i64, FetchError> {
    ///     let mut rows = orders.export::<Order>(filters).await?;
    ///     let mut sum = 0;
    ///     while let Some(order) = rows.next_row().await? {
    ///         sum += order.cents;
    ///     }
    ///     Ok(sum)
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// A 400 if the list is longer than the [limits](ExportLimits) allow. A 503 if too many exports
    /// are running. Any other failure before the first row is reported as in
    /// [`fetch`](Self::fetch).
    pub async fn export<T: DeserializeOwned>(
        &self,
        filters: &Filters,
    ) -> Result<Export<T>, FetchError> {
        let members = members_of::<T>();
        let (shape, plan) = RowShape::of_page(self, filters, members);
        self.start_export(shape, plan, members)
            .await
            .map_err(FetchError::logged)
    }

    pub(super) async fn start_export<T>(
        &self,
        shape: RowShape,
        plan: RowPlan,
        members: &'static [&'static str],
    ) -> Result<Export<T>, FetchError> {
        plan.filters().config().check_app_values()?;
        let ExportLimits {
            rows: max_rows,
            time,
            at_once,
        } = self.export_limits.clone();
        let permit = at_once
            .try_acquire_owned()
            .map_err(|_| FetchError::unavailable("too many exports are running"))?;
        let (sender, rows) = mpsc::channel(BUFFERED_ROWS);
        let backend = self.source.open();

        // A separate task enforces the time limit even while nobody reads.
        let task = async move {
            let _permit = permit;
            let sink = RowSink(sender);
            let mut fetch = InBackground::new();
            let export = pin!(
                fetch
                    .start(backend, Some(time))
                    .export(plan, max_rows, &sink)
            );
            match select(export, pin!(sink.0.closed())).await {
                Either::Left((ended, _)) => ended,
                Either::Right(_) => Ok(()),
            }
        };
        let runtime = Handle::try_current().map_err(FetchError::backend)?;
        let task = runtime.spawn(task.instrument(tracing::info_span!("export")));
        let mut export = Export {
            rows,
            first: None,
            task: Some(task),
            shape,
            members,
            max_rows,
            received: 0,
            row_type: PhantomData,
        };
        export.first = std::future::poll_fn(|cx| export.poll_row(cx)).await?;
        Ok(export)
    }
}

impl<T> Export<T> {
    fn poll_row(&mut self, cx: &mut Context<'_>) -> Poll<Result<Option<Json>, FetchError>> {
        let Some(task) = &mut self.task else {
            return Poll::Ready(Ok(None));
        };
        if let Some(first) = self.first.take() {
            return Poll::Ready(Ok(Some(first)));
        }
        if let Some(row) = ready!(self.rows.poll_recv(cx)) {
            self.received += 1;
            return Poll::Ready(if self.received > self.max_rows {
                Err(too_many_rows(self.max_rows))
            } else {
                Ok(Some(row))
            });
        }
        let ended = ready!(task.poll_unpin(cx));
        self.task = None;
        Poll::Ready(ended.map_err(FetchError::backend)?.map(|()| None))
    }
}

impl<T: DeserializeOwned> Export<T> {
    /// Returns the next row, or `None` after the last. An `Export` is also a `Stream`.
    ///
    /// # Errors
    ///
    /// If the backend fails, a limit is passed, or the row is not a `T`.
    pub async fn next_row(&mut self) -> Result<Option<T>, FetchError> {
        self.next().await.transpose()
    }
}

impl<T: DeserializeOwned> Stream for Export<T> {
    type Item = Result<T, FetchError>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let row = ready!(self.poll_row(cx)).transpose();
        let row = row.map(|row| read_row(self.shape.finish(row?, &mut Vec::new()), self.members));
        if matches!(row, Some(Err(_))) {
            self.task = None;
            self.rows.close();
        }
        Poll::Ready(row.map(|row| row.map_err(FetchError::logged)))
    }
}

impl<T> fmt::Debug for Export<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Export")
            .field("received", &self.received)
            .finish_non_exhaustive()
    }
}
