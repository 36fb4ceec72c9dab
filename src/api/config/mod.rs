//! `FilterConfig` and its builder.

mod app;
mod backend;
mod builder;
mod compiled;
pub(crate) mod describe;
mod file;
mod links;
mod lookups;
mod merge;
mod parse;
mod saved;
mod sitemap;
mod structs;

pub use app::AppValues;
pub use builder::FilterConfigBuilder;
pub(crate) use lookups::{ConfigId, Variant};
pub use sitemap::IndexablePages;

use std::path::Path;

use self::compiled::{Binding, Compiled};
use crate::error::ConfigError;
use crate::schema::Schema;
use serde::{Deserialize, Deserializer};
use std::fmt;
use std::sync::Arc;

/// Defines the filters, sorts and paging of one list page, and how its URLs are written. It clones
/// in constant time.
///
/// Build a config in Rust, or load it from TOML or JSON. Any mistake is reported at that point as a
/// [`ConfigError`], and never during a request.
///
/// ```
/// use axum_filters::{Field, FilterConfig};
/// use serde_json::json;
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color").many())
///     .field(Field::text("q"))
///     .path(["color"])
///     .build()?;
///
/// let filters = cfg.parse("/search/color-red?q=boot")?;
/// assert_eq!(filters.get("q")?, Some("boot"));
/// assert_eq!(cfg.url_for(&json!({"color": ["red", "black"]}))?, "/search/color-black/color-red");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct FilterConfig {
    pub(super) compiled: Arc<Compiled>,
    /// The app's values for one request, once [`for_app`](Self::for_app) has given them.
    pub(super) binding: Option<Arc<Binding>>,
}

impl FilterConfig {
    /// Starts an empty config.
    pub fn builder() -> FilterConfigBuilder {
        FilterConfigBuilder::default()
    }

    /// Starts a builder from a copy of this config, so that you can add or remove settings.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let public = FilterConfig::builder().field(Field::text("color")).field(Field::boolean("on_sale")).build()?;
    /// let admin = public
    ///     .extend()
    ///     .field(Field::boolean("draft"))
    ///     .change_field("color", Field::many)
    ///     .without_field("on_sale")
    ///     .build()?;
    ///
    /// let filters = admin.parse("/?color=red&color=teal&draft=1&on_sale=1")?;
    /// assert_eq!(filters.canonical()?, "/?color=red&color=teal&draft=true");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The copy has no values from the app, and none of the choices that were loaded for such values.
    pub fn extend(&self) -> FilterConfigBuilder {
        self.unbound().builder.clone()
    }

    /// Reads and checks a config in JSON.
    ///
    /// ```
    /// # use axum_filters::FilterConfig;
    /// let cfg = FilterConfig::from_json(r#"{"fields": [{"name": "size", "type": "integer"}], "path": ["size"]}"#)?;
    /// assert_eq!(cfg.parse("/?size=42")?.canonical()?, "/size-42");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed or has an unknown key, or if [`FilterConfigBuilder::build`] fails.
    pub fn from_json(text: &str) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_json(text)?.build()
    }

    /// Reads and checks a config in TOML. Needs the `toml` feature.
    ///
    /// ```
    /// # use axum_filters::FilterConfig;
    /// let cfg = FilterConfig::from_toml(r#"fields = [{ name = "size", type = "integer" }]"#)?;
    /// assert_eq!(cfg.parse("/?size=42")?.get("size")?, Some(42));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed or has an unknown key, or if [`FilterConfigBuilder::build`] fails.
    #[cfg(feature = "toml")]
    pub fn from_toml(text: &str) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_toml(text)?.build()
    }

    /// Reads and checks a `.json` or `.toml` file.
    ///
    /// ```no_run
    /// # use axum_filters::FilterConfig;
    /// let cfg = FilterConfig::from_file("search.json")?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If [`FilterConfigBuilder::from_file`] or [`FilterConfigBuilder::build`] fails. The message
    /// names the file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        FilterConfigBuilder::from_file(&path)?
            .build()
            .map_err(|error| ConfigError::in_file(path.as_ref(), &error))
    }

    /// The route: the part of the path before the filters, such as `/search`.
    pub fn route(&self) -> Option<&str> {
        self.schema()
            .route
            .as_deref()
            .map(|route| if route.is_empty() { "/" } else { route })
    }

    /// The unique column that ends every ordering, or the first of several.
    pub fn key(&self) -> &str {
        &self.schema().key[0]
    }

    /// The columns that end every ordering, which are unique together.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.schema().key.iter().map(|column| column.as_str())
    }

    #[inline]
    pub(crate) fn schema(&self) -> &Schema {
        &self.compiled.schema
    }

    #[inline]
    pub(crate) fn has_after_hooks(&self) -> bool {
        !self.compiled.builder.after.is_empty()
    }
}

impl<'de> Deserialize<'de> for FilterConfig {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        FilterConfigBuilder::deserialize(deserializer)?
            .build()
            .map_err(serde::de::Error::custom)
    }
}

impl fmt::Debug for FilterConfig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self
            .schema()
            .fields
            .iter()
            .map(|field| &field.name)
            .collect();
        f.debug_struct("FilterConfig")
            .field("route", &self.route())
            .field("fields", &fields)
            .finish_non_exhaustive()
    }
}
