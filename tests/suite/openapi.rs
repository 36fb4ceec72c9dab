//! The OpenAPI document, held to what the crate reads and sends.

mod client;
mod responses;

use axum_filters::{CustomOperator, Field, FilterConfig, Filters, ValueType};
use serde_json::{Value, json};

use self::client::{allowed_values, allows, as_list, serialized, text};
use crate::support::{assert_holds, config, named_config, named_rows, outcome, values};

fn parameters(config: &FilterConfig) -> Vec<Value> {
    config
        .openapi_parameters()
        .iter()
        .map(|parameter| json!(parameter))
        .collect()
}

#[track_caller]
fn parameter(config: &FilterConfig, name: &str) -> Value {
    parameters(config)
        .into_iter()
        .find(|parameter| parameter["name"] == name)
        .expect(name)
}

fn every_kind(syntaxes: &[&str]) -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "name", "min": 2, "max": 8},
            {"name": "code", "pattern": "[a-z]+"},
            {"name": "tag", "many": true},
            {"name": "word", "many": true, "split": ";"},
            {"name": "color", "many": true, "choices": ["red", "black, matt", "[1]"], "default": ["red"]},
            {"name": "size", "type": "integer", "choices": [{"value": 1, "slug": "small"}, 2], "default": 2},
            {"name": "doors", "type": "integer", "many": true, "choices": [3, 5], "default": [5]},
            {"name": "stock", "type": "integer", "min": 0, "max": 100},
            {"name": "weight", "type": "decimal", "many": true, "min": 0.5},
            {"name": "sale", "type": "boolean", "default": true},
            {"name": "view", "param": true, "choices": ["grid", "list"], "default": "grid"},
            {"name": "n", "type": "integer", "range": true, "default": "1..2"},
            {"name": "price", "type": "decimal", "range": true, "many": true},
            {"name": "day", "type": "date", "range": true},
            {"name": "at", "type": "datetime", "range": true},
            {"name": "opens", "type": "time", "range": true},
            {"name": "due", "type": "date"},
            {"name": "seen", "type": "datetime", "default": "now-1h"},
            {"name": "since", "type": "date", "choices": ["today", "today-7d"]},
            {"name": "band", "many": true, "buckets": {"of": "price", "at": [50, 100]}},
            {"name": "pick", "many": true, "choices": [{"value": "scarce", "means": "stock lt 5"}]},
            {"name": "aisle", "choices": [
                "men",
                "women",
                {"value": "m1", "slug": "shoes", "parent": "men"},
                {"value": "w1", "slug": "shoes", "parent": "women"},
            ]},
            {"name": "no_code", "excludes": "code"},
            {"name": "no_band", "excludes": "band", "default": ["100+"]},
            {"name": "no_day", "excludes": "day"},
            {"name": "q", "search": ["name", "tag"]},
            {"name": "owner.id", "type": "uuid"},
            {"name": "spec", "family": true, "many": true},
            {"name": "dim", "family": true, "type": "integer", "range": true},
        ],
        "syntaxes": syntaxes,
        "sort": {
            "fields": ["n", "name", {"name": "best", "search": "q"}],
            "url": "order",
            "direction": ["dir"],
            "default": ["-n", "name"],
        },
        "paging": {"url": "p", "offset": true, "cursor": true},
        "select": ["name", "tag"],
        "unknown": "reject",
    }))
}

/// Only an answer can give its values.
fn is_cursor(parameter: &Value) -> bool {
    parameter["name"] == "after" || parameter["name"] == "before"
}

