//! What a state asks of rows: the condition and the ordering.

use super::{StateView, items};
use crate::condition::{Condition, Direction, Order};
use crate::schema::expr::Lowering;
use crate::schema::{FieldId, SortBy, Target};
use crate::value::Item;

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

    fn lower<T>(self, with: impl FnOnce(Lowering<'_>) -> T) -> T {
        let value_of = |field: FieldId| self.state.items(&field.into()).cloned().collect();
        with(Lowering::new(self.schema, &self.state.now, &value_of))
    }

    /// What a row must meet to have this value of the field, on an item that meets the other fields' values.
    pub(crate) fn condition_of(self, target: &Target, item: Item) -> Condition {
        let own = self.lower(|lowering| lowering.field(target, vec![item]));
        match self.schema.shared_item(self.schema.field(target.field)) {
            Some(path) => Condition::SameItem(
                path.into(),
                Box::new(Condition::all([
                    self.item_condition(path, Some(target)),
                    own,
                ])),
            ),
            None => own,
        }
    }

    /// What one item under a `same_item` path must meet.
    pub(crate) fn item_condition(self, path: &str, without: Option<&Target>) -> Condition {
        let is_under = |target: &Target| {
            self.schema.shared_item(self.schema.field(target.field)) == Some(path)
        };
        Condition::all(
            self.value_conditions(|target| is_under(target) && without != Some(target))
                .into_iter()
                .map(|(_, condition)| condition),
        )
    }

    /// The conditions of the fields' values, each with the `same_item` path that it falls under.
    fn value_conditions(
        self,
        is_wanted: impl Fn(&Target) -> bool,
    ) -> Vec<(Option<&'a str>, Condition)> {
        let schema = self.schema;
        let condition = |group: &[super::Entry]| {
            let target = &group[0].target;
            let field = schema.field(target.field);
            let items: Vec<_> = items(group).cloned().collect();
            (!field.param && !items.is_empty() && is_wanted(target)).then(|| {
                (
                    schema.shared_item(field),
                    self.lower(|lowering| lowering.field(target, items)),
                )
            })
        };
        self.state.groups().filter_map(condition).collect()
    }

    pub(crate) fn condition_without(self, without: Option<&Target>) -> Condition {
        let mut parts = Vec::new();
        let mut shared: Vec<(&str, Vec<Condition>)> = Vec::new();
        for (path, condition) in self.value_conditions(|target| without != Some(target)) {
            match (
                path,
                shared.iter_mut().find(|(known, _)| Some(*known) == path),
            ) {
                (None, _) => parts.push(condition),
                (Some(_), Some((_, conditions))) => conditions.push(condition),
                (Some(path), None) => shared.push((path, vec![condition])),
            }
        }
        parts.extend(shared.into_iter().map(|(path, inner)| {
            Condition::SameItem(path.into(), Box::new(Condition::all(inner)))
        }));
        self.lower(|lowering| {
            parts.extend(self.state.terms.iter().map(|term| lowering.expr(term)))
        });
        Condition::all(parts)
    }
}
