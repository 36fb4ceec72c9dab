//! The values that a facet's main count would get wrong, and the counts that replace it for them.
//!
//! A value is counted under the filters that its link leads to. For most values, those filters differ
//! from the current ones in this field alone, so one count by value serves them all. A value needs a
//! count of its own if its link changes other fields too, or if no row stores it as it is.

use std::collections::{BTreeMap, BTreeSet};

use super::listing::{MAX_TRIED, ValueList};
use crate::api::Filters;
use crate::condition::Condition;
use crate::error::FilterError;
use crate::schema::{Derivation, FieldDef, Target};
use crate::state::StateView;
use crate::value::{Item, Value};

/// The most comparisons in all of one facet's special counts. Each repeats the other filters.
const MAX_COMPARISONS: usize = 65_536;

/// Values that are counted among the same rows, each by its own condition.
pub(super) struct Cases {
    /// `None` for the rows of the facet's main count.
    pub rows: Option<Condition>,
    pub values: Vec<Value>,
    pub conditions: Vec<Condition>,
}

/// Why a value is special.
#[derive(Default)]
struct Reasons {
    /// Its link may change other fields.
    changes_others: bool,
    /// It stands for a condition, and no row stores it.
    is_condition: bool,
}

pub(super) struct SpecialValues<'a> {
    pub filters: &'a Filters,
    pub name: &'a str,
    pub field: &'a FieldDef,
    pub list: &'a ValueList,
    /// The filters that an ordinary value's link leads to.
    pub usual: StateView<'a>,
    /// The filter that the facet's counts leave out.
    pub without: Option<&'a Target>,
    /// Whether a tree node's count is the sum of the counts below it.
    pub sums_nodes: bool,
}

impl SpecialValues<'_> {
    pub(super) fn cases(&self) -> Result<Vec<Cases>, FilterError> {
        let special = self.find();
        if special.is_empty() {
            return Ok(Vec::new());
        }
        let usual_rows = self.usual.condition_without(self.without);
        let mut groups = Vec::<Cases>::new();
        let mut comparisons = 0;
        for (value, reasons) in special {
            let linked = if reasons.changes_others {
                self.filters.url().add(self.name, &value).filters().ok()
            } else {
                None
            };
            let linked_rows = linked
                .as_ref()
                .map(|it| it.view().condition_without(self.without));
            let rows = linked_rows.filter(|rows| *rows != usual_rows);
            if rows.is_none() && !reasons.is_condition {
                continue;
            }
            let view = linked.as_ref().map_or(self.usual, Filters::view);
            let condition = view.condition_of(&self.list.target, Item::One(value.clone()));

            comparisons += rows.as_ref().map_or(0, Condition::size);
            // The size of a subtree comes from the config, and not from the visitor.
            comparisons += self.field.tree().map_or_else(|| condition.size(), |_| 1);
            if comparisons > MAX_COMPARISONS {
                return Err(self.too_many_comparisons());
            }
            match groups.iter_mut().find(|group| group.rows == rows) {
                Some(group) => {
                    group.values.push(value);
                    group.conditions.push(condition);
                }
                None => groups.push(Cases {
                    rows,
                    values: vec![value],
                    conditions: vec![condition],
                }),
            }
        }
        Ok(groups)
    }

    fn find(&self) -> BTreeMap<Value, Reasons> {
        let field = self.field;
        let is_read_elsewhere = self.is_read_elsewhere();
        // A field may have many thousands of plain choices, and none of them is special.
        let is_plain = !is_read_elsewhere
            && field.has_column()
            && field.tree().is_none()
            && field.choice_means.is_empty()
            && !field.kind.has_days();
        let listed = if is_plain {
            Vec::new()
        } else {
            self.list.candidates(field)
        };

        let mut changing = self.named_by_when(&listed);
        if is_read_elsewhere {
            changing.extend(listed.iter().take(MAX_TRIED));
        }
        // An excluded option shows as excluded, and not with the rows of its link.
        changing.retain(|value| !self.list.excluded.contains(value));
        if field.is_excluder() {
            changing.extend(&self.list.excluded);
        }

        let mut special = BTreeMap::<Value, Reasons>::new();
        for value in changing {
            special.entry(value.clone()).or_default().changes_others = true;
        }
        for value in self.list.ticked.iter().chain(&listed) {
            if self.is_condition(value) {
                special.entry(value.clone()).or_default().is_condition = true;
            }
        }
        special
    }

    /// Whether a hook or another field's `means` reads this field's value.
    fn is_read_elsewhere(&self) -> bool {
        let schema = self.filters.schema();
        let id = &self.field.id;
        let is_needed = || {
            schema.fields.iter().any(|other| other.needs.contains(id))
                || schema.scopes.iter().any(|scope| scope.needs.contains(id))
        };
        self.filters.config().has_after_hooks() || schema.has_needs && is_needed()
    }

    /// The values that make another field exist. In a tree, only those that are listed.
    fn named_by_when(&self, listed: &[Value]) -> Vec<&Value> {
        let listed: BTreeSet<_> = listed.iter().collect();
        let mut named: Vec<_> = self
            .filters
            .schema()
            .values_in_when(self.field.id)
            .collect();
        if self.field.tree().is_some() {
            named.retain(|value| listed.contains(value));
        }
        named
    }

    fn is_condition(&self, value: &Value) -> bool {
        let field = self.field;
        let is_bucket = matches!(field.derivation, Some(Derivation::Buckets { .. }));
        let node = field.tree().and_then(|tree| tree.with_value(value));
        let has_children = node.is_some_and(|node| !node.children.is_empty());
        // A whole day among datetimes, or a relative date.
        let is_period = value.value_type() != Some(field.kind);
        field.is_derived && !is_bucket
            || field.means_of(value).is_some()
            || has_children && !self.sums_nodes
            || is_period
    }

    fn too_many_comparisons(&self) -> FilterError {
        let label = &self.field.label;
        let detail = format!(
            "counting `{label}` takes more than {MAX_COMPARISONS} comparisons; give fewer values"
        );
        FilterError::limit(detail)
    }
}
