//! `Listing`, on the lending library.

use axum_filters::sql::Listing;
use axum_filters::{FilterConfig, Results};
use serde_json::{Value, json};

use crate::support::database::Database;
use crate::support::{assert_holds, config, file};

fn lending() -> FilterConfig {
    let mut stated: Value =
        serde_json::from_slice(&std::fs::read(file("configs/lending.json")).unwrap()).unwrap();
    stated["fields"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "name", "column": "title"}));
    stated["select"] = json!(["name", "stars"]);
    stated["paging"] = json!({"per_page": 2, "cursor": true});
    config(stated)
}

/// With what stands before the names of its tables.
async fn open(url: &str) -> (Database, &'static str, Listing) {
    let engine = url.split(':').next().unwrap();
    let database = Database::new(url).await;
    database
        .execute(&std::fs::read_to_string(file(&format!("data/lending.{engine}.sql"))).unwrap())
        .await;
    let schema = database.pick(["", "lending.", ""]);
    let books = Listing::connect(
        &database.url,
        &format!("{schema}book"),
        &lending(),
        ["publisher", "genre"],
    )
    .await;
    (database, schema, books.unwrap())
}

async fn fetch(books: &Listing, url: &str) -> Results<Value> {
    books
        .fetch(&books.config().parse(url).unwrap())
        .await
        .unwrap()
}

async fn rows_facets_and_select(url: &str) {
    let (_database, _, books) = open(url).await;
    let results = fetch(&books, "/search/fiction/sea-stories").await;
    let [row] = results.rows() else {
        panic!("{:?}", results.rows())
    };
    let cells = json!([
        row["book_id"],
        row["title"],
        row["stars"],
        row["weight"],
        row["reprint_id"]
    ]);
    assert_eq!(cells, json!([1, "Boats of the North", 4.7, 0.5, 3]));
    assert_holds(results.html().unwrap().sidebar(), ">Ash &amp; Elm<");

    let selected = fetch(&books, "/search/fiction/sea-stories?select=name").await;
    assert_eq!(
        selected.rows(),
        [json!({"book_id": 1, "name": "Boats of the North"})]
    );
    assert_eq!(
        fetch(&books, "/search?name=Untitled").await.rows()[0].get("genre_id"),
        Some(&Value::Null)
    );

    #[derive(Debug, serde::Deserialize)]
    struct Misfit {
        #[serde(rename = "isbn")]
        _isbn: String,
    }
    assert_holds(
        format!(
            "{:?}",
            books.fetch::<Misfit>(results.filters()).await.unwrap_err()
        ),
        "isbn",
    );
}

async fn cursors_give_each_row_once(url: &str) {
    let (_database, _, books) = open(url).await;
    for query in ["sort=-stars", "sort=-stars&select=name"] {
        let first = fetch(&books, &format!("/search?{query}")).await;
        assert_holds(first.pager(0).unwrap().next.unwrap().href, "after=");
        let rows = super::walk(first.filters(), async |filters| {
            books.fetch::<Value>(filters).await.unwrap()
        })
        .await;
        assert_eq!(
            rows.iter().map(|row| &row["book_id"]).collect::<Vec<_>>(),
            [1, 3, 2, 7, 6, 4, 5],
            "{query}"
        );
    }
}

async fn reload_finds_new_choices(url: &str) {
    const URL: &str = "/search/_/publisher-new-house";
    let (database, schema, books) = open(url).await;
    let clone = books.clone();
    let live = books.live_config().clone();
    database
        .execute(&format!(
            "INSERT INTO {schema}publisher VALUES (7, 'New House')"
        ))
        .await;
    database
        .execute(&format!(
            "UPDATE {schema}book SET publisher_id = 7 WHERE book_id = 6"
        ))
        .await;
    assert_eq!(books.config().parse(URL).unwrap_err().status(), 404);

    books.reload().await.unwrap();
    assert_eq!(fetch(&clone, URL).await.rows()[0]["title"], "Untitled");

    database
        .execute(&format!(
            "ALTER TABLE {schema}publisher RENAME COLUMN name TO other"
        ))
        .await;
    assert_holds(books.reload().await.unwrap_err(), "name");
    assert_eq!(
        live.get().parse(URL).unwrap().get("publisher").unwrap(),
        Some([7])
    );
}

async fn mistakes_are_found_on_connecting(url: &str) {
    let (database, schema, _) = open(url).await;
    for (url, table, facet, wanted) in [
        (database.url.as_str(), "boook", "genre", "boook"),
        (database.url.as_str(), "book", "gnere", "gnere"),
        ("books.db", "book", "genre", "must start with `sqlite:`"),
    ] {
        assert_holds(
            Listing::connect(url, &format!("{schema}{table}"), &lending(), [facet])
                .await
                .unwrap_err(),
            wanted,
        );
    }
}

on_each_database!(
    rows_facets_and_select,
    cursors_give_each_row_once,
    reload_finds_new_choices,
    mistakes_are_found_on_connecting
);
