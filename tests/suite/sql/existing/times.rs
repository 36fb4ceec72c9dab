//! Dates and timestamps. In 2024 Oslo's clocks changed at 01:00 UTC, on 31 March and on 27 October.

use serde_json::json;

use super::scale::Scale;
use crate::support::database::Database;

fn timestamps(database: &Database) -> &'static [&'static str] {
    database.pick([
        &["datetime"],
        &["timestamp", "timestamptz"],
        &["datetime(6)", "timestamp(6) NULL"],
    ])
}

fn wall_clock(database: &Database) -> &'static str {
    timestamps(database)[0]
}

async fn a_timestamp_is_its_day_in_the_time_zone(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("2024-03-30", &["'2024-03-30 22:59:59.999999'"]),
        (
            "2024-03-31",
            &[
                "'2024-03-30 23:00:00'",
                "'2024-03-31T01:00:00'",
                "'2024-03-31 21:59:59'",
            ],
        ),
        ("2024-04-01", &["'2024-03-31 22:00:00'"]),
        ("2024-04-02", &[]),
        (
            "2024-10-27",
            &["'2024-10-26 22:00:00'", "'2024-10-27 22:59:59'"],
        ),
        ("2024-10-28", &["'2024-10-27 23:00:00'"]),
    ];
    let bars = "2024-03-01:4 2024-04-01:1 2024-05-01:0 2024-06-01:0 2024-07-01:0 2024-08-01:0 2024-09-01:0 2024-10-01:3";
    for definition in timestamps(&database) {
        let scale = Scale {
            time_zone: "Europe/Oslo",
            bars: Some(("month", bars)),
            ..Scale::new("date", values)
        };
        scale.check(&database, definition).await;
    }
}

/// New York's clocks changed on 10 March, so Oslo was then five hours ahead and not six.
async fn a_day_of_a_timestamp_in_a_stored_zone(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("2024-03-09", &["'2024-03-09 17:59:59'"]),
        (
            "2024-03-10",
            &[
                "'2024-03-09 18:00:00'",
                "'2024-03-10 02:30:00'",
                "'2024-03-10 18:59:59'",
            ],
        ),
        ("2024-03-11", &["'2024-03-10 19:00:00'"]),
    ];
    let bars = Some(("day", "2024-03-09:1 2024-03-10:3 2024-03-11:1"));
    let scale = Scale {
        time_zone: "Europe/Oslo",
        stored_time_zone: "America/New_York",
        bars,
        ..Scale::new("date", values)
    };
    scale.check(&database, wall_clock(&database)).await;
}

async fn a_timestamp_holds_utc(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        (
            "2024-10-26T21:59:59.999999Z",
            &["'2024-10-26 21:59:59.999999'"],
        ),
        (
            "2024-10-27T00:30:00Z",
            &[
                "'2024-10-27 00:30:00'",
                "'2024-10-27T00:30'",
                "'2024-10-27 00:30:00.000'",
            ],
        ),
        ("2024-10-27T01:00:00Z", &[]),
        ("2024-10-27T01:30:00Z", &["'2024-10-27 01:30:00'"]),
    ];
    let bars = Some(("day", "2024-10-26:1 2024-10-27:4"));
    for definition in timestamps(&database) {
        Scale {
            time_zone: "Europe/Oslo",
            bars,
            ..Scale::new("datetime", values)
        }
        .check(&database, definition)
        .await;
    }
}

/// A time that the clock shows twice is the earlier, so no row is in the second hour.
async fn an_instant_of_a_timestamp_in_a_stored_zone(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("2024-03-31T00:59:59Z", &["'2024-03-31 01:59:59'"]),
        ("2024-03-31T01:00:00Z", &["'2024-03-31 03:00:00'"]),
        ("2024-10-27T00:30:00Z", &["'2024-10-27 02:30:00'"; 3]),
        ("2024-10-27T01:00:00Z", &[]),
        ("2024-10-27T01:30:00Z", &[]),
        ("2024-10-27T02:00:00Z", &["'2024-10-27 03:00:00'"]),
    ];
    let scale = Scale {
        stored_time_zone: "Europe/Oslo",
        ..Scale::new("datetime", values)
    };
    scale.check(&database, wall_clock(&database)).await;
}

