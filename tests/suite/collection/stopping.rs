//! Work stops at the time limit and when the request is dropped, and the next request succeeds.

use std::time::Duration;

use axum_filters::sql::{Dialect, sqlx};
use axum_filters::{Collection, FetchErrorKind};
use serde_json::{Value, json};

use super::{SHORT, Shoe, app, assert_serves_shoes, on_clickhouse, on_sql, shoe_table, shoes};
use crate::explain::clickhouse::client;
use crate::explain::pool::Pool;
use crate::support::database::Database;
use crate::support::log::Log;
use crate::support::{assert_holds, fetch, server_url};

/// Waits for something that happens within a second, or else never.
pub(super) async fn eventually(what: &str, is_so: impl AsyncFn() -> bool) {
    for _ in 0..1500 {
        if is_so().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    panic!("it never happened that {what}");
}

/// Whether the endless scope is running. `None` on SQLite, where only the next request can tell.
pub(super) async fn is_running(database: &Database) -> Option<bool> {
    if database.dialect == Dialect::Sqlite {
        return None;
    }
    let count: sqlx::Result<i64> = match Pool::open(&database.url).await.unwrap().0 {
        Pool::Sqlite(_) => unreachable!(),
        Pool::Postgres(pool) => {
            let find = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
            sqlx::query_scalar(find).fetch_one(&pool).await
        }
        Pool::Mysql(pool) => {
            let find = "SELECT count(*) FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'";
            sqlx::query_scalar(find).fetch_one(&pool).await
        }
    };
    Some(count.unwrap() > 0)
}

/// `is_running` says whether the endless scope is at work, if the backend can tell.
pub(super) async fn assert_work_stops(
    collection: &Collection,
    is_running: impl AsyncFn() -> Option<bool>,
) {
    let assert_stopped = async || {
        eventually("the work stopped", async || {
            is_running().await != Some(true)
        })
        .await;
        assert_serves_shoes(collection).await;
    };

    let log = Log::start();
    let answer = fetch(&app(&collection.with_time_limit(SHORT)), "/?stuck=true").await;
    assert_eq!(answer.status, 503, "{}", answer.body);
    assert_eq!(answer.headers["retry-after"], "5");
    assert_eq!(log.lines("ERROR").len(), 1, "{:?}", log.lines(""));
    assert_stopped().await;

    // With no time limit, only the drop can stop it.
    let unlimited = app(&collection.with_time_limit(None));
    let request = tokio::spawn(async move { fetch(&unlimited, "/?stuck=true").await });
    tokio::time::sleep(Duration::from_millis(100)).await;
    eventually("the work began", async || is_running().await != Some(false)).await;
    request.abort();
    assert_stopped().await;

    let late = collection
        .with_facets(["color", "stuck"])
        .with_time_limit(Duration::from_secs(3));
    let results = late
        .fetch::<Shoe>(&shoes().parse("/").unwrap())
        .await
        .unwrap();
    assert!(results.facets_are_late());
    assert_eq!(
        (results.rows().len(), results.page_info().next),
        (2, Some(2))
    );
    assert_eq!(json!(results)["facets"], json!({}));
    assert_eq!(json!(results)["facets_are_late"], true);
    assert_holds(
        results.html().unwrap().sidebar(),
        "some filters are missing",
    );
    assert_eq!(log.lines("the facets are late").len(), 1);
    assert_stopped().await;
}

async fn on_a_table(url: &str) {
    let (database, collection) = on_sql(url).await;
    assert_work_stops(&collection, async || is_running(&database).await).await;
}

/// Version 18.16 marks the statement as killed, but goes on with its subquery.
#[tokio::test]
#[ignore = "needs a current ClickHouse: see scripts/with-databases"]
async fn on_clickhouse_too() {
    let url = &server_url("CLICKHOUSE_URL");
    let (name, collection) = on_clickhouse(url).await;
    let find = format!(
        "SELECT 1 FROM system.processes WHERE position(query, '{name}') > 0 AND position(query, 'processes') = 0"
    );
    let is_running = async || {
        let mut found = client(url)
            .query_raw(&find)
            .fetch_bytes("TabSeparated")
            .unwrap();
        Some(!found.collect().await.unwrap().is_empty())
    };
    assert_work_stops(&collection, is_running).await;
}

async fn waiting_for_a_connection_counts(url: &str) {
    let (database, collection) = on_sql(url).await;
    let filters = shoes().parse("/").unwrap();
    let error = on_pool!(&database.pool, pool => {
        let _only_connection = pool.acquire().await.unwrap();
        collection.with_time_limit(SHORT).fetch::<Value>(&filters).await.unwrap_err()
    });
    assert_eq!(error.kind(), FetchErrorKind::Unavailable);
    assert_holds(error, "waiting for a connection");
    assert_serves_shoes(&collection).await;
}

async fn a_lower_level_call_has_the_limit_of_its_table(url: &str) {
    let (database, table) = shoe_table(url).await;
    on_pool!(&database.pool, pool => {
        let (table, config) = table.time_limit(SHORT).load(pool, &shoes()).await.unwrap();
        let query = table.query(&config.parse("/?stuck=true").unwrap());
        let error = query.fetch::<(i32,), _>(pool).await.unwrap_err();
        assert_eq!(axum_filters::FetchError::from(error).status(), 503);
    });
    eventually("the work stopped", async || {
        is_running(&database).await != Some(true)
    })
    .await;
    database.execute("SELECT 1").await;
}

on_each_database!(
    on_a_table,
    waiting_for_a_connection_counts,
    a_lower_level_call_has_the_limit_of_its_table
);
