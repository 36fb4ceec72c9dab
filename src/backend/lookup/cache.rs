//! An LRU cache of visitors' lookups, each with the config that is built from them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashlink::LruCache;
use tokio::time::Instant;

use super::{Slot, loadable};
use crate::api::{ConfigId, FilterConfig, Variant};
use crate::error::FetchError;
use crate::schema::{Choices, FieldDef, FieldId};
use crate::value::Item;

const DEFAULT_CAPACITY: usize = 1000;

pub(crate) struct LookupCache {
    /// The `from_app` fields that every lookup depends on, as under row-level security.
    session_fields: Vec<String>,
    /// If the backend has no other tables, a lookup with a table keeps the choices that the config came with.
    has_tables: bool,
    state: Mutex<State>,
}

struct State {
    visitors: LruCache<VisitorKey, Arc<VisitorLookups>>,
    /// Visitors with the same key for a lookup share its slot.
    slots: HashMap<SlotKey, Arc<Slot>>,
    /// The slots that were loaded at start-up. They stay when no visitor has them.
    pinned: Vec<Arc<Slot>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SlotKey {
    config: ConfigId,
    field: FieldId,
    /// The value of each `from_app` field that the choices depend on.
    scope: Vec<Vec<Item>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct VisitorKey {
    unmet_fields: Vec<FieldId>,
    slots: Vec<SlotKey>,
}

/// The lookups of all visitors who see the same fields and choices.
pub(crate) struct VisitorLookups {
    pub slots: Vec<(FieldId, Arc<Slot>)>,
    built: Mutex<Option<Built>>,
}

struct Built {
    choices: Vec<Arc<Choices>>,
    variant: Variant,
}

impl LookupCache {
    pub(crate) fn new(session_fields: Vec<String>, has_tables: bool) -> Self {
        let state = State {
            visitors: LruCache::new(DEFAULT_CAPACITY),
            slots: HashMap::new(),
            pinned: Vec::new(),
        };
        Self {
            session_fields,
            has_tables,
            state: Mutex::new(state),
        }
    }

    /// A cache of another size, which starts with the same lookups from start-up.
    pub(crate) fn resized(&self, capacity: usize) -> Self {
        let old = self.state();
        let mut slots = old.slots.clone();
        slots.retain(|_, slot| old.pinned.iter().any(|pinned| Arc::ptr_eq(pinned, slot)));
        let state = State {
            visitors: LruCache::new(capacity.max(1)),
            slots,
            pinned: old.pinned.clone(),
        };
        Self {
            session_fields: self.session_fields.clone(),
            has_tables: self.has_tables,
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn loadable(&self, config: &FilterConfig) -> Vec<FieldId> {
        let is_fixed = |field: &FieldDef| {
            field.choices.is_some()
                && field
                    .lookup
                    .as_ref()
                    .is_some_and(|lookup| lookup.has_table())
        };
        let mut fields = loadable(config, &self.session_fields);
        fields.retain(|field| self.has_tables || !is_fixed(config.schema().field(*field)));
        fields
    }

    fn key(&self, config: &FilterConfig, field: FieldId) -> SlotKey {
        let schema = config.whole_schema();
        let session = self
            .session_fields
            .iter()
            .filter_map(|name| schema.by_name.get(name));
        let fields = schema
            .lookup_scope(schema.field(field))
            .into_iter()
            .chain(session);
        let items = |field| {
            config
                .app_items()
                .map(|app| app.of(field).to_vec())
                .unwrap_or_default()
        };
        SlotKey {
            config: config.id(),
            field,
            scope: fields.map(items).collect(),
        }
    }

    /// Forgets all lookups, and starts again with these.
    pub(crate) fn reset(
        &self,
        config: &FilterConfig,
        loaded: &[(FieldId, Arc<Choices>)],
        started: Instant,
    ) {
        let mut slots = HashMap::new();
        for (field, choices) in loaded {
            let slot = Arc::<Slot>::default();
            slot.store(choices.clone(), started);
            slots.insert(self.key(config, *field), slot);
        }
        let mut state = self.state();
        let visitors = LruCache::new(state.visitors.capacity());
        let pinned = slots.values().cloned().collect();
        let old = std::mem::replace(
            &mut *state,
            State {
                visitors,
                slots,
                pinned,
            },
        );
        drop(state);
        drop(old);
    }

    /// The lookups of this visitor. `None` if the config has none.
    pub(crate) fn of_visitor(&self, config: &FilterConfig) -> Option<Arc<VisitorLookups>> {
        let fields = self.loadable(config).into_iter();
        let slots: Vec<_> = fields.map(|field| self.key(config, field)).collect();
        if slots.is_empty() {
            return None;
        }
        let key = VisitorKey {
            unmet_fields: config.unmet_fields().to_vec(),
            slots,
        };
        let mut state = self.state();
        if let Some(known) = state.visitors.get(&key) {
            return Some(known.clone());
        }
        let shared_slot = |key: &SlotKey| {
            (
                key.field,
                state.slots.entry(key.clone()).or_default().clone(),
            )
        };
        let slots = key.slots.iter().map(shared_slot).collect();
        let lookups = Arc::new(VisitorLookups {
            slots,
            built: Mutex::default(),
        });
        if state.visitors.len() == state.visitors.capacity() {
            state.visitors.remove_lru();
            state.slots.retain(|_, slot| Arc::strong_count(slot) > 1);
        }
        state.visitors.insert(key, lookups.clone());
        Some(lookups)
    }
}

impl VisitorLookups {
    /// The visitor's config, with the choices that are loaded now.
    pub(crate) fn apply_to(&self, config: &FilterConfig) -> Result<FilterConfig, FetchError> {
        let choices: Option<Vec<_>> = self.slots.iter().map(|(_, slot)| slot.choices()).collect();
        let choices =
            choices.ok_or_else(|| FetchError::unavailable("a lookup is not loaded yet"))?;
        let mut built = self.built.lock().unwrap_or_else(PoisonError::into_inner);
        let is_current = |built: &&Built| {
            built
                .choices
                .iter()
                .zip(&choices)
                .all(|(old, new)| Arc::ptr_eq(old, new))
        };
        if let Some(current) = built.as_ref().filter(is_current) {
            return Ok(config.with_variant(current.variant.clone()));
        }
        let fields = self.slots.iter().map(|(field, _)| *field);
        let variant = config.variant_with(fields.zip(choices.iter().cloned()), true)?;
        *built = Some(Built {
            choices,
            variant: variant.clone(),
        });
        Ok(config.with_variant(variant))
    }
}
