//! Seeded configs, awkward values and expressions.

use axum_filters::describe::FieldDescription;
use axum_filters::{FilterConfig, ValueType};
use fastrand::Rng;
use serde_json::{Value, json};

/// Where the clock of generated configs stands: on the day that Berlin's moves forward.
pub(crate) const NOW: &str = "2024-03-31T12:00:00Z";

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "b", "B", "red", "max", "eu", "size", "price", "page", "by", "all", "null", "1", "42", "-", "--", "_", "~", ".",
    "..", "...", ",", ";", ":", "/", "\\", "?", "#", "&", "=", "+", " ", "%", "%2F", "%zz", "[", "]", "[1]", "{", "'",
    "\"", "<b>", "|", "(", ")", "*", "!", "$1", "\t", "\n", "é", "e\u{301}", "É", "ß", "Σ", "ς", "İ", "山", "🥾", "\u{a0}",
    "{}", "\"a\"", "_gte", "__in", "&amp;", "?utm_a=", "’", "ı", "۲", "−", "1e3", ",000",
    " -", "“", "today",
];

pub(crate) fn pick<T: Clone>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())].clone()
}

fn some_of<T: Clone>(rng: &mut Rng, options: &[T]) -> Vec<T> {
    let mut chosen: Vec<_> = options
        .iter()
        .filter(|_| rng.u8(..3) > 0)
        .cloned()
        .collect();
    rng.shuffle(&mut chosen);
    chosen
}

pub(crate) fn text(rng: &mut Rng) -> String {
    (0..rng.usize(1..=3)).map(|_| pick(rng, PIECES)).collect()
}

/// A value's text. Each list of an ordered type rises, and is short so that values meet.
pub(crate) fn scalar(rng: &mut Rng, kind: ValueType) -> String {
    let options: &[_] = match kind {
        ValueType::Integer => &[
            "-9223372036854775808",
            "-15",
            "-2",
            "0",
            "007",
            "42",
            "2147483648",
            "9223372036854775807",
        ],
        ValueType::Decimal => &[
            "-10.5",
            "-0.0",
            ".1",
            "0.3",
            "0.30000000000000000001",
            "19.90",
            "20",
            "1234567.891",
        ],
        ValueType::Boolean => &["true", "false", "1", "OFF"],
        ValueType::Date => &[
            "0001-01-01",
            "1969-12-31",
            "2024-02-29",
            "2024/3/5",
            "9999-12-31",
        ],
        ValueType::Time => &[
            "00:00",
            "09:30",
            "09:30:00.5",
            "09:30:10",
            "23:59:59.999999",
        ],
        ValueType::DateTime => &[
            "1969-12-31T23:59:59.25Z",
            "2024-03-30T22:59:59.999999Z",
            "2024-03-30T23:00:00Z",
            "2024-03-31",
            "2024-03-31T02:30",
            "2024-03-31T23:59:59+02:00",
            "2024-03-31T22:00:00Z",
            "2024-10-27T02:30",
        ],
        ValueType::Uuid => &[
            "00000000-0000-0000-0000-000000000001",
            "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6",
        ],
        _ => return text(rng),
    };
    pick(rng, options).into()
}

/// As [`scalar`], or at times what only a request can say: a relative date, a month or a year.
pub(crate) fn requested(rng: &mut Rng, kind: ValueType) -> String {
    let options: &[_] = match kind {
        ValueType::Date => &[
            "today",
            "TODAY-7d",
            "today+1mo",
            "today 2w",
            "today-0y",
            "today-9999y",
            "2024-02",
            "2023",
        ],
        ValueType::DateTime => &[
            "today",
            "now",
            "now-2h",
            "now+90min",
            "today+3h",
            "now-1d",
            "today+1y",
            "2024-03",
        ],
        _ => &[],
    };
    if options.is_empty() || rng.bool() {
        scalar(rng, kind)
    } else {
        pick(rng, options).into()
    }
}

/// One value of the field, or some for a list that keeps its order, as the app gives it. It may break the field's rules.
pub(crate) fn value(rng: &mut Rng, field: &FieldDescription) -> Value {
    if !field.fields.is_empty() {
        return (0..rng.usize(1..3))
            .map(|_| object(rng, &field.fields))
            .collect();
    } else if field.ordered {
        return (0..rng.usize(1..4)).map(|_| item(rng, field)).collect();
    }
    item(rng, field)
}

/// It often has few values, or none.
fn object(rng: &mut Rng, fields: &[FieldDescription]) -> Value {
    let odds = rng.u8(2..8);
    let mut object = json!({});
    for field in fields {
        if rng.u8(..odds) == 0 {
            object[name(rng, field)] = value(rng, field);
        }
    }
    object
}

fn item(rng: &mut Rng, field: &FieldDescription) -> Value {
    let mut end = || (rng.u8(..4) > 0).then(|| requested(rng, field.value_type));
    match field.choices.as_slice() {
        [] if field.range => json!({"min": end(), "max": end()}),
        [] => json!(requested(rng, field.value_type)),
        choices => json!(pick(rng, choices).value),
    }
}

