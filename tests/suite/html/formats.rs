//! Numbers, units and dates in the page's language.

use axum_filters::html::{PageHtml, Words};
use axum_filters::{Counts, FilterConfig, Results};
use serde_json::{Value, json};

use crate::support::{assert_holds, config};

fn html(url: &str, words: Value) -> PageHtml {
    let config = config(json!({"time_zone": "Europe/Berlin", "fields": [
        {"name": "price", "type": "decimal", "range": true, "unit": "€{}", "decimals": 2},
        {"name": "score", "type": "decimal"},
        {"name": "year", "type": "integer", "range": true},
        {"name": "postcode", "type": "integer"},
        {"name": "day", "type": "date", "range": true},
        {"name": "seen", "type": "datetime"},
    ]}));
    let results = Results::new(&config.parse(url).unwrap(), vec![()], Counts::new(5000));
    results
        .html()
        .unwrap()
        .words(&serde_json::from_value::<Words>(words).unwrap())
}

#[test]
fn the_language_decides_the_marks_and_the_order_of_a_date() {
    for (language, number, day) in [
        ("en", "−1,234.5", "Mar 5, 2024"),
        ("en-GB", "−1,234.5", "5 Mar 2024"),
        ("de-AT", "−1.234,5", "05.03.2024"),
        ("de-CH", "−1’234.5", "05.03.2024"),
        ("fr", "−1\u{a0}234,5", "05/03/2024"),
        ("ja", "−1,234.5", "2024年3月5日"),
        ("eu", "−1\u{a0}234.5", "2024-03-05"),
    ] {
        let html = html("/", json!({"language": language}));
        assert_eq!(
            [
                html.format("score", -1234.5),
                html.format("day", "2024-03-05")
            ],
            [number, day]
        );
    }
    assert_holds(html("/", json!({})).total(), "5,000 results");
}

#[test]
fn the_words_can_give_other_formats() {
    let names: Vec<_> = (1..=12).map(|month| format!("M{month}%")).collect();
    let formats =
        json!({"day": "%-d. %b %Y", "month": "%Q%", "month_names": names, "thousands_mark": ""});
    let html = html("/?day=2024-03", json!({"formats": formats}));
    assert_eq!(html.format("day", "2024-03-05"), "5. M3% 2024");
    assert_eq!(html.selected("day"), ["2024-03-01 – 2024-03-31"]);
    assert_holds(html.total(), "5000 results");
}

#[test]
fn a_value_is_written_as_its_field_says() {
    let html = html("/", json!({}));
    for (name, value, text) in [
        ("price", json!(1250), "€1,250.00"),
        ("price", json!("0.125"), "€0.13"),
        ("score", json!(10.0 / 3.0), "3.33"),
        ("score", json!(0.000123456), "0.000123"),
        ("year", json!(2024), "2024"),
        ("year", json!(120_000), "120,000"),
        ("postcode", json!(90210), "90210"),
        ("seen", json!("2024-03-05T23:30:00Z"), "Mar 6, 2024 00:30"),
        (
            "no field",
            json!([true, 10.0 / 3.0, "text"]),
            "Yes, 3.33, text",
        ),
        ("price", json!(null), ""),
    ] {
        assert_eq!(html.format(name, value), text);
    }
}

#[test]
fn a_range_is_put_in_words() {
    for (name, range, text) in [
        ("price", "10..19.9", "€10 – €19.90"),
        ("price", "50..lt100", "€50 to under €100"),
        ("price", "..lt100", "Under €100"),
        ("price", "1000..", "€1,000 and up"),
        ("price", "..0.125", "Up to €0.125"),
        ("year", "2024", "2024"),
        ("day", "2023..2024", "2023 – 2024"),
        ("day", "2024-03", "Mar 2024"),
        ("day", "2024-03-05..", "From Mar 5, 2024"),
    ] {
        assert_eq!(
            html(&format!("/?{name}={range}"), json!({})).selected(name),
            [text]
        );
    }
}

#[test]
fn a_unit_that_cannot_be_used_is_a_mistake_in_the_config() {
    for (field, message) in [
        (
            json!({"name": "a", "unit": "{} kg"}),
            "`unit` does not suit the type text",
        ),
        (
            json!({"name": "a", "type": "integer", "unit": "kg"}),
            "`unit` needs `{}`",
        ),
        (
            json!({"name": "a", "type": "integer", "decimals": 2}),
            "`decimals` does not suit",
        ),
        (
            json!({"name": "a", "type": "decimal", "decimals": 29}),
            "more than 28",
        ),
    ] {
        assert_holds(
            FilterConfig::from_json(&json!({"fields": [field]}).to_string()).unwrap_err(),
            message,
        );
    }
}