async fn dates_and_times(url: &str) {
    let database = Database::new(url).await;
    let days: &[(_, &[_])] = &[
        ("1899-12-31", &["'1899-12-31'"]),
        ("2024-02-29", &["'2024-02-29'"; 3]),
    ];
    Scale {
        time_zone: "America/New_York",
        ..Scale::new("date", days)
    }
    .check(&database, "date")
    .await;
    let times: &[(_, &[_])] = &[
        ("00:00:00", &["'00:00'"]),
        ("09:30:00", &["'09:30'", "'09:30:00'"]),
        ("10:11:12", &["'10:11:12'"]),
        ("23:59:59", &[]),
    ];
    Scale::new("time", times).check(&database, "time").await;
}

#[tokio::test]
async fn a_date_in_sqlite_may_have_a_time_after_it() {
    let database = Database::new("sqlite::memory:").await;
    let values: &[(_, &[_])] = &[
        ("2024-01-01", &["'2024-01-01 23:59:59.999'"]),
        ("2024-01-02", &["'2024-01-02 00:00:00'"; 3]),
        ("2024-01-03", &[]),
        ("2024-01-04", &["'2024-01-04T09:30Z'"]),
        ("2024-01-05", &["'2024-01-05'"; 2]),
    ];
    let bars = Some((
        "day",
        "2024-01-01:1 2024-01-02:3 2024-01-03:0 2024-01-04:1 2024-01-05:2",
    ));
    for definition in ["date", "text", ""] {
        Scale {
            bars,
            ..Scale::new("date", values)
        }
        .check(&database, definition)
        .await;
    }
}

/// They sort where the database puts them.
async fn dates_off_the_calendar_spoil_no_range_and_no_walk(url: &str) {
    let database = Database::new(url).await;
    let (low, high) = database.pick([
        ("''", "'never'"),
        ("'-infinity'", "'infinity'"),
        ("'0000-00-00'", "'2024-00-00'"),
    ]);
    database
        .execute(database.pick(["SELECT 1", "SELECT 1", "SET sql_mode = ''"]))
        .await;
    let moment = wall_clock(&database);
    for (kind, definition, ends) in [
        ("date", "date", "2024-03-01..2024-03-02"),
        ("date", moment, "2024-03-01..2024-03-02"),
        (
            "date",
            &format!("{moment} NOT NULL"),
            "2024-03-01..2024-03-02",
        ),
        (
            "datetime",
            moment,
            "2024-03-01T00:00:00Z..2024-03-02T00:00:00Z",
        ),
    ] {
        let script = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition}); INSERT INTO t VALUES
            (1, {low}), (2, {high}), (3, '2024-03-02'), (4, {low}), (5, {high}), (6, '2024-03-01'),
            (7, {low}), (8, {high})"
        );
        database.execute(&script).await;
        let field = json!({"name": "v", "type": kind, "range": true, "facet": {"interval": "day"}});
        let list = database
            .list("t", json!({"fields": [field], "sort": {"fields": ["v"]}}))
            .await;
        assert_eq!(
            list.facet("", "v").await,
            format!("{ends} 2024-03-01:1 2024-03-02:1"),
            "{kind} on {definition}"
        );
        for sort in ["sort=v", "sort=-v"] {
            assert_eq!(
                list.walk(sort).await,
                list.ids(sort).await,
                "{sort}, of a {kind} on {definition}"
            );
        }
    }
}

on_each_database!(
    a_timestamp_is_its_day_in_the_time_zone,
    a_day_of_a_timestamp_in_a_stored_zone,
    a_timestamp_holds_utc,
    an_instant_of_a_timestamp_in_a_stored_zone,
    dates_and_times,
    dates_off_the_calendar_spoil_no_range_and_no_walk
);
