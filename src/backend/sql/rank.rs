//! The rank of a value among a lookup's choices, as SQL.
//!
//! This crate orders the choices, not the database, so the statement must include the order.

use std::fmt::Write;

use sea_query::{CaseStatement, Expr};

use super::Dialect;
use super::compose::hex;
use super::encoding::Stored;
use crate::backend::plan::Ranking;
use crate::value::{Value, ValueType};

/// The most values to test one by one. A longer list is first halved by a comparison.
const MAX_TRIED: usize = 32;

impl Stored {
    /// The value's rank, or NULL if the value is not a choice.
    pub(super) fn rank(&self, ranking: &Ranking) -> Expr {
        self.mapped(ranking.values().zip(1..))
    }

    /// The number paired with the value in `ranked`, or NULL. `ranked` must not be empty.
    pub(super) fn mapped<'a>(&self, ranked: impl Iterator<Item = (&'a Value, u32)>) -> Expr {
        let text = self.to_text(self.comparable());
        let text = match self.kind {
            ValueType::Integer | ValueType::Text => text,
            ValueType::Uuid => self.dialect.sql("lower(replace({0}, '-', ''))", &[text]),
            // Databases print the other types differently, and no lookup has many such values.
            _ => {
                let add = |case: CaseStatement, (value, rank): (&Value, u32)| {
                    case.case(
                        self.is_among(std::slice::from_ref(value)),
                        Expr::Constant(rank.into()),
                    )
                };
                return ranked.fold(CaseStatement::new(), add).into();
            }
        };
        if self.dialect == Dialect::Postgres {
            let ranks: serde_json::Map<_, _> = ranked
                .map(|(value, rank)| (text_of(value), rank.into()))
                .collect();
            let ranks = Expr::val(serde_json::Value::Object(ranks).to_string());
            return self.dialect.sql(
                "CAST(CAST({0} AS jsonb) ->> {1} AS integer)",
                &[ranks, text],
            );
        }
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        let key = match self.kind {
            ValueType::Integer => self.comparable(),
            _ => self
                .dialect
                .pick(["CAST({0} AS BLOB)", "", "CAST({0} AS BINARY)"], &[text]),
        };
        let mut template = String::new();
        write_search(&ranked, &mut template);
        self.dialect.sql(&template, &[key])
    }
}

fn text_of(value: &Value) -> String {
    match value {
        Value::Uuid(uuid) => uuid.simple().to_string(),
        other => other.to_string(),
    }
}

/// There may be too many values to bind, so they are written as integer or hex literals.
fn literal(value: &Value) -> String {
    match value {
        Value::Integer(number) => number.to_string(),
        other => format!("x'{}'", hex(&text_of(other))),
    }
}

/// A binary search, since neither SQLite nor MySQL has a map. `ranked` is sorted by value.
fn write_search(ranked: &[(&Value, u32)], sql: &mut String) {
    if ranked.len() <= MAX_TRIED {
        *sql += "CASE {0}";
        for (value, rank) in ranked {
            _ = write!(sql, " WHEN {} THEN {rank}", literal(value));
        }
    } else {
        let (low, high) = ranked.split_at(ranked.len() / 2);
        _ = write!(sql, "CASE WHEN {{0}} < {} THEN ", literal(high[0].0));
        write_search(low, sql);
        *sql += " ELSE ";
        write_search(high, sql);
    }
    *sql += " END";
}
