//! What is left once every parameter is read.

use std::mem::take;

use http::StatusCode;

use super::{AfterHooks, Deferred, Reader, Refused};
use crate::error::{Code, Echo, FilterError, Refusal};
use crate::state::{Entry, Origin, StateView, inactive};

impl Reader<'_> {
    #[inline]
    pub(super) fn finish(&mut self, after: AfterHooks<'_>) -> Result<(), Refused> {
        self.values_before_pair = usize::MAX;
        if self.deferred.is_some() {
            self.pair_listed_ends();
        }
        if let Some(deferred) = self.deferred.take().filter(|_| !self.stopped) {
            self.resolve_deferred(*deferred);
        }
        if !self.stopped {
            self.finish_paging();
            self.make_sets();
            self.refuse_opposites();
            self.settle();
            self.state.now = self.now.clone();
            if let Some(hooks) = after.filter(|_| self.faults.is_empty()) {
                *self.state = hooks(take(self.state))?;
            }
            for (field, refusal) in self.state.missing(self.schema) {
                if !self.faulty.contains(&field) {
                    self.refuse(refusal, &self.schema.field(field).placement.url);
                }
            }
            if let Err(refusal) = (StateView {
                schema: self.schema,
                state: self.state,
            })
            .check_cursor()
            {
                let (setting, _) = take(&mut self.state.start).parameter();
                self.bad_value(refusal, setting.name());
            }
            if let Err(refusal) = self.state.check_size(self.schema) {
                self.refuse(refusal, "");
            }
        }
        if !self.faults.is_empty() {
            let status = if self.has_path_fault {
                StatusCode::NOT_FOUND
            } else {
                StatusCode::BAD_REQUEST
            };
            let rest = (!self.stopped).then(|| Box::new(take(self.state)));
            return Err(Refused {
                error: FilterError::new(status, take(&mut self.faults)),
                rest,
            });
        }
        Ok(())
    }

    fn resolve_deferred(&mut self, deferred: Deferred<'_>) {
        self.join_ends(deferred.ends);
        self.read_objects(deferred.object_pairs);
        self.apply_directions(deferred.directions);
        self.join_pairs(deferred.pairs, deferred.pairs_had_plus);
        self.join_lists(deferred.lists);
        self.bind(deferred.bound, &deferred.bindings);
    }

    /// A value cannot be both selected and excluded. If it is, neither applies.
    #[inline]
    fn refuse_opposites(&mut self) {
        for field in self
            .schema
            .excluders
            .iter()
            .map(|id| self.schema.field(*id))
        {
            let Some(other) = field.opposite.map(|id| self.schema.field(id)) else {
                continue;
            };
            let [own, others] =
                [field, other].map(|field| &self.state.entries[self.state.span(field.id)]);
            let in_both = |entry: &&Entry| {
                entry.item.is_some()
                    && others
                        .binary_search_by(|other| other.item.cmp(&entry.item))
                        .is_ok()
            };
            let shared: Vec<_> = own
                .iter()
                .filter(in_both)
                .filter_map(|entry| entry.item.clone())
                .collect();
            let Some(first) = shared.first() else {
                continue;
            };
            self.origin = own[0].origin.max(others[0].origin);
            let detail = format!(
                "{} is both in `{}` and excluded; remove one",
                Echo(&field.label_of(first)),
                other.placement.url
            );
            self.bad_value_of(Refusal::new(Code::Conflict, detail), &field.id.into());
            let is_shared = |entry: &Entry| {
                entry
                    .item
                    .as_ref()
                    .is_some_and(|item| shared.binary_search(item).is_ok())
            };
            self.state.entries.retain(|entry| {
                !([field.id, other.id].contains(&entry.target.field) && is_shared(entry))
            });
        }
        self.origin = Origin::Query;
    }

    #[inline]
    fn settle(&mut self) {
        let schema = self.schema;
        let mut dropped = Vec::new();
        self.state
            .settle(schema, |field, origin| dropped.push((field.id, origin)));
        for (field, origin) in dropped {
            let field = schema.field(field);
            if field
                .when
                .iter()
                .any(|(other, _)| self.faulty.contains(other))
            {
                // Whether the field exists is unknown, since a field that it depends on is invalid.
                self.faulty.push(field.id);
            } else {
                self.origin = origin;
                self.bad_value_of(inactive(schema, field), &field.id.into());
            }
        }
        self.origin = Origin::Query;
    }
}
