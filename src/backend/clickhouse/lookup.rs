//! Choices from tables.

use std::fmt;

use super::location::Location;
use super::scalar::Scalar;
use super::syntax::{name, table_name};
use super::{Table, statement};
use crate::api::FilterConfig;
use crate::backend::database::lookup::{Entry, with_choices};
use crate::error::ConfigError;
use crate::schema::stated::Lookup;
use crate::schema::{FieldDef, FieldId};
use crate::value::Zone;

/// The statements that load a config's lookups, with the reader of their rows. Made by [`Table::lookups`].
pub struct LookupQuery {
    config: FilterConfig,
    /// Each field, with the column of its values and that of their parents.
    fields: Vec<(FieldId, Location, Option<Location>)>,
    statements: Vec<String>,
}

impl Table {
    /// What another client runs to load the lookups of `config`. With the official one, `load_lookups` does it.
    ///
    /// # Errors
    ///
    /// If the catalog has no such table or column, or the values do not suit the field.
    pub fn lookups(&self, config: &FilterConfig) -> Result<LookupQuery, ConfigError> {
        let mut query = LookupQuery {
            config: config.clone(),
            fields: Vec::new(),
            statements: Vec::new(),
        };
        for (field, stated) in config.schema().fields.iter().zip(config.stated_fields()) {
            let Some(lookup) = &stated.lookup else {
                continue;
            };
            query.add(self, field, lookup).map_err(|problem| {
                ConfigError::field(&field.name, format!("`lookup`: {problem}"))
            })?;
        }
        Ok(query)
    }
}

fn scalar<'a>(location: &'a Location, field: &FieldDef, zone: &'a Zone) -> Option<Scalar<'a>> {
    location
        .scalar(field.kind, zone)
        .map(|scalar| scalar.canonical())
}

impl LookupQuery {
    fn add(&mut self, table: &Table, field: &FieldDef, lookup: &Lookup) -> Result<(), String> {
        let (catalog, zone) = (&table.0.catalog, &self.config.schema().time.zone);
        // A name with no database is looked for beside the main table first.
        let beside = table
            .0
            .mapping
            .name
            .split_once('.')
            .map(|(database, _)| format!("{database}.{}", lookup.table));
        let source = beside
            .filter(|name| catalog.columns(name).is_ok())
            .unwrap_or_else(|| lookup.table.clone());
        let locate = |column: &String| Location::of_column(catalog, &source, column);
        let typed = |location: &Location| match scalar(location, field, zone) {
            Some(scalar) => Ok(scalar.cell()),
            None => Err(format!(
                "{} of `{source}` must be {}",
                location.sql,
                Scalar::suitable(field.kind)
            )),
        };
        let text = |column| {
            locate(column).map(|location| format!("ifNull(toString({}), '')", location.sql))
        };
        let (value, parent) = (
            locate(&lookup.value)?,
            lookup.parent.as_ref().map(locate).transpose()?,
        );
        let none = || Ok("''".to_owned());
        let cells = [
            Ok(format!("'{}'", self.fields.len())),
            typed(&value),
            parent.as_ref().map_or_else(none, typed),
            lookup.slug.as_ref().map_or_else(none, text),
        ];
        let cells = cells
            .into_iter()
            .chain(lookup.label.iter().map(text))
            .collect::<Result<Vec<_>, _>>()?;
        let mut select = format!(
            "SELECT [{}] AS filters_fact FROM {}",
            cells.join(", "),
            table_name(&source)
        );
        if let Some(order) = &lookup.order {
            let (column, direction) = order
                .strip_prefix('-')
                .map_or((&**order, "ASC"), |column| (column, "DESC"));
            catalog.column(&source, column)?;
            select += &format!(
                " ORDER BY {} {direction} NULLS LAST, {}",
                name(column),
                value.sql
            );
        }
        self.statements
            .push(statement::with_settings(&select, None));
        self.fields.push((field.id, value, parent));
        Ok(())
    }

    /// What to run. Each gives one column, `filters_fact`, an `Array(String)`.
    pub fn statements(&self) -> &[String] {
        &self.statements
    }

    /// The config with the choices that the rows of all [`statements`](Self::statements) give. No data fails it: a row
    /// whose value the field would refuse is left out, and one whose parent is missing or in a loop is a root.
    ///
    /// # Errors
    ///
    /// If a row is from another statement.
    pub fn read(
        &self,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Result<FilterConfig, ConfigError> {
        let (schema, mut entries) = (
            self.config.schema(),
            Vec::from_iter(self.fields.iter().map(|(id, ..)| (*id, Vec::new()))),
        );
        for row in rows {
            let foreign = || ConfigError::new("a row is not from the statements of these lookups");
            let [number, value, parent, slug, label @ ..] = row.as_slice() else {
                return Err(foreign());
            };
            let number = number
                .parse::<usize>()
                .ok()
                .filter(|number| *number < entries.len())
                .ok_or_else(foreign)?;
            let (id, values, parents) = &self.fields[number];
            let read = |location, cell: &str| {
                scalar(location, schema.field(*id), &schema.time.zone)?
                    .read(cell.strip_prefix('=')?)
            };
            let parent = parents.as_ref().and_then(|parents| read(parents, parent));
            entries[number]
                .1
                .extend(read(values, value).map(|value| Entry::new(value, parent, slug, label)));
        }
        with_choices(&self.config, entries)
    }
}

impl fmt::Debug for LookupQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LookupQuery")
            .field("statements", &self.statements)
            .finish_non_exhaustive()
    }
}
