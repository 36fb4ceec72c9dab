//! What only ClickHouse has. It is in the agreement tests of `sql` too.

mod cluster;
mod mapping;
mod statements;
mod types;

use axum_filters::clickhouse::TableBuilder;
use axum_filters::{Collection, FilterConfig, Filters};
use serde_json::Value;

use crate::explain::backend::Backend;
use crate::explain::clickhouse::client;
use crate::explain::clickhouse_load::Layout;
use crate::explain::own_table::new_table_name;
use crate::sql::run;
use crate::support::server_url;

pub(crate) async fn execute(url: &str, sql: &str) {
    client(url)
        .query_raw(sql)
        .execute()
        .await
        .unwrap_or_else(|error| panic!("{error}, for {sql}"));
}

/// Makes a table of these rows, which are as in `VALUES`, and gives its name.
pub(crate) async fn create(url: &str, columns: &str, rows: &str) -> String {
    let name = new_table_name();
    create_named(url, &name, columns, rows).await;
    name
}

async fn create_named(url: &str, name: &str, columns: &str, rows: &str) {
    execute(
        url,
        &format!("CREATE TABLE {name} ({columns}) ENGINE = MergeTree ORDER BY id"),
    )
    .await;
    execute(url, &format!("INSERT INTO {name} VALUES {rows}")).await;
}

/// Holds a page against that of memory, and gives its total.
async fn assert_same(
    memory: &Backend,
    database: &Backend,
    filters: &Filters,
    facets: &[&str],
    note: &str,
) -> u64 {
    let wanted = run(memory, filters, facets).await;
    let got = run(database, filters, facets).await;
    assert_eq!(
        (got.rows(), got.counts()),
        (wanted.rows(), wanted.counts()),
        "{filters:?} {note}"
    );
    got.total()
}

async fn backend(url: &str, config: &FilterConfig, table: TableBuilder) -> Backend {
    let collection = Collection::clickhouse(&client(url), table, config)
        .await
        .unwrap();
    Backend::Collection {
        collection: collection
            .with_columns(collection.key())
            .with_time_limit(None),
        _own: None,
    }
}

/// Deals the rows out to the shards, and makes a `Distributed` table on the first.
async fn distributed(shards: &[String; 2], config: &FilterConfig, rows: &[Value]) -> TableBuilder {
    let name = new_table_name();
    let layout = Layout::of(&client(&shards[0]), config, rows).await.unwrap();
    for (shard, url) in shards.iter().enumerate() {
        layout
            .load(&client(url), &name, |row| row % 2 == shard)
            .await
            .unwrap();
    }
    layout.table(&join(&shards[0], &name).await)
}

/// As [`create`], with the rows of each shard.
async fn distributed_from(columns: &str, rows: [&str; 2]) -> String {
    let name = new_table_name();
    for (url, rows) in shards().iter().zip(rows) {
        create_named(url, &name, columns, rows).await;
    }
    join(&shards()[0], &name).await
}

async fn join(url: &str, name: &str) -> String {
    execute(
        url,
        &format!(
            "CREATE TABLE all_{name} AS {name} ENGINE = Distributed(two_shards, default, {name})"
        ),
    )
    .await;
    format!("all_{name}")
}

fn shards() -> [String; 2] {
    ["CLICKHOUSE_SHARD_1_URL", "CLICKHOUSE_SHARD_2_URL"].map(server_url)
}

pub(crate) async fn on_two_shards(config: &FilterConfig, rows: &[Value]) -> Backend {
    backend(
        &shards()[0],
        config,
        distributed(&shards(), config, rows).await,
    )
    .await
}
