//! The day that a timestamp falls on in the config's time zone.

use std::collections::BTreeSet;

use jiff::civil::{DateTime, date};
use sea_query::Expr;

use super::Dialect;
use crate::value::Zone;

impl Dialect {
    /// `stored` is the zone of a timestamp that has none of its own.
    pub(super) fn day(self, timestamp: Expr, stored: Option<&Zone>, zone: &Zone) -> Expr {
        let template = match self {
            Self::Postgres => {
                let moves: String = stored
                    .into_iter()
                    .chain([zone])
                    .map(|zone| format!(" AT TIME ZONE {}", self.literal(zone.name())))
                    .collect();
                format!("CAST({{0}}{moves} AS date)")
            }
            Self::Sqlite => {
                format!(
                    "date({{0}}, {} || ' seconds')",
                    self.shift(&shifts(stored.unwrap_or(&Zone::UTC), zone))
                )
            }
            Self::Mysql => {
                format!(
                    "DATE({{0}} + INTERVAL {} SECOND)",
                    self.shift(&shifts(stored.unwrap_or(&Zone::UTC), zone))
                )
            }
        };
        self.sql(&template, &[timestamp])
    }

    /// SQLite has no time zones, and MySQL only once they are loaded. So the statement searches their changes itself.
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

/// The seconds from a wall clock in `from` to one in `to`, each with the time on the first at which it begins.
/// Before 1900 and after 2100 the nearest holds.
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
