//! Data as other programs store it. `extras/tests/stored_types` has what sqlx, SeaORM and Diesel write.

mod clickhouse;
mod forms;
mod mysql;
mod postgres;
mod sqlite;
mod zones;

use axum_filters::sql::Table;
use axum_filters::{Collection, FetchError};
use serde_json::{Value, json};

use crate::support::config;
use crate::support::database::Database;

async fn database(url: &str, script: &str) -> Database {
    let database = Database::new(url).await;
    database.execute(script).await;
    database
}

async fn open(database: &Database, table: &str, stated: Value) -> Result<Collection, FetchError> {
    on_pool!(&database.pool, pool => Collection::sql(pool, Table::named(table), &config(stated)).await)
}

async fn ids(collection: &Collection, query: &str) -> Vec<u64> {
    #[derive(serde::Deserialize)]
    struct Row {
        id: u64,
    }
    let filters = collection.config().parse(&format!("/?{query}")).unwrap();
    let results = collection.fetch::<Row>(&filters).await;
    let rows = results
        .unwrap_or_else(|error| panic!("{query}: {error}"))
        .into_rows();
    rows.iter().map(|row| row.id).collect()
}

/// Each value with its count, or the ends of a range.
async fn facet(collection: &Collection, query: &str, name: &str) -> Value {
    let filters = collection.config().parse(&format!("/?{query}")).unwrap();
    let counts = collection
        .with_facets([name])
        .count(&filters)
        .await
        .unwrap();
    match json!(counts.facet(name)) {
        Value::Array(values) => values
            .iter()
            .map(|counted| json!([counted["value"], counted["count"]]))
            .collect(),
        range => range,
    }
}
