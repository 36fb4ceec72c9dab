//! What only OpenSearch has. It is in the agreement tests of `sql`, and in those of tenants, too.

mod answers;
mod limits;
mod mapping;
mod search;
mod two_nodes;
mod types;

use axum_filters::opensearch::Index;
use axum_filters::{Collection, FetchError, FilterConfig};
use serde_json::{Value, json};

use crate::explain::opensearch::client;
use crate::explain::own_table::OwnTable;

/// An index that is deleted when it is dropped. It has no replica, unless the definition says otherwise.
pub(crate) async fn create(url: &str, mut definition: Value, rows: &[Value]) -> OwnTable {
    let index = OwnTable::new(url);
    let replicas = &mut definition["settings"]["number_of_replicas"];
    *replicas = replicas.as_u64().unwrap_or(0).into();
    let client = client(url).unwrap();
    crate::explain::opensearch::create(&client, &index.name, &definition, rows)
        .await
        .unwrap();
    index
}

/// With these fields, and a `long` for the key.
async fn with_fields(url: &str, mut fields: Value, rows: Value) -> OwnTable {
    fields["id"] = json!({"type": "long"});
    create(
        url,
        json!({"mappings": {"properties": fields}}),
        rows.as_array().unwrap(),
    )
    .await
}

pub(crate) async fn open(
    index: &OwnTable,
    config: &FilterConfig,
) -> Result<Collection, FetchError> {
    Collection::opensearch(
        client(&index.url).unwrap(),
        Index::named(&index.name),
        config,
    )
    .await
}

async fn ids(collection: &Collection, query: &str) -> Vec<u64> {
    let filters = collection.config().parse(&format!("/?{query}")).unwrap();
    let results = collection.fetch::<Value>(&filters).await;
    let rows = results
        .unwrap_or_else(|error| panic!("{error}, for {query}"))
        .into_rows();
    rows.iter().map(|row| row["id"].as_u64().unwrap()).collect()
}
