//! An index of OpenSearch as a backend. Needs the `opensearch-json` feature.
//!
//! Open a [`Collection`](crate::Collection) on an [`Index`], and fetch from it as from any other
//! collection. With the `opensearch` feature, the official crate's client sends the requests. To
//! use another HTTP client, implement [`Transport`].
//!
//! ```
//! use axum_filters::opensearch::{Index, Transport};
//! use axum_filters::{Collection, FetchError, FilterConfig};
//!
//! async fn products(client: impl Transport, cfg: &FilterConfig) -> Result<Collection, FetchError> {
//!     Collection::opensearch(client, Index::named("products").facets(["brand", "price"]), cfg).await
//! }
//! ```
//!
//! This module uses only the crate's public items, so it is also an example of [a backend of your own](crate::plan).

// The crate's enums are `non_exhaustive`, so code outside it needs an arm for the variants to come.
#![allow(unreachable_patterns)]

mod backend;
mod column;
mod conditions;
mod counts;
mod index;
mod lookup;
mod mapping;
#[cfg(feature = "opensearch")]
mod official;
mod order;
mod requests;
mod rows;
mod storage;
mod words;

#[cfg(feature = "opensearch")]
#[doc(no_inline)]
pub use ::opensearch::OpenSearch;
pub use index::Index;
pub use requests::Transport;
