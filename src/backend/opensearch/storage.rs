//! How a field of the index holds values, and the conversions that keep comparisons exact.

use std::cmp::Ordering;

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};
use rust_decimal::Decimal;
use serde_json::{Value as Json, json};

use super::mapping::Mapped;
use crate::{StoredAs, Value, ValueType};

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);
const SECOND: i128 = 1_000_000_000;
const MILLISECOND: i128 = 1_000_000;
const DAY: i128 = 86_400 * SECOND;
/// The milliseconds of the years 1 to 9999.
const MILLISECONDS: (i128, i128) = (-62_135_596_800_000, 253_402_300_799_999);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    Keyword,
    Boolean,
    Double,
    Float,
    /// A whole number, divided by this factor.
    Scaled(f64),
    Whole(Whole),
}

/// Whole numbers. For a date or a datetime, each stands for a step of time since 1970.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Whole {
    min: i128,
    max: i128,
    /// The nanoseconds of one step. It is 1 for a plain number.
    step: i128,
    /// Whether the server knows them as dates.
    is_date: bool,
}

/// One end of a comparison.
#[derive(Clone, Copy)]
pub(super) enum Bound<'a> {
    Open,
    Including(&'a Value),
    Excluding(&'a Value),
}

impl Storage {
    /// `None` if the field cannot hold values of this type.
    pub(super) fn of(field: &Mapped, kind: ValueType, stored: Option<StoredAs>) -> Option<Self> {
        use ValueType::{Boolean, Date, DateTime, Decimal, Integer, Text, Time, Uuid};

        let whole = |(min, max), step, is_date| {
            Self::Whole(Whole {
                min,
                max,
                step,
                is_date,
            })
        };
        let bits = match field.kind.as_str() {
            "byte" => 8,
            "short" => 16,
            "integer" => 32,
            "long" => 64,
            _ => 0,
        };
        let integers = || (-1 << (bits - 1), (1 << (bits - 1)) - 1);
        Some(match (field.kind.as_str(), kind, stored) {
            ("keyword", Text | Time | Uuid | Integer, _) => Self::Keyword,
            ("boolean", Boolean, _) => Self::Boolean,
            ("double", Decimal, _) => Self::Double,
            ("float", Decimal, _) => Self::Float,
            ("scaled_float", Decimal, _) => Self::Scaled(field.scaling_factor),
            ("date", Date | DateTime, _) => whole(MILLISECONDS, MILLISECOND, true),
            ("date_nanos", Date | DateTime, _) => whole((0, i64::MAX.into()), 1, true),
            _ if bits == 0 => return None,
            (_, Integer | Decimal, _) => whole(integers(), 1, false),
            (_, DateTime, Some(StoredAs::UnixSeconds)) => whole(integers(), SECOND, false),
            (_, DateTime, Some(StoredAs::UnixMillis)) => whole(integers(), MILLISECOND, false),
            _ => return None,
        })
    }

    /// The body of a `range` query. `None` if no stored value can lie between the bounds.
    pub(super) fn range(self, lower: Bound<'_>, upper: Bound<'_>) -> Option<Json> {
        if let Self::Whole(whole) = self {
            return whole.range(lower, upper);
        }
        let mut range = json!({});
        for (bound, inward, including, excluding) in [
            (lower, Ordering::Greater, "gte", "gt"),
            (upper, Ordering::Less, "lte", "lt"),
        ] {
            let (value, is_included) = match bound {
                Bound::Open => continue,
                Bound::Including(value) => (value, true),
                Bound::Excluding(value) => (value, false),
            };
            let (nearest, side) = self.nearest(value)?;
            let is_included = if side.is_eq() {
                is_included
            } else {
                side == inward
            };
            range[if is_included { including } else { excluding }] = nearest;
        }
        Some(range)
    }

    pub(super) fn has_nanoseconds(self) -> bool {
        matches!(
            self,
            Self::Whole(Whole {
                is_date: true,
                step: 1,
                ..
            })
        )
    }

    pub(super) fn is_date(self) -> bool {
        matches!(self, Self::Whole(Whole { is_date: true, .. }))
    }

    /// The value as `search_after` takes it. A float is passed back as the server gave it, with any
    /// rounding noise.
    pub(super) fn in_cursor(self, value: &Value) -> Option<Json> {
        match self {
            Self::Double | Self::Float | Self::Scaled(_) => Some(float(value)?.into()),
            Self::Boolean => Some(u8::from(value.as_bool()?).into()),
            Self::Keyword | Self::Whole(_) => self.term(value),
        }
    }

    /// The value as a `term` query takes it. `None` if the field cannot hold it.
    pub(super) fn term(self, value: &Value) -> Option<Json> {
        let Self::Whole(whole) = self else {
            return self
                .nearest(value)
                .filter(|(_, side)| side.is_eq())
                .map(|(nearest, _)| nearest);
        };
        let (first, last) = whole.span(value)?;
        let is_held = first <= last && (whole.min..=whole.max).contains(&first);
        is_held.then(|| (first as i64).into())
    }

    /// The nearest value that the field can hold, and whether that is less or greater. A float stands for its shortest
    /// digits, so a stored 0.3 is less than 0.30000000000000000001.
    fn nearest(self, value: &Value) -> Option<(Json, Ordering)> {
        let shortest = match self {
            Self::Keyword => return Some((value.to_string().into(), Ordering::Equal)),
            Self::Boolean => return Some((value.as_bool()?.into(), Ordering::Equal)),
            Self::Float => (float(value)? as f32).to_string(),
            Self::Scaled(factor) => ((float(value)? * factor).round() / factor).to_string(),
            _ => float(value)?.to_string(),
        };
        let side = shortest.parse::<Decimal>().ok().cmp(&value.as_decimal());
        Some((shortest.parse::<f64>().ok()?.into(), side))
    }

    /// Where a bucket of a `range` aggregation starts. The server compares doubles there. `None` if that would not
    /// be exact.
    pub(super) fn edge(self, value: &Value) -> Option<f64> {
        Some(match self {
            Self::Keyword | Self::Boolean => return None,
            Self::Double => float(value)?,
            Self::Float => (float(value)? as f32).into(),
            // Halfway between two stored values, where no rounding can reach.
            Self::Scaled(factor) => {
                let scaled = value
                    .as_decimal()?
                    .checked_mul(Decimal::try_from(factor).ok()?)?;
                (float(&Value::Decimal(scaled.ceil()))? - 0.5) / factor
            }
            // Its edges are not in the unit of its values.
            _ if self.has_nanoseconds() => return None,
            Self::Whole(whole) => whole.span(value)?.0 as f64,
        })
    }

    /// A key of a `terms` aggregation, or the result of `min` or `max`, in a form that `stored_value` reads.
    pub(super) fn aggregated(self, number: &Json, kind: ValueType) -> Json {
        match (self, number.as_f64()) {
            (Self::Float, Some(double)) => (double as f32).to_string().into(),
            // The server multiplies by the inverse of the factor, which leaves noise in the last digits.
            (Self::Scaled(factor), Some(double)) => ((double * factor).round() / factor).into(),
            (Self::Whole(whole), _) => Self::Whole(whole.in_aggregations()).sorted(number, kind),
            _ => self.sorted(number, kind),
        }
    }

    /// A value of a hit's `sort`, in a form that `stored_value` reads.
    pub(super) fn sorted(self, value: &Json, kind: ValueType) -> Json {
        let number = value
            .as_i64()
            .or(value.as_f64().map(|double| double as i64));
        match (self, number) {
            (Self::Boolean, Some(number)) => (number != 0).into(),
            (Self::Whole(whole), Some(number))
                if matches!(kind, ValueType::Date | ValueType::DateTime) =>
            {
                instant(i128::from(number) * whole.step, kind)
            }
            (Self::Whole(_), Some(number)) => number.into(),
            _ => value.clone(),
        }
    }

    /// A value of a document, in a form that `stored_value` reads.
    pub(super) fn in_source(self, value: &Json, kind: ValueType, has_epoch_seconds: bool) -> Json {
        match (self, value.as_i64()) {
            (Self::Whole(Whole { is_date: true, .. }), Some(number)) => instant(
                i128::from(number)
                    * if has_epoch_seconds {
                        SECOND
                    } else {
                        MILLISECOND
                    },
                kind,
            ),
            (Self::Whole(_), Some(_)) => self.sorted(value, kind),
            _ => value.clone(),
        }
    }
}

impl Whole {
    fn in_aggregations(self) -> Self {
        if self.is_date {
            Self {
                step: MILLISECOND,
                ..self
            }
        } else {
            self
        }
    }

    /// The first and the last stored number that equal the value. Where none does, the first is the greater.
    fn span(self, value: &Value) -> Option<(i128, i128)> {
        let since_epoch = |instant: DateTime| instant.duration_since(EPOCH).as_nanos();
        let (start, end) = match value {
            Value::Date(day) => {
                let midnight = since_epoch((*day).into());
                (midnight, midnight + DAY - 1)
            }
            // A value has microseconds, and so stands for each nanosecond of one.
            Value::DateTime(instant) => (since_epoch(*instant), since_epoch(*instant) + 999),
            number => {
                let number = number.as_decimal()?;
                (
                    number.ceil().try_into().ok()?,
                    number.floor().try_into().ok()?,
                )
            }
        };
        Some((-(-start).div_euclid(self.step), end.div_euclid(self.step)))
    }

    fn range(self, lower: Bound<'_>, upper: Bound<'_>) -> Option<Json> {
        let first = match lower {
            Bound::Open => self.min,
            Bound::Including(value) => self.span(value)?.0.max(self.min),
            Bound::Excluding(value) => (self.span(value)?.1 + 1).max(self.min),
        };
        let last = match upper {
            Bound::Open => self.max,
            Bound::Including(value) => self.span(value)?.1.min(self.max),
            Bound::Excluding(value) => (self.span(value)?.0 - 1).min(self.max),
        };
        if first > last {
            return None;
        }
        Some(if self.is_date {
            let [first, last] =
                [first, last].map(|steps| instant(steps * self.step, ValueType::DateTime));
            json!({"gte": first, "lte": last, "format": "strict_date_optional_time_nanos"})
        } else {
            json!({"gte": first as i64, "lte": last as i64})
        })
    }
}

fn float(value: &Value) -> Option<f64> {
    value.as_decimal()?.to_string().parse().ok()
}

/// The instant this many nanoseconds after the Unix epoch, or for a date its day in UTC. It has
/// nine decimals, since with fewer the server would round an upper bound up.
fn instant(nanoseconds: i128, kind: ValueType) -> Json {
    let seconds = i64::try_from(nanoseconds.div_euclid(SECOND)).ok();
    let duration =
        seconds.map(|seconds| SignedDuration::new(seconds, nanoseconds.rem_euclid(SECOND) as i32));
    match duration.and_then(|duration| EPOCH.checked_add(duration).ok()) {
        Some(instant) if kind == ValueType::Date => instant.date().to_string().into(),
        Some(instant) => format!("{instant:.9}Z").into(),
        None => Json::Null,
    }
}
