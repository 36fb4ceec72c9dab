use axum_filters::Memory;
use axum_filters::view::BarView;
use fastrand::Rng;
use serde_json::{Value, json};

use super::{column, facet, href};
use crate::support::config;
use crate::support::rounds;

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
fn bars_of_numbers_start_at_multiples_and_end_below_the_next() {
    let bars = bars(
        "decimal",
        json!(0.5),
        json!([-0.6, -0.5, 0.5, [0.7, 0.99], null]),
    );
    assert_eq!(counts(&bars), "-1: 1, -0.5: 1, 0: 0, 0.5: 2");
    assert_eq!(
        links(&bars),
        ["/?x=-1..lt-0.5", "/?x=-0.5..lt0", "no link", "/?x=0.5..lt1"]
    );
    assert_eq!(
        links(&self::bars("integer", json!(10), json!([-1, 10]))),
        ["/?x=-10..-1", "no link", "/?x=10..19"]
    );
}

fn links(bars: &[BarView]) -> Vec<&str> {
    bars.iter().map(|bar| href(&bar.link)).collect()
}

#[test]
fn the_bars_tell_how_they_lie_to_the_current_range() {
    let states = |url| {
        let bars = bars_in("UTC", "decimal", json!(10), url, json!([5, 10, 25]));
        Vec::from_iter(bars.iter().map(|bar| (bar.ticked, bar.is_outside)))
    };
    assert_eq!(states("/"), [(false, false); 3]);
    assert_eq!(
        states("/?x=10..lt20"),
        [(false, true), (true, false), (false, true)]
    );
    assert_eq!(
        states("/?x=10..20"),
        [(false, true), (false, false), (false, false)]
    );
}

#[test]
fn outliers_go_in_an_open_bar() {
    for (values, wanted, ends) in [
        (
            json!([5, 12, 15, 38, 99_999]),
            "0: 1, 10: 2, 20: 0, 30: 1, 40: 1",
            ["/?x=0..lt10", "/?x=40.%2E"],
        ),
        (
            Value::from_iter(
                [
                    vec![json!(5); 10],
                    vec![json!(12); 10],
                    vec![json!([900, 950])],
                ]
                .concat(),
            ),
            "0: 10, 10: 10, 20: 1",
            ["/?x=0..lt10", "/?x=20.%2E"],
        ),
        (
            json!([-1e15, 5, 12, 15, 1e9]),
            "-1000000000000000: 1, 0: 1, 10: 2, 20: 1",
            ["/?x=..lt0", "/?x=20.%2E"],
        ),
    ] {
        let bars = bars("decimal", json!(10), values);
        assert_eq!(counts(&bars), wanted);
        assert_eq!([links(&bars)[0], links(&bars)[bars.len() - 1]], ends);
        assert!(bars[bars.len() - 1].is_open && !bars[1].is_open);
    }
    let days = json!([
        "1900-01-01",
        "2024-01-15",
        "2024-02-15",
        "2024-02-16",
        "9999-12-31"
    ]);
    let bars = bars("date", json!("month"), days);
    assert_eq!(
        counts(&bars),
        "1900-01-01: 1, 2024-01-01: 1, 2024-02-01: 2, 2024-03-01: 1"
    );
    assert_eq!(links(&bars)[0], "/?x=..2023-12-31");
}

#[test]
fn a_wide_spread_has_no_outliers() {
    let values: Vec<_> = (0..100).map(|n| n * n).collect();
    assert!(
        bars("integer", json!(100), json!(values))
            .iter()
            .all(|bar| !bar.is_open)
    );
}

#[test]
fn every_bars_count_is_the_total_behind_its_link() {
    let mut rng = Rng::with_seed(1);
    for round in (0..120).step_by(120 / rounds(120)) {
        let (kind, interval) = [
            ("integer", json!(3)),
            ("decimal", json!(0.5)),
            ("decimal", json!(10)),
        ][round % 3]
            .clone();
        let is_list = rng.bool();
        let mut number = || {
            let whole =
                rng.i64(-20..60) * 10_i64.pow(if rng.u8(..12) == 0 { rng.u32(1..12) } else { 0 });
            match (kind, rng.u8(..3)) {
                ("decimal", 0) if whole != 0 => json!((whole as f64).next_down()),
                ("decimal", 1) => json!(whole as f64 / 3.0),
                _ => json!(whole),
            }
        };
        let values = (0..3 + round / 3).map(|_| {
            if is_list {
                json!([number(), number()])
            } else {
                number()
            }
        });
        let rows = column("x", values.collect());
        let field =
            json!({"name": "x", "type": kind, "range": true, "facet": {"interval": interval}});
        let config = config(json!({"fields": [field], "path": ["x"]}));
        let filters = config.parse("/").unwrap();

        // A snapshot adds up the counts of outliers, where plain rows are counted again.
        let memory = Memory::new().facets(["x"]);
        let snapshot = memory.clone().snapshot(&config, rows.clone()).unwrap();
        let results = snapshot.run(&filters).unwrap();
        assert_eq!(
            results.counts(),
            memory.run(&filters, &rows).unwrap().counts()
        );

        let bars = results.view().unwrap().facets.remove(0).range.unwrap().bars;
        assert!(is_list || bars.iter().map(|bar| bar.count).sum::<u64>() == rows.len() as u64);
        for bar in bars.iter().filter(|bar| bar.count > 0) {
            let url = href(&bar.link);
            let linked = config.parse(url).unwrap();
            assert_eq!(
                (
                    snapshot.run(&linked).unwrap().total(),
                    linked.canonical().unwrap()
                ),
                (bar.count, url.into())
            );
        }
    }
}

#[test]
fn an_end_after_lt_is_not_in_its_range() {
    let config =
        config(json!({"path": ["x"], "fields": [{"name": "x", "type": "decimal", "range": true}]}));
    let rows = column("x", json!([-5, 0, "99.999999999999999999999", 100]));
    for (range, canonical, total) in [
        ("0..lt100.0", "/x-0-lt100", 2),
        ("..lt0", "/x-lt0-", 1),
        ("..lt-5", "/x-lt-5-", 0),
        ("-9..lt-4.5", "/x--9-lt-4.5", 1),
    ] {
        let filters = config.parse(&format!("/?x={range}")).unwrap();
        assert_eq!(
            (
                filters.canonical().unwrap().as_str(),
                filters.apply(&rows).unwrap().total()
            ),
            (canonical, total)
        );
        assert_eq!(config.parse(canonical).unwrap(), filters);
        assert_eq!(config.resolve(&json!(filters)).unwrap(), filters);
    }
    for range in ["5..lt5", "lt5..", "0..lt", "0..lt1e27"] {
        assert_eq!(
            config.parse(&format!("/?x={range}")).unwrap_err().status(),
            400,
            "{range}"
        );
    }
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
