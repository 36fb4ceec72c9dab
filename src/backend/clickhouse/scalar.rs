//! One stored value, read as a field's type.

use super::catalog::Engine;
use super::column_type::ColumnType;
use super::letters;
use super::syntax::{TRUE, all, string};
use super::ticks::Ticks;
use crate::backend::database::floats::{LARGEST, Precision};
use crate::value::{Value, ValueType, Zone};

/// A stored value whose expressions are never NULL. So a condition is always true or false, and
/// `not` keeps the rows where the value is missing.
#[derive(Clone)]
pub(super) struct Scalar<'a> {
    /// Meaningless where the value is missing.
    pub value: String,
    pub is_there: String,
    pub encoding: Encoding<'a>,
    pub kind: ValueType,
    pub zone: &'a Zone,
    pub nullable: Option<Nullable>,
}

/// A `Nullable` column, and the two expressions that it is taken apart into.
#[derive(Clone)]
pub(super) struct Nullable {
    column: String,
    value: String,
    is_there: String,
}

#[derive(Clone)]
pub(super) enum Encoding<'a> {
    /// Text as written in a URL. It also sorts in that form.
    Text,
    Uuid,
    /// `value` is the label, and `stored` the enum itself.
    Label {
        stored: String,
        labels: &'a [(String, i16)],
    },
    /// `value` is the number of an enum's label.
    Rank(&'a [(String, i16)]),
    Float(Precision),
    Ticks(Ticks),
    /// `value` is what [`Ticks::number`] gives.
    Number(Ticks),
}

impl<'a> Scalar<'a> {
    /// `None` if the column's type cannot hold values of `kind`.
    pub(super) fn new(
        sql: &str,
        column: &'a ColumnType,
        kind: ValueType,
        zone: &'a Zone,
    ) -> Option<Self> {
        use {ColumnType as Column, ValueType as Kind};
        let nullable = matches!(column, Column::Nullable(_)).then(|| Nullable {
            column: sql.to_owned(),
            value: format!("assumeNotNull({sql})"),
            is_there: format!("isNotNull({sql})"),
        });
        let column = if let Column::Nullable(inner) = column {
            inner
        } else {
            column
        };
        let stored = nullable.as_ref().map_or(sql, |it| &it.value).to_owned();
        let is_not_null = nullable.as_ref().map_or(TRUE, |it| &it.is_there).to_owned();
        let plain = |encoding| (stored.clone(), encoding, TRUE.to_owned());
        let shaped = |shape: &str| {
            (
                stored.clone(),
                Encoding::Text,
                format!("match({stored}, {})", string(shape)),
            )
        };
        let integer = |sql: String| (sql, Encoding::Ticks(Ticks::INT64), TRUE.into());
        let (value, encoding, is_valid) = match (column, kind) {
            (Column::String, Kind::Text) => plain(Encoding::Text),
            (Column::String, Kind::Date) => shaped("^[0-9][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]$"),
            (Column::String, Kind::Uuid) => (
                format!("lower({stored})"),
                Encoding::Text,
                format!("length({stored}) = 36"),
            ),
            (Column::FixedString | Column::Uuid, Kind::Text) => {
                (format!("toString({stored})"), Encoding::Text, TRUE.into())
            }
            (Column::Enum(labels), Kind::Text) => {
                let (texts, numbers): (Vec<_>, Vec<_>) = labels
                    .iter()
                    .map(|(text, number)| (string(text), number.to_string()))
                    .unzip();
                let label = match is_not_null.as_str() {
                    TRUE => format!("toString({sql})"),
                    // A NULL hides a number that may have no label, and `toString` fails for that
                    // number on 18.16.
                    _ => format!(
                        "transform(toInt16({stored}), [{}], [{}], '')",
                        numbers.join(", "),
                        texts.join(", ")
                    ),
                };
                (
                    label,
                    Encoding::Label {
                        stored: stored.clone(),
                        labels,
                    },
                    TRUE.into(),
                )
            }
            (Column::Uuid, Kind::Uuid) => plain(Encoding::Uuid),
            (Column::Bool, Kind::Boolean) => integer(format!("toUInt8({stored})")),
            (Column::Ticks(Ticks::Integer { .. }), Kind::Boolean) => {
                integer(format!("toUInt8({stored} != 0)"))
            }
            (Column::Float(precision), Kind::Decimal) => (
                stored.clone(),
                Encoding::Float(*precision),
                format!("abs({stored}) < {LARGEST}"),
            ),
            (Column::Time(0), Kind::Time) => integer(format!("toInt32({stored})")),
            (Column::Time(scale), Kind::Time) => (
                format!("toDecimal64({stored}, {scale})"),
                Encoding::Ticks(Ticks::Decimal {
                    digits: 18,
                    scale: *scale,
                }),
                TRUE.into(),
            ),
            (Column::Ticks(Ticks::UINT64), Kind::Integer) => (
                stored.clone(),
                Encoding::Ticks(Ticks::UINT64),
                format!("{stored} <= {}", i64::MAX),
            ),
            (Column::Ticks(ticks @ Ticks::Integer { .. }), Kind::Integer)
            | (
                Column::Ticks(ticks @ (Ticks::Integer { .. } | Ticks::Decimal { .. })),
                Kind::Decimal | Kind::Time | Kind::DateTime,
            )
            | (
                Column::Ticks(
                    ticks @ (Ticks::Date
                    | Ticks::Date32
                    | Ticks::DateTime
                    | Ticks::DateTime64 { .. }),
                ),
                Kind::Date | Kind::DateTime,
            ) => plain(Encoding::Ticks(*ticks)),
            _ => return None,
        };
        Some(Self {
            value,
            is_there: all([is_not_null, is_valid]),
            encoding,
            kind,
            zone,
            nullable,
        })
    }

