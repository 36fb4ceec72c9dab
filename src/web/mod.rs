//! The web-facing parts: the layer, views, template engines, headers and OpenAPI.

mod headers;
pub mod html;
pub(crate) mod layer;
#[cfg(feature = "utoipa")]
mod openapi;
pub(crate) mod sitemap;
pub(crate) mod templates;
pub mod view;
