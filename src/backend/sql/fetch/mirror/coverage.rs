//! Whether a copy gives the answer that the database would.

use super::copy::TableCopy;
use super::statements::sorts_as_in_memory;
use crate::backend::plan::{CountPlan, Measure, RowPlan, Rows, SortStep, Task};
use crate::condition::{Attribute, Condition, Order, Search, Test};
use crate::schema::Schema;
use crate::value::{Value, ValueType};

impl TableCopy {
    pub(super) fn can_count(&self, plan: &CountPlan) -> bool {
        plan.parts.iter().all(|part| self.can_test(&part.condition))
            && plan
                .tasks
                .iter()
                .all(|task| self.can_do(task, plan.filters().schema()))
    }

    /// The plan that finds the same rows in the copy. `None` for a plan with a cursor, which holds
    /// the database's values.
    pub(super) fn row_plan(&self, plan: &RowPlan) -> Option<RowPlan> {
        if plan.past.is_some() || !self.can_test(&plan.rows) {
            return None;
        }
        let order = plan
            .order
            .iter()
            .map(|step| self.sort_step(step, plan))
            .collect::<Option<_>>()?;
        Some(RowPlan {
            order,
            wants_places: false,
            ..plan.clone()
        })
    }

    fn sort_step(&self, step: &SortStep, plan: &RowPlan) -> Option<SortStep> {
        let is_as_in_memory = match &step.by {
            Order::Relevance(search, _) => self.can_search(search),
            Order::Attribute(attribute, _) => {
                // `fold` makes memory ignore accents. With cursors, the database serves the later
                // pages in its own order.
                let is_folded = attribute.is_folded() && !plan.wants_places;
                let has_known_order =
                    is_folded || step.ranking.is_some() || sorts_as_in_memory(attribute.kind);
                has_known_order
                    && self.is_exact(attribute)
                    && self.can_test_items(attribute, step.items.as_ref())
            }
            Order::Custom(..) => false,
        };
        match &step.by {
            _ if is_as_in_memory => Some(step.clone()),
            Order::Attribute(attribute, direction)
                if step.items.is_none() && step.ranking.is_none() && self.has(attribute) =>
            {
                let ranks = self.facts.ranks.get(attribute.field())?;
                Some(SortStep {
                    by: Order::Attribute(ranks.clone(), *direction),
                    ..step.clone()
                })
            }
            _ => None,
        }
    }

    fn can_do(&self, task: &Task, schema: &Schema) -> bool {
        let has_rows = !matches!(&task.rows, Rows::Meeting(condition) if !self.can_test(condition));
        let has_items = task
            .measure
            .attribute()
            .is_none_or(|attribute| self.can_test_items(attribute, task.items.as_ref()));
        let can_measure = match &task.measure {
            Measure::Total { .. } => true,
            Measure::Cases(cases) => cases.iter().all(|case| self.can_test(case)),
            Measure::Values {
                attribute, ticked, ..
            } => self.can_find(attribute, ticked) && self.has_only_choices(attribute, schema),
            Measure::Range(attribute) | Measure::Buckets { attribute, .. } => {
                self.can_order(attribute)
            }
        };
        has_rows && has_items && can_measure
    }

