//! Transactions, tasks, and what a connection keeps.

use axum::routing::get;
use axum::{Extension, Json, Router};
use axum_filters::sql::FetchError;
use axum_filters::sql::sqlx::{self, Connection};
use axum_filters::{FilterLayer, Filters, Results};
use serde_json::{Value, json};

use super::paged;
use crate::support::database::Database;
use crate::support::fetch;

async fn one_row(url: &str) -> (Database, Value) {
    let database = Database::new(url).await;
    database
        .execute("CREATE TABLE t (id integer PRIMARY KEY, n integer); INSERT INTO t VALUES (1, 7)")
        .await;
    let limits = json!({"values": 5000, "url_bytes": 50000});
    (
        database,
        json!({"fields": [{"name": "n", "type": "integer", "many": true}], "limits": limits}),
    )
}

/// `spawn` and a handler compile only with futures that are `Send`.
async fn a_transaction_sees_its_own_rows_in_a_task_and_in_a_handler(url: &str) {
    let (database, config) = one_row(url).await;
    let builder = database.table("t").facets(["n"]);
    let config = paged(config);
    on_pool!(&database.pool, pool => {
        let own = pool.clone();
        let pool = pool.clone();
        let loading = tokio::spawn(async move {
            let (table, config) = builder.load(&own, &config).await?;
            table.load_lookups(&own, &config).await.map(|config| (table, config))
        });
        let (table, config) = loading.await.unwrap().unwrap();
        let search = move |Extension(filters): Extension<Filters>| async move {
            let mut transaction = pool.begin().await?;
            sqlx::query("INSERT INTO t VALUES (2, 7)").execute(&mut *transaction).await?;
            let inside: Results<(i32,)> = table.query(&filters).fetch_on(&mut *transaction).await?;
            transaction.rollback().await?;
            let after: Results<(i32,)> = table.query(&filters).fetch(&pool).await?;
            Ok::<_, FetchError>(Json(json!([inside.rows(), json!(inside)["facets"]["n"][0]["count"], after.rows()])))
        };
        let wanted = json!([[[1], [2]], 2, [[1]]]);
        let task = tokio::spawn(search.clone()(Extension(config.parse("/?n=7").unwrap())));
        assert_eq!(task.await.unwrap().unwrap().0, wanted);
        let app = Router::new().route("/", get(search)).layer(FilterLayer::new(config));
        assert_eq!(fetch(&app, "/?n=7").await.body, wanted.to_string());
    });
}

async fn only_small_statements_stay_in_the_cache(url: &str) {
    let (database, config) = one_row(url).await;
    let list = database.list("t", config).await;
    on_pool!(&database.pool, pool => {
        let mut connection = pool.acquire().await.unwrap();
        // Behind a pooler, a cached statement of PostgreSQL may be another client's.
        for (values, kept) in [(3, database.pick([2, 0, 2])), (3000, 0), (3001, 0)] {
            let numbers: Vec<_> = (7..7 + values).map(|n| n.to_string()).collect();
            let query = list.table.query(&list.parse(&format!("n={}", numbers.join(","))));
            let before = connection.cached_statements_size();
            let results: Results<(i32,)> = query.fetch_on(&mut *connection).await.unwrap();
            assert_eq!(results.rows(), [(1,)]);
            assert_eq!(connection.cached_statements_size() - before, kept, "{values} values");
        }
    });
}

on_each_database!(
    a_transaction_sees_its_own_rows_in_a_task_and_in_a_handler,
    only_small_statements_stay_in_the_cache
);
