use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};

use axum_filters::{Bounds, FilterConfig};
use serde_json::json;

use super::{column, view};
use crate::support::{assert_holds, config_at, laws, outcome, values};

fn diary(now: &str) -> FilterConfig {
    let source = json!({
        "fields": [
            {"name": "day", "type": "date", "range": true},
            {"name": "at", "type": "datetime", "range": true},
            {"name": "due", "type": "date"},
            {"name": "tag"},
        ],
        "syntaxes": ["operators", "expression"],
        "time_zone": "Europe/Berlin",
    });
    config_at(now, source)
}

#[track_caller]
fn condition(now: &str, query: &str) -> String {
    laws::of_url(&diary(now), &format!("/?{query}"))
        .unwrap()
        .condition()
        .to_string()
        .replace('\'', "")
}

#[test]
fn each_unit_moves_the_day_that_it_is_in_the_zone() {
    for (written, day) in [
        ("today", "2024-01-31"),
        ("Today-7d", "2024-01-24"),
        ("today%2B2w", "2024-02-14"),
        ("today+1mo", "2024-02-29"),
        ("today-1y", "2023-01-31"),
        ("today-9999y", "0001-01-01"),
        ("today+9999y", "9999-12-31"),
    ] {
        assert_eq!(
            condition("2024-01-30T23:30:00Z", &format!("due={written}")),
            format!("due eq {day}")
        );
    }
}

#[test]
fn across_a_change_of_the_clocks_days_keep_the_time_and_hours_the_distance() {
    for (query, wanted) in [
        ("at=now-1d..", "at ge 2024-03-30T13:00:00Z"),
        ("at=now-24h..", "at ge 2024-03-30T12:00:00Z"),
        ("at=now+90min..", "at ge 2024-03-31T13:30:00Z"),
        ("at=today..", "at ge 2024-03-30T23:00:00Z"),
        ("at=..today", "at le 2024-03-31T21:59:59.999999Z"),
        ("at[gt]=today", "at gt 2024-03-31T21:59:59.999999Z"),
        ("filter=at+lt+today%2B1d", "at lt 2024-03-31T22:00:00Z"),
    ] {
        assert_eq!(condition("2024-03-31T12:00:00Z", query), wanted);
    }
}

#[test]
fn links_keep_a_relative_date_and_typed_access_resolves_it() {
    let filters = diary("2024-03-15T12:00:00Z")
        .parse("/?day=today-7d..today+1d")
        .unwrap();
    assert_eq!(
        filters.url().set("tag", "a").build().unwrap(),
        "/?day=today-7d..today%2B1d&tag=a"
    );
    assert_eq!(
        values(&filters),
        json!({"day": {"min": "today-7d", "max": "today+1d"}})
    );
    let days = Bounds::between(
        jiff::civil::date(2024, 3, 8),
        jiff::civil::date(2024, 3, 16),
    );
    assert_eq!(filters.get("day").unwrap(), Some(days));
}

#[test]
fn a_default_follows_the_clock_and_one_url_reads_it_once() {
    let readings = Arc::new(AtomicU64::new(0));
    let days = readings.clone();
    let config = config_at(
        "1970-01-01T00:00:00Z",
        json!({"fields": [{"name": "due", "type": "date", "default": "today"}]}),
    );
    let a_day_later_each_time =
        move || UNIX_EPOCH + Duration::from_secs(86_400 * days.fetch_add(1, Ordering::Relaxed));
    let config = config
        .extend()
        .clock(a_day_later_each_time)
        .build()
        .unwrap();
    readings.store(0, Ordering::Relaxed);
    for day in ["1970-01-01", "1970-01-02"] {
        let filters = config.parse("/").unwrap();
        let searched = filters.search_facet("due", "");
        assert_holds(filters.condition(), day);
        assert_holds(searched.condition(), day);
        assert_eq!(filters.get::<String>("due").unwrap().unwrap(), day);
        assert_eq!(
            filters
                .apply(&column("due", json!([day])))
                .unwrap()
                .view()
                .unwrap()
                .total,
            1
        );
    }
}

#[test]
fn a_url_with_a_relative_date_is_not_indexable() {
    let config = diary("2024-03-15T12:00:00Z");
    for query in [
        "due=today",
        "day=2024-01-01..today",
        "at[lt]=now",
        "filter=tag+pr+or+not+due+eq+today",
    ] {
        assert!(
            !config.parse(&format!("/?{query}")).unwrap().is_indexable(),
            "{query}"
        );
    }
    assert_eq!(
        view(
            &config,
            "/?due=today",
            &column("due", json!(["2024-03-15"]))
        )
        .robots,
        "noindex, follow"
    );
    let filters = config.parse("/?due=today").unwrap();
    assert!(filters.url().set("tag", "a").link().unwrap().nofollow);
    assert!(
        !filters
            .url()
            .set("due", "2024-03-15")
            .link()
            .unwrap()
            .nofollow
    );
    assert!(config.url().set("day", "today..").link().unwrap().nofollow);

    // The URL does not have the date of a default.
    let with_default = config
        .extend()
        .change_field("due", |due| due.default("today"))
        .build()
        .unwrap();
    assert!(with_default.parse("/?tag=today").unwrap().is_indexable());
}

#[test]
fn a_range_reads_months_and_years_and_writes_their_days() {
    for (query, canonical) in [
        ("day=2023..2024", "day=2023-01-01..2024-12-31"),
        ("day=2023", "day=2023-01-01..2023-12-31"),
        ("at=..2023-02", "at=..2023-02-28"),
        (
            "day[min]=2024-02&day[max]=2024-02",
            "day=2024-02-01..2024-02-29",
        ),
    ] {
        let filters = diary("2024-03-15T12:00:00Z")
            .parse(&format!("/?{query}"))
            .unwrap();
        assert_eq!(filters.canonical().unwrap(), format!("/?{canonical}"));
    }
}

#[test]
fn what_is_no_date_is_refused_with_the_fix() {
    for (query, message) in [
        ("due=now", "expected `today`, moved by `d`"),
        ("due=today-2h", "expected `today`, moved by `d`"),
        ("at=now-2m", "with `min`, `h`, `d`, `w`, `mo` or `y`"),
        ("at=now-99999999999d", "expected one like `today-7d`"),
        ("due=today-10000y", "within the years 1 to 9999"),
        ("day=today..today-1d", "is reversed"),
        ("day=2024-13", "is not a date"),
        ("due=2024-03", "is not a date"),
    ] {
        let result = diary("2024-03-15T12:00:00Z").parse(&format!("/?{query}"));
        assert_holds(result.as_ref().unwrap_err(), message);
        assert_holds(outcome(result), ":invalid_value");
    }
}
