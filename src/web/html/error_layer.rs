//! The layer that gives browsers a page in place of an error's JSON.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum::extract::OriginalUri;
use axum::response::{IntoResponse, Response};
use http::header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE, VARY};
use http::{HeaderValue, Request, StatusCode, Uri};
use pin_project_lite::pin_project;
use tower::{Layer, Service};

use super::{ErrorHtml, Words};
use crate::web::layer::Problem;

/// How many letters a mistyped route may differ by.
const MOST_EDITS: usize = 2;

type Renderer = dyn Fn(&ErrorHtml<'_>) -> String + Send + Sync;

/// A layer that shows browsers an HTML page for each error. The page says what is wrong and links
/// to the nearest valid list.
///
/// It handles a rejected URL, a [`FilterError`](crate::FilterError) or a
/// [`FetchError`](crate::FetchError) from a handler, and an empty 404. The status and the other
/// headers are kept. A request that does not accept `text/html` still gets
/// `application/problem+json`. Add this layer after the [`FilterLayer`](crate::FilterLayer), so
/// that it is the outer layer.
///
/// ```
/// use axum::{Router, routing::get};
/// use axum_filters::html::ErrorPageLayer;
/// use axum_filters::{FilterConfig, FilterLayer, RouterExt};
///
/// # async fn list() {}
/// # let cfg = FilterConfig::builder().route("/books").build()?;
/// let app: Router = Router::new()
///     .filter_route("/books", get(list))
///     .layer(FilterLayer::new(cfg))
///     .layer(ErrorPageLayer::new("/books"));
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ErrorPageLayer {
    home: Arc<str>,
    words: Arc<Words>,
    assets: Option<Arc<str>>,
    render: Option<Arc<Renderer>>,
}

impl ErrorPageLayer {
    /// Creates the layer. `home` is the path of the unfiltered list, which every error page links
    /// to.
    pub fn new(home: &str) -> Self {
        Self {
            home: home.into(),
            words: Arc::default(),
            assets: None,
            render: None,
        }
    }

    /// Sets the text of the error pages, for example to translate them.
    pub fn words(self, words: &Words) -> Self {
        Self {
            words: Arc::new(words.clone()),
            ..self
        }
    }

    /// Makes error pages load the style sheet and the script from `path`, like
    /// [`PageHtml::assets`](super::PageHtml::assets).
    pub fn assets(self, path: &str) -> Self {
        Self {
            assets: Some(path.into()),
            ..self
        }
    }

    /// Sets a function that renders your own document from the parts of the error page.
    pub fn render(self, render: impl Fn(&ErrorHtml<'_>) -> String + Send + Sync + 'static) -> Self {
        Self {
            render: Some(Arc::new(render)),
            ..self
        }
    }

    /// `uri` is `None` unless the request accepts HTML.
    fn answer(&self, mut response: Response, uri: Option<&Uri>) -> Response {
        let is_empty_404 = response.status() == StatusCode::NOT_FOUND
            && !response.headers().contains_key(CONTENT_TYPE);
        if response.extensions().get::<Problem>().is_none() && !is_empty_404 {
            return response;
        }
        response
            .headers_mut()
            .append(VARY, HeaderValue::from_static("accept"));
        let Some(uri) = uri else {
            return response;
        };
        let page = self.page(&response, uri);
        let headers = response.headers_mut();
        headers.remove(CONTENT_LENGTH);
        headers.insert(
            CONTENT_TYPE,
            HeaderValue::from_static("text/html; charset=utf-8"),
        );
        response.map(|_| page.into())
    }

    fn page(&self, response: &Response, uri: &Uri) -> String {
        let problem = response.extensions().get::<Problem>();
        let error = problem
            .and_then(|problem| problem.0.as_ref())
            .filter(|error| error.status().is_client_error());
        let guess = self.with_home_respelled(uri).filter(|_| problem.is_none());
        let html = ErrorHtml {
            status: response.status(),
            words: &self.words,
            error,
            refused_by: response.extensions().get(),
            query: uri.query().unwrap_or_default(),
            nearest: error.and_then(|error| error.nearest()).or(guess.as_deref()),
            home: &self.home,
        };
        match &self.render {
            Some(render) => render(&html),
            None => html.document(self.assets.as_deref()),
        }
    }

    /// Corrects a mistyped route: `/serach/shoes` becomes `/search/shoes`.
    fn with_home_respelled(&self, uri: &Uri) -> Option<String> {
        let home = Some(self.home.trim_end_matches('/')).filter(|home| !home.is_empty())?;
        let path = uri.path();
        let end = path
            .match_indices('/')
            .nth(home.matches('/').count())
            .map_or(path.len(), |(at, _)| at);
        let (start, tail) = path.split_at(end);
        let is_near = start != home
            && start.len() <= home.len() + MOST_EDITS
            && strsim::osa_distance(&start.to_lowercase(), &home.to_lowercase()) <= MOST_EDITS;
        let query = uri
            .query()
            .map(|query| format!("?{query}"))
            .unwrap_or_default();
        is_near.then(|| format!("{home}{tail}{query}"))
    }
}

impl fmt::Debug for ErrorPageLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ErrorPageLayer")
            .field("home", &self.home)
            .finish_non_exhaustive()
    }
}

impl<S> Layer<S> for ErrorPageLayer {
    type Service = ErrorPageService<S>;

    fn layer(&self, inner: S) -> ErrorPageService<S> {
        ErrorPageService {
            inner,
            layer: self.clone(),
        }
    }
}

/// The service that an [`ErrorPageLayer`] wraps around another.
#[derive(Clone, Debug)]
pub struct ErrorPageService<S> {
    inner: S,
    layer: ErrorPageLayer,
}

impl<S, B> Service<Request<B>> for ErrorPageService<S>
where
    S: Service<Request<B>>,
    S::Response: IntoResponse,
{
    type Response = Response;
    type Error = S::Error;
    type Future = ErrorPageFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let mut accepted = request
            .headers()
            .get_all(ACCEPT)
            .iter()
            .filter_map(|value| value.to_str().ok());
        let accepts_html = accepted.any(|types| types.contains("text/html"));
        let uri = request
            .extensions()
            .get()
            .map_or(request.uri(), |OriginalUri(uri)| uri);
        ErrorPageFuture {
            uri: accepts_html.then(|| uri.clone()),
            layer: self.layer.clone(),
            inner: self.inner.call(request),
        }
    }
}

pin_project! {
    /// The response future of an [`ErrorPageService`].
    #[derive(Debug)]
    pub struct ErrorPageFuture<F> {
        #[pin]
        inner: F,
        layer: ErrorPageLayer,
        uri: Option<Uri>,
    }
}

impl<F, R, E> Future for ErrorPageFuture<F>
where
    F: Future<Output = Result<R, E>>,
    R: IntoResponse,
{
    type Output = Result<Response, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let response = ready!(this.inner.poll(cx))?.into_response();
        Poll::Ready(Ok(this.layer.answer(response, this.uri.as_ref())))
    }
}
