//! The width of histogram bars, and the bars that cover a range of values.

use jiff::civil::Date;
use jiff::{Span, ToSpan};
use rust_decimal::Decimal;

use crate::error::Echo;
use crate::value::names::keyword;
use crate::value::{Value, ValueType, Zone, just_below};

const MAX_BARS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Interval {
    Number(Decimal),
    Days(Period),
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Period {
    Day,
    Week,
    Month,
    Year,
    /// Only where years would make too many bars.
    Decade,
}

const PERIODS: &[(&str, Period)] = &[
    ("day", Period::Day),
    ("week", Period::Week),
    ("month", Period::Month),
    ("year", Period::Year),
];

impl Interval {
    pub(super) fn read(text: &str, kind: ValueType, zone: &Zone) -> Result<Self, String> {
        let refuse = |expected| {
            format!(
                "{} is no `interval` for the type {kind}; expected {expected}",
                Echo(text)
            )
        };
        if kind.has_days() {
            return keyword(text, PERIODS)
                .map(Self::Days)
                .ok_or_else(|| refuse("`day`, `week`, `month` or `year`"));
        }
        let number = kind
            .read(text, zone)
            .ok()
            .and_then(|value| value.as_decimal());
        let expected = if kind == ValueType::Integer {
            "a whole number above 0"
        } else {
            "a number above 0"
        };
        number
            .filter(|number| *number > Decimal::ZERO)
            .map(Self::Number)
            .ok_or_else(|| refuse(expected))
    }

    /// The bars from the one that holds `min` to the one that holds `max`.
    pub(crate) fn bars(self, min: &Value, max: &Value, zone: &Zone) -> Option<Vec<BarSpan>> {
        match self {
            Self::Number(width) => {
                let is_whole = matches!(min, Value::Integer(_));
                let min = min.as_decimal()?;
                let max = max.as_decimal()?;
                let mut widths =
                    std::iter::successors(Some(width), |width| width.checked_mul(Decimal::TEN));
                widths.find_map(|width| {
                    let starts = number_starts(min, max, width)?.into_iter();
                    Some(
                        starts
                            .map(|from| BarSpan::of_numbers(from, width, is_whole))
                            .collect(),
                    )
                })
            }
            Self::Days(period) => {
                let day = |value: &Value| match value {
                    Value::Date(day) => Some(*day),
                    Value::DateTime(instant) => Some(zone.local(*instant).date()),
                    _ => None,
                };
                let min = day(min)?;
                let max = day(max)?;
                let longer = PERIODS
                    .iter()
                    .map(|(_, period)| *period)
                    .chain([Period::Decade])
                    .filter(|other| *other >= period);
                longer
                    .map(|period| period.bars(min, max))
                    .find(|bars| bars.len() <= MAX_BARS)
            }
        }
    }
}

/// The values of one bar.
#[derive(Clone)]
pub(crate) struct BarSpan {
    pub from: Value,
    /// The greatest value in the bar. `None` if the type cannot hold such a value.
    pub last: Option<Value>,
}

impl BarSpan {
    fn of_numbers(from: Decimal, width: Decimal, is_whole: bool) -> Self {
        let whole = |number: Decimal| {
            i64::try_from(number)
                .ok()
                .filter(|_| is_whole)
                .map(Value::Integer)
        };
        let next = from.checked_add(width);
        let last = match is_whole {
            true => next.and_then(|next| whole(next - Decimal::ONE)),
            false => next.and_then(just_below).map(Value::Decimal),
        };
        Self {
            from: whole(from).unwrap_or(Value::Decimal(from.normalize())),
            last,
        }
    }
}

/// `None` if there would be too many bars.
fn number_starts(min: Decimal, max: Decimal, width: Decimal) -> Option<Vec<Decimal>> {
    let rest = min.checked_rem(width)?;
    let first = (min - rest).checked_sub(if rest < Decimal::ZERO {
        width
    } else {
        Decimal::ZERO
    })?;
    let starts = std::iter::successors(Some(first), |from| from.checked_add(width))
        .take_while(|from| *from <= max);
    Some(starts.take(MAX_BARS + 1).collect::<Vec<_>>()).filter(|starts| starts.len() <= MAX_BARS)
}

impl Period {
    /// Stops at one bar more than the limit.
    fn bars(self, min: Date, max: Date) -> Vec<BarSpan> {
        let (first, span): (_, Span) = match self {
            Self::Day => (min, 1.day()),
            Self::Week => (
                min.saturating_sub(min.weekday().to_monday_zero_offset().days()),
                1.week(),
            ),
            Self::Month => (min.first_of_month(), 1.month()),
            Self::Year => (min.first_of_year(), 1.year()),
            Self::Decade => (
                min.first_of_year()
                    .saturating_sub((min.year() % 10).years()),
                10.years(),
            ),
        };
        let starts = std::iter::successors(Some(first), |from| from.checked_add(span).ok())
            .take_while(|from| *from <= max);
        let last_day = |from: Date| {
            from.checked_add(span)
                .and_then(Date::yesterday)
                .unwrap_or(Date::MAX)
        };
        // The first decade starts in the year 0, which no URL can name.
        starts
            .take(MAX_BARS + 1)
            .map(|from| BarSpan {
                from: from.max(Date::constant(1, 1, 1)).into(),
                last: Some(last_day(from).into()),
            })
            .collect()
    }
}
