//! A shop's search pages, in two languages:
//! `cargo run --example shop --features minijinja,sqlx-postgres,sqlx-sqlite,stems,toml`.

mod catalogue;
mod language;
mod seed;
mod site;

use std::error::Error;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use tokio::net::TcpListener;

use catalogue::Catalogue;

/// Serves a made-up catalogue on 127.0.0.1.
#[derive(Parser)]
struct Args {
    /// The port, or 0 for any that is free.
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// How many products to make.
    #[arg(long, default_value_t = 2000)]
    products: u32,
    /// A postgres:// URL to use in place of embedded SQLite. Its schema `axum_filters_shop` is replaced.
    #[arg(long)]
    db: Option<String>,
    /// Searches and counts in a mirror of the products, which is loaded again each minute. This is the default.
    #[arg(long, alias = "snapshot")]
    mirror: bool,
    /// Has the database do all the work, with its full-text index.
    #[arg(long, conflicts_with = "mirror")]
    no_mirror: bool,
}

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .init();
    match run(Args::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("shop: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(args: Args) -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind(("127.0.0.1", args.port)).await;
    let listener = listener
        .map_err(|error| format!("port {}: {error}; choose another with --port", args.port))?;
    let origin = format!("http://{}", listener.local_addr()?);

    let languages = language::languages()?;
    let config = &languages[0].config;
    let catalogue = Catalogue::open(args.db.as_deref()).await?;
    catalogue.fill(args.products).await?;
    let mirror = (args.mirror || !args.no_mirror).then_some(Duration::from_secs(60));
    let products = catalogue.products(config, mirror).await?;
    let app = site::router(products, languages, &origin)?;

    println!("The shop is at {origin}/search");
    Ok(axum::serve(listener, app).await?)
}
