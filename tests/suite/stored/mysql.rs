//! What the catalog of MySQL and MariaDB hides.

use serde_json::{Value, json};

use super::{database, ids, open};
use crate::support::database::Database;
use crate::support::server_url;

async fn mysql(script: &str) -> Database {
    database(&server_url("MYSQL_URL"), script).await
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn json_is_found_however_its_check_is_hidden() {
    let rows = r#"INSERT INTO item VALUES (1, '["red", "blue"]'), (2, '["red"]')"#;
    for (table, setup) in [
        (
            "shown",
            "CREATE TABLE item (id integer PRIMARY KEY, tags json); CREATE VIEW shown AS SELECT * FROM item",
        ),
        (
            "item",
            "CREATE TABLE item (id integer PRIMARY KEY, tags json CHECK (JSON_LENGTH(tags) < 9))",
        ),
        (
            "item",
            "SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES'); CREATE TABLE item (id integer PRIMARY KEY, tags json)",
        ),
    ] {
        let database = mysql(setup).await;
        let stated = json!({"key": "id", "fields": [{"name": "tags"}]});
        let opened_empty = open(&database, table, stated.clone()).await.unwrap();
        database.execute(rows).await;
        assert_eq!(ids(&opened_empty, "tags=blue").await, [1], "{setup}");
        assert_eq!(
            ids(&open(&database, table, stated).await.unwrap(), "tags=blue").await,
            [1],
            "{setup}"
        );
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn json_is_found_by_a_user_with_a_grant_on_one_table() {
    let script = r#"CREATE TABLE item (id integer PRIMARY KEY, tags json); INSERT INTO item VALUES (1, '["red"]');
        CREATE USER IF NOT EXISTS reader@localhost, reader@'127.0.0.1'; GRANT SELECT ON item TO reader@localhost, reader@'127.0.0.1'"#;
    let database = mysql(script).await;
    let url = format!("mysql://reader@{}", database.url.split_once('@').unwrap().1);
    let config = crate::support::config(json!({"fields": [{"name": "tags"}]}));
    let items =
        axum_filters::Collection::sql(url, axum_filters::sql::Table::named("item"), &config).await;
    assert_eq!(ids(&items.unwrap(), "tags=red").await, [1]);
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn tables_whose_names_differ_in_case_are_told_apart() {
    let script =
        "CREATE TABLE Book (id integer PRIMARY KEY); CREATE TABLE book (id integer PRIMARY KEY);
        INSERT INTO Book VALUES (1); INSERT INTO book VALUES (2)";
    let database = mysql(script).await;
    for (table, id) in [("Book", 1), ("book", 2)] {
        assert_eq!(
            ids(
                &open(&database, table, json!({"fields": []})).await.unwrap(),
                ""
            )
            .await,
            [id]
        );
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn bits_and_padded_numbers_come_as_numbers() {
    let script = "CREATE TABLE item (id integer PRIMARY KEY, flag bit(1), code int(5) zerofill); INSERT INTO item VALUES (1, 1, 42)";
    let database = mysql(script).await;
    let items = open(&database, "item", json!({"fields": []}))
        .await
        .unwrap();
    let results = items
        .fetch::<Value>(&items.config().parse("/").unwrap())
        .await
        .unwrap();
    assert_eq!(results.rows(), [json!({"id": 1, "flag": 1, "code": 42})]);
}
