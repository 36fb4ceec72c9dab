//! A row as one column of JSON, which serde can read whatever the database.

use sea_query::{Expr, Func};
use serde_json::{Map, Value as Json};

use super::SqlxDatabase;
use crate::backend::database::floats::Precision;
use crate::backend::plan::RowPlan;
use crate::backend::sql::Dialect;
use crate::backend::sql::builder::Selected;
use crate::backend::sql::catalog::ColumnType;
use crate::backend::sql::query::JSON_ROW;
use crate::backend::sql::table::Mapped;
use crate::error::{Code, FilterError};

/// A function of PostgreSQL takes at most 100 arguments.
const MAX_MEMBERS: usize = 40;

/// The expression for a list of objects, which together have the row's members.
pub(super) fn select(table: &Mapped, plan: &RowPlan) -> Result<Expr, FilterError> {
    let dialect = table.mapping.dialect;
    let members = members(table, plan)
        .map_err(|problem| FilterError::app("", Code::UnknownField, problem))?;
    let function = match dialect {
        Dialect::Postgres => "json_build_object",
        _ => "json_object",
    };
    let objects = members.chunks(MAX_MEMBERS).map(|members| {
        let arguments = members
            .iter()
            .flat_map(|(name, value)| [Expr::Constant((*name).into()), value.clone()]);
        Func::cust(function).args(arguments).into()
    });
    Ok(dialect.json_list(objects))
}

pub(super) fn read<DB: SqlxDatabase>(row: DB::Row) -> sqlx::Result<Json> {
    let text = DB::bytes(&row, JSON_ROW).unwrap_or_default();
    let objects: Vec<Map<String, Json>> =
        serde_json::from_slice(text).map_err(|error| sqlx::Error::Decode(error.into()))?;
    Ok(objects.into_iter().flatten().collect())
}

fn members<'a>(table: &'a Mapped, plan: &'a RowPlan) -> Result<Vec<(&'a str, Expr)>, String> {
    let whole = |name: &'a str| (name, column(table, name));
    if plan.columns.is_empty() {
        let is_data = |name: &&str| {
            !matches!(
                table.column_type(name),
                Some(ColumnType::Bytes | ColumnType::Tsvector)
            )
        };
        return Ok(table
            .column_names()
            .into_iter()
            .filter(is_data)
            .map(whole)
            .collect());
    }
    let mut members: Vec<_> = table.key.iter().map(|name| whole(name)).collect();
    for name in plan.columns.iter().filter(|name| !table.key.contains(name)) {
        let value = match table.mapping.selected(plan.filters().schema(), name)? {
            Selected::Column(own) => column(table, own),
            Selected::Expression(expression) => expression.clone(),
        };
        members.push((name, value));
    }
    Ok(members)
}

/// The column in a form that the database's JSON can hold. Bytes become hexadecimal digits.
fn column(table: &Mapped, name: &str) -> Expr {
    let dialect = table.mapping.dialect;
    let template = match (table.column_type(name), dialect) {
        (Some(ColumnType::Json), Dialect::Sqlite) => "json({0})",
        (Some(ColumnType::Boolean), Dialect::Sqlite) => {
            "json(CASE WHEN {0} THEN 'true' WHEN NOT {0} THEN 'false' END)"
        }
        (_, Dialect::Sqlite) => "CASE WHEN typeof({0}) = 'blob' THEN lower(hex({0})) ELSE {0} END",
        (Some(ColumnType::Bytes), Dialect::Mysql) => "LOWER(HEX({0}))",
        // MariaDB would give six digits, and MySQL those of a double, as 4.699999809265137.
        (Some(ColumnType::Float(Precision::Single)), Dialect::Mysql) => {
            "IF(CAST(CONCAT({0}) AS FLOAT) = {0}, CONCAT({0}) + 0, {0} * 1)"
        }
        _ => "{0}",
    };
    dialect.sql(template, &[table.column(name)])
}

impl Mapped {
    fn column_type(&self, name: &str) -> Option<ColumnType> {
        let dialect = self.mapping.dialect;
        let column = self.mapping.facts().ok()??.column(dialect, name).ok()?;
        Some(self.mapping.catalog.as_ref()?.column_type(dialect, column))
    }

    /// All columns. With no catalog, only the key and the columns of fields are known.
    fn column_names(&self) -> Vec<&str> {
        if let Ok(Some(facts)) = self.mapping.facts() {
            return facts.column_names().collect();
        }
        let own_routes = self.routes.iter().filter(|(field, (_, route))| {
            route.hops.is_empty() && !self.mapping.expressions.contains_key(field.as_str())
        });
        let mut names: Vec<_> = own_routes
            .map(|(_, (_, route))| route.column.as_str())
            .collect();
        names.extend(self.key.iter().map(String::as_str));
        names.sort_unstable();
        names.dedup();
        names
    }
}
