//! Loads the columns that a config names into a table.

use std::collections::BTreeMap;
use std::error::Error;

use axum_filters::sql::Dialect;
use axum_filters::sql::sea_query::{
    Expr, InsertStatement, MysqlQueryBuilder, PostgresQueryBuilder, SqliteQueryBuilder, Values,
};
use axum_filters::{Attribute, FilterConfig, StoredAs, ValueType};
use serde_json::Value;

use super::pool::Pool;

pub(crate) const TABLE: &str = "explained";

/// Each column with its type. `None` is JSON, for objects and lists.
pub(crate) struct Layout {
    config: FilterConfig,
    columns: BTreeMap<String, Option<ValueType>>,
}

impl Layout {
    pub(crate) fn of(config: &FilterConfig, rows: &[Value]) -> Self {
        let mut columns = BTreeMap::new();
        for attribute in config.attributes() {
            let name = attribute.column().split('.').next().unwrap_or_default();
            let is_nested = attribute.path() != name || rows.iter().any(|row| row[name].is_array());
            columns.insert(
                name.to_owned(),
                (!is_nested).then_some(column_type(&attribute)),
            );
        }
        let has_text_keys = rows.iter().any(|row| row[config.key()].is_string());
        columns.insert(
            config.key().into(),
            Some(if has_text_keys {
                ValueType::Text
            } else {
                ValueType::Integer
            }),
        );
        let fields: Vec<_> = config
            .attributes()
            .map(|attribute| attribute.field().to_owned())
            .collect();
        for name in config
            .describe()
            .select
            .into_iter()
            .filter(|name| !fields.contains(name))
        {
            columns.entry(name).or_insert(Some(ValueType::Text));
        }
        Self {
            config: config.clone(),
            columns,
        }
    }

    pub(crate) fn json_columns(&self) -> impl Iterator<Item = &str> {
        let json = self.columns.iter().filter(|(_, kind)| kind.is_none());
        json.map(|(name, _)| name.as_str())
    }

    /// Into the ordinary table of that name, or else into the temporary [`TABLE`].
    pub(crate) async fn load(
        &self,
        ordinary: Option<&str>,
        pool: &Pool,
        dialect: Dialect,
        collation: &str,
        rows: &[Value],
    ) -> Result<(), Box<dyn Error>> {
        let quote = if dialect == Dialect::Mysql { "`" } else { "\"" };
        let definitions = self.columns.iter().map(|(name, kind)| {
            format!(
                "{quote}{}{quote} {}",
                name.replace(quote, &quote.repeat(2)),
                sql_type(dialect, *kind).replace("{collation}", collation)
            )
        });
        let (kind, table) = ordinary.map_or(("TEMPORARY TABLE", TABLE), |name| ("TABLE", name));
        let create = format!(
            "CREATE {kind} {table} ({})",
            definitions.collect::<Vec<_>>().join(", ")
        );
        pool.execute(create, Values(Vec::new())).await?;
        for chunk in rows.chunks(200) {
            let mut statement = InsertStatement::new();
            statement
                .into_table(table.to_owned())
                .columns(self.columns.keys().cloned());
            for row in chunk {
                let cells = self.columns.iter().map(|(name, kind)| {
                    self.cell(dialect, &row[name], *kind)
                        .map_err(|error| format!("`{name}` of a row: {error}"))
                });
                statement.values(cells.collect::<Result<Vec<_>, _>>()?)?;
            }
            insert(pool, dialect, &statement).await?;
        }
        Ok(())
    }

    fn cell(
        &self,
        dialect: Dialect,
        data: &Value,
        kind: Option<ValueType>,
    ) -> Result<Expr, Box<dyn Error>> {
        Ok(match kind {
            None if dialect == Dialect::Postgres => {
                Expr::cust_with_values("CAST($1 AS jsonb)", [data.to_string()])
            }
            None => Expr::val(data.to_string()),
            Some(kind) => self
                .config
                .stored_value(kind, data)?
                .map_or_else(|| Expr::cust("NULL"), |value| dialect.bind(&value)),
        })
    }
}

/// Data that has a form of its own is loaded in that form.
pub(crate) fn column_type(attribute: &Attribute) -> ValueType {
    match attribute.stored() {
        Some(StoredAs::Json | StoredAs::CommaList) => ValueType::Text,
        Some(StoredAs::UnixSeconds | StoredAs::UnixMillis) => ValueType::Integer,
        _ => attribute.value_type(),
    }
}

async fn insert(pool: &Pool, dialect: Dialect, statement: &InsertStatement) -> sqlx::Result<()> {
    let (sql, values) = match dialect {
        Dialect::Postgres => statement.build(PostgresQueryBuilder),
        Dialect::Mysql => statement.build(MysqlQueryBuilder),
        _ => statement.build(SqliteQueryBuilder),
    };
    pool.execute(sql, values).await
}

fn sql_type(dialect: Dialect, kind: Option<ValueType>) -> &'static str {
    let [sqlite, postgres, mysql] = match kind {
        None => ["TEXT", "jsonb", "JSON"],
        Some(ValueType::Integer) => ["INTEGER", "bigint", "BIGINT"],
        Some(ValueType::Decimal) => ["NUMERIC", "numeric", "DECIMAL(65, 30)"],
        Some(ValueType::Boolean) => ["BOOLEAN"; 3],
        Some(ValueType::Date) => ["TEXT", "date", "DATE"],
        Some(ValueType::Time) => ["TEXT", "time", "TIME(6)"],
        Some(ValueType::DateTime) => ["TEXT", "timestamptz", "DATETIME(6)"],
        Some(ValueType::Uuid) => ["TEXT", "uuid", "CHAR(36)"],
        Some(_) => [
            "TEXT",
            "text COLLATE {collation}",
            "TEXT CHARACTER SET utf8mb4 COLLATE {collation}",
        ],
    };
    match dialect {
        Dialect::Postgres => postgres,
        Dialect::Mysql => mysql,
        _ => sqlite,
    }
}
