//! The statements that sample columns, and the reader of their rows.

use sea_query::{Expr, ExprTrait, Order, SelectStatement, UnionType};

use super::catalog::{Cell, Column, ColumnType, MAX_SAMPLED_CHARS, TableFacts};
use super::compose::from;
use super::{Dialect, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::plan::LookupPlan;
use crate::error::ConfigError;
use crate::value::ValueType;

/// How many values are read from each end of a table.
const SAMPLED_ROWS: u64 = 100;
/// The most rows to scan for values that are not NULL.
const SCANNED_ROWS: u64 = 100_000;

const CELL: &str = "filters_cell";

/// A row of a sample: the schema, the table and the column, and then a value's storage class and its text. The
/// first row of each sample has no value.
type Row = (
    Option<String>,
    String,
    String,
    Option<String>,
    Option<String>,
);

impl TableBuilder {
    /// Builds the statements that sample columns whose declared type does not show how values are
    /// stored.
    ///
    /// Call this after [`catalog`](Self::catalog), and pass the rows to [`samples`](Self::samples).
    /// Each statement returns one text column, `fact`. With sqlx, `load` and `Collection::sql` do
    /// this for you.
    pub fn sample_statements(&self, config: &FilterConfig) -> Vec<SelectStatement> {
        let mut sampled: Vec<(&TableFacts, &Column, ValueType)> = Vec::new();
        let attributes: Vec<_> = config
            .attributes()
            .filter(|attribute| attribute.stored().is_none())
            .collect();
        for attribute in &attributes {
            sampled.extend(
                self.last_column(attribute)
                    .map(|(table, column)| (table, column, attribute.kind)),
            );
        }
        for plan in LookupPlan::all(config) {
            sampled.extend(self.lookup_columns(&plan).unwrap_or_default());
        }
        let Some(catalog) = &self.catalog else {
            return Vec::new();
        };
        sampled.retain(|(_, column, kind)| catalog.needs_sample(self.dialect, column, *kind));
        sampled.sort_by_key(|(table, column, kind)| {
            (
                &table.schema,
                &table.name,
                &column.name,
                *kind == ValueType::Text,
            )
        });
        sampled.dedup_by_key(|(table, column, _)| (&table.schema, &table.name, &column.name));
        let is_number = |column| {
            matches!(
                catalog.column_type(self.dialect, column),
                ColumnType::Integer { .. }
            )
        };
        let statement =
            |(table, column, kind)| self.sample_statement(table, column, kind, is_number(column));
        sampled.into_iter().map(statement).collect()
    }

    /// The columns of a lookup's table that are read as a type other than text.
    fn lookup_columns(&self, plan: &LookupPlan) -> Option<Vec<(&TableFacts, &Column, ValueType)>> {
        let table = self
            .catalog
            .as_ref()?
            .find(self.dialect, &plan.table, self.facts().ok()?)
            .ok()?;
        let conditions = plan
            .conditions
            .iter()
            .map(|condition| (&condition.column, condition.value_type));
        let typed = conditions
            .chain([(&plan.value, plan.value_type())])
            .filter(|(_, kind)| *kind != ValueType::Text);
        let column = |(name, kind): (&String, _)| {
            Some((table, table.column(self.dialect, name).ok()?, kind))
        };
        typed.map(column).collect()
    }

    fn sample_statement(
        &self,
        table: &TableFacts,
        column: &Column,
        kind: ValueType,
        is_number: bool,
    ) -> SelectStatement {
        let dialect = self.dialect;
        let text = |text: &str| dialect.to_text(Expr::Constant(text.into()), None);
        let null = || dialect.to_text(Expr::cust("NULL"), None);
        let fact = |class: Expr, value: Expr| {
            let schema = table.schema.as_deref().map_or_else(null, text);
            dialect.json_list([schema, text(&table.name), text(&column.name), class, value])
        };
        let name = table.table_name(self.is_qualified());
        let own = Expr::col((name.name.clone(), column.name.clone()));
        let all = || {
            SelectStatement::new()
                .expr_as(own.clone(), CELL)
                .from(name.table_ref())
                .take()
        };

        let mut parts = vec![all().limit(SCANNED_ROWS).take()];
        if let Some(key) = table.primary_key().first() {
            parts.push(
                all()
                    .order_by(key.clone(), Order::Desc)
                    .limit(SAMPLED_ROWS)
                    .take(),
            );
        }
        if dialect == Dialect::Sqlite && kind != ValueType::Text {
            parts.push(all().and_where(own.clone().eq(text(""))).limit(1).take());
        }
        let (class, value) = match dialect {
            Dialect::Sqlite => (
                dialect.sql("typeof({0})", &[Expr::col(CELL)]),
                dialect.sql(
                    "CASE WHEN typeof({0}) <> 'blob' THEN CAST({0} AS TEXT) END",
                    &[Expr::col(CELL)],
                ),
            ),
            _ => (
                text(if is_number { "integer" } else { "text" }),
                dialect.to_text(Expr::col(CELL), None),
            ),
        };
        let start = dialect.sql(&format!("substr({{0}}, 1, {MAX_SAMPLED_CHARS})"), &[value]);
        let mut statement = SelectStatement::new()
            .expr_as(fact(null(), null()), "fact")
            .take();
        for part in parts {
            let cells = from(part, "filters_rows")
                .column(CELL)
                .and_where(Expr::col(CELL).is_not_null())
                .limit(SAMPLED_ROWS)
                .take();
            statement.union(
                UnionType::All,
                from(cells, "filters_cells")
                    .expr(fact(class.clone(), start.clone()))
                    .take(),
            );
        }
        statement
    }

    /// Reads the rows of the [`sample_statements`](Self::sample_statements). A column whose
    /// statement was not run is read as its declared type.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn samples(
        mut self,
        rows: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, ConfigError> {
        let foreign = || ConfigError::new("a row is not from the statements of the samples");
        for row in rows {
            let (schema, table, column, class, text): Row =
                serde_json::from_str(row.as_ref()).map_err(|_| foreign())?;
            let catalog = self.catalog.as_mut().ok_or_else(foreign)?;
            let column = catalog
                .column_mut(schema.as_deref(), &table, &column)
                .ok_or_else(foreign)?;
            let cell = match class.as_deref() {
                None => None,
                Some("blob") => Some(Cell::Bytes),
                Some("text") => text.map(Cell::Text),
                Some(_) => text.and_then(|text| text.parse().ok()).map(Cell::Number),
            };
            column.sample.get_or_insert_default().extend(cell);
        }
        Ok(self)
    }

    pub(super) fn warn_of_mixed_samples(&self, config: &FilterConfig) {
        for attribute in config
            .attributes()
            .filter(|attribute| attribute.stored().is_none())
        {
            if let Some((table, column)) = self.last_column(&attribute)
                && column.is_mixed(attribute.kind)
            {
                tracing::warn!(
                    field = attribute.field(),
                    table = table.name,
                    column = column.name,
                    "the column holds values of several forms; give them one form, or name one with `stored`"
                );
            }
        }
    }
}
