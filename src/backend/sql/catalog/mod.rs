//! What a database says about its tables.

mod column;
mod facts;
mod relations;
mod sample;
mod types;

use std::collections::BTreeMap;

use super::Dialect;
use super::name::TableName;
use crate::error::{listing, suggestion};
use crate::schema::stated::strings;
use crate::value::Text;

pub(super) use column::{Cell, Column, ColumnType};
pub(super) use sample::MAX_SAMPLED_CHARS;

/// The columns, keys and relations of a database's tables, for
/// [`TableBuilder::catalog`](super::TableBuilder::catalog).
///
/// With sqlx, `TableBuilder::load` reads the catalog. With another driver, run
/// [`TableBuilder::catalog_statement`](super::TableBuilder::catalog_statement) and pass its rows to
/// [`from_rows`](Self::from_rows), or declare the tables in code:
///
/// ```
/// use axum_filters::sql::{Catalog, Dialect, Table};
/// use axum_filters::{Field, FilterConfig};
///
/// let catalog = Catalog::new()
///     .table("book", [("book_id", "integer"), ("stars", "real NOT NULL"), ("publisher_id", "integer")], ["book_id"])
///     .table("publisher", [("id", "integer"), ("name", "text")], ["id"])
///     .foreign_key("book", ["publisher_id"], "publisher");
///
/// let cfg = FilterConfig::builder().field(Field::decimal("stars")).field(Field::text("publisher.name")).build()?;
/// let books = Table::builder(Dialect::Postgres, "book").catalog(catalog).build(&cfg)?;
/// assert_eq!(books.key(), ["book_id"]);
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Catalog {
    tables: Vec<TableFacts>,
    /// PostgreSQL's enums with their labels, by the name that a cast takes.
    enums: BTreeMap<String, Vec<String>>,
    /// The encoding of a PostgreSQL database, which all its columns share.
    encoding: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TableFacts {
    pub schema: Option<String>,
    pub name: String,
    /// Whether the table can be named without its schema.
    is_visible: bool,
    /// False for a view or a partitioned table, whose unique columns the database cannot vouch for.
    is_ordinary: bool,
    columns: Vec<Column>,
    primary_key: Vec<String>,
    /// The columns of each unique index.
    unique: Vec<Vec<String>>,
    foreign_keys: Vec<ForeignKey>,
}

#[derive(Clone, Debug, PartialEq)]
struct ForeignKey {
    columns: Vec<String>,
    to_schema: Option<String>,
    to_table: String,
    /// Empty for the primary key.
    to_columns: Vec<String>,
    /// Whether the database has validated the key for every row, and hides no rows of the
    /// referenced table.
    is_vouched: bool,
}

impl Catalog {
    /// Creates an empty catalog.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a table with its columns and primary key.
    ///
    /// `name` may include a schema. Give each column's type as in `CREATE TABLE`. For a view, leave
    /// the primary key empty.
    pub fn table<'a>(
        mut self,
        name: &str,
        columns: impl IntoIterator<Item = (&'a str, &'a str)>,
        primary_key: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let ((schema, name), primary_key) = (split_name(name), strings(primary_key));
        self.tables.push(TableFacts {
            is_visible: schema.is_none(),
            schema,
            name,
            is_ordinary: !primary_key.is_empty(),
            columns: columns
                .into_iter()
                .map(|(name, definition)| Column::stated(name, definition))
                .collect(),
            primary_key,
            ..TableFacts::default()
        });
        self
    }

    /// Declares that `columns` of `table` refer to the primary key of `other`. Declare `table`
    /// first.
    pub fn foreign_key<'a>(
        mut self,
        table: &str,
        columns: impl IntoIterator<Item = &'a str>,
        other: &str,
    ) -> Self {
        let (own, (to_schema, to_table)) = (split_name(table), split_name(other));
        if let Some(table) = self
            .tables
            .iter_mut()
            .find(|table| (&table.schema, &table.name) == (&own.0, &own.1))
        {
            table.foreign_keys.push(ForeignKey {
                columns: strings(columns),
                to_schema,
                to_table,
                to_columns: Vec::new(),
                is_vouched: false,
            });
        }
        self
    }

    /// Declares a PostgreSQL enum, with its labels in order.
    pub fn enum_type<'a>(mut self, name: &str, labels: impl IntoIterator<Item = &'a str>) -> Self {
        self.enums.insert(name.into(), strings(labels));
        self
    }

    /// Finds a table. An unqualified name is looked up in the schema of `beside` first.
    pub(super) fn find(
        &self,
        dialect: Dialect,
        name: &str,
        beside: Option<&TableFacts>,
    ) -> Result<&TableFacts, String> {
        let (schema, bare) = split_name(name);
        let named = |name: &str| {
            let tables = self
                .tables
                .iter()
                .filter(|table| dialect.is_same_name(&table.name, name));
            let mut tables: Vec<_> = tables.collect();
            // MySQL may have both `Book` and `book`.
            tables.sort_by_key(|table| table.name != name);
            tables
        };
        let found = (named(name)
            .into_iter()
            .filter(|table| beside.is_some_and(|other| other.schema == table.schema)))
        .chain(named(name).into_iter().filter(|table| table.is_visible))
        .chain(
            named(&bare)
                .into_iter()
                .filter(|table| schema.is_some() && table.schema == schema),
        )
        .next();
        found.ok_or_else(|| {
            let hint = match named(&bare).first().and_then(|table| table.schema.as_ref()) {
                Some(schema) => format!("did you mean `{schema}.{bare}`?"),
                None if self.tables.is_empty() => "it has none".into(),
                None => suggestion(&bare, self.tables.iter().map(|table| table.name.as_str())),
            };
            format!("the database has no table `{name}`; {hint}")
        })
    }
}

