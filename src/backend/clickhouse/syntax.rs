//! Names, literals and logic as SQL text. A visitor's text reaches a statement only through
//! [`quoted`].

use std::fmt::Write;

use crate::value::Value;

pub(super) const TRUE: &str = "1";
pub(super) const FALSE: &str = "0";

/// Writes a value as an SQL literal, for the code of a scope, an operator or a sort, and for
/// [`Query::restrict`](super::Query::restrict).
///
/// Numbers and booleans become numbers. Every other value becomes a string. An instant is written
/// in UTC, in the form that `toDateTime64(…, 6, 'UTC')` reads.
///
/// ```
/// use axum_filters::clickhouse::literal;
///
/// assert_eq!(literal(&"it's {x}?".into()), r"'it\x27s \x7Bx\x7D\x3F'");
/// assert_eq!(literal(&(-5).into()), "(-5)");
/// ```
pub fn literal(value: &Value) -> String {
    match value {
        // A negative number needs brackets, since `--` would start a comment.
        Value::Integer(_) | Value::Decimal(_) => match value.to_string() {
            negative if negative.starts_with('-') => format!("({negative})"),
            number => number,
        },
        Value::Boolean(value) => u8::from(*value).to_string(),
        Value::DateTime(instant) => string(&format!("{} {}", instant.date(), instant.time())),
        other => string(&other.to_string()),
    }
}

pub(super) fn string(text: &str) -> String {
    quoted(text, '\'')
}

pub(super) fn name(text: &str) -> String {
    quoted(text, '`')
}

/// A table's name, which may have a database before a dot.
pub(super) fn table_name(text: &str) -> String {
    text.split_once('.').map_or_else(
        || name(text),
        |(database, table)| format!("{}.{}", name(database), name(table)),
    )
}

/// Escapes quotes, and also the placeholders that clients replace with parameters: `?`, `{a}`,
/// `$1`, `%s`, `@a`, `:a`.
fn quoted(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for c in text.chars() {
        if c.is_ascii_control() || "'`\"\\?{}$%@:;".contains(c) {
            _ = write!(out, "\\x{:02X}", u32::from(c));
        } else {
            out.push(c);
        }
    }
    out.push(quote);
    out
}

pub(super) fn all(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " AND ", TRUE, FALSE)
}

pub(super) fn any(parts: impl IntoIterator<Item = String>) -> String {
    joined(parts, " OR ", FALSE, TRUE)
}

fn joined(
    parts: impl IntoIterator<Item = String>,
    word: &str,
    neutral: &str,
    decisive: &str,
) -> String {
    let mut parts: Vec<_> = parts.into_iter().filter(|part| part != neutral).collect();
    match parts.len() {
        _ if parts.iter().any(|part| part == decisive) => decisive.into(),
        0 => neutral.into(),
        1 => parts.remove(0),
        _ => format!("({})", parts.join(word)),
    }
}

/// `operand` must not be a negation itself. ClickHouse 18.16 drops a double `NOT` only on the
/// shards, and then cannot find the column by its name.
pub(super) fn not(operand: &str) -> String {
    match operand {
        TRUE => FALSE.into(),
        FALSE => TRUE.into(),
        _ => format!("not({operand})"),
    }
}

pub(super) fn is_in(value: &str, literals: &[String]) -> String {
    match literals {
        [] => FALSE.into(),
        [only] => format!("{value} = {only}"),
        _ => format!("{value} IN ({})", literals.join(", ")),
    }
}

/// Makes the app's own condition true or false and never NULL, like all other conditions.
pub(super) fn two_valued(condition: &str) -> String {
    format!("ifNull(({condition}), 0) != 0")
}

/// A condition that tracks its outermost `NOT` separately, so that negating it never writes a
/// double `NOT`.
pub(super) struct Predicate {
    sql: String,
    is_negated: bool,
}

impl Predicate {
    pub(super) fn new(sql: String) -> Self {
        Self {
            sql,
            is_negated: false,
        }
    }

    pub(super) fn negated(self) -> Self {
        Self {
            is_negated: !self.is_negated,
            ..self
        }
    }

    pub(super) fn sql(&self) -> String {
        if self.is_negated {
            not(&self.sql)
        } else {
            self.sql.clone()
        }
    }

    pub(super) fn all(parts: Vec<Self>) -> Self {
        Self::joined(parts, TRUE, all)
    }

    pub(super) fn any(parts: Vec<Self>) -> Self {
        Self::joined(parts, FALSE, any)
    }

    fn joined(mut parts: Vec<Self>, neutral: &str, join: fn(Vec<String>) -> String) -> Self {
        parts.retain(|part| part.sql() != neutral);
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Self::new(join(parts.iter().map(Self::sql).collect())),
        }
    }
}
