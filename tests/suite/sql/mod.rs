mod agreement;
mod cursors;
mod existing;
mod indexes;
mod listing;
mod literals;
mod mapping;
mod pages;
mod reload;
mod search;
mod stored_json;
mod worst_input;

pub(crate) use search::SYNTAX;

use axum_filters::sql::sea_query::Values;
use axum_filters::sql::{Dialect, Table, TableBuilder};
use axum_filters::{Collection, FilterConfig, Filters, Results};
use serde_json::Value;

use crate::explain::backend::Backend;
use crate::explain::load::{Layout, TABLE};
use crate::explain::pool::Pool;
use crate::support::database::Database;

/// Rows in a database of their own, with lists and objects as JSON.
struct Loaded {
    pool: Pool,
    dialect: Dialect,
    /// The type of text that compares by code point.
    text: String,
    json_columns: Vec<String>,
}

impl Loaded {
    async fn new(url: &str, config: &FilterConfig, rows: &[Value]) -> Self {
        let Database {
            pool,
            dialect,
            collation,
            ..
        } = Database::new(url).await;
        let layout = Layout::of(config, rows);
        layout
            .load(Some(TABLE), &pool, dialect, &collation, rows)
            .await
            .unwrap();

        Self {
            pool,
            dialect,
            text: format!("varchar(100) COLLATE {collation}"),
            json_columns: layout.json_columns().map(str::to_owned).collect(),
        }
    }

    async fn execute(&self, sql: impl Into<String>) {
        self.pool
            .execute(sql.into(), Values(Vec::new()))
            .await
            .unwrap();
    }

    fn table(&self) -> TableBuilder {
        let table = Table::builder(self.dialect, TABLE);
        self.json_columns.iter().fold(table, TableBuilder::json)
    }

    async fn with(self, table: Table) -> Backend {
        let config = FilterConfig::builder().build().unwrap();
        let collection =
            on_pool!(self.pool, pool => Collection::from_table(pool, &table, &config).await);
        let collection = collection
            .unwrap()
            .with_columns(table.key())
            .with_time_limit(None);
        Backend::Collection {
            collection,
            _own: None,
        }
    }
}

/// The rows of each page that `next` leads to, after checking that `previous` retraces the way.
pub(crate) async fn walk<T: PartialEq + std::fmt::Debug>(
    first: &Filters,
    page: impl AsyncFn(&Filters) -> Results<T>,
) -> Vec<T> {
    let follow = |link: Option<axum_filters::Link>| {
        link.map(|link| first.config().parse(&link.href).unwrap())
    };
    let mut pages = Vec::new();
    let mut next = Some(first.clone());
    let mut previous = None;
    while let Some(filters) = next {
        let results = page(&filters).await;
        let pager = results.pager(0).unwrap();
        (next, previous) = (follow(pager.next), follow(pager.previous));
        pages.push(results.into_rows());
        assert!(pages.len() < 100, "the pages of {first:?} do not end");
    }
    for rows in pages.iter().rev().skip(1) {
        let results = page(&previous.unwrap()).await;
        assert_eq!(results.rows(), rows, "going back in {first:?}");
        previous = follow(results.pager(0).unwrap().previous);
    }
    assert_eq!(previous, None);
    pages.into_iter().flatten().collect()
}

pub(crate) async fn run(backend: &Backend, filters: &Filters, facets: &[&str]) -> Results<Value> {
    let facets: Vec<_> = facets.iter().map(|name| name.to_string()).collect();
    let results = backend.run(filters, &facets).await;
    results.unwrap_or_else(|error| panic!("{error}, for {filters:?}"))
}
