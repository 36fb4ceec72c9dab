//! A row's cursor position, as one column of text.
//!
//! The column is a JSON list with one text for each thing that the row is sorted by. Where only the
//! database knows a value's type, as for a key or a custom sort, the text starts with a letter for it:
//! `n` number, `f` single-precision float, `t` text, `u` UUID, `b` boolean, `d` date, `s` timestamp,
//! or `?` for a value that cannot be bound again.

use sea_query::Expr;

use super::Dialect;
use super::encoding::Stored;
use super::order::SortColumn;
use crate::state::Place;
use crate::value::{Value, ValueType, Zone};

pub(super) const PLACE: &str = "filters_place";

const SQLITE_TAGGED: &str = "CASE typeof({0}) \
    WHEN 'null' THEN NULL \
    WHEN 'text' THEN 't' || {0} \
    WHEN 'blob' THEN 'u' || hex({0}) \
    ELSE 'n' || quote({0}) END";

const POSTGRES_TAGGED: &str = "CASE \
    WHEN CAST(pg_typeof({0}) AS text) \
        IN ('smallint', 'integer', 'bigint', 'numeric', 'double precision') THEN 'n' \
    ELSE CASE CAST(pg_typeof({0}) AS text) \
        WHEN 'text' THEN 't' \
        WHEN 'character varying' THEN 't' \
        WHEN 'character' THEN 't' \
        WHEN 'uuid' THEN 'u' \
        WHEN 'boolean' THEN 'b' \
        WHEN 'date' THEN 'd' \
        WHEN 'timestamp with time zone' THEN 's' \
        WHEN 'timestamp without time zone' THEN 's' \
        WHEN 'real' THEN 'f' \
        ELSE '?' END \
    END \
    || CASE CAST(pg_typeof({0}) AS text) \
        WHEN 'character' THEN CAST({0} AS text) \
        ELSE to_jsonb({0}) #>> '{}' END";

/// MySQL has no `typeof`, so the cases tell the types apart by how they behave:
///
/// 1. Only text has a character set.
/// 2. `HEX` of a number differs from `HEX` of its digits. A `FLOAT` prints only six digits, so
///    `FORMAT` is the second try. Arithmetic would give all digits, but fails for MariaDB's `UUID`.
/// 3. A date or a timestamp starts with four digits and a dash, and is bound as text.
/// 4. What is left is bytes.
const MYSQL_TAGGED: &str = "CASE \
    WHEN CHARSET({0}) <> 'binary' THEN CONCAT('t', CONVERT({0} USING utf8mb4)) \
    WHEN HEX({0}) <> HEX(CAST({0} AS BINARY)) THEN CASE \
        WHEN {0} = CONCAT({0}) THEN CONCAT('n', CAST({0} AS CHAR)) \
        WHEN {0} = CAST(REPLACE(FORMAT({0}, 30), ',', '') AS BINARY) \
            THEN CONCAT('n', REPLACE(FORMAT({0}, 30), ',', '')) \
        ELSE '?' END \
    WHEN HEX({0}) REGEXP '^3.3.3.3.2D' AND LENGTH({0}) <> 16 THEN CONCAT('t', CAST({0} AS CHAR)) \
    ELSE CONCAT('u', HEX({0})) END";

/// MySQL sorts text by a prefix of its collation weights, but compares all the weights. A row gets
/// no cursor position if sorting and comparing may disagree. They may for long text, and for
/// MariaDB's `uca1400` collations, which put the weights of accents and case after the weights of
/// all letters.
const MYSQL_IF_SORTED_WHOLE: &str =
    "IF(CHAR_LENGTH({0}) > 200 OR COLLATION({0}) REGEXP 'uca1400.*_(as|cs)', NULL, {1})";

impl Dialect {
    /// The expression for a row's position.
    pub(super) fn place(self, columns: &[SortColumn]) -> Expr {
        let mut place = self.json_list(columns.iter().map(|column| self.place_cell(column)));
        if self != Self::Mysql {
            return place;
        }
        for column in columns {
            let kind = column.typed.as_ref().map(|typed| typed.kind);
            if matches!(kind, None | Some(ValueType::Text)) {
                place = self.sql(MYSQL_IF_SORTED_WHOLE, &[column.expr.clone(), place]);
            }
        }
        place
    }

    fn place_cell(self, column: &SortColumn) -> Expr {
        let value = column.expr.clone();
        match &column.typed {
            // Multiplied by 1, a single-precision float prints all the digits that it is compared by.
            Some(typed) if typed.kind == ValueType::Decimal && self != Self::Sqlite => {
                typed.to_text(self.sql("{0} * 1", &[value]))
            }
            Some(typed) => typed.to_text(value),
            None => self.pick([SQLITE_TAGGED, POSTGRES_TAGGED, MYSQL_TAGGED], &[value]),
        }
    }

    /// Binds a value that was read with a type letter. Outside PostgreSQL, a UUID was stored as bytes.
    pub(super) fn bind_untyped(self, value: &Value) -> Expr {
        match value {
            Value::Uuid(uuid) if self != Self::Postgres => Expr::val(uuid.as_bytes().to_vec()),
            other => self.bind(other),
        }
    }

    /// `None` if a value could not be bound again exactly as it is stored. A cursor with such a value
    /// would skip rows or repeat them.
    pub(super) fn read_place(self, text: &str, columns: &[SortColumn]) -> Option<Place> {
        let cells: Vec<Option<String>> = serde_json::from_str(text).ok()?;
        if cells.len() != columns.len() {
            return None;
        }
        let mut place = Place::new();
        for (cell, column) in cells.iter().zip(columns) {
            place.push(match cell {
                Some(text) => Some(self.read_cell(text, column)?),
                None => None,
            });
        }
        Some(place)
    }

    fn read_cell(self, text: &str, column: &SortColumn) -> Option<Value> {
        match &column.typed {
            Some(typed) if typed.kind == ValueType::Decimal => exact_decimal(&typed.digits(text)),
            Some(typed) => typed.read(text),
            None => self.read_tagged(text, column),
        }
    }

    fn read_tagged(self, tagged: &str, column: &SortColumn) -> Option<Value> {
        let (letter, text) = tagged.split_at_checked(1)?;
        let read_as = |kind: ValueType| kind.read_stored(text, &Zone::UTC).ok();
        match letter {
            "n" => match text.parse() {
                Ok(whole) => Some(Value::Integer(whole)),
                Err(_) => exact_decimal(&Stored::integer(self, column.expr.clone()).digits(text)),
            },
            "f" => {
                let single: f32 = text.parse().ok()?;
                exact_decimal(&f64::from(single).to_string())
            }
            "t" => Some(text.into()),
            "u" => read_as(ValueType::Uuid),
            "b" => read_as(ValueType::Boolean),
            "d" => read_as(ValueType::Date),
            "s" => read_as(ValueType::DateTime),
            _ => None,
        }
    }
}

/// `None` for more digits than a decimal holds.
fn exact_decimal(digits: &str) -> Option<Value> {
    ValueType::Decimal.read(digits, &Zone::UTC).ok()
}
