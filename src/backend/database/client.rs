//! What the backends that talk to a server share.

use std::hash::{BuildHasher, RandomState};

use tracing::Instrument;
use tracing::field::Empty;

use crate::backend::driver::Stopwatch;

/// A tag that is unique to one fetch, by which its statements can be found on the server.
pub(crate) fn unique_tag() -> String {
    format!("filters:{:016x}", RandomState::new().hash_one(()))
}

/// Runs a statement in a span of its own. The span has the statement's size and not its text, which may
/// hold a visitor's values.
pub(crate) async fn traced<R, E>(
    sql_bytes: usize,
    statement: impl Future<Output = Result<Vec<R>, E>>,
) -> Result<Vec<R>, E> {
    let span = tracing::debug_span!("statement", sql_bytes, rows = Empty, elapsed_ms = Empty);
    let _stopwatch = Stopwatch::start(&span);
    let rows = statement.instrument(span.clone()).await?;
    span.record("rows", rows.len());
    Ok(rows)
}

/// Declares the errors of the lower-level calls, which show the client's own error as a variant.
macro_rules! client_errors {
    ($client_error:ty, $classify:path) => {
        /// An error from the lower-level `Query`. It converts into
        /// [`axum_filters::FetchError`](crate::FetchError), which is what a
        /// [`Collection`](crate::Collection) returns.
        ///
        /// Both errors produce the same response. A middleware also finds the client's error in the
        /// response's extensions, in an `Arc`.
        #[derive(Debug)]
        #[non_exhaustive]
        pub enum FetchError {
            /// The filters could not be made into SQL.
            Filter($crate::FilterError),
            /// The database, or the decoding of a row, failed.
            Database($client_error),
            /// The time limit passed, or something other than the database client failed.
            Other($crate::FetchError),
        }

        /// Why a table or its lookups could not be loaded.
        #[non_exhaustive]
        pub enum LoadError {
            /// The config does not suit the database.
            Config($crate::ConfigError),
            /// The database failed.
            Database($client_error),
        }

        const _: () = {
            use std::error::Error;
            use std::fmt;
            use std::sync::Arc;

            use axum::response::{IntoResponse, Response};

            use $crate::{ConfigError, FilterError};

            impl FetchError {
                pub(crate) fn narrowed(error: $crate::FetchError) -> Self {
                    match error.filter_error() {
                        Some(refusal) => Self::Filter(refusal.clone()),
                        None => error.downcast().map_or_else(Self::Other, Self::Database),
                    }
                }

                fn cause(&self) -> &(dyn Error + 'static) {
                    match self {
                        Self::Filter(error) => error,
                        Self::Database(error) => error,
                        Self::Other(error) => error,
                    }
                }
            }

            impl LoadError {
                pub(crate) fn narrowed(error: $crate::FetchError) -> Self {
                    match error.downcast() {
                        Ok(own) => Self::Database(own),
                        Err(other) => Self::Config(ConfigError::new(other.to_string())),
                    }
                }
            }

            impl From<$client_error> for $crate::FetchError {
                fn from(error: $client_error) -> Self {
                    Self::new($classify(&error), error)
                }
            }

            impl From<FetchError> for $crate::FetchError {
                fn from(error: FetchError) -> Self {
                    match error {
                        FetchError::Filter(error) => error.into(),
                        FetchError::Database(error) => error.into(),
                        FetchError::Other(error) => error,
                    }
                }
            }

            impl From<LoadError> for $crate::FetchError {
                fn from(error: LoadError) -> Self {
                    match error {
                        LoadError::Config(error) => error.into(),
                        LoadError::Database(error) => error.into(),
                    }
                }
            }

            impl From<FilterError> for FetchError {
                fn from(error: FilterError) -> Self {
                    Self::Filter(error)
                }
            }

            impl From<$client_error> for FetchError {
                fn from(error: $client_error) -> Self {
                    Self::Database(error)
                }
            }

            impl From<ConfigError> for LoadError {
                fn from(error: ConfigError) -> Self {
                    Self::Config(error)
                }
            }

            impl From<$client_error> for LoadError {
                fn from(error: $client_error) -> Self {
                    Self::Database(error)
                }
            }

            impl fmt::Display for FetchError {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    fmt::Display::fmt(self.cause(), f)
                }
            }

            impl fmt::Display for LoadError {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    match self {
                        Self::Config(error) => fmt::Display::fmt(error, f),
                        Self::Database(error) => fmt::Display::fmt(error, f),
                    }
                }
            }

            // `main` and `unwrap` print `Debug`, so it must be readable too.
            impl fmt::Debug for LoadError {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    write!(f, "LoadError({self})")
                }
            }

            impl Error for FetchError {
                fn source(&self) -> Option<&(dyn Error + 'static)> {
                    self.cause().source()
                }
            }

            impl Error for LoadError {}

            impl IntoResponse for FetchError {
                fn into_response(self) -> Response {
                    let Self::Database(error) = self else {
                        return $crate::FetchError::from(self).into_response();
                    };
                    let error = Arc::new(error);
                    let common = $crate::FetchError::new($classify(&error), error.clone());
                    (axum::Extension(error), common).into_response()
                }
            }
        };
    };
}

pub(crate) use client_errors;
