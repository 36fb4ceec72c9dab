//! SQLite's types say little, so most of its columns are sampled.

use axum_filters::Collection;
use serde_json::{Value, json};

use super::{database, facet, ids, open};
use crate::support::assert_holds;
use crate::support::database::Database;
use crate::support::log::Log;

const UUID: &str = "0f8fad5b-d9cb-469f-a165-70867728950e";

/// A column's type, a value that the query finds, and a lesser one that it does not. Then the field's type.
const COLUMNS: [(&str, &str, &str, &str, &str); 21] = [
    (
        "text",
        "x'0f8fad5bd9cb469fa16570867728950e'",
        "zeroblob(16)",
        "uuid",
        UUID,
    ),
    (
        "uuid_text",
        "'0F8FAD5B-D9CB-469F-A165-70867728950E'",
        "zeroblob(16)",
        "uuid",
        UUID,
    ),
    (
        "text",
        "'0f8fad5bd9cb469fa16570867728950e'",
        "hex(zeroblob(16))",
        "uuid",
        UUID,
    ),
    (
        "timestamp_with_timezone_text",
        "'2024-07-01T22:30:00+00:00'",
        "'2024-07-01T10:00:00+00:00'",
        "date",
        "2024-07-02",
    ),
    (
        "datetime",
        "'2024-07-01T20:30:00.25-02:00'",
        "'2024-07-01T23:30:00+02:00'",
        "datetime",
        "2024-07-01T22:30:00.25Z",
    ),
    (
        "datetime",
        "'2024-07-01 22:30:00.000 +00:00'",
        "'2024-07-01 10:00:00.000 +00:00'",
        "datetime",
        "2024-07-01T22:30:00Z",
    ),
    (
        "text",
        "'2024-07-01 23:30:00+01'",
        "'2024-07-01 23:45+0200'",
        "datetime",
        "2024-07-01T22:30:00Z",
    ),
    (
        "text",
        "'2024-07-01 17:30:00.5 -0500'",
        "'2024-07-01 22:00:00 UTC'",
        "datetime",
        "2024-07-01T22:30:00.5Z",
    ),
    (
        "datetime",
        "1719873000",
        "946000000",
        "datetime",
        "2024-07-02",
    ),
    (
        "datetime",
        "1719873000000",
        "946000000000",
        "datetime",
        "2024-07-01T22:30:00Z",
    ),
    (
        "datetime",
        "1719873000000",
        "'1999-12-24 00:00:00'",
        "datetime",
        "2024-07-02",
    ),
    (
        "datetime",
        "1719873000000",
        "1719860000000",
        "date",
        "2024-07-02",
    ),
    (
        "time",
        "'2000-01-01 09:30:00.000000'",
        "'2000-01-01 08:00:00'",
        "time",
        "09:30",
    ),
    ("date", "'2024-07-01'", "'1999-12-24'", "date", "2024-07-01"),
    ("boolean", "1", "0", "boolean", "true"),
    ("boolean", "'t'", "'f'", "boolean", "true"),
    ("text", "'10'", "'9'", "integer", "10"),
    ("text", "'10.50'", "'9.5'", "decimal", "10.5"),
    (
        "integer",
        "1719873000",
        "946000000",
        "datetime",
        "2024-07-02",
    ),
    ("json_text", r#"'["red"]'"#, r#"'["blue"]'"#, "text", "red"),
    (
        "text",
        r#"'["red", "tan"]'"#,
        r#"'["blue"]'"#,
        "text",
        "red",
    ),
];

async fn one_column(
    declared: &str,
    rows: &str,
    field: Value,
) -> (Database, Result<Collection, axum_filters::FetchError>) {
    let script = format!("CREATE TABLE visit (id integer PRIMARY KEY, v {declared}); {rows}");
    let database = database("sqlite::memory:", &script).await;
    let stated = json!({"time_zone": "Europe/Berlin", "syntaxes": ["operators"], "sort": {"fields": ["v"]}, "fields": [field]});
    let visits = open(&database, "visit", stated).await;
    (database, visits)
}

#[tokio::test]
async fn each_form_is_filtered_sorted_and_counted() {
    for (declared, found, lesser, kind, value) in COLUMNS {
        let rows =
            format!("INSERT INTO visit VALUES (1, ''), (2, {found}), (3, {lesser}), (4, NULL)");
        let (_database, visits) =
            one_column(declared, &rows, json!({"name": "v", "type": kind})).await;
        let visits = visits.unwrap();
        assert_eq!(ids(&visits, &format!("v={value}")).await, [2], "{found}");
        assert_eq!(ids(&visits, "v[null]=true").await, [1, 4], "{found}");
        assert_eq!(ids(&visits, "sort=v").await, [3, 2, 1, 4], "{found}");
        assert_eq!(ids(&visits, "sort=-v").await, [2, 3, 1, 4], "{found}");
        if !matches!(kind, "boolean" | "uuid") {
            assert_eq!(
                ids(&visits, &format!("v[lt]={value}")).await,
                [3],
                "{found}"
            );
        }
        for counted in facet(&visits, "", "v").await.as_array().unwrap() {
            let value = counted[0]
                .as_str()
                .map_or_else(|| counted[0].to_string(), String::from);
            assert_eq!(
                ids(&visits, &format!("v={value}")).await.len(),
                counted[1],
                "{found}"
            );
        }
    }
}

#[tokio::test]
async fn rows_that_come_to_an_empty_table_are_read_too() {
    // Nothing says that these will be Unix time, words or JSON.
    let is_open = |declared: &str, found: &str| {
        declared == "integer" || found == "'t'" || declared == "text" && found.starts_with("'[")
    };
    for (declared, found, lesser, kind, value) in COLUMNS
        .into_iter()
        .filter(|column| !is_open(column.0, column.1))
    {
        let (database, visits) = one_column(declared, "", json!({"name": "v", "type": kind})).await;
        database
            .execute(&format!(
                "INSERT INTO visit VALUES (1, ''), (2, {found}), (3, {lesser})"
            ))
            .await;
        assert_eq!(
            ids(&visits.unwrap(), &format!("v={value}")).await,
            [2],
            "{found}"
        );
    }
}

#[tokio::test]
async fn an_unclear_sample_names_the_key_that_settles_it() {
    for (declared, rows) in [
        ("integer", ""),
        ("datetime", "INSERT INTO visit VALUES (1, 20240301)"),
    ] {
        let (_, visits) =
            one_column(declared, rows, json!({"name": "v", "type": "datetime"})).await;
        assert_holds(visits.unwrap_err(), "`stored`");
        let (_, visits) = one_column(
            declared,
            rows,
            json!({"name": "v", "type": "datetime", "stored": "unix_seconds"}),
        )
        .await;
        assert!(visits.is_ok());
    }
}

#[tokio::test]
async fn a_mixed_sample_is_logged_and_stored_overrides_a_clear_one() {
    let log = Log::start();
    let (_database, mixed) = one_column(
        "text",
        "INSERT INTO visit VALUES (1, '[1]'), (2, 'a')",
        json!({"name": "v"}),
    )
    .await;
    assert_eq!(
        facet(&mixed.unwrap(), "", "v").await,
        json!([["[1]", 1], ["a", 1]])
    );
    let (_database, plain) = one_column(
        "text",
        "INSERT INTO visit VALUES (1, '[1]')",
        json!({"name": "v", "stored": "plain"}),
    )
    .await;
    assert_eq!(facet(&plain.unwrap(), "", "v").await, json!([["[1]", 1]]));
    assert_eq!(log.lines("several forms").len(), 1);
}

#[tokio::test]
async fn a_lookup_reads_uuids_that_are_bytes() {
    let bytes = format!("x'{}'", UUID.replace('-', ""));
    let script = format!(
        "CREATE TABLE place (id text PRIMARY KEY, name text); CREATE TABLE visit (id integer PRIMARY KEY, place text);
        INSERT INTO place VALUES ({bytes}, 'Quay'); INSERT INTO visit VALUES (1, {bytes})"
    );
    let database = database("sqlite::memory:", &script).await;
    let field = json!({"name": "place", "type": "uuid", "lookup": {"table": "place", "value": "id", "label": "name"}});
    assert_eq!(
        ids(
            &open(&database, "visit", json!({"fields": [field]}))
                .await
                .unwrap(),
            "place=quay"
        )
        .await,
        [1]
    );
}

#[tokio::test]
async fn a_column_that_nothing_uses_breaks_no_page() {
    let script = "CREATE TABLE visit (id integer PRIMARY KEY, broken json, empty json, huge real, gone text);
        INSERT INTO visit VALUES (1, '{', '', 9e999, 'a')";
    let database = database("sqlite::memory:", script).await;
    let visits = open(&database, "visit", json!({"fields": []}))
        .await
        .unwrap();
    let results = visits
        .fetch::<Value>(&visits.config().parse("/").unwrap())
        .await
        .unwrap();
    assert_eq!(
        results.rows(),
        [json!({"id": 1, "broken": null, "empty": null, "huge": null, "gone": "a"})]
    );
    database.execute("ALTER TABLE visit DROP COLUMN gone").await;
    assert_eq!(ids(&visits, "").await, [1]);
}
