//! Faults in a request, mistakes in a config, and failures of a fetch.

mod config;
mod fault;
mod fetch;
mod wording;

use std::fmt;

use http::StatusCode;

pub use config::ConfigError;
pub(crate) use fault::Refusal;
pub use fault::{Code, Fault};
pub use fetch::{FetchError, FetchErrorKind};
pub(crate) use wording::{Echo, listing, suggestion};

/// Why a URL was refused, a link could not be written, or a value could not be read.
///
/// As a response it is `application/problem+json` (RFC 9457), so a handler can use `?` on it.
/// The status is 404 for a fault in the path, 400 for one in the query, 414 for an over-long
/// URL, and 500 for the app's own mistake.
///
/// ```
/// use axum_filters::{Code, Field, FilterConfig};
///
/// let cfg = FilterConfig::builder().field(Field::integer("stock")).build()?;
/// let error = cfg.parse("/?stock=many").unwrap_err();
///
/// assert_eq!(error.status(), 400);
/// assert_eq!(error.faults()[0].code(), Code::InvalidValue);
/// assert_eq!(error.faults()[0].parameter(), "stock");
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FilterError(Box<Inner>);

#[derive(Clone, Debug, Eq)]
struct Inner {
    status: StatusCode,
    faults: Vec<Fault>,
    nearest: Option<String>,
    /// For the log and for `Display`, and never for a response.
    cause: Option<String>,
    is_logged: bool,
}

impl PartialEq for Inner {
    fn eq(&self, other: &Self) -> bool {
        self.status == other.status && self.faults == other.faults && self.nearest == other.nearest
    }
}

impl FilterError {
    /// Creates a 400 with the code `invalid_value`, for the app's own checks and hooks.
    pub fn invalid(parameter: &str, detail: impl Into<String>) -> Self {
        Self::new(
            StatusCode::BAD_REQUEST,
            vec![Fault::new(parameter, Code::InvalidValue, detail)],
        )
    }

    /// Creates a 400 with the code `limit`, for filters that exceed what a backend can handle.
    pub fn limit(detail: impl Into<String>) -> Self {
        Self::new(
            StatusCode::BAD_REQUEST,
            vec![Fault::new("", Code::Limit, detail)],
        )
    }

    pub(crate) fn new(status: StatusCode, faults: Vec<Fault>) -> Self {
        Self(Box::new(Inner {
            status,
            faults,
            nearest: None,
            cause: None,
            is_logged: false,
        }))
    }

    /// A mistake of the app's, which no visitor can fix.
    pub(crate) fn app(parameter: &str, code: Code, detail: impl Into<String>) -> Self {
        Self::from_app(Fault::new(parameter, code, detail))
    }

    /// For a config that fails only once it has a visitor's values or choices.
    pub(crate) fn misconfigured(error: ConfigError) -> Self {
        Self::app(
            "",
            Code::Conflict,
            "the list's config cannot be used for this visitor",
        )
        .with_cause(error.to_string())
    }

    pub(crate) fn from_app(fault: Fault) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, vec![fault])
    }

    /// Logs the cause of a 5xx, unless that has been done.
    pub(crate) fn logged(mut self) -> Self {
        if self.status().is_server_error() && !self.0.is_logged {
            tracing::error!(status = self.status().as_u16(), cause = %self, "the request failed");
            self.0.is_logged = true;
        }
        self
    }

    pub(crate) fn with_cause(mut self, cause: String) -> Self {
        self.0.cause = Some(cause);
        self
    }

    pub(crate) fn with_nearest(mut self, nearest: Option<String>) -> Self {
        self.0.nearest = nearest;
        self
    }

    /// For a refused URL, the nearest page that exists: the first page of the URL without its faulty
    /// parts. `None` if there is none, as when a required value is missing.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    ///
    /// let color = Field::text("color").many().choices(["red", "teal"]);
    /// let cfg = FilterConfig::builder().field(color).path(["color"]).build()?;
    ///
    /// assert_eq!(cfg.parse("/color-mauve/color-red").unwrap_err().nearest(), Some("/color-red"));
    /// # Ok::<(), axum_filters::ConfigError>(())
    /// ```
    pub fn nearest(&self) -> Option<&str> {
        self.0.nearest.as_deref()
    }

    /// The status of the response.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// Every fault found. There is at least one.
    pub fn faults(&self) -> &[Fault] {
        &self.0.faults
    }
}

impl fmt::Display for FilterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(cause) = &self.0.cause {
            write!(f, "{cause}; ")?;
        }
        for (index, fault) in self.faults().iter().enumerate() {
            write!(f, "{}{fault}", if index == 0 { "" } else { "; " })?;
        }
        Ok(())
    }
}

impl std::error::Error for FilterError {}
