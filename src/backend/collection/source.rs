//! Erases a backend's type, so that a handler's signature does not depend on it.

use std::any::Any;
use std::future::ready;
use std::time::Duration;

use futures_util::future::BoxFuture;
use serde_json::Value as Json;

use crate::backend::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Page, Place, RowPlan, RowSink, Tally,
    WordPlan,
};
use crate::condition::Attribute;
use crate::error::FetchError;

/// Makes the backend for each fetch.
pub(crate) trait Source: Any + Send + Sync {
    fn open(&self) -> AnyBackend;

    /// Loads any copy of the data again.
    fn reload(&self) -> BoxFuture<'_, Result<(), FetchError>> {
        Box::pin(ready(Ok(())))
    }
}

impl<F, B> Source for F
where
    F: Fn() -> B + Send + Sync + 'static,
    B: Backend<Row = Json> + Send + 'static,
{
    fn open(&self) -> AnyBackend {
        AnyBackend::new(self())
    }
}

pub(crate) struct AnyBackend(Box<dyn DynBackend>);

impl AnyBackend {
    pub(crate) fn new(backend: impl Backend<Row = Json> + Send + 'static) -> Self {
        Self(Box::new(backend))
    }
}

type Call<'a, T> = BoxFuture<'a, Result<Vec<T>, FetchError>>;

/// [`Backend`] with boxed futures, which a trait object needs.
trait DynBackend: Send {
    fn rows<'a>(
        &'a mut self,
        plan: &'a RowPlan,
        deadline: Deadline,
    ) -> Call<'a, (Json, Option<Place>)>;
    fn counts<'a>(&'a mut self, plan: &'a CountPlan, deadline: Deadline) -> Call<'a, Tally>;
    fn rows_and_counts<'a>(
        &'a mut self,
        rows: &'a RowPlan,
        counts: &'a CountPlan,
        deadline: Deadline,
    ) -> BoxFuture<'a, Result<Option<Page<Json>>, FetchError>>;
    fn lookup<'a>(&'a mut self, plan: &'a LookupPlan, deadline: Deadline) -> Call<'a, LookupRow>;
    fn stream<'a>(
        &'a mut self,
        plan: &'a RowPlan,
        deadline: Deadline,
        sink: &'a RowSink<Json>,
    ) -> BoxFuture<'a, Result<bool, FetchError>>;
    fn matches_words(&self, search_box: &str) -> bool;
    fn words<'a>(&'a mut self, plan: &'a WordPlan, deadline: Deadline) -> Call<'a, (String, u64)>;
    fn is_single_valued(&self, attribute: &Attribute) -> bool;
    fn age(&self) -> Option<Duration>;
    fn cancel(&mut self) -> BoxFuture<'_, ()>;
    fn close(&mut self) -> BoxFuture<'_, ()>;
}

impl<B: Backend<Row = Json> + Send> DynBackend for B {
    fn rows<'a>(
        &'a mut self,
        plan: &'a RowPlan,
        deadline: Deadline,
    ) -> Call<'a, (Json, Option<Place>)> {
        Box::pin(Backend::rows(self, plan, deadline))
    }

    fn counts<'a>(&'a mut self, plan: &'a CountPlan, deadline: Deadline) -> Call<'a, Tally> {
        Box::pin(Backend::counts(self, plan, deadline))
    }

    fn rows_and_counts<'a>(
        &'a mut self,
        rows: &'a RowPlan,
        counts: &'a CountPlan,
        deadline: Deadline,
    ) -> BoxFuture<'a, Result<Option<Page<Json>>, FetchError>> {
        Box::pin(Backend::rows_and_counts(self, rows, counts, deadline))
    }

    fn lookup<'a>(&'a mut self, plan: &'a LookupPlan, deadline: Deadline) -> Call<'a, LookupRow> {
        Box::pin(Backend::lookup(self, plan, deadline))
    }

    fn stream<'a>(
        &'a mut self,
        plan: &'a RowPlan,
        deadline: Deadline,
        sink: &'a RowSink<Json>,
    ) -> BoxFuture<'a, Result<bool, FetchError>> {
        Box::pin(Backend::stream(self, plan, deadline, sink))
    }

    fn matches_words(&self, search_box: &str) -> bool {
        Backend::matches_words(self, search_box)
    }

    fn words<'a>(&'a mut self, plan: &'a WordPlan, deadline: Deadline) -> Call<'a, (String, u64)> {
        Box::pin(Backend::words(self, plan, deadline))
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        Backend::is_single_valued(self, attribute)
    }

    fn age(&self) -> Option<Duration> {
        Backend::age(self)
    }

    fn cancel(&mut self) -> BoxFuture<'_, ()> {
        Box::pin(Backend::cancel(self))
    }

    fn close(&mut self) -> BoxFuture<'_, ()> {
        Box::pin(Backend::close(self))
    }
}

impl Backend for AnyBackend {
    type Row = Json;

    async fn rows(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
    ) -> Result<Vec<(Json, Option<Place>)>, FetchError> {
        self.0.rows(plan, deadline).await
    }

    async fn counts(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Vec<Tally>, FetchError> {
        self.0.counts(plan, deadline).await
    }

    async fn rows_and_counts(
        &mut self,
        rows: &RowPlan,
        counts: &CountPlan,
        deadline: Deadline,
    ) -> Result<Option<Page<Json>>, FetchError> {
        self.0.rows_and_counts(rows, counts, deadline).await
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        deadline: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        self.0.lookup(plan, deadline).await
    }

    async fn stream(
        &mut self,
        plan: &RowPlan,
        deadline: Deadline,
        sink: &RowSink<Json>,
    ) -> Result<bool, FetchError> {
        self.0.stream(plan, deadline, sink).await
    }

    fn matches_words(&self, search_box: &str) -> bool {
        self.0.matches_words(search_box)
    }

    async fn words(
        &mut self,
        plan: &WordPlan,
        deadline: Deadline,
    ) -> Result<Vec<(String, u64)>, FetchError> {
        self.0.words(plan, deadline).await
    }

    fn is_single_valued(&self, attribute: &Attribute) -> bool {
        self.0.is_single_valued(attribute)
    }

    fn age(&self) -> Option<Duration> {
        self.0.age()
    }

    async fn cancel(&mut self) {
        self.0.cancel().await;
    }

    async fn close(&mut self) {
        self.0.close().await;
    }
}
