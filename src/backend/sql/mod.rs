//! Filters as SQL for SQLite, PostgreSQL and MySQL, built with [`sea_query`]. Needs the `sql` feature.
//!
//! With an `sqlx-*` feature, open a [`Collection`](crate::Collection) on a [`Table::named`], and fetch from that.
//!
//! The rest of this module is lower-level. A [`Table`] maps a config's fields to the database once.
//! For each request, its [`Query`] builds one statement for the rows, and another for the total and
//! the facets. Any driver can run the statements.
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
mod builder;
mod catalog;
mod check;
mod collation;
mod compare;
mod compose;
mod conversion;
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
mod full_text_query;
mod indexed_box;
mod indexed_search;
mod json;
mod letter_case;
mod location;
mod lookup;
mod matched_rows;
mod name;
mod order;
mod place;
mod query;
mod rank;
mod related;
mod route;
mod row_security;
mod sampling;
mod search_keys;
mod shared_scan;
mod table;
mod translate;
mod words;

pub use sea_query;

pub use builder::TableBuilder;
pub use catalog::Catalog;
pub use counts::{CountQuery, CountRow};
pub use dialect::Dialect;
pub use full_text::FullText;
pub use lookup::LookupQuery;
pub use query::Query;
pub use related::Related;
pub use table::Table;
#[cfg(any(
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub use {
    fetch::{Database, FetchError, Listing, LoadError, SqlxDatabase},
    sea_query_sqlx, sqlx,
};
