//! Tables as people make them give what memory gives.

use axum_filters::FilterConfig;
use axum_filters::clickhouse::Table;
use serde_json::{Value, json};

use super::{assert_same, backend, create, distributed_from, shards};
use crate::explain::backend::Backend;
use crate::sql::{run, walk};
use crate::support::{config, query, server_url};

/// A field's type, its column, the literals of three rows, the same as JSON, and operands beside those.
type Case = (
    &'static str,
    &'static str,
    [&'static str; 3],
    Value,
    &'static [&'static str],
);

const UUIDS: [&str; 2] = [
    "00000000-0000-0000-ffff-000000000001",
    "f81d4fae-7dec-11d0-0765-00a0c91e6bf6",
];

#[rustfmt::skip]
fn of_all_versions() -> Vec<Case> {
    vec![
        ("integer", "UInt8", ["0", "255", "3"], json!([0, 255, 3]), &["-1", "256", "259"]),
        ("integer", "Nullable(Int64)", ["-9223372036854775808", "NULL", "9223372036854775807"], json!([i64::MIN, null, i64::MAX]), &["0"]),
        ("integer", "UInt64", ["18446744073709551615", "7", "9"], json!([null, 7, 9]), &["-1", "9223372036854775807"]),
        ("decimal", "Int32", ["-2", "2", "3"], json!([-2, 2, 3]), &["2.5", "-2.5", "99999999999"]),
        ("decimal", "Nullable(Decimal(9, 2))", ["-0.05", "NULL", "9999999.99"], json!(["-0.05", null, "9999999.99"]), &["-0.051", "10000000", "0.0000000001"]),
        ("decimal", "Decimal(38, 20)", ["1.5", "100", "0"], json!([1.5, 100, 0]), &["9999999999999999999999999999"]),
        ("decimal", "Float32", ["0.1", "nan", "16777216"], json!([0.1, null, 16777216]), &["0.10000000149", "0"]),
        ("decimal", "Nullable(Float64)", ["1e-7", "-inf", "0"], json!([1e-7, null, 0]), &["-5"]),
        ("boolean", "Nullable(UInt8)", ["0", "2", "NULL"], json!([false, true, null]), &[]),
        ("date", "Date", ["'1970-01-01'", "'2024-02-29'", "'2100-01-01'"], json!(["1970-01-01", "2024-02-29", "2100-01-01"]), &["0001-01-01", "9999-12-31"]),
        ("date", "Nullable(DateTime('America/Lima'))", ["1711839599", "1711839600", "NULL"], json!(["2024-03-30", "2024-03-31", null]), &["1950-01-01"]),
        ("date", "String", ["'1815-06-18'", "''", "'2024-01-01'"], json!(["1815-06-18", null, "2024-01-01"]), &["1900-01-01"]),
        ("datetime", "DateTime", ["1711839599", "1711839600", "100000"], json!(["2024-03-30T22:59:59Z", "2024-03-30T23:00:00Z", "1970-01-02T03:46:40Z"]), &["2024-03-31", "2024-03-30T22:59:59.5Z", "2200-01-01"]),
        ("datetime", "Date", ["'2024-03-30'", "'2024-03-31'", "'2024-04-01'"], json!(["2024-03-30", "2024-03-31", "2024-04-01"]), &["2024-03-30T23:00:00Z", "2024-03-30T23:00:01Z"]),
        ("time", "UInt32", ["0", "34200", "86399"], json!(["00:00", "09:30", "23:59:59"]), &["09:30:00.5"]),
        ("uuid", "Array(UUID)", ["['00000000-0000-0000-ffff-000000000001']", "['f81d4fae-7dec-11d0-0765-00a0c91e6bf6']", "[]"], json!([[UUIDS[0]], [UUIDS[1]], []]), &UUIDS),
        ("text", "Nullable(Enum8('a, (b)' = 1, 'it\\'s' = 5))", ["'it\\'s'", "NULL", "'a, (b)'"], json!(["it's", null, "a, (b)"]), &[]),
        ("text", "Array(Enum16('a' = -300, 'b' = 300))", ["['b', 'b']", "[]", "['b', 'a']"], json!([["b", "b"], [], ["b", "a"]]), &["a", "b"]),
        ("text", "Array(Array(String))", ["[['x'], ['y', 'x']]", "[[]]", "[['Z']]"], json!([["x", "y", "x"], [], ["Z"]]), &["x", "Z"]),
        ("text", "FixedString(3)", ["'DE'", "'USA'", "'at'"], json!(["DE", "USA", "at"]), &["France"]),
        ("text", "String", ["'İb'", "'ia'", "'ẞΣ'"], json!(["İb", "ia", "ẞΣ"]), &["ß"]),
    ]
}

