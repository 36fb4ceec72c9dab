//! Filters as statements for ClickHouse, on one server or a cluster. Needs the `clickhouse-sql` feature.
//!
//! With the `clickhouse` feature, open a [`Collection`](crate::Collection) on a [`Table::builder`], and fetch from that.
//!
//! The rest of this module is lower-level. A [`Table`] uses the [`Catalog`] to map a config's
//! fields to columns. For each request, its [`Query`] builds one statement for the rows, and
//! another for the total and the facets. Any client can run the statements.
//!
//! ```
//! use axum_filters::clickhouse::{Catalog, Table};
//! use axum_filters::{Field, FilterConfig};
//!
//! let cfg = FilterConfig::builder().field(Field::text("color").many()).build()?;
//! let catalog = Catalog::new("26.11").table("products", [("id", "UInt64"), ("color", "LowCardinality(String)")]);
//! let products = Table::builder("products").build(&catalog, &cfg)?;
//!
//! let rows = products.query(&cfg.parse("/?color=red")?).restrict("shop = 7").rows()?;
//! assert!(rows.starts_with("SELECT * FROM `products` WHERE ((shop = 7) AND `color` = 'red') ORDER BY `id` ASC"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod catalog;
mod check;
mod column_type;
mod compare;
mod conditions;
mod counts;
#[cfg(feature = "clickhouse")]
mod fetch;
mod letters;
mod location;
mod lookup;
mod order;
mod parts;
mod query;
mod scalar;
mod scan;
mod statement;
mod stored;
mod syntax;
mod table;
mod ticks;
mod top_values;
mod translate;

#[cfg(feature = "clickhouse")]
#[doc(no_inline)]
pub use ::clickhouse::Client;
pub use builder::TableBuilder;
pub use catalog::Catalog;
pub use counts::CountQuery;
#[cfg(feature = "clickhouse")]
pub use fetch::{FetchError, LoadError};
pub use lookup::LookupQuery;
pub use query::Query;
pub use syntax::literal;
pub use table::Table;
