//! PostgreSQL behind PgBouncer in transaction mode, which has two servers for each database.

use axum_filters::Collection;
use axum_filters::sql::Table;
use axum_filters::sql::sqlx::PgPool;
use serde_json::{Value, json};
use tokio::task::JoinSet;

use super::stopping::{assert_work_stops, eventually, is_running};
use super::{assert_serves_shoes, shoe_table, shoes};
use crate::support::database::Database;
use crate::support::{config, server_url};

fn through_pooler(database: &Database) -> String {
    let url = server_url("PGBOUNCER_URL");
    format!("{}/{}", url.rsplit_once('/').unwrap().0, database.name)
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PgBouncer: see scripts/with-databases"]
async fn each_request_gets_its_own_answer_behind_pgbouncer() {
    let database = Database::new(&server_url("POSTGRES_URL")).await;
    database
        .execute(
            "CREATE TABLE t (id bigint PRIMARY KEY); INSERT INTO t SELECT generate_series(1, 2000)",
        )
        .await;
    let cfg = config(json!({
        "fields": [{"name": "id", "type": "integer", "many": true}],
        "limits": {"values": 2000, "url_bytes": 20000},
        "paging": {"per_page": 1},
    }));
    for options in ["", "?statement-cache-capacity=0"] {
        let pool = PgPool::connect(&(through_pooler(&database) + options))
            .await
            .unwrap();
        let collection = Collection::sql(&pool, Table::named("t"), &cfg)
            .await
            .unwrap()
            .with_time_limit(None);
        let (table, _) = Table::named("t").load(&pool, &cfg).await.unwrap();
        let mut requests = JoinSet::new();
        // Long lists of integers are written into the statement, so two such statements bind alike.
        for count in (1..=50).chain(1401..=1450) {
            let ids: Vec<_> = (1..=count).collect();
            let filters = cfg.resolve(&json!({"id": ids})).unwrap();
            let collection = collection.clone();
            let table = table.clone();
            let pool = pool.clone();
            requests.spawn(async move {
                assert_eq!(
                    collection.fetch::<Value>(&filters).await.unwrap().total(),
                    count
                );
                assert_eq!(
                    table
                        .query(&filters)
                        .fetch_counts(&pool)
                        .await
                        .unwrap()
                        .total(),
                    count
                );
            });
        }
        requests.join_all().await;
    }
}

#[tokio::test]
#[ignore = "needs PgBouncer: see scripts/with-databases"]
async fn work_stops_behind_pgbouncer() {
    let (database, table) = shoe_table(&server_url("POSTGRES_URL")).await;
    let collection = Collection::sql(through_pooler(&database), table, &shoes())
        .await
        .unwrap();
    assert_work_stops(&collection, async || is_running(&database).await).await;

    // These take all of the pooler's servers, so that no cancellation can get through.
    let mut requests = JoinSet::new();
    for _ in 0..4 {
        let unlimited = collection.with_time_limit(None);
        requests.spawn(async move {
            unlimited
                .fetch::<Value>(&shoes().parse("/?stuck=true").unwrap())
                .await
        });
    }
    eventually("the work began", async || {
        is_running(&database).await == Some(true)
    })
    .await;
    requests.shutdown().await;
    eventually("the work stopped", async || {
        is_running(&database).await == Some(false)
    })
    .await;
    assert_serves_shoes(&collection).await;
}
