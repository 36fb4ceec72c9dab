use std::pin::Pin;
use std::task::{Context, Poll};

use axum::response::{IntoResponse, Response};
use pin_project_lite::pin_project;

use super::private::keep_private;

pin_project! {
    /// The response future of a [`FilterService`](super::FilterService) or a
    /// [`ReducerService`](crate::ReducerService).
    #[derive(Debug)]
    pub struct FilterFuture<F> {
        #[pin]
        stage: Stage<F>,
        is_private: bool,
    }
}

pin_project! {
    #[project = Projected]
    #[derive(Debug)]
    enum Stage<F> {
        Inner { #[pin] future: F },
        Answered { response: Response },
    }
}

impl<F> FilterFuture<F> {
    pub(crate) fn inner(future: F) -> Self {
        Self {
            stage: Stage::Inner { future },
            is_private: false,
        }
    }

    pub(crate) fn answered(response: Response) -> Self {
        Self {
            stage: Stage::Answered { response },
            is_private: false,
        }
    }

    /// Keeps the response out of shared caches, if it depends on the visitor.
    pub(super) fn private_if(self, is_private: bool) -> Self {
        Self { is_private, ..self }
    }
}

impl<F, R, E> Future for FilterFuture<F>
where
    F: Future<Output = Result<R, E>>,
    R: IntoResponse,
{
    type Output = Result<Response, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let response = match this.stage.project() {
            Projected::Inner { future } => future.poll(cx).map_ok(IntoResponse::into_response),
            Projected::Answered { response } => Poll::Ready(Ok(std::mem::take(response))),
        };
        if *this.is_private {
            response.map_ok(keep_private)
        } else {
            response
        }
    }
}
