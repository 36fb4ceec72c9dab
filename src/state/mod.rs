//! The typed content of one URL: the rules between its fields, edits of it, and what it asks of rows.

mod app;
mod condition;
mod cursor;
mod edit;
mod indexable;
mod objects;
mod page;
mod searches;
mod settle;
mod size;
pub(crate) mod typed;

use std::ops::Range;

use smallvec::SmallVec;

use crate::condition::Connective;
use crate::schema::expr::{self, Expr};
use crate::schema::{FieldDef, FieldId, Schema, SortKeys, Target};
use crate::value::{Calendar, Item, Now};

pub(crate) use app::{AppItems, missing_app_values};
pub(crate) use condition::ConditionPart;
pub(crate) use cursor::Cursor;
pub use cursor::Place;
pub(crate) use edit::Edit;
pub(crate) use page::PageStart;
pub(crate) use searches::RepairedSearches;
pub(crate) use settle::inactive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Path,
    Query,
    Edit,
    Default,
}

/// One value of one field. A flat list of these costs one allocation, whatever the config's size.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub target: Target,
    /// `None` marks a cleared default.
    pub item: Option<Item>,
    pub origin: Origin,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.target == other.target && self.item == other.item
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    /// Sorted by target, and unless the field is `ordered`, then by item with no duplicates.
    pub entries: Vec<Entry>,
    /// The ANDed terms of the expression, sorted, with no duplicates.
    pub terms: Vec<Expr>,
    pub sort: SortKeys,
    pub start: PageStart,
    /// 0 while paging is off.
    pub per_page: u32,
    pub select: Vec<usize>,
    pub include: Vec<usize>,
    /// The objects of each list that has any, in their order. Its entry has their number.
    pub objects: Vec<(FieldId, State)>,
    pub now: Now,
    /// `None` if the config has no `from_app` field, or the app has not given their values.
    pub app: Option<AppItems>,
    pub repaired: RepairedSearches,
}

impl State {
    /// Where the entries of a field are, those of all its keys if it is a family.
    #[inline]
    pub(crate) fn span(&self, field: FieldId) -> Range<usize> {
        self.span_by(|other| other.field < field, |other| other.field == field)
    }

    #[inline]
    pub(crate) fn span_of(&self, target: &Target) -> Range<usize> {
        self.span_by(|other| other < target, |other| other == target)
    }

    #[inline]
    fn span_by(
        &self,
        before: impl Fn(&Target) -> bool,
        inside: impl Fn(&Target) -> bool,
    ) -> Range<usize> {
        // A plain loop is faster for the few entries of most URLs.
        let start = match self.entries.len() {
            ..16 => self
                .entries
                .iter()
                .take_while(|entry| before(&entry.target))
                .count(),
            _ => self.entries.partition_point(|entry| before(&entry.target)),
        };
        start
            ..start
                + self.entries[start..]
                    .iter()
                    .take_while(|entry| inside(&entry.target))
                    .count()
    }

    #[inline]
    pub(crate) fn items(&self, target: &Target) -> impl Iterator<Item = &Item> + Clone + use<'_> {
        items(&self.entries[self.span_of(target)])
    }

    /// The values of a field that is not a family.
    #[inline(always)]
    pub(crate) fn items_of(&self, field: FieldId) -> Items<'_> {
        // `collect` takes twice as long for so few values.
        let mut own = Items::new();
        items(&self.entries[self.span(field)]).for_each(|item| own.push(item));
        own
    }

    pub(crate) fn has_value(&self, field: FieldId) -> bool {
        items(&self.entries[self.span(field)]).next().is_some()
    }

    /// The entries of each target in turn.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.target == b.target)
    }

    pub(crate) fn mentions(&self, field: FieldId) -> bool {
        self.terms.iter().any(|term| expr::mentions(term, field))
    }

    /// Whether the field's `when` is met.
    pub(crate) fn is_active(&self, schema: &Schema, field: FieldId) -> bool {
        schema.field(field).when.iter().all(|(other, allowed)| {
            self.items(&(*other).into())
                .filter_map(Item::value)
                .any(|value| allowed.binary_search(value).is_ok())
        })
    }

    /// What a URL must say for the field to have these values. `None` if it need say nothing.
    #[inline]
    pub(crate) fn to_write<'a>(
        &self,
        field: &FieldDef,
        items: &'a [&'a Item],
    ) -> Option<&'a [&'a Item]> {
        let default_applies = !field.default.is_empty() && !self.mentions(field.id);
        let is_implied = match items {
            [] => !default_applies || field.param,
            _ => default_applies && items.iter().copied().eq(&field.default),
        };
        (!is_implied).then_some(items)
    }

    pub(crate) fn add_term(&mut self, expr: Expr) {
        expr.add_to(&mut self.terms, Connective::And);
    }
}

#[inline]
pub(crate) fn items(entries: &[Entry]) -> impl Iterator<Item = &Item> + Clone {
    entries.iter().filter_map(|entry| entry.item.as_ref())
}

/// The values of one field, by reference.
pub(crate) type Items<'a> = SmallVec<[&'a Item; 8]>;

/// A state with the schema that gives it meaning.
#[derive(Clone, Copy)]
pub(crate) struct StateView<'a> {
    pub schema: &'a Schema,
    pub state: &'a State,
}

impl<'a> StateView<'a> {
    #[inline]
    pub(crate) fn calendar(self) -> Calendar<'a> {
        self.schema.calendar(&self.state.now)
    }
}
