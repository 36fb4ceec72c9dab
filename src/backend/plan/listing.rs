//! Which of a facet's values are listed, and in what order.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::api::Filters;
use crate::backend::{Counts, Facet, ValueCount};
use crate::error::{Code, FilterError};
use crate::schema::stated::FacetOrder;
use crate::schema::{Choices, FieldDef, Target};
use crate::value::folding::{natural_key, plain_text};
use crate::value::{Item, Value};

/// The most values of one facet that get a count of their own.
pub(super) const MAX_TRIED: usize = 200;

/// What decides which values a facet lists.
#[derive(Clone)]
pub(super) struct ValueList {
    pub target: Target,
    /// The selected values, sorted.
    pub ticked: Vec<Value>,
    /// The values of the opposite field, sorted.
    pub excluded: Vec<Value>,
    /// The most unselected values to list.
    pub max_values: usize,
    /// In a search within the facet, the folded text that a label must hold.
    pub holding: Option<String>,
    /// The search text as it was typed, unless it is empty.
    pub typed: Option<String>,
    /// Whether every node of a tree is listed, and not only the open ones.
    pub lists_all: bool,
}

impl Counts {
    /// Adds a facet from the number of rows for each value. Values are ordered and marked as
    /// selected as in the built-in backends.
    ///
    /// # Errors
    ///
    /// If the name is unknown, or its field cannot be a facet.
    pub fn with_values(
        mut self,
        filters: &Filters,
        name: &str,
        counts: impl IntoIterator<Item = (Value, u64)>,
    ) -> Result<Self, FilterError> {
        let values = ValueList::new(filters, name, usize::MAX)?;
        let (facet, _) = values.list(filters, counts.into_iter().collect());
        self.facets.push((name.into(), facet));
        Ok(self)
    }
}

impl ValueList {
    pub(super) fn new(
        filters: &Filters,
        name: &str,
        max_values: usize,
    ) -> Result<Self, FilterError> {
        let target = filters.schema().declared(name)?;
        let field = filters.schema().field(target.field);
        if let Some(reason) = why_not(field, &target) {
            let detail = format!("`{name}` cannot be a facet: {reason}");
            return Err(FilterError::app(name, Code::UnknownField, detail));
        }
        let values_of = |target: &Target| {
            let items = filters.state().items(target);
            items.filter_map(Item::value).cloned().collect()
        };
        let search = filters.text_in_facet(name).map(str::trim);
        Ok(Self {
            ticked: values_of(&target),
            excluded: field
                .opposite
                .map(|other| values_of(&other.into()))
                .unwrap_or_default(),
            max_values: field.facet.limit.unwrap_or(max_values),
            lists_all: false,
            holding: search.map(plain_text),
            typed: search.filter(|text| !text.is_empty()).map(String::from),
            target,
        })
    }

    /// The known values that may be listed. In a tree, these are the roots and the children of each
    /// open node.
    pub(super) fn candidates(&self, field: &FieldDef) -> Vec<Value> {
        match self.tree(field) {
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
                    !is_branch || branches <= MAX_TRIED || self.lists_all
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

    /// The field's tree, if the values are listed as one.
    fn tree<'f>(&self, field: &'f FieldDef) -> Option<&'f Choices> {
        field
            .tree()
            .filter(|_| self.holding.is_none() && !self.lists_all)
    }

    /// The selected nodes and their ancestors.
    fn open_nodes<'t>(&self, tree: &'t Choices) -> BTreeSet<&'t Value> {
        self.ticked
            .iter()
            .flat_map(|value| tree.ancestry(value))
            .map(|node| &node.value)
            .collect()
    }

    fn is_found(&self, field: &FieldDef, value: &Value) -> bool {
        let Some(text) = &self.holding else {
            return true;
        };
        let label = plain_text(&field.label_of(&Item::One(value.clone())));
        // All of a field's choices are at hand, so their words may come in any order, as in `Moen, Ada`.
        let mut words = text.split(|c: char| c == ',' || c.is_whitespace());
        label.contains(text) || field.choices.is_some() && words.all(|word| label.contains(word))
    }

    /// Whether the value's whole label equals the search text. No longer text could single that
    /// value out.
    fn is_named(&self, field: &FieldDef, value: &Value) -> bool {
        self.typed.is_some()
            && self.holding == Some(plain_text(&field.label_of(&Item::One(value.clone()))))
    }

    /// The facet, and whether it has more values than it lists.
    pub(super) fn list(
        &self,
        filters: &Filters,
        mut counts: BTreeMap<Value, u64>,
    ) -> (Facet, bool) {
        let field = filters.schema().field(self.target.field);
        let tree = self.tree(field);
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
        let mut is_cut = false;
        for values in siblings.values_mut() {
            values.sort_by_cached_key(|counted| {
                (
                    !self.is_named(field, &counted.value),
                    Reverse(counted.count),
                )
            });
            let mut others = 0;
            values.retain(|counted| {
                others += usize::from(!is_kept(&counted.value));
                is_kept(&counted.value) || others <= self.max_values
            });
            is_cut |= others > self.max_values;
            order(field, values);
        }

        // Depth first, so that each node is followed by those below it.
        let mut listed = Vec::new();
        let mut waiting = siblings.remove(&None).unwrap_or_default();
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
        (Facet::Values(listed), is_cut)
    }
}

/// Whether stored values that are not choices are dropped. A view leaves them out, so they must not
/// use up the field's `limit`.
pub(super) fn lists_only_choices(field: &FieldDef) -> bool {
    field.choices.is_some() && field.facet.limit.is_some()
}

/// Sorts the values as the field asks. They arrive by descending count.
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
        (None, Some(choices)) => values
            .sort_by_cached_key(|counted| choices.position(&counted.value).unwrap_or(usize::MAX)),
        _ => {}
    }
}

fn why_not(field: &FieldDef, target: &Target) -> Option<&'static str> {
    Some(match field {
        _ if field.from_app => "it is `from_app`, so no link can choose a value",
        _ if field.param => "it is a `param`, which is no condition",
        _ if field.family && target.key.is_none() => "name one key of the family, after a dot",
        _ if !field.is_derived => return None,
        _ if !field.needs.is_empty() => "its `means` needs the value of another field",
        _ if field.known_values().is_none() && field.is_excluder() => {
            "name the field that it excludes"
        }
        _ if field.known_values().is_none() => {
            "it has `means` or `search`, so it needs `choices` to count"
        }
        _ => return None,
    })
}
