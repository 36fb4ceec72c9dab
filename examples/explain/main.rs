//! Shows what a config makes of a URL.
//!
//! ```sh
//! echo '/search/color-red?sort=-price' | cargo run --all-features --example explain -- tests/configs/shop.json
//! ```
//!
//! Each line of input is a URL or a JSON object, and gets one line of JSON back. `docs/explain.md`
//! lists the keys of both.

mod answer;
mod backend;
mod cells;
#[cfg(feature = "clickhouse")]
mod clickhouse;
#[cfg(feature = "clickhouse")]
mod clickhouse_load;
mod load;
mod own_table;

use std::error::Error;
use std::io::{BufRead, Write};
use std::path::PathBuf;
use std::process::ExitCode;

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
    /// Filters the rows in a table of its own there: sqlite::memory:, postgres://…, mysql://… or clickhouse://….
    #[arg(long, requires = "data")]
    db: Option<String>,
    /// Filters this table of that database as it is, by its catalog.
    #[arg(long, requires = "db", group = "data")]
    table: Option<String>,
    /// Filters a snapshot of the rows.
    #[arg(long, requires = "rows", conflicts_with = "db")]
    snapshot: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    match run(Args::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("explain: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn run(args: Args) -> Result<(), Box<dyn Error>> {
    let mut config = FilterConfig::from_file(&args.config)?;
    let mut backend = None;
    if let Some(path) = &args.rows {
        let read = || -> Result<_, Box<dyn Error>> {
            Ok(serde_json::from_str(
                std::fs::read_to_string(path)?.trim_start_matches('\u{feff}'),
            )?)
        };
        let rows = read().map_err(|error| format!("{}: {error}", path.display()))?;
        backend = Some(if args.snapshot {
            Backend::snapshot(&config, rows)?
        } else {
            Backend::new(&config, rows, args.db.as_deref()).await?
        });
    }
    if let Some((name, url)) = args.table.as_ref().zip(args.db.as_ref()) {
        let (existing, loaded) = Backend::existing(&config, name, url).await?;
        (backend, config) = (Some(existing), loaded);
    }
    let explainer = Explainer::new(config, backend)?;
    let mut out = std::io::stdout().lock();
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            writeln!(out, "{}", explainer.answer(line).await?)?;
        }
    }
    Ok(())
}
