//! Where a config's fields are in the database.

use std::collections::HashMap;
use std::sync::Arc;

use sea_query::{Expr, SelectStatement};

use super::encoding::Encoding;
use super::indexed_box::IndexedBox;
use super::name::TableName;
use super::route::Route;
use super::{Dialect, TableBuilder};
use crate::condition::Attribute;
use crate::value::Text;

/// A mapping from a config's fields to a database table. Build it at start-up; it clones in
/// constant time.
///
/// With a catalog, which `TableBuilder::load` reads, the config alone is enough to map the fields.
/// Without a catalog, each field maps to the column named by its `column`, unless the builder says
/// otherwise. One table serves every config with the same fields, such as translations of a config.
///
/// ```
/// use axum_filters::sql::sea_query::{Expr, ExprTrait};
/// use axum_filters::sql::{Dialect, Related, Table};
/// use axum_filters::{Field, FilterConfig};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::decimal("price").range())
///     .field(Field::decimal("margin").range())
///     .field(Field::text("tag").all().column("tags"))
///     .field(Field::text("spec").family())
///     .field(Field::text("color").many().column("variants.color"))
///     .build()?;
/// let products = Table::builder(Dialect::Postgres, "products")
///     .expression("margin", Expr::col("price").sub(Expr::col("cost")))
///     .array("tags")
///     .json("spec")
///     .related("variants", Related::new("variants", "product_id", "id"))
///     .never_missing(["price"])
///     .facets(["color", "price"])
///     .build(&cfg)?;
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table(pub(super) Arc<Mapped>);

/// A mapping, with the results of checking it against a config.
#[derive(Debug)]
pub(super) struct Mapped {
    pub mapping: TableBuilder,
    pub name: TableName,
    pub key: Vec<String>,
    /// The key columns that are enums or sets, according to the catalog. Their sort order differs
    /// from the order in which they compare with text.
    pub enum_keys: HashMap<String, Encoding>,
    /// Keyed by field name.
    pub routes: HashMap<Text, (Attribute, Route)>,
    /// The search boxes that have a full-text index, by their names.
    pub indexed_boxes: HashMap<Text, IndexedBox>,
}

impl Mapped {
    /// Whether every row has at most one value of the attribute.
    pub(super) fn is_single_valued(&self, attribute: &Attribute) -> bool {
        let known = self.routes.get(attribute.field());
        known.is_some_and(|(known, route)| {
            known.column == attribute.column && route.is_single_valued()
        })
    }

    /// The key's column, if it is one column that the catalog shows to hold integers.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn integer_key(&self) -> Option<Expr> {
        let [name] = self.key.as_slice() else {
            return None;
        };
        let (column, column_type) = self.column_facts(name)?;
        let fits = !column.declared.starts_with("bigint") || !column.declared.contains("unsigned");
        (matches!(column_type, super::catalog::ColumnType::Integer { .. }) && fits)
            .then(|| self.column(name))
    }

    /// What the catalog says of one of the table's own columns.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn column_facts(
        &self,
        name: &str,
    ) -> Option<(&super::catalog::Column, super::catalog::ColumnType)> {
        let dialect = self.mapping.dialect;
        let column = self.mapping.facts().ok()??.column(dialect, name).ok()?;
        Some((
            column,
            self.mapping.catalog.as_ref()?.column_type(dialect, column),
        ))
    }

    pub(super) fn column(&self, name: &str) -> Expr {
        Expr::col((self.name.name.clone(), name.to_owned()))
    }
}

// A table goes into an app's state, so it must be `Send + Sync` even if no driver enables
// sea-query's `thread-safe`.
const _: fn(&Table) -> &(dyn Send + Sync) = |table| table;

impl Table {
    /// Starts mapping a table in the given dialect.
    ///
    /// `name` is the table's name, or its alias in the app's own `SELECT`. With a catalog, the name
    /// may include a schema, as in `shop.products`.
    ///
    /// See [`Table`] for an example.
    pub fn builder(dialect: Dialect, name: impl Into<String>) -> TableBuilder {
        TableBuilder::new(dialect, name.into())
    }

    /// Starts mapping a table by name. This is the usual start for `Collection::sql`.
    ///
    /// The table takes its dialect from the database that it is opened on.
    pub fn named(name: impl Into<String>) -> TableBuilder {
        let mut builder = TableBuilder::new(Dialect::Sqlite, name.into());
        builder.has_dialect = false;
        builder
    }

    /// Returns the unique columns that break ties in every sort order: the config's `key`, or else
    /// the primary key.
    pub fn key(&self) -> &[String] {
        &self.0.key
    }

    /// Returns a `SELECT` from this table, qualified by its schema, with no columns yet. Use it to
    /// start a [`base`](super::Query::base).
    pub fn select(&self) -> SelectStatement {
        SelectStatement::new().from(self.0.name.table_ref()).take()
    }
}
