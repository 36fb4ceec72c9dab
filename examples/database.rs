//! From a table to a faceted page: `cargo run --all-features --example database -- [DATABASE_URL]`.

use axum::response::{Html, IntoResponse};
use axum::{Router, extract::State, routing::get};
use axum_filters::sql::{FetchError, Listing, sqlx};
use axum_filters::{FilterConfig, FilterLayer, Filters, RouterExt, html::escape};

#[derive(serde::Deserialize)]
struct Book {
    title: String,
}

async fn page(
    State(books): State<Listing>,
    filters: Filters,
) -> Result<impl IntoResponse, FetchError> {
    let results = books.fetch::<Book>(&filters).await?;
    let rows: String = results
        .rows()
        .iter()
        .map(|book| format!("<li>{}</li>", escape(&book.title)))
        .collect();
    Ok((
        results.status(),
        Html(
            results
                .html()?
                .document("Books", &format!("<ul>{rows}</ul>")),
        ),
    ))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sample = format!(
        "sqlite:{}?mode=rwc",
        std::env::temp_dir().join("axum-filters-books.db").display()
    );
    let url = std::env::args().nth(1).unwrap_or(sample.clone());
    if url == sample {
        sqlx::raw_sql(include_str!("database.sql"))
            .execute(&sqlx::SqlitePool::connect(&url).await?)
            .await?;
    }
    let cfg = FilterConfig::from_toml(include_str!("database.toml"))?;
    let books = Listing::connect(
        &url,
        "book",
        &cfg,
        ["genre", "author", "publisher", "stars"],
    )
    .await?;

    let app = Router::new()
        .filter_route("/", get(page))
        .layer(FilterLayer::new(books.config()))
        .with_state(books);
    let listener =
        tokio::net::TcpListener::bind(std::env::var("ADDRESS").unwrap_or("127.0.0.1:3000".into()))
            .await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
