//! Lookups follow their tables, with no restart.

use std::time::Duration;

use axum::Router;
use axum_filters::sql::Table;
use axum_filters::{AppValues, Collection, Live, Memory};
use serde_json::json;

use super::desk::app;
use super::{Answer, get};
use crate::support::config;
use crate::support::database::Database;

async fn library(url: &str, interval: Duration) -> (Database, Router) {
    let database = Database::new(url).await;
    let script = "CREATE TABLE genre (id integer PRIMARY KEY, name text, parent_id integer);
        CREATE TABLE author (id integer PRIMARY KEY, name text);
        CREATE TABLE book (id integer PRIMARY KEY, genre integer, author integer);
        INSERT INTO genre VALUES (1, 'Fiction', NULL), (2, 'Crime', 1);
        INSERT INTO author VALUES (1, 'Tor Vik'), (2, 'Ada Moen');
        INSERT INTO book VALUES (1, 2, 1), (2, 1, 2)";
    database.execute(script).await;
    let config = config(json!({
        "path": ["genre", "author"],
        "route": "/",
        "redirect": true,
        "fields": [
            {"name": "genre", "type": "integer", "lookup": {"table": "genre", "value": "id", "label": "name", "parent": "parent_id"}},
            {"name": "author", "type": "integer", "lookup": {"table": "author", "value": "id", "label": "name", "permanent": true}},
        ],
    }));
    let table = Table::named("book").facets(["genre"]);
    let books = on_pool!(&database.pool, pool => Collection::sql(pool, table, &config).await);
    let app = app(&config, &books.unwrap().with_lookup_interval(interval));
    (database, app)
}

async fn page(app: &Router, url: &str) -> Answer {
    get(app, &AppValues::new(), url).await
}

async fn a_new_slug_is_found_at_once(url: &str) {
    let (database, app) = library(url, Duration::MAX).await;
    assert_eq!(page(&app, "/author-eva-lund-3").await.status, 404);
    database
        .execute("INSERT INTO author VALUES (3, 'Eva Lund'); INSERT INTO book VALUES (3, 1, 3)")
        .await;
    assert_eq!(page(&app, "/author-eva-lund-3").await.ids(), [3]);
}

async fn a_book_in_a_new_subgenre_is_in_its_parent(url: &str) {
    let (database, app) = library(url, Duration::MAX).await;
    database
        .execute("INSERT INTO genre VALUES (3, 'Noir', 1); INSERT INTO book VALUES (3, 3, 1)")
        .await;
    let answer = page(&app, "/genre-fiction").await;
    assert_eq!(answer.ids(), [1, 2, 3]);
    assert!(answer.body.contains("Noir"), "{answer:?}");
}

async fn a_permanent_slug_outlives_a_rename(url: &str) {
    let (database, app) = library(url, Duration::ZERO).await;
    assert_eq!(page(&app, "/author-tor-vik-1").await.ids(), [1]);
    database
        .execute("UPDATE author SET name = CASE id WHEN 1 THEN 'Tor Berg' ELSE 'Tor Vik' END")
        .await;
    assert_eq!(
        page(&app, "/author-tor-vik-1").await.headers["location"],
        "/author-tor-berg-1"
    );
    assert_eq!(page(&app, "/author-tor-berg-1").await.ids(), [1]);
}

on_each_database!(
    a_new_slug_is_found_at_once,
    a_book_in_a_new_subgenre_is_in_its_parent,
    a_permanent_slug_outlives_a_rename
);

#[tokio::test]
async fn a_snapshot_keeps_the_choices_that_a_table_gave() {
    let database = Database::new("sqlite::memory:").await;
    let script = "CREATE TABLE author (id integer PRIMARY KEY, name text); INSERT INTO author VALUES (1, 'Tor Vik');
        CREATE TABLE book (id integer PRIMARY KEY, author integer)";
    database.execute(script).await;
    let lookup = json!({"table": "author", "value": "id", "label": "name"});
    let stated =
        config(json!({"fields": [{"name": "author", "type": "integer", "lookup": lookup}]}));
    let loaded = Collection::sql(&database.url, Table::named("book"), &stated)
        .await
        .unwrap()
        .config();
    let rows = Live::new(
        Memory::new()
            .snapshot(&loaded, vec![json!({"id": 7, "author": 1})])
            .unwrap(),
    );

    let books = Collection::snapshot(&rows, &loaded).await.unwrap();
    assert_eq!(
        page(&app(&loaded, &books), "/?author=tor-vik").await.ids(),
        [7]
    );
    assert!(Collection::snapshot(&rows, &stated).await.is_err());
}
