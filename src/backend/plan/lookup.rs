//! What a backend is asked to read for a lookup, and its answer.

use crate::api::FilterConfig;
use crate::condition::Direction;
use crate::error::ConfigError;
use crate::schema::stated::Lookup;
use crate::schema::{FieldDef, FieldId};
use crate::value::{Text, Value, ValueType};

/// The table to read for one field's [`Lookup`]. Slugs, trees and the order by label are made afterwards.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LookupPlan {
    pub(crate) config: FilterConfig,
    pub(crate) field: FieldId,
    /// The table, as the config names it.
    pub table: String,
    /// The column of the values.
    pub value: String,
    /// The columns that make the label.
    pub label: Vec<String>,
    /// The column of the slugs.
    pub slug: Option<String>,
    /// The column of the parent's value.
    pub parent: Option<String>,
    /// The column to sort by, with missing values last and ties by value. With `None`, any order will do.
    pub order: Option<(String, Direction)>,
}

impl LookupPlan {
    /// The plans for all lookups of a config.
    pub(crate) fn all(config: &FilterConfig) -> Vec<Self> {
        let fields = config.schema().fields.iter().zip(config.stated_fields());
        fields
            .filter_map(|(field, stated)| {
                Some(Self::new(config, field.id, stated.lookup.as_ref()?))
            })
            .collect()
    }

    fn new(config: &FilterConfig, field: FieldId, lookup: &Lookup) -> Self {
        let order = lookup
            .order
            .as_deref()
            .map(|order| match order.strip_prefix('-') {
                Some(column) => (column.into(), Direction::Descending),
                None => (order.into(), Direction::Ascending),
            });
        Self {
            config: config.clone(),
            field,
            table: lookup.table.clone(),
            value: lookup.value.clone(),
            label: lookup.label.clone(),
            slug: lookup.slug.clone(),
            parent: lookup.parent.clone(),
            order,
        }
    }

    /// The config that has the field. Its [`stored_value`](FilterConfig::stored_value) reads raw data.
    pub fn config(&self) -> &FilterConfig {
        &self.config
    }

    /// The field's name in the app.
    pub fn field(&self) -> &str {
        &self.definition().name
    }

    /// The type of the values and of the parents.
    pub fn value_type(&self) -> ValueType {
        self.definition().kind
    }

    pub(crate) fn definition(&self) -> &FieldDef {
        self.config.schema().field(self.field)
    }

    pub(crate) fn mistake(&self, problem: impl std::fmt::Display) -> ConfigError {
        ConfigError::field(self.field(), format!("`lookup`: {problem}"))
    }

    pub(super) fn unsupported(&self) -> ConfigError {
        self.mistake(format!(
            "this backend cannot read the table `{}`; give the field `choices`",
            self.table
        ))
    }
}

/// A row of a lookup's table.
#[derive(Clone, Debug)]
#[must_use]
pub struct LookupRow {
    // Short `Text` is inline, so sorted rows are still read in the order of memory.
    pub(crate) value: Value,
    pub(crate) label: Text,
    pub(crate) slug: Text,
    pub(crate) parent: Option<Value>,
}

impl LookupRow {
    /// A row with its value, and the text of each of the label's columns.
    pub fn new<'a>(value: Value, label: impl IntoIterator<Item = &'a str>) -> Self {
        let parts = label.into_iter().map(str::trim);
        let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
        Self {
            value,
            label: parts.join(" ").into(),
            slug: Text::default(),
            parent: None,
        }
    }

    /// The text of the slug's column. If it is empty, the slug is made of the label.
    pub fn slug(self, slug: &str) -> Self {
        Self {
            slug: slug.into(),
            ..self
        }
    }

    /// The parent's value, or `None` for a root.
    pub fn parent(self, parent: Option<Value>) -> Self {
        Self { parent, ..self }
    }
}
