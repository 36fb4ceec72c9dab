//! The tower layer: a thin shell over `FilterConfig::read`.

mod extract;
mod future;
mod lookups;
mod private;
mod problem;
mod reading;
mod redirect;
mod reducer;
mod router;
mod service;
mod tail;

use std::fmt;
use std::sync::Arc;

use axum::response::{IntoResponse, Response};
use http::request::Parts;

use crate::api::{FilterConfig, Live};
use crate::error::FilterError;

pub use extract::Typed;
pub use future::FilterFuture;
pub use lookups::{LookupLayer, LookupService};
pub(crate) use problem::{Problem, RefusedBy};
pub use reducer::{Reduced, ReducerLayer, ReducerService};
pub use router::RouterExt;
pub use service::FilterService;

type Chooser = dyn Fn(&Parts) -> FilterConfig + Send + Sync;
type Rejecter = dyn Fn(FilterError, &Parts) -> Response + Send + Sync;

/// Reads each request's path and query into [`Filters`](crate::Filters) before the handler runs.
///
/// A bad URL gets an `application/problem+json` response and never reaches the handler. With
/// `redirect`, a URL whose path is not the canonical one gets a 301. The body is left alone.
///
/// If the config has [`from_app`](crate::Field::from_app) fields, the layer takes their values from the
/// request's [`AppValues`](crate::AppValues), and marks each response as `private` for caches.
///
/// With a `route` in the config, it acts only on routes that end in it, with or without `/` or
/// `/{*filters}`. Without one, it acts on every route that it wraps. Under `nest_service`, put it
/// on the inner router.
///
/// ```
/// use axum::{Extension, Router, routing::get};
/// use axum_filters::{Field, FilterConfig, FilterError, FilterLayer, Filters};
///
/// async fn search(Extension(filters): Extension<Filters>) -> Result<String, FilterError> {
///     filters.url().toggle("color", "red").build()
/// }
///
/// let cfg = FilterConfig::builder().route("/search").field(Field::text("color").many()).path(["color"]).build()?;
/// let app: Router = Router::new()
///     .route("/search", get(search))
///     .route("/search/{*filters}", get(search))
///     .layer(FilterLayer::new(cfg));
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone)]
pub struct FilterLayer {
    configs: Configs,
    reject: Option<Arc<Rejecter>>,
}

#[derive(Clone)]
enum Configs {
    Fixed(FilterConfig),
    Chosen(Arc<Chooser>),
}

impl FilterLayer {
    /// Creates a layer that parses every request with one config.
    ///
    /// See [`FilterLayer`] for an example.
    pub fn new(config: FilterConfig) -> Self {
        Self {
            configs: Configs::Fixed(config),
            reject: None,
        }
    }

    /// Creates a layer that chooses the config for each request, for example by language, by
    /// tenant, or the latest loaded.
    ///
    /// `choose` runs for every request that the layer wraps, so it should only clone a config.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, FilterLayer};
    /// let english = FilterConfig::builder().route("/{lang}/search").field(Field::text("color")).build()?;
    /// let german = english.extend().change_field("color", |color| color.url("farbe")).build()?;
    ///
    /// let layer = FilterLayer::per_request(move |request| {
    ///     if request.uri.path().starts_with("/de/") { german.clone() } else { english.clone() }
    /// });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn per_request(choose: impl Fn(&Parts) -> FilterConfig + Send + Sync + 'static) -> Self {
        Self {
            configs: Configs::Chosen(Arc::new(choose)),
            reject: None,
        }
    }

    /// Creates a layer that parses each request with the latest config.
    ///
    /// See [`Live`] for an example.
    pub fn live(config: &Live<FilterConfig>) -> Self {
        let config = config.clone();
        Self::per_request(move |_| config.get())
    }

    /// Replaces the response to an invalid URL, for example with the site's own 404 page.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, FilterLayer};
    /// # let cfg = FilterConfig::builder().field(Field::text("color")).build()?;
    /// use axum::response::Html;
    /// use axum_filters::html::escape;
    ///
    /// let layer = FilterLayer::new(cfg).on_rejection(|error, _request| {
    ///     let nearest = escape(error.nearest().unwrap_or("/"));
    ///     (error.status(), Html(format!(r#"No such page. <a href="{nearest}">Try this one.</a>"#)))
    /// });
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn on_rejection<R: IntoResponse>(
        self,
        reject: impl Fn(FilterError, &Parts) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            reject: Some(Arc::new(move |error, parts| {
                reject(error, parts).into_response()
            })),
            ..self
        }
    }
}

impl<S> tower::Layer<S> for FilterLayer {
    type Service = FilterService<S>;

    fn layer(&self, inner: S) -> FilterService<S> {
        FilterService {
            inner,
            layer: self.clone(),
        }
    }
}

impl fmt::Debug for FilterLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut layer = f.debug_struct("FilterLayer");
        if let Configs::Fixed(config) = &self.configs {
            layer.field("config", config);
        }
        layer.finish_non_exhaustive()
    }
}
