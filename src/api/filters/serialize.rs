//! `Filters` as plain data.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Filters;
use crate::api::config::describe::Description;
use crate::schema::Setting;
use crate::value::Item;

/// Serializes as a map. `values` holds the fields by the app's names. `where`, `sort`, `page`,
/// `per_page`, `select` and `include` follow if they are on.
impl Serialize for Filters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let schema = self.schema();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("values", &self.view().under(""))?;
        if schema.syntaxes.has_terms() {
            map.serialize_entry(Setting::Where.name(), &self.expression())?;
        }
        if schema.sort.is_some() {
            map.serialize_entry(Setting::Sort.name(), &self.sort())?;
        }
        if let Some(per_page) = self.per_page() {
            map.serialize_entry(Setting::Page.name(), &self.page())?;
            map.serialize_entry(Setting::PerPage.name(), &per_page)?;
        }
        if schema.is_on(Setting::Offset) {
            map.serialize_entry(Setting::Offset.name(), &self.offset())?;
        }
        for setting in [Setting::After, Setting::Before]
            .into_iter()
            .filter(|setting| schema.is_on(*setting))
        {
            map.serialize_entry(setting.name(), &self.state().start.cursor_of(setting))?;
        }
        if schema.select.is_some() {
            map.serialize_entry(Setting::Select.name(), &self.select())?;
        }
        if schema.include.is_some() {
            map.serialize_entry(Setting::Include.name(), &self.include())?;
        }
        map.end()
    }
}

impl Filters {
    /// One value as it stands under `values`, or null. A setting is found by its name too.
    #[cfg(any(feature = "minijinja", feature = "tera"))]
    pub(crate) fn value_as_json(
        &self,
        name: &str,
    ) -> Result<serde_json::Value, crate::error::FilterError> {
        let (view, part) = self.view().owner_of(name);
        match view.named(part) {
            Ok(node) => Ok(serde_json::json!(node)),
            Err(_) => self.get(name).map(Option::unwrap_or_default),
        }
    }

    /// Describes the config and the current values as serializable data. See
    /// [`FilterConfig::describe`](crate::FilterConfig::describe).
    pub fn describe(&self) -> Description {
        let schema = self.schema();
        let state = self.state();
        let mut description = self.config().describe();
        for (field, described) in schema.visible().zip(&mut description.fields) {
            described.value = serde_json::json!(self.view().node(&field.id.into()));
            described.active = state.is_active(schema, field.id);
            for choice in &mut described.choices {
                choice.ticked = state
                    .items(&field.id.into())
                    .filter_map(Item::value)
                    .any(|value| *value == choice.value);
            }
        }
        if let Some(sort) = &mut description.sort {
            sort.value = self.sort();
        }
        if let Some(paging) = &mut description.paging {
            (paging.page, paging.per_page) = (state.page(), state.per_page);
        }
        description
    }
}
