//! The end of a fetch: stopping what still runs, and closing the backend.

use std::time::Duration;

use futures_util::FutureExt;
use tokio::runtime::Handle;
use tracing::Instrument;

use super::Driver;
use crate::backend::plan::{Backend, Deadline};
use crate::error::{Code, FetchError, FilterError};

/// How long a backend may take to stop its work, and then to close. After that it is dropped.
const GRACE: Duration = Duration::from_millis(600);

impl<B: Backend> Driver<B> {
    /// Ends the fetch before it returns. This is for a backend that borrows the app's connection.
    pub(crate) async fn end(mut self) {
        // A call with no time limit may run under a runtime that has none of tokio's timers.
        let grace = self.time_limit.map(|_| GRACE);
        stop_and_close(&mut self.backend, grace).await;
    }
}

async fn stop_and_close(backend: &mut impl Backend, grace: Option<Duration>) {
    let deadline = || grace.map_or(Deadline::NONE, Deadline::after);
    if deadline().run(backend.cancel()).await.is_none() {
        tracing::warn!("the backend did not stop its work in time, and is dropped");
        return;
    }
    deadline().run(backend.close()).await;
}

/// Holds a driver, and on drop ends its fetch in a separate task. So the response does not wait for
/// the cleanup, and a request that is dropped halfway still stops its work.
pub(crate) struct InBackground<B: Backend + Send + 'static>(Option<Driver<B>>);

impl<B: Backend + Send + 'static> InBackground<B> {
    pub(crate) fn new() -> Self {
        Self(None)
    }

    pub(crate) fn start(&mut self, backend: B, time_limit: Option<Duration>) -> &mut Driver<B> {
        self.0.insert(Driver::new(backend, time_limit))
    }

    /// Ends the fetch now if there is no tokio runtime to end it later.
    pub(crate) async fn end(mut self) {
        if Handle::try_current().is_err()
            && let Some(driver) = self.0.take()
        {
            driver.end().await;
        }
    }
}

impl<B: Backend + Send + 'static> Drop for InBackground<B> {
    fn drop(&mut self) {
        if let Ok(runtime) = Handle::try_current()
            && let Some(mut driver) = self.0.take()
        {
            let ending = async move { stop_and_close(&mut driver.backend, Some(GRACE)).await };
            runtime.spawn(ending.in_current_span());
        }
    }
}

/// Runs a fetch with no time limit, on a backend whose answers are ready at once. It needs no runtime.
pub(crate) fn without_waiting<T>(
    fetch: impl Future<Output = Result<T, FetchError>>,
) -> Result<T, FilterError> {
    let mistake = |detail: String| FilterError::app("", Code::InvalidValue, detail);
    match fetch.now_or_never() {
        Some(Ok(found)) => Ok(found),
        Some(Err(error)) => Err(error
            .filter_error()
            .cloned()
            .unwrap_or_else(|| mistake(error.to_string()))),
        None => Err(mistake("the backend did not answer at once".into())),
    }
}
