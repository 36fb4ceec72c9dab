//! A column's distinct values in their order. The first has the code 1, and 0 stands for none.

use std::cmp::Ordering;
use std::ops::Range;

use memchr::memmem::Finder;

use crate::value::Value;
use crate::value::texts::{Texts, first_not};

pub(in crate::backend::memory) enum Dictionary {
    Texts(Texts),
    Others(Box<[Value]>),
    /// The integers from 1 to this, each of which is its own code.
    #[cfg(any(
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    Ranks(u32),
}

impl Dictionary {
    pub(in crate::backend::memory) fn last_code(&self) -> u32 {
        match self {
            Self::Texts(texts) => texts.len() as u32,
            Self::Others(values) => values.len() as u32,
            #[cfg(any(
                feature = "sqlx-sqlite",
                feature = "sqlx-postgres",
                feature = "sqlx-mysql"
            ))]
            Self::Ranks(last) => *last,
        }
    }

    pub(in crate::backend::memory) fn codes(&self) -> Range<u32> {
        1..self.last_code() + 1
    }

    pub(in crate::backend::memory) fn text(&self, code: u32) -> Option<&str> {
        let Self::Texts(texts) = self else {
            return None;
        };
        Some(texts.get(code as usize - 1))
    }

    /// For each code, whether its text holds a folded word.
    pub(in crate::backend::memory) fn holding(&self, word: &str) -> Vec<bool> {
        let mut table = vec![false; self.codes().end as usize];
        if let Self::Texts(texts) = self {
            texts.each_holding_folded(&Finder::new(word), |at| table[at + 1] = true);
        }
        table
    }

    pub(in crate::backend::memory) fn value(&self, code: u32) -> Value {
        match self {
            Self::Others(values) => values[code as usize - 1].clone(),
            #[cfg(any(
                feature = "sqlx-sqlite",
                feature = "sqlx-postgres",
                feature = "sqlx-mysql"
            ))]
            Self::Ranks(_) => Value::Integer(code.into()),
            Self::Texts(_) => self.text(code).unwrap_or_default().into(),
        }
    }

    pub(in crate::backend::memory) fn is_blank(&self, code: u32) -> bool {
        self.text(code).is_some_and(|text| text.trim().is_empty())
    }

    /// The value's code as a range of one. For an absent value, the empty range where it would
    /// sort.
    pub(in crate::backend::memory) fn find(&self, value: &Value) -> Range<u32> {
        let order = |code: u32| match (self, value.as_str()) {
            (Self::Others(values), _) => values[code as usize - 1].cmp(value),
            (_, Some(text)) => self.text(code).cmp(&Some(text)),
            _ => Ordering::Less,
        };
        let start = first_not(self.codes(), |code| order(code).is_lt());
        start..start + u32::from(start <= self.last_code() && order(start).is_eq())
    }
}
