use serde::{Deserialize, Serialize};

use super::strings;

/// How fields are written in the path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathStyle {
    /// `/color-black/color-red/price-10-50`
    #[default]
    Segments,
    /// `/color:black,red;price:10-50`
    Compact,
}

/// How lists are written in the query. It does not change what is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ListStyle {
    /// `a=1&a=2`
    #[default]
    Repeat,
    /// `a%5B%5D=1&a%5B%5D=2`, also for one value.
    Brackets,
    /// `a=1,2` if that parses back to the same values, and otherwise like `Repeat`.
    Comma,
}

/// An additional query syntax. Conditions from different syntaxes combine with AND.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Syntax {
    /// `price[gt]=10&color[in]=red,blue`
    Operators,
    /// `filters[price]=3...50` or `filter[color][]=red`
    Nested,
    /// `where=color:teal|olive,brand:null`. Turns `Expression` on.
    Pairs,
    /// `filter=name sw 'Rain' and not price gt 80`
    Expression,
    /// `filter[param][price][lt][cheap]=20&filter[binding]=!cheap`. Turns `Expression` on.
    Binding,
    /// `price_gte=10` or `price__gte=10`. Turns `Operators` on.
    Suffixes,
    /// `color=["red","blue"]`, or a whole payload as `filter={"color":"red"}`
    Json,
}

/// How undeclared query keys are handled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Unknown {
    /// Links leave out undeclared keys.
    #[default]
    Ignore,
    /// Links keep undeclared keys. The canonical URL does not.
    Keep,
    /// An undeclared key is an `unknown_field` error.
    Reject,
}

/// How invalid values in the query are handled. Invalid values in the path or in an expression are
/// always rejected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Invalid {
    /// The request is refused with 400.
    #[default]
    Reject,
    /// The value is dropped with a warning, and the default applies if none is left.
    Ignore,
}

/// A leading path segment with no prefix, as `shoes` in `/search/shoes/color-red`.
///
/// A field's name converts into one with the defaults.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Positional {
    pub(crate) field: String,
    pub(crate) placeholder: Option<String>,
    pub(crate) separator: Option<String>,
    pub(crate) prefix: Option<String>,
    #[serde(default)]
    pub(crate) always: bool,
}

impl Positional {
    /// Creates a positional segment for this field.
    pub fn new(field: impl Into<String>) -> Self {
        Self {
            field: field.into(),
            placeholder: None,
            separator: None,
            prefix: None,
            always: false,
        }
    }

    /// Sets the segment that stands for no value when a later position has a value. The default is
    /// `_`.
    pub fn placeholder(self, placeholder: impl Into<String>) -> Self {
        Self {
            placeholder: Some(placeholder.into()),
            ..self
        }
    }

    /// Sets the separator between values. The default is `--`.
    pub fn separator(self, separator: impl Into<String>) -> Self {
        Self {
            separator: Some(separator.into()),
            ..self
        }
    }

    /// Sets a prefix that is written before each value with a dash, as in `by-norda`.
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self {
            prefix: Some(prefix.into()),
            ..self
        }
    }

    /// Writes the placeholder even when no later position has a value.
    pub fn always(self) -> Self {
        Self {
            always: true,
            ..self
        }
    }
}

impl From<&str> for Positional {
    fn from(field: &str) -> Self {
        Self::new(field)
    }
}

impl From<String> for Positional {
    fn from(field: String) -> Self {
        Self::new(field)
    }
}

/// Bounds on the work that one request can ask for. They hold for written URLs too.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Limits {
    pub(crate) url_bytes: usize,
    pub(crate) values: usize,
    pub(crate) depth: usize,
    pub(crate) terms: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            url_bytes: 16_384,
            values: 1_000,
            depth: 32,
            terms: 256,
        }
    }
}

impl Limits {
    /// Sets the maximum length of the path and query, in bytes. The default is 16,384.
    pub fn url_bytes(self, url_bytes: usize) -> Self {
        Self { url_bytes, ..self }
    }

    /// Sets the maximum number of values, including values in expressions. The default is 1,000.
    pub fn values(self, values: usize) -> Self {
        Self { values, ..self }
    }

    /// Sets the maximum nesting depth of parentheses and negations. The default is 32, and the
    /// highest allowed is 128.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// Sets the maximum number of comparisons and calls. The default is 256.
    pub fn terms(self, terms: usize) -> Self {
        Self { terms, ..self }
    }
}

/// The rules for which URLs search engines should index.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Indexing};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::text("color").many())
///     .field(Field::text("q"))
///     .index(Indexing::new(["color"]))
///     .build()?;
///
/// assert!(cfg.parse("/?color=red")?.is_indexable());
/// assert!(!cfg.parse("/?color=red&color=blue")?.is_indexable());
/// assert!(!cfg.parse("/?q=boot")?.is_indexable());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Indexing {
    pub(crate) fields: Vec<String>,
    pub(crate) max_values: Option<usize>,
    pub(crate) max_per_field: Option<usize>,
}

impl Indexing {
    /// Creates rules under which an indexable URL may use only these fields.
    pub fn new(fields: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            fields: strings(fields),
            max_values: None,
            max_per_field: None,
        }
    }

    /// How many values an indexable URL may have in all. The default is 2.
    pub fn max_values(self, count: usize) -> Self {
        Self {
            max_values: Some(count),
            ..self
        }
    }

    /// How many values of one field an indexable URL may have. The default is 1.
    pub fn max_per_field(self, count: usize) -> Self {
        Self {
            max_per_field: Some(count),
            ..self
        }
    }
}
