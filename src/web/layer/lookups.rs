//! The layer that also waits for lookups.

use std::ops::ControlFlow;
use std::task::{Context, Poll};

use axum::response::{IntoResponse, Response};
use futures_util::future::BoxFuture;
use http::Request;
use http::request::Parts;
use tower::Service;

use super::private::keep_private;
use super::reading::{Reading, with_app_values};
use super::{FilterLayer, tail};
use crate::api::{FilterConfig, Filters};
use crate::backend::Collection;

/// A [`FilterLayer`] that takes the choices of lookups from a collection. Made by [`FilterLayer::lookups`].
#[derive(Clone, Debug)]
pub struct LookupLayer {
    layer: FilterLayer,
    collection: Collection,
}

/// The service that a [`LookupLayer`] wraps around another.
#[derive(Clone, Debug)]
pub struct LookupService<S> {
    inner: S,
    layer: LookupLayer,
}

impl FilterLayer {
    /// Takes the choices of the config's lookups from the collection, which loads them for each tenant and
    /// keeps them fresh. A URL with an unknown slug reloads them, and is read again.
    ///
    /// ```
    /// use axum::{Router, routing::get};
    /// use axum_filters::{Collection, FilterConfig, FilterLayer, RouterExt};
    ///
    /// # async fn list() {}
    /// fn app(cfg: FilterConfig, books: Collection) -> Router {
    ///     let layer = FilterLayer::new(cfg).lookups(&books);
    ///     Router::new().filter_route("/books", get(list)).layer(layer).with_state(books)
    /// }
    /// ```
    pub fn lookups(self, collection: &Collection) -> LookupLayer {
        LookupLayer {
            layer: self,
            collection: collection.clone(),
        }
    }
}

impl<S> tower::Layer<S> for LookupLayer {
    type Service = LookupService<S>;

    fn layer(&self, inner: S) -> LookupService<S> {
        LookupService {
            inner,
            layer: self.clone(),
        }
    }
}

impl<S, B> Service<Request<B>> for LookupService<S>
where
    S: Service<Request<B>> + Clone + Send + 'static,
    S::Response: IntoResponse,
    S::Future: Send,
    B: Send + 'static,
{
    type Response = Response;
    type Error = S::Error;
    type Future = BoxFuture<'static, Result<Response, S::Error>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        // This service was polled ready, so use it and leave the clone behind.
        let clone = self.clone();
        let Self { mut inner, layer } = std::mem::replace(self, clone);
        Box::pin(async move {
            let (mut parts, body) = request.into_parts();
            let config = layer.layer.config(&parts);
            let Some(path) = tail::find(config.schema(), &parts) else {
                return Ok(inner
                    .call(Request::from_parts(parts, body))
                    .await?
                    .into_response());
            };
            let response = match layer.decide(&config, path, &parts).await {
                ControlFlow::Break(response) => response,
                ControlFlow::Continue(filters) => {
                    parts.extensions.insert(filters);
                    inner
                        .call(Request::from_parts(parts, body))
                        .await?
                        .into_response()
                }
            };
            Ok(if config.has_app_fields() {
                keep_private(response)
            } else {
                response
            })
        })
    }
}

impl LookupLayer {
    async fn decide(
        &self,
        config: &FilterConfig,
        path: (&str, &str),
        parts: &Parts,
    ) -> ControlFlow<Response, Filters> {
        let config = match with_app_values(config, parts) {
            Ok(config) => config,
            Err(error) => return self.layer.decide(Reading::failed(error), parts),
        };
        let mut reading = match self.collection.with_choices(&config).await {
            Ok(loaded) => Reading::of(&loaded, path, parts),
            Err(error) => return ControlFlow::Break(error.into_response()),
        };
        if reading.may_have_new_slug()
            && let Some(reloaded) = self.collection.with_reloaded_choices(&config).await
        {
            reading = Reading::of(&reloaded, path, parts);
        }
        self.layer.decide(reading, parts)
    }
}
