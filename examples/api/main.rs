//! A JSON API with `Link` headers and its OpenAPI document: `cargo run --all-features --example api`.

mod app;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:3000").await?;
    println!("Try: curl -gi 'http://127.0.0.1:3000/products?price[lt]=80&sort=-price'");
    println!("The OpenAPI document is at http://127.0.0.1:3000/openapi.json");
    Ok(axum::serve(listener, app::router()?).await?)
}
