use std::fmt;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use axum::extract::FromRequestParts;
use axum::response::{IntoResponse, Response};
use http::Request;
use http::request::Parts;
use tower::{Layer, Service};

use crate::api::Filters;
use crate::backend::Reducer;
use crate::error::{Code, FilterError};
use crate::web::layer::FilterFuture;

type Reduce = dyn Fn(&Filters, &mut Parts) -> Result<(), FilterError> + Send + Sync;

impl<T: Send + 'static> Reducer<T> {
    /// A layer that folds over a fresh `initial` value for each request, and hands the result to
    /// the handler as [`Reduced`]. Add it before the `FilterLayer`, so that it runs inside.
    ///
    /// ```
    /// use axum::{Router, routing::get};
    /// use axum_filters::{Field, FilterConfig, FilterLayer, Reduced, Reducer};
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("name")).build()?;
    /// let reducer = Reducer::new().step(["name"], |text: String, name: String| format!("{text}, {name}"));
    /// let app: Router = Router::new()
    ///     .route("/", get(async |Reduced(text): Reduced<String>| text))
    ///     .layer(reducer.layer(|_request| "Hello".to_owned()))
    ///     .layer(FilterLayer::new(cfg));
    /// # Ok::<(), axum_filters::ConfigError>(())
    /// ```
    pub fn layer(self, initial: impl Fn(&Parts) -> T + Send + Sync + 'static) -> ReducerLayer {
        ReducerLayer(Arc::new(move |filters, parts| {
            let reduced = self.apply(filters, initial(parts))?;
            parts
                .extensions
                .insert(Handover::new(Mutex::new(Some(Reduced(reduced)))));
            Ok(())
        }))
    }
}

/// An extension must be `Clone` and `Sync`, and an iterator or a query builder often is not.
type Handover<T> = Arc<Mutex<Option<Reduced<T>>>>;

/// Extracts the result of a [`ReducerLayer`]. It moves out of the request, so it can be taken once.
#[derive(Clone, Debug)]
pub struct Reduced<T>(pub T);

impl<S: Sync, T: Send + 'static> FromRequestParts<S> for Reduced<T> {
    type Rejection = FilterError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, FilterError> {
        Filters::of_request(parts)?;
        parts.extensions.remove::<Handover<T>>().and_then(|handover| handover.lock().ok()?.take()).ok_or_else(|| {
            let detail =
                "no reducer has left a value of this type; add `.layer(reducer.layer(…))` before the `FilterLayer`";
            FilterError::app("", Code::Required, detail)
        })
    }
}

/// Runs a [`Reducer`] on each request that has [`Filters`]. Made by [`Reducer::layer`].
#[derive(Clone)]
pub struct ReducerLayer(Arc<Reduce>);

impl<S> Layer<S> for ReducerLayer {
    type Service = ReducerService<S>;

    fn layer(&self, inner: S) -> ReducerService<S> {
        ReducerService {
            inner,
            layer: self.clone(),
        }
    }
}

impl fmt::Debug for ReducerLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReducerLayer").finish_non_exhaustive()
    }
}

/// The service that a [`ReducerLayer`] wraps around another.
#[derive(Clone, Debug)]
pub struct ReducerService<S> {
    inner: S,
    layer: ReducerLayer,
}

impl<S, B> Service<Request<B>> for ReducerService<S>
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
        match parts
            .extensions
            .get::<Filters>()
            .cloned()
            .map(|filters| (self.layer.0)(&filters, &mut parts))
        {
            Some(Err(error)) => FilterFuture::answered(error.into_response()),
            _ => FilterFuture::inner(self.inner.call(Request::from_parts(parts, body))),
        }
    }
}
