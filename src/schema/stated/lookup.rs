use serde::Deserialize;

use super::{short, strings};

/// A table that a field's choices come from. A `Table` of the `sql` feature loads it, and until then the field takes
/// any value of its type.
///
/// ```
/// use axum_filters::{Field, Lookup};
///
/// let author = Field::integer("author").lookup(Lookup::new("author", "author_id", ["first_name", "last_name"]));
/// let genre = Field::integer("genre").lookup(Lookup::new("genre", "id", ["name"]).slug("slug").parent("parent_id"));
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Lookup {
    pub(crate) table: String,
    pub(crate) value: String,
    #[serde(deserialize_with = "short::one_or_more")]
    pub(crate) label: Vec<String>,
    pub(crate) slug: Option<String>,
    pub(crate) parent: Option<String>,
    pub(crate) order: Option<String>,
    /// Whether the field's `choices` came from it.
    #[serde(skip)]
    pub(crate) is_loaded: bool,
}

impl Lookup {
    /// By the column of the app's values, and those of the label, which are joined by a space.
    pub fn new(
        table: impl Into<String>,
        value: impl Into<String>,
        label: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            table: table.into(),
            value: value.into(),
            label: strings(label),
            slug: None,
            parent: None,
            order: None,
            is_loaded: false,
        }
    }

    /// The column of the slugs. Without it they are made of the labels.
    pub fn slug(self, column: impl Into<String>) -> Self {
        Self {
            slug: Some(column.into()),
            ..self
        }
    }

    /// The column of each row's parent, which makes the field a tree.
    pub fn parent(self, column: impl Into<String>) -> Self {
        Self {
            parent: Some(column.into()),
            ..self
        }
    }

    /// The column that orders the choices, with a minus before it for descending. The default is by label.
    pub fn order(self, column: impl Into<String>) -> Self {
        Self {
            order: Some(column.into()),
            ..self
        }
    }
}
