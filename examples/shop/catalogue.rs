//! The products, in SQLite or PostgreSQL.

use std::error::Error;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use axum_filters::sql::sea_query::Expr;
use axum_filters::sql::{FullText, Related, Table};
use axum_filters::{Collection, FetchError, FilterConfig};
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{PgPool, SqlitePool};

const FACETS: [&str; 9] = [
    "category", "budget", "price", "arrived", "color", "size", "volume", "brand", "in_stock",
];

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Product {
    pub name: String,
    category: String,
    pub brand: String,
    color: String,
    pub price: f64,
    pub rating: f64,
    in_stock: bool,
    released: String,
}

#[derive(Clone)]
pub(crate) struct Catalogue {
    pub(super) pool: Pool,
}

#[derive(Clone)]
pub(super) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Catalogue {
    pub(crate) async fn open(postgres_url: Option<&str>) -> Result<Self, Box<dyn Error>> {
        let pool = match postgres_url {
            Some(url) if url.starts_with("postgres") => {
                let options = url
                    .parse::<PgConnectOptions>()?
                    .options([("search_path", "axum_filters_shop")]);
                Pool::Postgres(PgPool::connect_with(options).await?)
            }
            Some(_) => return Err("--db must start with postgres://".into()),
            None => Pool::Sqlite(sqlite_in_memory().await?),
        };
        Ok(Self { pool })
    }

    /// With `mirror`, they are searched and counted in memory, and loaded again at that interval. Without, the database's
    /// full-text index has their names.
    pub(crate) async fn products(
        &self,
        config: &FilterConfig,
        mirror: Option<Duration>,
    ) -> Result<Collection, FetchError> {
        let table = Table::named("products")
            .related("sizes", Related::new("sizes", "product_id", "id"))
            // No URL can show or count a product that is not listed.
            .restrict(Expr::col("listed"))
            .facets(FACETS);
        let table = match (mirror, &self.pool) {
            (Some(interval), _) => table.mirror(interval),
            (None, Pool::Sqlite(_)) => table.full_text("q", FullText::fts5("product_words", "id")),
            (None, Pool::Postgres(_)) => {
                table.full_text("q", FullText::tsvector("words", "english"))
            }
        };
        match &self.pool {
            Pool::Sqlite(pool) => Collection::sql(pool, table, config).await,
            Pool::Postgres(pool) => Collection::sql(pool, table, config).await,
        }
    }
}

/// A new database with several connections, so that pages need not wait while the mirror reloads.
async fn sqlite_in_memory() -> sqlx::Result<SqlitePool> {
    static OPENED: AtomicU32 = AtomicU32::new(0);
    let name = format!("/shop-{}", OPENED.fetch_add(1, Ordering::Relaxed));
    let database = SqliteConnectOptions::new()
        .vfs("memdb")
        .filename(name)
        .create_if_missing(true);
    // The data lives only while a connection is open.
    let pool = SqlitePoolOptions::new()
        .min_connections(2)
        .max_connections(4)
        .idle_timeout(None)
        .max_lifetime(None)
        .test_before_acquire(false);
    pool.connect_with(database).await
}
