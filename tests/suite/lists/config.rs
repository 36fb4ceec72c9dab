use axum_filters::FilterConfig;
use serde_json::json;

use super::trip;
use crate::support::assert_holds;

#[test]
fn mistakes_name_their_cause() {
    let list = |inner| json!({"fields": [{"name": "rooms", "fields": inner}]});
    let beside = |key: &str, value| {
        let mut config = list(json!([{"name": "a"}]));
        config["fields"][0][key] = value;
        config
    };
    let with = |key: &str, value| {
        let mut config = list(json!([{"name": "a"}]));
        config[key] = value;
        config
    };
    let lookup = json!({"table": "t", "value": "id", "label": "name"});
    let tree = json!(["a", {"value": "b", "parent": "a"}]);
    for (config, wanted) in [
        (list(json!([])), "`fields` is empty"),
        (
            list(json!([{"name": "a"}, {"name": "a"}])),
            "an earlier field",
        ),
        (list(json!([{"name": "a", "requierd": true}])), "`required`"),
        (
            list(json!([{"name": "a", "hidden": true}])),
            "`a` cannot have `hidden`",
        ),
        (
            list(json!([{"name": "a", "lookup": lookup}])),
            "`a` cannot have `lookup`",
        ),
        (list(json!([{"name": "a", "when": {"b": 1}}])), "`b`"),
        (beside("type", json!("integer")), "`fields` and `type`"),
        (beside("default", json!([])), "`fields` and `default`"),
        (beside("pattern", json!("a")), "`fields` and `pattern`"),
        (beside("column", json!("a")), "`fields` and `column`"),
        (with("path", json!(["rooms"])), "is a list of objects"),
        (with("positional", json!(["rooms"])), "is a list of objects"),
        (with("sort", json!({"fields": ["rooms"]})), "`rooms`"),
        (
            json!({"fields": [{"name": "a", "ordered": true, "all": true}]}),
            "`ordered` and `all`",
        ),
        (
            json!({"fields": [{"name": "a", "ordered": true, "choices": tree}]}),
            "`parent` and `many`",
        ),
    ] {
        assert_holds(
            FilterConfig::from_json(&config.to_string()).expect_err(wanted),
            wanted,
        );
    }
}

#[test]
fn the_description_has_the_fields_of_an_object() {
    let described = json!(
        trip(json!({}))
            .parse("/?cars.0=&cars.1.seats=2")
            .unwrap()
            .describe()
    );
    let [age, rooms, cars] = [0, 2, 3].map(|at| &described["fields"][at]);
    assert_eq!(
        [
            &age["ordered"],
            &age["many"],
            &age["param"],
            &rooms["param"]
        ],
        [true; 4]
    );
    assert_eq!(
        json!([
            rooms["max"],
            rooms["fields"][0]["required"],
            rooms["fields"][1]["default"]
        ]),
        json!([3, true, 0])
    );
    assert_eq!(
        rooms["fields"][8]["fields"][0]["choices"][1]["slug"],
        "king"
    );
    assert_eq!(cars["value"], json!([{"seats": 4}, {"seats": 2}]));
}

#[test]
fn openapi_has_an_array_of_objects() {
    let parameters = json!(trip(json!({"syntaxes": ["operators"]})).openapi_parameters());
    let [age, _, rooms, cars] = parameters.as_array().unwrap().as_slice() else {
        panic!("{parameters}")
    };
    assert_holds(&age["description"], "keep their order");
    assert_holds(&rooms["description"], "`rooms[0][adults]`");
    let list = &rooms["schema"];
    let room = &rooms["schema"]["items"]["properties"];
    assert_eq!(
        [&age["schema"]["type"], &list["type"], &rooms["style"]],
        ["array", "array", "deepObject"]
    );
    assert_eq!(
        [
            &list["minItems"],
            &list["maxItems"],
            &cars["schema"]["minItems"]
        ],
        [1, 3, 2]
    );
    assert_eq!(list["items"]["required"], json!(["adults"]));
    assert_eq!(
        [&room["adults"]["minimum"], &room["cots"]["default"]],
        [1, 0]
    );
    assert_eq!(
        room["beds"]["items"]["properties"]["size"]["enum"],
        json!(["single", "king"])
    );
    assert_holds(&room["rail"]["description"], "Only while `cots` is `1`");
}
