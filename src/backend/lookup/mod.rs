//! Lookups: their rows as a field's choices, and the cache that keeps those fresh.

mod cache;
mod choices;
mod slot;
mod slugs;
mod tree;

pub(crate) use cache::{LookupCache, VisitorLookups};
#[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
pub(crate) use choices::with_choices;
pub(crate) use choices::{choices_of, rows_of_own_values};
pub(crate) use slot::{Loading, Slot};

use crate::api::FilterConfig;
use crate::schema::{FieldDef, FieldId};

/// The fields whose lookups can be loaded for this config. Until the config has the app's values,
/// only lookups that need no such values qualify. `session_fields` are the `from_app` fields that
/// all of a backend's answers depend on.
pub(crate) fn loadable(config: &FilterConfig, session_fields: &[String]) -> Vec<FieldId> {
    let schema = config.whole_schema();
    let can_be_loaded = |field: &&FieldDef| match &field.lookup {
        None => false,
        Some(lookup) if config.lacks_app_values() => {
            lookup.has_table() && schema.lookup_scope(field).is_empty() && session_fields.is_empty()
        }
        Some(_) => !config.schema().field(field.id).is_withheld,
    };
    schema
        .fields
        .iter()
        .filter(can_be_loaded)
        .map(|field| field.id)
        .collect()
}