#[rustfmt::skip]
fn of_current_versions() -> Vec<Case> {
    vec![
        ("text", "LowCardinality(Nullable(String))", ["'a'", "NULL", "'B'"], json!(["a", null, "B"]), &["b"]),
        ("text", "Array(LowCardinality(String))", ["['a', 'a']", "[]", "['B', 'a']"], json!([["a", "a"], [], ["B", "a"]]), &["a"]),
        ("boolean", "Bool", ["true", "false", "true"], json!([true, false, true]), &[]),
        ("date", "Date32", ["'1900-01-01'", "'1969-12-31'", "'2299-12-31'"], json!(["1900-01-01", "1969-12-31", "2299-12-31"]), &["0001-01-01", "9999-12-31"]),
        ("date", "DateTime64(3, 'UTC')", ["'1950-06-01 23:30:00'", "'2024-03-30 22:59:59.999'", "'2024-03-30 23:00:00'"], json!(["1950-06-02", "2024-03-30", "2024-03-31"]), &["0001-01-02"]),
        ("datetime", "DateTime64(9, 'UTC')", ["'1969-12-31 23:59:59.2500004'", "'2024-01-01 00:00:00.000001999'", "'2024-01-01 00:00:00.000001'"], json!(["1969-12-31T23:59:59.25Z", "2024-01-01T00:00:00.000001Z", "2024-01-01T00:00:00.000001Z"]), &["9999-01-01", "1000-01-01"]),
        ("time", "Time64(3)", ["'00:00:00'", "'09:30:00.5'", "'23:59:59'"], json!(["00:00", "09:30:00.5", "23:59:59"]), &["09:30"]),
        ("time", "Time", ["'00:00:00'", "'09:30:00'", "'23:59:59'"], json!(["00:00", "09:30:00", "23:59:59"]), &["09:30:00.5"]),
    ]
}

fn config_of(kind: &str) -> FilterConfig {
    let mut fields = vec![json!({"name": "v", "type": kind, "many": true})];
    let has_ranges = !matches!(kind, "text" | "boolean" | "uuid");
    fields.extend(
        has_ranges.then(|| json!({"name": "ends", "column": "v", "type": kind, "range": true})),
    );
    config(json!({
        "fields": fields,
        "syntaxes": ["operators"],
        "sort": {"fields": ["v"]},
        "paging": {"per_page": 1, "cursor": true},
        "time_zone": "Europe/Berlin",
    }))
}

async fn check(url: &str, cases: Vec<Case>, is_distributed: bool) {
    for (kind, column, literals, values, others) in cases {
        let config = config_of(kind);
        let values = values.as_array().unwrap();
        let rows: Vec<_> = literals
            .iter()
            .zip(1..)
            .map(|(literal, id)| format!("({id}, {literal})"))
            .collect();
        let columns = format!("id UInt64, v {column}");
        let name = match is_distributed {
            true => distributed_from(&columns, [&rows[0], &rows[1..].join(", ")]).await,
            false => create(url, &columns, &rows.join(", ")).await,
        };
        let database = backend(url, &config, Table::builder(name)).await;
        let memory = Backend::Memory(
            values
                .iter()
                .zip(1..)
                .map(|(v, id)| json!({"id": id, "v": v}))
                .collect(),
        );
        let facets: Vec<_> = config
            .attributes()
            .map(|attribute| attribute.field().to_owned())
            .collect();
        let facets: Vec<_> = facets.iter().map(String::as_str).collect();
        let own = values
            .iter()
            .filter(|value| !value.is_null() && !value.is_array());
        let own = own.map(|value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), String::from)
                .replace("1e-7", "0.0000001")
        });
        for operand in own.chain(others.iter().map(|text| text.to_string())) {
            for operator in ["eq", "ne", "gt", "lte", "gte", "lt"]
                .iter()
                .take(if kind == "boolean" { 2 } else { 6 })
            {
                let filters = config
                    .parse(&format!(
                        "/?{}",
                        query(&[(&format!("v[{operator}]"), &operand)])
                    ))
                    .unwrap();
                assert_same(
                    &memory,
                    &database,
                    &filters,
                    if *operator == "ne" { &facets } else { &[] },
                    column,
                )
                .await;
            }
        }
        for url in ["/?sort=v", "/?sort=-v", "/?v[null]=true"] {
            let filters = config.parse(url).unwrap();
            let pages = async |backend| {
                walk(&filters, async |filters| run(backend, filters, &[]).await).await
            };
            assert_eq!(
                pages(&database).await,
                pages(&memory).await,
                "{url} on {column}"
            );
        }
    }
}

