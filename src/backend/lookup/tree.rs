//! Builds a valid tree from whatever parents the rows name.

use std::cell::LazyCell;

use crate::backend::plan::LookupRow;
use crate::schema::MAX_TREE_DEPTH;
use crate::value::Value;
use crate::value::names::name_key;

/// The index of each entry's parent. A cycle is cut at its least value, and nodes that are too deep
/// move up.
pub(super) fn parents(entries: &[LookupRow]) -> Vec<Option<usize>> {
    let positions: foldhash::HashMap<_, _> =
        entries.iter().map(|entry| &entry.value).zip(0..).collect();
    // Under a case-insensitive collation, a foreign key may spell the parent in another case.
    let in_any_case = LazyCell::new(|| {
        let keys = entries
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(at, entry)| Some((name_key(entry.value.as_str()?), at)));
        keys.collect::<foldhash::HashMap<_, _>>()
    });
    let find = |parent: &Value| {
        positions
            .get(parent)
            .or_else(|| in_any_case.get(&name_key(parent.as_str()?)))
            .copied()
    };
    let mut parents: Vec<Option<usize>> = entries
        .iter()
        .map(|entry| find(entry.parent.as_ref()?))
        .collect();

    // For each entry, the start of the walk that first reached it.
    let mut reached = vec![None; entries.len()];
    for start in 0..entries.len() {
        let mut at = Some(start);
        while let Some(node) = at.filter(|node| reached[*node].is_none()) {
            (reached[node], at) = (Some(start), parents[node]);
        }
        if let Some(first) = at.filter(|node| reached[*node] == Some(start)) {
            let others = std::iter::successors(parents[first], |node| parents[*node])
                .take_while(|node| *node != first);
            let least = others
                .chain([first])
                .min_by_key(|node| &entries[*node].value)
                .unwrap_or(first);
            parents[least] = None;
        }
    }

    let mut depths = vec![0; entries.len()];
    for start in 0..entries.len() {
        let trail: Vec<_> = std::iter::successors(Some(start), |node| parents[*node])
            .take_while(|node| depths[*node] == 0)
            .collect();
        for node in trail.into_iter().rev() {
            if let Some(parent) = parents[node].filter(|parent| depths[*parent] == MAX_TREE_DEPTH) {
                parents[node] = parents[parent];
            }
            depths[node] = parents[node].map_or(1, |parent| depths[parent] + 1);
        }
    }
    parents
}
