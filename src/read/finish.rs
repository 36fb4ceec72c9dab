//! What is left once every parameter is read.

use http::StatusCode;

use super::{Late, Reader};
use crate::error::FilterError;
use crate::filters::{Draft, Filters, Origin, inactive};
use crate::schema::FilterConfig;
use crate::text::Text;

impl Reader<'_> {
    #[inline]
    pub(super) fn finish(&mut self, config: &FilterConfig, base: Option<Text>) -> Result<Filters, FilterError> {
        if let Some(late) = self.late.take().filter(|_| !self.stopped) {
            self.resolve_late(*late);
        }
        if !self.stopped {
            self.make_sets();
            self.settle();
            if self.faults.is_empty() && !self.schema.source.after.is_empty() {
                self.run_hooks(config)?;
            }
            for (field, refusal) in self.state.missing(self.schema) {
                if !self.faulty.contains(&field) {
                    self.refuse(refusal, &self.schema.field(field).spot.url);
                }
            }
        }
        use std::mem::take;
        if !self.faults.is_empty() {
            let status = if self.has_path_fault { StatusCode::NOT_FOUND } else { StatusCode::BAD_REQUEST };
            return Err(FilterError::new(status, take(&mut self.faults)));
        }
        Ok(Filters::new(
            config.clone(),
            take(&mut self.state),
            base,
            take(&mut self.warnings),
            take(&mut self.undeclared),
        ))
    }

    fn resolve_late(&mut self, late: Late) {
        self.join_ends(late.ends);
        self.join_pairs(late.pairs, late.pairs_had_plus);
        self.join_lists(late.lists);
        self.bind(late.bound, &late.bindings);
    }

    #[inline]
    fn settle(&mut self) {
        let schema = self.schema;
        let mut dropped = Vec::new();
        self.state.settle(schema, |field, origin| dropped.push((field.id, origin)));
        for (field, origin) in dropped {
            let field = schema.field(field);
            if field.when.iter().any(|(other, _)| self.faulty.contains(other)) {
                // Whether it exists is not known, since what it depends on is at fault.
                self.faulty.push(field.id);
            } else {
                self.origin = origin;
                self.bad_value_of(inactive(schema, field), &field.id.into());
            }
        }
        self.origin = Origin::Query;
    }

    fn run_hooks(&mut self, config: &FilterConfig) -> Result<(), FilterError> {
        let mut draft = Draft { config: config.clone(), state: std::mem::take(&mut self.state) };
        draft.run_hooks()?;
        self.state = draft.state;
        Ok(())
    }
}
