//! Queries in the syntax of each full-text index. Each word is written as a phrase, so it is never
//! read as an operator.

use sea_query::{BinOper, Expr, ExprTrait, Func, SelectStatement};

use super::compose::balanced;
use super::full_text::Index;
use super::table::Mapped;
use super::{Dialect, FullText};
use crate::value::names::is_name_char;

/// InnoDB's default `innodb_ft_min_token_size`, and its default stop words of that length or more.
const MYSQL_MIN_LETTERS: usize = 3;
const MYSQL_STOP_WORDS: [&str; 18] = [
    "about", "are", "com", "for", "from", "how", "that", "the", "this", "und", "was", "what",
    "when", "where", "who", "will", "with", "www",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    All,
    Any,
}

impl FullText {
    /// `None` if there are no phrases.
    pub(super) fn query(&self, phrases: &[&str], wanted: Wanted) -> Option<Expr> {
        let joined = |phrases: Vec<String>, separator| {
            (!phrases.is_empty()).then(|| phrases.join(separator).into())
        };
        match &self.0 {
            Index::Tsvector { languages, .. } => tsquery(phrases, languages, wanted),
            Index::Fts5 { .. } => {
                let quoted = phrases
                    .iter()
                    .map(|phrase| format!("\"{}\"", phrase.replace('"', " ")));
                joined(
                    quoted.collect(),
                    if wanted == Wanted::Any { " OR " } else { " " },
                )
            }
            Index::Columns(_) => {
                let sign = if wanted == Wanted::Any { "" } else { "+" };
                let quoted = |phrase: &&str| {
                    format!(
                        "{sign}\"{}\"",
                        Vec::from_iter(mysql_tokens(phrase)).join(" ")
                    )
                };
                joined(phrases.iter().map(quoted).collect(), " ")
            }
        }
    }

    /// The query for the words that start with these letters and digits.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(super) fn prefix_query(&self, prefix: &str) -> Expr {
        match &self.0 {
            Index::Tsvector { .. } => {
                Dialect::Postgres.sql("to_tsquery('simple', {0})", &[format!("{prefix}:*").into()])
            }
            Index::Fts5 { .. } => format!("\"{prefix}\"*").into(),
            Index::Columns(_) => format!("{prefix}*").into(),
        }
    }

    pub(super) fn matches(&self, table: &Mapped, query: Expr) -> Expr {
        match &self.0 {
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
        }
    }

    /// The relevance as an integer, so that a cursor holds it exactly. Higher is better.
    pub(super) fn rank(&self, table: &Mapped, query: Expr) -> Expr {
        match &self.0 {
            Index::Tsvector { column, .. } => Dialect::Postgres.sql(
                "CAST(coalesce(ts_rank({0}, {1}), 0) * 1e9 AS bigint)",
                &[table.column(column), query],
            ),
            // Ranking one row at a time would recount the words' matches for every row.
            Index::Fts5 {
                table: index,
                row_id,
            } => {
                let ranks = fts5_rows(index, query).columns(["rowid", "rank"]).take();
                Dialect::Sqlite.sql(
                    "coalesce((WITH filters_ranks(id, points) AS MATERIALIZED {0} \
                     SELECT CAST(points * -1e12 AS INTEGER) FROM filters_ranks WHERE filters_ranks.id = {1}), 0)",
                    &[Expr::SubQuery(None, Box::new(ranks.into())), table.column(row_id)],
                )
            }
            Index::Columns(columns) => Dialect::Mysql.sql(
                "CAST({0} * 1e12 AS SIGNED)",
                &[against(table, columns, query)],
            ),
        }
    }
}

/// The words of a phrase, as MySQL tokenizes it.
pub(super) fn mysql_tokens(phrase: &str) -> impl Iterator<Item = &str> {
    phrase
        .split(|c| c == '-' || !is_name_char(c))
        .filter(|token| !token.is_empty())
}

pub(super) fn is_in_mysql_index(token: &str) -> bool {
    token.chars().count() >= MYSQL_MIN_LETTERS
        && !MYSQL_STOP_WORDS
            .iter()
            .any(|stop| stop.eq_ignore_ascii_case(token))
}

/// A word may be in the index in the form of any of its languages.
pub(super) fn tsquery(phrases: &[&str], languages: &[String], wanted: Wanted) -> Option<Expr> {
    let any = |a: Expr, b| a.binary(BinOper::Custom("||"), b);
    let all = |a: Expr, b| a.binary(BinOper::Custom("&&"), b);
    let in_language = |phrase: &str, language: Option<&String>| {
        let language = language.map(|name| Expr::Constant(name.as_str().into()));
        Expr::from(Func::cust("phraseto_tsquery").args(language.into_iter().chain([phrase.into()])))
    };
    let in_languages = |languages: &[String]| {
        let each = phrases.iter().map(|phrase| {
            let forms = languages
                .iter()
                .map(|language| in_language(phrase, Some(language)));
            forms
                .reduce(any)
                .unwrap_or_else(|| in_language(phrase, None))
        });
        balanced(
            each.collect(),
            if wanted == Wanted::Any { any } else { all },
        )
    };
    let query = in_languages(languages)?;
    if languages.len() < 2 || wanted == Wanted::Any {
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
