//! A checked config, and its variants for visitors who may see more or fewer of its fields.

use std::sync::{Arc, Mutex, PoisonError};

use super::{AppValues, ConfigId, FilterConfig, FilterConfigBuilder};
use crate::error::ConfigError;
use crate::schema::{FieldId, Schema};
use crate::state::AppItems;

/// A few roles need only a few variants. Variants beyond this many are rebuilt each time.
const MAX_VARIANTS: usize = 64;

pub(in crate::api) struct Compiled {
    pub schema: Schema,
    /// Kept for `extend` and `describe`, and for its hooks.
    pub builder: FilterConfigBuilder,
    pub(super) id: ConfigId,
    /// The fields whose `when` the app's values do not meet, which `schema` withholds.
    pub(super) unmet: Vec<FieldId>,
    /// Whether a collection keeps its lookups fresh.
    pub(super) is_kept_fresh: bool,
    /// Set only on the config that the app built, and only if a `when` names a `from_app` field.
    variants: Option<Variants>,
}

struct Variants {
    whole: Arc<Compiled>,
    others: Mutex<Vec<Arc<Compiled>>>,
}

/// Binds a config to the app values of one request.
pub(in crate::api) struct Binding {
    /// The config before the values were bound.
    pub(super) unbound: Arc<Compiled>,
    pub given: AppValues,
    pub items: AppItems,
}

impl Compiled {
    /// Until the app gives its values, every field that depends on them is withheld.
    pub(super) fn new(builder: FilterConfigBuilder, id: ConfigId) -> Result<Self, ConfigError> {
        let whole = Self {
            schema: builder.stated.build()?,
            builder,
            id,
            unmet: Vec::new(),
            is_kept_fresh: false,
            variants: None,
        };
        let dependent = whole
            .schema
            .fields
            .iter()
            .filter(|field| !field.app_when.is_empty());
        let unmet: Vec<_> = dependent.map(|field| field.id).collect();
        if unmet.is_empty() {
            return Ok(whole);
        }
        let least = whole.visitors_copy(whole.builder.clone(), unmet)?;
        Ok(Self {
            variants: Some(Variants {
                whole: Arc::new(whole),
                others: Mutex::default(),
            }),
            ..least
        })
    }

    /// The variant with every field.
    pub(super) fn whole(&self) -> &Self {
        self.variants
            .as_ref()
            .map_or(self, |variants| &variants.whole)
    }

    /// Builds a variant of this whole config. `builder` may differ from the config's own builder in
    /// the choices of lookups.
    pub(super) fn visitors_copy(
        &self,
        builder: FilterConfigBuilder,
        unmet: Vec<FieldId>,
    ) -> Result<Self, ConfigError> {
        Ok(Self {
            schema: builder.stated.build_without(&self.schema, &unmet)?,
            builder,
            id: self.id,
            unmet,
            is_kept_fresh: false,
            variants: None,
        })
    }

    pub(super) fn kept_fresh(self, is_kept_fresh: bool) -> Self {
        Self {
            is_kept_fresh,
            ..self
        }
    }

    pub(super) fn variant(self: &Arc<Self>, unmet: Vec<FieldId>) -> Result<Arc<Self>, ConfigError> {
        let Some(variants) = self.variants.as_ref().filter(|_| unmet != self.unmet) else {
            return Ok(self.clone());
        };
        if unmet.is_empty() {
            return Ok(variants.whole.clone());
        }
        let mut others = variants
            .others
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = others.iter().find(|known| known.unmet == unmet) {
            return Ok(known.clone());
        }
        if others.len() == MAX_VARIANTS {
            others.remove(0);
        }
        let variant = Arc::new(variants.whole.visitors_copy(self.builder.clone(), unmet)?);
        others.push(variant.clone());
        Ok(variant)
    }
}

impl FilterConfig {
    pub(super) fn unbound(&self) -> &Arc<Compiled> {
        self.binding
            .as_ref()
            .map_or(&self.compiled, |binding| &binding.unbound)
    }

    /// The schema with every field, which is what a backend must be able to serve.
    pub(crate) fn whole_schema(&self) -> &Schema {
        &self.unbound().whole().schema
    }

    #[inline]
    pub(crate) fn app_items(&self) -> Option<&AppItems> {
        self.binding.as_ref().map(|binding| &binding.items)
    }

    /// Whether the config has `from_app` fields whose values have not been given yet.
    #[inline]
    pub(crate) fn lacks_app_values(&self) -> bool {
        self.has_app_fields() && self.binding.is_none()
    }

    #[inline]
    pub(crate) fn has_app_fields(&self) -> bool {
        !self.schema().app_fields.is_empty()
    }
}
