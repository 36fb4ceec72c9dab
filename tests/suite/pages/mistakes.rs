//! Mistakes in a config, with their messages.

use axum_filters::FilterConfig;
use serde_json::{Value, json};

use crate::support::assert_holds;

#[track_caller]
fn assert_refused(config: Value, message: &str) {
    assert_holds(
        FilterConfig::from_json(&config.to_string()).expect_err(message),
        message,
    );
}

#[test]
fn in_a_field() {
    let child = json!({"value": "b", "parent": "a"});
    let priced = |at: Value| json!({"of": "price", "at": at});
    let bars = |kind, interval: Value| json!({"type": kind, "range": true, "facet": {"interval": interval}});
    for (mut field, message) in [
        (
            json!({"choices": [{"value": "a", "means": "prize gt 1"}]}),
            "did you mean `price`?",
        ),
        (
            json!({"choices": [{"value": "a", "means": " "}]}),
            "`means` is empty",
        ),
        (
            json!({"buckets": {"of": "prize", "at": [1]}}),
            "`buckets`: `prize` is not a field",
        ),
        (
            json!({"buckets": {"of": "name", "at": [1]}}),
            "`name` is no column of numbers, dates or times",
        ),
        (
            json!({"buckets": priced(json!([]))}),
            "`at` needs one or more fixed values, each above the last",
        ),
        (
            json!({"buckets": priced(json!([5, 5]))}),
            "each above the last",
        ),
        (
            json!({"buckets": {"of": "day", "at": ["today"]}}),
            "fixed values",
        ),
        (
            json!({"buckets": priced(json!([5])), "choices": ["6-"]}),
            "`6-` is not one of the buckets",
        ),
        (
            json!({"buckets": priced(json!([5])), "column": "a"}),
            "`buckets` and `column` do not go together",
        ),
        (
            json!({"excludes": "nam"}),
            "`excludes`: `nam` is not a field",
        ),
        (json!({"excludes": "x"}), "excludes a field itself"),
        (
            json!({"excludes": "name", "choices": ["a"]}),
            "`excludes` and `choices` do not go together",
        ),
        (
            json!({"excludes": "name", "max": 5}),
            "`excludes` and `max` do not go together",
        ),
        (
            json!({"excludes": "name", "default": "a"}),
            "`a` is the `default` of `name` too; remove one",
        ),
        (
            json!({"choices": [child]}),
            "the `parent` `a` is not the value of a choice",
        ),
        (
            json!({"choices": [{"value": "a", "parent": "b"}, child]}),
            "is in a loop of parents",
        ),
        (
            json!({"choices": ["a", child], "many": true}),
            "`parent` and `many` do not go together",
        ),
        (
            json!({"choices": ["a", child, {"value": "c", "slug": "B", "parent": "a"}]}),
            "`a/B` stands for both",
        ),
        (json!({"choices": ["a", child, "c/d"]}), "`c/d` has a slash"),
        (json!({"search": []}), "`search` is empty"),
        (json!({"search": ["day"]}), "`day` is no column of"),
        (
            json!({"search": ["name"], "type": "integer"}),
            "`search` and `type` do not go together",
        ),
        (
            json!({"type": "integer", "facet": {"interval": 5}}),
            "`interval` needs `range`",
        ),
        (
            json!({"type": "integer", "range": true, "facet": {"zeros": true}}),
            "a range takes only `interval`",
        ),
        (bars("integer", json!(0)), "expected a whole number above 0"),
        (
            bars("integer", json!("month")),
            "expected a whole number above 0",
        ),
        (
            bars("date", json!(7)),
            "expected `day`, `week`, `month` or `year`",
        ),
        (bars("time", json!(1)), "`interval` needs numbers or dates"),
        (
            json!({"type": "date", "default": "now"}),
            "`default` breaks the field's own rules",
        ),
        (
            json!({"column": "v.x", "choices": ["a", {"value": "b", "means": "price gt 5"}]}),
            "`means` may compare only parts of `v`",
        ),
    ] {
        field["name"] = "x".into();
        let fields = json!([
            {"name": "name", "default": "a"},
            {"name": "price", "type": "integer"},
            {"name": "day", "type": "date"},
            field,
        ]);
        for part in ["field `x`: ", message] {
            assert_refused(json!({"fields": fields}), part);
        }
    }
}

#[test]
fn in_sort_and_paging() {
    for (mut config, message) in [
        (
            json!({"sort": {"fields": [{"name": "best", "search": "after"}]}}),
            "must name a field that has `search`",
        ),
        (
            json!({"sort": {"fields": [{"name": "best", "search": "q", "by": ["after"]}]}}),
            "beside `by` or `custom`",
        ),
        (
            json!({"sort": {"fields": ["q"]}}),
            "`q` has no single column to sort by",
        ),
        (
            json!({"paging": {"total": 0}}),
            "`total` is 0; write `none`",
        ),
        (
            json!({"paging": {"total": "some"}}),
            "`total` must be `exact`, `none` or a number",
        ),
        (
            json!({"paging": {"cursor": true}}),
            "field `after`: the name is taken by `paging`",
        ),
    ] {
        config["fields"] = json!([{"name": "after"}, {"name": "q", "search": ["after"]}]);
        assert_refused(config, message);
    }
}
