//! What a sample of a column shows of its form.
//!
//! If the sample shows one form, the column is compared as stored, so that its index can be used.
//! If the sample is mixed or empty, an expression reads every form.

use super::{Catalog, Cell, Column, ColumnType};
use crate::backend::sql::Dialect;
use crate::backend::sql::conversion::Conversion;
use crate::backend::sql::encoding::Encoding;
use crate::value::stored::UnixUnit;
use crate::value::{ValueType, Zone};

/// A longer text is cut off in the sample.
pub(in crate::backend::sql) const MAX_SAMPLED_CHARS: usize = 300;

/// The forms that a field's values may have in one column.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// What the column's type stands for.
    Declared,
    Json,
    UuidBytes,
    UuidDigits,
    Unix(UnixUnit),
    /// A form that only a conversion reads.
    Converted,
    /// The value is invalid for the field's type, or says nothing about the form.
    Unknown,
}

impl Cell {
    fn is_json(&self) -> bool {
        let Self::Text(text) = self else { return false };
        if text.chars().count() < MAX_SAMPLED_CHARS {
            return text.starts_with(['[', '"'])
                && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
        }
        text.strip_prefix('[').is_some_and(|items| {
            items
                .trim_start()
                .starts_with(|c: char| c == '"' || c.is_ascii_digit())
        })
    }

    fn form(&self, kind: ValueType) -> Form {
        match (self, kind) {
            _ if self.is_json() => Form::Json,
            (Self::Bytes, ValueType::Uuid) => Form::UuidBytes,
            // These ranges are the years from 1973 to 2286, and a number such as 20240301 is in neither.
            (Self::Number(number), _) if kind.has_days() => match number.abs() {
                1e8..1e10 => Form::Unix(UnixUnit::Seconds),
                1e11..1e13 => Form::Unix(UnixUnit::Millis),
                _ => Form::Unknown,
            },
            (Self::Number(_), _) if kind.is_number() || kind == ValueType::Boolean => {
                Form::Declared
            }
            (Self::Text(text), _) => form_of_text(text, kind),
            _ => Form::Unknown,
        }
    }
}

fn form_of_text(text: &str, kind: ValueType) -> Form {
    let has_offset = || {
        let offset = text
            .get("2024-03-05 09:30".len()..)
            .and_then(|rest| rest.split_once(['+', '-']));
        offset.is_some_and(|(_, digits)| digits.contains(|c| !matches!(c, '0' | ':')))
    };
    match kind {
        _ if kind.read_stored(text, &Zone::UTC).is_err() => Form::Unknown,
        ValueType::Uuid if text.contains(|c: char| c.is_ascii_uppercase()) => Form::Converted,
        ValueType::Uuid if text.len() == 32 => Form::UuidDigits,
        ValueType::Date | ValueType::DateTime if has_offset() => Form::Converted,
        ValueType::Time if text.contains('-') => Form::Converted,
        ValueType::Boolean | ValueType::Integer | ValueType::Decimal => Form::Converted,
        _ => Form::Declared,
    }
}

impl Column {
    /// The sampled values that are not empty.
    fn cells(&self) -> impl Iterator<Item = &Cell> {
        let cells = self.sample.iter().flatten();
        cells.filter(|cell| !matches!(cell, Cell::Text(text) if text.is_empty()))
    }

    fn forms(&self, kind: ValueType) -> Vec<Form> {
        let mut forms = Vec::new();
        for form in self.cells().map(|cell| cell.form(kind)) {
            if form != Form::Unknown && !forms.contains(&form) {
                forms.push(form);
            }
        }
        forms
    }

    pub(in crate::backend::sql) fn has_empty_text(&self) -> bool {
        self.cells().count() < self.sample.as_ref().map_or(0, Vec::len)
    }

    /// Whether its values are JSON lists or strings. The text `null` says nothing.
    pub(in crate::backend::sql) fn holds_json(&self) -> bool {
        let mut telling = self
            .cells()
            .filter(|cell| !matches!(cell, Cell::Text(text) if text == "null"))
            .peekable();
        telling.peek().is_some() && telling.all(Cell::is_json)
    }

    /// MariaDB's `JSON` is this type with a check, which the catalog does not always show.
    pub(in crate::backend::sql) fn may_be_mariadb_json(&self) -> bool {
        let has_its_type =
            self.declared == "longtext" && self.collation.as_deref() == Some("utf8mb4_bin");
        has_its_type && self.sample.is_some() && self.cells().next().is_none()
    }

    pub(in crate::backend::sql) fn is_mixed(&self, kind: ValueType) -> bool {
        !self.holds_json() && self.forms(kind).len() > 1
    }
}

