//! A config with the choices that its lookups have loaded.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::compiled::Compiled;
use crate::api::FilterConfig;
use crate::error::ConfigError;
use crate::schema::{Choices, FieldId};

/// Identifies a config that the app built. The ID stays the same when values or choices are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ConfigId(u64);

impl ConfigId {
    pub(super) fn next() -> Self {
        static BUILT: AtomicU64 = AtomicU64::new(0);
        Self(BUILT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The fields and choices of a config, without the values of the visitor that it was made for.
#[derive(Clone)]
pub(crate) struct Variant(Arc<Compiled>);

impl FilterConfig {
    pub(crate) fn id(&self) -> ConfigId {
        self.compiled.id
    }

    /// The fields whose `when` the app's values do not meet.
    pub(crate) fn unmet_fields(&self) -> &[FieldId] {
        &self.compiled.unmet
    }

    pub(crate) fn is_kept_fresh(&self) -> bool {
        self.compiled.is_kept_fresh
    }

    /// Copies the config, giving each listed field its loaded choices.
    pub(crate) fn with_choices(
        &self,
        loaded: impl IntoIterator<Item = (FieldId, Arc<Choices>)>,
    ) -> Result<Self, ConfigError> {
        Ok(self.with_variant(self.variant_with(loaded, false)?))
    }

    pub(crate) fn variant_with(
        &self,
        loaded: impl IntoIterator<Item = (FieldId, Arc<Choices>)>,
        is_kept_fresh: bool,
    ) -> Result<Variant, ConfigError> {
        let mut builder = self.compiled.builder.clone();
        for (field, choices) in loaded {
            let field = &mut builder.stated.fields[field.index()];
            field.choices = None;
            field.loaded = Some(choices);
        }
        let compiled = match self.binding {
            Some(_) => self
                .unbound()
                .whole()
                .visitors_copy(builder, self.compiled.unmet.clone())?,
            None => Compiled::new(builder, self.id())?,
        };
        Ok(Variant(Arc::new(compiled.kept_fresh(is_kept_fresh))))
    }

    /// `variant` must come from this config, for a visitor with the same fields and choices.
    pub(crate) fn with_variant(&self, variant: Variant) -> Self {
        Self {
            compiled: variant.0,
            binding: self.binding.clone(),
        }
    }
}
