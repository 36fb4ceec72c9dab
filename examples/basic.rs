//! A server with one search page: `cargo run --example basic`.

use axum::{Extension, Router, routing::get};
use axum_filters::{
    Bounds, Field, FilterConfig, FilterError, FilterLayer, Filters, Paging, RouterExt, Sort,
};

#[derive(serde::Deserialize)]
struct Search {
    category: Option<String>,
    color: Vec<String>,
    price: Option<Bounds<f64>>,
}

async fn search(Extension(filters): Extension<Filters>) -> Result<String, FilterError> {
    let Search {
        category,
        color,
        price,
    } = filters.deserialize()?;
    let toggle_red = filters.url().toggle("color", "red").build()?;
    Ok(format!(
        "{category:?} in {color:?} for {price:?}, page {}\nToggle red: {toggle_red}\n",
        filters.page()
    ))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cfg = FilterConfig::builder()
        .route("/search")
        .field(Field::text("category"))
        .field(
            Field::text("color")
                .many()
                .choices(["black", "red", "white"]),
        )
        .field(Field::decimal("price").range().min(0))
        .positional(["category"])
        .path(["color", "price", "page"])
        .sort(Sort::new(["price"]))
        .paging(Paging::new(24))
        .redirect(true)
        .build()?;
    let app = Router::new()
        .filter_route("/search", get(search))
        .layer(FilterLayer::new(cfg));

    let listener = tokio::net::TcpListener::bind("127.0.0.1:3000").await?;
    println!("Try http://127.0.0.1:3000/search/shoes/color-black/price-10-50/page-3?sort=-price");
    Ok(axum::serve(listener, app).await?)
}