    /// `value`, which is computed from this scalar, or NULL where the scalar is missing.
    pub(super) fn or_null(&self, value: &str) -> String {
        match &self.nullable {
            _ if self.is_there == TRUE => value.into(),
            // The column itself keeps the dictionary of a `LowCardinality`.
            Some(whole) if whole.value == value && whole.is_there == self.is_there => {
                format!("({})", whole.column)
            }
            _ => format!("if({}, {value}, NULL)", self.is_there),
        }
    }

    /// Describes the column types that [`new`](Self::new) accepts for `kind`.
    pub(super) fn suitable(kind: ValueType) -> &'static str {
        match kind {
            ValueType::Text => "a String, a FixedString or an Enum",
            ValueType::Integer => "an integer of up to 64 bits",
            ValueType::Decimal => "a Decimal of up to 38 digits, a float or an integer",
            ValueType::Boolean => "a Bool or an integer",
            ValueType::Date => "a Date, a DateTime, or a String like 2024-03-05",
            ValueType::Time => "a Time, or an integer or a Decimal of seconds",
            ValueType::DateTime => {
                "a DateTime, a Date, or an integer or a Decimal of seconds since 1970"
            }
            ValueType::Uuid => "a UUID or a String",
        }
    }

    fn with(&self, value: String, encoding: Encoding<'a>) -> Self {
        Self {
            value,
            encoding,
            ..self.clone()
        }
    }

    /// Converts to a form that is equal exactly when the field's values are equal.
    pub(super) fn canonical(&self) -> Self {
        let value = &self.value;
        let zone = || string(self.zone.name());
        match (&self.encoding, self.kind) {
            (Encoding::Ticks(Ticks::DateTime), ValueType::Date) => self.with(
                format!("toDate({value}, {})", zone()),
                Encoding::Ticks(Ticks::Date),
            ),
            (Encoding::Ticks(Ticks::DateTime64 { .. }), ValueType::Date) => self.with(
                format!("toDate32({value}, {})", zone()),
                Encoding::Ticks(Ticks::Date32),
            ),
            (Encoding::Ticks(ticks), ValueType::DateTime | ValueType::Time)
                if ticks.scale() > 6 =>
            {
                let micros = Ticks::Decimal {
                    digits: 38,
                    scale: 6,
                };
                self.with(
                    format!("toDecimal128(floor({}, 6), 6)", ticks.number(value)),
                    Encoding::Ticks(micros),
                )
            }
            _ => self.clone(),
        }
    }

    /// Converts to a form whose text [`read`](Self::read) can parse.
    pub(super) fn printable(&self) -> Self {
        match self.encoding {
            Encoding::Ticks(ticks) => self.with(ticks.number(&self.value), Encoding::Number(ticks)),
            _ => self.clone(),
        }
    }

    /// Converts to a form that sorts like the field's values. The server would sort UUIDs by their
    /// second half.
    pub(super) fn ordered(&self) -> Self {
        match &self.encoding {
            Encoding::Uuid => self.with(format!("toString({})", self.value), Encoding::Text),
            Encoding::Label { stored, labels } => {
                self.with(format!("toInt16({stored})"), Encoding::Rank(labels))
            }
            _ => self.clone(),
        }
    }

    pub(super) fn lowered(&self, engine: Engine) -> Self {
        match (&self.encoding, self.kind) {
            (Encoding::Text, ValueType::Text) => {
                self.with(letters::lowered(&self.value, engine), Encoding::Text)
            }
            _ => self.clone(),
        }
    }

    /// The value's text after an `=`, or an empty string if the value is missing.
    pub(super) fn cell(&self) -> String {
        let text = format!("concat('=', toString({}))", self.printable().value);
        if self.is_there == TRUE {
            text
        } else {
            format!("if({}, {text}, '')", self.is_there)
        }
    }

    pub(super) fn is_number(&self) -> bool {
        !matches!(
            self.encoding,
            Encoding::Text | Encoding::Uuid | Encoding::Label { .. }
        )
    }

    /// `None` if the text is invalid for the type.
    pub(super) fn read(&self, text: &str) -> Option<Value> {
        match &self.encoding {
            Encoding::Ticks(ticks) | Encoding::Number(ticks) => {
                ticks.read(text, self.kind, self.zone)
            }
            Encoding::Rank(labels) => labels
                .iter()
                .find(|(_, rank)| text.parse() == Ok(*rank))
                .map(|(label, _)| label.as_str().into()),
            _ => self.kind.read_stored(text, self.zone).ok(),
        }
    }

    /// The ways that the value may be printed. Old versions fill a decimal's places with zeros.
    pub(super) fn spellings(&self, value: &Value) -> Vec<String> {
        match (&self.encoding, value) {
            (Encoding::Ticks(ticks) | Encoding::Number(ticks), _) => {
                let Some((first, _)) = ticks.span(value, self.zone) else {
                    return Vec::new();
                };
                let full = ticks.digits(first);
                let short = (ticks.scale() > 0)
                    .then(|| full.trim_end_matches('0').trim_end_matches('.').to_owned());
                short.into_iter().chain([full]).collect()
            }
            (Encoding::Float(_), Value::Decimal(number)) if number.is_zero() => {
                vec!["0".into(), "-0".into()]
            }
            (Encoding::Float(_), Value::Decimal(number)) => {
                vec![
                    number.normalize().to_string(),
                    format!("{:e}", crate::value::nearest_float(*number)),
                ]
            }
            _ => vec![value.to_string()],
        }
    }
}
