use serde::Serialize;

use crate::api::Filters;
use crate::error::{Code, FilterError};

/// The action and hidden inputs of a GET form that changes some fields, keeps the rest, and goes
/// back to page 1.
///
/// ```
/// use axum_filters::{Field, FilterConfig};
///
/// let cfg = FilterConfig::builder()
///     .route("/search")
///     .field(Field::text("color"))
///     .field(Field::text("size"))
///     .field(Field::text("q"))
///     .path(["color"])
///     .build()?;
///
/// let form = cfg.parse("/search/color-red?q=boot&size=m")?.form(["q"])?;
/// assert_eq!(form.action, "/search/color-red");
/// assert_eq!((form.hidden[0].name.as_str(), form.hidden[0].value.as_str()), ("size", "m"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Form {
    /// The form's `action`. It has no query, since a browser would drop it.
    pub action: String,
    /// The inputs that keep the rest of the query.
    pub hidden: Vec<HiddenInput>,
}

/// One `<input type="hidden">` of a [`Form`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct HiddenInput {
    /// The input's `name`.
    pub name: String,
    /// The input's `value`.
    pub value: String,
}

impl Filters {
    /// Prepares a GET form that changes the named fields and keeps the other filters. `names` may
    /// also include `sort` and `per_page`.
    ///
    /// See [`Form`] for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`FilterUrl::build`](crate::FilterUrl::build), except that `names` may
    /// include a required field.
    pub fn form(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Form, FilterError> {
        let mut url = names
            .into_iter()
            .fold(self.url().merge(&()), |url, name| url.reset(name.as_ref()));
        // A required field may get its value from the form's own inputs.
        let href = url.rewrite(false, false)?.href;
        let (action, query) = href.split_once('?').unwrap_or((&href, ""));
        let pairs: Vec<(String, String)> = serde_urlencoded::from_str(query)
            .map_err(|error| FilterError::app("", Code::Encoding, error.to_string()))?;
        Ok(Form {
            action: action.into(),
            hidden: pairs
                .into_iter()
                .map(|(name, value)| HiddenInput { name, value })
                .collect(),
        })
    }
}
