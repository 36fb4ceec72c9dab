//! Tables that were there before, mapped by the catalog.

mod connections;
mod indexes;
mod json;
mod keys;
mod lookups;
mod mistakes;
mod mysql;
mod numbers;
mod relations;
mod scale;
mod texts;
mod times;
mod uncatalogued;

use axum_filters::sql::{LoadError, Table, TableBuilder};
use axum_filters::{Facet, FilterConfig, Filters, Results};
use serde_json::Value;

use crate::support::cells::Cells;
use crate::support::config;
use crate::support::database::Database;

/// A list page. Its rows are their column `id`.
struct List<'a> {
    database: &'a Database,
    table: Table,
    config: FilterConfig,
}

/// With the operators, and pages of two rows by cursor.
fn paged(mut stated: Value) -> FilterConfig {
    stated["syntaxes"] = serde_json::json!(["operators", "expression"]);
    stated["paging"] = serde_json::json!({"per_page": 2, "cursor": true});
    config(stated)
}

impl Database {
    fn table(&self, name: &str) -> TableBuilder {
        Table::builder(self.dialect, name)
    }

    async fn load(&self, table: TableBuilder, config: Value) -> Result<List<'_>, LoadError> {
        let (table, config) = on_pool!(&self.pool, pool => table.load(pool, &paged(config)).await?);
        Ok(List {
            database: self,
            table,
            config,
        })
    }

    async fn list(&self, table: &str, config: Value) -> List<'_> {
        self.load(self.table(table), config).await.unwrap()
    }

    /// Reads no catalog.
    fn build(&self, table: TableBuilder, config: Value) -> List<'_> {
        let config = paged(config);
        List {
            database: self,
            table: table.build(&config).unwrap(),
            config,
        }
    }
}

impl List<'_> {
    fn parse(&self, query: &str) -> Filters {
        self.config
            .parse(&format!("/?{query}"))
            .unwrap_or_else(|error| panic!("{query}: {error}"))
    }

    async fn fetch(&self, filters: &Filters, facets: &[&str]) -> Results<i64> {
        let query = self.table.query(filters).facets(facets.iter().copied());
        let results = on_pool!(&self.database.pool, pool => query.fetch(pool).await);
        let results =
            results.unwrap_or_else(|error| panic!("{error}, for {:?}", filters.canonical()));
        results.map(|row: Cells| row.key(&["id".into()]).as_i64().unwrap())
    }

    /// On one page.
    async fn ids(&self, query: &str) -> Vec<i64> {
        self.fetch(&self.parse(&format!("{query}&per_page=100")), &[])
            .await
            .into_rows()
    }

    /// From page to page, and back.
    async fn walk(&self, query: &str) -> Vec<i64> {
        super::walk(&self.parse(query), async |filters| {
            self.fetch(filters, &[]).await
        })
        .await
    }

    /// As `blue:2 red:1` in the order of that text, or a range as `1..9`, followed by its bars.
    async fn facet(&self, query: &str, name: &str) -> String {
        let results = self.fetch(&self.parse(query), &[name]).await;
        match results.facet(name).unwrap() {
            Facet::Values(values) => counted(
                values
                    .iter()
                    .map(|it| (it.value.to_string(), it.count as usize)),
            ),
            Facet::Range(ends) => {
                let ends = [&ends.min, &ends.max]
                    .map(|end| end.as_ref().map(ToString::to_string).unwrap_or_default());
                let bars = results
                    .counts()
                    .bars(name)
                    .iter()
                    .map(|bar| format!(" {}:{}", bar.from, bar.count));
                ends.join("..") + &bars.collect::<String>()
            }
            other => panic!("{other:?}"),
        }
    }

    async fn assert_finds(&self, queries: &[(&str, &[i64])]) {
        for (query, ids) in queries {
            assert_eq!(self.ids(query).await, *ids, "{query}");
        }
    }
}

fn counted(values: impl Iterator<Item = (String, usize)>) -> String {
    let mut values: Vec<_> = values
        .map(|(value, count)| format!("{value}:{count}"))
        .collect();
    values.sort();
    values.join(" ")
}
