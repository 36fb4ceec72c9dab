//! An ordinary table that is dropped at the end, where a temporary one does not serve.
//!
//! ClickHouse's HTTP has no connection for that to end with, and MySQL cannot open it twice in one statement.

use std::error::Error;
use std::sync::atomic::{AtomicU32, Ordering};

use axum_filters::sql::sea_query::Values;

use super::pool::Pool;

pub(crate) struct OwnTable {
    pub url: String,
    pub name: String,
}

pub(crate) fn new_table_name() -> String {
    static TABLES: AtomicU32 = AtomicU32::new(0);
    format!(
        "explained_{}_{}_{}",
        std::process::id(),
        TABLES.fetch_add(1, Ordering::Relaxed),
        fastrand::u32(..)
    )
}

impl OwnTable {
    pub(crate) fn new(url: &str) -> Self {
        Self {
            url: url.into(),
            name: new_table_name(),
        }
    }

    async fn remove(&self) -> Result<(), Box<dyn Error>> {
        let sql = format!("DROP TABLE IF EXISTS {}", self.name);
        #[cfg(feature = "clickhouse")]
        if self.url.starts_with("clickhouse://") {
            return Ok(super::clickhouse::client(&self.url)
                .query_raw(&sql)
                .execute()
                .await?);
        }
        #[cfg(feature = "opensearch")]
        if self.url.starts_with("opensearch://") {
            let client = super::opensearch::client(&self.url)?;
            let path = format!("{}?ignore_unavailable=true", self.name);
            return super::opensearch::send(&client, opensearch::http::Method::Delete, &path, None)
                .await
                .map(drop);
        }
        Ok(Pool::open(&self.url)
            .await?
            .0
            .execute(sql, Values(Vec::new()))
            .await?)
    }
}

impl Drop for OwnTable {
    fn drop(&mut self) {
        let dropped = || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build()
                .ok()?;
            runtime.block_on(self.remove()).ok()
        };
        if std::thread::scope(|scope| scope.spawn(dropped).join())
            .ok()
            .flatten()
            .is_none()
        {
            eprintln!("explain: the table {} could not be dropped", self.name);
        }
    }
}
