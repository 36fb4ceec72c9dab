//! What a backend is asked to read for a lookup, and its answer.

use crate::api::FilterConfig;
use crate::condition::Direction;
use crate::error::ConfigError;
use crate::schema::stated::LookupSource;
use crate::schema::{ColumnFilter, FieldDef, FieldId};
use crate::value::{Item, Text, Value, ValueType};

/// The table to read for one field's [`Lookup`](crate::Lookup). Slugs, trees and the order by label are made afterwards.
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
    /// The conditions that the rows must meet. A backend must not skip them, since they keep
    /// tenants apart.
    pub conditions: Vec<LookupCondition>,
}

/// One entry of a lookup's `where`: the column has one of the values. With no values, no row meets it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LookupCondition {
    /// A column of the lookup's table.
    pub column: String,
    /// The type of the values.
    pub value_type: ValueType,
    /// The allowed values, sorted.
    pub values: Vec<Value>,
}

impl LookupCondition {
    fn new(config: &FilterConfig, filter: &ColumnFilter) -> Self {
        let mut values = Vec::new();
        for operand in &filter.operands {
            values.extend(operand.value().cloned());
            if let Some((app, field)) = config.app_items().zip(operand.field()) {
                values.extend(app.of(field).iter().filter_map(Item::value).cloned());
            }
        }
        values.sort();
        values.dedup();
        Self {
            column: filter.column.clone(),
            value_type: filter.kind,
            values,
        }
    }
}

impl LookupPlan {
    /// The plan for each lookup of the config that has a table. One that needs the app's values matches no row
    /// until the config has them.
    #[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
    pub(crate) fn all(config: &FilterConfig) -> impl Iterator<Item = Self> {
        let fields = config.whole_schema().fields.iter();
        fields.filter_map(|field| Self::of(config, field.id))
    }

    /// The plans that can be loaded now, for a caller that runs their statements itself.
    #[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
    pub(crate) fn loadable(config: &FilterConfig) -> Result<Vec<Self>, ConfigError> {
        let plan = |field| {
            let name = &config.whole_schema().field(field).name;
            let problem = "a `lookup` with no `table` needs `load_lookups` or a `Collection`";
            Self::of(config, field).ok_or_else(|| ConfigError::field(name, problem))
        };
        crate::backend::lookup::loadable(config, &[])
            .into_iter()
            .map(plan)
            .collect()
    }

    /// `None` unless the field has a lookup with a table.
    pub(crate) fn of(config: &FilterConfig, field: FieldId) -> Option<Self> {
        let lookup = config.whole_schema().field(field).lookup.as_ref()?;
        let LookupSource::Table(table) = &lookup.source else {
            return None;
        };
        let order = table
            .order
            .as_deref()
            .map(|order| match order.strip_prefix('-') {
                Some(column) => (column.into(), Direction::Descending),
                None => (order.into(), Direction::Ascending),
            });
        let filters = lookup.filter.iter().flatten();
        Some(Self {
            config: config.clone(),
            field,
            table: table.name.clone(),
            value: table.value.clone(),
            label: table.label.clone(),
            slug: table.slug.clone(),
            parent: table.parent.clone(),
            order,
            conditions: filters
                .map(|filter| LookupCondition::new(config, filter))
                .collect(),
        })
    }

    /// Checks that the lookup cannot show one tenant the rows of another. It fails if the table
    /// seems to hold several tenants' rows, and the lookup has no `where`. `has_column` returns
    /// `None` if the table's columns are unknown.
    ///
    /// # Errors
    ///
    /// A message that says what to add to the config.
    pub fn check_is_restricted(
        &self,
        has_column: impl Fn(&str) -> Option<bool>,
    ) -> Result<(), String> {
        let lookup = self.definition().lookup.as_ref();
        if lookup.is_some_and(|lookup| lookup.filter.is_some()) {
            return Ok(());
        }
        let mut columns = self.config.whole_schema().app_columns();
        columns.retain(|(_, column)| has_column(column) != Some(false));
        let Some((field, column)) = columns.first() else {
            return Ok(());
        };
        let has = if has_column(column).is_some() {
            "has"
        } else {
            "may have"
        };
        Err(format!(
            "the table `{}` {has} the column `{column}`, so it would show each visitor the rows of all; \
             add `where = {{ {column} = \"${}\" }}`, or `where = {{}}` if it is shared on purpose",
            self.table, field.name
        ))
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
        self.config.whole_schema().field(self.field)
    }

    pub(crate) fn mistake(&self, problem: impl std::fmt::Display) -> ConfigError {
        ConfigError::field(self.field(), format!("`lookup`: {problem}"))
    }

    pub(super) fn unsupported(&self) -> ConfigError {
        self.mistake(format!(
            "this backend cannot read the table `{}`; give the field `choices`, or `lookup = {{}}`",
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
    /// Creates a row from its value and the text of each label column.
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

    /// Sets the slug from the text of the slug column. If the text is empty, the slug is made from
    /// the label.
    pub fn slug(self, slug: &str) -> Self {
        Self {
            slug: slug.into(),
            ..self
        }
    }

    /// Sets the parent's value, or `None` for a root.
    pub fn parent(self, parent: Option<Value>) -> Self {
        Self { parent, ..self }
    }
}