#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn on_the_current_version() {
    check(
        &server_url("CLICKHOUSE_URL"),
        [of_all_versions(), of_current_versions()].concat(),
        false,
    )
    .await;
}

#[tokio::test]
#[ignore = "needs two shards of ClickHouse: see scripts/with-databases"]
async fn on_two_shards() {
    check(&shards()[0], of_all_versions(), true).await;
}

#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn paths_reach_into_tuples_and_maps() {
    let config = config(json!({
        "fields": [
            {"name": "size", "type": "integer", "family": true},
            {"name": "eu", "type": "integer", "column": "size.eu"},
            {"name": "box.weight", "type": "integer"},
            {"name": "parts.color"},
            {"name": "parts.stock", "type": "integer"},
        ],
        "same_item": ["parts"],
        "syntaxes": ["expression"],
    }));
    let url = server_url("CLICKHOUSE_URL");
    let columns = "id UInt8, size Map(LowCardinality(String), UInt8), box Tuple(weight Nullable(Int32)), parts Array(Tuple(color String, stock Int32))";
    let name = create(
        &url,
        columns,
        "(1, {'eu': 0}, (3), [('red', 0), ('blue', 5)]), (2, {'us': 9}, (NULL), [('red', 5)])",
    )
    .await;
    let memory = Backend::Memory(vec![
        json!({"id": 1, "size": {"eu": 0}, "box": {"weight": 3}, "parts": [{"color": "red", "stock": 0}, {"color": "blue", "stock": 5}]}),
        json!({"id": 2, "size": {"us": 9}, "box": {}, "parts": [{"color": "red", "stock": 5}]}),
    ]);
    let database = backend(&url, &config, Table::builder(name)).await;
    for url in [
        "/?size.eu=0",
        "/?eu=0",
        "/?filter=size.us+eq+null",
        "/?filter=box.weight+ne+3",
        "/?parts.color=red&parts.stock=5",
    ] {
        let filters = config.parse(url).unwrap();
        let facets = ["size.us", "eu", "box.weight", "parts.color", "parts.stock"];
        assert_eq!(
            assert_same(&memory, &database, &filters, &facets, "").await,
            1,
            "{url}"
        );
    }
}

async fn an_enum_sorts_in_its_own_order_and_an_unknown_label_matches_no_row(url: &str) {
    let name = create(
        url,
        "id UInt8, v Enum8('small' = 1, 'large' = 2)",
        "(1, 'large'), (2, 'small'), (3, 'large')",
    )
    .await;
    let config = config_of("text");
    let database = backend(url, &config, Table::builder(name)).await;
    for (url, ids) in [
        ("/?sort=v", &[2, 1, 3][..]),
        ("/?v[gt]=small", &[1, 3]),
        ("/?v=huge", &[]),
        ("/?v[contains]=MAL", &[2]),
    ] {
        assert_eq!(
            walk(&config.parse(url).unwrap(), async |filters| run(
                &database,
                filters,
                &[]
            )
            .await)
            .await,
            ids,
            "{url}"
        );
    }
}

on_each_clickhouse!(an_enum_sorts_in_its_own_order_and_an_unknown_label_matches_no_row);
