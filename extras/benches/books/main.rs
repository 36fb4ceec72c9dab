//! Pages of books with related tables, in SQL and on a mirror, beside SQL written by hand:
//! `scripts/with-databases cargo bench --manifest-path extras/Cargo.toml --features books --bench books -- postgres 1000000`.
//!
//! The words after `--` are `postgres`, `mysql` or `sqlite`, and the number of books.

mod by_hand;
mod schema;

use std::error::Error;
use std::time::{Duration, Instant};

use axum_filters::sql::{Dialect, SqlxDatabase, Table};
use axum_filters::{AppValues, Collection, Facet, FilterConfig, Filters};
use futures_util::TryStreamExt;
use sqlx::mysql::MySqlConnectOptions;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqlitePoolOptions;
use sqlx::{AssertSqlSafe, MySqlPool, PgPool};

const ROUNDS: usize = 3;
const SCHEMA: &str = "axum_filters_books";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The total, and the counts of the hundred authors with the most books.
#[derive(Debug, PartialEq)]
struct Answer {
    total: u64,
    authors: Vec<u64>,
}

impl Answer {
    fn new(total: u64, authors: impl Iterator<Item = u64>) -> Self {
        let mut authors: Vec<_> = authors.collect();
        authors.sort_unstable();
        Self { total, authors }
    }

    fn by_hand(rows: &[(String, i64)]) -> Self {
        let counts = |wanted: &'static str| {
            let found = rows.iter().filter(move |(name, _)| name == wanted);
            found.map(|(_, count)| count.unsigned_abs())
        };
        Self::new(counts("total").sum(), counts("author"))
    }

    async fn of(books: &Collection, filters: &Filters) -> Outcome<Self> {
        let results = books.fetch::<serde_json::Value>(filters).await?;
        let Some(Facet::Values(authors)) = results.facet("author") else {
            return Err("the authors were not counted".into());
        };
        Ok(Self::new(
            results.total(),
            authors.iter().map(|author| author.count),
        ))
    }
}

/// Lowers `best` to the work's time in milliseconds, if that is less.
async fn timed<T>(best: &mut f64, work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
    let start = Instant::now();
    let answer = work.await?;
    *best = best.min(start.elapsed().as_secs_f64() * 1e3);
    Ok(answer)
}

fn resident_bytes() -> Outcome<f64> {
    let sizes = std::fs::read_to_string("/proc/self/statm")?;
    let pages: f64 = sizes.split(' ').nth(1).unwrap_or_default().parse()?;
    Ok(pages * 4096.0)
}

