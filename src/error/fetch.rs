use std::error::Error;
use std::fmt;

use http::StatusCode;

use super::{ConfigError, FilterError};

type Cause = Box<dyn Error + Send + Sync>;

/// Why a [`Collection`](crate::Collection) could not be opened, or gave no results. It is the same type
/// for every backend.
///
/// A handler can return it. A fault in the request is answered as its [`FilterError`] is. A backend that
/// is down or too slow gives a 503 with `Retry-After`, and any other failure gives a 500. A backend's
/// own message is logged once, and never sent to the visitor.
///
/// ```
/// use axum_filters::{FetchError, FetchErrorKind};
///
/// let error = FetchError::unavailable("the search engine refused the connection");
/// assert_eq!(error.kind(), FetchErrorKind::Unavailable);
/// assert_eq!(error.status(), 503);
/// ```
pub struct FetchError(Repr);

enum Repr {
    Filter(FilterError),
    Other {
        kind: FetchErrorKind,
        cause: Cause,
        is_logged: bool,
    },
}

/// The kind of a [`FetchError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FetchErrorKind {
    /// The filters were refused. [`FetchError::filter_error`] says why.
    Filter,
    /// The config does not suit the data, or the mapping is wrong.
    Config,
    /// The time limit passed.
    TimedOut,
    /// The backend cannot be reached, or is overloaded.
    Unavailable,
    /// The backend reported an error, or a row could not be read.
    Backend,
}

impl FetchError {
    /// Creates an error for a failure that the backend reported. The status is 500.
    pub fn backend(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::new(FetchErrorKind::Backend, cause)
    }

    /// Creates a 503 error for a backend that is unreachable or gave a partial answer.
    pub fn unavailable(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::new(FetchErrorKind::Unavailable, cause)
    }

    /// Creates an error for a backend that timed out. The status is 503.
    pub fn timed_out(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::new(FetchErrorKind::TimedOut, cause)
    }

    /// Creates an error for a config that does not match the backend's data. The status is 500.
    pub fn config(cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::new(FetchErrorKind::Config, cause)
    }

    pub(crate) fn new(kind: FetchErrorKind, cause: impl Into<Cause>) -> Self {
        Self(Repr::Other {
            kind,
            cause: cause.into(),
            is_logged: false,
        })
    }

    /// The kind of error.
    pub fn kind(&self) -> FetchErrorKind {
        match &self.0 {
            Repr::Filter(_) => FetchErrorKind::Filter,
            Repr::Other { kind, .. } => *kind,
        }
    }

    /// The status of the response.
    pub fn status(&self) -> StatusCode {
        match &self.0 {
            Repr::Filter(error) => error.status(),
            Repr::Other {
                kind: FetchErrorKind::TimedOut | FetchErrorKind::Unavailable,
                ..
            } => StatusCode::SERVICE_UNAVAILABLE,
            Repr::Other { .. } => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    /// The faults, if the filters were refused.
    pub fn filter_error(&self) -> Option<&FilterError> {
        match &self.0 {
            Repr::Filter(error) => Some(error),
            Repr::Other { .. } => None,
        }
    }

    /// The backend's own error, if it has the type `E`, such as `sqlx::Error`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.cause().downcast_ref()
    }

    fn cause(&self) -> &(dyn Error + 'static) {
        match &self.0 {
            Repr::Filter(error) => error,
            Repr::Other { cause, .. } => &**cause,
        }
    }

    /// Takes out the backend's own error, if it has the type `E`.
    #[cfg(any(
        feature = "clickhouse",
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn downcast<E: Error + 'static>(self) -> Result<E, Self> {
        let Repr::Other {
            kind,
            cause,
            is_logged,
        } = self.0
        else {
            return Err(self);
        };
        let own = cause.downcast::<E>().map(|own| *own);
        own.map_err(|cause| {
            Self(Repr::Other {
                kind,
                cause,
                is_logged,
            })
        })
    }

    /// Logs the cause of a 5xx, unless that has been done.
    pub(crate) fn logged(self) -> Self {
        let status = self.status().as_u16();
        Self(match self.0 {
            Repr::Filter(error) => Repr::Filter(error.logged()),
            Repr::Other {
                kind,
                cause,
                is_logged,
            } => {
                if !is_logged {
                    tracing::error!(status, ?kind, %cause, "the request failed");
                }
                Repr::Other {
                    kind,
                    cause,
                    is_logged: true,
                }
            }
        })
    }
}

impl From<FilterError> for FetchError {
    fn from(error: FilterError) -> Self {
        Self(Repr::Filter(error))
    }
}

impl From<ConfigError> for FetchError {
    fn from(error: ConfigError) -> Self {
        Self::config(error)
    }
}

impl fmt::Display for FetchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.cause(), f)
    }
}

// `main` and `unwrap` print `Debug`, so it must be readable too.
impl fmt::Debug for FetchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "FetchError({:?}: {self})", self.kind())
    }
}

impl Error for FetchError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.cause().source()
    }
}
