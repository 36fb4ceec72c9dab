//! Expressions that convert a column to the form that its encoding expects. They cannot use a plain
//! index.

use sea_query::Expr;

use super::Dialect;
use super::encoding::Charset;
use crate::value::ValueType;
use crate::value::stored::PADDING;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Conversion {
    /// A UUID as bytes or as text in any spelling, to its 32 digits in lower case.
    AnyUuid,
    /// SQLite's text with any offset, or Unix time in either unit, to text in UTC.
    AnyTimestamp,
    /// SQLite's time of day, which may follow a date.
    AnyTime,
    /// SQLite's number, or a word such as `true` or `t`.
    AnyBoolean,
    /// SQLite's number, which may be stored as text.
    AnyNumber(ValueType),
    /// Text with commas, to a JSON list.
    CommaList,
    /// PostgreSQL's text, to JSON.
    JsonText,
    /// MariaDB's text, to itself if it is a JSON list or string, and otherwise to a JSON string.
    JsonOrText,
}

/// A number of 1e11 or more counts milliseconds, since as seconds it would be after the year 5000.
/// An offset may be `+01`, `+0100` or `+01:00`. A text's fractional seconds are handled separately,
/// since SQLite's functions round them.
fn any_timestamp() -> String {
    let sign_at = "(16 + max(instr(substr({0}, 17), '+'), instr(substr({0}, 17), '-')))";
    let local = format!("rtrim(substr({{0}}, 1, {sign_at} - 1))");
    let digits = format!("replace(substr({{0}}, {sign_at}), ':', '')");
    let offset = format!("substr({digits}, 1, 3) || ':' || substr({digits} || '00', 4, 2)");
    let seconds = "{0} / CASE WHEN abs({0} + 0.0) < 1e11 THEN 1.0 ELSE 1000.0 END";
    format!(
        "CASE WHEN typeof({{0}}) IN ('integer', 'real') THEN strftime('%Y-%m-%d %H:%M:%f', {seconds}, 'unixepoch') \
         WHEN {sign_at} = 16 THEN nullif({{0}}, '') \
         ELSE datetime(substr({local}, 1, 19) || {offset}) || substr({local}, 20) END"
    )
}

/// `converted` where the column of SQLite holds text, and otherwise the column itself.
fn if_text(dialect: Dialect, converted: Expr, column: Expr) -> Expr {
    dialect.sql(
        "CASE WHEN typeof({0}) = 'text' THEN {1} ELSE {0} END",
        &[column, converted],
    )
}

impl Conversion {
    fn apply(self, dialect: Dialect, column: Expr) -> Expr {
        let template = match (self, dialect) {
            (Self::AnyUuid, Dialect::Sqlite) => {
                "lower(CASE typeof({0}) WHEN 'blob' THEN hex({0}) ELSE replace(nullif({0}, ''), '-', '') END)"
            }
            (Self::AnyUuid, _) => "lower(replace(nullif({0}, ''), '-', ''))",
            (Self::AnyTimestamp, _) => &any_timestamp(),
            (Self::AnyTime, _) => {
                "CASE WHEN substr({0}, 5, 1) = '-' THEN substr({0}, 12) ELSE nullif({0}, '') END"
            }
            (Self::AnyBoolean, _) => {
                return if_text(dialect, dialect.boolean_of_text(column.clone()), column);
            }
            (Self::AnyNumber(kind), _) => {
                return if_text(dialect, dialect.json_number(column.clone(), kind), column);
            }
            (Self::CommaList, Dialect::Postgres) => {
                "to_jsonb(string_to_array(CAST({0} AS text), ','))"
            }
            (Self::CommaList, Dialect::Sqlite) => {
                "'[' || replace(json_quote(CAST({0} AS TEXT)), ',', '\",\"') || ']'"
            }
            (Self::CommaList, Dialect::Mysql) => {
                "CONCAT('[', REPLACE(JSON_QUOTE(CONCAT({0})), ',', '\",\"'), ']')"
            }
            (Self::JsonText, _) => "CAST(nullif(CAST({0} AS text), '') AS jsonb)",
            (Self::JsonOrText, _) => {
                "IF(JSON_VALID({0}) AND LEFT({0}, 1) IN ('[', '\"'), {0}, JSON_QUOTE({0}))"
            }
        };
        Expr::Tuple(vec![dialect.sql(template, &[column])])
    }
}

impl Dialect {
    pub(super) fn converted(self, column: Expr, conversion: Option<Conversion>) -> Expr {
        match conversion {
            Some(conversion) => conversion.apply(self, column),
            None => column,
        }
    }

    /// The text without surrounding white space. The characters to trim are a constant, so that an
    /// expression index can match.
    pub(super) fn trimmed(self, text: Expr, charset: &Charset) -> Expr {
        let padding = PADDING.into_iter().filter(|c| charset.can_bind(*c));
        let padding = match self {
            Self::Mysql => {
                let class: String = padding.map(|c| self.in_regex(c)).collect();
                format!("^[{class}]+|[{class}]+$").into()
            }
            _ => Expr::Constant(padding.collect::<String>().into()),
        };
        let templates = [
            "trim({0}, {1})",
            "btrim(CAST({0} AS text), {1})",
            "REGEXP_REPLACE(CONVERT({0} USING utf8mb4), {1}, '')",
        ];
        self.pick(templates, &[text, padding])
    }
}
