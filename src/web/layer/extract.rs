use std::convert::Infallible;

use axum::extract::{FromRequestParts, OptionalFromRequestParts};
use http::request::Parts;

use crate::api::Filters;
use crate::error::{Code, FilterError};

impl Filters {
    pub(crate) fn of_request(parts: &Parts) -> Result<&Self, FilterError> {
        parts.extensions.get().ok_or_else(|| {
            let detail = "no `FilterLayer` has read this request; add `.layer(FilterLayer::new(cfg))` after the route, \
                inside any `nest_service`, and see that the route ends in the config's `route` or `route/{*filters}`";
            FilterError::app("", Code::Required, detail)
        })
    }
}

impl<S: Sync> FromRequestParts<S> for Filters {
    type Rejection = FilterError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, FilterError> {
        Self::of_request(parts).cloned()
    }
}

impl<S: Sync> OptionalFromRequestParts<S> for Filters {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Infallible> {
        Ok(parts.extensions.get().cloned())
    }
}

/// An extractor that deserializes the filters into the app's own struct.
///
/// The config must have [`fields_of`](crate::FilterConfigBuilder::fields_of) or
/// [`read_as`](crate::FilterConfigBuilder::read_as) for it, so that a struct that does not fit is found at start-up.
///
/// ```
/// use axum::{Router, routing::get};
/// use axum_filters::{FilterConfig, FilterLayer, Typed};
///
/// #[derive(serde::Deserialize)]
/// struct Search {
///     color: Vec<String>,
/// }
///
/// async fn search(Typed(search): Typed<Search>) -> String {
///     search.color.join(" or ")
/// }
///
/// let cfg = FilterConfig::builder().fields_of::<Search>().build()?;
/// let app: Router = Router::new().route("/", get(search)).layer(FilterLayer::new(cfg));
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Typed<T>(pub T);

impl<S: Sync, T: serde::de::DeserializeOwned + 'static> FromRequestParts<S> for Typed<T> {
    type Rejection = FilterError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, FilterError> {
        let filters = Filters::of_request(parts)?;
        if !filters.config().is_read_as::<T>() {
            let detail = format!(
                "the config is not checked against the handler's struct; add `.read_as::<{}>()`",
                std::any::type_name::<T>()
            );
            return Err(FilterError::app("", Code::Required, detail));
        }
        filters.deserialize().map(Self)
    }
}
