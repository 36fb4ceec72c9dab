//! What one facet counts, and how the answers become its values.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::take;

use super::listing::{MAX_TRIED, ValueList, lists_only_choices};
use super::special_values::SpecialValues;
use super::spellings::{respell, warn_of_padding};
use super::task::{Rows, Task};
use super::{Measure, Tally};
use crate::api::Filters;
use crate::backend::Facet;
use crate::condition::{Attribute, Word, folded_spellings};
use crate::error::FilterError;
use crate::schema::{Derivation, FieldDef, Target};
use crate::state::{ConditionPart, StateView};
use crate::value::{Value, ValueType};

/// What a backend says about its facets.
#[derive(Clone, Copy)]
pub(crate) struct FacetSettings<'a> {
    pub max_values: usize,
    /// Whether to list every value and every node of a tree, whatever the field's `facet` says.
    pub lists_all: bool,
    /// Whether no row has two values of the attribute. The counts of a tree's nodes are then sums.
    pub is_single_valued: &'a dyn Fn(&Attribute) -> bool,
}

#[derive(Clone)]
pub(super) struct FacetPlan {
    pub name: String,
    pub list: ValueList,
    /// Whether no row has two values of the field.
    pub is_single_valued: bool,
    /// For each of the facet's tasks, the values that its cases or buckets stand for.
    task_values: Vec<Vec<Value>>,
    /// Whether a tree node's count is the sum of the counts below it.
    sums_nodes: bool,
    /// Whether the first task counts the spellings of what the second counts folded.
    counts_spellings: bool,
}

impl FacetPlan {
    /// The facet and what to count for it. `parts` are those of the filters' condition.
    pub(super) fn new(
        filters: &Filters,
        parts: &[ConditionPart],
        name: &str,
        settings: FacetSettings<'_>,
    ) -> Result<(Self, Vec<Task>), FilterError> {
        let schema = filters.schema();
        let mut list = ValueList::new(filters, name, settings.max_values)?;
        if settings.lists_all {
            list.max_values = usize::MAX;
            list.lists_all = true;
        }
        let field = schema.field(list.target.field);
        let attribute = field.attribute(list.target.key.as_ref());
        let has_sums = field.tree().is_some() || field.facet.interval.is_some();
        let is_single_valued =
            has_sums && field.has_column() && (settings.is_single_valued)(&attribute);
        let sums_nodes = field.tree().is_some() && is_single_valued;

        // Where selecting another value narrows the rows, the field's own filter stays.
        let keeps_own_filter = field.all || field.is_excluder();
        let without = (!keeps_own_filter).then_some(&list.target);
        let state = filters.state().with_another_value(schema, &list.target);
        let usual = StateView {
            schema,
            state: &state,
        };
        let rows = match state {
            Cow::Borrowed(_) => rows_without(usual, parts, without),
            Cow::Owned(_) => Rows::Meeting(usual.condition_without(without)),
        };
        let special = SpecialValues {
            filters,
            name,
            field,
            list: &list,
            usual,
            without,
            sums_nodes,
        };
        let cases = special.cases()?;

        let replaced = cases.iter().map(|group| group.values.len()).sum();
        let main = match &field.derivation {
            Some(Derivation::Buckets { of, edges }) => Some(Measure::Buckets {
                attribute: schema.field(*of).attribute(None),
                edges: edges.clone(),
            }),
            _ if field.is_derived => None,
            _ if field.range => Some(Measure::Range(attribute)),
            _ => Some(count_by_value(&list, field, attribute, replaced)),
        };
        let mut tasks = Vec::new();
        let mut task_values = Vec::new();
        let mut counts_spellings = false;
        if let Some(measure) = main {
            let shared_path = schema.shared_item(field);
            let items = measure
                .attribute()
                .and_then(|attribute| usual.items_for(attribute, shared_path, without));
            if let Measure::Values { attribute, .. } = &measure
                && attribute.is_folded()
            {
                tasks.push(Task {
                    rows: rows.clone(),
                    items: items.clone(),
                    measure: Measure::all_values(attribute.unfolded()),
                });
                task_values.push(Vec::new());
                counts_spellings = true;
            }
            let buckets = field.is_derived.then(|| field.known_values()).flatten();
            tasks.push(Task {
                rows: rows.clone(),
                items,
                measure,
            });
            task_values.push(buckets.unwrap_or_default());
        }
        for group in cases {
            tasks.push(Task {
                rows: group.rows.map_or_else(|| rows.clone(), Rows::Meeting),
                items: None,
                measure: Measure::Cases(group.conditions),
            });
            task_values.push(group.values);
        }
        let plan = Self {
            name: name.into(),
            list,
            is_single_valued,
            task_values,
            sums_nodes,
            counts_spellings,
        };
        Ok((plan, tasks))
    }

