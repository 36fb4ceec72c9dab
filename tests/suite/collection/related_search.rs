//! Searches and facets of related tables, whose statements have several forms.

use axum_filters::sql::Table;
use axum_filters::{Collection, Memory};
use serde_json::{Value, json};

use crate::support::config;
use crate::support::database::Database;

const AUTHORS: [&str; 4] = ["Moen", "Émile", "Ferry", "a.b"];
const BOOKS: [(&str, &[usize]); 5] = [
    ("The Last Ferry", &[0]),
    ("Café", &[0, 1]),
    ("Salt", &[2]),
    ("Ferry of Salt", &[1, 2, 3]),
    ("Alone", &[]),
];

/// An integer key is sent back to the database as a list, and any other is found by a subquery.
async fn each_form_of_a_search_agrees_with_memory(url: &str) {
    for (key_type, quote) in [("integer", ""), ("varchar(9)", "'")] {
        let database = Database::new(url).await;
        let mut script = format!(
            "CREATE TABLE author (id integer PRIMARY KEY, name varchar(9));
            CREATE TABLE book (id {key_type} PRIMARY KEY, title varchar(20));
            CREATE TABLE credit (book_id {key_type}, author_id integer, PRIMARY KEY (book_id, author_id),
                FOREIGN KEY (book_id) REFERENCES book (id), FOREIGN KEY (author_id) REFERENCES author (id))"
        );
        for (id, name) in AUTHORS.iter().enumerate() {
            script += &format!("; INSERT INTO author VALUES ({id}, '{name}')");
        }
        let mut rows = Vec::new();
        for (id, (title, authors)) in BOOKS.into_iter().enumerate() {
            script += &format!("; INSERT INTO book VALUES ({quote}{id}{quote}, '{title}')");
            let mut credits = Vec::new();
            for author in authors {
                script += &format!("; INSERT INTO credit VALUES ({quote}{id}{quote}, {author})");
                credits.push(json!({"author_id": author, "author": {"name": AUTHORS[*author]}}));
            }
            rows.push(json!({"id": id, "title": title, "credit": credits}));
        }
        database.execute(&script).await;
        let config = config(json!({
            "sort": {"default": ["relevance"], "fields": [{"name": "relevance", "search": "q"}]},
            "fields": [
                {"name": "title", "hidden": true},
                {"name": "name", "column": "credit.author.name", "hidden": true},
                {"name": "author", "type": "integer", "many": true, "column": "credit.author_id"},
                {"name": "q", "search": ["title", "name"]},
            ],
        }));
        let table = Table::named("book").facets(["author"]);
        let books =
            on_pool!(&database.pool, pool => Collection::sql(pool, table, &config).await).unwrap();
        for query in [
            "",
            "q=ferry",
            "q=emile",
            "q=salt+ferry",
            "q=ferry+-moen",
            "q=-ferry",
            "q=-cafe+-a.b+-zz+-l.st",
            "q=zz",
            "q=-zz",
            "q=ferry&author=2",
        ] {
            let filters = config.parse(&format!("/?{query}")).unwrap();
            let wanted = Memory::new()
                .facets(["author"])
                .run(&filters, &rows)
                .unwrap()
                .map(|row| row["title"].clone());
            let got = books
                .fetch::<Value>(&filters)
                .await
                .unwrap()
                .map(|row| row["title"].clone());
            assert_eq!(json!(got), json!(wanted), "{query} by {key_type}");
        }
    }
}

on_each_database!(each_form_of_a_search_agrees_with_memory);

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_gin_index_of_postgres_serves_a_filter_on_jsonb() {
    let database = Database::new(&crate::support::server_url("POSTGRES_URL")).await;
    let script = r#"CREATE TABLE shoe (id integer PRIMARY KEY, spec jsonb); CREATE INDEX by_spec ON shoe USING gin (spec);
        INSERT INTO shoe SELECT n, jsonb_build_object('color', 'c' || n) FROM generate_series(1, 5000) n; ANALYZE shoe"#;
    database.execute(script).await;
    let pool = sqlx::PgPool::connect(&database.url).await.unwrap();
    let config = config(json!({"fields": [{"name": "color", "column": "spec.color"}]}));
    let (table, config) = Table::named("shoe").load(&pool, &config).await.unwrap();
    let statement = table
        .query(&config.parse("/?color=c7").unwrap())
        .rows()
        .unwrap();
    let sql = statement.to_string(axum_filters::sql::sea_query::PostgresQueryBuilder);
    let plan: Vec<String> = sqlx::query_scalar(sqlx::AssertSqlSafe(format!("EXPLAIN {sql}")))
        .fetch_all(&pool)
        .await
        .unwrap();
    crate::support::assert_holds(plan.join("\n"), "by_spec");
}
