//! Typed access to `Filters`, and its description.

use std::collections::BTreeMap;

use axum_filters::{Bounds, Filters};
use serde::Deserialize;
use serde_json::json;

use crate::support::{assert_holds, config, named_config, outcome};

fn shop(url: &str) -> Filters {
    named_config("shop").parse(url).unwrap()
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Color {
    Red,
    #[serde(rename = "navy blue")]
    Navy,
}

#[test]
fn all_fields_as_the_apps_struct() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Search<'a> {
        category: &'a str,
        color: Vec<Color>,
        size: Vec<String>,
        size_eu: Option<u8>,
        temp: Bounds<i16>,
        in_stock: Option<bool>,
        view: String,
        sort: Vec<String>,
        page: u32,
    }
    let filters =
        shop("/search/shoes/color-red/color-navy/temp--5+/page-2?in_stock=on&sort=-price");
    let wanted = Search {
        category: "shoes",
        color: vec![Color::Navy, Color::Red],
        size: Vec::new(),
        size_eu: None,
        temp: Bounds::at_least(-5),
        in_stock: Some(true),
        view: "grid".into(),
        sort: vec!["-price".into()],
        page: 2,
    };
    assert_eq!(filters.deserialize(), Ok(wanted));
    assert_eq!((filters.limit(), filters.offset()), (Some(24), 24));
}

#[test]
fn dates_and_decimals_in_the_crate_of_the_apps_choice() {
    let filters = shop("/search/price-0.1-19.90?released=2024/3/5..&seen=2024-03-31&opens=09:30");
    assert_eq!(filters.get("price"), Ok(Some(0.1..=19.9)));
    assert_eq!(
        filters.get("price"),
        Ok(Some((
            rust_decimal::Decimal::new(1, 1),
            rust_decimal::Decimal::new(199, 1)
        )))
    );
    assert_eq!(
        filters.get("released"),
        Ok(Some(Bounds::at_least(jiff::civil::date(2024, 3, 5))))
    );
    assert_eq!(
        filters.get("opens"),
        Ok(Some(jiff::civil::time(9, 30, 0, 0)))
    );

    // In Berlin this day has 23 hours.
    let day: Bounds<jiff::Timestamp> = filters.get("seen").unwrap().unwrap();
    assert_eq!(day.min, "2024-03-30T23:00:00Z".parse().ok());
    assert_eq!(day.max, "2024-03-31T21:59:59.999999Z".parse().ok());
}

#[test]
fn families_and_dotted_names_are_maps() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Owner {
        name: Option<String>,
        age: u8,
    }
    let filters = named_config("schema")
        .parse("/search?name=x&spec[fit]=slim&spec_fit=wide&owner[age]=30")
        .unwrap();
    assert_eq!(
        filters.get("spec"),
        Ok(Some(BTreeMap::from([("fit", vec!["slim", "wide"])])))
    );
    assert_eq!(filters.get("spec.fit"), Ok(Some(vec!["slim", "wide"])));
    assert_eq!(filters.get::<Vec<&str>>("spec.other"), Ok(None));
    assert_eq!(
        filters.get("owner"),
        Ok(Some(Owner {
            name: None,
            age: 30
        }))
    );
}

#[test]
fn the_apps_mistake_is_a_500_and_the_visitors_a_400() {
    let filters = shop("/search/size-eu-300?q=boot");
    assert_eq!(
        outcome(filters.get::<String>("colour")),
        "500 colour:unknown_field"
    );
    assert_holds(
        filters.get::<String>("colour").unwrap_err(),
        "did you mean `color`?",
    );
    assert_eq!(filters.get::<bool>("size_eu").unwrap_err().status(), 500);
    assert_eq!(
        outcome(filters.get::<u8>("size_eu")),
        "400 size-eu:invalid_value"
    );
}

#[test]
fn a_default_is_told_from_a_given_value() {
    let given = |url| ["view", "q"].map(|name| shop(url).is_given(name).unwrap());
    assert_eq!(given("/search"), [false, false]);
    assert_eq!(given("/search?view=grid&q=a"), [true, true]);
    assert_eq!(shop("/search?view=grid"), shop("/search"));
}

#[test]
fn undeclared_parameters_as_a_serde_type() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Tracking {
        utm_source: String,
        visit: Option<u8>,
    }
    let read = |url| shop(url).undeclared::<Tracking>();
    assert_eq!(
        read("/search?q=a&utm_source=news+letter"),
        Ok(Tracking {
            utm_source: "news letter".into(),
            visit: None
        })
    );
    assert_eq!(
        outcome(read("/search?utm_source=a&visit=x")),
        "400 :invalid_value"
    );
}

#[test]
fn a_description_has_the_current_values_and_no_hidden_field() {
    let config = config(json!({"fields": [
        {"name": "kind", "url": "k", "label": "Kind", "choices": [{"value": "shoe", "slug": "shoes"}, "hat"], "meta": {"widget": "radio"}},
        {"name": "heel", "type": "integer", "max": 12, "default": 3, "when": {"kind": ["shoe"]}},
        {"name": "cost", "hidden": true},
    ]}));
    let fields = json!(config.parse("/?k=hat").unwrap().describe())["fields"].take();
    assert_eq!(fields.as_array().unwrap().len(), 2);
    for (pointer, wanted) in [
        ("/0/url", json!("k")),
        ("/0/label", json!("Kind")),
        ("/0/meta/widget", json!("radio")),
        ("/0/value", json!("hat")),
        (
            "/0/choices/0",
            json!({"value": "shoe", "slug": "shoes", "label": "shoe", "ticked": false}),
        ),
        ("/0/choices/1/ticked", json!(true)),
        ("/1/type", json!("integer")),
        ("/1/default", json!(3)),
        ("/1/max", json!(12)),
        ("/1/active", json!(false)),
    ] {
        assert_eq!(fields.pointer(pointer), Some(&wanted), "{pointer}");
    }
}
