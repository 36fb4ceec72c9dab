//! Values inside a JSON column. As in memory, a list at any step stands for each of its items.

use sea_query::{Expr, Func, IntoIden, TableRef};

use super::Dialect;
use super::encoding::Charset;
use crate::value::ValueType;

/// Matches valid dates: days up to the 28th, the last days of longer months, and leap days.
const DATE: &str = "(?!0000)([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)\
    |([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)";

/// Matches numbers as `stored_decimal` reads them, but limits the exponent, which could overflow
/// the cast.
const NUMBER: &str = "[-+]?[0-9]*[.]?[0-9]+([eE][-+]?[0-9]{1,3})?";

impl Dialect {
    /// NULL for invalid JSON, which a text column may hold and which would fail the statement. In
    /// SQLite, a blob is taken to be JSONB.
    pub(super) fn json_or_null(self, column: Expr) -> Expr {
        match self {
            Self::Sqlite => self.sql(
                "CASE WHEN typeof({0}) = 'blob' OR json_valid({0}) THEN {0} END",
                &[column],
            ),
            Self::Postgres => column,
            Self::Mysql => self.sql("CASE WHEN JSON_VALID({0}) THEN {0} END", &[column]),
        }
    }

    /// A table of the items of a JSON list, or of the value itself if it is not a list.
    pub(super) fn json_items(self, json: Expr, alias: &str) -> TableRef {
        let (function, arguments) = match self {
            Self::Sqlite => (
                "json_each",
                self.sql(
                    "CASE json_type({0}) WHEN 'array' THEN {0} ELSE '[' || json({0}) || ']' END",
                    &[json],
                ),
            ),
            // The planner expects a tenth as many rows from this function as from
            // `jsonb_path_query`.
            Self::Postgres => (
                "jsonb_array_elements",
                self.sql(
                    "jsonb_path_query_array(CAST({0} AS jsonb), 'lax $[*]')",
                    &[json],
                ),
            ),
            Self::Mysql => (
                "JSON_TABLE",
                self.sql(
                    "JSON_MERGE_PRESERVE('[]', {0}), '$[*]' COLUMNS (item JSON PATH '$')",
                    &[json],
                ),
            ),
        };
        TableRef::FunctionCall(
            Func::cust(function).arg(arguments),
            alias.to_owned().into_iden(),
        )
    }

    /// The item of a `json_items` table if it is an object, and otherwise NULL.
    pub(super) fn json_object(self, alias: &str) -> Expr {
        self.pick(
            [
                "CASE WHEN {1} = 'object' THEN {0} END",
                "CASE WHEN jsonb_typeof({0}) = 'object' THEN {0} END",
                "CASE WHEN JSON_TYPE({0}) = 'OBJECT' THEN {0} END",
            ],
            &self.item_and_type(alias),
        )
    }

    /// The object's value under `key`. The key is bound, since a family's key comes from the
    /// visitor.
    pub(super) fn json_child(self, object: Expr, key: &str) -> Expr {
        let path = if self == Self::Postgres {
            key.to_owned()
        } else {
            format!("$.{}", serde_json::Value::from(key))
        };
        self.pick(
            [
                "{0} -> {1}",
                "CAST({0} AS jsonb) -> {1}",
                "JSON_EXTRACT({0}, {1})",
            ],
            &[object, path.into()],
        )
    }

    /// A list of all values under the keys, found without a table for each step. PostgreSQL would
    /// multiply its row estimates for those tables, and JIT-compile a trivial query.
    pub(super) fn json_descendants(self, json: Expr, keys: &[&str]) -> Expr {
        let path = postgres_path(keys);
        self.sql(
            "jsonb_path_query_array(CAST({0} AS jsonb), CAST({1} AS jsonpath))",
            &[json, path.into()],
        )
    }

    /// The item as a value of `kind`, or NULL if it is invalid. A bare cast would fail the whole
    /// query. With `trim`, surrounding white space is removed, and an empty result is missing.
    pub(super) fn json_value(self, alias: &str, kind: ValueType, trim: Option<&Charset>) -> Expr {
        let item = self.item_and_type(alias);
        let text = self.pick(
            [
                "CASE WHEN {1} IN ('true', 'false') THEN {1} WHEN {1} NOT IN ('object', 'array') THEN CAST({0} AS TEXT) END",
                "CASE WHEN jsonb_typeof({0}) NOT IN ('object', 'array') THEN {0} #>> '{}' END",
                "CASE WHEN JSON_TYPE({0}) NOT IN ('OBJECT', 'ARRAY', 'NULL') THEN JSON_UNQUOTE({0}) END",
            ],
            &item,
        );
        let text = if matches!(kind, ValueType::Text | ValueType::Boolean) {
            self.with_plain_numbers(item, text)
        } else {
            text
        };
        let text = match trim {
            Some(charset) => self.sql("nullif({0}, '')", &[self.trimmed(text, charset)]),
            None => text,
        };
        match kind {
            ValueType::Integer | ValueType::Decimal => self.json_number(text, kind),
            ValueType::Boolean => self.boolean_of_text(text),
            // These two compare as text, in the form that URLs write them.
            ValueType::Date if self == Self::Sqlite => self.sql(
                "CASE WHEN date({0}, '+0 days') = {0} AND {0} > '0001' THEN {0} END",
                &[text],
            ),
            ValueType::Date => self.if_matching(text, DATE),
            ValueType::Uuid => {
                let shape = [8, 4, 4, 4, 12]
                    .map(|digits| "[0-9a-f]".repeat(digits))
                    .join("-");
                self.if_matching(self.sql("lower({0})", &[text]), &shape)
            }
            _ => text,
        }
    }

