//! A JSON API with its OpenAPI document, and a list for admin front ends: `cargo run --all-features --example api`.

mod app;

use clap::Parser;
use tokio::net::TcpListener;

/// Serves 30 products on 127.0.0.1.
#[derive(Parser)]
struct Args {
    /// The port, or 0 for any that is free.
    #[arg(long, default_value_t = 3000)]
    port: u16,
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Args { port } = Args::parse();
    let listener = TcpListener::bind(("127.0.0.1", port)).await;
    let listener =
        listener.map_err(|error| format!("port {port}: {error}; choose another with --port"))?;
    let origin = format!("http://{}", listener.local_addr()?);
    println!("The API is at {origin}");
    println!("Try: curl -gi '{origin}/products?price[lt]=80&sort=-price'");
    println!("The OpenAPI document is at {origin}/openapi.json");
    println!("Give react-admin or Refine {origin}/admin");
    Ok(axum::serve(listener, app::router()?).await?)
}
