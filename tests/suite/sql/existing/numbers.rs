//! Floats, integers, booleans and UUIDs.

use serde_json::json;

use super::scale::Scale;
use crate::support::assert_holds;
use crate::support::database::Database;

async fn single_floats(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("-0.1", &["-0.1"]),
        ("0", &["0", "-0.0"]),
        ("0.000000000000000055", &["5.5e-17"]),
        ("1.2345678", &["1.2345678"]),
        ("4.69999999", &[]),
        ("4.7", &["4.7", "4.7", "4.7"]),
        ("4.70000001", &[]),
        ("6", &["6"]),
    ];
    let missing: &[_] = database.pick([
        &["9e999", "''"],
        &["'NaN'", "'Infinity'", "'-Infinity'", "3e38"],
        &["3e38"],
    ]);
    let scale = Scale {
        missing,
        bars: Some(("2", "-2:1 0:4 2:0 4:3 6:1")),
        ..Scale::new("decimal", values)
    };
    scale
        .check(&database, database.pick(["real", "real", "float"]))
        .await;
}

async fn double_floats(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("-4.7", &["-4.7"]),
        (
            "0.0000000000000000555111512313",
            &["5.551115123125783e-17"; 3],
        ),
        ("0.3", &["0.3"]),
        ("0.30000000000000004", &["0.30000000000000004"; 3]),
        ("4.7", &["4.7", "4.7"]),
        ("100000000000000000000", &["1e20"]),
    ];
    let missing: &[_] = database.pick([
        &["1e300", "-1e300", "9e999", "-9e999", "'n/a'"],
        &["1e300", "-1e300", "'NaN'", "'Infinity'", "'-Infinity'"],
        &["1e300", "-1e300"],
    ]);
    Scale {
        missing,
        ..Scale::new("decimal", values)
    }
    .check(&database, "double precision")
    .await;
}

async fn a_facet_offers_no_number_that_a_url_cannot_hold(url: &str) {
    let database = Database::new(url).await;
    let script = "CREATE TABLE t (id integer PRIMARY KEY, v numeric(65, 30));
        INSERT INTO t VALUES (1, 0.333333333333333333333333333333), (2, 0.000000000000000000000000000001), (3, 0.5), (4, 10), (5, 0)";
    database.execute(script).await;
    let list = database
        .list("t", json!({"fields": [{"name": "v", "type": "decimal"}]}))
        .await;
    let facet = list.facet("", "v").await;
    assert_holds(&facet, "0.5:1 0:");
    assert_holds(&facet, "10:1");
    for (value, count) in facet.split(' ').filter_map(|option| option.split_once(':')) {
        assert_eq!(
            list.ids(&format!("v={value}")).await.len().to_string(),
            count,
            "{value}"
        );
    }
}

async fn a_float_too_small_for_a_decimal_is_zero(url: &str) {
    let database = Database::new(url).await;
    let script = "CREATE TABLE t (id integer PRIMARY KEY, v double precision NOT NULL);
        INSERT INTO t VALUES (1, 1e-300), (2, 0), (3, -1e-300), (4, 0.5), (5, 2e-300), (6, 1e300)";
    database.execute(script).await;
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "v", "type": "decimal"}], "sort": {"fields": ["v"]}}),
        )
        .await;
    assert_eq!(list.facet("", "v").await, "0.5:1 0:4");
    list.assert_finds(&[
        ("v=0", &[1, 2, 3, 5]),
        ("v[gt]=0", &[4]),
        ("v[lt]=0", &[]),
        ("v[null]=1", &[6]),
    ])
    .await;
    assert_eq!(list.walk("sort=v").await, [3, 2, 1, 5, 4, 6]);
    assert_eq!(list.walk("sort=-v").await, [4, 5, 1, 2, 3, 6]);
}

async fn amounts_with_two_places(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("0.1", &["0.10"]),
        ("4.699", &[]),
        ("4.7", &["4.70"; 3]),
        ("20", &["20"]),
    ];
    let scale = Scale {
        bars: Some(("10", "0:4 10:0 20:1")),
        ..Scale::new("decimal", values)
    };
    for definition in database
        .pick::<&[_]>([&[], &[], &["float(5, 2)", "double(8, 2)"]])
        .iter()
        .chain(&["decimal(8, 2)"])
    {
        scale.check(&database, definition).await;
    }
}

