//! The rules between fields: `when`, defaults and `required`. Reading and editing both end here.

use smallvec::SmallVec;

use super::{Entry, Origin, PageStart, State, items};
use crate::error::{Code, Refusal, listing};
use crate::schema::{FieldDef, FieldId, Schema, expr};
use crate::value::Item;

impl State {
    /// Fills in defaults, and drops the values of fields that do not exist now. Calls `dropped`
    /// with each such field and the origin of its value.
    #[inline]
    pub(crate) fn settle(&mut self, schema: &Schema, mut dropped: impl FnMut(&FieldDef, Origin)) {
        if self.terms.len() > 1 {
            self.terms.sort();
            self.terms.dedup();
        }
        // Defaults are filled in again, and a cleared mark matters only if it suppresses a default.
        let is_stale = |entry: &Entry| match (&entry.item, schema.field(entry.target.field)) {
            (Some(_), _) => entry.origin == Origin::Default,
            (None, field) => field.default.is_empty() || field.param,
        };
        if self.entries.iter().any(is_stale) {
            self.entries.retain(|entry| !is_stale(entry));
        }
        for &id in &schema.dependency_order {
            self.settle_field(schema, schema.field(id), &mut dropped);
        }
        if let Some(sort) = schema.sort.as_ref().filter(|_| self.sort.is_empty()) {
            self.sort.extend_from_slice(&sort.default);
        }
        if let Some(paging) = &schema.paging {
            self.per_page = if self.per_page == 0 {
                paging.per_page
            } else {
                self.per_page
            };
            if let PageStart::Offset(offset) = self.start {
                self.start = PageStart::at(offset, self.per_page);
            }
        }
    }

    fn settle_field(
        &mut self,
        schema: &Schema,
        field: &FieldDef,
        dropped: &mut impl FnMut(&FieldDef, Origin),
    ) {
        let span = self.span(field.id);
        if !self.is_active(schema, field.id) {
            self.objects.retain(|(owner, _)| *owner != field.id);
            let origins = self
                .entries
                .drain(span)
                .filter(|entry| entry.item.is_some())
                .map(|entry| entry.origin);
            if let Some(origin) =
                origins.reduce(|kept, next| if next == Origin::Edit { next } else { kept })
            {
                dropped(field, origin);
            }
        } else if field.default.is_empty() || items(&self.entries[span.clone()]).next().is_some() {
            // The field has a value of its own, or no default.
        } else if self.mentions(field.id) {
            self.entries.drain(span);
        } else if span.is_empty() {
            // A value selected in the opposite field overrides a default. The remaining default
            // values must then be written in the URL.
            let is_free = |item: &&Item| {
                field
                    .opposite
                    .is_none_or(|other| self.items(&other.into()).all(|taken| taken != *item))
            };
            let kept: SmallVec<[_; 2]> = field
                .default
                .iter()
                .filter(is_free)
                .cloned()
                .map(Some)
                .collect();
            let origin = if kept.len() == field.default.len() {
                Origin::Default
            } else {
                Origin::Query
            };
            let cleared = kept.is_empty().then_some(None);
            self.entries.splice(
                span,
                kept.into_iter().chain(cleared).map(|item| Entry {
                    target: field.id.into(),
                    item,
                    origin,
                }),
            );
        }
    }

    /// The fields that must have a value and have none, and the lists that have too few or too many objects.
    #[inline]
    pub(crate) fn missing(&self, schema: &Schema) -> Vec<(FieldId, Refusal)> {
        let mut missing = Vec::new();
        for &id in &schema.dependency_order {
            if schema.field(id).required && !self.has_value(id) && self.is_active(schema, id) {
                let besides = if self.mentions(id) {
                    ", besides any operator or expression"
                } else {
                    ""
                };
                missing.push((
                    id,
                    Refusal::new(Code::Required, format!("a value is required{besides}")),
                ));
            }
        }
        if !self.objects.is_empty() {
            self.check_objects(schema, &mut missing);
        }
        if schema.has_needs {
            let valued = self
                .entries
                .iter()
                .filter(|entry| entry.item.is_some())
                .map(|entry| schema.field(entry.target.field));
            let of_values = valued.flat_map(|field| {
                field
                    .needs
                    .iter()
                    .map(|needed| (field.placement.url.as_str(), *needed))
            });
            for (by, needed) in
                of_values.chain(self.terms.iter().flat_map(|term| expr::needs(schema, term)))
            {
                if !self.has_value(needed) && missing.iter().all(|(known, _)| *known != needed) {
                    missing.push((
                        needed,
                        Refusal::new(Code::Required, format!("a value is required with `{by}`")),
                    ));
                }
            }
        }
        missing
    }
}

pub(crate) fn inactive(schema: &Schema, field: &FieldDef) -> Refusal {
    let conditions = field.when.iter().map(|(other, values)| {
        let other = schema.field(*other);
        let values: Vec<_> = values
            .iter()
            .map(|value| {
                other
                    .slug(value)
                    .map_or_else(|| value.to_string(), str::to_owned)
            })
            .collect();
        format!(
            "`{}` is one of {}",
            other.placement.url,
            listing(values.iter().map(String::as_str))
        )
    });
    let conditions = conditions.collect::<Vec<_>>().join(" and ");
    Refusal::new(
        Code::UnknownField,
        format!("`{}` exists only while {conditions}", field.placement.url),
    )
}
