//! The schemas of what `Results` and `FilterError` serialize as.

use utoipa::openapi::header::HeaderBuilder;
use utoipa::openapi::schema::{
    AnyOfBuilder, ArrayBuilder, ObjectBuilder, Schema as JsonSchema, SchemaType, Type,
};
use utoipa::openapi::{Content, Header, RefOr, Response, ResponseBuilder};

use super::typed;
use crate::error::Code;
use crate::schema::stated::Total;
use crate::schema::{FieldDef, Schema, Setting};
use crate::value::ValueType;

pub(super) fn results(schema: &Schema, row: RefOr<JsonSchema>) -> Response {
    let or_null = || any_of([Type::Integer, Type::Null]).into();
    let paging = object([
        ("page", count()),
        ("per_page", or_null()),
        ("pages", count()),
        ("previous", or_null()),
        ("next", or_null()),
        ("is_past_end", typed(Type::Boolean).into()),
    ]);
    let mut body = object([
        ("rows", ArrayBuilder::new().items(row).into()),
        ("total", count()),
        ("paging", paging.into()),
        ("facets", facets(schema).into()),
        ("warnings", faults()),
    ]);
    let flag = |help| typed(Type::Boolean).description(Some(help));
    body = body
        .property(
            "total_is_exact",
            flag("False if there may be more rows than `total`."),
        )
        .property(
            "facets_are_late",
            flag("True if the time limit passed while counting, so that facets are missing."),
        );
    if schema.total() != Total::Exact {
        body = body.required("total_is_exact");
    }
    if schema.visible().any(|field| field.matching.is_some()) {
        let search = object([
            ("corrected", any_of([Type::String, Type::Null]).into()),
            (
                "partial",
                flag("True if no row has every word, so that these match best.").into(),
            ),
        ]);
        let help = "How the search was read. `corrected` is the repaired text, if there is one.";
        body = body.property("search", search.description(Some(help)));
    }
    if schema.is_on(Setting::After) {
        let cursors = object(
            ["before", "after"].map(|name| (name, any_of([Type::String, Type::Null]).into())),
        );
        let help =
            "What to send for the previous and the next page. Where one is null, go by `paging`.";
        body = body
            .property("cursors", cursors.description(Some(help)))
            .required("cursors");
    }
    ResponseBuilder::new()
        .description("A page of rows, with the total and the facets.")
        .content("application/json", Content::new(Some(body)))
        .build()
}

pub(super) fn array(schema: &Schema, row: RefOr<JsonSchema>) -> Response {
    let header = |kind, help: String| -> Header {
        HeaderBuilder::new()
            .schema(Some(typed(kind)))
            .description(Some(help))
            .build()
    };
    let [total, range, link] = match schema.total() {
        Total::Exact => [""; 3],
        _ => [
            " Only if all were counted.",
            " The total is `*` unless all were counted.",
            " `last` needs the total.",
        ],
    };
    ResponseBuilder::new()
        .description("A page of rows.")
        .content(
            "application/json",
            Content::new(Some(ArrayBuilder::new().items(row))),
        )
        .header(
            "X-Total-Count",
            header(Type::Integer, format!("The rows on all pages.{total}")),
        )
        .header(
            "Content-Range",
            header(
                Type::String,
                format!("This page's rows, from 0, and the total: `items 0-9/42`.{range}"),
            ),
        )
        .header(
            "Link",
            header(
                Type::String,
                format!("The `first`, `prev`, `next` and `last` pages.{link}"),
            ),
        )
        .build()
}

pub(super) fn problem(description: &str) -> Response {
    let members = [
        ("type", text()),
        ("title", text()),
        ("status", count()),
        ("detail", text()),
        ("errors", faults()),
    ];
    let nearest = typed(Type::String)
        .description(Some("The first page of the URL without its faulty parts."));
    ResponseBuilder::new()
        .description(description)
        .content(
            "application/problem+json",
            Content::new(Some(object(members).property("nearest", nearest))),
        )
        .build()
}

/// No facet is required, since the handler decides which facets are counted.
fn facets(schema: &Schema) -> ObjectBuilder {
    // The facets of a family's keys, and of hidden fields, whose names the document must not
    // reveal.
    let any = [Type::String, Type::Integer, Type::Boolean];
    let other = AnyOfBuilder::new()
        .item(value_counts(&any))
        .item(bounds(&any, true));
    let facets = ObjectBuilder::new().additional_properties(Some(JsonSchema::from(other)));
    let is_countable = |field: &&FieldDef| {
        field.has_column() || field.is_derived && field.known_values().is_some()
    };
    schema
        .visible()
        .filter(|field| !field.family)
        .filter(is_countable)
        .fold(facets, |facets, field| {
            let kind = [match field.kind {
                ValueType::Integer => Type::Integer,
                ValueType::Boolean => Type::Boolean,
                // Decimals too, so that they stay exact.
                _ => Type::String,
            }];
            facets.property(
                field.name.as_str(),
                if field.range {
                    bounds(&kind, field.facet.interval.is_some())
                } else {
                    value_counts(&kind)
                },
            )
        })
}

fn value_counts(types: &[Type]) -> RefOr<JsonSchema> {
    let value = any_of(types.iter().cloned()).into();
    let ticked = typed(Type::Boolean).into();
    let entry = object([
        ("value", value),
        ("count", count()),
        ("ticked", ticked),
        ("label", text()),
        ("slug", text()),
    ]);
    ArrayBuilder::new().items(entry).into()
}

/// `bars` is not required, since a range with no rows has none.
fn bounds(types: &[Type], has_bars: bool) -> RefOr<JsonSchema> {
    let ends = object(["min", "max"].map(|end| {
        (
            end,
            any_of(types.iter().cloned().chain([Type::Null])).into(),
        )
    }));
    let bar = object([
        ("from", any_of(types.iter().cloned()).into()),
        ("count", count()),
    ])
    .property("is_open", typed(Type::Boolean));
    if has_bars {
        ends.property("bars", ArrayBuilder::new().items(bar))
    } else {
        ends
    }
    .into()
}

fn faults() -> RefOr<JsonSchema> {
    let code = typed(Type::String).enum_values(Some(Code::ALL.map(Code::as_str)));
    let fault = object([
        ("parameter", text()),
        ("code", code.into()),
        ("detail", text()),
    ]);
    ArrayBuilder::new()
        .items(
            fault
                .property("offset", count())
                .property("pointer", text()),
        )
        .into()
}

/// An object that always has these members.
fn object<const N: usize>(members: [(&str, RefOr<JsonSchema>); N]) -> ObjectBuilder {
    members
        .into_iter()
        .fold(ObjectBuilder::new(), |object, (name, schema)| {
            object.property(name, schema).required(name)
        })
}

fn any_of(types: impl IntoIterator<Item = Type>) -> ObjectBuilder {
    let types: Vec<_> = types.into_iter().collect();
    match types.as_slice() {
        [only] => typed(only.clone()),
        _ => ObjectBuilder::new().schema_type(SchemaType::Array(types)),
    }
}

fn text() -> RefOr<JsonSchema> {
    typed(Type::String).into()
}

fn count() -> RefOr<JsonSchema> {
    typed(Type::Integer).into()
}
