//! The value types, text and names, and the app's untyped data.

mod calendar;
mod exclusive_end;
pub(crate) mod folding;
mod input;
pub(crate) mod letters;
pub(crate) mod names;
mod number;
mod range;
mod relative;
pub(crate) mod stored;
mod temporal;
pub(crate) mod text;
pub(crate) mod texts;

use std::fmt::{self, Write};

use jiff::civil::{Date, DateTime, Time};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize, Serializer};
use uuid::Uuid;

pub(crate) use calendar::{Calendar, Clock, Now, TimeSource, Zone};
pub(crate) use exclusive_end::{EXCLUSIVE, just_below};
pub(crate) use input::{Input, is_flattened};
pub(crate) use number::{ascii_digits, check_thousands, nearest_float, parse_integer};
pub use range::Bounds;
pub(crate) use range::{End, Item, RangeStyle, cut_range};
pub use relative::RelativeDate;
pub(crate) use relative::starts_like_relative_date;
pub use stored::StoredAs;
pub(crate) use temporal::read_period;
pub use text::Text;

use crate::error::{Echo, Refusal};
use crate::value::names::keyword;

/// The type of a field's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ValueType {
    /// Any text.
    #[default]
    Text,
    /// A whole number of 64 bits.
    Integer,
    /// An exact number of up to 28 digits.
    Decimal,
    /// True or false.
    Boolean,
    /// A day, as `2024-03-05`.
    Date,
    /// A time of day, as `09:30:00`.
    Time,
    /// An instant, or a whole day in the config's time zone.
    DateTime,
    /// A UUID.
    Uuid,
}

impl ValueType {
    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Decimal)
    }

    pub(crate) fn has_days(self) -> bool {
        matches!(self, Self::Date | Self::DateTime)
    }

    pub(crate) fn takes_ranges(self) -> bool {
        !matches!(self, Self::Text | Self::Boolean | Self::Uuid)
    }

    /// Reads `text` as it is. The caller trims it.
    pub(crate) fn read(self, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        self.read_with(text, zone, |value| value)
    }

    /// Passes the value to `put`, so that it can be built in place.
    #[inline(always)]
    pub(crate) fn read_with<T>(
        self,
        text: &str,
        zone: &Zone,
        put: impl FnOnce(Value) -> T,
    ) -> Result<T, Refusal> {
        Ok(match self {
            Self::Text => put(Value::Text(text.into())),
            Self::Integer => put(Value::Integer(number::read_integer(text)?)),
            Self::Decimal => put(Value::Decimal(number::read_decimal(text)?)),
            Self::Boolean => put(Value::Boolean(read_boolean(text)?)),
            Self::Date | Self::DateTime => put(self.read_temporal(text, zone)?),
            Self::Time => put(Value::Time(temporal::read_time(text)?)),
            Self::Uuid => put(Value::Uuid(read_uuid(text)?)),
        })
    }

    #[inline(never)]
    fn read_temporal(self, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        match RelativeDate::read(text, self) {
            Some(relative) => relative.map(Value::Relative),
            None if self == Self::Date => temporal::read_date(text).map(Value::Date),
            None => temporal::read_datetime(text, zone),
        }
    }

    /// Reads the app's data, which the rules for visitors do not apply to: a number may have an
    /// exponent or too many digits, and a date in a datetime field is the start of its day.
    pub(crate) fn read_stored(self, text: &str, zone: &Zone) -> Result<Value, Refusal> {
        match self {
            Self::Date => stored::read_date(text, zone),
            Self::Time => stored::read_time(text),
            Self::DateTime => stored::read_datetime(text, zone),
            Self::Decimal => number::stored_decimal(text).map(Value::Decimal),
            Self::Integer => number::stored_integer(text).map(Value::Integer),
            _ => self.read(text, zone),
        }
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

pub(crate) fn read_boolean(text: &str) -> Result<bool, Refusal> {
    const WORDS: &[(&str, bool)] = &[
        ("true", true),
        ("false", false),
        ("1", true),
        ("0", false),
        ("yes", true),
        ("no", false),
        ("on", true),
        ("off", false),
        ("t", true),
        ("f", false),
    ];
    keyword(text, WORDS).ok_or_else(|| {
        Refusal::invalid(format!(
            "{} is not a boolean; expected `true` or `false`",
            Echo(text)
        ))
    })
}

fn read_uuid(text: &str) -> Result<Uuid, Refusal> {
    Uuid::try_parse(text).map_err(|_| {
        Refusal::invalid(format!(
            "{} is not a UUID; expected 32 hexadecimal digits, grouped 8-4-4-4-12",
            Echo(text)
        ))
    })
}

/// One typed value. It displays and serializes as a URL writes it, before escaping.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// Text.
    Text(Text),
    /// A whole number.
    Integer(i64),
    /// An exact number. It serializes as a string.
    Decimal(Decimal),
    /// True or false.
    Boolean(bool),
    /// A day. In a `datetime` field it is that whole day in the config's time zone.
    Date(Date),
    /// A time of day.
    Time(Time),
    /// An instant, as its date and time in UTC. (`jiff::Timestamp` ends before the year 9999 does.)
    DateTime(DateTime),
    /// A UUID.
    Uuid(Uuid),
    /// A relative date or datetime such as `today-7d`, as written in a URL. Conditions never hold
    /// this variant.
    Relative(RelativeDate),
}

impl Value {
    /// The text, if it is text.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The number, if it is an integer.
    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(*number),
            _ => None,
        }
    }

    /// The number, if it is an integer or a decimal.
    pub fn as_decimal(&self) -> Option<Decimal> {
        match self {
            Self::Integer(number) => Some((*number).into()),
            Self::Decimal(number) => Some(*number),
            _ => None,
        }
    }

    /// The truth value, if it is a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Boolean(value) => Some(*value),
            _ => None,
        }
    }

    /// `None` for a relative date, which may be a date or a datetime.
    pub(crate) fn value_type(&self) -> Option<ValueType> {
        Some(match self {
            Self::Text(_) => ValueType::Text,
            Self::Integer(_) => ValueType::Integer,
            Self::Decimal(_) => ValueType::Decimal,
            Self::Boolean(_) => ValueType::Boolean,
            Self::Date(_) => ValueType::Date,
            Self::Time(_) => ValueType::Time,
            Self::DateTime(_) => ValueType::DateTime,
            Self::Uuid(_) => ValueType::Uuid,
            Self::Relative(_) => return None,
        })
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.as_str().is_some_and(|text| text.trim().is_empty())
    }

    pub(crate) fn write(&self, out: &mut impl Write) -> fmt::Result {
        match self {
            Self::Text(text) => out.write_str(text),
            Self::Integer(number) => out.write_str(itoa::Buffer::new().format(*number)),
            Self::Decimal(number) => number::write_decimal(*number, out),
            Self::Boolean(value) => out.write_str(if *value { "true" } else { "false" }),
            Self::Date(date) => write!(out, "{date}"),
            Self::Time(time) => write!(out, "{time}"),
            Self::DateTime(instant) => write!(out, "{instant}Z"),
            Self::Relative(relative) => write!(out, "{relative}"),
            Self::Uuid(uuid) => write!(out, "{uuid}"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => serializer.serialize_str(text),
            Self::Integer(number) => serializer.serialize_i64(*number),
            Self::Boolean(value) => serializer.serialize_bool(*value),
            other => serializer.collect_str(other),
        }
    }
}

macro_rules! conversions {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions!(&str => Text, String => Text, i64 => Integer, Decimal => Decimal, bool => Boolean);
conversions!(Date => Date, Time => Time, Uuid => Uuid);
