//! Passes the rows that a mirror found for a `matching` search into a statement for the database.

use sea_query::{Expr, ExprTrait};

use super::encoding::Stored;
use super::order::SortColumn;
use super::translate::Translator;
use crate::backend::plan::RowPlan;
use crate::condition::Search;
use crate::error::{Code, FilterError};
use crate::value::{Value, ValueType};

#[derive(Debug)]
pub(super) struct MatchedRows {
    pub search: Search,
    /// Each row's key, with its score. A key is an integer, or else the text that [`Translator::key_text`] gives.
    pub scores: Vec<(Value, u32)>,
}

impl Translator<'_> {
    /// The key, encoded like a cursor position. That encoding supports every type that can be bound
    /// again.
    pub(super) fn key_text(&self) -> Result<Expr, FilterError> {
        Ok(self.dialect.place(&self.key_columns()?))
    }

    /// The key's columns, as sort columns.
    pub(super) fn key_columns(&self) -> Result<Vec<SortColumn>, FilterError> {
        let mut plan = RowPlan::new(self.filters).whole_list(0);
        plan.order.clear();
        self.sort_columns(&plan)
    }

    fn matched_scores(&self, search: &Search) -> Option<&[(Value, u32)]> {
        let matched = self
            .matched
            .iter()
            .find(|matched| matched.search == *search)?;
        Some(&matched.scores)
    }

    pub(super) fn is_matched(&self, search: &Search) -> Result<Expr, FilterError> {
        let Some(scores) = self.matched_scores(search) else {
            let detail = "only the mirror can answer `matching` on this table; use `Collection::fetch`, or add `.full_text`";
            return Err(FilterError::app(search.field(), Code::Conflict, detail));
        };
        match scores
            .iter()
            .map(|(key, _)| key.as_i64())
            .collect::<Option<Vec<_>>>()
        {
            Some(keys) => Ok(self.has_key_among(&keys, false)),
            None => Ok(self.score_among(scores)?.is_not_null()),
        }
    }

    pub(super) fn matched_score(&self, search: &Search) -> Result<Expr, FilterError> {
        Ok(match self.matched_scores(search) {
            Some(scores @ [_, ..]) => self
                .dialect
                .sql("coalesce({0}, 0)", &[self.score_among(scores)?]),
            _ => Expr::cust("0 + 0"),
        })
    }

    /// The row's score, or NULL if the row is not in `scores`.
    fn score_among(&self, scores: &[(Value, u32)]) -> Result<Expr, FilterError> {
        let key = match scores.first() {
            Some((Value::Integer(_), _)) => {
                Stored::integer(self.dialect, self.table.column(&self.table.key[0]))
            }
            _ => Stored {
                kind: ValueType::Text,
                ..Stored::integer(self.dialect, self.key_text()?)
            },
        };
        Ok(key.mapped(scores.iter().map(|(key, score)| (key, *score))))
    }
}