async fn measure<DB: SqlxDatabase>(
    books: u64,
    open: impl AsyncFn(axum_filters::sql::TableBuilder, &FilterConfig) -> Outcome<Collection>,
    run_by_hand: impl AsyncFn(&str) -> Outcome<Vec<(String, i64)>>,
    read_all: impl AsyncFn(&'static str) -> Outcome,
) -> Outcome {
    let config = FilterConfig::from_toml(include_str!("books.toml"))?;
    let table = || Table::named("book").facets(["genre", "author", "publisher", "stars"]);
    let sql = open(table(), &config).await?.with_time_limit(None);

    let before = resident_bytes()?;
    let mirror = open(table().mirror(Duration::from_secs(3600)), &config).await?;
    let growth = (resident_bytes()? - before) / books as f64;
    let [mut reading, mut loading] = [f64::MAX; 2];
    for _ in 0..2 {
        let read = async {
            read_all(by_hand::COLUMNS[0]).await?;
            read_all(by_hand::COLUMNS[1]).await
        };
        timed(&mut reading, read).await?;
        timed(&mut loading, async { Ok(mirror.reload().await?) }).await?;
    }
    println!(
        "{books} books: reading {reading:.0} ms, loading the mirror {loading:.0} ms ({:.2}); \
         the process grew by {growth:.0} bytes a book, of which the title has 27",
        loading / reading
    );

    let config = sql.config_for(&config, &AppValues::new()).await?;
    for page in by_hand::pages(DB::DIALECT) {
        let filters = config.parse(&page.url)?;
        let [mut by_hand, mut in_sql, mut on_mirror] = [f64::MAX; 3];
        for _ in 0..ROUNDS {
            let wanted = Answer::by_hand(&timed(&mut by_hand, run_by_hand(&page.by_hand)).await?);
            assert!(wanted.total > 0);
            assert_eq!(
                timed(&mut in_sql, Answer::of(&sql, &filters)).await?,
                wanted
            );
            assert_eq!(
                timed(&mut on_mirror, Answer::of(&mirror, &filters)).await?,
                wanted
            );
        }
        println!(
            "  {:<20}by hand {by_hand:>7.0} ms, SQL {in_sql:>7.0} ms ({:.2}), mirror {on_mirror:>5.1} ms ({:.3})",
            page.name,
            in_sql / by_hand,
            on_mirror / by_hand
        );
    }
    Ok(())
}

/// sqlx's traits are too many to name for a function.
macro_rules! measure_on {
    ($database:ty, $pool:ident, $books:ident) => {{
        let dialect = <$database>::DIALECT;
        let script = AssertSqlSafe(schema::script(dialect, $books));
        sqlx::raw_sql(script).execute(&$pool).await?;
        if dialect == Dialect::Postgres {
            sqlx::raw_sql("VACUUM").execute(&$pool).await?;
        }
        measure::<$database>(
            $books,
            async |table, config| Ok(Collection::sql(&$pool, table, config).await?),
            async |sql| Ok(sqlx::query_as(AssertSqlSafe(sql)).fetch_all(&$pool).await?),
            async |sql| {
                let mut rows = sqlx::query(sql).fetch(&$pool);
                while rows.try_next().await?.is_some() {}
                Ok(())
            },
        )
        .await
    }};
}

#[tokio::main]
async fn main() -> Outcome {
    let mut words = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'));
    let database = words.next().unwrap_or("postgres".into());
    let books: u64 = words
        .next()
        .map_or(Ok(1_000_000), |number| number.parse())?;
    match database.as_str() {
        "postgres" => {
            let options: PgConnectOptions = std::env::var("POSTGRES_URL")?.parse()?;
            let options = options.options([
                ("search_path", SCHEMA),
                ("jit", "off"),
                ("max_parallel_workers_per_gather", "0"),
            ]);
            let pool = PgPool::connect_with(options).await?;
            let renew = format!("DROP SCHEMA IF EXISTS {SCHEMA} CASCADE; CREATE SCHEMA {SCHEMA}");
            sqlx::raw_sql(AssertSqlSafe(renew)).execute(&pool).await?;
            measure_on!(sqlx::Postgres, pool, books)
        }
        "mysql" => {
            let options: MySqlConnectOptions = std::env::var("MYSQL_URL")?.parse()?;
            let server = MySqlPool::connect_with(options.clone()).await?;
            let renew = format!("DROP DATABASE IF EXISTS {SCHEMA}; CREATE DATABASE {SCHEMA}");
            sqlx::raw_sql(AssertSqlSafe(renew)).execute(&server).await?;
            let pool = MySqlPool::connect_with(options.database(SCHEMA)).await?;
            measure_on!(sqlx::MySql, pool, books)
        }
        "sqlite" => {
            let file = std::env::temp_dir().join(format!("{SCHEMA}.db"));
            std::fs::write(&file, "")?;
            let url = format!("sqlite:{}", file.display());
            let pool = SqlitePoolOptions::new()
                .max_connections(1)
                .connect(&url)
                .await?;
            measure_on!(sqlx::Sqlite, pool, books)
        }
        other => Err(format!("`{other}` is not postgres, mysql or sqlite").into()),
    }
}