/// The field's name, with a key if it is a family.
pub(crate) fn name(rng: &mut Rng, field: &FieldDescription) -> String {
    let key = if field.family {
        pick(
            rng,
            &[".fabric", ".Fit", ".a_b", ".0", ".é-1", ".a_ne", ".min"],
        )
    } else {
        ""
    };
    format!("{}{key}", field.name)
}

/// An expression over the app's names. `literal` gives the text of a value.
pub(crate) fn expression(
    rng: &mut Rng,
    fields: &[FieldDescription],
    depth: u8,
    literal: &impl Fn(&mut Rng, ValueType) -> String,
) -> String {
    let inner = |rng: &mut Rng| expression(rng, fields, depth - 1, literal);
    match if depth == 0 { 9 } else { rng.u8(..6) } {
        0 => return format!("not ({})", inner(rng)),
        1 => return format!("{} and {}", inner(rng), inner(rng)),
        2 => return format!("({} or {})", inner(rng), inner(rng)),
        _ => {}
    }
    let usable: Vec<_> = fields
        .iter()
        .filter(|field| !field.operators.is_empty())
        .collect();
    let field = pick(rng, &usable);
    let name = name(rng, field);
    let operator = pick(rng, &field.operators);
    let one = |rng: &mut Rng| match field.choices.as_slice() {
        [] => json!(literal(rng, field.value_type)),
        choices => json!(pick(rng, choices).value),
    };
    match operator.as_str() {
        "present" | "null" => format!("{name} {operator}"),
        "in" | "nin" => format!("{name} {operator} ({}, {})", one(rng), one(rng)),
        _ => format!("{name} {operator} {}", one(rng)),
    }
}

/// Slugs that branches share, that are another node's value, and that look like a prefix, a placeholder or a list.
fn tree(rng: &mut Rng) -> Value {
    let mut nodes = vec![
        json!({"value": "men"}),
        json!({"value": "w", "slug": "women", "also": ["ladies"]}),
        json!({"value": "all"}),
        json!({"value": "m1", "slug": "shoes", "parent": "men"}),
        json!({"value": "w1", "slug": "shoes", "parent": "w"}),
        json!({"value": "w2", "slug": "men", "parent": "w1"}),
        json!({"value": "shoes", "slug": "size-xl", "parent": "m1"}),
        json!({"value": "m3", "slug": pick(rng, &["a,b", "size:a;b", "a--b~c"]), "parent": "m1"}),
        json!({"value": "m4", "slug": pick(rng, &["..", "_", "by-é %"]), "parent": "men"}),
        json!({"value": "a/b", "slug": "w", "parent": "all"}),
    ];
    rng.shuffle(&mut nodes);
    nodes.into()
}

/// Search boxes, trees, buckets, exclusion and relative dates, over the fields of [`config`].
fn page_fields(rng: &mut Rng) -> [Value; 8] {
    let picks = json!([{"value": "new", "means": "released ge today-1mo"}, {"value": "none", "means": "pick eq null"}, "staff"]);
    let excluded = pick(
        rng,
        &[
            "node", "node", "brand", "band", "released", "heel", "pick", "in_stock", "since",
        ],
    );
    [
        json!({"name": "node", "choices": tree(rng), "default": pick(rng, &[None, None, Some("m1")])}),
        json!({"name": "lace", "when": {"node": "men"}, "default": pick(rng, &[None, Some("a")])}),
        json!({"name": "band", "many": rng.bool(), "buckets": pick(rng, &[
            json!({"of": "price", "at": [-10, 0, 19.9]}),
            json!({"of": "seen", "at": ["2024-03-31", "2024-10-27T02:30"]}),
            json!({"of": "opens", "at": ["09:30"]}),
        ])}),
        json!({"name": "pick", "many": rng.bool(), "choices": picks}),
        json!({"name": "not_color", "url": "color-not", "excludes": "color", "default": pick(rng, &[None, Some("grün")])}),
        json!({"name": "without", "excludes": excluded}),
        json!({"name": "find", "search": ["category", "brand"], "many": rng.u8(..4) == 0}),
        json!({"name": "since", "type": "datetime", "range": true, "default": pick(rng, &[None, Some("today-7d..now")])}),
    ]
}

/// A list of objects with each kind of field, and another list inside it.
fn rooms(rng: &mut Rng) -> Value {
    let bed = json!([{"name": "size", "choices": ["single", {"value": "k", "slug": "king"}]}]);
    let fields = json!([
        {"name": "adults", "type": "integer", "default": pick(rng, &[None, Some(42)])},
        {"name": "note", "url": pick(rng, &["note", "note_ne", "größe"])},
        {"name": "ages", "type": "integer", "ordered": true},
        {"name": "wish", "many": true, "split": pick(rng, &[None, Some(",")])},
        {"name": "stay", "type": "date", "range": true},
        {"name": "extra", "family": true},
        {"name": "guest.name"},
        {"name": "cot", "type": "boolean", "when": {"adults": 42}, "default": pick(rng, &[None, Some(true)])},
        {"name": "beds", "fields": bed},
    ]);
    json!({"name": "rooms", "fields": fields, "when": pick(rng, &[json!({}), json!({}), json!({"view": "grid"})])})
}

