//! What a server says about its tables.

use std::collections::BTreeMap;

use super::syntax::string;
use crate::error::{ConfigError, suggestion};

/// Each column's name and type.
pub(super) type Columns = Vec<(String, String)>;

/// A server's version and the columns of its tables, for [`TableBuilder::build`](super::TableBuilder::build).
///
/// With the official client, `TableBuilder::load` reads the catalog. With another client, run
/// [`catalog_statement`](super::TableBuilder::catalog_statement) and pass its rows to
/// [`from_rows`](Self::from_rows), or declare the tables in code, as [the module](super) shows.
#[derive(Clone, Debug)]
#[must_use]
pub struct Catalog {
    pub(super) engine: Engine,
    /// The first number of the version.
    year: u32,
    tables: BTreeMap<String, Columns>,
    /// Each table's engine, with its arguments.
    engines: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Engine {
    /// Before version 25. Statements use only what 18.16 supports.
    Old,
    /// Version 25 or later, which has `GROUPING SETS` and lowercases text by Unicode's rules.
    Current,
}

impl Catalog {
    /// Creates an empty catalog. `version` is the result of `SELECT version()`. On a cluster, give
    /// the oldest server's version.
    pub fn new(version: &str) -> Self {
        let year = version
            .split('.')
            .next()
            .and_then(|year| year.parse::<u32>().ok());
        Self {
            engine: if year >= Some(25) {
                Engine::Current
            } else {
                Engine::Old
            },
            year: year.unwrap_or(0),
            tables: BTreeMap::new(),
            engines: BTreeMap::new(),
        }
    }

    /// Declares a table and its columns, with their types as `DESCRIBE` shows them. `name` may
    /// include a database.
    pub fn table<'a>(
        mut self,
        name: &str,
        columns: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Self {
        self.tables.insert(
            name.into(),
            columns
                .into_iter()
                .map(|(name, kind)| (name.into(), kind.into()))
                .collect(),
        );
        self
    }

    /// Builds a catalog from the rows of
    /// [`catalog_statement`](super::TableBuilder::catalog_statement). Pass each row's only column,
    /// `filters_fact`.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn from_rows(rows: impl IntoIterator<Item = Vec<String>>) -> Result<Self, ConfigError> {
        let mut catalog = Self::new("");
        for row in rows {
            let [version, current, database, table, column, kind] = row
                .try_into()
                .map_err(|_| ConfigError::new("a row is not from the catalog's statement"))?;
            let Self { engine, year, .. } = Self::new(&version);
            (catalog.engine, catalog.year) = (engine, year);
            for name in [format!("{database}.{table}")]
                .into_iter()
                .chain((database == current).then_some(table))
            {
                // A row with no column tells the table's engine.
                if column.is_empty() {
                    catalog.engines.insert(name, kind.clone());
                } else {
                    catalog
                        .tables
                        .entry(name)
                        .or_default()
                        .push((column.clone(), kind.clone()));
                }
            }
        }
        Ok(catalog)
    }

    pub(super) fn statement<'a>(tables: impl Iterator<Item = &'a str>) -> String {
        let names: Vec<_> = tables
            .map(|name| string(name.split_once('.').map_or(name, |(_, table)| table)))
            .collect();
        let names = names.join(", ");
        format!(
            "SELECT [version(), currentDatabase(), database, table, name, type] AS filters_fact \
     FROM system.columns WHERE table IN ({names}) UNION ALL \
     SELECT [version(), currentDatabase(), database, name, '', if(engine = 'Distributed', engine_full, engine)] \
             AS filters_fact \
     FROM system.tables WHERE name IN ({names}) OR match(engine, 'Replacing|Collapsing')"
        )
    }

    /// Whether the table keeps old versions of its rows until they are merged. For a `Distributed`
    /// table, this checks the underlying table if this server has it.
    pub(super) fn has_versions(&self, table: &str) -> bool {
        let engine = self.engines.get(table).map_or("", String::as_str);
        let Some(arguments) = engine.strip_prefix("Distributed(") else {
            return is_versioned(engine);
        };
        let mut names = arguments
            .split([',', ')'])
            .map(|name| name.trim_matches([' ', '\'', '`']))
            .skip(1);
        let behind = match (names.next(), names.next()) {
            (Some(""), Some(table)) => table.to_owned(),
            (database, table) => format!(
                "{}.{}",
                database.unwrap_or_default(),
                table.unwrap_or_default()
            ),
        };
        self.engines
            .get(&behind)
            .is_some_and(|engine| is_versioned(engine))
    }

    /// The settings that stop a shard from truncating its part of an answer. Old servers reject
    /// these settings.
    pub(super) fn leaf_settings(&self) -> &'static str {
        match self.year {
            24.. => ", read_overflow_mode_leaf = 'throw', timeout_overflow_mode_leaf = 'throw'",
            21.. => ", read_overflow_mode_leaf = 'throw'",
            _ => "",
        }
    }

    pub(super) fn columns(&self, table: &str) -> Result<&Columns, String> {
        self.tables.get(table).ok_or_else(|| {
            let hint = match self
                .tables
                .keys()
                .find(|other| other.rsplit('.').next() == table.rsplit('.').next())
            {
                Some(other) => format!("did you mean `{other}`?"),
                None => "check its name, and the user's grants".into(),
            };
            format!("the database has no table `{table}`; {hint}")
        })
    }

    pub(super) fn column(&self, table: &str, name: &str) -> Result<&str, String> {
        let columns = self.columns(table)?;
        columns
            .iter()
            .find(|(other, _)| other == name)
            .map(|(_, kind)| kind.as_str())
            .ok_or_else(|| {
                format!(
                    "the table `{table}` has no column `{name}`; {}",
                    suggestion(name, columns.iter().map(|(name, _)| name.as_str()))
                )
            })
    }
}

fn is_versioned(engine: &str) -> bool {
    let name = engine.split(['(', ' ']).next().unwrap_or_default();
    name.contains("Replacing") || name.contains("Collapsing")
}
