//! Data in the forms that other programs store it in.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::temporal::{self, FIRST, LAST};
use super::text::lower;
use super::{Value, ValueType, Zone, number};
use crate::error::{Echo, Refusal};

/// What `fold` and a comma list ignore around a text. Every database can trim these.
pub(crate) const PADDING: [char; 5] = [' ', '\t', '\n', '\r', '\u{a0}'];

const UNIX_EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// How a column is stored, when its type does not show that. See
/// [`Field::stored`](crate::Field::stored).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoredAs {
    /// A single value of the column's own type, even if it looks like another form.
    Plain,
    /// Text that holds a JSON list, or one JSON value.
    Json,
    /// Text with commas between its values, as `new, sale`.
    CommaList,
    /// The seconds since 1970 in UTC.
    UnixSeconds,
    /// The milliseconds since 1970 in UTC.
    UnixMillis,
}

/// The unit of a number that counts from 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnixUnit {
    Seconds,
    Millis,
}

impl StoredAs {
    pub(crate) fn unix_unit(self) -> Option<UnixUnit> {
        match self {
            Self::UnixSeconds => Some(UnixUnit::Seconds),
            Self::UnixMillis => Some(UnixUnit::Millis),
            _ => None,
        }
    }

    pub(crate) fn is_list(self) -> bool {
        matches!(self, Self::Json | Self::CommaList)
    }
}

impl UnixUnit {
    fn micros(self) -> Decimal {
        match self {
            Self::Seconds => 1_000_000.into(),
            Self::Millis => 1000.into(),
        }
    }

    #[cfg(feature = "sql")]
    pub(crate) fn number(self, instant: DateTime) -> Decimal {
        Decimal::from(instant.duration_since(UNIX_EPOCH).as_micros() as i64) / self.micros()
    }

    /// The instant, or for a date field its day in the zone.
    pub(crate) fn read(self, text: &str, kind: ValueType, zone: &Zone) -> Result<Value, Refusal> {
        let micros = number::stored_decimal(text)?.checked_mul(self.micros());
        let micros = micros.and_then(|micros| i64::try_from(micros.round()).ok());
        let instant = micros.and_then(|micros| {
            UNIX_EPOCH
                .checked_add(SignedDuration::from_micros(micros))
                .ok()
        });
        match instant.filter(|instant| (FIRST..=LAST).contains(instant)) {
            Some(instant) if kind == ValueType::Date => Ok(zone.local(instant).date().into()),
            Some(instant) => Ok(Value::DateTime(instant)),
            None => Err(Refusal::invalid(format!(
                "{} is outside the years 1 to 9999",
                Echo(text)
            ))),
        }
    }
}

/// The text as a field with `fold` compares it.
pub(crate) fn folded(text: &str) -> String {
    let lowered = text.trim_matches(PADDING).chars().map(lower);
    lowered.map(|c| if c == 'ς' { 'σ' } else { c }).collect()
}

impl Value {
    /// Text as a field with `fold` compares it. Any other value stays as it is.
    pub(crate) fn folded(&self) -> Self {
        self.as_str()
            .map_or_else(|| self.clone(), |text| folded(text).into())
    }
}

/// A timestamp without an offset gives the day as written. With an offset, it gives the day in
/// `zone`.
pub(super) fn read_date(text: &str, zone: &Zone) -> Result<Value, Refusal> {
    temporal::read_date(text)
        .map(Value::Date)
        .or_else(|refusal| match read_datetime(text, zone) {
            Ok(Value::DateTime(instant)) => Ok(zone.local(instant).date().into()),
            _ => Err(refusal),
        })
}

/// Rails gives a time of day a date too.
pub(super) fn read_time(text: &str) -> Result<Value, Refusal> {
    let after_date = text
        .split_once([' ', 'T'])
        .filter(|(day, _)| temporal::read_date(day).is_ok());
    temporal::read_time(after_date.map_or(text, |(_, time)| time)).map(Value::Time)
}

/// Sequelize and Go write a space before the offset, and Ruby writes `UTC`.
pub(super) fn read_datetime(text: &str, zone: &Zone) -> Result<Value, Refusal> {
    let read = temporal::read_datetime(text, zone).or_else(|refusal| match text.rsplit_once(' ') {
        Some((time, "UTC")) => temporal::read_datetime(&format!("{time}Z"), zone),
        Some((time, offset)) if offset.starts_with(['+', '-']) => {
            temporal::read_datetime(&format!("{time}{offset}"), zone)
        }
        _ => Err(refusal),
    });
    read.map(|value| zone.first_instant(&value))
}
