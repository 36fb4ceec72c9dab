//! Fetching on the app's own connection.

use std::time::Duration;

use axum_filters::sql::sea_query::Expr;
use axum_filters::sql::sqlx::{self, PgPool};
use axum_filters::{Collection, Results};
use serde_json::{Value, json};

use super::stopping::{eventually, is_running};
use super::{SHORT, assert_serves_shoes, on_sql, shoe_table, shoes};
use crate::support::server_url;

const INSERT: &str = "INSERT INTO shoe VALUES (4, 'pump', 'red', 40)";

async fn a_transaction_sees_its_rows_and_outlives_the_time_limit(url: &str) {
    let (database, collection) = on_sql(url).await;
    let [all, stuck] = ["/", "/?stuck=true"].map(|url| shoes().parse(url).unwrap());
    on_pool!(&database.pool, pool => {
        let mut transaction = pool.begin().await.unwrap();
        sqlx::query(INSERT).execute(&mut *transaction).await.unwrap();
        let limited = collection.with_time_limit(SHORT);
        let late: Result<Results<Value>, _> = limited.fetch_on(&mut *transaction, &stuck).await;
        assert_eq!(late.unwrap_err().status(), 503);
        let inside: Results<Value> = collection.fetch_on(&mut *transaction, &all).await.unwrap();
        assert_eq!(inside.total(), 4);
        transaction.commit().await.unwrap();
    });
    assert_eq!(collection.count(&all).await.unwrap().total(), 4);
}

async fn a_dropped_request_stops_its_statement_in_a_transaction(url: &str) {
    let (database, collection) = on_sql(url).await;
    let unlimited = collection.with_time_limit(None);
    let request = on_pool!(&database.pool, pool => {
        let pool = pool.clone();
        tokio::spawn(async move {
            let mut transaction = pool.begin().await.unwrap();
            let stuck = shoes().parse("/?stuck=true").unwrap();
            unlimited.fetch_on::<Value, _>(&mut *transaction, &stuck).await
        })
    });
    tokio::time::sleep(Duration::from_millis(100)).await;
    eventually("the work began", async || {
        is_running(&database).await != Some(false)
    })
    .await;
    request.abort();
    eventually("the work stopped", async || {
        is_running(&database).await != Some(true)
    })
    .await;
    assert_serves_shoes(&collection).await;
}

on_each_database!(
    a_transaction_sees_its_rows_and_outlives_the_time_limit,
    a_dropped_request_stops_its_statement_in_a_transaction
);

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn postgres_runs_without_jit_and_keeps_the_apps_settings() {
    let (database, table) = shoe_table(&server_url("POSTGRES_URL")).await;
    let pool = PgPool::connect(&database.url).await.unwrap();
    let settings = "current_setting('jit') || ' ' || current_setting('statement_timeout')";
    let table = table.expression("color", Expr::cust(settings));
    let collection = Collection::sql(&pool, table, &shoes())
        .await
        .unwrap()
        .with_columns(["color"]);
    let filters = shoes().parse("/").unwrap();

    let mut connection = pool.acquire().await.unwrap();
    let own = "SET jit = on; SET statement_timeout = '2s'";
    sqlx::raw_sql(own).execute(&mut *connection).await.unwrap();
    let found = collection
        .fetch_on::<Value, _>(&mut *connection, &filters)
        .await
        .unwrap();
    assert_eq!(found.rows()[0]["color"], json!("off 2s"));
    let after = sqlx::query_scalar::<_, String>("SELECT current_setting('jit')");
    assert_eq!(after.fetch_one(&mut *connection).await.unwrap(), "on");

    // A transaction that sqlx does not know of must not be rolled back.
    for statement in ["BEGIN", INSERT] {
        sqlx::raw_sql(statement)
            .execute(&mut *connection)
            .await
            .unwrap();
    }
    let inside = collection
        .fetch_on::<Value, _>(&mut *connection, &filters)
        .await
        .unwrap();
    sqlx::raw_sql("COMMIT")
        .execute(&mut *connection)
        .await
        .unwrap();
    assert_eq!(
        (
            inside.total(),
            collection.count(&filters).await.unwrap().total()
        ),
        (4, 4)
    );
}
