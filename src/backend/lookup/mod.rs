//! The rows of a lookup's table, as a field's choices.

mod slugs;
mod tree;

use foldhash::HashSetExt;

use crate::api::FilterConfig;
use crate::backend::plan::LookupRow;
use crate::error::ConfigError;
use crate::schema::expr::{self, Operand};
use crate::schema::stated::Choice;
use crate::schema::{FieldDef, FieldId};
use crate::value::folding::natural_key;
use crate::value::{Input, Now, Value};

pub(crate) fn with_choices(
    config: &FilterConfig,
    fields: impl IntoIterator<Item = (FieldId, Vec<LookupRow>)>,
) -> Result<FilterConfig, ConfigError> {
    let mut builder = config.extend();
    for (id, entries) in fields {
        let choices = choices(config, id, entries);
        builder = builder.change_field(&config.schema().field(id).name, |mut field| {
            field
                .lookup
                .iter_mut()
                .for_each(|lookup| lookup.is_loaded = true);
            field.choices(choices)
        });
    }
    builder.build()
}

fn choices(config: &FilterConfig, id: FieldId, mut entries: Vec<LookupRow>) -> Vec<Choice> {
    let (schema, now) = (config.schema(), Now::default());
    let (field, mut seen) = (
        schema.field(id),
        foldhash::HashSet::with_capacity(entries.len()),
    );
    if config.stated_fields()[id.index()]
        .lookup
        .as_ref()
        .is_some_and(|lookup| lookup.order.is_none())
    {
        entries.sort_by_cached_key(|entry| {
            // The start settles most comparisons without a visit to the heap.
            let key = natural_key(&entry.label);
            let start: [u32; 6] = std::array::from_fn(|at| key.get(at).copied().unwrap_or(0));
            (start, key, entry.value.clone())
        });
    }
    // The config must still build when a row that it names is gone.
    entries.extend(
        named_values(config, field)
            .into_iter()
            .map(|value| LookupRow::new(value, [])),
    );
    entries.retain(|entry| {
        let text = entry.value.to_string();
        let is_spelled = !text.is_empty() && text.trim() == text && !text.contains('\0');
        is_spelled
            && field
                .read_ruled(&text, schema.calendar(&now))
                .is_ok_and(|read| read == entry.value)
            && seen.insert(entry.value.clone())
    });
    let parents = tree::parents(&entries);
    let slugs = slugs::unique(&entries, &parents);
    let choice = |((entry, parent), slug): ((&LookupRow, Option<usize>), String)| {
        let choice = Choice::new(&entry.value).slug(slug);
        let choice = if entry.label.is_empty() {
            choice
        } else {
            choice.label(entry.label.as_str())
        };
        parent.into_iter().fold(choice, |choice, parent| {
            choice.parent(&entries[parent].value)
        })
    };
    entries.iter().zip(parents).zip(slugs).map(choice).collect()
}

/// The field's values in defaults, `when` and `means`.
fn named_values(config: &FilterConfig, field: &FieldDef) -> Vec<Value> {
    let (schema, now) = (config.schema(), Now::default());
    let is_own = |id: FieldId| id == field.id || field.opposite == Some(id);
    let defaults = schema
        .fields
        .iter()
        .filter(|other| is_own(other.id))
        .flat_map(|other| other.default.clone());
    let when = config.stated_fields().iter().flat_map(|other| &other.when);
    let when = when
        .filter(|(name, _)| schema.by_name.get(name).is_some_and(is_own))
        .filter_map(|(_, values)| values.input().ok());
    let when = when
        .flat_map(Input::as_list)
        .filter_map(|input| field.item_from(input, schema.calendar(&now)).ok()?);
    let compares = schema
        .all_means()
        .flat_map(expr::compares)
        .filter(|compare| is_own(compare.target.field) && compare.op.is_equality());
    let compared = compares
        .flat_map(|compare| &compare.operands)
        .filter_map(Operand::value)
        .cloned();
    defaults
        .chain(when)
        .filter_map(|item| item.value().cloned())
        .chain(compared)
        .collect()
}
