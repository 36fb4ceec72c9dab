//! The tests of the public API, in one binary: `cargo test --all-features`.
//! Those that need other crates are in `extras/`.

/// Runs `async fn $test(url: &str)` on SQLite, and on the two servers where ignored tests are asked for.
macro_rules! on_each_database {
    ($($test:ident),+) => {$(
        mod $test {
            #[tokio::test]
            async fn sqlite() {
                super::$test("sqlite::memory:").await
            }

            #[tokio::test]
            #[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
            async fn postgres() {
                super::$test(&crate::support::server_url("POSTGRES_URL")).await
            }

            #[tokio::test]
            #[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
            async fn mysql() {
                super::$test(&crate::support::server_url("MYSQL_URL")).await
            }
        }
    )+};
}

/// Runs `async fn $test(url: &str)` on the current ClickHouse and on 18.16, where ignored tests are asked for.
macro_rules! on_each_clickhouse {
    ($($test:ident),+) => {$(
        mod $test {
            #[tokio::test]
            #[ignore = "needs a current ClickHouse: see scripts/with-databases"]
            async fn clickhouse() {
                super::$test(&crate::support::server_url("CLICKHOUSE_URL")).await
            }

            #[tokio::test]
            #[ignore = "needs ClickHouse 18.16: see scripts/with-databases"]
            async fn old_clickhouse() {
                super::$test(&crate::support::server_url("CLICKHOUSE_SHARD_1_URL")).await
            }
        }
    )+};
}

/// Runs `async fn $test(url: &str)` on OpenSearch, where ignored tests are asked for.
macro_rules! on_opensearch {
    ($($test:ident),+) => {
        mod on_opensearch {$(
            #[tokio::test]
            #[ignore = "needs OpenSearch: see scripts/with-databases"]
            async fn $test() {
                super::$test(&crate::support::server_url("OPENSEARCH_URL")).await
            }
        )+}
    };
}

#[macro_use]
#[path = "../../examples/explain"]
mod explain {
    #[macro_use]
    pub(crate) mod pool;

    pub(crate) mod answer;
    pub(crate) mod backend;
    pub(crate) mod clickhouse;
    pub(crate) mod clickhouse_load;
    pub(crate) mod load;
    pub(crate) mod opensearch;
    pub(crate) mod own_table;
}

// Where `on_pool!` looks for it, as in the example.
use explain::pool;

mod support;

mod access;
mod api;
mod cases;
mod clickhouse;
mod collection;
mod config;
mod config_files;
mod count_is_click;
mod counts;

mod describe;
mod every_row_once;
mod examples;
mod headers;
mod hooks;
mod html;
mod interplay;
mod layer;
mod limits;
mod links;
mod lists;
mod manual;
mod memory;
mod openapi;
mod opensearch;
mod own_backend;
mod pages;
mod payload;
mod properties;
mod redirects;
mod reducer;
mod search;
mod search_engines;
mod sitemap;
mod snapshot;
mod spellings;
mod sql;
mod stored;
mod structs;
mod syntaxes;
mod templates;
mod tenants;
mod values;
mod views;
