//! What a server says about its tables.

use std::collections::BTreeMap;

use super::syntax::string;
use crate::error::{ConfigError, suggestion};

/// Each column's name and type.
pub(super) type Columns = Vec<(String, String)>;

/// A server's version and the columns of its tables, for [`TableBuilder::build`](super::TableBuilder::build).
///
/// With the official client, `TableBuilder::load` reads it. With another, run
/// [`catalog_statement`](super::TableBuilder::catalog_statement) and hand its rows to [`from_rows`](Self::from_rows),
/// or state the facts, as [the module](super) shows.
#[derive(Clone, Debug)]
#[must_use]
pub struct Catalog {
    pub(super) engine: Engine,
    tables: BTreeMap<String, Columns>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Engine {
    /// It is sent only what 18.16 has.
    Old,
    /// From 25 on. It has `GROUPING SETS`, and lowers text by Unicode's rules.
    Current,
}

impl Catalog {
    /// With no tables. `version` is what `SELECT version()` gives, and in a cluster the oldest.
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
            tables: BTreeMap::new(),
        }
    }

    /// States a table, whose name may have a database, and its columns with their types as `DESCRIBE` shows them.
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

    /// Reads the rows of [`catalog_statement`](super::TableBuilder::catalog_statement): their one column, `filters_fact`.
    ///
    /// # Errors
    ///
    /// If a row is from another statement.
    pub fn from_rows(rows: impl IntoIterator<Item = Vec<String>>) -> Result<Self, ConfigError> {
        let mut catalog = Self::new("");
        for row in rows {
            let [version, current, database, table, column, kind] = row
                .try_into()
                .map_err(|_| ConfigError::new("a row is not from the catalog's statement"))?;
            catalog.engine = Self::new(&version).engine;
            for name in [format!("{database}.{table}")]
                .into_iter()
                .chain((database == current).then_some(table))
            {
                catalog
                    .tables
                    .entry(name)
                    .or_default()
                    .push((column.clone(), kind.clone()));
            }
        }
        Ok(catalog)
    }

    pub(super) fn statement<'a>(tables: impl Iterator<Item = &'a str>) -> String {
        let names: Vec<_> = tables
            .map(|name| string(name.split_once('.').map_or(name, |(_, table)| table)))
            .collect();
        format!(
            "SELECT [version(), currentDatabase(), database, table, name, type] AS filters_fact FROM system.columns WHERE table IN ({})",
            names.join(", ")
        )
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
