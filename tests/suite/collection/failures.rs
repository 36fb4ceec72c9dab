//! What a failure answers, and what is logged.

use std::net::TcpListener;

use axum::Router;
use axum::routing::get;
use axum_filters::sql::sea_query::Expr;
use axum_filters::sql::sqlx::PgPool;
use axum_filters::sql::{Dialect, Table};
use axum_filters::{Collection, FetchErrorKind, FilterLayer, Filters, Live, Memory};
use serde_json::{Value, json};

use super::{SHORT, app, on_sql, shoe_table, shoes};
use crate::support::log::Log;
use crate::support::{assert_holds, config, fetch, server_url};

#[tokio::test]
async fn a_database_that_is_down_is_a_503() {
    // It takes connections, and never answers.
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let pool =
        PgPool::connect_lazy(&format!("postgres://{}/db", silent.local_addr().unwrap())).unwrap();
    let table = Table::builder(Dialect::Postgres, "shoe").scope("endless", |_| Expr::val(true));
    let collection = Collection::from_table(pool, &table.build(&shoes()).unwrap(), &shoes()).await;

    let log = Log::start();
    let answer = fetch(&app(&collection.unwrap().with_time_limit(SHORT)), "/").await;
    assert_eq!(answer.status, 503);
    assert_eq!(answer.headers["retry-after"], "5");
    let [line] = &log.lines("ERROR")[..] else {
        panic!("{:?}", log.lines(""))
    };
    assert_holds(line, "the database is down");
}

#[tokio::test]
async fn a_backends_message_is_logged_once_and_not_sent() {
    let (database, collection) = on_sql("sqlite::memory:").await;
    database.execute("DROP TABLE shoe").await;
    let log = Log::start();
    let answer = fetch(&app(&collection), "/").await;
    assert_eq!(
        answer.body,
        r#"{"type":"about:blank","title":"Internal Server Error","status":500}"#
    );
    let [line] = &log.lines("ERROR")[..] else {
        panic!("{:?}", log.lines(""))
    };
    assert_holds(line, "no such table");
}

#[tokio::test]
async fn a_mistake_of_the_app_is_logged_once_and_a_bad_url_never() {
    let handler = async |filters: Filters| filters.url().set("colour", "red").build();
    let app = Router::new()
        .route("/", get(handler))
        .layer(FilterLayer::new(shoes()));
    let log = Log::start();
    assert_eq!(fetch(&app, "/?price=x").await.status, 400);
    assert_eq!(fetch(&app, "/").await.status, 500);
    let [line] = &log.lines("ERROR")[..] else {
        panic!("{:?}", log.lines(""))
    };
    assert_holds(line, "colour");
}

#[tokio::test]
async fn spans_have_times_and_counts_and_no_values() {
    let (_database, collection) = on_sql("sqlite::memory:").await;
    let log = Log::start();
    let filters = shoes().parse("/?color=red&color=secret").unwrap();
    collection
        .with_facets(["color", "price"])
        .fetch::<Value>(&filters)
        .await
        .unwrap();

    // The rows, the facets and the histogram.
    let statements = || log.lines(":statement{");
    super::stopping::eventually("three statements ended", async || statements().len() == 3).await;
    assert!(
        statements()
            .iter()
            .any(|line| line.contains("rows=2 elapsed_ms="))
    );

    // SQLite's own thread may close a statement's span, and cannot close its parent under a subscriber that only
    // this thread has. So a snapshot shows the span of the fetch.
    let snapshot = Memory::new()
        .scope("endless", |_, _| true)
        .snapshot(&shoes(), super::shoe_rows());
    let in_memory = Collection::snapshot(&Live::new(snapshot.unwrap()), &shoes())
        .await
        .unwrap();
    in_memory.fetch::<Value>(&filters).await.unwrap();
    super::stopping::eventually("the span closed", async || {
        !log.lines("fetch{rows=2 total=2 elapsed_ms=").is_empty()
    })
    .await;
    assert_eq!(log.lines("secret"), Vec::<String>::new());
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn postgres_does_not_blame_a_cursor_for_bad_data() {
    let (database, _) = shoe_table(&server_url("POSTGRES_URL")).await;
    let cfg = config(
        json!({"fields": [{"name": "share", "type": "integer"}], "paging": {"per_page": 1, "cursor": true}}),
    );
    let table = Table::named("shoe").expression("share", Expr::cust("60 / price"));
    let collection = Collection::sql(&database.url, table, &cfg)
        .await
        .unwrap()
        .with_columns(["share"]);
    let first = collection
        .fetch::<Value>(&cfg.parse("/").unwrap())
        .await
        .unwrap();
    let next = cfg
        .parse(&first.pager(0).unwrap().next.unwrap().href)
        .unwrap();

    database
        .execute("UPDATE shoe SET price = 0 WHERE id = 2")
        .await;
    let error = collection.fetch::<Value>(&next).await.unwrap_err();
    assert_eq!(error.kind(), FetchErrorKind::Backend);
    assert_holds(error, "division by zero");
}
