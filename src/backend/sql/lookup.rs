//! The statements that read lookups' tables.

use std::fmt;

use sea_query::{Expr, NullOrdering, Order, SelectStatement};

use super::conversion::Conversion;
use super::encoding::{Charset, Encoding, Stored};
use super::name::TableName;
use super::order::sql_order;
use super::{Dialect, Table, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::lookup::with_choices;
use crate::backend::plan::{LookupCondition, LookupPlan, LookupRow};
use crate::condition::Test;
use crate::error::ConfigError;
use crate::schema::FieldId;

/// The statements that load a config's lookups, and a reader for their rows. Created by
/// [`Table::lookups`].
pub struct LookupQuery {
    config: FilterConfig,
    lookups: Vec<LookupStatement>,
    statements: Vec<SelectStatement>,
}

/// Each of its rows is a JSON list: the lookup's number, the value, the parent, the slug and the label's parts.
pub(super) struct LookupStatement {
    field: FieldId,
    /// Reads the values and the parents.
    value: Stored,
    pub select: SelectStatement,
}

type Cells = Vec<Option<String>>;

impl Table {
    /// Builds the statements that load the lookups of `config`, for another driver to run. With
    /// sqlx, use `load_lookups`.
    ///
    /// # Errors
    ///
    /// Fails if the catalog lacks a lookup's table or column, the values do not suit the field, or
    /// a lookup has no table.
    pub fn lookups(&self, config: &FilterConfig) -> Result<LookupQuery, ConfigError> {
        let mut lookups = Vec::new();
        for (number, plan) in LookupPlan::loadable(config)?.iter().enumerate() {
            lookups.push(LookupStatement::new(&self.0.mapping, plan, number)?);
        }
        Ok(LookupQuery {
            config: config.clone(),
            statements: lookups.iter().map(|lookup| lookup.select.clone()).collect(),
            lookups,
        })
    }
}

impl TableBuilder {
    /// The lookup's table and the encoding of its values, checked against the catalog if there is one.
    fn locate_lookup(
        &self,
        plan: &LookupPlan,
    ) -> Result<(TableName, (Encoding, Option<Conversion>)), String> {
        let dialect = self.dialect;
        let is_binary = self.binary_uuids.contains(plan.field()) && dialect != Dialect::Postgres;
        let Some(catalog) = &self.catalog else {
            plan.check_is_restricted(|_| None)?;
            let name = TableName {
                schema: self.name.schema.clone(),
                name: plan.table.clone(),
            };
            let encoding = if is_binary {
                Encoding::Bytes
            } else {
                Encoding::Native
            };
            return Ok((name, (encoding, None)));
        };
        let table = catalog.find(dialect, &plan.table, self.facts()?)?;
        plan.check_is_restricted(|name| Some(table.column(dialect, name).is_ok()))?;
        let order = plan.order.iter().map(|(column, _)| column);
        for name in plan.label.iter().chain(&plan.slug).chain(order) {
            table.column(dialect, name)?;
        }
        let zone = self.stored_zone()?;
        let encoding_of = |name: &str| {
            let column = table.column(dialect, name)?;
            if is_binary {
                return Ok((Encoding::Bytes, None));
            }
            catalog.sampled_encoding(dialect, column, plan.value_type(), &zone)
        };
        if let Some(parent) = &plan.parent {
            // The parents have the form of the values, so only their declared type is checked.
            let is_like_values = table.column(dialect, parent)?.declared
                == table.column(dialect, &plan.value)?.declared;
            if !is_like_values {
                encoding_of(parent)?;
            }
        }
        let name = table.table_name(self.is_qualified() || plan.table != table.name);
        Ok((name, encoding_of(&plan.value)?))
    }

    /// One entry of a lookup's `where`, as SQL.
    fn lookup_condition(
        &self,
        plan: &LookupPlan,
        column: Expr,
        condition: &LookupCondition,
    ) -> Result<Expr, String> {
        let mut stored = Stored {
            kind: condition.value_type,
            zone: plan.config().schema().time.zone.clone(),
            ..Stored::integer(self.dialect, column)
        };
        if let Some(catalog) = &self.catalog {
            let table = catalog.find(self.dialect, &plan.table, self.facts()?)?;
            let facts = table.column(self.dialect, &condition.column)?;
            let sampled =
                catalog.sampled_encoding(self.dialect, facts, stored.kind, &self.stored_zone()?);
            let (encoding, conversion) =
                sampled.map_err(|problem| format!("`where`: {problem}"))?;
            stored.encoding = encoding;
            stored.stored = self.dialect.converted(stored.stored, conversion);
            stored.charset = catalog.charset(Some(facts));
        }
        if condition.values.is_empty() {
            return Ok(Expr::Constant(false.into()));
        }
        let test = Test::In(condition.values.clone());
        stored
            .without_domain()
            .passes(&test)
            .map_err(|error| error.to_string())
    }
}

impl LookupStatement {
    pub(super) fn new(
        mapping: &TableBuilder,
        plan: &LookupPlan,
        number: usize,
    ) -> Result<Self, ConfigError> {
        let dialect = mapping.dialect;
        let (table, (encoding, conversion)) = mapping
            .locate_lookup(plan)
            .map_err(|problem| plan.mistake(problem))?;

        // Qualified by the table, since SQLite reads an unknown quoted name as a string.
        let column = |column: &str| Expr::col((table.name.clone(), column.to_owned()));
        let stored = |name: &str| Stored {
            dialect,
            stored: dialect.converted(column(name), conversion),
            kind: plan.value_type(),
            encoding: encoding.clone(),
            charset: Charset::Unicode,
            zone: plan.config().schema().time.zone.clone(),
        };
        let typed = |name: &String| stored(name).to_text(stored(name).comparable());
        let text = |name: &String| dialect.to_text(column(name), None);
        let null = || Expr::cust("NULL");
        let mut cells = vec![
            Expr::Constant(number.to_string().into()),
            typed(&plan.value),
            plan.parent.as_ref().map_or_else(null, typed),
            plan.slug.as_ref().map_or_else(null, text),
        ];
        cells.extend(plan.label.iter().map(text));

        let mut select = SelectStatement::new();
        select
            .expr_as(dialect.json_list(cells), "fact")
            .from(table.table_ref());
        for condition in &plan.conditions {
            let sql = mapping.lookup_condition(plan, column(&condition.column), condition);
            select.and_where(sql.map_err(|problem| plan.mistake(problem))?);
        }
        if let Some((name, direction)) = &plan.order {
            select
                .order_by_expr_with_nulls(column(name), sql_order(*direction), NullOrdering::Last)
                .order_by_expr(column(&plan.value), Order::Asc);
        }
        Ok(Self {
            field: plan.field,
            value: stored(&plan.value),
            select,
        })
    }

    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn read_all(
        &self,
        rows: impl Iterator<Item = String>,
    ) -> Result<Vec<LookupRow>, ConfigError> {
        let mut read = Vec::new();
        for row in rows {
            read.extend(self.read(&cells(&row)?));
        }
        Ok(read)
    }

    /// `None` for a row with no value.
    fn read(&self, cells: &Cells) -> Option<LookupRow> {
        let [_, value, parent, slug, label @ ..] = cells.as_slice() else {
            return None;
        };
        let typed = |text: &Option<String>| self.value.read(text.as_deref()?);
        let row = LookupRow::new(typed(value)?, label.iter().flatten().map(String::as_str));
        Some(
            row.slug(slug.as_deref().unwrap_or_default())
                .parent(typed(parent)),
        )
    }
}

fn cells(row: &str) -> Result<Cells, ConfigError> {
    let cells = serde_json::from_str::<Cells>(row).ok();
    cells
        .filter(|cells| cells.len() >= 4)
        .ok_or_else(foreign_row)
}

fn foreign_row() -> ConfigError {
    ConfigError::new("a row is not from the statements of these lookups")
}

impl LookupQuery {
    /// Returns the statements to run. Each returns one text column, `fact`.
    pub fn statements(&self) -> &[SelectStatement] {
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
        rows: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<FilterConfig, ConfigError> {
        let mut loaded: Vec<_> = self
            .lookups
            .iter()
            .map(|lookup| (lookup.field, Vec::new()))
            .collect();
        for row in rows {
            let cells = cells(row.as_ref())?;
            let number = cells[0]
                .as_deref()
                .and_then(|text| text.parse::<usize>().ok());
            let number = number
                .filter(|number| *number < loaded.len())
                .ok_or_else(foreign_row)?;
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
