//! Reads serialized `Filters` again. They have the app's names and values, so they are applied as edits are.

use http::StatusCode;

use crate::api::{FilterConfig, Filters};
use crate::error::{Fault, FilterError};
use crate::schema::expr::Budget;
use crate::schema::{Setting, unknown_name};
use crate::state::Edit;
use crate::value::Input;

/// The member that has the fields' values.
const VALUES: &str = "values";

/// The settings, in the order to apply them. Any edit resets the page, so the page comes last.
const SETTINGS: [Setting; 5] = [
    Setting::Where,
    Setting::Sort,
    Setting::Select,
    Setting::Include,
    Setting::PerPage,
];
/// The first of these settings that has a value says where the page starts.
const PAGE_STARTS: [Setting; 4] = [
    Setting::After,
    Setting::Before,
    Setting::Offset,
    Setting::Page,
];

impl FilterConfig {
    pub(super) fn is_saved_search(&self, payload: &Input) -> bool {
        let Some(Input::Map(values)) = payload.get(VALUES) else {
            return false;
        };
        let schema = self.schema();
        // A config may have a field called `values`, whose parts a payload also gives as a map.
        let own_field =
            schema.by_name.get(VALUES).is_some() || schema.layout.keys.get(VALUES).is_some();
        !own_field
            || values
                .iter()
                .all(|(name, _)| schema.valued(name).is_ok() || schema.stem(name).is_some())
    }

    pub(super) fn resolve_saved(&self, saved: &Input) -> Result<Filters, FilterError> {
        self.check_saved(saved)
            .map_err(|fault| FilterError::new(StatusCode::BAD_REQUEST, vec![fault]))?;
        let mut url = self.url();
        // A field that the search does not name had no value, whatever its default is.
        for field in self
            .schema()
            .visible()
            .filter(|field| !field.default.is_empty())
        {
            url = url.clear(&field.name);
        }
        for (name, value) in entries(saved.get(VALUES)) {
            url = url.edit(Edit::Set, name, Ok(value.clone()));
        }
        let given = |setting: &Setting| {
            let value = saved
                .get(setting.name())
                .filter(|value| !value.is_empty())?;
            Some((setting.name(), value))
        };
        let start = PAGE_STARTS.iter().find_map(given);
        for (name, value) in SETTINGS.iter().filter_map(given).chain(start) {
            url = url.edit(Edit::Set, name, Ok(value.clone()));
        }
        // An error in an edit is normally the app's mistake, but a saved search may be out of date
        // or written by a visitor.
        url.filters().map_err(|error| match error.status() {
            StatusCode::INTERNAL_SERVER_ERROR => {
                FilterError::new(StatusCode::BAD_REQUEST, error.faults().to_vec())
            }
            _ => error,
        })
    }

    fn check_saved(&self, saved: &Input) -> Result<(), Fault> {
        let settings = SETTINGS
            .iter()
            .chain(&PAGE_STARTS)
            .map(|setting| setting.name());
        let members = settings.chain([VALUES]);
        for (name, _) in entries(Some(saved)) {
            if !members.clone().any(|member| *name == member) {
                return Err(unknown_name("a part of a saved search", name, members).of(name));
            }
        }
        let limit = self.schema().limits.values;
        if saved.get(VALUES).map_or(0, count_values) > limit {
            return Err(Budget::too_many(limit, "values").of(VALUES));
        }
        Ok(())
    }
}

fn entries(map: Option<&Input>) -> &[(crate::value::Text, Input)] {
    match map {
        Some(Input::Map(entries)) => entries,
        _ => &[],
    }
}

/// A range is one value.
fn count_values(input: &Input) -> usize {
    match input {
        Input::List(items) => items.iter().map(count_in_item).sum(),
        Input::Map(ends)
            if ends.len() <= 2
                && ends.iter().all(|(key, end)| {
                    (*key == "min" || *key == "max") && count_values(end) == 1
                }) =>
        {
            1
        }
        Input::Map(entries) => entries.iter().map(|(_, value)| count_values(value)).sum(),
        _ => 1,
    }
}

/// An object is saved with its defaults, which a URL can omit, so only its lists count.
fn count_in_item(item: &Input) -> usize {
    let lists = entries(Some(item))
        .iter()
        .filter(|(_, value)| matches!(value, Input::List(_)));
    match item {
        Input::Map(_) => lists
            .map(|(_, list)| count_values(list))
            .sum::<usize>()
            .max(1),
        other => count_values(other),
    }
}