async fn integers_narrower_than_the_value(url: &str) {
    let database = Database::new(url).await;
    let values: &[(_, &[_])] = &[
        ("0", &["0"]),
        ("7", &["7"; 3]),
        ("32767", &["32767"]),
        ("9223372036854775807", &[]),
    ];
    for definition in [
        "smallint",
        database.pick(["int", "numeric(9)", "int unsigned zerofill"]),
    ] {
        Scale::new("integer", values)
            .check(&database, definition)
            .await;
    }
    Scale::new("decimal", &[("1", &["1"]), ("1.5", &[]), ("2", &["2"; 2])])
        .check(&database, "integer")
        .await;
}

/// An import from CSV leaves empty text. It sorts as stored, after the numbers.
#[tokio::test]
async fn text_among_the_numbers_of_sqlite_is_missing() {
    for (kind, definition) in [("integer", "integer"), ("decimal", "decimal(8, 2)")] {
        let database = Database::new("sqlite::memory:").await;
        let rows = "(1, ''), (2, 7), (3, 'n/a'), (4, 2), (5, NULL), (6, ''), (7, '')";
        database
            .execute(&format!("CREATE TABLE t (id integer PRIMARY KEY, v {definition}); INSERT INTO t VALUES {rows}"))
            .await;
        let span = json!({"name": "span", "type": kind, "column": "v", "range": true, "facet": {"interval": 5}});
        let list = database
            .list(
                "t",
                json!({"fields": [{"name": "v", "type": kind}, span], "sort": {"fields": ["v"]}}),
            )
            .await;
        list.assert_finds(&[
            ("span=3..", &[2]),
            ("v[lt]=3", &[4]),
            ("v[null]=1", &[1, 3, 5, 6, 7]),
        ])
        .await;
        assert_eq!(list.facet("", "v").await, "2:1 7:1");
        assert_eq!(list.facet("", "span").await, "2..7 0:1 5:1");
        assert_eq!(list.walk("sort=v").await, [4, 2, 1, 3, 5, 6, 7]);
    }
}

async fn booleans(url: &str) {
    let database = Database::new(url).await;
    Scale::new(
        "boolean",
        &[("false", &["0"; 3]), ("true", &["1", "2", "-1"])],
    )
    .check(&database, "smallint")
    .await;
    for definition in database.pick::<&[_]>([&["boolean"], &["boolean"], &["boolean", "bit(1)"]]) {
        Scale::new(
            "boolean",
            &[("false", &["FALSE"; 3]), ("true", &["TRUE"; 2])],
        )
        .check(&database, definition)
        .await;
    }
}

async fn uuids(url: &str) {
    let database = Database::new(url).await;
    let uuids =
        ["0a", "7b", "fc"].map(|byte| format!("{byte}1d4fae-7dec-41d0-a765-00a0c91e6b{byte}"));
    let text = uuids.clone().map(|uuid| format!("'{uuid}'"));
    let digits = text.clone().map(|text| text.replace('-', ""));
    let bytes = digits.clone().map(|digits| format!("x{digits}"));
    let storages = database.pick([
        vec![
            ("text", &text),
            ("uuid", &text),
            ("char(32)", &digits),
            ("blob", &bytes),
        ],
        vec![("uuid", &text), ("varchar(36)", &text), ("char(36)", &text)],
        vec![
            ("char(36)", &text),
            ("char(36) CHARACTER SET ascii", &text),
            ("char(32)", &digits),
            ("binary(16)", &bytes),
        ],
    ]);
    for (definition, [first, _, last]) in storages {
        let values: &[(&str, &[&str])] = &[
            (&uuids[0], &[first, first, first]),
            (&uuids[1], &[]),
            (&uuids[2], &[last]),
        ];
        Scale::new("uuid", values)
            .check(&database, definition)
            .await;
    }
}

on_each_database!(
    single_floats,
    double_floats,
    a_facet_offers_no_number_that_a_url_cannot_hold,
    a_float_too_small_for_a_decimal_is_zero,
    amounts_with_two_places,
    integers_narrower_than_the_value,
    booleans,
    uuids
);
