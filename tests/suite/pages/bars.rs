use axum_filters::view::BarView;
use serde_json::{Value, json};

use super::{column, facet, href};
use crate::support::config;

fn bars_in(zone: &str, kind: &str, interval: Value, url: &str, values: Value) -> Vec<BarView> {
    let field = json!({"name": "x", "type": kind, "range": true, "facet": {"interval": interval}});
    let config = config(json!({"fields": [field], "time_zone": zone}));
    facet(&config.parse(url).unwrap(), "x", &column("x", values))
        .range
        .unwrap()
        .bars
}

fn bars(kind: &str, interval: Value, values: Value) -> Vec<BarView> {
    bars_in("UTC", kind, interval, "/", values)
}

fn counts(bars: &[BarView]) -> String {
    bars.iter()
        .map(|bar| format!("{}: {}", bar.from, bar.count))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn bars_of_numbers_start_at_multiples_and_have_no_links() {
    let bars = bars(
        "decimal",
        json!(0.5),
        json!([-0.6, -0.5, 0.5, [0.7, 0.99], null]),
    );
    assert_eq!(counts(&bars), "-1: 1, -0.5: 1, 0: 0, 0.5: 2");
    assert!(bars.iter().all(|bar| bar.link.is_none()));
}

#[test]
fn no_values_give_no_bars() {
    assert!(bars("integer", json!(5), json!([null])).is_empty());
}

#[test]
fn past_a_thousand_bars_a_number_grows_tenfold() {
    for (greatest, count, second) in [(999, 1000, "1"), (1000, 101, "10"), (10_000, 101, "100")] {
        let bars = bars("integer", json!(1), json!([0, greatest]));
        assert_eq!(
            (bars.len(), bars[1].from.to_string().as_str()),
            (count, second),
            "{greatest}"
        );
    }
}

#[test]
fn past_a_thousand_bars_a_period_grows_to_the_next() {
    for (last, second) in [
        ("2003-09-27", "2001-01-02"),
        ("2003-09-28", "2001-01-08"),
        ("2030-01-01", "2001-02-01"),
        ("2100-01-01", "2002-01-01"),
        ("3500-01-01", "2010-01-01"),
    ] {
        assert_eq!(
            bars("date", json!("day"), json!(["2001-01-01", last]))[1]
                .from
                .to_string(),
            second,
            "{last}"
        );
    }
}

#[test]
fn the_ends_of_each_type_have_their_bars() {
    for (kind, interval, ends) in [
        ("integer", json!(7), json!([i64::MIN, i64::MAX])),
        (
            "decimal",
            json!("0.0001"),
            json!([
                "-9999999999999999999999999999",
                "9999999999999999999999999999"
            ]),
        ),
        ("date", json!("week"), json!(["0001-01-01", "9999-12-31"])),
        (
            "datetime",
            json!("day"),
            json!(["0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z"]),
        ),
    ] {
        for zone in ["Pacific/Auckland", "America/Los_Angeles"] {
            let bars = bars_in(zone, kind, interval.clone(), "/", ends.clone());
            let outer = [bars.first(), bars.last()].map(|bar| bar.unwrap().count);
            assert!(bars.len() <= 1000 && outer == [1, 1], "{kind} in {zone}");
        }
    }
}

#[test]
fn weeks_start_on_monday_and_link_to_their_days() {
    let days = json!(["2024-12-29", "2024-12-30", "2025-01-05", "2025-01-13"]);
    let bars = bars_in(
        "UTC",
        "date",
        json!("week"),
        "/?x=2025-01-13..2025-01-19",
        days,
    );
    assert_eq!(
        counts(&bars),
        "2024-12-23: 1, 2024-12-30: 2, 2025-01-06: 0, 2025-01-13: 1"
    );
    let links: Vec<_> = bars[1..]
        .iter()
        .map(|bar| (href(&bar.link), bar.ticked))
        .collect();
    assert_eq!(
        links,
        [
            ("/?x=2024-12-30..2025-01-05", false),
            ("no link", false),
            ("/", true)
        ]
    );
}

#[test]
fn a_day_on_which_the_clocks_change_is_one_bar() {
    for (zone, instants, wanted) in [
        (
            "Europe/Berlin",
            [
                "2024-03-30T22:59:59Z",
                "2024-03-30T23:00:00Z",
                "2024-03-31T21:59:59Z",
                "2024-03-31T22:00:00Z",
            ],
            "2024-03-30: 1, 2024-03-31: 2, 2024-04-01: 1",
        ),
        (
            "Europe/Berlin",
            [
                "2024-10-26T21:59:59Z",
                "2024-10-26T22:00:00Z",
                "2024-10-27T22:59:59Z",
                "2024-10-27T23:00:00Z",
            ],
            "2024-10-26: 1, 2024-10-27: 2, 2024-10-28: 1",
        ),
        // This day has no midnight.
        (
            "America/Santiago",
            [
                "2024-09-08T03:59:59Z",
                "2024-09-08T04:00:00Z",
                "2024-09-09T02:59:59Z",
                "2024-09-09T03:00:00Z",
            ],
            "2024-09-07: 1, 2024-09-08: 2, 2024-09-09: 1",
        ),
    ] {
        assert_eq!(
            counts(&bars_in(
                zone,
                "datetime",
                json!("day"),
                "/",
                json!(instants)
            )),
            wanted
        );
    }
}

#[test]
fn a_bar_that_passes_the_fields_bounds_links_to_the_days_within_them() {
    let mut field =
        json!({"name": "x", "type": "date", "range": true, "facet": {"interval": "month"}});
    (field["min"], field["max"]) = (json!("2024-01-10"), json!("2024-02-20"));
    let config = config(json!({"fields": [field]}));
    let links = |url, days| {
        let bars = facet(&config.parse(url).unwrap(), "x", &column("x", days))
            .range
            .unwrap()
            .bars;
        Vec::from_iter(bars.iter().map(|bar| href(&bar.link).to_owned()))
    };
    let days = json!(["2024-01-15", "2024-02-20"]);
    assert_eq!(
        links("/", days.clone()),
        ["/?x=2024-01-10..2024-01-31", "/?x=2024-02-01..2024-02-20"]
    );
    assert_eq!(links("/?x=2024-01-10..2024-01-31", days)[0], "/");
    // Such a link would lead to fewer rows than its bar has.
    assert_eq!(
        links("/", json!(["2024-01-09", "2024-01-15", "2024-02-21"])),
        ["no link"; 2]
    );
}
