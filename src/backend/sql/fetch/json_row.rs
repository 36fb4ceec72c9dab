//! A row as one column of JSON, which serde can read whatever the database.

use std::collections::BTreeSet;

use sea_query::{Expr, Func, SelectStatement};
use serde_json::{Map, Value as Json, json};

use super::SqlxDatabase;
use crate::backend::database::floats::Precision;
use crate::backend::plan::{RowPlan, RowValues};
use crate::backend::sql::Dialect;
use crate::backend::sql::builder::Selected;
use crate::backend::sql::catalog::ColumnType;
use crate::backend::sql::encoding::Stored;
use crate::backend::sql::query::JSON_ROW;
use crate::backend::sql::table::Mapped;
use crate::backend::sql::translate::Translator;
use crate::error::{Code, FilterError};

/// A function of PostgreSQL takes at most 100 arguments.
const MAX_MEMBERS: usize = 40;

/// The expression for a list of objects, which together have the row's members.
pub(super) fn select(table: &Mapped, plan: &RowPlan) -> Result<Expr, FilterError> {
    let dialect = table.mapping.dialect;
    let mut members = members(table, plan)
        .map_err(|problem| FilterError::app("", Code::UnknownField, problem))?;
    let translator = Translator::new(table, plan.filters());
    for wanted in &plan.values {
        members.push((&wanted.member, ValuesCell::new(&translator, wanted)?.expr));
    }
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

/// Reads the rows of one statement.
pub(super) struct JsonReader(Vec<ValuesCell>);

impl JsonReader {
    pub(super) fn new(table: &Mapped, plan: &RowPlan) -> Result<Self, FilterError> {
        let translator = Translator::new(table, plan.filters());
        let cells = plan
            .values
            .iter()
            .map(|wanted| ValuesCell::new(&translator, wanted));
        cells.collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn read<DB: SqlxDatabase>(&self, row: DB::Row) -> sqlx::Result<Json> {
        let refused = |error: serde_json::Error| sqlx::Error::Decode(error.into());
        let text = DB::bytes(&row, JSON_ROW).unwrap_or_default();
        let objects: Vec<Map<String, Json>> = serde_json::from_slice(text).map_err(refused)?;
        let mut members: Map<_, _> = objects.into_iter().flatten().collect();
        for cell in &self.0 {
            if let Some(member) = members.get_mut(&cell.member) {
                *member = cell.read(member.take()).map_err(refused)?;
            }
        }
        Ok(members.into())
    }
}

/// A field's values in one cell: as text, or as a JSON list of texts if there may be several.
struct ValuesCell {
    member: String,
    expr: Expr,
    value: Stored,
    is_list: bool,
}

impl ValuesCell {
    fn new(translator: &Translator<'_>, wanted: &RowValues) -> Result<Self, FilterError> {
        let location = translator.locate(&wanted.attribute)?;
        let (items, value) = translator.values_where(&location, wanted.items.as_ref())?;
        let is_list = !location.is_single_valued();
        let mut expr = value.to_text(value.comparable());
        if is_list {
            let lists = [
                "json_group_array({0})",
                "json_agg({0})",
                "JSON_ARRAYAGG({0})",
            ];
            expr = translator
                .dialect
                .to_text(translator.dialect.pick(lists, &[expr]), None);
        }
        if !items.is_empty() {
            let mut select = SelectStatement::new();
            items.add_to(&mut select).expr(expr);
            expr = Expr::SubQuery(None, Box::new(select.into()));
        }
        Ok(Self {
            member: wanted.member.clone(),
            expr,
            value,
            is_list,
        })
    }

    fn read(&self, cell: Json) -> serde_json::Result<Json> {
        let read = |cell: &Json| self.value.read(cell.as_str()?);
        if !self.is_list {
            return Ok(json!(read(&cell)));
        }
        let texts: Vec<Json> = match cell {
            Json::String(list) => serde_json::from_str(&list)?,
            // MariaDB sees that the text is JSON, and does not quote it.
            Json::Array(texts) => texts,
            _ => Vec::new(),
        };
        Ok(json!(texts.iter().filter_map(read).collect::<Vec<_>>()))
    }
}

fn members<'a>(table: &'a Mapped, plan: &'a RowPlan) -> Result<Vec<(&'a str, Expr)>, String> {
    let whole = |name: &'a str| (name, column(table, name));
    if plan.columns.is_empty() && !plan.members.is_empty() {
        let columns = table.column_names();
        let mut members = Vec::new();
        for name in plan.members.iter().collect::<BTreeSet<_>>() {
            match table.mapping.expressions.get(name) {
                _ if columns.contains(&name.as_str()) => members.push(whole(name)),
                Some(expression) => members.push((name, expression.clone())),
                None => {}
            }
        }
        return Ok(members);
    }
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
        (Some(ColumnType::Json), Dialect::Sqlite) => {
            "json(CASE WHEN typeof({0}) = 'blob' AND json_valid({0}, 8) OR json_valid({0}, 2) THEN {0} END)"
        }
        (Some(ColumnType::Boolean), Dialect::Sqlite) => {
            "json(CASE WHEN {0} OR lower({0}) IN ('t', 'true') THEN 'true' WHEN {0} <> '' THEN 'false' END)"
        }
        (_, Dialect::Sqlite) =>
        // JSON has no infinity.
        {
            "CASE typeof({0}) WHEN 'blob' THEN lower(hex({0})) WHEN 'real' THEN CASE WHEN abs({0}) < 9e999 THEN {0} END ELSE {0} END"
        }
        // MariaDB would write a raw byte, or zeros before the digits.
        (_, Dialect::Mysql) if table.is_bits_or_padded(name) => "({0} + 0)",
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
        self.column_facts(name).map(|(_, column_type)| column_type)
    }

    fn is_bits_or_padded(&self, name: &str) -> bool {
        self.column_facts(name).is_some_and(|(column, _)| {
            column.declared.starts_with("bit") || column.declared.ends_with("zerofill")
        })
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
