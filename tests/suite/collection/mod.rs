//! `Collection`, on every backend.

mod failures;
mod mirror;
mod own_backend;
mod pooler;
mod related_search;
mod snapshot;
mod stopping;
mod transactions;

use std::time::Duration;

use axum::extract::State;
use axum::routing::get;
use axum::{Extension, Json, Router};
use axum_filters::sql::sea_query::Expr;
use axum_filters::sql::{Table, TableBuilder};
use axum_filters::{
    Collection, FetchError, FilterConfig, FilterLayer, Filters, Live, Memory, Results,
};
use serde_json::{Value, json};

use crate::explain::clickhouse::client;
use crate::support::database::Database;
use crate::support::{config, fetch};

/// For work that never ends by itself.
const SHORT: Duration = Duration::from_millis(400);

const ROWS: &str = "(1, 'boot', 'red', 30), (2, 'clog', 'red', 10), (3, 'mule', 'teal', 20)";

#[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
struct Shoe {
    id: u32,
    name: String,
    color: String,
    price: u32,
}

/// Filtering by `stuck`, or counting it, never ends.
fn shoes() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "color", "many": true},
            {"name": "price", "type": "integer", "range": true, "facet": {"interval": 10}},
            {"name": "stuck", "type": "boolean", "means": "endless()"},
        ],
        "scopes": [{"name": "endless"}],
        "sort": {"fields": ["price"]},
        "paging": {"per_page": 2},
    }))
}

fn shoe_rows() -> Vec<Shoe> {
    let rows = [
        (1, "boot", "red", 30),
        (2, "clog", "red", 10),
        (3, "mule", "teal", 20),
    ];
    rows.map(|(id, name, color, price)| Shoe {
        id,
        name: name.into(),
        color: color.into(),
        price,
    })
    .into()
}

async fn shoe_table(url: &str) -> (Database, TableBuilder) {
    let database = Database::new(url).await;
    let create =
        "CREATE TABLE shoe (id integer PRIMARY KEY, name text, color varchar(9), price integer)";
    database
        .execute(&format!("{create}; INSERT INTO shoe VALUES {ROWS}"))
        .await;
    let endless = database.pick([
        "(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n) > 0",
        "(SELECT true FROM pg_sleep(3600))",
        "SLEEP(3600 + id) = 0",
    ]);
    (
        database,
        Table::named("shoe").scope("endless", move |_| Expr::cust(endless)),
    )
}

/// Its pool has one connection, so a request succeeds only once the one before has let go of that.
async fn on_sql(url: &str) -> (Database, Collection) {
    let (database, table) = shoe_table(url).await;
    let collection = on_pool!(&database.pool, pool => Collection::sql(pool, table, &shoes()).await);
    (database, collection.unwrap())
}

/// With the table's name.
async fn on_clickhouse(url: &str) -> (String, Collection) {
    let name = crate::clickhouse::create(
        url,
        "id UInt32, name String, color String, price UInt32",
        ROWS,
    )
    .await;
    let endless =
        "id IN (SELECT toUInt32(number) FROM system.numbers WHERE sleepEachRow(0.000001) = 1)";
    let table =
        axum_filters::clickhouse::Table::builder(&name).scope("endless", move |_| endless.into());
    (
        name,
        Collection::clickhouse(&client(url), table, &shoes())
            .await
            .unwrap(),
    )
}

async fn list(
    State(shoes): State<Collection>,
    Extension(filters): Extension<Filters>,
) -> Result<Json<Results<Shoe>>, FetchError> {
    Ok(Json(shoes.fetch(&filters).await?))
}

fn app(shoes: &Collection) -> Router {
    Router::new()
        .route("/", get(list))
        .layer(FilterLayer::new(shoes.config()))
        .with_state(shoes.clone())
}

/// The one handler gives the same body as a scan in memory does.
async fn assert_serves_shoes(collection: &Collection) {
    let facets = ["color", "price"];
    let app = app(&collection.with_facets(facets));
    let rows = shoe_rows();
    for url in [
        "/",
        "/?color=red&sort=price",
        "/?price=15..&page=2",
        "/?page=2",
    ] {
        let wanted = Memory::new()
            .facets(facets)
            .run(&shoes().parse(url).unwrap(), &rows);
        let body: Value = serde_json::from_str(&fetch(&app, url).await.body).unwrap();
        assert_eq!(body, json!(wanted.unwrap()), "{url}");
    }
    let counts = collection
        .count(&shoes().parse("/?color=red").unwrap())
        .await;
    assert_eq!(counts.unwrap().total(), 2);
}

#[tokio::test]
async fn one_handler_serves_a_snapshot() {
    let snapshot = Memory::new()
        .scope("endless", |_, _| true)
        .snapshot(&shoes(), shoe_rows());
    let collection = Collection::snapshot(&Live::new(snapshot.unwrap()), &shoes()).await;
    assert_serves_shoes(&collection.unwrap()).await;
}

async fn one_handler_serves_a_pool_and_a_url(url: &str) {
    let (database, table) = shoe_table(url).await;
    let by_pool =
        on_pool!(&database.pool, pool => Collection::sql(pool, table.clone(), &shoes()).await);
    assert_serves_shoes(&by_pool.unwrap()).await;
    assert_serves_shoes(
        &Collection::sql(&database.url, table, &shoes())
            .await
            .unwrap(),
    )
    .await;
}

async fn a_restriction_holds_in_rows_and_counts(url: &str) {
    let (database, table) = shoe_table(url).await;
    let table = table
        .restrict(Expr::cust("price < 15 OR id = 3"))
        .facets(["color"]);
    let collection = Collection::sql(&database.url, table, &shoes())
        .await
        .unwrap();
    let filters = shoes().parse("/?color=red").unwrap();
    let results = collection
        .with_columns(["name"])
        .fetch::<Value>(&filters)
        .await
        .unwrap();
    assert_eq!(results.rows(), [json!({"id": 2, "name": "clog"})]);
    assert_eq!(
        json!(results.facet("color"))[1],
        json!({"value": "teal", "count": 1, "ticked": false})
    );
}

async fn one_handler_serves_clickhouse(url: &str) {
    assert_serves_shoes(&on_clickhouse(url).await.1).await;
}

on_each_database!(
    one_handler_serves_a_pool_and_a_url,
    a_restriction_holds_in_rows_and_counts
);
on_each_clickhouse!(one_handler_serves_clickhouse);
