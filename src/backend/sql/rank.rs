//! The rank of a value among a lookup's choices, as SQL.
//!
//! The order of the choices is made here and not in the database, so the statement must carry it.

use std::fmt::Write;

use sea_query::{CaseStatement, Expr};

use super::Dialect;
use super::compose::hex;
use super::encoding::Stored;
use crate::backend::plan::Ranking;
use crate::value::{Value, ValueType};

/// So many values are tried in turn. More are halved by a comparison first.
const MAX_TRIED: usize = 32;

impl Stored {
    /// NULL for a value that is no choice.
    pub(super) fn rank(&self, ranking: &Ranking) -> Expr {
        self.mapped(ranking.values().zip(1..))
    }

    /// The number that goes with the value, or NULL. There must be at least one pair.
    pub(super) fn mapped<'a>(&self, ranked: impl Iterator<Item = (&'a Value, u32)>) -> Expr {
        let text = self.to_text(self.comparable());
        let text = match self.kind {
            ValueType::Integer | ValueType::Text => text,
            ValueType::Uuid => self.dialect.sql("lower(replace({0}, '-', ''))", &[text]),
            // Their text differs among databases, and no lookup has many of them.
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

/// There may be more values than can be bound, so they are written out: as integers, or as bytes in digits.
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
