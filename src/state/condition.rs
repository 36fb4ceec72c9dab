//! What a state asks of rows: the condition and the ordering.

use super::{StateView, items};
use crate::condition::{Attribute, Condition, Direction, Order};
use crate::schema::expr::Lowering;
use crate::schema::{FieldId, SortBy, Target};
use crate::value::Item;

/// One of the ANDed parts of a state's condition.
#[derive(Clone)]
pub(crate) struct ConditionPart {
    /// The field whose whole filter this part is, if there is one.
    pub target: Option<Target>,
    pub condition: Condition,
}

impl<'a> StateView<'a> {
    /// The sort, with named sorts expanded.
    pub(crate) fn ordering(self) -> Vec<Order> {
        let schema = self.schema;
        let Some(sort) = &schema.sort else {
            return Vec::new();
        };
        let mut ordering = Vec::new();
        for key in &self.state.sort {
            let option = sort.option(*key);
            let turned = |direction: Direction| {
                if key.direction == Direction::Descending {
                    direction.reversed()
                } else {
                    direction
                }
            };
            match &option.by {
                SortBy::Code => ordering.push(Order::Custom(option.name.clone(), key.direction)),
                SortBy::Fields(fields) => {
                    ordering.extend(fields.iter().map(|(field, direction)| {
                        Order::Attribute(schema.field(*field).attribute(None), turned(*direction))
                    }))
                }
                SortBy::Search(field) => {
                    let texts = self.state.items(&(*field).into()).filter_map(Item::value);
                    let searches = texts.filter_map(|text| {
                        self.lower(|lowering| lowering.search(schema.field(*field), text))
                    });
                    let scoring = searches.filter(|search| search.scores().next().is_some());
                    ordering.extend(
                        scoring
                            .map(|search| Order::Relevance(search, turned(Direction::Descending))),
                    );
                }
            }
        }
        ordering
    }

    pub(crate) fn lower<T>(self, with: impl FnOnce(Lowering<'_>) -> T) -> T {
        let value_of = |field: FieldId| match &self.state.app {
            Some(app) if self.schema.field(field).from_app => app.of(field).to_vec(),
            _ => self.state.items(&field.into()).cloned().collect(),
        };
        let lowering = Lowering::new(self.schema, &self.state.now, &value_of);
        with(lowering.with_repaired(self.state.repaired.as_slice()))
    }

    /// What a row must meet to have this value of the field, on an item that meets the other fields' values.
    pub(crate) fn condition_of(self, target: &Target, item: Item) -> Condition {
        let own = self.lower(|lowering| lowering.field(target, vec![item]));
        let condition = match self.schema.shared_item(self.schema.field(target.field)) {
            Some(path) => {
                let others = self.item_condition(path, Some(target));
                Condition::SameItem(path.into(), Box::new(Condition::all([others, own])))
            }
            None => own,
        };
        self.lower(|lowering| lowering.with_item_filters(condition))
    }

    /// What one item under a `same_item` path must meet.
    fn item_condition(self, path: &str, without: Option<&Target>) -> Condition {
        let is_wanted = |target: &Target| {
            without != Some(target)
                && self.schema.shared_item(self.schema.field(target.field)) == Some(path)
        };
        let conditions = self.value_conditions(is_wanted).into_iter();
        let condition = Condition::all(conditions.map(|(_, condition)| condition));
        self.lower(|lowering| lowering.with_filters_of_item(condition))
    }

    /// What an item must meet for its value of the attribute to be counted, sorted by or shown: the
    /// field's `where`, and under `shared_path` the filters on the same item, except the filter of
    /// `without`.
    pub(crate) fn items_for(
        self,
        attribute: &Attribute,
        shared_path: Option<&str>,
        without: Option<&Target>,
    ) -> Option<Condition> {
        let shared = shared_path.map(|path| self.item_condition(path, without));
        let own = self.lower(|lowering| lowering.item_filter_of(attribute));
        (shared.is_some() || own.is_some()).then(|| Condition::all(own.into_iter().chain(shared)))
    }

    /// What the `from_app` fields ask of a row. No row meets it if the app has not given their values.
    pub(crate) fn app_condition(self) -> Condition {
        let Some(app) = &self.state.app else {
            return if self.schema.app_fields.is_empty() {
                Condition::ALWAYS
            } else {
                Condition::NEVER
            };
        };
        let restricting = app.iter().filter(|(id, _)| !self.schema.field(*id).param);
        self.lower(|lowering| {
            let conditions = restricting.map(|(id, items)| match items.as_slice() {
                [] => Condition::NEVER,
                _ => lowering.field(&(*id).into(), items.clone()),
            });
            lowering.with_item_filters(Condition::all(conditions))
        })
    }

    /// The condition of each field that has a value.
    fn value_conditions(self, is_wanted: impl Fn(&Target) -> bool) -> Vec<(&'a Target, Condition)> {
        let condition = |group: &'a [super::Entry]| {
            let target = &group[0].target;
            if self.schema.field(target.field).param || !is_wanted(target) {
                return None;
            }
            let items: Vec<_> = items(group).cloned().collect();
            (!items.is_empty())
                .then(|| (target, self.lower(|lowering| lowering.field(target, items))))
        };
        self.state.groups().filter_map(condition).collect()
    }

    /// What a row must meet, without the filter of one field.
    pub(crate) fn condition_without(self, without: Option<&Target>) -> Condition {
        let parts = self.condition_parts(without).into_iter();
        Condition::all(parts.map(|part| part.condition))
    }

    pub(crate) fn condition_parts(self, without: Option<&Target>) -> Vec<ConditionPart> {
        let mut parts = Vec::new();
        let mut by_item_path: Vec<(&str, Vec<Condition>)> = Vec::new();
        for (target, condition) in self.value_conditions(|target| without != Some(target)) {
            let Some(path) = self.schema.shared_item(self.schema.field(target.field)) else {
                parts.push(ConditionPart {
                    target: Some(target.clone()),
                    condition,
                });
                continue;
            };
            match by_item_path.iter_mut().find(|(known, _)| *known == path) {
                Some((_, conditions)) => conditions.push(condition),
                None => by_item_path.push((path, vec![condition])),
            }
        }
        let of_items = by_item_path.into_iter().map(|(path, conditions)| {
            Condition::SameItem(path.into(), Box::new(Condition::all(conditions)))
        });
        let of_terms = self
            .state
            .terms
            .iter()
            .map(|term| self.lower(|lowering| lowering.expr(term)));
        let others = of_items.chain(of_terms);
        parts.extend(others.map(|condition| ConditionPart {
            target: None,
            condition,
        }));
        if self.schema.has_item_filters {
            for part in &mut parts {
                part.condition =
                    self.lower(|lowering| lowering.with_item_filters(part.condition.clone()));
            }
        }
        if !self.schema.app_fields.is_empty() {
            // The app's condition comes first, so that nothing else looks at the rows of other
            // tenants.
            parts.insert(
                0,
                ConditionPart {
                    target: None,
                    condition: self.app_condition(),
                },
            );
        }
        parts
    }
}