/// The filters that the document promises for a value, made by edits and so not by reading a URL.
fn promised(config: &FilterConfig, name: &str, value: &Value) -> Filters {
    let app_value = |name: &str, value: &Value| match (name, value.as_str()) {
        ("size", Some("small")) => json!(1),
        ("aisle", Some("men/shoes")) => json!("m1"),
        ("aisle", Some("women/shoes")) => json!("w1"),
        ("color", Some(r#""[1]""#)) => json!("[1]"),
        _ => value.clone(),
    };
    let (field, operator) = name
        .trim_end_matches(['[', ']'])
        .split_once('[')
        .unwrap_or((name.trim_end_matches("[]"), ""));
    let mut items: Vec<_> = as_list(value)
        .iter()
        .map(|item| app_value(field, item))
        .collect();
    items.retain(|item| item != "");
    let is_range = config
        .describe()
        .fields
        .iter()
        .any(|other| other.name == field && other.range);
    let quoted: Vec<_> = items
        .iter()
        .map(|item| json!(text(item)).to_string())
        .collect();
    let url = config.url();
    let edited = match (field, operator) {
        ("order", _) if items.is_empty() => url,
        ("order", _) => url.set("sort", items),
        ("dir", _) => {
            let sign = |at: usize, default| {
                items
                    .get(at)
                    .map_or(default, |word| if word == "desc" { "-" } else { "" })
            };
            url.sort([format!("{}n", sign(0, "-")), format!("{}name", sign(1, ""))])
        }
        ("p", _) => url.set("page", value),
        ("limit", _) => url.set("per_page", value),
        ("spec" | "dim", _) => value
            .as_object()
            .unwrap()
            .iter()
            .fold(url, |url, (key, value)| {
                url.set(&format!("{field}.{key}"), value)
            }),
        (_, "") if items.is_empty() => url.clear(field),
        (_, "") if value.is_array() => url.set(field, items),
        (_, "") => url.set(field, &items[0]),
        (_, "gte") if is_range => url.set(field, json!({"min": value})),
        (_, "lte") if is_range => url.set(field, json!({"max": value})),
        (_, "in" | "nin") => url.set(
            "where",
            format!("{field} {operator} ({})", quoted.join(", ")),
        ),
        (_, "present" | "null") => {
            let test = if operator == "null" { "eq null" } else { "pr" };
            url.set(
                "where",
                format!(
                    "{}({field} {test})",
                    if value == true { "" } else { "not " }
                ),
            )
        }
        _ => url.set("where", format!("{field} {operator} {}", quoted[0])),
    };
    edited
        .filters()
        .unwrap_or_else(|error| panic!("{name} = {value}: {error}"))
}

#[test]
fn what_the_document_allows_is_read_as_it_says() {
    for (syntaxes, least) in [
        (&[][..], 200),
        (&["operators"], 2000),
        (&["suffixes", "json"], 2000),
    ] {
        let config = every_kind(syntaxes);
        let mut requests = 0;
        for parameter in parameters(&config)
            .iter()
            .filter(|it| it["name"] != "filter" && !is_cursor(it))
        {
            let allowed = allowed_values(&parameter["schema"]);
            assert!(!allowed.is_empty(), "{parameter}");
            for value in allowed {
                let url = format!("/?{}", serialized(parameter, &value));
                let read = config
                    .parse(&url)
                    .unwrap_or_else(|error| panic!("{url}: {error}"));
                assert_eq!(read.warnings(), [], "{url}");
                assert_eq!(
                    json!(read),
                    json!(promised(&config, &text(&parameter["name"]), &value)),
                    "{url}"
                );
                requests += 1;
            }
        }
        assert!(requests > least, "{requests} under {syntaxes:?}");
    }
}

#[test]
fn a_client_may_send_every_default_beside_any_other_parameter() {
    let heel = Field::boolean("heel").default(true).when("size", [1]);
    let config = every_kind(&["operators"])
        .extend()
        .field(heel)
        .build()
        .unwrap();
    let (with, without): (Vec<_>, Vec<_>) = parameters(&config)
        .into_iter()
        .partition(|parameter| parameter["schema"].get("default").is_some());
    assert_eq!(
        with.iter().map(|it| &it["name"]).collect::<Vec<_>>(),
        ["color", "size", "doors", "sale", "view", "seen"]
    );
    assert!(
        with.iter()
            .all(|it| allows(&it["schema"], &it["schema"]["default"])),
        "{with:?}"
    );
    let defaults = with
        .iter()
        .map(|it| serialized(it, &it["schema"]["default"]))
        .collect::<Vec<_>>()
        .join("&");
    assert_eq!(
        config.parse(&format!("/?{defaults}")).unwrap(),
        config.parse("/").unwrap()
    );
    for parameter in without
        .iter()
        .filter(|parameter| parameter["name"] != "heel" && !is_cursor(parameter))
    {
        let value = allowed_values(&parameter["schema"]).pop().unwrap();
        assert_eq!(
            outcome(config.parse(&format!("/?{defaults}&{}", serialized(parameter, &value)))),
            "ok",
            "{parameter}"
        );
    }
    assert_holds(
        &parameter(&config, "heel")["description"],
        "Only while `size` is `small`. The default is `true`.",
    );
}

#[test]
fn a_client_can_send_commas_and_lists_and_clear_a_default() {
    let config = every_kind(&["operators"]);
    let read = |name, value: Value| {
        let parameter = parameter(&config, name);
        assert!(allows(&parameter["schema"], &value), "{parameter}");
        config
            .parse(&format!("/?{}", serialized(&parameter, &value)))
            .unwrap()
    };
    assert_eq!(
        json!(read("tag[in][]", json!(["a,b", "c"])))["where"],
        "tag in ('a,b', 'c')"
    );
    assert_eq!(
        values(&read("word[]", json!(["a;b"])))["word"],
        json!(["a;b"])
    );
    assert_eq!(
        values(&read("spec", json!({"fabric": ["silk", "wool"]})))["spec"],
        json!({"fabric": ["silk", "wool"]})
    );
    assert_eq!(read("sale", json!("")).get::<bool>("sale").unwrap(), None);
    assert!(!read("color", json!([""])).contains("color", "red").unwrap());
    assert_eq!(
        (
            read("offset", json!(7)).offset(),
            read("limit", json!(7)).per_page()
        ),
        (7, Some(7))
    );
    let last = parameter(&config, "offset")["schema"]["maximum"].clone();
    assert_eq!(read("offset", last).page(), 10_000);
}

#[test]
fn dates_may_be_relative_and_ranges_take_months_and_years() {
    let config = every_kind(&["operators"]);
    for (name, good, bad) in [
        (
            "due",
            &["2024-03-05", "today", "today+1mo"][..],
            &["now", "today-2h", "2024-03"][..],
        ),
        (
            "seen",
            &["2024-03-05T09:30:00Z", "now-90min", "today-2h"],
            &["now-", "2024"],
        ),
        (
            "day",
            &["2024", "2023..2024-02", "today-1y..today"],
            &["now..", "24"],
        ),
        ("at", &["2024-03", "now-2w.."], &["2024-03T09:30"]),
        ("day[gt]", &["today-7d"], &["now"]),
    ] {
        let schema = parameter(&config, name)["schema"].take();
        assert!(
            good.iter().all(|value| allows(&schema, &json!(value))),
            "{name}: {schema}"
        );
        for value in bad {
            assert!(!allows(&schema, &json!(value)), "{name} = {value}");
            assert!(
                config.parse(&format!("/?{name}={value}")).is_err(),
                "{name} = {value}"
            );
        }
    }
}

#[test]
fn trees_buckets_exclusion_and_search_are_explained() {
    let config = every_kind(&["json"]);
    assert_eq!(
        parameter(&config, "aisle")["schema"]["enum"],
        json!(["men", "women", "men/shoes", "women/shoes"])
    );
    assert_eq!(
        parameter(&config, "band")["schema"]["items"]["enum"],
        json!(["50-", "50-100", "100+"])
    );
    for (name, help) in [
        ("aisle", "the nodes below it"),
        ("band", "its lower end and not its upper"),
        ("band", "No value may be in `no_band` too."),
        (
            "no_band",
            "none of these values. No value may be in `band` too. The default is",
        ),
        ("q", "each word"),
        ("order", "`best` puts the best matches"),
        ("name", "read as JSON"),
    ] {
        assert_holds(&parameter(&config, name)["description"], help);
    }
    assert!(!text(&parameter(&config, "q")["description"]).contains("JSON"));
    assert!(
        !text(&parameter(&every_kind(&["json", "operators"]), "q[ne]")["description"])
            .contains("JSON")
    );
}

#[test]
fn a_client_pages_by_the_cursors_of_the_answers() {
    let paging = json!({"per_page": 5, "cursor": true});
    let config = config(
        json!({"fields": [{"name": "name"}], "sort": {"fields": ["name"], "default": ["name"]}, "paging": paging}),
    );
    let rows = named_rows("products");
    let get = |query: &str| {
        json!(
            config
                .parse(&format!("/?{query}"))
                .unwrap()
                .apply(&rows)
                .unwrap()
        )
    };
    let follow = |answer: &Value, name| {
        let parameter = parameter(&config, name);
        let cursor = &answer["cursors"][name];
        assert!(allows(&parameter["schema"], cursor), "{cursor}");
        // With the defaults, as some clients send them.
        get(&format!(
            "page=1&per_page=5&sort=name&{}",
            serialized(&parameter, cursor)
        ))
    };
    let second = follow(&get(""), "after");
    assert_eq!(second["rows"], get("page=2")["rows"]);
    assert_eq!(follow(&second, "before")["rows"], get("")["rows"]);
    assert!(!parameters(&named_config("shop")).iter().any(is_cursor));
}

#[test]
fn parameters_have_types_choices_and_defaults() {
    let schema = |name| parameter(&named_config("shop"), name)["schema"].take();
    assert_eq!(
        schema("color")["items"]["enum"],
        json!(["black", "red", "off-white", "navy", "grün"])
    );
    assert_eq!(
        schema("size-eu"),
        json!({"type": "integer", "format": "int64"})
    );
    assert_eq!(
        schema("view"),
        json!({"type": "string", "enum": ["grid", "list"], "default": "grid"})
    );
    assert_eq!(
        schema("per_page"),
        json!({"type": "integer", "minimum": 1, "maximum": 100, "default": 24})
    );
    assert_eq!(schema("sort")["items"]["enum"][1], "-price");
}

#[test]
fn the_route_and_required_fields_give_required_parameters() {
    let config = config(json!({
        "route": "/{lang}/search",
        "fields": [{"name": "q", "required": true}, {"name": "sale", "type": "boolean", "required": true, "default": true}],
    }));
    let listed: Vec<_> = parameters(&config)
        .iter()
        .map(|it| json!([it["name"], it["in"], it["required"]]))
        .collect();
    assert_eq!(
        json!(listed),
        json!([
            ["lang", "path", true],
            ["q", "query", true],
            ["sale", "query", false]
        ])
    );
    for name in ["q", "sale"] {
        assert!(
            !allows(&parameter(&config, name)["schema"], &json!("")),
            "{name}"
        );
    }
}

#[test]
fn a_custom_operator_has_the_type_of_its_operand() {
    let up_to = CustomOperator::new("up_to", ValueType::Integer).means("$field le $1");
    let config = every_kind(&["operators"])
        .extend()
        .operator(up_to)
        .build()
        .unwrap();
    assert_eq!(
        parameter(&config, "stock[up_to]")["schema"]["type"],
        "integer"
    );
}
