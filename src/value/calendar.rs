//! The time zone and the clock, which turn whole days and relative dates into instants.

use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp};

use super::temporal::{FIRST, LAST};
use super::{Value, ValueType};
use crate::error::Echo;

/// The time zone for datetimes that specify none.
#[derive(Clone, Debug)]
pub(crate) struct Zone(pub(super) TimeZone);

impl Zone {
    pub(crate) const UTC: Self = Self(TimeZone::UTC);

    #[cfg(feature = "clickhouse-sql")]
    pub(crate) fn name(&self) -> &str {
        self.0.iana_name().unwrap_or("UTC")
    }

    /// The instants in a period at which the clocks change.
    #[cfg(feature = "sql")]
    pub(crate) fn changes(
        &self,
        within: std::ops::Range<DateTime>,
    ) -> impl Iterator<Item = DateTime> {
        let following = self.0.following(
            Offset::UTC
                .to_timestamp(within.start)
                .unwrap_or(Timestamp::MIN),
        );
        following
            .map(|change| Offset::UTC.to_datetime(change.timestamp()))
            .take_while(move |instant| *instant < within.end)
    }

    pub(crate) fn named(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case("UTC") {
            Ok(Self::UTC)
        } else if cfg!(feature = "time-zones") {
            let unknown = |_| {
                format!(
                    "{} is not a time zone; expected an IANA name, as `Europe/Berlin`",
                    Echo(name)
                )
            };
            // `TimeZone::get` would prefer the host's zones, if the app enables jiff's default features.
            TimeZoneDatabase::bundled()
                .get(name)
                .map(Self)
                .map_err(unknown)
        } else {
            Err(format!(
                "{} needs the `time-zones` feature of axum-filters",
                Echo(name)
            ))
        }
    }

    /// Uses the offset from before a clock change, which moves a time in a gap forward and picks
    /// the earlier of two ambiguous times.
    pub(super) fn offset(&self, local: DateTime) -> SignedDuration {
        let (AmbiguousOffset::Unambiguous { offset }
        | AmbiguousOffset::Gap { before: offset, .. }
        | AmbiguousOffset::Fold { before: offset, .. }) =
            self.0.to_ambiguous_timestamp(local).offset();
        SignedDuration::from_secs(offset.seconds().into())
    }

    /// The time on a wall clock at an instant, which is given in UTC.
    pub(crate) fn local(&self, instant: DateTime) -> DateTime {
        let timestamp = Offset::UTC.to_timestamp(instant).unwrap_or(Timestamp::MAX);
        instant
            .saturating_add(SignedDuration::from_secs(
                self.0.to_offset(timestamp).seconds().into(),
            ))
            .clamp(FIRST, LAST)
    }

    fn midnight(&self, day: Date) -> DateTime {
        let local = day.to_datetime(Time::midnight());
        local.saturating_sub(self.offset(local)).clamp(FIRST, LAST)
    }

    /// The instant at which a whole day starts. Other values stay as they are.
    pub(crate) fn first_instant(&self, value: &Value) -> Value {
        match value {
            Value::Date(day) => Value::DateTime(self.midnight(*day)),
            other => other.clone(),
        }
    }

    /// The last microsecond of a whole day. Other values stay as they are.
    pub(crate) fn last_instant(&self, value: &Value) -> Value {
        match value {
            Value::Date(day) => Value::DateTime(day.tomorrow().map_or(LAST, |next| {
                self.midnight(next)
                    .saturating_sub(SignedDuration::from_micros(1))
            })),
            other => other.clone(),
        }
    }
}

pub(crate) type Clock = dyn Fn() -> SystemTime + Send + Sync;

/// The single clock reading that a URL is resolved with. It is taken on first use, and is ignored
/// by equality.
#[derive(Clone, Debug, Default)]
pub(crate) struct Now(OnceLock<DateTime>);

impl PartialEq for Now {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A config's zone and clock.
pub(crate) struct TimeSource {
    pub zone: Zone,
    pub clock: Option<Arc<Clock>>,
}

/// A config's time, as one URL sees it.
#[derive(Clone, Copy)]
pub(crate) struct Calendar<'a> {
    pub source: &'a TimeSource,
    pub now: &'a Now,
}

impl<'a> Calendar<'a> {
    #[inline]
    pub(crate) fn zone(self) -> &'a Zone {
        &self.source.zone
    }

    /// In UTC, to the microsecond.
    pub(crate) fn now(self) -> DateTime {
        *self.now.0.get_or_init(|| {
            let time = self
                .source
                .clock
                .as_ref()
                .map_or_else(SystemTime::now, |clock| clock());
            let micros = Timestamp::try_from(time)
                .unwrap_or(Timestamp::MAX)
                .as_microsecond();
            Offset::UTC
                .to_datetime(Timestamp::from_microsecond(micros).unwrap_or(Timestamp::MAX))
                .clamp(FIRST, LAST)
        })
    }

    /// A relative date as a day or an instant. Other values stay as they are.
    pub(crate) fn resolve(self, value: &Value) -> Value {
        match value {
            Value::Relative(relative) => relative.resolve(self.now(), self.zone()),
            other => other.clone(),
        }
    }

    /// The first value of type `kind` that `value` covers. For a whole day in a datetime field,
    /// this is the day's first instant.
    pub(crate) fn first(self, kind: ValueType, value: &Value) -> Value {
        let value = self.resolve(value);
        if kind == ValueType::DateTime {
            self.zone().first_instant(&value)
        } else {
            value
        }
    }

    /// The last value of type `kind` that `value` covers. See [`Self::first`].
    pub(crate) fn last(self, kind: ValueType, value: &Value) -> Value {
        let value = self.resolve(value);
        if kind == ValueType::DateTime {
            self.zone().last_instant(&value)
        } else {
            value
        }
    }
}
