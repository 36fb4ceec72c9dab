//! `today` and `now`, with an optional offset.

use std::fmt;

use jiff::Span;
use jiff::civil::{DateTime, Time};

use super::calendar::Zone;
use super::names::keyword;
use super::temporal::{FIRST, LAST};
use super::{Value, ValueType};
use crate::error::{Echo, Refusal};

/// A date or a datetime that depends on the clock, as `today-7d`. It displays as URLs write it.
///
/// It appears only where a URL's own values are shown. Conditions and typed access get the resolved
/// date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelativeDate {
    anchor: Anchor,
    unit: Unit,
    amount: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Anchor {
    Today,
    Now,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Unit {
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Year,
}

/// In the order of their variants.
const ANCHORS: &[(&str, Anchor)] = &[("today", Anchor::Today), ("now", Anchor::Now)];
const UNITS: &[(&str, Unit)] = &[
    ("min", Unit::Minute),
    ("h", Unit::Hour),
    ("d", Unit::Day),
    ("w", Unit::Week),
    ("mo", Unit::Month),
    ("y", Unit::Year),
];

/// The anchor, and what follows it.
fn anchor(text: &str) -> Option<(Anchor, &str)> {
    let (word, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(text.len()),
    );
    Some((keyword(word, ANCHORS)?, rest))
}

pub(crate) fn starts_like_relative_date(text: &str) -> bool {
    anchor(text).is_some()
}

impl RelativeDate {
    /// `None` if the text does not start like a relative date.
    pub(super) fn read(text: &str, kind: ValueType) -> Option<Result<Self, Refusal>> {
        let (anchor, rest) = anchor(text)?;
        let refuse = |expected| {
            Refusal::invalid(format!(
                "{} is not a {kind}; expected {expected}",
                Echo(text)
            ))
        };
        let moved = || {
            // A space is a plus that went through a query unescaped.
            let shift = rest.strip_prefix(['-', '+', ' '])?;
            let (digits, unit) = shift.split_at(shift.find(|c: char| !c.is_ascii_digit())?);
            let amount = digits.parse::<i32>().ok()?;
            Some((
                keyword(unit, UNITS)?,
                if rest.starts_with('-') {
                    -amount
                } else {
                    amount
                },
            ))
        };
        Some(
            match if rest.is_empty() {
                Some((Unit::Day, 0))
            } else {
                moved()
            } {
                None => Err(refuse(
                    "one like `today-7d`, with `min`, `h`, `d`, `w`, `mo` or `y`",
                )),
                Some((unit, _))
                    if kind == ValueType::Date && (anchor == Anchor::Now || unit < Unit::Day) =>
                {
                    Err(refuse("`today`, moved by `d`, `w`, `mo` or `y`"))
                }
                Some((_, 0)) => Ok(Self {
                    anchor,
                    unit: Unit::Day,
                    amount: 0,
                }),
                Some((unit, amount)) => {
                    let relative = Self {
                        anchor,
                        unit,
                        amount,
                    };
                    relative
                        .span()
                        .map(|_| relative)
                        .ok_or_else(|| refuse("a move within the years 1 to 9999"))
                }
            },
        )
    }

    fn span(self) -> Option<Span> {
        let span = Span::new();
        let (span, most) = match self.unit {
            Unit::Minute => (span.try_minutes(self.amount), u32::MAX),
            Unit::Hour => (span.try_hours(self.amount), 87_000_000),
            Unit::Day => (span.try_days(self.amount), 3_650_000),
            Unit::Week => (span.try_weeks(self.amount), 520_000),
            Unit::Month => (span.try_months(self.amount), 119_988),
            Unit::Year => (span.try_years(self.amount), 9_999),
        };
        span.ok().filter(|_| self.amount.unsigned_abs() <= most)
    }

    /// Days and longer units move the wall clock, and shorter units move the instant. The result is
    /// clamped to the calendar's range.
    pub(super) fn resolve(self, now: DateTime, zone: &Zone) -> Value {
        let span = self.span().unwrap_or_default();
        let local = zone.local(now);
        let in_utc = |local: DateTime| local.saturating_sub(zone.offset(local));
        let instant = match self.anchor {
            Anchor::Today if self.unit >= Unit::Day => {
                return Value::Date(local.date().saturating_add(span).max(FIRST.date()));
            }
            Anchor::Today => {
                in_utc(local.date().to_datetime(Time::midnight())).saturating_add(span)
            }
            Anchor::Now if self.unit < Unit::Day || self.amount == 0 => now.saturating_add(span),
            Anchor::Now => in_utc(local.saturating_add(span)),
        };
        Value::DateTime(instant.clamp(FIRST, LAST))
    }
}

impl fmt::Display for RelativeDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ANCHORS[self.anchor as usize].0)?;
        if self.amount == 0 {
            Ok(())
        } else {
            write!(f, "{:+}{}", self.amount, UNITS[self.unit as usize].0)
        }
    }
}
