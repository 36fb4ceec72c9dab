//! What holds of ordinary columns even where no catalog is read.

use serde_json::json;

use crate::support::database::Database;

async fn no_stored_value_fails_a_page(url: &str) {
    let database = Database::new(url).await;
    database
        .execute(database.pick(["SELECT 1", "SELECT 1", "SET sql_mode = ''"]))
        .await;
    const FLOATS: &str = "5.551115123125783e-17, 1e-300, 1e300, -1e300, 4.7";
    let columns: &[(&str, &str, &[&str])] = database.pick([
        &[
            (
                "decimal",
                "real",
                &[FLOATS, "9e999, 'x', x'ff', -9223372036854775808"],
            ),
            ("integer", "integer", &["1, 1.5, '', 1e300, x'00'"]),
            ("boolean", "boolean", &["0, 2, 'maybe'"]),
            (
                "date",
                "date",
                &["'2024-03-01', '', '2024-02-30', 20240301, '2024-03-01 10:00'"],
            ),
            (
                "datetime",
                "datetime",
                &["'2024-03-01', '', 1709251200, 'soon'"],
            ),
            ("uuid", "text", &["'x', x'ff00'"]),
            ("text", "text", &["'a', x'ff', 7, char(0)"]),
        ],
        &[
            (
                "decimal",
                "float8",
                &[FLOATS, "'NaN', 'Infinity', '-Infinity'"],
            ),
            ("decimal", "numeric", &[FLOATS, "'NaN', 'Infinity'"]),
            ("integer", "numeric", &["1, 1.5, 1e30, 'NaN'"]),
            (
                "date",
                "date",
                &["'2024-03-01', 'infinity', '0044-03-15 BC', '20000-01-01'"],
            ),
            (
                "datetime",
                "timestamptz",
                &["'2024-03-01', '-infinity', 'infinity', '20000-01-01'"],
            ),
            ("time", "time", &["'09:00', '24:00'"]),
        ],
        &[
            ("decimal", "double", &[FLOATS]),
            ("integer", "bigint unsigned", &["1, 18446744073709551615"]),
            ("boolean", "tinyint", &["0, 2, -1"]),
            (
                "date",
                "date",
                &["'2024-03-01', '0000-00-00', '2024-00-00'"],
            ),
            ("datetime", "datetime", &["'2024-03-01', '0000-00-00'"]),
            ("time", "time", &["'09:00', '-01:00', '838:00'"]),
            ("uuid", "char(36)", &["'x', ''"]),
        ],
    ]);
    for (kind, definition, values) in columns {
        let values = values
            .iter()
            .flat_map(|some| some.split(", "))
            .flat_map(|value| [value; 3]);
        let rows: Vec<_> = values
            .zip(1..)
            .map(|(value, id)| format!("({id}, {value})"))
            .collect();
        let create = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition})"
        );
        database
            .execute(&format!(
                "{create}; INSERT INTO t VALUES {}",
                rows.join(", ")
            ))
            .await;
        println!("{definition} as {kind}");
        let mut fields = vec![json!({"name": "v", "type": kind})];
        let interval = match *kind {
            "decimal" | "integer" => Some(json!(1)),
            "date" | "datetime" => Some(json!("year")),
            _ => None,
        };
        fields.extend(
            interval.map(
                |it| json!({"name": "span", "type": kind, "column": "v", "range": true, "facet": {"interval": it}}),
            ),
        );
        let facets = &["v", "span"][..fields.len()];
        let list = database.build(
            database.table("t"),
            json!({"fields": fields, "sort": {"fields": ["v"]}}),
        );
        let results = list.fetch(&list.parse(""), facets).await;
        assert_eq!(results.total(), rows.len() as u64);
        results.view().unwrap();
        for sort in ["sort=v", "sort=-v"] {
            assert_eq!(list.walk(sort).await, list.ids(sort).await, "{sort}");
        }
    }
}

async fn a_ticked_value_has_no_twin(url: &str) {
    let database = Database::new(url).await;
    let collation = "CREATE COLLATION nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false)";
    database
        .execute(database.pick(["SELECT 1", collation, "SELECT 1"]))
        .await;
    let script = format!(
        "CREATE TABLE t (id integer PRIMARY KEY, v varchar(9) COLLATE {});
        INSERT INTO t VALUES (1, 'RED'), (2, 'Red'), (3, 'blue')",
        database.pick(["nocase", "nocase", "utf8mb4_general_ci"])
    );
    database.execute(&script).await;
    let list = database.build(
        database.table("t"),
        json!({"fields": [{"name": "v", "many": true}]}),
    );
    assert_eq!(list.facet("v=red", "v").await, "blue:1 red:2");
    assert_eq!(list.facet("v=red&v=BLUE", "v").await, "BLUE:1 red:2");
    list.assert_finds(&[("v=red", &[1, 2]), ("v[contains]=LU", &[3])])
        .await;
}

on_each_database!(no_stored_value_fails_a_page, a_ticked_value_has_no_twin);
