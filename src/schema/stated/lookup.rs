use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{StatedValue, short, strings};

/// Where a field's choices come from: a table, or the field's own values. A [`Collection`](crate::Collection)
/// loads them. Until then the field takes any value of its type.
///
/// ```
/// use axum_filters::{Field, Lookup};
///
/// let author = Lookup::new("author", "author_id", ["first_name", "last_name"]).permanent();
/// let genre = Lookup::new("genre", "id", ["name"]).slug("slug").parent("parent_id");
/// let tag = Lookup::new("tag", "id", ["name"]).where_eq("tenant_id", "$tenant");
/// let category = Field::text("category").lookup(Lookup::own_values().separator(" > "));
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Lookup {
    table: Option<String>,
    value: Option<String>,
    #[serde(deserialize_with = "short::one_or_more")]
    label: Vec<String>,
    slug: Option<String>,
    parent: Option<String>,
    order: Option<String>,
    separator: Option<String>,
    pub(crate) permanent: bool,
    #[serde(rename = "where")]
    pub(crate) filter: Option<BTreeMap<String, StatedValue>>,
}

/// A lookup whose config keys have been checked for consistency.
#[derive(Clone, Debug)]
pub(crate) enum LookupSource {
    Table(LookupTable),
    OwnValues { separator: Option<String> },
}

#[derive(Clone, Debug)]
pub(crate) struct LookupTable {
    pub name: String,
    pub value: String,
    pub label: Vec<String>,
    pub slug: Option<String>,
    pub parent: Option<String>,
    pub order: Option<String>,
}

impl Lookup {
    /// Creates a lookup that loads the choices from a table. `value` is the column of the app's
    /// values, and the `label` columns are joined with a space.
    pub fn new(
        table: impl Into<String>,
        value: impl Into<String>,
        label: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            table: Some(table.into()),
            value: Some(value.into()),
            label: strings(label),
            ..Self::default()
        }
    }

    /// Creates a lookup from the field's own distinct values, among the rows that the visitor may
    /// see. Each value gets a slug. In a file it is `lookup = {}`.
    pub fn own_values() -> Self {
        Self::default()
    }

    /// Reads each of the field's own values as a path, as `Kitchen > Pans`, which makes the field a tree.
    pub fn separator(self, separator: impl Into<String>) -> Self {
        Self {
            separator: Some(separator.into()),
            ..self
        }
    }

    /// Sets the column that holds the slugs. By default slugs are made from the labels.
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

    /// Ends each slug in its value, as `ada-moen-1`, and reads only that part. A URL then keeps its meaning
    /// when a row is renamed or moved.
    pub fn permanent(self) -> Self {
        Self {
            permanent: true,
            ..self
        }
    }

    /// Keeps only the table's rows whose `column` has this value, or one of a list of values. `"$name"` stands
    /// for the value of a [`from_app`](crate::Field::from_app) field. In a file it is `where`.
    pub fn where_eq(mut self, column: impl Into<String>, value: impl Serialize) -> Self {
        self.filter
            .get_or_insert_default()
            .insert(column.into(), StatedValue::of(value));
        self
    }

    /// Declares that every visitor may see the whole table, even though it has a column such as the
    /// tenant's. In a file it is `where = {}`.
    pub fn shared(self) -> Self {
        Self {
            filter: Some(BTreeMap::new()),
            ..self
        }
    }

    pub(crate) fn is_tree(&self) -> bool {
        self.parent.is_some() || self.separator.is_some()
    }

    pub(crate) fn source(&self) -> Result<LookupSource, String> {
        let Some(name) = self.table.clone() else {
            return self.own_source();
        };
        if self.separator.is_some() {
            return Err(
                "`separator` is for a lookup with no `table`; use `parent` for a tree".into(),
            );
        }
        if self.label.is_empty() {
            return Err("the `label` of `lookup` is empty; name a column".into());
        }
        Ok(LookupSource::Table(LookupTable {
            name,
            value: self
                .value
                .clone()
                .ok_or("`lookup` has no `value`; name the column of the values")?,
            label: self.label.clone(),
            slug: self.slug.clone(),
            parent: self.parent.clone(),
            order: self.order.clone(),
        }))
    }

    fn own_source(&self) -> Result<LookupSource, String> {
        let keys_of_tables = [
            ("value", self.value.is_some()),
            ("label", !self.label.is_empty()),
            ("slug", self.slug.is_some()),
            ("parent", self.parent.is_some()),
            ("order", self.order.is_some()),
            ("where", self.filter.is_some()),
        ];
        if let Some((key, _)) = keys_of_tables.iter().find(|(_, is_given)| *is_given) {
            return Err(format!(
                "`lookup` has `{key}` but no `table`; name the table, or remove that key"
            ));
        }
        if self.separator.as_deref() == Some("") {
            return Err("the `separator` of `lookup` is empty; give one, as ` > `".into());
        }
        Ok(LookupSource::OwnValues {
            separator: self.separator.clone(),
        })
    }
}
