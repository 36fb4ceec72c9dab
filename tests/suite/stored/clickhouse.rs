//! Old versions of rows, and limits that cut an answer short.

use axum_filters::Collection;
use axum_filters::clickhouse::Table;
use serde_json::json;

use super::{facet, ids};
use crate::clickhouse::{create, execute};
use crate::explain::clickhouse::client;
use crate::explain::own_table::new_table_name;
use crate::support::{config, server_url};

async fn a_replacing_table_gives_only_the_latest_rows(url: &str) {
    let name = new_table_name();
    execute(
        url,
        &format!(
            "CREATE TABLE {name} (id UInt32, color String) ENGINE = ReplacingMergeTree ORDER BY id"
        ),
    )
    .await;
    execute(
        url,
        &format!("INSERT INTO {name} VALUES (1, 'red'), (2, 'red')"),
    )
    .await;
    execute(url, &format!("INSERT INTO {name} VALUES (1, 'teal')")).await;
    let config = config(json!({"fields": [{"name": "color"}]}));
    let shoes = Collection::clickhouse(&client(url), Table::builder(name), &config)
        .await
        .unwrap();
    assert_eq!(ids(&shoes, "color=red").await, [2]);
    assert_eq!(
        facet(&shoes, "", "color").await,
        json!([["red", 1], ["teal", 1]])
    );
}

on_each_clickhouse!(a_replacing_table_gives_only_the_latest_rows);

#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn json_in_a_string_is_read_by_clickhouse() {
    let url = server_url("CLICKHOUSE_URL");
    let name = create(
        &url,
        "id UInt32, tags String",
        r#"(1, '["red", 5, null]'), (2, '"red"'), (3, ''), (4, '[')"#,
    )
    .await;
    let config = config(json!({"fields": [{"name": "tags", "stored": "json"}]}));
    let shoes = Collection::clickhouse(&client(&url), Table::builder(name), &config)
        .await
        .unwrap();
    assert_eq!(
        facet(&shoes, "", "tags").await,
        json!([["red", 2], ["5", 1]])
    );
}

#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn no_profile_of_clickhouse_lets_a_shard_break_off() {
    let url = server_url("CLICKHOUSE_URL");
    let name = create(&url, "id UInt32", "(1)").await;
    let (table, config) = Table::builder(name)
        .load(&client(&url), &config(json!({"fields": []})))
        .await
        .unwrap();
    let statement = table.query(&config.parse("/").unwrap()).rows().unwrap();
    let (_, own_settings) = statement.split_once(" SETTINGS ").unwrap();
    for mode in ["read_overflow_mode_leaf", "timeout_overflow_mode_leaf"] {
        let query = client(&url).query_raw(&format!(
            "SELECT getSetting('{mode}') SETTINGS {own_settings}"
        ));
        let mut answer = query
            .with_setting(mode, "break")
            .fetch_bytes("TabSeparated")
            .unwrap();
        assert_eq!(&answer.collect().await.unwrap()[..], b"throw\n");
    }
}
