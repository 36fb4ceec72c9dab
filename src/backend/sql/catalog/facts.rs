//! The statements that ask a database about itself, and the reader of their rows.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::column::Column;
use super::{ForeignKey, TableFacts};
use crate::backend::sql::{Catalog, Dialect};
use crate::error::ConfigError;

#[derive(Deserialize)]
#[serde(tag = "fact", rename_all = "lowercase")]
enum Fact {
    Encoding {
        name: String,
    },
    Enum {
        name: String,
        labels: Vec<String>,
    },
    Table {
        schema: String,
        table: String,
        is_visible: u8,
        is_ordinary: u8,
        #[serde(default)]
        is_view: u8,
    },
    Column {
        schema: String,
        table: String,
        #[serde(flatten)]
        column: Column,
    },
    Json {
        schema: String,
        table: String,
        column: String,
    },
    /// `column` is `None` where the index has an expression.
    Unique {
        schema: String,
        table: String,
        name: String,
        is_primary: u8,
        position: u32,
        column: Option<String>,
    },
    Reference {
        schema: String,
        table: String,
        name: String,
        position: u32,
        column: String,
        to_schema: String,
        to_table: String,
        to_column: Option<String>,
        #[serde(default)]
        is_vouched: u8,
    },
}

impl Catalog {
    /// The statement covers the schemas searched by default, and any schema named in `tables`.
    pub(in crate::backend::sql) fn statement<'a>(
        dialect: Dialect,
        tables: impl Iterator<Item = &'a str>,
    ) -> String {
        let names = tables
            .flat_map(|name| name.split('.').chain([name]))
            .map(|name| dialect.literal(name));
        let template = match dialect {
            Dialect::Sqlite => include_str!("sqlite.sql"),
            Dialect::Postgres => include_str!("postgres.sql"),
            Dialect::Mysql => include_str!("mysql.sql"),
        };
        template.replace("{names}", &names.collect::<Vec<_>>().join(", "))
    }

    /// Builds a catalog from the rows of
    /// [`TableBuilder::catalog_statement`](crate::sql::TableBuilder::catalog_statement). Pass the
    /// text of each row's only column, `fact`.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn from_rows(rows: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, ConfigError> {
        let facts = rows
            .into_iter()
            .map(|row| serde_json::from_str(row.as_ref()))
            .collect::<Result<Vec<Fact>, _>>();
        let mut facts = facts.map_err(|error| {
            ConfigError::new(format!(
                "a row is not from the catalog's statement: {error}"
            ))
        })?;
        // Sort a key's columns by position, and put facts that amend a column after that column.
        facts.sort_by_key(|fact| match fact {
            Fact::Unique { position, .. } | Fact::Reference { position, .. } => *position,
            Fact::Json { .. } | Fact::Table { .. } => 1,
            _ => 0,
        });

        let mut catalog = Self::new();
        let mut tables = BTreeMap::<_, TableFacts>::new();
        let mut indexes = BTreeMap::<_, Vec<_>>::new();
        let mut references = BTreeMap::new();
        for fact in facts {
            match fact {
                Fact::Encoding { name } => catalog.encoding = Some(name),
                Fact::Enum { name, labels } => _ = catalog.enums.insert(name, labels),
                Fact::Table {
                    schema,
                    table,
                    is_visible,
                    is_ordinary,
                    is_view,
                } => {
                    let facts = tables.entry((schema, table)).or_default();
                    (facts.is_visible, facts.is_ordinary) = (is_visible != 0, is_ordinary != 0);
                    facts
                        .columns
                        .iter_mut()
                        .for_each(|column| column.is_in_view = is_view != 0);
                }
                Fact::Column {
                    schema,
                    table,
                    column,
                } => tables
                    .entry((schema, table))
                    .or_default()
                    .columns
                    .push(column),
                Fact::Json {
                    schema,
                    table,
                    column,
                } => {
                    let columns = tables
                        .entry((schema, table))
                        .or_default()
                        .columns
                        .iter_mut();
                    columns
                        .filter(|other| other.name == column)
                        .for_each(|column| column.declared = "json".into());
                }
                Fact::Unique {
                    schema,
                    table,
                    name,
                    is_primary,
                    column,
                    ..
                } => indexes
                    .entry(((schema, table), name, is_primary != 0))
                    .or_default()
                    .push(column),
                Fact::Reference {
                    schema,
                    table,
                    name,
                    column,
                    to_schema,
                    to_table,
                    to_column,
                    is_vouched,
                    ..
                } => {
                    let empty = ForeignKey {
                        columns: Vec::new(),
                        to_schema: Some(to_schema),
                        to_table,
                        to_columns: Vec::new(),
                        is_vouched: is_vouched != 0,
                    };
                    let key = references.entry(((schema, table), name)).or_insert(empty);
                    key.columns.push(column);
                    key.to_columns.extend(to_column);
                }
            }
        }
        for ((table, _, is_primary), columns) in indexes {
            match (
                tables.entry(table).or_default(),
                columns.into_iter().collect(),
            ) {
                (table, Some(columns)) if is_primary => table.primary_key = columns,
                (table, columns) => table.unique.extend(columns),
            }
        }
        for ((table, _), key) in references {
            let keys = &mut tables.entry(table).or_default().foreign_keys;
            // Repeated migrations leave the same key under several names.
            keys.extend(Some(key).filter(|key| !keys.iter().any(|known| known.links_as(key))));
        }
        catalog.tables = tables
            .into_iter()
            .map(|((schema, name), facts)| TableFacts {
                schema: Some(schema),
                name,
                ..facts
            })
            .collect();
        Ok(catalog)
    }
}
