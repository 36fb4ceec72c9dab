//! The products, in SQLite or PostgreSQL.

use std::error::Error;

use axum_filters::sql::sea_query::{Expr, SelectStatement};
use axum_filters::sql::{Dialect, FetchError, Query, Related, Table};
use axum_filters::{FilterConfig, Filters, Live, Results, Snapshot};
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::SqlitePoolOptions;
use sqlx::{PgPool, SqlitePool};

use super::snapshot::Row;

pub(super) const FACETS: [&str; 9] = [
    "category", "budget", "price", "arrived", "color", "size", "volume", "brand", "in_stock",
];

#[derive(Clone, serde::Serialize, sqlx::FromRow)]
pub(crate) struct Product {
    name: String,
    category: String,
    brand: String,
    color: String,
    price: f64,
    rating: f64,
    in_stock: bool,
    released: String,
}

#[derive(Clone)]
pub(crate) struct Catalogue {
    pub(super) pool: Pool,
    table: Table,
    /// If there is one, it answers in place of the database.
    pub(super) snapshot: Option<Live<Snapshot<Row>>>,
}

#[derive(Clone)]
pub(super) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Catalogue {
    pub(crate) async fn open(
        postgres_url: Option<&str>,
        config: &FilterConfig,
    ) -> Result<Self, Box<dyn Error>> {
        let (pool, dialect) = match postgres_url {
            Some(url) if url.starts_with("postgres") => {
                let settings = [
                    ("search_path", "axum_filters_shop"),
                    ("jit", "off"),
                    ("statement_timeout", "30s"),
                ];
                let options = url.parse::<PgConnectOptions>()?.options(settings);
                (
                    Pool::Postgres(PgPool::connect_with(options).await?),
                    Dialect::Postgres,
                )
            }
            Some(_) => return Err("--db must start with postgres://".into()),
            None => {
                // The data lives as long as its one connection, which a cancelled health check would close.
                let options = SqlitePoolOptions::new()
                    .max_connections(1)
                    .idle_timeout(None)
                    .max_lifetime(None);
                let options = options.test_before_acquire(false);
                (
                    Pool::Sqlite(options.connect("sqlite::memory:").await?),
                    Dialect::Sqlite,
                )
            }
        };
        let table = Table::builder(dialect, "products")
            .related("sizes", Related::new("sizes", "product_id", "id"))
            .never_missing(["price", "rating", "released"])
            .facets(FACETS)
            .build(config)?;
        Ok(Self {
            pool,
            table,
            snapshot: None,
        })
    }

    pub(crate) async fn search(&self, filters: &Filters) -> Result<Results<Product>, FetchError> {
        if let Some(live) = &self.snapshot {
            return Ok(live.get().run(filters)?.map(|row| row.product.clone()));
        }
        match &self.pool {
            Pool::Sqlite(pool) => self.query(filters).fetch(pool).await,
            Pool::Postgres(pool) => self.query(filters).fetch(pool).await,
        }
    }

    pub(crate) async fn count(&self, filters: &Filters) -> Result<u64, FetchError> {
        if let Some(live) = &self.snapshot {
            return Ok(live
                .get()
                .facets(Vec::<String>::new())
                .run(filters)?
                .total());
        }
        let query = self.query(filters).facets(Vec::<String>::new());
        let counts = match &self.pool {
            Pool::Sqlite(pool) => query.fetch_counts(pool).await?,
            Pool::Postgres(pool) => query.fetch_counts(pool).await?,
        };
        Ok(counts.total())
    }

    /// No URL can show or count a product that is not listed.
    fn query(&self, filters: &Filters) -> Query {
        let listed = SelectStatement::new()
            .columns(["name", "category", "brand", "color", "in_stock"])
            .expr_as(Expr::cust("CAST(price AS double precision)"), "price")
            .expr_as(Expr::cust("CAST(rating AS double precision)"), "rating")
            .expr_as(Expr::cust("CAST(released AS text)"), "released")
            .from("products")
            .and_where(Expr::col("listed"))
            .take();
        self.table.query(filters).base(listed)
    }
}
