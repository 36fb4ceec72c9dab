//! The condition and the rank of a search box on a full-text index.

use sea_query::{BinOper, Expr, ExprTrait, Func, SelectStatement};

use super::compose::{balanced, not};
use super::full_text::Index;
use super::table::Mapped;
use super::{Dialect, FullText};
use crate::condition::{Search, Word};
use crate::value::names::is_name_char;

impl FullText {
    pub(super) fn matches(&self, table: &Mapped, search: &Search) -> Expr {
        let found = |is_excluded| {
            let query = self.query(search, is_excluded)?;
            Some(match &self.0 {
                Index::Tsvector { column, .. } => {
                    Dialect::Postgres.sql("{0} @@ {1}", &[table.column(column), query])
                }
                Index::Fts5 {
                    table: index,
                    row_id,
                } => table
                    .column(row_id)
                    .in_subquery(fts5_rows(index, query).column("rowid").take()),
                Index::Columns(columns) => against(table, columns, query),
            })
        };
        let parts = found(false)
            .into_iter()
            .chain(found(true).map(|found| not(self.dialect(), found)));
        parts
            .reduce(ExprTrait::and)
            .unwrap_or(Expr::Constant(true.into()))
    }

    /// A whole number, so that a cursor holds it exactly. The best match has the greatest.
    pub(super) fn rank(&self, table: &Mapped, search: &Search) -> Expr {
        let Some(query) = self.query(search, false) else {
            return Expr::cust("0 + 0");
        };
        match &self.0 {
            Index::Tsvector { column, .. } => Dialect::Postgres
                .sql("CAST(coalesce(ts_rank({0}, {1}), 0) * 1e9 AS bigint)", &[table.column(column), query]),
            // Ranking one row at a time would count the words' rows anew for each.
            Index::Fts5 { table: index, row_id } => Dialect::Sqlite.sql(
                "coalesce((WITH filters_ranks(id, points) AS MATERIALIZED {0} \
                 SELECT CAST(points * -1e12 AS INTEGER) FROM filters_ranks WHERE filters_ranks.id = {1}), 0)",
                &[
                    Expr::SubQuery(None, Box::new(fts5_rows(index, query).columns(["rowid", "rank"]).take().into())),
                    table.column(row_id),
                ],
            ),
            Index::Columns(columns) => {
                Dialect::Mysql.sql("CAST({0} * 1e12 AS SIGNED)", &[against(table, columns, query)])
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
            Index::Tsvector { languages, .. } => {
                tsquery(&words.collect::<Vec<_>>(), languages, is_excluded)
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

/// A word may be in the index in the form of any of its languages.
fn tsquery(words: &[&str], languages: &[String], is_excluded: bool) -> Option<Expr> {
    let any = |a: Expr, b| a.binary(BinOper::Custom("||"), b);
    let all = |a: Expr, b| a.binary(BinOper::Custom("&&"), b);
    let in_languages = |languages: &[String]| {
        let phrase = |word: &str, language: Option<&String>| {
            let language = language.map(|name| Expr::Constant(name.as_str().into()));
            Expr::from(
                Func::cust("phraseto_tsquery").args(language.into_iter().chain([word.into()])),
            )
        };
        let word = |word: &&str| {
            let forms = languages
                .iter()
                .map(|language| phrase(word, Some(language)));
            forms.reduce(any).unwrap_or_else(|| phrase(word, None))
        };
        balanced(
            words.iter().map(word).collect(),
            if is_excluded { any } else { all },
        )
    };
    let query = in_languages(languages)?;
    if languages.len() < 2 || is_excluded {
        return Some(query);
    }
    // One language may drop a word such as `the` that another keeps, so each is also tried alone.
    Some(
        languages
            .chunks(1)
            .filter_map(in_languages)
            .fold(query, any),
    )
}

fn fts5_rows(table: &str, query: Expr) -> SelectStatement {
    SelectStatement::new()
        .from(table.to_owned())
        .and_where(Expr::col(table.to_owned()).binary(BinOper::Custom("MATCH"), query))
        .take()
}

fn against(table: &Mapped, columns: &[String], query: Expr) -> Expr {
    let columns = Expr::Tuple(columns.iter().map(|name| table.column(name)).collect());
    Dialect::Mysql.sql("MATCH {0} AGAINST ({1} IN BOOLEAN MODE)", &[columns, query])
}