impl ForeignKey {
    fn links_as(&self, other: &Self) -> bool {
        *self
            == Self {
                is_vouched: self.is_vouched,
                ..other.clone()
            }
    }
}

impl Catalog {
    pub(super) fn column_mut(
        &mut self,
        schema: Option<&str>,
        table: &str,
        column: &str,
    ) -> Option<&mut Column> {
        let mut tables = self.tables.iter_mut();
        let table = tables.find(|own| own.schema.as_deref() == schema && own.name == table)?;
        table.columns.iter_mut().find(|own| own.name == column)
    }
}

fn split_name(name: &str) -> (Option<String>, String) {
    name.split_once('.')
        .map_or((None, name.into()), |(schema, name)| {
            (Some(schema.into()), name.into())
        })
}

impl Dialect {
    fn is_same_name(self, a: &str, b: &str) -> bool {
        a == b || self != Self::Postgres && a.eq_ignore_ascii_case(b)
    }
}

impl TableFacts {
    pub(super) fn column(&self, dialect: Dialect, name: &str) -> Result<&Column, String> {
        self.columns
            .iter()
            .find(|column| dialect.is_same_name(&column.name, name))
            .ok_or_else(|| {
                let hint = suggestion(name, self.columns.iter().map(|column| column.name.as_str()));
                format!("the table `{}` has no column `{name}`; {hint}", self.name)
            })
    }

    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn column_names(&self) -> impl Iterator<Item = &str> {
        let readable = self.columns.iter().filter(|column| !column.is_denied);
        readable.map(|column| column.name.as_str())
    }

    pub(super) fn primary_key(&self) -> &[String] {
        &self.primary_key
    }

    /// Whether a unique index shows that no two rows have the same values in these columns.
    pub(super) fn is_unique(&self, columns: &[&String]) -> bool {
        let mut indexes = self.unique.iter().chain([&self.primary_key]);
        self.is_ordinary
            && indexes.any(|index| {
                !index.is_empty() && index.iter().all(|column| columns.contains(&column))
            })
    }

    /// The table's name, qualified only if needed, so that a connection's own search path still
    /// applies.
    pub(super) fn table_name(&self, must_qualify: bool) -> TableName {
        TableName {
            schema: self
                .schema
                .clone()
                .filter(|_| must_qualify || !self.is_visible),
            name: self.name.clone(),
        }
    }

    /// Checks and returns the config's key, or else returns the primary key.
    pub(super) fn key(
        &self,
        dialect: Dialect,
        stated: Option<&[Text]>,
    ) -> Result<Vec<String>, String> {
        let Some(stated) = stated else {
            let none = || {
                format!(
                    "`{}` has no primary key; name its unique columns in `key`",
                    self.name
                )
            };
            return Some(self.primary_key.clone())
                .filter(|key| !key.is_empty())
                .ok_or_else(none);
        };
        let key = stated
            .iter()
            .map(|name| Ok(self.column(dialect, name)?.name.clone()))
            .collect::<Result<Vec<_>, String>>()?;
        let mut indexes = self
            .unique
            .iter()
            .chain([&self.primary_key])
            .filter(|index| !index.is_empty());
        if !self.is_ordinary || indexes.any(|index| index.iter().all(|column| key.contains(column)))
        {
            return Ok(key);
        }
        let fix = match self.primary_key.as_slice() {
            [] => "add a unique index, or vouch for it with the table's `.key`".into(),
            columns => {
                format!(
                    "remove `key` for the primary key, which is {}",
                    listing(columns.iter().map(String::as_str))
                )
            }
        };
        Err(format!(
            "{} is not unique in `{}`; {fix}",
            listing(key.iter().map(String::as_str)),
            self.name
        ))
    }
}
