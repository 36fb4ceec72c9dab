//! The plain values of fields: cutting, typing, and making one set of them.

use super::Reader;
use crate::error::{Echo, Refusal};
use crate::filters::{Entry, Origin};
use crate::schema::{FieldDef, Target, conflict};
use crate::syntax::operators::End;
use crate::syntax::{list, split};
use crate::text::trim;
use crate::value::{Bounds, Item, Value, ValueType, cut_range};

/// Enough for most URLs, and small enough for the allocator's quickest path.
const USUAL_ENTRIES: usize = 14;

/// Where a text may be cut into several values.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub at_commas: bool,
    pub at_split: bool,
    /// A space in it may have been meant as a plus.
    pub had_plus: bool,
}

impl Cut {
    pub(super) const NONE: Self = Self { at_commas: false, at_split: false, had_plus: false };
    pub(super) const PATH: Self = Self { at_split: true, ..Self::NONE };
}

/// One of `price[min]` and `price[max]`.
pub(super) struct RangeEnd {
    target: Target,
    index: String,
    end: End,
    value: Option<Value>,
}

impl Reader<'_> {
    #[inline]
    pub(super) fn values(&mut self, target: &Target, text: &str, cut: Cut) {
        let field = self.schema.field(target.field);
        if cut.at_commas || field.split.is_some() {
            self.cut_values(field, target, text, cut)
        } else {
            self.value(field, target, text, cut)
        }
    }

    fn cut_values(&mut self, field: &FieldDef, target: &Target, text: &str, cut: Cut) {
        if cut.at_commas && list::looks_like_array(trim(text)) && field.reads_json_lists() {
            return match list::json_array(text) {
                Ok(texts) if texts.is_empty() => self.push(target, None),
                Ok(texts) => texts.iter().for_each(|text| self.value(field, target, text, Cut::NONE)),
                Err(refusal) => self.bad_value_of(refusal, target),
            };
        }
        let mut piece = |text: &str| match cut.at_commas {
            true => split(text, b',').for_each(|text| self.value(field, target, text, cut)),
            false => self.value(field, target, text, cut),
        };
        match field.split.as_deref().filter(|_| cut.at_split) {
            Some(separator) => text.split(separator).for_each(piece),
            None => piece(text),
        }
    }

    #[inline]
    fn value(&mut self, field: &FieldDef, target: &Target, text: &str, cut: Cut) {
        let trimmed = trim(text);
        if trimmed.is_empty() {
            // Empty values are not counted, so a run of them must not take room either.
            let repeats = |last: &Entry| last.target == *target && last.origin == Origin::Query;
            if self.origin == Origin::Query && !self.state.entries.last().is_some_and(repeats) {
                self.push(target, None);
            }
        } else if self.count() {
            match field.read_item(trimmed, &self.schema.zone) {
                Ok(_) if cut.had_plus && lost_its_plus(field, text) => self.bad_value_of(lost_plus(trimmed), target),
                Ok(item) => self.push(target, Some(item)),
                Err(refusal) => self.bad_value_of(refusal, target),
            }
        }
    }

    #[inline]
    fn push(&mut self, target: &Target, item: Option<Item>) {
        if self.state.entries.capacity() == 0 {
            self.state.entries = Vec::with_capacity(USUAL_ENTRIES);
        }
        self.state.entries.push(Entry { target: target.clone(), item, origin: self.origin });
    }

    pub(super) fn range_end(&mut self, target: &Target, index: &str, end: End, text: &str) {
        let value = match trim(text) {
            "" => None,
            _ if !self.count() => return,
            text => match self.schema.field(target.field).read_value(text, &self.schema.zone) {
                Ok(value) => Some(value),
                Err(refusal) => return self.bad_value_of(refusal, target),
            },
        };
        self.late().ends.push(RangeEnd { target: target.clone(), index: index.into(), end, value });
    }

    pub(super) fn join_ends(&mut self, mut ends: Vec<RangeEnd>) {
        ends.sort_by(|a, b| (&a.target, &a.index).cmp(&(&b.target, &b.index)));
        for group in ends.chunk_by(|a, b| a.target == b.target && a.index == b.index) {
            let only = |end| {
                let mut values = group.iter().filter(|given| given.end == end).filter_map(|given| given.value.as_ref());
                let first = values.next();
                first
                    .zip(values.find(|other| Some(*other) != first))
                    .map_or(Ok(first.cloned()), |(a, b)| Err(conflict(a, b)))
            };
            let target = &group[0].target;
            let bounds = only(End::Min).and_then(|min| Ok(Bounds { min, max: only(End::Max)? }));
            match bounds.and_then(|bounds| self.schema.field(target.field).range_of(bounds, &self.schema.zone)) {
                Ok(item) => self.push(target, item),
                Err(refusal) => self.bad_value_of(refusal, target),
            }
        }
    }

    /// Turns the entries, which are in the order of the URL, into a sorted set for each field.
    #[inline]
    pub(super) fn make_sets(&mut self) {
        let mut entries = std::mem::take(&mut self.state.entries);
        entries.sort_by(|a, b| a.target.cmp(&b.target));
        let (mut kept, mut start) = (0, 0);
        while let Some(first) = entries.get(start) {
            let end = start + 1 + entries[start + 1..].iter().take_while(|entry| entry.target == first.target).count();
            let survivors = if end - start == 1 { 0..1 } else { self.reconcile(&mut entries[start..end]) };
            for at in survivors.map(|offset| start + offset) {
                // Duplicates are next to each other by now.
                if kept == 0 || entries[kept - 1] != entries[at] {
                    if kept != at {
                        entries.swap(kept, at);
                    }
                    kept += 1;
                }
            }
            start = end;
        }
        entries.truncate(kept);
        self.state.entries = entries;
    }

    /// Sorts the entries of one target, and tells which of them count.
    fn reconcile(&mut self, group: &mut [Entry]) -> std::ops::Range<usize> {
        let (length, field) = (group.len(), self.schema.field(group[0].target.field));
        // The query replaces the path.
        let origin = group[length - 1].origin;
        let start = group.iter().take_while(|entry| entry.origin != origin).count();
        if field.kind == ValueType::Boolean && !field.many && origin == Origin::Query {
            let last = group[start..].iter().rposition(|entry| entry.item.is_some()).map_or(start, |at| start + at);
            return last..last + 1;
        }
        group[start..].sort_unstable_by(|a, b| a.item.cmp(&b.item));
        let start = (start + group[start..].iter().take_while(|entry| entry.item.is_none()).count()).min(length - 1);
        match (&group[start].item, &group[length - 1].item) {
            (Some(first), Some(last)) if !field.many && first != last => {
                self.origin = origin;
                self.bad_value_of(conflict(first, last), &group[0].target);
                self.origin = Origin::Query;
                0..0
            }
            _ => start..length,
        }
    }
}

/// `?price=10+` arrives as `10 `, which would read as exactly 10.
fn lost_its_plus(field: &FieldDef, text: &str) -> bool {
    field.kind.is_number() && text.ends_with(' ') && !text.starts_with(' ') && cut_range(trim(text), true).is_none()
}

#[cold]
fn lost_plus(number: &str) -> Refusal {
    Refusal::invalid(format!(
        "a plus after {} is a space in a query; write `{number}..` for {number} or more, or `{number}` for exactly that",
        Echo(number)
    ))
}
