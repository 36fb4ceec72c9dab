//! The values that the app has given for one request.

use std::sync::Arc;

use crate::error::{Code, FilterError, Refusal};
use crate::schema::{FieldDef, FieldId, Schema};
use crate::value::{Input, Item, Now, Text, ValueType};

/// The value of each `from_app` field that exists for this visitor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AppItems(Arc<[(FieldId, Vec<Item>)]>);

impl AppItems {
    /// Reads the app's values. Also returns the fields whose `when` the values do not meet.
    pub(crate) fn read(
        schema: &Schema,
        given: &[(Text, Input)],
    ) -> Result<(Self, Vec<FieldId>), FilterError> {
        let mut items = Vec::<(FieldId, Vec<Item>)>::new();
        let is_met = |items: &[(FieldId, Vec<Item>)], field: &FieldDef| {
            field.app_when.iter().all(|(other, allowed)| {
                let mut values = items_of(items, *other).iter().filter_map(Item::value);
                values.any(|value| allowed.binary_search(value).is_ok())
            })
        };
        // A field may depend on a field declared after it, so repeat until no further `when` is
        // met.
        let mut waiting = schema.app_fields.clone();
        while let Some(at) = waiting
            .iter()
            .position(|id| is_met(&items, schema.field(*id)))
        {
            let field = schema.field(waiting.remove(at));
            let input = given
                .iter()
                .rfind(|(name, _)| *name == field.name)
                .map(|(_, input)| input);
            let read = read_field(schema, field, input.unwrap_or(&Input::Null));
            items.push((field.id, read.map_err(|refusal| refused(field, refusal))?));
        }
        items.sort();
        let unmet = schema.fields.iter().filter(|field| !is_met(&items, field));
        let unmet = unmet.map(|field| field.id).collect();
        Ok((Self(items.into()), unmet))
    }

    /// Empty for a field that does not exist for this visitor.
    pub(crate) fn of(&self, field: FieldId) -> &[Item] {
        items_of(&self.0, field)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(FieldId, Vec<Item>)> {
        self.0.iter()
    }
}

fn items_of(items: &[(FieldId, Vec<Item>)], field: FieldId) -> &[Item] {
    let found = items.iter().find(|(id, _)| *id == field);
    found.map_or(&[], |(_, items)| items)
}

fn read_field(schema: &Schema, field: &FieldDef, input: &Input) -> Result<Vec<Item>, Refusal> {
    let scalars = match input {
        Input::List(list) => list.as_slice(),
        one => std::slice::from_ref(one),
    };
    for scalar in scalars {
        match scalar {
            Input::Null => return Err(Refusal::new(Code::Required, "there is none")),
            Input::Text(text) if text.trim().is_empty() => {
                return Err(Refusal::new(Code::Required, "it is empty"));
            }
            // A URL's value is trimmed. Trimming here could merge two tenants.
            Input::Text(text) if field.kind == ValueType::Text && text.trim() != text.as_str() => {
                return Err(Refusal::invalid("it has white space around it"));
            }
            _ => {}
        }
    }
    field.items_from(input, schema.calendar(&Now::default()))
}

/// The field and its value go to the log, and are never shown to the visitor.
fn refused(field: &FieldDef, refusal: Refusal) -> FilterError {
    missing_app_values().with_cause(format!("the app's value for `{}`: {refusal}", field.name))
}

pub(crate) fn missing_app_values() -> FilterError {
    let detail = "the app has not given the values that this list needs; \
        put `AppValues` in the request's extensions, or call `FilterConfig::for_app`";
    FilterError::app("", Code::Required, detail)
}
