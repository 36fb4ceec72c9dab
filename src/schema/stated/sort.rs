use serde::Deserialize;

use super::{short, strings};
use crate::condition::Direction;

/// Turns sorting on, and lists what a URL may sort by.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Sort, SortOption};
///
/// let newest = SortOption::new("newest").by(["-released"]);
/// let cfg = FilterConfig::builder()
///     .field(Field::decimal("price"))
///     .field(Field::date("released").hidden())
///     .sort(Sort::new(["price".into(), newest]).default(["newest"]))
///     .build()?;
///
/// assert_eq!(cfg.parse("/?sort=desc(price)")?.canonical()?, "/?sort=-price");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Sort {
    #[serde(deserialize_with = "short::entries")]
    pub(crate) fields: Vec<SortOption>,
    #[serde(default)]
    pub(crate) default: Vec<String>,
    pub(crate) url: Option<String>,
    #[serde(default)]
    pub(crate) also: Vec<String>,
    #[serde(default)]
    pub(crate) direction: Vec<String>,
}

impl Sort {
    /// Creates the list of allowed sorts. Each entry is a field's name or a [`SortOption`].
    pub fn new(options: impl IntoIterator<Item = impl Into<SortOption>>) -> Self {
        Self {
            fields: options.into_iter().map(Into::into).collect(),
            default: Vec::new(),
            url: None,
            also: Vec::new(),
            direction: Vec::new(),
        }
    }

    /// The sort when the URL has none, as `["-price", "name"]`.
    pub fn default(self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            default: strings(keys),
            ..self
        }
    }

    /// The parameter's name in URLs, in place of `sort`.
    pub fn url(self, name: impl Into<String>) -> Self {
        Self {
            url: Some(name.into()),
            ..self
        }
    }

    /// Adds query keys that give the directions separately, such as `_order` in
    /// `_sort=rating,price&_order=desc,asc`.
    pub fn direction(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.direction.extend(strings(keys));
        self
    }

    /// Adds other names of the parameter, which are read but never written.
    pub fn also(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.also.extend(strings(names));
        self
    }
}

/// One name that a URL may sort by: a field, or a named sort such as `newest`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct SortOption {
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) by: Vec<String>,
    #[serde(default)]
    pub(crate) custom: bool,
    pub(crate) first: Option<Direction>,
    pub(crate) search: Option<String>,
    pub(crate) url: Option<String>,
    pub(crate) label: Option<String>,
}

impl SortOption {
    /// Sorts by the field of this name, unless [`by`](Self::by) or [`custom`](Self::custom) says otherwise.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            by: Vec::new(),
            custom: false,
            first: None,
            search: None,
            url: None,
            label: None,
        }
    }

    /// Sets the fields that the option sorts by, such as `["-released", "name"]`. Sorting
    /// descending reverses each field.
    pub fn by(self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            by: strings(keys),
            ..self
        }
    }

    /// Puts the best matches of this search box first. It does nothing while the box is empty.
    pub fn search(self, field: impl Into<String>) -> Self {
        Self {
            search: Some(field.into()),
            ..self
        }
    }

    /// Sets the direction that the option's link starts with, such as descending for a rating. The
    /// default is ascending.
    pub fn first(self, direction: Direction) -> Self {
        Self {
            first: Some(direction),
            ..self
        }
    }

    /// Leaves the order to the backend's code.
    pub fn custom(self) -> Self {
        Self {
            custom: true,
            ..self
        }
    }

    /// Sets the option's name in URLs. The default is the field's URL name, or else the option's
    /// name.
    pub fn url(self, name: impl Into<String>) -> Self {
        Self {
            url: Some(name.into()),
            ..self
        }
    }

    /// Sets the label shown to visitors. The default is the field's label, or else the option's
    /// name.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }
}

impl From<&str> for SortOption {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for SortOption {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}
