//! Filters as SQL for SQLite, PostgreSQL and MySQL, built with [`sea_query`]. Needs the `sql` feature.
//!
//! A [`Table`] says once where a config's fields are. For each request, its [`Query`] gives the
//! statement for the rows, and one for the total and the facets. Any driver can run them, and with
//! an `sqlx-*` feature, `Query::fetch` does.
//!
//! ```
//! use axum_filters::sql::sea_query::{self, Expr, ExprTrait, PostgresQueryBuilder};
//! use axum_filters::sql::{Dialect, Table};
//! use axum_filters::{Field, FilterConfig};
//!
//! let cfg = FilterConfig::builder().field(Field::text("color").many()).build()?;
//! let products = Table::builder(Dialect::Postgres, "products").build(&cfg)?;
//!
//! let own = sea_query::Query::select().column("name").from("products").and_where(Expr::col("shop").eq(7)).take();
//! let rows = products.query(&cfg.parse("/?color=red")?).base(own).rows()?;
//! assert_eq!(
//!     rows.build(PostgresQueryBuilder).0,
//!     r#"SELECT "name" FROM "products" WHERE "shop" = $1 AND "products"."color" = $2 ORDER BY "products"."id" ASC"#,
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod branches;
mod catalog;
mod check;
mod compare;
mod counts;
mod days;
mod dialect;
mod encoding;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
mod fetch;
mod full_text;
mod json;
mod letter_case;
mod location;
mod lookup;
mod order;
mod place;
mod query;
mod related;
mod route;
mod shared_scan;
mod table;
mod translate;
mod twins;
mod words;

pub use sea_query;

pub use catalog::Catalog;
pub use counts::{CountQuery, CountRow};
pub use dialect::Dialect;
pub use full_text::FullText;
pub use lookup::LookupQuery;
pub use query::Query;
pub use related::Related;
pub use table::{Table, TableBuilder};
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub use {
    fetch::{FetchError, Listing, LoadError, SqlxDatabase},
    sea_query_sqlx, sqlx,
};
