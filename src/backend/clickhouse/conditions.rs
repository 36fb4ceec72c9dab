//! The conditions of the parts of one scan. Facets share most of their conditions.

use std::collections::BTreeMap;

use super::parts::Part;
use super::syntax::{all, any};

pub(super) struct Conditions {
    /// The `WITH` clause that names the conditions, if they are named.
    pub with: String,
    /// What a row must meet to count for any part.
    pub shared: Vec<String>,
    /// The remaining condition of each part.
    pub own: Vec<String>,
}

impl Conditions {
    pub(super) fn of(parts: &[(usize, &Part)], are_named: bool) -> Self {
        let mut distinct: Vec<&[String]> =
            parts.iter().map(|(_, part)| &*part.conditions).collect();
        distinct.sort_by_key(|conditions| (conditions.len(), *conditions));
        distinct.dedup();
        let first = distinct.first().copied().unwrap_or_default();
        let mut shared: Vec<_> = first
            .iter()
            .filter(|one| distinct.iter().all(|other| other.contains(one)))
            .cloned()
            .collect();

        let mut names = BTreeMap::new();
        for one in distinct
            .iter()
            .copied()
            .flatten()
            .filter(|one| are_named && !shared.contains(one))
        {
            let next = format!("filters_meets_{}", names.len());
            names.entry(one).or_insert(next);
        }
        let named: Vec<_> = names
            .iter()
            .map(|(condition, name)| format!("{condition} AS {name}"))
            .collect();
        let with = if named.is_empty() {
            String::new()
        } else {
            format!("WITH {} ", named.join(", "))
        };
        let rest = |conditions: &[String]| {
            all(conditions
                .iter()
                .filter(|one| !shared.contains(one))
                .map(|one| names.get(one).unwrap_or(one).clone()))
        };
        let own = parts
            .iter()
            .map(|(_, part)| rest(&part.conditions))
            .collect();

        // If a part has all the conditions of another part, its rows are a subset of the other
        // part's rows.
        let mut widest = Vec::<&[String]>::new();
        for &conditions in &distinct {
            if !widest
                .iter()
                .any(|wider| wider.iter().all(|one| conditions.contains(one)))
            {
                widest.push(conditions);
            }
        }
        shared.push(any(widest.into_iter().map(rest)));
        Self { with, shared, own }
    }
}
