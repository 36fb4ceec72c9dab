//! Reads dates, times and instants. The grammar is ours; the calendar and the zones are jiff's.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::{self, Date, DateTime, Time};

use super::{Value, Zone};
use crate::error::{Echo, Refusal};

pub(super) const FIRST: DateTime = civil::datetime(1, 1, 1, 0, 0, 0, 0);
pub(super) const LAST: DateTime = civil::datetime(9999, 12, 31, 23, 59, 59, 999_999_000);

struct DateScanner<'a>(&'a [u8]);

impl DateScanner<'_> {
    fn eat(&mut self, any_of: &[u8]) -> Option<u8> {
        let (first, rest) = self
            .0
            .split_first()
            .filter(|(first, _)| any_of.contains(first))?;
        self.0 = rest;
        Some(*first)
    }

    fn digit(&mut self) -> Option<i32> {
        self.eat(b"0123456789").map(|digit| i32::from(digit - b'0'))
    }

    fn number(&mut self, digits: RangeInclusive<usize>) -> Option<i32> {
        let found = std::iter::from_fn(|| self.digit()).take(*digits.end());
        let (count, number) =
            found.fold((0, 0), |(count, sum), digit| (count + 1, sum * 10 + digit));
        digits.contains(&count).then_some(number)
    }

    /// `None` for the wrong shape, `Some(None)` for a day that does not exist.
    fn date(&mut self) -> Option<Option<Date>> {
        let year = self.number(4..=4)?;
        let separator = self.eat(b"-/")?;
        let month = self.number(1..=2)?;
        self.eat(&[separator])?;
        let day = self.number(1..=2)?;
        Some(
            Date::new(year as i16, month as i8, day as i8)
                .ok()
                .filter(|_| year > 0),
        )
    }

    fn time(&mut self, last_second: i32) -> Option<Time> {
        let hour = self.number(1..=2)?;
        self.eat(b":")?;
        let minute = self.number(2..=2)?;
        let mut second = 0;
        let mut micros = 0;
        if self.eat(b":").is_some() {
            second = self
                .number(2..=2)
                .filter(|second| *second <= last_second)?
                .min(59);
            if self.eat(b".").is_some() {
                micros = self.digit()?;
                for _ in 1..6 {
                    micros = micros * 10 + self.digit().unwrap_or(0);
                }
                while self.digit().is_some() {}
            }
        }
        Time::new(hour as i8, minute as i8, second as i8, micros * 1000).ok()
    }

    /// A space is a plus that went through a query unescaped.
    fn offset(&mut self) -> Option<SignedDuration> {
        if self.eat(b"Zz").is_some() {
            return Some(SignedDuration::ZERO);
        }
        let sign = if self.eat(b"+- ")? == b'-' { -1 } else { 1 };
        let hours = self.number(2..=2).filter(|hours| *hours < 24)?;
        let mut minutes = 0;
        if !self.0.is_empty() {
            self.eat(b":");
            minutes = self.number(2..=2).filter(|minutes| *minutes < 60)?;
        }
        Some(SignedDuration::from_mins(
            (sign * (hours * 60 + minutes)).into(),
        ))
    }
}

fn read_day(
    scanner: &mut DateScanner<'_>,
    text: &str,
    malformed: impl Fn() -> Refusal,
) -> Result<Date, Refusal> {
    match scanner.date() {
        Some(Some(day)) => Ok(day),
        Some(None) => Err(Refusal::invalid(format!(
            "{} is not a day of the calendar, years 1 to 9999",
            Echo(text)
        ))),
        None if has_year_last(text) => Err(Refusal::invalid(format!(
            "{} is ambiguous, since day and month could be either way round; write the year first, as `2024-03-05`",
            Echo(text)
        ))),
        None => Err(malformed()),
    }
}

fn has_year_last(text: &str) -> bool {
    let mut scanner = DateScanner(text.as_bytes());
    let mut short_part = || scanner.number(1..=2).and_then(|_| scanner.eat(b"/-."));
    short_part().and_then(|_| short_part()).is_some() && scanner.number(2..=4).is_some()
}

pub(super) fn read_date(text: &str) -> Result<Date, Refusal> {
    let malformed = || {
        Refusal::invalid(format!(
            "{} is not a date; expected one like `2024-03-05`",
            Echo(text)
        ))
    };
    let mut scanner = DateScanner(text.as_bytes());
    let day = read_day(&mut scanner, text, malformed)?;
    if scanner.0.is_empty() {
        Ok(day)
    } else {
        Err(malformed())
    }
}

/// The first and the last day of `2024-03` or `2024`.
pub(crate) fn read_period(text: &str) -> Option<(Date, Date)> {
    let mut scanner = DateScanner(text.as_bytes());
    let year = scanner.number(4..=4).filter(|year| *year > 0)? as i16;
    let months = match scanner.eat(b"-/") {
        Some(_) => scanner.number(1..=2).map(|month| [month as i8; 2])?,
        None => [1, 12],
    };
    let [first, last] = months.map(|month| Date::new(year, month, 1).ok());
    scanner
        .0
        .is_empty()
        .then_some((first?, last?.last_of_month()))
}

pub(super) fn read_time(text: &str) -> Result<Time, Refusal> {
    let mut scanner = DateScanner(text.as_bytes());
    scanner
        .time(59)
        .filter(|_| scanner.0.is_empty())
        .ok_or_else(|| {
            Refusal::invalid(format!(
                "{} is not a time of day; expected one like `09:30` or `21:30:15`",
                Echo(text)
            ))
        })
}

pub(super) fn read_datetime(text: &str, zone: &Zone) -> Result<Value, Refusal> {
    let malformed = || {
        Refusal::invalid(format!(
            "{} is not a datetime; expected one like `2024-03-15T09:30:00Z`, `2024-03-15T09:30` or `2024-03-15`",
            Echo(text)
        ))
    };
    let mut scanner = DateScanner(text.as_bytes());
    let day = read_day(&mut scanner, text, malformed)?;
    if scanner.0.is_empty() {
        return Ok(Value::Date(day));
    }
    // RFC 3339 allows a leap second. It is read as the second before it.
    let local = day.to_datetime(
        scanner
            .eat(b"Tt ")
            .and_then(|_| scanner.time(60))
            .ok_or_else(malformed)?,
    );
    let offset = match scanner.0 {
        [] => zone.offset(local),
        _ => scanner
            .offset()
            .filter(|_| scanner.0.is_empty())
            .ok_or_else(malformed)?,
    };
    match local.checked_sub(offset) {
        Ok(instant) if instant >= FIRST => Ok(Value::DateTime(instant)),
        _ => Err(Refusal::invalid(format!(
            "{} is outside the years 1 to 9999 in UTC",
            Echo(text)
        ))),
    }
}
