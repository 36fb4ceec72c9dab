use std::task::{Context, Poll};

use axum::response::{IntoResponse, Response};
use http::Request;
use http::request::Parts;
use tower::Service;

use super::{Configs, FilterFuture, FilterLayer, redirect, tail};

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
        match self.layer.answer(&mut parts) {
            Some(response) => FilterFuture::answered(response),
            None => FilterFuture::inner(self.inner.call(Request::from_parts(parts, body))),
        }
    }
}

impl FilterLayer {
    /// The layer's own response, if it has one. Otherwise the request goes on, with its filters.
    fn answer(&self, parts: &mut Parts) -> Option<Response> {
        let chosen;
        let config = match &self.configs {
            Configs::Fixed(config) => config,
            Configs::Chosen(choose) => {
                chosen = choose(parts);
                &chosen
            }
        };
        let (base, tail) = tail::find(config.schema(), parts)?;
        let (query, mut is_canonical) = (parts.uri.query().unwrap_or_default(), false);
        let read = config.read(
            base,
            tail,
            query,
            config.schema().redirect.then_some(&mut is_canonical),
        );
        let filters = match (read, &self.reject) {
            (Ok(filters), _) => filters,
            (Err(error), Some(reject)) => return Some(reject(error.logged(), parts)),
            (Err(error), None) => return Some(error.into_response()),
        };
        let is_per_request = matches!(self.configs, Configs::Chosen(_));
        if !is_canonical
            && let Some(redirect) =
                redirect::to_canonical(&filters, &parts.method, tail, is_per_request)
        {
            return Some(redirect);
        }
        parts.extensions.insert(filters);
        None
    }
}
