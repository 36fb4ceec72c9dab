//! Fields that are declared by a struct, and the check that a struct fits.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use axum::Router;
use axum::routing::get;
use axum_filters::{Bounds, Field, FilterConfig, FilterLayer, Paging, Sort, Typed};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::support::{assert_holds, config, fetch, outcome};

#[derive(Debug, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Color {
    Red,
    NavyBlue,
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(try_from = "String")]
struct Email(String);

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.contains('@') {
            Ok(Self(text))
        } else {
            Err("it has no @")
        }
    }
}

#[derive(Debug, Deserialize, PartialEq)]
struct Owner {
    name: Option<String>,
    age: u8,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Everything {
    shop: String,
    #[serde(alias = "colour", alias = "a_color")]
    color: Vec<Color>,
    contact: Option<Email>,
    #[serde(default)]
    in_stock: bool,
    #[serde(rename = "n")]
    numbers: BTreeSet<u32>,
    price: Option<Bounds<rust_decimal::Decimal>>,
    weight: Option<RangeInclusive<f32>>,
    day: Option<(jiff::civil::Date, jiff::civil::Date)>,
    at: Option<jiff::Timestamp>,
    opens: Option<jiff::civil::Time>,
    spec: HashMap<String, Vec<String>>,
    owner: Option<Owner>,
    rooms: Vec<Owner>,
    page: u32,
}

/// Each field as its name, its type and what else it is.
fn summary(config: &FilterConfig) -> Vec<String> {
    let line = |field: &Value| {
        let flags = ["many", "range", "family", "required"]
            .into_iter()
            .filter(|flag| field[flag] == true);
        [
            field["name"].as_str().unwrap(),
            field["type"].as_str().unwrap(),
        ]
        .into_iter()
        .chain(flags)
        .collect::<Vec<_>>()
        .join(" ")
    };
    json!(config.describe())["fields"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}

fn mistake<T: DeserializeOwned + 'static>(fields: Value) -> String {
    config(json!({"fields": fields}))
        .extend()
        .read_as::<T>()
        .build()
        .map_or_else(|error| error.to_string(), |_| "ok".into())
}

#[test]
fn a_struct_declares_its_fields() {
    let config = FilterConfig::builder()
        .fields_of::<Everything>()
        .build()
        .unwrap();
    let wanted = [
        "shop text required",
        "color text many",
        "contact text",
        "in_stock boolean",
        "n integer many",
        "price decimal range",
        "weight decimal range",
        "day date range",
        "at datetime",
        "opens time",
        "spec text many family",
        "owner.name text",
        "owner.age integer",
        "rooms integer",
    ];
    assert_eq!(summary(&config), wanted);

    let url = "/?shop=x&colour=navy-blue&contact=a@b&n=3,1&price=..9.5&weight=1..2&day=2024-03&spec.fit=slim&owner.age=7&rooms.0.age=2&page=4";
    let read: Everything = config.parse(url).unwrap().deserialize().unwrap();
    assert_eq!(
        (read.color, read.contact, read.in_stock),
        (vec![Color::NavyBlue], Some(Email("a@b".into())), false)
    );
    assert_eq!(
        (read.numbers, read.weight, read.page),
        ([1, 3].into(), Some(1.0..=2.0), 4)
    );
    assert_eq!(
        read.day,
        Some((
            jiff::civil::date(2024, 3, 1),
            jiff::civil::date(2024, 3, 31)
        ))
    );
    assert_eq!(
        (read.owner, read.rooms),
        (
            Some(Owner { name: None, age: 7 }),
            vec![Owner { name: None, age: 2 }]
        )
    );
    for (query, wanted) in [
        ("", "400 shop:required"),
        ("shop=x&color=mauve", "400 color:invalid_value"),
        ("shop=x&n=-1", "400 n:invalid_value"),
        ("shop=x&owner.age=300", "400 owner.age:invalid_value"),
        ("shop=x&rooms.0.name=a", "400 rooms.0.age:required"),
        ("shop=x&contact=nobody", "400 contact:invalid_value"),
        ("shop=x&owner.name=a", "400 owner.age:required"),
    ] {
        assert_eq!(
            outcome(
                config
                    .parse(&format!("/?{query}"))
                    .and_then(|filters| filters.deserialize::<Everything>())
            ),
            wanted,
            "{query}"
        );
    }
}

#[test]
fn declared_fields_are_kept_and_can_be_changed() {
    #[derive(Deserialize)]
    struct Search {
        size: Option<String>,
        stock: Option<i64>,
        sort: Vec<String>,
    }
    let builder = FilterConfig::builder()
        .field(Field::integer("size"))
        .fields_of::<Search>();
    assert_holds(
        builder.clone().build().unwrap_err(),
        "`sort` is not in the config; turn it on under `sort`",
    );

    let builder = builder.sort(Sort::new(["stock"]));
    let config = builder
        .clone()
        .change_field("stock", |field| field.url("n").max(5))
        .build()
        .unwrap();
    let read: Search = config
        .parse("/?size=007&n=5&sort=-n")
        .unwrap()
        .deserialize()
        .unwrap();
    assert_eq!(
        (read.size.unwrap(), read.stock, read.sort),
        ("7".into(), Some(5), vec!["-stock".into()])
    );
    assert_holds(
        builder
            .change_field("stock", Field::many)
            .build()
            .unwrap_err(),
        "stock: the app's type does not suit",
    );
}

#[test]
fn a_struct_that_does_not_fit_is_a_mistake() {
    let age = json!({"name": "age", "type": "integer", "default": 1});
    assert_eq!(mistake::<Owner>(json!([{"name": "name"}, age])), "ok");
    assert_holds(
        mistake::<Owner>(json!([{"name": "nmae"}, age])),
        "`name` is not in the config; did you mean `nmae`?",
    );
    assert_holds(
        mistake::<Owner>(json!([{"name": "name", "hidden": true}, age])),
        "`name` is hidden",
    );
    assert_holds(
        mistake::<Owner>(json!([{"name": "name"}, {"name": "age", "type": "integer"}])),
        "`age` has no value; make it an `Option`",
    );
    assert_holds(
        mistake::<Owner>(json!([{"name": "name"}, {"name": "age", "required": true}])),
        "expected u8",
    );
    let only_with_a_name =
        json!({"name": "age", "type": "integer", "default": 1, "when": {"name": "x"}});
    assert_holds(
        mistake::<Owner>(json!([{"name": "name"}, only_with_a_name])),
        "`age` has no value",
    );

    #[derive(Deserialize)]
    struct Painted {
        #[serde(rename = "color")]
        _color: Option<Color>,
    }
    assert_holds(
        mistake::<Painted>(json!([{"name": "color", "choices": ["red", "teal"]}])),
        "`teal` is not allowed",
    );
}

#[test]
fn what_no_field_can_be_is_named() {
    fn refusal<T: DeserializeOwned + 'static>() -> String {
        FilterConfig::builder()
            .fields_of::<T>()
            .build()
            .unwrap_err()
            .to_string()
    }
    #[derive(Deserialize)]
    struct One<T> {
        #[serde(rename = "it")]
        _it: T,
    }
    #[derive(Deserialize)]
    struct Chain(#[expect(dead_code)] Option<Box<One<Chain>>>);
    assert_holds(refusal::<One<Vec<Vec<u8>>>>(), "`it`: no field has lists");
    assert_holds(refusal::<One<std::ops::Range<u8>>>(), "use `Bounds`");
    assert_holds(refusal::<One<Chain>>(), "its type holds itself");
    assert_holds(refusal::<Vec<String>>(), "it is no struct");
    assert_holds(refusal::<Flat>(), "`#[serde(flatten)]` hides");
}

#[derive(Debug, Deserialize, PartialEq)]
struct Common {
    page: Option<u32>,
    sort: Vec<String>,
    tag: Vec<String>,
    price: Option<Bounds<f64>>,
}

#[derive(Debug, Deserialize)]
struct Flat {
    q: Option<String>,
    #[serde(flatten)]
    common: Common,
}

#[test]
fn flatten_keeps_settings_empty_lists_and_floats() {
    let builder = FilterConfig::builder()
        .field(Field::text("q"))
        .sort(Sort::new(["price"]))
        .paging(Paging::new(5));
    let config = builder
        .fields_of::<Common>()
        .read_as::<Flat>()
        .build()
        .unwrap();
    let read: Flat = config
        .parse("/?q=a&page=3&sort=-price&price=1.5..")
        .unwrap()
        .deserialize()
        .unwrap();
    assert_eq!(read.q.as_deref(), Some("a"));
    assert_eq!(
        read.common,
        Common {
            page: Some(3),
            sort: vec!["-price".into()],
            tag: Vec::new(),
            price: Some(Bounds::at_least(1.5))
        }
    );

    #[derive(Deserialize)]
    struct Rest {
        #[serde(flatten)]
        rest: HashMap<String, String>,
    }
    let filters = config.parse("/?q=a&page=3").unwrap();
    assert_eq!(
        filters.deserialize::<Rest>().unwrap().rest,
        [("q".into(), "a".into())].into()
    );
    assert_eq!(
        filters
            .deserialize::<HashMap<String, Value>>()
            .unwrap()
            .len(),
        1
    );
}

#[tokio::test]
async fn a_handler_takes_a_struct_that_was_checked() {
    let handler = || get(async |Typed(owner): Typed<Owner>| owner.age.to_string());
    let checked = FilterConfig::builder()
        .fields_of::<Owner>()
        .build()
        .unwrap();
    let app = Router::new()
        .route("/", handler())
        .layer(FilterLayer::new(checked));
    assert_eq!(fetch(&app, "/?age=7").await.body, "7");

    let unchecked = config(json!({"fields": [{"name": "age", "type": "integer"}]}));
    let app = Router::new()
        .route("/", handler())
        .layer(FilterLayer::new(unchecked));
    assert_holds(fetch(&app, "/?age=7").await.body, "add `.read_as::<");
}

#[test]
fn two_configs_merge() {
    let common = config(json!({
        "fields": [{"name": "q", "url": "text"}, {"name": "added", "type": "date"}],
        "sort": {"fields": ["added"], "default": ["-added"]}, "paging": {"per_page": 5}, "path": ["page"],
    }));
    let hooked = common
        .extend()
        .after_resolve(|draft| draft.clear("added"))
        .build()
        .unwrap();
    let own = config(json!({
        "route": "/shoes", "unknown": "reject", "path": ["size"],
        "fields": [{"name": "q"}, {"name": "size", "type": "integer"}], "sort": {"fields": ["size"]},
    }));
    let merged = own.extend().merge(&hooked).build().unwrap();
    let filters = merged
        .parse("/shoes?page=2&size=42&text=a&added=2024-01-01&sort=size")
        .unwrap();
    assert_eq!(
        filters.canonical().unwrap(),
        "/shoes/size-42/page-2?sort=size&text=a"
    );
    assert_eq!(merged.parse("/shoes").unwrap().sort(), ["-added"]);
    assert_eq!(outcome(merged.parse("/shoes?q=a")), "400 q:unknown_field");
}
