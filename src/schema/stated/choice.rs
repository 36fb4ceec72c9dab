use serde::{Deserialize, Serialize};

use super::{StatedValue, strings};

/// An allowed value of a [`Field`](crate::Field). URLs carry the slug, and the app sees the value.
///
/// A string or an integer converts into a choice that is its own slug.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Choice {
    pub(crate) value: StatedValue,
    pub(crate) slug: Option<String>,
    #[serde(default)]
    pub(crate) also: Vec<String>,
    pub(crate) label: Option<String>,
    pub(crate) means: Option<String>,
    pub(crate) parent: Option<StatedValue>,
}

impl Choice {
    /// Creates a choice from the app's value: any scalar, or a unit variant of an enum.
    pub fn new(value: impl Serialize) -> Self {
        Self {
            value: StatedValue::of(value),
            slug: None,
            also: Vec::new(),
            label: None,
            means: None,
            parent: None,
        }
    }

    /// Sets the slug that URLs carry. URLs that carry the value are still accepted.
    pub fn slug(self, slug: impl Into<String>) -> Self {
        Self {
            slug: Some(slug.into()),
            ..self
        }
    }

    /// Adds older slugs, which are read but never written.
    pub fn also(mut self, slugs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.also.extend(strings(slugs));
        self
    }

    /// Gives the choice its own condition, such as `rating ge 4.5`: an expression over the app's
    /// field names.
    pub fn means(self, expression: impl Into<String>) -> Self {
        Self {
            means: Some(expression.into()),
            ..self
        }
    }

    /// Sets the value of the parent choice, which makes the field a tree. A node matches the rows
    /// that have its value or the value of any descendant.
    pub fn parent(self, value: impl Serialize) -> Self {
        Self {
            parent: Some(StatedValue::of(value)),
            ..self
        }
    }

    /// Sets the label shown to visitors. The default is the value.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: Some(label.into()),
            ..self
        }
    }
}

impl From<&str> for Choice {
    fn from(value: &str) -> Self {
        Self::new(value)
    }
}

impl From<String> for Choice {
    fn from(value: String) -> Self {
        Self::new(value)
    }
}

impl From<i64> for Choice {
    fn from(value: i64) -> Self {
        Self::new(value)
    }
}
