//! Shows what a config makes of a URL.
//!
//! ```sh
//! echo '/search/color-red?sort=-price' | cargo run --all-features --example explain -- tests/configs/shop.json
//! ```
//!
//! Each line of input is a URL or a JSON object, and gets one line of JSON back. `docs/explain.md`
//! lists the keys of both.

#[macro_use]
mod pool;

mod answer;
mod backend;
#[cfg(feature = "clickhouse")]
mod clickhouse;
#[cfg(feature = "clickhouse")]
mod clickhouse_load;
mod load;
#[cfg(feature = "opensearch")]
mod opensearch;
mod own_table;

use std::error::Error;
use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use axum_filters::FilterConfig;
use clap::Parser;

use answer::Explainer;
use backend::Backend;

/// Shows what a config makes of each URL on standard input.
#[derive(Parser)]
struct Args {
    /// A config in JSON or TOML.
    config: PathBuf,
    /// A JSON list of objects to filter.
    #[arg(long, group = "data")]
    rows: Option<PathBuf>,
    /// Filters the rows in a table of its own there: sqlite::memory:, postgres://…, mysql://…, clickhouse://… or
    /// opensearch://….
    #[arg(long, requires = "data")]
    db: Option<String>,
    /// Filters this table of that database as it is, by its catalog.
    #[arg(long, requires = "db", group = "data")]
    table: Option<String>,
    /// Filters a snapshot of the rows.
    #[arg(long, requires = "rows", conflicts_with = "db")]
    snapshot: bool,
    /// Filters a mirror of the table.
    #[arg(long, requires = "db")]
    mirror: bool,
    /// The time limit of each fetch, in milliseconds. Rows in memory are then put in a snapshot.
    #[arg(long, value_name = "MS", requires = "data")]
    time_limit: Option<u64>,
}

// The worker cancels statements while the main thread waits for input.
#[tokio::main(worker_threads = 1)]
async fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(tracing::Level::WARN)
        .init();
    match run(Args::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("explain: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(args: Args) -> Result<(), Box<dyn Error>> {
    let config = FilterConfig::from_file(&args.config)?;
    let mut backend = open_backend(&args, &config).await?;
    if let Some(Backend::Collection { collection, .. }) = &mut backend {
        *collection = collection.with_time_limit(args.time_limit.map(Duration::from_millis));
    }
    let explainer = Explainer::new(config, backend)?;
    let mut out = std::io::stdout().lock();
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            let answer = serde_json::to_string(&explainer.answer(line).await?)?;
            writeln!(out, "{answer}")?;
        }
    }
    Ok(())
}

async fn open_backend(
    args: &Args,
    config: &FilterConfig,
) -> Result<Option<Backend>, Box<dyn Error>> {
    if args.mirror
        && args
            .db
            .as_ref()
            .is_some_and(|url| url.starts_with("clickhouse") || url.starts_with("opensearch"))
    {
        return Err("--mirror needs SQLite, PostgreSQL or MySQL".into());
    }
    if let Some((name, url)) = args.table.as_ref().zip(args.db.as_ref()) {
        return Backend::existing(config, name, url, args.mirror)
            .await
            .map(Some);
    }
    let Some(path) = &args.rows else {
        return Ok(None);
    };
    let rows = read_rows(path).map_err(|error| format!("{}: {error}", path.display()))?;
    if args.snapshot || args.time_limit.is_some() && args.db.is_none() {
        return Backend::snapshot(config, rows).await.map(Some);
    }
    let db = args.db.as_deref();
    Ok(Some(if args.mirror {
        Backend::open(config, rows, db, true).await?
    } else {
        Backend::new(config, rows, db).await?
    }))
}

fn read_rows(path: &Path) -> Result<Vec<serde_json::Value>, Box<dyn Error>> {
    let text = std::fs::read_to_string(path)?;
    Ok(serde_json::from_str(text.trim_start_matches('\u{feff}'))?)
}
