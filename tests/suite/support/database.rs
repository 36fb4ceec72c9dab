//! An empty database for one test, since a catalog lists no temporary tables, and MySQL opens none twice.

use std::sync::atomic::{AtomicUsize, Ordering};

use axum_filters::sql::Dialect;
use sqlx::AssertSqlSafe;

use crate::explain::pool::Pool;

pub(crate) struct Database {
    pub pool: Pool,
    pub dialect: Dialect,
    /// The one that orders text by code point.
    pub collation: String,
    pub name: String,
    pub url: String,
}

impl Database {
    /// On the server of `url`.
    pub(crate) async fn new(url: &str) -> Self {
        Self::with_options(url, "").await
    }

    /// `options` end its `CREATE DATABASE`. It replaces the one that an earlier run has left.
    pub(crate) async fn with_options(url: &str, options: &str) -> Self {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        let name = format!("axum_filters_test_{}", MADE.fetch_add(1, Ordering::Relaxed));
        let mut own = format!("sqlite:file:{name}?mode=memory&cache=shared");
        if !url.starts_with("sqlite") {
            let server = Self::open(url.into(), String::new()).await;
            // A pooler may still hold a connection from that run.
            let force = if url.starts_with("postgres") {
                "WITH (FORCE)"
            } else {
                ""
            };
            server
                .execute(&format!("DROP DATABASE IF EXISTS {name} {force}"))
                .await;
            server
                .execute(&format!("CREATE DATABASE {name} {options}"))
                .await;
            let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
            own = format!("{}/{name}{query}", path.rsplit_once('/').unwrap().0);
        }
        Self::open(own, name).await
    }

    async fn open(url: String, name: String) -> Self {
        let (pool, dialect, collation) = Pool::open(&url).await.unwrap();
        Self {
            pool,
            dialect,
            collation,
            name,
            url,
        }
    }

    pub(crate) async fn execute(&self, script: &str) {
        let script = AssertSqlSafe(script.to_owned());
        let done =
            on_pool!(&self.pool, pool => sqlx::raw_sql(script).execute(pool).await.map(drop));
        done.unwrap_or_else(|error| panic!("{error}"));
    }

    pub(crate) fn pick<T>(&self, [sqlite, postgres, mysql]: [T; 3]) -> T {
        match self.dialect {
            Dialect::Sqlite => sqlite,
            Dialect::Postgres => postgres,
            _ => mysql,
        }
    }
}
