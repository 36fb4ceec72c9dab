//! Finds a choice by its value.

use foldhash::HashMap;

use crate::value::Value;

/// A table may have this many slots for each value. It then takes less room than a map.
const SLOTS_PER_VALUE: usize = 8;

/// A lookup's values are mostly serial numbers. A facet asks for thousands in their order, and a table answers
/// that several times as fast as a map.
#[derive(Default)]
pub(super) struct ValuePositions {
    by_small_integer: Vec<Option<u32>>,
    others: HashMap<Value, usize>,
}

fn slot(value: &Value) -> Option<usize> {
    usize::try_from(value.as_i64()?).ok()
}

impl ValuePositions {
    /// Empty, with room for these values.
    pub(super) fn for_values<'a>(values: impl ExactSizeIterator<Item = &'a Value>) -> Self {
        let count = values.len();
        let slots = values.filter_map(slot);
        let small: Vec<_> = slots
            .filter(|slot| *slot < count * SLOTS_PER_VALUE)
            .collect();
        let mut others = HashMap::default();
        others.reserve(count - small.len());
        Self {
            by_small_integer: vec![None; small.iter().max().map_or(0, |last| last + 1)],
            others,
        }
    }

    /// Returns the position that the value had before.
    pub(super) fn insert(&mut self, value: &Value, position: usize) -> Option<usize> {
        match slot(value).and_then(|slot| self.by_small_integer.get_mut(slot)) {
            Some(known) => known.replace(position as u32).map(|old| old as usize),
            None => self.others.insert(value.clone(), position),
        }
    }

    pub(super) fn get(&self, value: &Value) -> Option<usize> {
        match slot(value).and_then(|slot| self.by_small_integer.get(slot)) {
            Some(known) => known.map(|position| position as usize),
            None => self.others.get(value).copied(),
        }
    }
}