/// Names that start like each other, and every option that changes how a URL is written.
pub(crate) fn config(rng: &mut Rng) -> (FilterConfig, Value) {
    let choices = json!(["red", "off-white", "a,b", {"value": "navy blue", "slug": "navy", "also": ["dark"]}, "grün"]);
    let mut fields = vec![
        json!({"name": "category", "many": rng.bool()}),
        json!({"name": "brand", "url": "make", "also": ["brand"], "many": true, "split": pick(rng, &[None, Some(","), Some("--")])}),
        json!({"name": "color", "many": true, "choices": choices, "default": pick(rng, &[None, Some(["red"])])}),
        json!({"name": "size", "many": true}),
        json!({"name": "size_eu", "url": "size-eu", "type": "integer", "many": rng.bool()}),
        json!({"name": "price", "type": "decimal", "range": true, "many": rng.bool()}),
        json!({"name": "price-max", "type": "integer", "range": true, "many": rng.bool()}),
        json!({"name": "in_stock", "type": "boolean", "default": pick(rng, &[None, Some(true)])}),
        json!({"name": "released", "type": "date", "range": rng.bool(), "many": rng.bool()}),
        json!({"name": "seen", "type": "datetime", "range": rng.bool()}),
        json!({"name": "opens", "type": "time", "range": true}),
        json!({"name": "größe", "type": "uuid", "many": true}),
        json!({"name": "owner.name"}),
        json!({"name": "size_in", "url": pick(rng, &["size_in", "size__ne"])}),
        json!({"name": "shelf", "choices": ["page-turners", "size-xl", "[1]", "İzmir", {"value": "a", "slug": "b"}, {"value": "b", "slug": "c"}]}),
        json!({"name": "view", "param": true, "choices": ["grid", "list"], "default": "grid"}),
        json!({"name": "heel", "type": "integer", "when": {"color": ["red"]}, "default": pick(rng, &[None, Some(42)])}),
        json!({"name": "q", "means": "size co $1 or brand eq $1"}),
    ];
    fields.extend(page_fields(rng));
    let stop = pick(rng, &["text", "integer", "date"]);
    fields.push(json!({"name": "stops", "type": stop, "ordered": true, "range": stop != "text" && rng.bool()}));
    let names = fields
        .iter()
        .map(|field| field["name"].clone())
        .chain(["sort", "page", "per_page"].map(Value::from));
    let mut path = some_of(rng, &names.collect::<Vec<_>>());
    let is_field = |name: &Value| fields.iter().any(|field| field["name"] == *name);
    let count = rng.usize(..3);
    // A tree is written in another way as the last position, which chance would seldom give it.
    if let Some(at) = path
        .iter()
        .position(|name| name == "node")
        .filter(|_| count > 0 && rng.bool())
    {
        path.swap(at, rng.usize(..count));
    }
    let positional: Vec<_> = (path.extract_if(..count, |name| is_field(name)))
        .map(|field| {
            json!({
                "field": field,
                "placeholder": pick(rng, &["_", "all", "a-b"]),
                "separator": pick(rng, &["--", "~", ",", "-", "."]),
                "prefix": pick(rng, &[None, None, Some("by")]),
                "always": rng.u8(..4) == 0,
            })
        })
        .collect();
    fields.push(json!({"name": "spec", "family": true, "many": rng.bool()}));
    fields.push(rooms(rng));
    rng.shuffle(&mut fields);
    let source = json!({
        "route": pick(rng, &["/search", "/", "/a/b", "/bücher"]),
        "fields": fields,
        "path": path,
        "positional": positional,
        "path_style": pick(rng, &["segments", "compact"]),
        "list_style": pick(rng, &["repeat", "brackets", "comma"]),
        "sort": {"fields": ["price", "price-max", {"name": "newest", "by": ["-released"]}, {"name": "best", "search": "find"}], "default": some_of(rng, &["-price", "best"]), "direction": some_of(rng, &["_order"])},
        "paging": {"per_page": 24, "offset": rng.bool(), "cursor": rng.u8(..4) > 0, "total": pick(rng, &[json!("exact"), json!("none"), json!(30)])},
        "select": ["price", "size"],
        "include": ["owner.shop"],
        "syntaxes": some_of(rng, &["operators", "nested", "pairs", "expression", "binding", "suffixes", "json"]).into_iter().filter(|_| rng.bool()).collect::<Vec<_>>(),
        "unknown": pick(rng, &["ignore", "keep", "reject"]),
        "invalid": pick(rng, &["reject", "ignore"]),
        "redirect": true,
        "time_zone": pick(rng, &["UTC", "Europe/Berlin"]),
    });
    (super::config_at(NOW, source.clone()), source)
}
