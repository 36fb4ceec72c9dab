use std::future::ready;
use std::time::Duration;

use super::{CountPlan, Deadline, LookupPlan, LookupRow, Place, RowPlan, RowSink, Tally, WordPlan};
use crate::condition::Attribute;
use crate::error::FetchError;

/// A row, with its cursor position if that is known.
type Placed<Row> = (Row, Option<Place>);

pub(crate) type Page<Row> = (Vec<Placed<Row>>, Vec<Tally>);

/// A data source that answers plans for rows and counts. It knows nothing of URLs, facets or pages.
///
/// A value of this type serves one fetch, so it can hold a connection or remember what it has matched.
/// [`Collection::new`](crate::Collection::new) takes a function that makes one. The collection then calls
/// [`rows`](Self::rows), [`counts`](Self::counts) once for each round, and at last [`close`](Self::close).
///
/// When the time limit passes or the request is dropped, the future of the running call is dropped,
/// and [`cancel`](Self::cancel) is called. Write the methods as `async fn`.
///
/// ```
/// use axum_filters::plan::{Backend, CountPlan, Deadline, Place, RowPlan, Tally};
/// use axum_filters::{Collection, FetchError, FilterConfig};
/// use serde_json::Value;
///
/// struct Empty;
///
/// impl Backend for Empty {
///     type Row = Value;
///
///     async fn rows(&mut self, _: &RowPlan, _: Deadline) -> Result<Vec<(Value, Option<Place>)>, FetchError> {
///         Ok(Vec::new())
///     }
///
///     async fn counts(&mut self, plan: &CountPlan, _: Deadline) -> Result<Vec<Tally>, FetchError> {
///         Ok(plan.empty_tallies())
///     }
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), FetchError> {
/// let cfg = FilterConfig::builder().build()?;
/// let nothing = Collection::new(|| Empty, &cfg).await?;
/// assert_eq!(nothing.fetch::<Value>(&cfg.parse("/")?).await?.total(), 0);
/// # Ok(()) }
/// ```
pub trait Backend {
    /// The type of a row. A [`Collection`](crate::Collection) needs a JSON object.
    type Row;

    /// Fetches the plan's rows in order, each with its cursor position if the plan asks for
    /// positions.
    fn rows(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> impl Future<Output = Result<Vec<Placed<Self::Row>>, FetchError>> + Send;

    /// Returns one tally for each of the plan's [`counts`](CountPlan::counts), in the same order.
    fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> impl Future<Output = Result<Vec<Tally>, FetchError>> + Send;

    /// Fetches rows and counts together, for a backend that can save a round trip. If this call
    /// times out, the rows are requested alone. The default returns `None`, and
    /// [`rows`](Self::rows) and [`counts`](Self::counts) are then called in turn.
    fn rows_and_counts(
        &mut self,
        rows: &RowPlan,
        counts: &CountPlan,
        deadline: Deadline,
    ) -> impl Future<Output = Result<Option<Page<Self::Row>>, FetchError>> + Send {
        _ = (rows, counts, deadline);
        async { Ok(None) }
    }

    /// The rows of a lookup's table that meet the plan's conditions. The default is an error, for a backend that has
    /// no other tables.
    fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> impl Future<Output = Result<Vec<LookupRow>, FetchError>> + Send {
        _ = deadline;
        ready(Err(plan.unsupported().into()))
    }

    /// Sends all rows of the plan to the sink, for an export, and returns true. The default returns false, and
    /// [`rows`](Self::rows) is then called for one batch after another.
    fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<Self::Row>,
    ) -> impl Future<Output = Result<bool, FetchError>> + Send {
        _ = (plan, deadline, sink);
        ready(Ok(false))
    }

    /// Whether the backend can answer the named search box, which has
    /// [`Matching`](crate::Matching). Snapshots and OpenSearch can, and so can SQL with a mirror or
    /// a full-text index. The default is false, and a collection with such a box then fails to
    /// open.
    fn matches_words(&self, search_box: &str) -> bool {
        _ = search_box;
        false
    }

    /// Finds words similar to a typed word, for corrections and suggestions. Each is in lower case,
    /// with its number of rows. The default finds none.
    fn words(
        &mut self,
        plan: &WordPlan,
        deadline: Deadline,
    ) -> impl Future<Output = Result<Vec<(String, u64)>, FetchError>> + Send {
        _ = (plan, deadline);
        ready(Ok(Vec::new()))
    }

    /// Whether no row has two values of the attribute. A tree is then counted faster. The default is false.
    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        _ = attribute;
        false
    }

    /// The age of the data that answered this fetch, if the data is a copy. The default is `None`.
    fn age(&self) -> Option<Duration> {
        None
    }

    /// Stops any work that a dropped or failed call has left running, such as a statement on a server.
    ///
    /// Further calls may follow: if the facets are late, the total is counted alone. This is also called
    /// when nothing is running. Its future is dropped if it takes most of a second.
    fn cancel(&mut self) -> impl Future<Output = ()> + Send {
        ready(())
    }

    /// Ends the fetch, for example by ending a transaction. It is the last call, and comes after
    /// `cancel`.
    fn close(&mut self) -> impl Future<Output = ()> + Send {
        ready(())
    }
}
