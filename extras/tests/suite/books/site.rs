//! The site of `examples/database.rs`, with 5,000 books by 1,000 authors, under a strict content security policy.

use axum::extract::State;
use axum::middleware::map_response;
use axum::response::{Html, IntoResponse, Response};
use axum::{Router, routing::get};
use axum_filters::html::{ErrorPageLayer, assets};
use axum_filters::sql::Table;
use axum_filters::{Collection, FetchError, FilterConfig, FilterLayer, Filters, RouterExt};
use http::HeaderValue;
use http::header::CONTENT_SECURITY_POLICY;
use sqlx::sqlite::SqlitePoolOptions;

/// The last author has one book, and a name that is also markup. One book has 99,999 stars.
const MORE_BOOKS: &str = "
    CREATE TEMP TABLE number AS
        WITH RECURSIVE up(n) AS (SELECT 15 UNION ALL SELECT n + 1 FROM up WHERE n < 5000) SELECT n FROM up;
    INSERT INTO author SELECT n - 10, 'Author', n - 10 FROM number WHERE n < 1010;
    INSERT INTO author VALUES (1000, 'Zed', '<img src=x> & Co');
    INSERT INTO book SELECT n, 'Harbour ' || n, 2 + n % 5, 1 + n % 3, 1 + n % 13 / 3.0 FROM number;
    INSERT INTO book_author SELECT n, 1 + n * n % 4999 * (n % 999) / 4999 FROM number;
    INSERT INTO book_author VALUES (5000, 1000);
    UPDATE book SET stars = 99999 WHERE book_id = 5000";

#[derive(serde::Serialize, serde::Deserialize)]
struct Book {
    title: String,
    author_label: Vec<String>,
    stars: Option<f64>,
}

async fn page(
    State(books): State<Collection>,
    filters: Filters,
) -> Result<impl IntoResponse, FetchError> {
    if filters.get("q")? == Some("unreachable") {
        return Err(FetchError::unavailable("the database is down"));
    }
    let results = books.fetch::<Book>(&filters).await?;
    let html = results.html()?.assets("/assets");
    let table = html.table(results.rows(), ["title", "author_label", "stars"])?;
    Ok((results.status(), Html(html.document("Books", &table))))
}

async fn with_policy(mut response: Response) -> Response {
    let policy = HeaderValue::from_static("default-src 'self'; require-trusted-types-for 'script'");
    response
        .headers_mut()
        .insert(CONTENT_SECURITY_POLICY, policy);
    response
}

pub(super) async fn site(_origin: &str) -> Router {
    // The data lives as long as its one connection.
    let pool = SqlitePoolOptions::new()
        .max_connections(1)
        .test_before_acquire(false);
    let pool = pool.connect("sqlite::memory:").await.unwrap();
    for script in [
        include_str!("../../../../examples/database.sql"),
        MORE_BOOKS,
    ] {
        sqlx::raw_sql(script).execute(&pool).await.unwrap();
    }
    let config =
        FilterConfig::from_toml(include_str!("../../../../examples/database.toml")).unwrap();
    let table = Table::named("book").facets(["genre", "author", "publisher", "stars"]);
    let table = table.mirror(std::time::Duration::from_secs(3600));
    let books = Collection::sql(&pool, table, &config).await.unwrap();
    Router::new()
        .filter_route("/", get(page))
        .layer(FilterLayer::new(config).lookups(&books))
        .layer(ErrorPageLayer::new("/").assets("/assets"))
        .merge(assets("/assets"))
        .layer(map_response(with_policy))
        .with_state(books)
}
