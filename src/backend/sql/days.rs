//! The day that a timestamp falls on in the config's time zone.

use std::collections::BTreeSet;

use jiff::civil::{DateTime, date};
use sea_query::Expr;

use super::Dialect;
use super::encoding::{Encoding, Stored};
use crate::value::Zone;
use crate::value::stored::UnixUnit;

impl Stored {
    /// The day of this instant. The databases' own time zones are missing, incomplete or ambiguous,
    /// so the statement searches the zone's transitions itself.
    pub(super) fn day(&self) -> Expr {
        let dialect = self.dialect;
        let (wall_clock, zone) = match &self.encoding {
            Encoding::WallClock(zone) => (self.stored.clone(), zone),
            Encoding::Unix { unit, .. } => (
                dialect.unix_to_wall_clock(self.stored.clone(), *unit),
                &Zone::UTC,
            ),
            _ if dialect == Dialect::Postgres => (self.sql("{0} AT TIME ZONE 'UTC'"), &Zone::UTC),
            _ => (self.stored.clone(), &Zone::UTC),
        };
        let shift = dialect.shift(&shifts(zone, &self.zone));
        let template = match dialect {
            Dialect::Sqlite => format!("date({{0}}, {shift} || ' seconds')"),
            Dialect::Postgres => format!("CAST({{0}} + {shift} * INTERVAL '1 second' AS date)"),
            Dialect::Mysql => format!("DATE({{0}} + INTERVAL {shift} SECOND)"),
        };
        dialect.sql(&template, &[wall_clock])
    }
}

impl Dialect {
    /// NULL for a number outside the years 1 to 9999, which could fail the statement.
    fn unix_to_wall_clock(self, number: Expr, unit: UnixUnit) -> Expr {
        let seconds = match unit {
            UnixUnit::Seconds => number,
            UnixUnit::Millis => self.sql("CASE WHEN {0} < 1e18 THEN {0} / 1000.0 END", &[number]),
        };
        let wall_clock = self.pick(
            [
                "datetime({0} + 0, 'unixepoch')",
                "TIMESTAMP '1970-01-01' + {0} * INTERVAL '1 second'",
                "TIMESTAMP '1970-01-01 00:00:00' + INTERVAL FLOOR({0}) SECOND",
            ],
            std::slice::from_ref(&seconds),
        );
        self.sql(
            "CASE WHEN {0} BETWEEN -62135596800 AND 253402300799 THEN {1} END",
            &[seconds, wall_clock],
        )
    }

    fn shift(self, shifts: &[(DateTime, i64)]) -> String {
        match shifts.split_at(shifts.len() / 2) {
            (before @ [_, ..], after @ [(from, _), ..]) => {
                let stored = if self == Self::Sqlite {
                    "datetime({0})"
                } else {
                    "{0}"
                };
                format!(
                    "CASE WHEN {stored} < '{} {}' THEN {} ELSE {} END",
                    from.date(),
                    from.time(),
                    self.shift(before),
                    self.shift(after)
                )
            }
            _ => shifts
                .first()
                .map_or(0, |(_, seconds)| *seconds)
                .to_string(),
        }
    }
}

/// The offsets in seconds from local time in `from` to local time in `to`, each with the local time
/// in `from` at which it starts. Before 1900 and after 2100, the nearest offset applies.
fn shifts(from: &Zone, to: &Zone) -> Vec<(DateTime, i64)> {
    let years = date(1900, 1, 1).at(0, 0, 0, 0)..date(2101, 1, 1).at(0, 0, 0, 0);
    let changes: BTreeSet<_> = from
        .changes(years.clone())
        .chain(to.changes(years.clone()))
        .chain([years.start])
        .collect();
    let shift = |instant| {
        (
            from.local(instant),
            to.local(instant)
                .duration_since(from.local(instant))
                .as_secs(),
        )
    };
    let mut shifts: Vec<_> = changes.into_iter().map(shift).collect();
    shifts.dedup_by_key(|(_, seconds)| *seconds);
    shifts
}
