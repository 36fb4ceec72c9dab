use std::ops::ControlFlow;
use std::task::{Context, Poll};

use axum::response::{IntoResponse, Response};
use http::Request;
use tower::Service;

use super::reading::{Reading, with_app_values};
use super::{FilterFuture, FilterLayer, tail};

/// The service that a [`FilterLayer`] wraps around another.
#[derive(Clone, Debug)]
pub struct FilterService<S> {
    pub(super) inner: S,
    pub(super) layer: FilterLayer,
}

impl<S, B> Service<Request<B>> for FilterService<S>
where
    S: Service<Request<B>>,
    S::Response: IntoResponse,
{
    type Response = Response;
    type Error = S::Error;
    type Future = FilterFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut parts, body) = request.into_parts();
        let config = self.layer.config(&parts);
        let Some(path) = tail::find(config.schema(), &parts) else {
            return FilterFuture::inner(self.inner.call(Request::from_parts(parts, body)));
        };
        let is_private = config.has_app_fields();
        let reading = match with_app_values(&config, &parts) {
            Ok(config) => Reading::of(&config, path, &parts),
            Err(error) => Reading::failed(error),
        };
        let future = match self.layer.decide(reading, &parts) {
            ControlFlow::Break(response) => FilterFuture::answered(response),
            ControlFlow::Continue(filters) => {
                parts.extensions.insert(filters);
                FilterFuture::inner(self.inner.call(Request::from_parts(parts, body)))
            }
        };
        future.private_if(is_private)
    }
}
