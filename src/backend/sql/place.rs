//! A row's place in the order, as one column of text: a JSON list with a text for each thing that it sorts by.

use sea_query::Expr;

use super::Dialect;
use super::encoding::Stored;
use super::order::SortColumn;
use crate::state::Place;
use crate::value::{Value, ValueType, Zone};

pub(super) const PLACE: &str = "filters_place";

/// MySQL sorts by the start of a text's weights, and compares all of them. Where those may differ, there is no place.
/// MariaDB's `uca1400` collations put the weights of accents and case behind those of all letters.
const MYSQL_IF_SORTED_WHOLE: &str =
    "IF(CHAR_LENGTH({0}) > 200 OR COLLATION({0}) REGEXP 'uca1400.*_(as|cs)', NULL, {1})";

impl Dialect {
    pub(super) fn place(self, columns: &[SortColumn]) -> Expr {
        let cell = |column: &SortColumn| match &column.typed {
            // Times 1, a float of single precision prints all the digits that it is compared by.
            Some(typed) if typed.kind == ValueType::Decimal && self != Self::Sqlite => {
                typed.to_text(self.sql("{0} * 1", std::slice::from_ref(&column.expr)))
            }
            Some(typed) => typed.to_text(column.expr.clone()),
            None => self.with_type(column.expr.clone()),
        };
        let list = self.json_list(columns.iter().map(cell));
        let may_be_text = |column: &&SortColumn| {
            column
                .typed
                .as_ref()
                .is_none_or(|typed| typed.kind == ValueType::Text)
        };
        let texts = columns
            .iter()
            .filter(|_| self == Self::Mysql)
            .filter(may_be_text);
        texts.fold(list, |list, text| {
            self.sql(MYSQL_IF_SORTED_WHOLE, &[text.expr.clone(), list])
        })
    }

    /// A value of any type as a letter for that type, and its text. The letter is `?` for one that cannot be bound again.
    fn with_type(self, value: Expr) -> Expr {
        self.pick(
            [
                "CASE typeof({0}) WHEN 'text' THEN 't' || {0} WHEN 'blob' THEN 'u' || hex({0}) WHEN 'null' THEN NULL ELSE 'n' || quote({0}) END",
                "CASE WHEN CAST(pg_typeof({0}) AS text) IN ('smallint', 'integer', 'bigint', 'numeric', 'double precision') THEN 'n' \
                 ELSE CASE CAST(pg_typeof({0}) AS text) WHEN 'text' THEN 't' WHEN 'character varying' THEN 't' WHEN 'character' THEN 't' \
                 WHEN 'uuid' THEN 'u' WHEN 'boolean' THEN 'b' WHEN 'date' THEN 'd' WHEN 'timestamp with time zone' THEN 's' \
                 WHEN 'timestamp without time zone' THEN 's' WHEN 'real' THEN 'f' ELSE '?' END END \
                 || CASE CAST(pg_typeof({0}) AS text) WHEN 'character' THEN CAST({0} AS text) ELSE to_jsonb({0}) #>> '{}' END",
                // A `FLOAT` prints only six digits. Arithmetic would give all, but fails the statement for MariaDB's `UUID`.
                "CASE WHEN CHARSET({0}) <> 'binary' THEN CONCAT('t', CONVERT({0} USING utf8mb4)) \
                 WHEN HEX({0}) <> HEX(CAST({0} AS BINARY)) THEN CASE WHEN {0} = CONCAT({0}) THEN CONCAT('n', CAST({0} AS CHAR)) \
                 WHEN {0} = CAST(REPLACE(FORMAT({0}, 30), ',', '') AS BINARY) \
                 THEN CONCAT('n', REPLACE(FORMAT({0}, 30), ',', '')) ELSE '?' END \
                 WHEN HEX({0}) REGEXP '^3.3.3.3.2D' AND LENGTH({0}) <> 16 THEN CONCAT('t', CAST({0} AS CHAR)) \
                 ELSE CONCAT('u', HEX({0})) END",
            ],
            &[value],
        )
    }

    /// Binds what `with_type` gave. Only PostgreSQL has UUIDs of its own, so elsewhere they were bytes.
    pub(super) fn bind_untyped(self, value: &Value) -> Expr {
        match value {
            Value::Uuid(uuid) if self != Self::Postgres => Expr::val(uuid.as_bytes().to_vec()),
            other => self.bind(other),
        }
    }

    /// `None` if a value would not be bound as exactly what is stored, since rows would then be lost or come twice.
    pub(super) fn read_place(self, text: &str, columns: &[SortColumn]) -> Option<Place> {
        let cells: Vec<Option<String>> = serde_json::from_str(text).ok()?;
        let utc = Zone::UTC;
        let number = |digits: &str| ValueType::Decimal.read(digits, &utc).ok();
        let value =
            |text: &str, column: &SortColumn| match &column.typed {
                Some(typed) if typed.kind == ValueType::Decimal => number(&typed.digits(text)),
                Some(typed) => typed.read(text),
                None => match text.split_at_checked(1)? {
                    ("n", text) => text.parse().ok().map(Value::Integer).or_else(|| {
                        number(&Stored::integer(self, column.expr.clone()).digits(text))
                    }),
                    ("f", text) => number(&f64::from(text.parse::<f32>().ok()?).to_string()),
                    ("t", text) => Some(text.into()),
                    ("u", text) => ValueType::Uuid.read_stored(text, &utc).ok(),
                    ("b", text) => ValueType::Boolean.read_stored(text, &utc).ok(),
                    ("d", text) => ValueType::Date.read_stored(text, &utc).ok(),
                    ("s", text) => ValueType::DateTime.read_stored(text, &utc).ok(),
                    _ => None,
                },
            };
        let each = cells.iter().zip(columns).map(|(cell, column)| {
            cell.as_ref()
                .map_or(Some(None), |text| value(text, column).map(Some))
        });
        each.collect::<Option<Place>>()
            .filter(|place| place.len() == columns.len())
    }
}
