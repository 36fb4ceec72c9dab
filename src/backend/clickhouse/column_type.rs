//! The types of columns, as the catalog spells them.

use super::ticks::Ticks;
use crate::backend::database::floats::Precision;
use crate::value::ValueType;

/// A column's type. `LowCardinality` is left out, since it changes no value.
#[derive(Clone, Debug)]
pub(super) enum ColumnType {
    String,
    FixedString,
    /// Each label with its number.
    Enum(Vec<(String, i16)>),
    Uuid,
    Bool,
    Float(Precision),
    Ticks(Ticks),
    /// Holds the number of decimal places of the seconds.
    Time(u32),
    Nullable(Box<Self>),
    Array(Box<Self>),
    /// A map from strings to values of this type.
    Map(Box<Self>),
    /// Holds only the named elements.
    Tuple(Vec<(String, Self)>),
    Other,
}

impl ColumnType {
    pub(super) fn parse(text: &str) -> Self {
        Self::known(text.trim()).unwrap_or(Self::Other)
    }

    fn known(text: &str) -> Option<Self> {
        let (head, rest) = text
            .strip_suffix(')')
            .and_then(|text| text.split_once('('))
            .unwrap_or((text, ""));
        let arguments = arguments(rest);
        let inner = |index: usize| arguments.get(index).map(|text| Box::new(Self::parse(text)));
        let number = |index: usize| arguments.get(index)?.parse::<u32>().ok();
        let decimal = |digits: u32, scale: u32| {
            (digits <= 38 && scale <= digits)
                .then_some(Self::Ticks(Ticks::Decimal { digits, scale }))
        };
        let elements = || Self::Tuple(arguments.iter().filter_map(|text| element(text)).collect());
        Some(match head {
            "String" => Self::String,
            "FixedString" | "IPv4" | "IPv6" => Self::FixedString,
            "Enum8" | "Enum16" => Self::Enum(
                arguments
                    .iter()
                    .map(|text| label(text))
                    .collect::<Option<_>>()?,
            ),
            "UUID" => Self::Uuid,
            "Bool" => Self::Bool,
            "Float32" => Self::Float(Precision::Single),
            "Float64" => Self::Float(Precision::Double),
            "Int8" | "Int16" | "Int32" | "Int64" => Self::Ticks(Ticks::Integer {
                bits: head[3..].parse().ok()?,
                is_signed: true,
            }),
            "UInt8" | "UInt16" | "UInt32" | "UInt64" => Self::Ticks(Ticks::Integer {
                bits: head[4..].parse().ok()?,
                is_signed: false,
            }),
            "Decimal" => decimal(number(0)?, number(1).unwrap_or(0))?,
            "Decimal32" => decimal(9, number(0)?)?,
            "Decimal64" => decimal(18, number(0)?)?,
            "Decimal128" => decimal(38, number(0)?)?,
            "Date" => Self::Ticks(Ticks::Date),
            "Date32" => Self::Ticks(Ticks::Date32),
            "DateTime" => Self::Ticks(Ticks::DateTime),
            "DateTime64" => Self::Ticks(Ticks::DateTime64 {
                scale: number(0).unwrap_or(3).min(9),
            }),
            "Time" => Self::Time(0),
            "Time64" => Self::Time(number(0).unwrap_or(3)),
            "LowCardinality" => *inner(0)?,
            "SimpleAggregateFunction" => *inner(1)?,
            "Nullable" => Self::Nullable(inner(0)?),
            "Array" => Self::Array(inner(0)?),
            "Map" if matches!(*inner(0)?, Self::String) => Self::Map(inner(1)?),
            "Tuple" => elements(),
            "Nested" => Self::Array(Box::new(elements())),
            _ => return None,
        })
    }

    /// The type to read values as when no field gives a type, as in a key.
    pub(super) fn natural_kind(&self) -> ValueType {
        match self {
            Self::Nullable(inner) => inner.natural_kind(),
            Self::Uuid => ValueType::Uuid,
            Self::Bool => ValueType::Boolean,
            Self::Time(_) => ValueType::Time,
            Self::Float(_) | Self::Ticks(Ticks::Decimal { .. } | Ticks::UINT64) => {
                ValueType::Decimal
            }
            Self::Ticks(Ticks::Integer { .. }) => ValueType::Integer,
            Self::Ticks(Ticks::Date | Ticks::Date32) => ValueType::Date,
            Self::Ticks(_) => ValueType::DateTime,
            _ => ValueType::Text,
        }
    }
}

/// Splits at the commas outside brackets and quotes.
fn arguments(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut quote = None;
    let mut is_escaped = false;
    let ends_one = |c: char| {
        match (c, quote) {
            _ if is_escaped => is_escaped = false,
            ('\\', _) => is_escaped = true,
            (_, Some(open)) => quote = quote.filter(|_| c != open),
            ('\'' | '`', None) => quote = Some(c),
            ('(', None) => depth += 1,
            (')', None) => depth -= 1,
            _ => return c == ',' && depth == 0,
        }
        false
    };
    text.split(ends_one)
        .map(str::trim)
        .filter(|argument| !argument.is_empty())
        .collect()
}

/// Parses `name Type`.
fn element(text: &str) -> Option<(String, ColumnType)> {
    let (name, rest) = text
        .strip_prefix('`')
        .map_or_else(|| text.split_once(' '), |text| text.split_once('`'))?;
    Some((name.into(), ColumnType::parse(rest)))
}

/// Parses `'label' = 1`.
fn label(text: &str) -> Option<(String, i16)> {
    let (quoted, number) = text.rsplit_once('=')?;
    let mut chars = quoted
        .trim()
        .strip_prefix('\'')?
        .strip_suffix('\'')?
        .chars();
    let mut label = String::new();
    while let Some(c) = chars.next() {
        label.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('b') => '\u{8}',
            Some('f') => '\u{c}',
            Some('0') => '\0',
            escaped => escaped.unwrap_or(c),
        });
    }
    Some((label, number.trim().parse().ok()?))
}