    /// A JSON number as text has no exponent and no zeros at the end of its fraction, as in memory: `1.0` is `1`.
    fn with_plain_numbers(self, [item, kind]: [Expr; 2], text: Expr) -> Expr {
        self.pick(
            [
                "CASE WHEN {1} <> 'real' THEN {2} WHEN {0} = round({0}) THEN printf('%.0f', {0} + 0) \
                 WHEN instr({0}, 'e') = 0 THEN CAST({0} AS TEXT) \
                 ELSE rtrim(printf('%.*f', 14 - substr({0}, instr({0}, 'e') + 1), {0}), '0') END",
                "CASE WHEN jsonb_typeof({0}) = 'number' THEN CAST(trim_scale(CAST({0} AS numeric)) AS text) ELSE {2} END",
                "CASE WHEN JSON_TYPE({0}) IN ('DOUBLE', 'DECIMAL', 'INTEGER') AND {2} REGEXP '[.eE]' \
                 THEN TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM CAST({2} AS DECIMAL(65, 30)))) ELSE {2} END",
            ],
            &[item, kind, text],
        )
    }

    /// NULL for a text that is none of the words for true and false.
    pub(super) fn boolean_of_text(self, text: Expr) -> Expr {
        self.sql(
            "CASE WHEN lower({0}) IN ('true', '1', 'yes', 'on', 't') THEN TRUE \
         WHEN lower({0}) IN ('false', '0', 'no', 'off', 'f') THEN FALSE END",
            &[text],
        )
    }

    pub(super) fn json_number(self, text: Expr, kind: ValueType) -> Expr {
        let number = match self {
            // The comparison is true if SQLite parses the whole text as a number. The globs reject
            // spaces and `5.`, which SQLite accepts.
            Self::Sqlite => self.sql(
                "CASE WHEN CAST({0} AS NUMERIC) = {0} AND {0} GLOB '*[0-9]' AND {0} NOT GLOB '*[^0-9.eE+-]*' \
                 AND {0} NOT GLOB '*.[eE]*' THEN CAST({0} AS NUMERIC) END",
                &[text],
            ),
            Self::Postgres => self.sql("CAST({0} AS numeric)", &[self.if_matching(text, NUMBER)]),
            Self::Mysql => self.sql("CAST({0} AS DECIMAL(65, 30))", &[self.if_matching(text, NUMBER)]),
        };
        let within = match kind {
            ValueType::Integer => {
                "CASE WHEN {0} BETWEEN -9223372036854775808 AND 9223372036854775807 AND {0} = round({0}) THEN {0} END"
            }
            _ => {
                "CASE WHEN {0} BETWEEN -79228162514264337593543950335 AND 79228162514264337593543950335 THEN {0} END"
            }
        };
        match (self, kind) {
            // SQLite's `round` goes through a float.
            (Self::Sqlite, ValueType::Integer) => self.sql(
                "CASE WHEN {0} = CAST({0} AS INTEGER) THEN CAST({0} AS INTEGER) END",
                &[number],
            ),
            _ => self.sql(within, &[number]),
        }
    }

    /// The text, if all of it matches. The pattern is a glob for SQLite, and a regular expression for the others.
    fn if_matching(self, text: Expr, pattern: &str) -> Expr {
        // In MySQL, `$` also matches before a last line break.
        let pattern = if self == Self::Sqlite {
            pattern.into()
        } else {
            format!("(?s)^{pattern}$(?!.)")
        };
        self.pick(
            [
                "CASE WHEN {0} GLOB {1} THEN {0} END",
                "CASE WHEN {0} ~ {1} THEN {0} END",
                "CASE WHEN {0} REGEXP {1} THEN {0} END",
            ],
            &[text, Expr::Constant(pattern.into())],
        )
    }

    fn item_and_type(self, alias: &str) -> [Expr; 2] {
        let column = |name: &'static str| Expr::col((alias.to_owned(), name));
        let item = match self {
            Self::Sqlite => column("value"),
            Self::Postgres => Expr::col(alias.to_owned()),
            Self::Mysql => column("item"),
        };
        [item, column("type")]
    }
}

/// The `jsonpath` of all values under the keys.
pub(super) fn postgres_path(keys: &[&str]) -> String {
    let steps = keys
        .iter()
        .map(|key| format!(".{}", serde_json::Value::from(*key)));
    format!("lax ${}[*]", steps.collect::<String>())
}
