//! A row of any table, as far as is needed to show its key.

use axum_filters::sql::sea_query::{Expr, ExprTrait, SelectStatement};
use axum_filters::sql::{Dialect, Table};
use serde_json::{Map, Value};
use sqlx::{Column, FromRow, Row};

use crate::explain::backend::key_of;

/// The whole numbers, the text and the bytes of a row, by column. Others are null.
pub(crate) struct Cells(Map<String, Value>);

impl Cells {
    /// Selects each column of the key as it is and as text, which serves for any other type.
    pub(crate) fn select(table: &Table, dialect: Dialect) -> SelectStatement {
        let mut select = table.select();
        let text = if dialect == Dialect::Mysql {
            "CHAR"
        } else {
            "text"
        };
        for column in table.key() {
            select.column(column.clone()).expr_as(
                Expr::col(column.clone()).cast_as(text),
                format!("{column} as text"),
            );
        }
        select
    }

    pub(crate) fn key(mut self, columns: &[String]) -> Value {
        let mut take = |name: &str| self.0.remove(name).filter(|cell| !cell.is_null());
        let typed = |text: Value| {
            text.as_str()
                .and_then(|text| text.parse().ok())
                .unwrap_or(text)
        };
        let mut cell = |column: &String| {
            take(column).or_else(|| take(&format!("{column} as text")).map(typed))
        };
        let row: Value = columns
            .iter()
            .map(|name| (name.clone(), cell(name).unwrap_or_default()))
            .collect();
        key_of(&row, columns.iter().map(String::as_str))
    }
}

/// MySQL gives text with a binary collation as bytes too.
fn bytes(bytes: Vec<u8>) -> Value {
    let text = String::from_utf8(bytes.clone())
        .ok()
        .filter(|text| !text.contains(char::is_control));
    text.unwrap_or_else(|| bytes.iter().map(|byte| format!("{byte:02x}")).collect())
        .into()
}

macro_rules! from_rows {
    ($($row:ty: $($number:ty),+;)+) => {$(
        impl FromRow<'_, $row> for Cells {
            fn from_row(row: &$row) -> sqlx::Result<Self> {
                let cell = |at: usize| {
                    $(if let Ok(number) = row.try_get::<Option<$number>, _>(at) {
                        return Some(number.into());
                    })+
                    row.try_get::<String, _>(at).map(Value::from).or_else(|_| row.try_get(at).map(bytes)).ok()
                };
                let cells = row.columns().iter().map(|it| (it.name().into(), cell(it.ordinal()).unwrap_or_default()));
                Ok(Self(cells.collect()))
            }
        }
    )+};
}

from_rows! {
    sqlx::sqlite::SqliteRow: i64;
    sqlx::postgres::PgRow: i64, i32, i16;
    sqlx::mysql::MySqlRow: i64, u64;
}
