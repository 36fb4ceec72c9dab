//! A full-text index that the app declares.

use super::Dialect;

/// A full-text index for [`TableBuilder::full_text`](super::TableBuilder::full_text).
///
/// The search then follows the database's rules for words and ranking, instead of the rules shared
/// with the in-memory backend.
///
/// ```
/// use axum_filters::sql::{Dialect, FullText, Table};
/// use axum_filters::{Field, FilterConfig};
///
/// let cfg = FilterConfig::builder().field(Field::text("name")).field(Field::text("q").search(["name"])).build()?;
/// let products = Table::builder(Dialect::Postgres, "products")
///     .full_text("q", FullText::tsvector("words", "english"))
///     .build(&cfg)?;
/// # Ok::<(), axum_filters::ConfigError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FullText(pub(super) Index);

#[derive(Clone, Debug)]
pub(super) enum Index {
    Tsvector {
        column: String,
        /// If empty, the database's default is used.
        languages: Vec<String>,
    },
    Fts5 {
        table: String,
        row_id: String,
    },
    Columns(Vec<String>),
}

impl FullText {
    /// Describes a PostgreSQL `tsvector` column, and the text search configuration that it was
    /// built with, such as `english`.
    pub fn tsvector(column: impl Into<String>, language: impl Into<String>) -> Self {
        Self(Index::Tsvector {
            column: column.into(),
            languages: vec![language.into()],
        })
    }

    pub(super) fn of_column(column: &str, languages: Vec<String>) -> Self {
        Self(Index::Tsvector {
            column: column.into(),
            languages,
        })
    }

    /// Describes an SQLite FTS5 table whose `rowid` equals the main table's column `row_id`.
    pub fn fts5(table: impl Into<String>, row_id: impl Into<String>) -> Self {
        Self(Index::Fts5 {
            table: table.into(),
            row_id: row_id.into(),
        })
    }

    /// Describes a MySQL `FULLTEXT` index. List all of its columns.
    pub fn mysql(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Index::Columns(
            columns.into_iter().map(Into::into).collect(),
        ))
    }

    pub(super) fn dialect(&self) -> Dialect {
        match self.0 {
            Index::Tsvector { .. } => Dialect::Postgres,
            Index::Fts5 { .. } => Dialect::Sqlite,
            Index::Columns(_) => Dialect::Mysql,
        }
    }
}
