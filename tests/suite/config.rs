//! Mistakes in a config are found when it is built.

use axum_filters::{Field, FilterConfig, Paging, Sort};
use serde_json::{Value, json};

use crate::support::{assert_holds, named_config, outcome, values};

#[track_caller]
fn assert_refused(config: Value, message: &str) {
    match FilterConfig::from_json(&config.to_string()) {
        Ok(_) => panic!("{config} is accepted"),
        Err(error) => assert_holds(error, message),
    }
}

#[test]
fn mistakes_in_a_field_name_it_and_the_fix() {
    for (mut field, message) in [
        (
            json!({"mny": true}),
            "unknown key `mny`; did you mean `many`?",
        ),
        (
            json!({"range": true}),
            "`range` does not suit the type text",
        ),
        (
            json!({"type": "integer", "pattern": "1"}),
            "`pattern` does not suit the type integer",
        ),
        (json!({"type": "boolean", "min": 1}), "`min` does not suit"),
        (
            json!({"pattern": "a)|(b"}),
            "`pattern` is not a regular expression",
        ),
        (
            json!({"type": "integer", "min": 5, "max": 1}),
            "`min` (5) is above `max` (1)",
        ),
        (
            json!({"type": "integer", "min": 5, "default": 1}),
            "`default` breaks the field's own rules",
        ),
        (
            json!({"choices": ["a"], "default": "b"}),
            "`default` breaks the field's own rules",
        ),
        (
            json!({"default": ["a", "b"]}),
            "`default` breaks the field's own rules",
        ),
        (
            json!({"choices": ["Red", {"value": "rot", "slug": "red"}]}),
            "`choices`: `red` stands for both",
        ),
        (
            json!({"choices": ["weiß", "WEISS"]}),
            "`choices`: `WEISS` stands for both",
        ),
        (
            json!({"type": "integer", "choices": ["x"]}),
            "`choices`: `x` is not a whole number",
        ),
        (
            json!({"split": ","}),
            "`split` gives several values; add `many`",
        ),
        (json!({"url": "a b"}), "`a b` is not a name"),
        (
            json!({"param": true, "means": "x eq $1"}),
            "`param` and `means` do not go together",
        ),
        (
            json!({"excludes": "y", "max": 5}),
            "`excludes` and `max` do not go together",
        ),
        (
            json!({"excludes": "y", "pattern": "a+"}),
            "`excludes` and `pattern` do not go together",
        ),
        (
            json!({"means": "y eq $1"}),
            "`means`: at offset 0: `y` is not a field",
        ),
        (json!({"when": {"y": ["a"]}}), "`when`: `y` is not a field"),
        (
            json!({"type": "integer", "operators": ["contains"]}),
            "`operators`: `contains` does not suit it",
        ),
    ] {
        field["name"] = "x".into();
        assert_refused(json!({"fields": [field]}), &format!("field `x`: {message}"));
    }
}

#[test]
fn mistakes_between_fields() {
    for (fields, message) in [
        (
            json!([{"name": "a"}, {"name": "a"}]),
            "taken by an earlier field",
        ),
        (
            json!([{"name": "a"}, {"name": "b", "url": "A"}]),
            "the URL name `A` is taken by field `a`",
        ),
        (
            json!([{"name": "a"}, {"name": "b", "also": ["a"]}]),
            "the URL name `a` is taken by field `a`",
        ),
        (
            json!([{"name": "a"}, {"name": "a.b"}]),
            "it nests under `a`",
        ),
        (
            json!([{"name": "a", "means": "b eq $1"}, {"name": "b", "means": "a eq $1"}]),
            "a → b → a is a cycle",
        ),
        (
            json!([{"name": "a", "when": {"b": "x"}}, {"name": "b", "when": {"a": "x"}}]),
            "a → b → a is a cycle",
        ),
        (
            json!([{"name": "a", "type": "integer"}, {"name": "b", "means": "a eq $1"}]),
            "`$1` has the type text",
        ),
    ] {
        assert_refused(json!({"fields": fields}), message);
    }
}

#[test]
fn mistakes_in_the_other_keys() {
    for (mut config, message) in [
        (json!({"paht": []}), "unknown field `paht`"),
        (
            json!({"path": ["colr"]}),
            "`path`: `colr` is not a field; did you mean `color`?",
        ),
        (json!({"path": ["page"]}), "`paging` is off"),
        (json!({"path": ["color", "color"]}), "listed twice"),
        (
            json!({"path": ["color"], "positional": ["color"]}),
            "two places",
        ),
        (
            json!({"positional": [{"field": "color", "separator": "/"}]}),
            "cannot carry the separator",
        ),
        (
            json!({"positional": [{"field": "color", "placeholder": ".."}]}),
            "placeholder",
        ),
        (json!({"route": "search"}), "must start with a slash"),
        (json!({"route": "/search/{*filters}"}), "has a wildcard"),
        (json!({"redirect": true}), "it needs `route`"),
        (
            json!({"sort": {"fields": ["size"]}}),
            "`sort`: `size` is not a field",
        ),
        (
            json!({"sort": {"fields": ["color"], "default": ["size"]}}),
            "`default`",
        ),
        (
            json!({"sort": {"fields": [], "url": "color"}}),
            "taken by `sort`",
        ),
        (json!({"paging": {"per_page": 500}}), "above `max_per_page`"),
        (
            json!({"time_zone": "Europe/Atlantis"}),
            "is not a time zone",
        ),
        (json!({"limits": {"depth": 100_000}}), "`depth` at most 128"),
        (json!({"syntaxes": ["odata"]}), "unknown variant `odata`"),
        (
            json!({"scopes": [{"name": "a", "means": "a()"}]}),
            "a() → a() is a cycle",
        ),
        (
            json!({"index": {"fields": ["size"]}}),
            "`index`: `size` is not a field",
        ),
    ] {
        config["fields"] = json!([{"name": "color"}]);
        assert_refused(config, message);
    }
}

#[test]
fn the_names_of_what_is_off_are_free() {
    let builder = FilterConfig::builder()
        .field(Field::text("page"))
        .field(Field::text("sort"));
    let filters = builder
        .clone()
        .build()
        .unwrap()
        .parse("/?page=about&sort=any")
        .unwrap();
    assert_eq!(
        json!(filters),
        json!({"values": {"page": "about", "sort": "any"}})
    );
    assert_holds(
        builder
            .clone()
            .paging(Paging::default())
            .build()
            .unwrap_err(),
        "taken by `paging`",
    );
    assert_holds(
        builder.sort(Sort::new(["page"])).build().unwrap_err(),
        "taken by `sort`",
    );
}

#[test]
fn an_extended_config_leaves_the_first_as_it_is() {
    let shop = named_config("shop");
    let builder = shop
        .extend()
        .without_field("price")
        .field(Field::boolean("sale"));
    let outlet = builder
        .change_field("size", |size| size.choices(["s", "m"]))
        .build()
        .unwrap();

    assert_eq!(
        values(&outlet.parse("/search?sale=1").unwrap()),
        json!({"sale": true, "view": "grid"})
    );
    for (url, refusal) in [
        ("/search/all/price-5", "404 price-5:unknown_segment"),
        ("/search?sort=price", "400 sort:unknown_field"),
        ("/search/size-xl", "404 size:invalid_value"),
    ] {
        assert_eq!(
            (outcome(shop.parse(url)), outcome(outlet.parse(url))),
            ("ok".into(), refusal.into()),
            "{url}"
        );
    }
    assert_holds(
        shop.extend().without_field("prize").build().unwrap_err(),
        "did you mean `price`?",
    );
}
