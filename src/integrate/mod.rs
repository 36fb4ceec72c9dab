//! Template engines and OpenAPI, each behind its feature.

#[cfg(any(feature = "minijinja", feature = "tera"))]
mod functions;
#[cfg(feature = "minijinja")]
pub mod minijinja;
#[cfg(feature = "tera")]
pub mod tera;
#[cfg(feature = "utoipa")]
mod utoipa;
