//! Which of a facet's values are listed, and in what order.

use std::collections::{BTreeMap, BTreeSet};

use super::FacetPlan;
use super::facet::MAX_TRIED;
use crate::api::Filters;
use crate::backend::{Facet, ValueCount};
use crate::schema::stated::FacetOrder;
use crate::schema::{Choices, FieldDef};
use crate::value::folding::{natural_key, plain_text};
use crate::value::{Item, Value};

impl FacetPlan {
    /// The known values that may be listed. Of a tree, the roots and the children of each open node.
    pub(super) fn candidates(&self, field: &FieldDef) -> Vec<Value> {
        match field.tree().filter(|_| self.holding.is_none()) {
            Some(tree) => {
                let open = self
                    .open_nodes(tree)
                    .into_iter()
                    .filter_map(|value| tree.with_value(value));
                let listed = tree
                    .roots
                    .iter()
                    .chain(open.flat_map(|node| &node.children));
                listed
                    .map(|index| tree.list[*index].value.clone())
                    .collect()
            }
            None => {
                // A node with children may take a count of its own, so a search lists only so many.
                let mut branches = 0;
                let can_be_counted = |value: &Value| {
                    let is_branch = field
                        .tree()
                        .and_then(|tree| tree.with_value(value))
                        .is_some_and(|node| !node.children.is_empty());
                    branches += usize::from(is_branch);
                    !is_branch || branches <= MAX_TRIED
                };
                let found = field
                    .known_values()
                    .into_iter()
                    .flatten()
                    .filter(|value| self.is_found(field, value));
                found.filter(can_be_counted).collect()
            }
        }
    }

    /// The chosen nodes and their ancestors.
    fn open_nodes<'t>(&self, tree: &'t Choices) -> BTreeSet<&'t Value> {
        self.ticked
            .iter()
            .flat_map(|value| tree.ancestry(value))
            .map(|node| &node.value)
            .collect()
    }

    fn is_found(&self, field: &FieldDef, value: &Value) -> bool {
        self.holding.as_ref().is_none_or(|text| {
            plain_text(&field.label_of(&Item::One(value.clone()))).contains(text)
        })
    }

    pub(crate) fn list(&self, filters: &Filters, mut counts: BTreeMap<Value, u64>) -> Facet {
        let field = filters.schema().field(self.target.field);
        let tree = field.tree().filter(|_| self.holding.is_none());
        let open = tree.map(|tree| self.open_nodes(tree)).unwrap_or_default();
        let is_kept = |value: &Value| {
            self.ticked.binary_search(value).is_ok()
                || self.excluded.binary_search(value).is_ok()
                || open.contains(value)
        };

        counts.retain(|value, count| *count > 0 && !value.is_blank());
        let zeros = if field.facet.zeros {
            self.candidates(field)
        } else {
            Vec::new()
        };
        for value in self
            .ticked
            .iter()
            .chain(&self.excluded)
            .chain(open.iter().copied())
            .chain(&zeros)
        {
            counts.entry(value.clone()).or_default();
        }
        if field.tree().is_some() || lists_only_choices(field) {
            let listed: BTreeSet<_> = self.candidates(field).into_iter().collect();
            counts.retain(|value, _| listed.contains(value));
        }
        if !field.is_excluder() {
            counts
                .iter_mut()
                .filter(|(value, _)| self.excluded.binary_search(value).is_ok())
                .for_each(|(_, count)| *count = 0);
        }

        let mut siblings = BTreeMap::<Option<&Value>, Vec<ValueCount>>::new();
        for (value, count) in counts
            .into_iter()
            .filter(|(value, _)| self.is_found(field, value))
        {
            let parent = tree
                .and_then(|tree| tree.ancestry(&value).nth(1))
                .map(|parent| &parent.value);
            let ticked = self.ticked.binary_search(&value).is_ok();
            siblings.entry(parent).or_default().push(ValueCount {
                value,
                count,
                ticked,
            });
        }
        for values in siblings.values_mut() {
            values.sort_by_key(|counted| std::cmp::Reverse(counted.count));
            let mut others = 0;
            values.retain(|counted| {
                others += usize::from(!is_kept(&counted.value));
                is_kept(&counted.value) || others <= self.max_values
            });
            order(field, values);
        }

        // Depth first, so that each node is followed by those below it.
        let (mut listed, mut waiting) = (Vec::new(), siblings.remove(&None).unwrap_or_default());
        waiting.reverse();
        while let Some(counted) = waiting.pop() {
            let node = tree.and_then(|tree| tree.with_value(&counted.value));
            waiting.extend(
                node.and_then(|node| siblings.remove(&Some(&node.value)))
                    .into_iter()
                    .flatten()
                    .rev(),
            );
            listed.push(counted);
        }
        Facet::Values(listed)
    }
}

/// A view leaves out a stored value that is no choice, so it must not use up the field's `limit`.
pub(super) fn lists_only_choices(field: &FieldDef) -> bool {
    field.choices.is_some() && field.facet.limit.is_some()
}

/// `values` come with the most rows first.
fn order(field: &FieldDef, values: &mut [ValueCount]) {
    let label = |value: &Value| {
        let choice = field
            .choices
            .as_ref()
            .and_then(|choices| choices.with_value(value));
        choice.map_or_else(|| value.clone(), |choice| Value::Text(choice.label.clone()))
    };
    let natural = |shown: Value, value: &Value| (shown.as_str().map(natural_key), value.clone());
    match (field.facet.order, &field.choices) {
        (Some(FacetOrder::Value), _) => {
            values.sort_by_cached_key(|counted| natural(counted.value.clone(), &counted.value))
        }
        (Some(FacetOrder::Label), _) => {
            values.sort_by_cached_key(|counted| natural(label(&counted.value), &counted.value))
        }
        (None, Some(choices)) => {
            values.sort_by_key(|counted| choices.position(&counted.value).unwrap_or(usize::MAX))
        }
        _ => {}
    }
}
