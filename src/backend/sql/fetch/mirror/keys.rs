//! The key of each row of a copy.

use std::collections::HashMap;

use sea_query::{Expr, ExprTrait};

use crate::backend::sql::translate::Translator;
use crate::error::{FetchError, FilterError};
use crate::value::Value;

/// The rows' keys, in the database's order.
pub(super) enum Keys {
    Integers(Vec<i64>),
    /// Each as [`Translator::key_text`] gives it.
    Others(Vec<Box<str>>),
}

/// Finds a row by its key's text, while a copy is loaded.
pub(super) enum Positions<'a> {
    Integers(&'a [i64]),
    Others(HashMap<&'a str, u32>),
}

impl Keys {
    /// Returns an empty list of keys, and the expression for a key's text.
    pub(super) fn new(translator: &Translator<'_>) -> Result<(Self, Expr), FilterError> {
        let dialect = translator.dialect;
        Ok(match translator.table.integer_key() {
            Some(key) => (Self::Integers(Vec::new()), dialect.to_text(key, None)),
            None => (Self::Others(Vec::new()), translator.key_text()?),
        })
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Integers(keys) => keys.len(),
            Self::Others(keys) => keys.len(),
        }
    }

    pub(super) fn get(&self, position: usize) -> Value {
        match self {
            Self::Integers(keys) => keys[position].into(),
            Self::Others(keys) => Value::from(&*keys[position]),
        }
    }

    pub(super) fn push(&mut self, text: Option<&str>) -> Result<(), FetchError> {
        let unusable = || {
            FetchError::config(
                "a row's key cannot be kept in a mirror; name short columns with no NULL in `key`",
            )
        };
        let text = text.ok_or_else(unusable)?;
        match self {
            Self::Integers(keys) => keys.push(text.parse().map_err(|_| unusable())?),
            Self::Others(keys) => keys.push(text.into()),
        }
        Ok(())
    }

    pub(super) fn positions(&self) -> Positions<'_> {
        match self {
            Self::Integers(keys) => Positions::Integers(keys),
            Self::Others(keys) => {
                Positions::Others(keys.iter().map(|key| &**key).zip(0..).collect())
            }
        }
    }

    /// For each position, a condition that matches just that row. `None` if a key cannot be bound
    /// exactly.
    pub(super) fn conditions(
        &self,
        translator: &Translator<'_>,
        positions: &[usize],
    ) -> Option<Vec<Expr>> {
        let keys = match self {
            Self::Integers(keys) => {
                let column = translator.table.integer_key()?;
                return Some(
                    positions
                        .iter()
                        .map(|at| column.clone().eq(keys[*at]))
                        .collect(),
                );
            }
            Self::Others(keys) => keys,
        };
        let columns = translator.key_columns().ok()?;
        let is_row = |position: &usize| {
            let values = translator.dialect.read_place(&keys[*position], &columns)?;
            let parts = columns.iter().zip(values).map(|(column, value)| {
                Some(
                    column
                        .expr
                        .clone()
                        .eq(column.bind(translator.dialect, &value?)),
                )
            });
            parts
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .reduce(ExprTrait::and)
        };
        positions.iter().map(is_row).collect()
    }
}

impl Positions<'_> {
    /// Finds a key's position. Rows mostly come in key order, so this looks near `previous` first.
    pub(super) fn of(&self, text: &str, previous: u32) -> Option<u32> {
        match self {
            Self::Integers(keys) => {
                let key = text.parse().ok()?;
                let near = [previous, previous + 1]
                    .into_iter()
                    .find(|at| keys.get(*at as usize) == Some(&key));
                near.or_else(|| Some(keys.binary_search(&key).ok()? as u32))
            }
            Self::Others(positions) => positions.get(text).copied(),
        }
    }
}
