//! The values of `from_app` fields.

use std::sync::Arc;

use serde::Serialize;

use super::compiled::Binding;
use crate::api::{FilterConfig, Filters, capture};
use crate::error::{Code, FilterError};
use crate::state::AppItems;
use crate::value::{Input, Item, Text, Value};

/// The values of a config's [`from_app`](crate::Field::from_app) fields, for one request.
///
/// Put them in the request's extensions, in a middleware that runs before the
/// [`FilterLayer`](crate::FilterLayer). Without a value for each such field, the request is a 500. A name that
/// the config lacks is ignored, so one middleware can serve all lists.
///
/// ```
/// use axum::{extract::Request, middleware::Next, response::Response};
/// use axum_filters::AppValues;
///
/// # struct User { tenant: i64, role: String }
/// # fn signed_in(_: &Request) -> User { User { tenant: 1, role: "agent".into() } }
/// async fn authenticate(mut request: Request, next: Next) -> Response {
///     let user = signed_in(&request);
///     let values = AppValues::new().set("tenant", user.tenant).set("role", user.role);
///     request.extensions_mut().insert(values);
///     next.run(request).await
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct AppValues(Result<Vec<(Text, Input)>, FilterError>);

impl AppValues {
    /// Creates an empty set of values.
    pub fn new() -> Self {
        Self(Ok(Vec::new()))
    }

    /// Creates values from the entries of a map or the members of a struct.
    pub fn of(values: &impl Serialize) -> Self {
        Self(capture("", values).and_then(|input| match input {
            Input::Map(entries) => Ok(entries),
            _ => Err(FilterError::app(
                "",
                Code::InvalidValue,
                "the app's values must be a map or a struct",
            )),
        }))
    }

    /// Sets one field to a value, or to a list of them. An empty list matches no row.
    pub fn set(self, name: &str, value: impl Serialize) -> Self {
        Self(self.0.and_then(|mut entries| {
            entries.push((name.into(), capture(name, &value)?));
            Ok(entries)
        }))
    }
}

impl Default for AppValues {
    fn default() -> Self {
        Self::new()
    }
}

impl FilterConfig {
    /// Returns the config for one visitor. Its filters find only that visitor's rows, and it has
    /// only the fields whose `when` is met by `values`.
    ///
    /// The layer calls this with the request's [`AppValues`]. Call it yourself in a test or a background job.
    ///
    /// ```
    /// use axum_filters::{AppValues, Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("tenant").from_app()).build()?;
    /// let rows = [json!({"tenant": 1}), json!({"tenant": 2})];
    ///
    /// let filters = cfg.for_app(&AppValues::new().set("tenant", 2))?.parse("/?tenant=1")?;
    /// assert_eq!(filters.apply(&rows)?.rows(), [&rows[1]]);
    /// assert_eq!(cfg.parse("/").unwrap_err().status(), 500);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 500 if a field has no value, or does not take the value that it has.
    pub fn for_app(&self, values: &AppValues) -> Result<Self, FilterError> {
        if self.schema().app_fields.is_empty() {
            return Ok(self.clone());
        }
        let given = values.0.as_ref().map_err(FilterError::clone)?;
        let (items, unmet) = AppItems::read(self.whole_schema(), given)?;
        let unbound = self.unbound().clone();
        let compiled = unbound.variant(unmet).map_err(FilterError::misconfigured)?;
        Ok(Self {
            compiled,
            binding: Some(Arc::new(Binding {
                unbound,
                given: values.clone(),
                items,
            })),
        })
    }

    /// Returns the values that the app gave for a `from_app` field, or an empty list if it gave
    /// none.
    pub fn app_values(&self, name: &str) -> Vec<Value> {
        let field = self.schema().by_name.get(name);
        let items = self
            .app_items()
            .zip(field)
            .map(|(app, field)| app.of(field));
        items
            .into_iter()
            .flatten()
            .filter_map(Item::value)
            .cloned()
            .collect()
    }
}

impl Filters {
    /// Gives `config` this visitor's app values. Returns it unchanged if it already has values or
    /// rejects these values.
    pub(in crate::api) fn for_same_visitor(&self, config: &FilterConfig) -> FilterConfig {
        let binding = self
            .config()
            .binding
            .as_ref()
            .filter(|_| config.lacks_app_values());
        let bound = binding.and_then(|binding| config.for_app(&binding.given).ok());
        bound.unwrap_or_else(|| config.clone())
    }
}
