//! The plain values of fields: cutting, typing, and making one set of them.

use std::cmp::Ordering;

use super::Reader;
use crate::error::{Echo, Refusal};
use crate::schema::{FieldDef, Naming, Target, conflict};
use crate::state::{Entry, Origin};
use crate::syntax::escape::Raw;
use crate::syntax::{json, split};
use crate::value::text::trim;
use crate::value::{Item, ValueType, ascii_digits, cut_range};

/// Where a text may be split into several values, and how else its position in the URL affects it.
#[derive(Clone, Copy)]
pub(super) struct Splitting {
    pub at_commas: bool,
    pub at_split: bool,
    /// A space in it may have been meant as a plus.
    pub had_plus: bool,
    /// A boolean replaces an earlier one, as a checkbox after a hidden input needs.
    pub last_wins: bool,
}

impl Splitting {
    pub(super) const NONE: Self = Self {
        at_commas: false,
        at_split: false,
        had_plus: false,
        last_wins: false,
    };
    pub(super) const PATH: Self = Self {
        at_split: true,
        ..Self::NONE
    };

    #[inline]
    pub(super) fn query(field: &FieldDef, raw: Raw<'_>) -> Self {
        Self {
            at_commas: field.cuts_commas,
            at_split: true,
            had_plus: field.range && raw.may_be_escaped && raw.text.contains('+'),
            last_wins: field.kind == ValueType::Boolean && !field.many,
        }
    }
}