    fn can_test(&self, condition: &Condition) -> bool {
        match condition {
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().all(|part| self.can_test(part))
            }
            Condition::Not(inner) => self.can_test(inner),
            Condition::SameItem(path, inner) => {
                self.facts.item_paths.contains(path) && self.can_test(inner)
            }
            Condition::Search(search) => self.can_search(search),
            Condition::Scope(..) => false,
            Condition::Compare(attribute, test) => match test {
                Test::Custom(..) => false,
                Test::Eq(value) => self.can_find(attribute, std::slice::from_ref(value)),
                Test::In(values) => self.can_find(attribute, values),
                Test::Gt(_)
                | Test::Gte(_)
                | Test::Lt(_)
                | Test::Lte(_)
                | Test::Between(..)
                | Test::HalfOpen(..) => self.can_order(attribute),
                Test::Missing | Test::Present => self.is_exact(attribute),
                // Text pattern tests do not depend on a collation.
                _ => self.has(attribute),
            },
        }
    }

    pub(super) fn can_search(&self, search: &Search) -> bool {
        if self.facts.indexed_searches.contains(search.field()) {
            return false;
        }
        if search.matching.is_none() {
            return self.can_test(&search.condition());
        }
        // The database cannot answer `matching` itself, so the copy cannot disagree with it.
        let mut searched = search.attributes.iter().zip(&search.item_filters);
        searched.all(|(attribute, filter)| {
            self.has(attribute) && (filter.is_none() || self.has_items(attribute))
        })
    }

    /// The parts of a condition that the copy can test. The other parts may exclude more rows.
    pub(super) fn testable_part(&self, condition: &Condition) -> Condition {
        Condition::all(
            condition
                .parts()
                .iter()
                .filter(|part| self.can_test(part))
                .cloned(),
        )
    }

    fn can_test_items(&self, attribute: &Attribute, items: Option<&Condition>) -> bool {
        items.is_none_or(|items| {
            *items == Condition::ALWAYS || self.has_items(attribute) && self.can_test(items)
        })
    }

    fn has_items(&self, attribute: &Attribute) -> bool {
        attribute
            .item_path()
            .is_some_and(|path| self.facts.item_paths.contains(path))
    }

    /// Whether the copy finds the same rows for `values` as the database. If the collation
    /// distinguishes all stored texts, each stored text finds only its own rows.
    fn can_find(&self, attribute: &Attribute, values: &[Value]) -> bool {
        let is_stored = |value: &Value| {
            self.snapshot.columns().holds(
                attribute,
                &if attribute.is_folded() {
                    value.folded()
                } else {
                    value.clone()
                },
            )
        };
        self.is_exact(attribute)
            && (!self.facts.loosely_compared.contains(attribute.field())
                || values
                    .iter()
                    .all(|value| is_stored(value) || self.is_like_no_stored_text(attribute, value)))
    }

    /// Whether no collation could treat `value` as equal to a stored text. An example is a tree
    /// node that has no rows of its own.
    fn is_like_no_stored_text(&self, attribute: &Attribute, value: &Value) -> bool {
        // Beyond ASCII the collations differ, and SQLite may read digits as a number.
        let is_plain = |text: &str| text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        let Some(text) = value
            .as_str()
            .filter(|text| is_plain(text) && text.starts_with(char::is_alphabetic))
        else {
            return false;
        };
        let differs = |stored: &str| {
            is_plain(stored) && !stored.trim_end().eq_ignore_ascii_case(text.trim_end())
        };
        self.snapshot
            .columns()
            .has_few_texts_that_all(attribute, differs)
    }

    /// Whether every stored text is spelled exactly like a choice. The database would count a
    /// different spelling under the choice.
    fn has_only_choices(&self, attribute: &Attribute, schema: &Schema) -> bool {
        let is_loose =
            self.facts.loosely_compared.contains(attribute.field()) && !attribute.is_folded();
        schema
            .choices_of(attribute)
            .filter(|_| is_loose)
            .is_none_or(|choices| {
                let columns = self.snapshot.columns();
                let stored = choices
                    .list
                    .iter()
                    .filter(|choice| columns.holds(attribute, &choice.value));
                columns.distinct(attribute) == Some(stored.count() as u32)
            })
    }

    fn can_order(&self, attribute: &Attribute) -> bool {
        self.is_exact(attribute) && !matches!(attribute.kind, ValueType::Text | ValueType::Uuid)
    }

    fn is_exact(&self, attribute: &Attribute) -> bool {
        self.has(attribute) && !self.facts.inexact.contains(attribute.field())
    }

    fn has(&self, attribute: &Attribute) -> bool {
        self.snapshot.columns().distinct(attribute).is_some()
    }
}
