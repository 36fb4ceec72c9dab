//! The statements that read lookups' tables.

use std::fmt;

use super::location::Location;
use super::scalar::Scalar;
use super::syntax::{FALSE, all, name, table_name};
use super::{Table, statement};
use crate::api::FilterConfig;
use crate::backend::lookup::with_choices;
use crate::backend::plan::{LookupCondition, LookupPlan, LookupRow};
use crate::condition::{Direction, Test};
use crate::error::ConfigError;

/// The statements that load a config's lookups, and a reader for their rows. Created by
/// [`Table::lookups`].
pub struct LookupQuery {
    config: FilterConfig,
    lookups: Vec<LookupStatement>,
    statements: Vec<String>,
}

/// Each of its rows is an array: the lookup's number, the value, the parent, the slug and the label's parts.
pub(super) struct LookupStatement {
    plan: LookupPlan,
    value: Location,
    parent: Option<Location>,
    /// The statement, without its `SETTINGS` clause.
    pub select: String,
}

impl Table {
    /// Builds the statements that load the lookups of `config`, for another client to run. With the
    /// official client, use `load_lookups`.
    ///
    /// # Errors
    ///
    /// Fails if the catalog lacks a lookup's table or column, the values do not suit the field, or
    /// a lookup has no table.
    pub fn lookups(&self, config: &FilterConfig) -> Result<LookupQuery, ConfigError> {
        let mut lookups = Vec::new();
        for (number, plan) in LookupPlan::loadable(config)?.iter().enumerate() {
            lookups.push(LookupStatement::new(self, plan, number)?);
        }
        let statements = lookups
            .iter()
            .map(|lookup| statement::with_settings(&self.0.catalog, &lookup.select, None));
        Ok(LookupQuery {
            config: config.clone(),
            statements: statements.collect(),
            lookups,
        })
    }

    /// An unqualified name is looked up in the main table's database first.
    fn lookup_table(&self, name: &str) -> String {
        let database = self
            .0
            .mapping
            .name
            .split_once('.')
            .map(|(database, _)| database);
        let beside = database.map(|database| format!("{database}.{name}"));
        beside
            .filter(|beside| self.0.catalog.columns(beside).is_ok())
            .unwrap_or_else(|| name.into())
    }
}

fn scalar<'a>(location: &'a Location, plan: &'a LookupPlan) -> Option<Scalar<'a>> {
    let zone = &plan.config().schema().time.zone;
    Some(location.scalar(plan.value_type(), zone)?.canonical())
}

fn condition_sql(
    location: &Location,
    condition: &LookupCondition,
    plan: &LookupPlan,
) -> Result<String, String> {
    let zone = &plan.config().schema().time.zone;
    let Some(scalar) = location.scalar(condition.value_type, zone) else {
        return Err(format!(
            "`where`: {} must be {}",
            location.sql,
            Scalar::suitable(condition.value_type)
        ));
    };
    Ok(if condition.values.is_empty() {
        FALSE.into()
    } else {
        scalar.passes(&Test::In(condition.values.clone()))
    })
}

impl LookupStatement {
    pub(super) fn new(
        table: &Table,
        plan: &LookupPlan,
        number: usize,
    ) -> Result<Self, ConfigError> {
        Self::write(table, plan, number).map_err(|problem| plan.mistake(problem))
    }

    fn write(table: &Table, plan: &LookupPlan, number: usize) -> Result<Self, String> {
        let catalog = &table.0.catalog;
        let source = table.lookup_table(&plan.table);
        let locate = |column: &String| Location::of_column(catalog, &source, column);
        let typed = |location: &Location| {
            let suitable = Scalar::suitable(plan.value_type());
            let cell = scalar(location, plan).map(|scalar| scalar.cell());
            cell.ok_or_else(|| format!("{} of `{source}` must be {suitable}", location.sql))
        };
        let text = |column| {
            locate(column).map(|location| format!("ifNull(toString({}), '')", location.sql))
        };
        let empty = || Ok("''".to_owned());

        let value = locate(&plan.value)?;
        plan.check_is_restricted(|column| Some(catalog.column(&source, column).is_ok()))?;
        let parent = plan.parent.as_ref().map(locate).transpose()?;
        let mut cells = vec![
            format!("'{number}'"),
            typed(&value)?,
            parent.as_ref().map_or_else(empty, typed)?,
            plan.slug.as_ref().map_or_else(empty, text)?,
        ];
        for column in &plan.label {
            cells.push(text(column)?);
        }
        let mut select = format!(
            "SELECT [{}] AS filters_fact FROM {}",
            cells.join(", "),
            table_name(&source)
        );
        let mut conditions = Vec::new();
        for condition in &plan.conditions {
            conditions.push(condition_sql(&locate(&condition.column)?, condition, plan)?);
        }
        if catalog.has_versions(&source) {
            select += " FINAL";
        }
        if !conditions.is_empty() {
            select += &format!(" WHERE {}", all(conditions));
        }
        if let Some((column, direction)) = &plan.order {
            catalog.column(&source, column)?;
            let direction = match direction {
                Direction::Ascending => "ASC",
                Direction::Descending => "DESC",
            };
            select += &format!(
                " ORDER BY {} {direction} NULLS LAST, {}",
                name(column),
                value.sql
            );
        }
        Ok(Self {
            plan: plan.clone(),
            value,
            parent,
            select,
        })
    }

    /// `None` for a row with no value.
    pub(super) fn read(&self, cells: &[String]) -> Option<LookupRow> {
        let [_, value, parent, slug, label @ ..] = cells else {
            return None;
        };
        let typed =
            |location, cell: &str| scalar(location, &self.plan)?.read(cell.strip_prefix('=')?);
        let parent = self
            .parent
            .as_ref()
            .and_then(|location| typed(location, parent));
        let row = LookupRow::new(typed(&self.value, value)?, label.iter().map(String::as_str));
        Some(row.slug(slug).parent(parent))
    }
}

impl LookupQuery {
    /// Returns the statements to run. Each returns one column, `filters_fact`, an `Array(String)`.
    pub fn statements(&self) -> &[String] {
        &self.statements
    }

    /// Returns the config with lookup choices read from the rows of all
    /// [`statements`](Self::statements).
    ///
    /// Bad data is never an error. A row is skipped if the field would reject its value. A row
    /// becomes a root if its parent is missing or part of a cycle.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn read(
        &self,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Result<FilterConfig, ConfigError> {
        let mut loaded: Vec<_> = self
            .lookups
            .iter()
            .map(|lookup| (lookup.plan.field, Vec::new()))
            .collect();
        for cells in rows {
            let number = match cells.as_slice() {
                [number, _, _, _, ..] => number.parse::<usize>().ok(),
                _ => None,
            };
            let Some(number) = number.filter(|number| *number < loaded.len()) else {
                return Err(ConfigError::new(
                    "a row is not from the statements of these lookups",
                ));
            };
            loaded[number].1.extend(self.lookups[number].read(&cells));
        }
        with_choices(&self.config, loaded)
    }
}

impl fmt::Debug for LookupQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LookupQuery")
            .field("statements", &self.statements)
            .finish_non_exhaustive()
    }
}