impl Catalog {
    /// Whether the declared type leaves open how a field of this type is stored.
    pub(in crate::backend::sql) fn needs_sample(
        &self,
        dialect: Dialect,
        column: &Column,
        kind: ValueType,
    ) -> bool {
        match self.column_type(dialect, column) {
            ColumnType::Json | ColumnType::Tsvector => false,
            _ if column.is_array() => false,
            ColumnType::Text => true,
            ColumnType::Integer { .. } if kind.has_days() => true,
            _ => dialect == Dialect::Sqlite,
        }
    }

    /// Like [`encoding`](Self::encoding), but also uses the column's sample.
    pub(in crate::backend::sql) fn sampled_encoding(
        &self,
        dialect: Dialect,
        column: &Column,
        kind: ValueType,
        zone: &Zone,
    ) -> Result<(Encoding, Option<Conversion>), String> {
        let declared = self.encoding(dialect, column, kind, zone);
        if column.sample.is_none() || kind == ValueType::Text {
            return Ok((declared?, None));
        }
        let column_type = self.column_type(dialect, column);
        let forms = column.forms(kind);
        let has_values = column.cells().next().is_some();
        let is_sqlite = dialect == Dialect::Sqlite;
        let is_loose = matches!(column_type, ColumnType::Text | ColumnType::Any);
        Ok(match (forms.as_slice(), kind) {
            ([Form::Unix(unit)], _) => (
                Encoding::of_unix_time(dialect, *unit, kind, Some(&column_type))?,
                None,
            ),
            ([], _) if has_values && is_sqlite => {
                return declared.and_then(|_| Err(unreadable(column, kind)));
            }
            ([Form::Declared], _) => (declared?, None),
            ([Form::UuidBytes], _) => (Encoding::Bytes, None),
            ([Form::UuidDigits], _) => (Encoding::AsDigits, None),
            ([_, ..], ValueType::Uuid) => (Encoding::AsDigits, Some(Conversion::AnyUuid)),
            _ if !is_sqlite => (declared?, None),
            (_, ValueType::Uuid) => {
                declared.map(|_| (Encoding::AsDigits, Some(Conversion::AnyUuid)))?
            }
            (_, ValueType::Time) => (declared?, Some(Conversion::AnyTime)),
            ([], ValueType::Boolean) if !is_loose => (declared?, None),
            (_, ValueType::Boolean) => (Encoding::Flag, Some(Conversion::AnyBoolean)),
            (_, ValueType::Integer | ValueType::Decimal) if is_loose => {
                (Encoding::Native, Some(Conversion::AnyNumber(kind)))
            }
            (_, ValueType::Date | ValueType::DateTime) => timestamps(declared?, &forms, kind),
            _ => (declared?, None),
        })
    }
}

/// Chooses the encoding for an SQLite column whose timestamps have offsets or are mixed with
/// numbers, or that is still empty.
fn timestamps(
    declared: Encoding,
    forms: &[Form],
    kind: ValueType,
) -> (Encoding, Option<Conversion>) {
    let has_numbers = forms.iter().any(|form| matches!(form, Form::Unix(_)));
    let encoding = match declared {
        // A date stored with a time means the day as written.
        Encoding::DateAndRest if !has_numbers => return (declared, None),
        // The conversion leaves text without an offset in its own local time.
        _ if forms.is_empty() => declared,
        _ if kind == ValueType::Date => Encoding::Day(Box::new(Encoding::Native)),
        _ => Encoding::Native,
    };
    (encoding, Some(Conversion::AnyTimestamp))
}

fn unreadable(column: &Column, kind: ValueType) -> String {
    format!(
        "no sampled value of the column `{}` is clearly of the type {kind}; say what it holds with `stored`, \
         which may be `plain`, or convert it with `.expression`",
        column.name
    )
}

impl Encoding {
    /// `column` is `None` where its type is not known.
    pub(in crate::backend::sql) fn of_unix_time(
        dialect: Dialect,
        unit: UnixUnit,
        kind: ValueType,
        column: Option<&ColumnType>,
    ) -> Result<Self, String> {
        let has_fraction = match column {
            _ if dialect == Dialect::Sqlite && column != Some(&ColumnType::Text) => true,
            Some(ColumnType::Integer { .. }) => false,
            Some(ColumnType::Float(_) | ColumnType::Numeric { .. }) | None => true,
            Some(_) => return Err("Unix time needs a column of numbers; remove `stored`, or convert it with `.expression`".into()),
        };
        let instants = Self::Unix { unit, has_fraction };
        Ok(if kind == ValueType::Date {
            Self::Day(Box::new(instants))
        } else {
            instants
        })
    }
}
