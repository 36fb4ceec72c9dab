//! A search box on the database's own full-text index.

use sea_query::{BinOper, Expr, ExprTrait, Func, SelectStatement};

use super::Dialect;
use super::translate::{Translator, balanced};
use crate::condition::{Search, Word};
use crate::value::names::is_name_char;

/// A full-text index for [`TableBuilder::full_text`](super::TableBuilder::full_text).
///
/// The database's rules for words and its ranking then hold, in place of those that memory has too.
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
pub struct FullText(Index);

#[derive(Clone, Debug)]
enum Index {
    Tsvector {
        column: String,
        language: Option<String>,
    },
    Fts5 {
        table: String,
        row_id: String,
    },
    Columns(Vec<String>),
}

impl FullText {
    /// PostgreSQL: a `tsvector` column, and the text search configuration that it was made with, as `english`.
    pub fn tsvector(column: impl Into<String>, language: impl Into<String>) -> Self {
        Self(Index::Tsvector {
            column: column.into(),
            language: Some(language.into()),
        })
    }

    /// With no language, the database's default.
    pub(super) fn of_column(column: &str, language: Option<&str>) -> Self {
        Self(Index::Tsvector {
            column: column.into(),
            language: language.map(str::to_owned),
        })
    }

    /// SQLite: an FTS5 table, whose `rowid` is the main table's column `row_id`.
    pub fn fts5(table: impl Into<String>, row_id: impl Into<String>) -> Self {
        Self(Index::Fts5 {
            table: table.into(),
            row_id: row_id.into(),
        })
    }

    /// MySQL: the columns of a `FULLTEXT` index, all of them.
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

    pub(super) fn matches(&self, translator: &Translator<'_>, search: &Search) -> Expr {
        let found = |is_excluded| {
            let query = self.query(search, is_excluded)?;
            Some(match &self.0 {
                Index::Tsvector { column, .. } => {
                    Dialect::Postgres.sql("{0} @@ {1}", &[translator.table.column(column), query])
                }
                Index::Fts5 { table, row_id } => translator
                    .table
                    .column(row_id)
                    .in_subquery(fts5_rows(table, query).column("rowid").take()),
                Index::Columns(columns) => against(translator, columns, query),
            })
        };
        let parts = found(false)
            .into_iter()
            .chain(found(true).map(|found| translator.not(found)));
        parts
            .reduce(ExprTrait::and)
            .unwrap_or(Expr::Constant(true.into()))
    }

    /// A whole number, so that a cursor holds it exactly. The best match has the greatest.
    pub(super) fn rank(&self, translator: &Translator<'_>, search: &Search) -> Expr {
        let Some(query) = self.query(search, false) else {
            return Expr::cust("0 + 0");
        };
        match &self.0 {
            Index::Tsvector { column, .. } => Dialect::Postgres
                .sql("CAST(coalesce(ts_rank({0}, {1}), 0) * 1e9 AS bigint)", &[translator.table.column(column), query]),
            // Ranking one row at a time would count the words' rows anew for each.
            Index::Fts5 { table, row_id } => Dialect::Sqlite.sql(
                "coalesce((WITH filters_ranks(id, points) AS MATERIALIZED {0} \
                 SELECT CAST(points * -1e12 AS INTEGER) FROM filters_ranks WHERE filters_ranks.id = {1}), 0)",
                &[
                    Expr::SubQuery(None, Box::new(fts5_rows(table, query).columns(["rowid", "rank"]).take().into())),
                    translator.table.column(row_id),
                ],
            ),
            Index::Columns(columns) => {
                Dialect::Mysql.sql("CAST({0} * 1e12 AS SIGNED)", &[against(translator, columns, query)])
            }
        }
    }

    /// The query for all of the wanted words, or for any of the excluded ones. Each word is a phrase in it, so
    /// none is taken for an operator.
    fn query(&self, search: &Search, is_excluded: bool) -> Option<Expr> {
        let words = search
            .words()
            .iter()
            .filter(|word| word.is_excluded() == is_excluded)
            .map(Word::text);
        // The index has no punctuation, and a phrase of nothing else would match no row.
        let words = words.filter(|word| word.chars().any(char::is_alphanumeric));
        let joined = |phrases: Vec<String>, separator| {
            (!phrases.is_empty()).then(|| phrases.join(separator).into())
        };
        match &self.0 {
            Index::Tsvector { language, .. } => {
                let phrase = |word: &str| {
                    Func::cust("phraseto_tsquery")
                        .args(
                            language
                                .iter()
                                .map(|name| Expr::Constant(name.as_str().into()))
                                .chain([word.into()]),
                        )
                        .into()
                };
                let (any, all) = (
                    |a: Expr, b| a.binary(BinOper::Custom("||"), b),
                    |a: Expr, b| a.binary(BinOper::Custom("&&"), b),
                );
                balanced(
                    words.map(phrase).collect(),
                    if is_excluded { any } else { all },
                )
            }
            Index::Fts5 { .. } => joined(
                words
                    .map(|word| format!("\"{}\"", word.replace('"', " ")))
                    .collect(),
                if is_excluded { " OR " } else { " " },
            ),
            Index::Columns(_) => {
                let phrase = |word: &str| word.replace(|c| c == '-' || !is_name_char(c), " ");
                joined(
                    words
                        .map(|word| {
                            format!(
                                "{}\"{}\"",
                                if is_excluded { "" } else { "+" },
                                phrase(word).trim()
                            )
                        })
                        .collect(),
                    " ",
                )
            }
        }
    }
}

fn fts5_rows(table: &str, query: Expr) -> SelectStatement {
    SelectStatement::new()
        .from(table.to_owned())
        .and_where(Expr::col(table.to_owned()).binary(BinOper::Custom("MATCH"), query))
        .take()
}

fn against(translator: &Translator<'_>, columns: &[String], query: Expr) -> Expr {
    let columns = Expr::Tuple(
        columns
            .iter()
            .map(|name| translator.table.column(name))
            .collect(),
    );
    Dialect::Mysql.sql("MATCH {0} AGAINST ({1} IN BOOLEAN MODE)", &[columns, query])
}
