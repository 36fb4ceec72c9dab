//! A server with one search page: `cargo run --example basic`.

use axum::{Extension, Json, Router, extract::State, routing::get};
use axum_filters::{Collection, FetchError, Field, FilterConfig, FilterLayer, Filters};
use axum_filters::{Live, Memory, Paging, RouterExt, Sort};
use serde_json::{Value, json};

async fn search(
    State(shop): State<Collection>,
    Extension(filters): Extension<Filters>,
) -> Result<Json<Value>, FetchError> {
    let toggle_red = filters.url().toggle("color", "red").build()?;
    let results = shop.fetch::<Value>(&filters).await?;
    Ok(Json(json!({"toggle_red": toggle_red, "results": results})))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cfg = FilterConfig::builder()
        .route("/search")
        .field(Field::text("category"))
        .field(Field::text("color").many().choices(["black", "red"]))
        .field(Field::decimal("price").range().min(0))
        .positional(["category"])
        .path(["color", "price", "page"])
        .sort(Sort::new(["price"]))
        .paging(Paging::new(24))
        .redirect(true)
        .build()?;

    // For a table in a database, open the collection with `Collection::sql`.
    let rows = vec![
        json!({"id": 1, "category": "shoes", "color": "black", "price": 45}),
        json!({"id": 2, "category": "shoes", "color": "red", "price": 30}),
    ];
    let rows = Memory::new().facets(["color"]).snapshot(&cfg, rows)?;
    let shop = Collection::snapshot(&Live::new(rows), &cfg).await?;

    let app = Router::new()
        .filter_route("/search", get(search))
        .layer(FilterLayer::new(cfg))
        .with_state(shop);
    let address = std::env::var("ADDRESS").unwrap_or("127.0.0.1:3000".into());
    let listener = tokio::net::TcpListener::bind(address).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
