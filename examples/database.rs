//! From a table to a faceted page: `cargo run --all-features --example database -- [DATABASE_URL]`.

use axum::response::{Html, IntoResponse};
use axum::{Extension, Router, extract::State, routing::get};
use axum_filters::html::{ErrorPageLayer, assets};
use axum_filters::sql::{Table, sqlx};
use axum_filters::{Collection, FetchError, FilterConfig, FilterLayer, Filters, RouterExt};

#[derive(serde::Serialize, serde::Deserialize)]
struct Book {
    title: String,
    author_label: Vec<String>,
    genre_label: Option<String>,
    stars: Option<f64>,
}

async fn page(
    State(books): State<Collection>,
    Extension(filters): Extension<Filters>,
) -> Result<impl IntoResponse, FetchError> {
    let results = books.fetch::<Book>(&filters).await?;
    let html = results.html()?.assets("/assets");
    let columns = ["title", "author_label", "genre_label", "stars"];
    let table = html.table(results.rows(), columns)?;
    Ok((results.status(), Html(html.document("Books", &table))))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    tracing_subscriber::fmt::init();
    let file = std::env::temp_dir().join("axum-filters-books.db");
    let sample = format!("sqlite:{}?mode=rwc", file.display());
    let url = std::env::args().nth(1).unwrap_or(sample.clone());
    if url == sample {
        let pool = sqlx::SqlitePool::connect(&url).await?;
        let script = sqlx::raw_sql(include_str!("database.sql"));
        script.execute(&pool).await?;
    }
    let cfg = FilterConfig::from_toml(include_str!("database.toml"))?;
    let table = Table::named("book").facets(["genre", "author", "publisher", "stars"]);
    let table = table.mirror(std::time::Duration::from_secs(60));
    let books = Collection::sql(url, table, &cfg).await?;

    let app = Router::new()
        .filter_route("/", get(page))
        .layer(FilterLayer::new(cfg).lookups(&books))
        .layer(ErrorPageLayer::new("/").assets("/assets"))
        .merge(assets("/assets"))
        .with_state(books);
    let address = std::env::var("ADDRESS").unwrap_or("127.0.0.1:3000".into());
    let listener = tokio::net::TcpListener::bind(address).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
