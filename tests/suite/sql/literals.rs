//! Stores rows as SQL literals. Nothing of the crate's takes part, so that a mistake in how it reads or binds a value
//! cannot be made on both sides of a comparison and cancel.

use axum_filters::sql::Dialect;
use serde_json::Value;

use super::Loaded;
use crate::explain::load::TABLE;
use crate::support::database::Database;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    Text,
    Integer,
    Decimal,
    Boolean,
    Date,
    Time,
    /// Its data is RFC 3339, in UTC.
    DateTime,
    Uuid,
    Json,
}

impl Loaded {
    pub(super) async fn from_literals(
        url: &str,
        columns: &[(&str, Column)],
        rows: &[Value],
    ) -> Self {
        let Database {
            pool,
            dialect,
            collation,
            ..
        } = Database::new(url).await;
        let json_columns = columns
            .iter()
            .filter(|(_, kind)| *kind == Column::Json)
            .map(|(name, _)| name.to_string());
        let text = format!("varchar(100) COLLATE {collation}");
        let loaded = Self {
            pool,
            dialect,
            text,
            json_columns: json_columns.collect(),
        };
        loaded.create(TABLE, columns, rows).await;
        loaded
    }

    /// A table with each column taken from the rows' member of that name.
    pub(super) async fn create(&self, table: &str, columns: &[(&str, Column)], rows: &[Value]) {
        let definitions = list(columns, |(name, kind)| {
            format!("{name} {}", self.sql_type(*kind))
        });
        self.execute(format!("CREATE TABLE {table} ({definitions})"))
            .await;
        let row = |row: &Value| {
            format!(
                "({})",
                list(columns, |(name, kind)| self.literal(*kind, &row[name]))
            )
        };
        self.execute(format!("INSERT INTO {table} VALUES {}", list(rows, row)))
            .await;
    }

    fn sql_type(&self, kind: Column) -> &str {
        let [sqlite, postgres, mysql] = match kind {
            Column::Text => return &self.text,
            Column::Integer => ["INTEGER", "bigint", "BIGINT"],
            Column::Decimal => ["NUMERIC", "numeric", "DECIMAL(65, 30)"],
            Column::Boolean => ["BOOLEAN"; 3],
            Column::Date => ["TEXT", "date", "DATE"],
            Column::Time => ["TEXT", "time", "TIME(6)"],
            Column::DateTime => ["TEXT", "timestamptz", "DATETIME(6)"],
            Column::Uuid => ["TEXT", "uuid", "CHAR(36)"],
            Column::Json => ["TEXT", "jsonb", "JSON"],
        };
        match self.dialect {
            Dialect::Postgres => postgres,
            Dialect::Mysql => mysql,
            _ => sqlite,
        }
    }

    fn literal(&self, kind: Column, data: &Value) -> String {
        let is_mysql = self.dialect == Dialect::Mysql;
        let text = match (kind, data) {
            (Column::Json, data) => data.to_string(),
            (Column::DateTime, Value::String(text)) if is_mysql => {
                text.replace('T', " ").replace('Z', "")
            }
            (_, Value::String(text)) => text.clone(),
            // SQL spells numbers, booleans and null as JSON does.
            (_, data) => return data.to_string(),
        };
        let text = if is_mysql {
            text.replace('\\', "\\\\")
        } else {
            text
        };
        format!("'{}'", text.replace('\'', "''"))
    }
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(", ")
}
