//! `--snapshot`: the listed products in memory, loaded again in the background.

use std::error::Error;
use std::time::Duration;

use axum_filters::{Collection, FilterConfig, Live, Memory, Snapshot};

use super::catalogue::{Catalogue, FACETS, Pool, Product};

/// One statement, so that products and sizes are of the same moment.
const LISTED: &str = "
    SELECT CAST(id AS bigint) AS id, name, category, brand, color, in_stock, volume,
        CAST(price AS double precision) AS price, CAST(rating AS double precision) AS rating,
        CAST(released AS text) AS released,
        coalesce((SELECT string_agg(size, ',') FROM sizes WHERE product_id = id), '') AS sizes
    FROM products WHERE listed ORDER BY id";

/// A product with all that the config names.
#[derive(serde::Serialize, sqlx::FromRow)]
pub(super) struct Row {
    id: i64,
    #[serde(flatten)]
    #[sqlx(flatten)]
    pub product: Product,
    volume: Option<String>,
    #[sqlx(try_from = "String")]
    sizes: Sizes,
}

/// In the shape of the config's `sizes.size`.
#[derive(serde::Serialize)]
struct Sizes(Vec<Size>);

#[derive(serde::Serialize)]
struct Size {
    size: String,
}

impl From<String> for Sizes {
    fn from(joined: String) -> Self {
        Self(
            joined
                .split_terminator(',')
                .map(|size| Size { size: size.into() })
                .collect(),
        )
    }
}

impl Catalogue {
    /// The products in memory, and a future that loads them again after each `pause`.
    pub(crate) async fn products_in_memory(
        &self,
        config: &FilterConfig,
        pause: Duration,
    ) -> Result<(Collection, impl Future<Output = ()> + use<>), Box<dyn Error>> {
        let pool = self.pool.clone();
        let config = config.clone();
        let live = Live::new(
            load(&pool, config.clone())
                .await
                .map_err(|error| error.to_string())?,
        );
        let products = Collection::snapshot(&live, &config).await?;
        let refresh = async move {
            loop {
                tokio::time::sleep(pause).await;
                match load(&pool, config.clone()).await {
                    Ok(snapshot) => live.set(snapshot),
                    Err(error) => {
                        tracing::warn!("the old products stay, since loading failed: {error}")
                    }
                }
            }
        };
        Ok((products, refresh))
    }
}

async fn load(
    pool: &Pool,
    config: FilterConfig,
) -> Result<Snapshot<Row>, Box<dyn Error + Send + Sync>> {
    let rows = match pool {
        Pool::Sqlite(pool) => sqlx::query_as(LISTED).fetch_all(pool).await?,
        Pool::Postgres(pool) => sqlx::query_as(LISTED).fetch_all(pool).await?,
    };
    Ok(
        tokio::task::spawn_blocking(move || Memory::new().facets(FACETS).snapshot(&config, rows))
            .await??,
    )
}
