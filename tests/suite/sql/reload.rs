//! Requests while lookups are loaded again.

use std::sync::{Mutex, mpsc};
use std::thread;

use axum::body::Body;
use axum::routing::get;
use axum::{Extension, Router};
use axum_filters::sql::{Dialect, Table};
use axum_filters::{Field, FilterConfig, FilterLayer, Filters, Live, Lookup};
use http::Request;
use sqlx::sqlite::SqlitePoolOptions;
use tower::ServiceExt;

/// The runtime has one thread and the pool one connection, and a load may hold neither while it makes its choices.
#[tokio::test]
async fn requests_are_answered_while_a_load_is_under_way() {
    let pool = SqlitePoolOptions::new()
        .max_connections(1)
        .connect("sqlite::memory:")
        .await
        .unwrap();
    let script = "CREATE TABLE brand (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO brand VALUES (1, 'Old');
        CREATE TABLE item (id INTEGER PRIMARY KEY, brand INTEGER); INSERT INTO item VALUES (1, 1), (2, 2), (3, 2)";
    sqlx::raw_sql(script).execute(&pool).await.unwrap();

    // A load checks each value by the field's rules, so this rule stops it at the new one until it is let go.
    let ((stopped, has_stopped), (let_go, is_let_go)) =
        (tokio::sync::oneshot::channel(), mpsc::channel::<()>());
    let gate = Mutex::new(Some((stopped, is_let_go)));
    let serving = thread::current().id();
    let brand = Field::integer("brand")
        .lookup(Lookup::new("brand", "id", ["name"]))
        .check(move |value| {
            let gate = gate.lock().unwrap().take_if(|_| *value == 2.into());
            if let Some((stopped, is_let_go)) = gate {
                stopped.send(thread::current().id()).unwrap();
                if thread::current().id() != serving {
                    _ = is_let_go.recv();
                }
            }
            Ok(())
        });
    let cfg = FilterConfig::builder().field(brand).build().unwrap();
    let (table, cfg) = Table::builder(Dialect::Sqlite, "item")
        .load(&pool, &cfg)
        .await
        .unwrap();

    let live = Live::new(cfg);
    let state = (table.clone(), pool.clone());
    let total = async move |Extension(filters): Extension<Filters>| {
        state
            .0
            .query(&filters)
            .fetch_counts(&state.1)
            .await
            .map(|counts| counts.total().to_string())
    };
    let app = Router::new()
        .route("/", get(total))
        .layer(FilterLayer::live(&live));
    let total = async |url: &str| {
        let response = app
            .clone()
            .oneshot(Request::get(url).body(Body::empty()).unwrap())
            .await
            .unwrap();
        let status = response.status().as_u16();
        let body = axum::body::to_bytes(response.into_body(), usize::MAX)
            .await
            .unwrap();
        String::from_utf8_lossy(&body)
            .parse::<u64>()
            .map_err(|_| status)
    };

    sqlx::raw_sql("INSERT INTO brand VALUES (2, 'New')")
        .execute(&pool)
        .await
        .unwrap();
    let mut load =
        tokio::spawn(
            async move { live.set(table.load_lookups(&pool, &live.get()).await.unwrap()) },
        );
    tokio::select! {
        biased;
        thread = has_stopped => assert_ne!(thread.unwrap(), serving, "the load took the thread that serves"),
        _ = &mut load => panic!("the load never met the new row"),
    }
    assert_eq!(
        (total("/?brand=old").await, total("/?brand=new").await),
        (Ok(1), Err(400))
    );
    assert!(!load.is_finished());

    drop(let_go);
    load.await.unwrap();
    assert_eq!(
        (total("/?brand=old").await, total("/?brand=new").await),
        (Ok(1), Ok(2))
    );
}
