//! Decides which URLs search engines should index.

use super::{Entry, Items, State, items};
use crate::schema::expr::Term;
use crate::schema::{FieldId, Schema, expr};
use crate::value::{Item, Value};

impl State {
    /// Whether the list is indexable. Its page must be a numbered one too.
    /// `swapped` is a field with the values that a link writes for it, in place of its own.
    pub(crate) fn is_indexable(
        &self,
        schema: &Schema,
        swapped: Option<(FieldId, Option<&[&Item]>)>,
    ) -> bool {
        let is_swapped = |field| swapped.is_some_and(|(other, _)| other == field);
        let is_relative = |group: &[Entry]| {
            let field = schema.field(group[0].target.field);
            field.kind.has_days()
                && !is_swapped(field.id)
                && items(group).any(Item::is_relative)
                && self
                    .to_write(field, &items(group).collect::<Items<'_>>())
                    .is_some()
        };
        // Tomorrow such a URL has other rows.
        let is_passing = self.groups().any(is_relative)
            || (self.objects.iter()).any(|(list, object)| {
                schema
                    .field(*list)
                    .objects
                    .iter()
                    .any(|it| !object.is_indexable(it, None))
            })
            || swapped
                .and_then(|(_, items)| items)
                .is_some_and(|items| items.iter().any(|item| item.is_relative()))
            || self
                .terms
                .iter()
                .flat_map(expr::leaves)
                .flat_map(Term::operands)
                .any(|it| matches!(it.value(), Some(Value::Relative(_))));
        let Some(index) = schema.index.as_ref().filter(|_| !is_passing) else {
            return !is_passing;
        };
        let is_plain = self.terms.is_empty()
            && self.select.is_empty()
            && self.include.is_empty()
            && schema
                .sort
                .as_ref()
                .is_none_or(|sort| sort.default == self.sort)
            && schema
                .paging
                .as_ref()
                .is_none_or(|paging| paging.per_page == self.per_page);
        let own = self.groups().map(|group| {
            let field = schema.field(group[0].target.field);
            (
                field.id,
                self.to_write(field, &items(group).collect::<Items<'_>>())
                    .map(<[_]>::len),
            )
        });
        let counts = own
            .filter(|(field, _)| !is_swapped(*field))
            .chain(swapped.map(|(field, items)| (field, items.map(<[_]>::len))));
        let total = counts
            .filter_map(|(field, count)| Some((field, count?)))
            .try_fold(0, |total, (field, count)| {
                // A cleared default is a variant of a page too, and no sitemap lists it.
                (index.fields.contains(&field) && (1..=index.max_per_field).contains(&count))
                    .then_some(total + count)
            });
        is_plain && total.is_some_and(|total| total <= index.max_values)
    }
}
