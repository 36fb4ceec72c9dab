//! Links that start from no filters.

use serde::Serialize;

use crate::api::{FilterConfig, FilterUrl, Filters};
use crate::error::FilterError;

impl FilterConfig {
    /// Starts a link with no values but the defaults.
    ///
    /// See [`url_for`](Self::url_for) for an example.
    pub fn url(&self) -> FilterUrl {
        self.unfiltered().url()
    }

    pub(crate) fn unfiltered(&self) -> Filters {
        Filters::defaults(self)
    }

    /// Builds the URL for a map or a struct of the app's names and values.
    ///
    /// A null, an empty text or an empty list is left out, so the field keeps its default.
    /// It may name `sort`, `page` and `per_page`. For another base or an origin, use
    /// [`url`](Self::url) and [`FilterUrl::values`].
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().route("/shoes").field(Field::integer("size").many()).path(["size"]).build()?;
    ///
    /// assert_eq!(cfg.url_for(&json!({"size": [43, 42]}))?, "/shoes/size-42/size-43");
    /// assert_eq!(cfg.url().add("size", 42).build()?, "/shoes/size-42");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`FilterUrl::build`].
    pub fn url_for<T: Serialize + ?Sized>(&self, values: &T) -> Result<String, FilterError> {
        self.url().values(values).build()
    }
}
