//! Ranges whose ends are given separately: as `price[min]` and `price[max]`, or as a list of two.

use super::Reader;
use super::values::Splitting;
use crate::schema::{Target, conflict};
use crate::value::text::trim;
use crate::value::{Bounds, End, Item, Value, cut_range};

/// One of `price[min]` and `price[max]`.
pub(super) struct RangeEnd {
    target: Target,
    index: String,
    end: End,
    value: Option<Value>,
}

/// One item under `price[]`, of a field that takes one range or is `ordered`.
pub(super) struct ListedEnd<'a> {
    pointer: Option<&'a str>,
    target: Target,
    index: u64,
    text: String,
    splitting: Splitting,
}

impl Reader<'_> {
    pub(super) fn range_end(&mut self, target: &Target, index: &str, end: End, text: &str) {
        let value = match trim(text) {
            "" => None,
            _ if !self.count() => return,
            text => match self.schema.field(target.field).read_end(
                text,
                end,
                self.calendar(),
                |value| value,
            ) {
                Ok(value) => Some(value),
                Err(refusal) => return self.bad_value_of(refusal, target),
            },
        };
        self.deferred().ends.push(RangeEnd {
            target: target.clone(),
            index: index.into(),
            end,
            value,
        });
    }

    /// The item is a range end if exactly one other item is given, and otherwise a value.
    pub(super) fn listed_end(
        &mut self,
        target: &Target,
        index: &str,
        text: &str,
        splitting: Splitting,
    ) {
        let pointer = self.pointer;
        let index = index.parse().unwrap_or(0);
        let listed = ListedEnd {
            pointer,
            target: target.clone(),
            index,
            text: text.into(),
            splitting,
        };
        self.deferred().listed_ends.push(listed);
    }

    /// Takes two texts for the ends of one range, unless either is a range itself.
    pub(super) fn both_ends(&mut self, target: &Target, min: &str, max: &str) -> bool {
        let is_number = self.schema.field(target.field).kind.is_number();
        let are_ends = [min, max]
            .iter()
            .all(|text| cut_range(trim(text), is_number).is_none());
        if are_ends {
            // Use a unique index, so that this range conflicts with another range instead of mixing
            // with it.
            let index = format!("[{}]", self.budget.values());
            self.range_end(target, &index, End::Min, min);
            self.range_end(target, &index, End::Max, max);
        }
        are_ends
    }

    pub(super) fn pair_listed_ends(&mut self) {
        let mut listed = std::mem::take(&mut self.deferred().listed_ends);
        listed.sort_by(|a, b| (&a.target, a.index).cmp(&(&b.target, b.index)));
        for group in listed.chunk_by(|a, b| a.target == b.target) {
            if !matches!(group, [min, max] if !self.schema.field(min.target.field).ordered && self.both_ends(&min.target, &min.text, &max.text))
            {
                for item in group {
                    self.pointer = item.pointer;
                    self.values(&item.target, &item.text, item.splitting);
                }
                self.pointer = None;
            }
        }
    }

    pub(super) fn join_ends(&mut self, mut ends: Vec<RangeEnd>) {
        ends.sort_by(|a, b| {
            (&a.target, a.index.len(), &a.index).cmp(&(&b.target, b.index.len(), &b.index))
        });
        for group in ends.chunk_by(|a, b| a.target == b.target && a.index == b.index) {
            let only = |end| {
                let mut values = group
                    .iter()
                    .filter(|given| given.end == end)
                    .filter_map(|given| given.value.as_ref());
                let first = values.next();
                first
                    .zip(values.find(|other| Some(*other) != first))
                    .map_or(Ok(first.cloned()), |(a, b)| Err(conflict(a, b)))
            };
            let target = &group[0].target;
            let bounds = only(End::Min).and_then(|min| {
                Ok(Bounds {
                    min,
                    max: only(End::Max)?,
                })
            });
            let field = self.schema.field(target.field);
            match bounds
                .and_then(|bounds| field.check_order(&bounds, self.calendar()).map(|()| bounds))
            {
                Ok(bounds) => self.push(
                    target,
                    (bounds != Bounds::default()).then_some(Item::Range(bounds)),
                ),
                Err(refusal) => self.bad_value_of(refusal, target),
            }
        }
    }
}