impl Reader<'_> {
    #[inline(always)]
    pub(super) fn values(&mut self, target: &Target, text: &str, splitting: Splitting) {
        let field = self.schema.field(target.field);
        if field.split.is_some()
            || splitting.at_commas && text.bytes().any(|byte| matches!(byte, b',' | b'['))
        {
            self.cut_values(field, target, text, splitting)
        } else {
            self.value(field, target, text, splitting)
        }
    }

    #[inline(never)]
    fn cut_values(&mut self, field: &FieldDef, target: &Target, text: &str, splitting: Splitting) {
        if splitting.at_commas && json::looks_like_array(trim(text)) && field.reads_json_lists() {
            return match json::array(&field.with_ascii_digits(text)) {
                Ok(texts) if texts.is_empty() => self.push(target, None),
                Ok(texts) => texts
                    .iter()
                    .for_each(|text| self.value(field, target, text, Splitting::NONE)),
                Err(refusal) => self.bad_value_of(refusal, target),
            };
        }
        if (splitting.at_commas || splitting.at_split && field.split.as_deref() == Some(","))
            && let Err(refusal) = field.check_list(text)
        {
            return self.bad_value_of(refusal, target);
        }
        let mut piece = |text: &str| match splitting.at_commas {
            true => split(text, b',').for_each(|text| self.value(field, target, text, splitting)),
            false => self.value(field, target, text, splitting),
        };
        match field.split.as_deref().filter(|_| splitting.at_split) {
            Some(separator) => text.split(separator).for_each(piece),
            None => piece(text),
        }
    }

    fn value(&mut self, field: &FieldDef, target: &Target, text: &str, splitting: Splitting) {
        let trimmed = trim(text);
        if trimmed.is_empty() {
            return self.empty_value(target);
        }
        if !self.count() {
            return;
        }
        let calendar = self.calendar();
        match field.read_into(self.entry(target), trimmed, Naming::Url, calendar) {
            Ok(()) if splitting.had_plus && lost_its_plus(field, text) => {
                self.take_back(lost_plus(trimmed), target)
            }
            Ok(()) if splitting.last_wins => self.forget_earlier(target),
            Ok(()) => {}
            Err(refusal) if field.range && !field.many => {
                self.take_back_range(refusal, target, trimmed)
            }
            Err(refusal) => self.take_back(refusal, target),
        }
    }

    /// `price=[20,50]` is tried only once the text has failed as a range, which it always does.
    #[cold]
    fn take_back_range(&mut self, refusal: Refusal, target: &Target, text: &str) {
        self.state.entries.pop();
        let ends = json::pair(&self.schema.field(target.field).with_ascii_digits(text))
            .filter(|_| self.origin == Origin::Query);
        if !ends.is_some_and(|[min, max]| self.both_ends(target, &min, &max)) {
            self.bad_value_of(refusal, target);
        }
    }

    #[cold]
    fn take_back(&mut self, refusal: Refusal, target: &Target) {
        self.state.entries.pop();
        self.bad_value_of(refusal, target);
    }

    #[inline(never)]
    fn empty_value(&mut self, target: &Target) {
        // Empty values are not counted, so a run of them must not take room either.
        let repeats = |last: &Entry| last.target == *target && last.origin == Origin::Query;
        if self.origin == Origin::Query && !self.state.entries.last().is_some_and(repeats) {
            self.push(target, None);
        }
    }

    #[inline(never)]
    fn forget_earlier(&mut self, target: &Target) {
        let entries = &mut self.state.entries;
        let is_value = |entry: &Entry| entry.target == *target && entry.item.is_some();
        if let Some(at) = entries[..entries.len() - 1].iter().rposition(is_value) {
            entries.swap_remove(at);
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, target: &Target, item: Option<Item>) {
        *self.entry(target) = item;
    }

    #[inline(always)]
    fn entry(&mut self, target: &Target) -> &mut Option<Item> {
        let entries = &mut self.state.entries;
        if entries.capacity() == 0 {
            *entries = Vec::with_capacity(self.expected_values);
        }
        let at = entries.len();
        // Unlike `push`, this makes room first and then builds the entry in it.
        entries.extend(std::iter::once_with(|| Entry {
            target: target.clone(),
            item: None,
            origin: self.origin,
        }));
        &mut entries[at].item
    }

    /// Turns the entries, which are in the order of the URL, into a sorted set for each field.
    #[inline]
    pub(super) fn make_sets(&mut self) {
        let schema = self.schema;
        let is_settled = |a: &Entry, b: &Entry| match a.target.cmp(&b.target) {
            Ordering::Equal => {
                a.origin == b.origin
                    && schema.field(a.target.field).many
                    && a.item.is_some()
                    && a.item < b.item
            }
            ordering => ordering.is_lt(),
        };
        if !self.state.entries.is_sorted_by(is_settled) {
            self.reconcile();
        }
    }

    #[inline(never)]
    fn reconcile(&mut self) {
        let mut entries = std::mem::take(&mut self.state.entries);
        // In each field the query's values come first, then the query's empty values, then the
        // path's values.
        let is_ordered = |entry: &Entry| self.schema.field(entry.target.field).ordered;
        entries.sort_by(|a, b| {
            let by_item = || {
                a.item.is_none().cmp(&b.item.is_none()).then_with(|| {
                    if is_ordered(a) {
                        Ordering::Equal
                    } else {
                        a.item.cmp(&b.item)
                    }
                })
            };
            a.target
                .cmp(&b.target)
                .then(b.origin.cmp(&a.origin))
                .then_with(by_item)
        });
        let mut conflicting = Vec::<Target>::new();
        entries.dedup_by(|next, kept| match (&kept.item, &next.item) {
            _ if next.target != kept.target => false,
            (Some(_), Some(_))
                if next.origin == kept.origin && self.schema.field(kept.target.field).ordered =>
            {
                false
            }
            (Some(first), Some(second)) if next.origin == kept.origin && first != second => {
                let is_many = self.schema.field(kept.target.field).many;
                if !is_many && conflicting.last() != Some(&kept.target) {
                    self.origin = kept.origin;
                    self.bad_value_of(conflict(first, second), &kept.target);
                    conflicting.push(kept.target.clone());
                }
                !is_many
            }
            _ => true,
        });
        self.origin = Origin::Query;
        if !conflicting.is_empty() {
            entries.retain(|entry| conflicting.binary_search(&entry.target).is_err());
        }
        self.state.entries = entries;
    }
}

/// `?price=10+` arrives as `10 `, which would read as exactly 10.
pub(super) fn lost_its_plus(field: &FieldDef, text: &str) -> bool {
    field.kind.is_number()
        && text.ends_with(' ')
        && !text.starts_with(' ')
        && cut_range(&ascii_digits(trim(text)), true).is_none()
}

#[cold]
pub(super) fn lost_plus(number: &str) -> Refusal {
    let open = format!("{number}..");
    let number = Echo(number);
    Refusal::invalid(format!(
        "a plus after {number} is a space in a query; write {} for that or more, or {number} for exactly that",
        Echo(&open)
    ))
}