    pub(super) fn task_count(&self) -> usize {
        self.task_values.len()
    }

    /// The facet, and whether it has more values than it lists. `tallies` answer this facet's tasks.
    pub(super) fn finish(
        &self,
        filters: &Filters,
        tallies: impl Iterator<Item = Tally>,
    ) -> (Facet, bool) {
        let field = filters.schema().field(self.list.target.field);
        let summed_tree = field.tree().filter(|_| self.sums_nodes);
        // A later count of a value replaces an earlier one.
        let mut counts = BTreeMap::new();
        let mut tallies: Vec<_> = tallies.collect();
        match tallies.as_mut_slice() {
            [Tally::Values(spelled), Tally::Values(counted), ..] if self.counts_spellings => {
                let selected = [self.list.ticked.as_slice(), &self.list.excluded].concat();
                *counted = respell(field, &selected, take(counted), take(spelled));
            }
            [Tally::Values(counted), ..] => warn_of_padding(field, counted),
            _ => {}
        }
        for (tally, values) in tallies.into_iter().zip(&self.task_values) {
            match (tally, summed_tree) {
                (Tally::Range(ends), _) => return (Facet::Range(ends), false),
                (Tally::Rows(numbers), _) => counts.extend(values.iter().cloned().zip(numbers)),
                // Building the map in one go is several times as fast as inserting each value.
                (Tally::Values(counted), None) => counts.append(&mut counted.into_iter().collect()),
                (Tally::Values(counted), Some(tree)) => {
                    for (value, count) in counted {
                        for node in tree.ancestry(&value) {
                            *counts.entry(node.value.clone()).or_default() += count;
                        }
                    }
                }
            }
        }
        self.list.list(filters, counts)
    }
}

/// The rows that meet the filters, except that of one field.
fn rows_without(view: StateView<'_>, parts: &[ConditionPart], without: Option<&Target>) -> Rows {
    let Some(target) = without.filter(|target| view.state.items(target).next().is_some()) else {
        return Rows::All;
    };
    match parts
        .iter()
        .position(|part| part.target.as_ref() == without)
    {
        Some(index) => Rows::AllBut(index),
        // Under `same_item`, several fields share one part.
        None => Rows::Meeting(view.condition_without(Some(target))),
    }
}

/// `replaced` is the number of values whose count will come from another task.
fn count_by_value(
    list: &ValueList,
    field: &FieldDef,
    attribute: Attribute,
    replaced: usize,
) -> Measure {
    let value_is_label = field.choices.is_none() && field.kind == ValueType::Text;
    // A longer text would make too large a pattern. The list tests the whole text afterwards.
    let holding = list.holding.as_deref().filter(|_| value_is_label);
    let holding = holding.map(|text| {
        text.chars()
            .take(Word::MAX_PIECE_CHARS)
            .collect::<String>()
            .into()
    });

    // Stored values that are not choices must not crowd out the choices. A few choices are
    // requested by name. With many choices, all values are counted.
    let choice_count = field
        .choices
        .as_ref()
        .map_or(0, |choices| choices.list.len());
    let has_many_choices = lists_only_choices(field) && choice_count > MAX_TRIED;
    let searches_labels = list.holding.is_some() && !value_is_label;
    let needs_all_values = field.tree().is_some() || has_many_choices || searches_labels;

    let mut wanted = if lists_only_choices(field) && !needs_all_values {
        field.known_values().unwrap_or_default()
    } else {
        list.ticked.clone()
    };
    // Many commoner values may contain the text, so the exact match is requested by name.
    if let Some(typed) = list.typed.as_deref().filter(|_| value_is_label)
        && let Err(at) = wanted.binary_search(&typed.into())
    {
        wanted.insert(at, typed.into());
    }
    wanted.retain(|value| value.value_type() == Some(field.kind));
    if attribute.is_folded() {
        wanted = folded_spellings(&wanted);
    }
    let limit = if needs_all_values {
        usize::MAX
    } else {
        // One extra value shows whether the list was cut off.
        list.max_values.saturating_add(replaced + 1)
    };
    Measure::Values {
        attribute,
        ticked: wanted,
        limit,
        holding,
    }
}
