//! The conditions of the parts of one scan. Each facet has nearly those of the next.

use std::collections::BTreeMap;

use super::parts::Part;
use super::syntax::{all, any};

pub(super) struct Conditions {
    /// The `WITH` that names them, if they have names.
    pub with: String,
    /// What a row must meet to count for any part.
    pub shared: Vec<String>,
    /// What is then left for each part.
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

        // Where one part asks for all that another does, the other's rows include its own.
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
