//! Lists: of values that keep their order, and of objects.

use super::field;
use crate::schema::stated::{Field, Stated, Syntax};
use crate::schema::{FieldDef, FieldId};
use crate::value::{Calendar, ValueType};

/// Like [`field::build`], but also handles lists.
pub(super) fn build(
    config: &Stated,
    source: &Field,
    id: FieldId,
    calendar: Calendar<'_>,
) -> Result<FieldDef, String> {
    let Some(fields) = &source.fields else {
        if let Some(key) = condition_key(source).filter(|_| source.ordered) {
            return Err(format!(
                "`ordered` and `{key}` do not go together, since such a list is no condition"
            ));
        }
        let carried = source.ordered.then(|| source.clone().many().param());
        return field::build(carried.as_ref().unwrap_or(source), id, calendar);
    };
    let others = [
        ("type", source.kind != ValueType::Text),
        ("range", source.range),
        ("family", source.family),
        ("split", source.split.is_some()),
        ("choices", source.choices.is_some()),
        ("lookup", source.lookup.is_some()),
        ("default", source.default.is_some()),
        ("facet", source.facet.is_some()),
        ("pattern", source.pattern.is_some()),
        ("transform", !source.transforms.is_empty()),
        ("check", !source.checks.is_empty()),
    ];
    if let Some((key, _)) = others.iter().find(|(_, is_given)| *is_given) {
        return Err(format!(
            "`fields` and `{key}` do not go together; move that to one of its fields"
        ));
    } else if fields.is_empty() {
        return Err("`fields` is empty; list the fields of each object".into());
    } else if let Some(key) = condition_key(source) {
        return Err(format!(
            "`fields` and `{key}` do not go together, since such a list is no condition"
        ));
    }
    for field in fields {
        if let Some(key) = condition_key(field).or(field.lookup.as_ref().map(|_| "lookup")) {
            return Err(format!(
                "`fields`: `{}` cannot have `{key}` inside an object; remove it",
                field.name
            ));
        }
    }
    let object = Stated {
        fields: fields
            .iter()
            .map(|field| Field {
                param: true,
                ..field.clone()
            })
            .collect(),
        list_style: config.list_style,
        syntaxes: config
            .syntaxes
            .iter()
            .copied()
            .filter(|syntax| *syntax == Syntax::Json)
            .collect(),
        invalid: config.invalid,
        time_zone: config.time_zone.clone(),
        clock: config.clock.clone(),
        limits: config.limits.clone(),
        ..Stated::default()
    };
    let count = Field {
        kind: ValueType::Integer,
        param: true,
        many: false,
        ordered: false,
        ..source.clone()
    };
    let objects = object
        .build()
        .map_err(|error| format!("`fields`: {error}"))?;
    Ok(FieldDef {
        objects: Some(Box::new(objects)),
        ..field::build(&count, id, calendar)?
    })
}

/// A key that only a field which restricts the rows can have.
fn condition_key(field: &Field) -> Option<&'static str> {
    let choices = field.choices.as_deref().unwrap_or_default();
    let keys = [
        ("all", field.all),
        ("hidden", field.hidden),
        ("from_app", field.from_app),
        ("where", !field.item_filter.is_empty()),
        ("column", field.column.is_some()),
        ("operators", field.operators.is_some()),
        (
            "means",
            field.means.is_some() || choices.iter().any(|choice| choice.means.is_some()),
        ),
        ("buckets", field.buckets.is_some()),
        ("excludes", field.excludes.is_some()),
        ("search", field.search.is_some()),
    ];
    keys.into_iter()
        .find_map(|(key, is_given)| is_given.then_some(key))
}
