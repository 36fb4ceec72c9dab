//! The types that hold a whole number of some unit: integers, decimals, days and instants.
//!
//! A bound is rounded to that unit here, and clamped to the type's range. Otherwise the server
//! would wrap the bound around, or reject it.

use jiff::SignedDuration;
use jiff::civil::{self, DateTime, Time};
use rust_decimal::Decimal;

use crate::value::{Value, ValueType, Zone};

const EPOCH: DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
const DAY: i64 = 86_400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ticks {
    Integer { bits: u32, is_signed: bool },
    Decimal { digits: u32, scale: u32 },
    Date,
    Date32,
    DateTime,
    DateTime64 { scale: u32 },
}

impl Ticks {
    pub(super) const INT64: Self = Self::Integer {
        bits: 64,
        is_signed: true,
    };
    pub(super) const UINT64: Self = Self::Integer {
        bits: 64,
        is_signed: false,
    };

    pub(super) fn is_days(self) -> bool {
        matches!(self, Self::Date | Self::Date32)
    }

    pub(super) fn scale(self) -> u32 {
        if let Self::Decimal { scale, .. } | Self::DateTime64 { scale } = self {
            scale
        } else {
            0
        }
    }

    /// The least and greatest ticks that the type holds.
    pub(super) fn ends(self) -> (i128, i128) {
        match self {
            Self::Integer {
                bits,
                is_signed: true,
            } => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
            Self::Integer { bits, .. } => (0, (1 << bits) - 1),
            Self::Decimal { digits, .. } => (1 - 10_i128.pow(digits), 10_i128.pow(digits) - 1),
            Self::Date => (0, u16::MAX.into()),
            Self::DateTime => (0, u32::MAX.into()),
            Self::Date32 => (i32::MIN.into(), i32::MAX.into()),
            Self::DateTime64 { .. } => (i64::MIN.into(), i64::MAX.into()),
        }
    }

    /// The stored value as a number of days or seconds, which prints alike in every time zone.
    pub(super) fn number(self, stored: &str) -> String {
        match self {
            Self::Integer { .. } | Self::Decimal { .. } => stored.into(),
            Self::Date | Self::Date32 => format!("toInt32({stored})"),
            Self::DateTime => format!("toUInt32({stored})"),
            Self::DateTime64 { scale } => format!("toDecimal128({stored}, {scale})"),
        }
    }

    /// A literal of the column's own type, so that its index can be used. `None` outside the years
    /// that all server versions can parse.
    pub(super) fn literal(self, ticks: i128) -> Option<String> {
        let known = |duration| {
            EPOCH
                .checked_add(duration)
                .ok()
                .filter(|instant| (1900..2262).contains(&instant.year()))
        };
        Some(match self {
            Self::Integer { .. } | Self::Decimal { .. } => self.number_literal(ticks),
            Self::Date => format!("toDate(toUInt16({ticks}))"),
            Self::DateTime => format!("toDateTime({ticks})"),
            Self::Date32 => format!(
                "toDate32('{}')",
                known(SignedDuration::from_secs(ticks as i64 * DAY))?.date()
            ),
            Self::DateTime64 { scale } => {
                let instant = known(SignedDuration::from_nanos(
                    (ticks * 10_i128.pow(9 - scale)).try_into().ok()?,
                ))?;
                format!(
                    "toDateTime64('{} {}', {scale}, 'UTC')",
                    instant.date(),
                    instant.time()
                )
            }
        })
    }

    /// A literal to compare with [`number`](Self::number).
    pub(super) fn number_literal(self, ticks: i128) -> String {
        let bits = match self {
            Self::Decimal { digits: ..=9, .. } => 32,
            Self::Decimal { digits: ..=18, .. } => 64,
            Self::Decimal { .. } | Self::DateTime64 { .. } => 128,
            _ => return ticks.to_string(),
        };
        format!(
            "toDecimal{bits}('{}', {})",
            self.digits(ticks),
            self.scale()
        )
    }

    /// Prints `ticks` as a decimal with all its places.
    pub(super) fn digits(self, ticks: i128) -> String {
        let unit = 10_u128.pow(self.scale());
        let places = self.scale() as usize;
        let sign = if ticks < 0 { "-" } else { "" };
        let size = ticks.unsigned_abs();
        if places == 0 {
            ticks.to_string()
        } else {
            format!("{sign}{}.{:0places$}", size / unit, size % unit)
        }
    }

    /// The first tick that is not below the value, and the last that is not above it.
    pub(super) fn span(self, value: &Value, zone: &Zone) -> Option<(i128, i128)> {
        let days =
            |date: civil::Date| i128::from(date.duration_since(EPOCH.date()).as_secs() / DAY);
        // A value has microsecond precision, so it covers every nanosecond of its microsecond.
        let of_nanos =
            |first: i128, last: i128| (-self.floor(-first, 9), self.floor(last + 999, 9));
        let nanos = |value| {
            if let Value::DateTime(at) = value {
                Some(at.duration_since(EPOCH).as_nanos())
            } else {
                None
            }
        };
        Some(match value {
            Value::Date(date) if self.is_days() => (days(*date), days(*date)),
            Value::DateTime(instant) if self.is_days() => {
                let date = zone.local(*instant).date();
                (
                    days(date) + i128::from(zone.first_instant(&date.into()) != *value),
                    days(date),
                )
            }
            Value::Date(_) | Value::DateTime(_) => of_nanos(
                nanos(zone.first_instant(value))?,
                nanos(zone.last_instant(value))?,
            ),
            Value::Time(time) => {
                let nanos = time.duration_since(Time::midnight()).as_nanos();
                of_nanos(nanos, nanos)
            }
            Value::Boolean(value) => ((*value).into(), (*value).into()),
            _ => {
                let number = value.as_decimal()?;
                (
                    -self.floor(-number.mantissa(), number.scale()),
                    self.floor(number.mantissa(), number.scale()),
                )
            }
        })
    }

    /// Rounds a number with `scale` decimal places down to ticks. A number that is too large stays
    /// outside every type's range.
    fn floor(self, mantissa: i128, scale: u32) -> i128 {
        match self.scale().checked_sub(scale) {
            Some(more) => mantissa
                .saturating_mul(10_i128.pow(more))
                .clamp(-10_i128.pow(38), 10_i128.pow(38)),
            None => mantissa.div_euclid(10_i128.pow(scale - self.scale())),
        }
    }

    /// Reads what [`number`](Self::number) prints.
    pub(super) fn read(self, text: &str, kind: ValueType, zone: &Zone) -> Option<Value> {
        let duration = || {
            let micros = text.parse::<Decimal>().ok()?.checked_mul(
                (if self.is_days() {
                    DAY * 1_000_000
                } else {
                    1_000_000
                })
                .into(),
            )?;
            Some(SignedDuration::from_micros(micros.floor().try_into().ok()?))
        };
        let instant = || {
            EPOCH
                .checked_add(duration()?)
                .ok()
                .filter(|instant| instant.year() > 0)
        };
        Some(match kind {
            ValueType::Date => instant()?.date().into(),
            ValueType::DateTime if self.is_days() => zone.first_instant(&instant()?.date().into()),
            ValueType::DateTime => Value::DateTime(instant()?),
            ValueType::Time => Time::midnight().checked_add(duration()?).ok()?.into(),
            _ => kind.read_stored(text, zone).ok()?,
        })
    }
}
