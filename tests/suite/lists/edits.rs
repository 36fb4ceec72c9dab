use axum_filters::FilterUrl;
use serde_json::json;

use super::trip;
use crate::support::engines::ENGINES;
use crate::support::{config, outcome, values};

fn written(url: FilterUrl) -> String {
    url.build()
        .unwrap_or_else(|error| outcome::<()>(Err(error)))
}

#[test]
fn an_ordered_list_is_added_to_at_its_end() {
    let filters = trip(json!({})).parse("/?age=5,2,5").unwrap();
    assert_eq!(
        written(filters.url().add("age", 2)),
        "/?age=5&age=2&age=5&age=2"
    );
    assert_eq!(written(filters.url().remove("age", 5)), "/?age=2&age=5");
    assert_eq!(
        written(filters.url().toggle("age", [2, 1])),
        "/?age=5&age=5&age=1"
    );
    assert_eq!(
        written(filters.url().set("age", [9, 1, 9])),
        "/?age=9&age=1&age=9"
    );
    assert_eq!(written(filters.url().clear("age")), "/");
}

#[test]
fn objects_are_edited_whole_or_by_number() {
    const BOTH: &str = "/?rooms.0.adults=2&rooms.1.adults=1";
    let filters = trip(json!({})).parse(BOTH).unwrap();
    let url = || filters.url();
    let one = json!({"adults": 1, "cots": 0});
    let rows = [
        (
            url().add("rooms", &one),
            "/?rooms.0.adults=2&rooms.1.adults=1&rooms.2.adults=1",
        ),
        (url().add("rooms", [&one, &one]), "500 rooms:invalid_value"),
        (url().add("rooms", json!({})), "500 rooms.2.adults:required"),
        (
            url().remove("rooms", json!({"adults": 2})),
            "/?rooms.0.adults=1",
        ),
        (url().toggle("rooms", &one), "/?rooms.0.adults=2"),
        (url().set("rooms", 2), "500 rooms.0:invalid_value"),
        (url().clear("rooms"), "/"),
        (url().clear("rooms.0"), "/?rooms.0.adults=1"),
        (
            url().set("rooms.0", &one),
            "/?rooms.0.adults=1&rooms.1.adults=1",
        ),
        (url().remove("rooms.0", &one), BOTH),
        (url().remove("rooms.1", &one), "/?rooms.0.adults=2"),
        (url().values(&json!({"rooms.0": null})), BOTH),
        (
            url().set("rooms.1.adults", 3),
            "/?rooms.0.adults=2&rooms.1.adults=3",
        ),
        (
            url().set("rooms.2.adults", 3),
            "/?rooms.0.adults=2&rooms.1.adults=1&rooms.2.adults=3",
        ),
        (url().remove("rooms.2.ages", 3), BOTH),
        (url().set("rooms.3.adults", 3), "500 rooms:unknown_field"),
        (
            url().set("rooms.1.adults", 0),
            "500 rooms.1.adults:invalid_value",
        ),
        (
            url().set("rooms.1.pets", 1),
            "500 rooms.1.pets:unknown_field",
        ),
        (
            url().set("rooms.1.rail", true),
            "500 rooms.1.rail:unknown_field",
        ),
        (
            url()
                .set("rooms.1.cots", 1)
                .set("rooms.1.rail", true)
                .reset("rooms.1.cots"),
            BOTH,
        ),
        (
            url().set("rooms.1.beds.0.size", "king"),
            "/?rooms.0.adults=2&rooms.1.adults=1&rooms.1.beds.0.size=king",
        ),
    ];
    let (got, wanted): (Vec<_>, Vec<_>) = rows
        .into_iter()
        .map(|(url, wanted)| (written(url), wanted))
        .unzip();
    assert_eq!(got, wanted);
}

#[test]
fn the_app_reads_objects_whole_or_by_number() {
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Room {
        adults: u8,
        ages: Vec<u8>,
    }
    let filters = trip(json!({}))
        .parse("/?rooms.0.adults=2&rooms.0.ages=7,3&rooms.1.adults=1")
        .unwrap();
    let rooms = vec![
        Room {
            adults: 2,
            ages: vec![7, 3],
        },
        Room {
            adults: 1,
            ages: vec![],
        },
    ];
    assert_eq!(filters.get("rooms").unwrap(), Some(rooms));
    assert_eq!(
        ["rooms.1.adults", "rooms.2.adults"].map(|name| filters.get::<u8>(name).unwrap()),
        [Some(1), None]
    );
    assert_eq!(
        ["rooms.0.adults", "rooms.0.cots"].map(|name| filters.is_given(name).unwrap()),
        [true, false]
    );
    assert_eq!(filters.get::<u8>("rooms.2.pets").unwrap_err().status(), 500);
    assert!(filters.active_filters().unwrap().is_empty());
    let hidden = filters.form(["age"]).unwrap().hidden;
    assert_eq!(
        hidden
            .iter()
            .map(|input| input.value.as_str())
            .collect::<Vec<_>>(),
        ["2", "7", "3", "1"]
    );
}

#[test]
fn templates_read_and_edit_objects() {
    let config = trip(json!({}));
    let filters = config
        .parse("/?rooms.0.adults=2&rooms.0.wish=quiet")
        .unwrap();
    for (source, wanted) in [
        (
            r#"{% for room in filter_value(name="rooms") %}{{ room.adults }}+{{ room.cots }}{% endfor %}"#,
            "2+0",
        ),
        (r#"{{ filter_value(name="rooms.0.adults") }}"#, "2"),
        (
            r#"{% if is_ticked(name="rooms.0.wish", value="quiet") %}yes{% endif %}"#,
            "yes",
        ),
        (
            r#"{{ url_for(clear="rooms.0.wish", set={"rooms.0.adults": 3}) | safe }}"#,
            "/?rooms.0.adults=3",
        ),
        (
            r#"{{ url_for(values={"rooms": [{"adults": 1}], "age": [5, 2]}) | safe }}"#,
            "/?age=5&age=2&rooms.0.adults=1",
        ),
    ] {
        for engine in ENGINES {
            assert_eq!(engine(&config, Some(&filters), source).unwrap(), wanted);
        }
    }
}

#[test]
fn another_language_has_the_same_lists() {
    let german = config(json!({"fields": [
        {"name": "age", "url": "alter", "type": "integer", "ordered": true},
        {"name": "cars", "url": "autos", "fields": [{"name": "seats", "url": "sitze", "type": "integer", "default": 2}]},
    ]}));
    let filters = trip(json!({}))
        .parse("/?age=5,2,5&cars.0=&cars.1.seats=7")
        .unwrap();
    let url = filters.url_in(&german).build().unwrap();
    assert_eq!(
        url,
        "/?alter=5&alter=2&alter=5&autos.0.sitze=4&autos.1.sitze=7"
    );
    assert_eq!(values(&german.parse(&url).unwrap()), values(&filters));
}
