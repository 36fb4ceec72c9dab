//! The rows of a lookup, as a field's choices.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSetExt;

use super::{slugs, tree};
use crate::api::FilterConfig;
use crate::backend::plan::LookupRow;
use crate::error::ConfigError;
use crate::schema::expr::{self, Operand};
use crate::schema::stated::LookupSource;
use crate::schema::{ChoiceDef, Choices, FieldDef, FieldId, MAX_TREE_DEPTH, Schema};
use crate::value::folding::natural_key;
use crate::value::stored::folded;
use crate::value::{Now, Value};

#[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
pub(crate) fn with_choices(
    config: &FilterConfig,
    fields: Vec<(FieldId, Vec<LookupRow>)>,
) -> Result<FilterConfig, ConfigError> {
    let mut loaded = Vec::new();
    for (field, rows) in fields {
        loaded.push((field, choices_of(config, field, rows)?));
    }
    config.with_choices(loaded)
}

pub(crate) fn choices_of(
    config: &FilterConfig,
    field: FieldId,
    mut rows: Vec<LookupRow>,
) -> Result<Arc<Choices>, ConfigError> {
    let schema = config.whole_schema();
    let field = schema.field(field);
    let lookup = field.lookup.as_deref();
    let has_own_order = lookup.is_some_and(
        |lookup| matches!(&lookup.source, LookupSource::Table(table) if table.order.is_some()),
    );
    if !has_own_order {
        sort_by_label(&mut rows);
    }
    // The config must still build when a row that it names is gone.
    let named = named_values(schema, field).into_iter();
    rows.extend(named.map(|value| LookupRow::new(value, [])));
    keep_readable(&mut rows, schema, field);

    let is_permanent = lookup.is_some_and(|lookup| lookup.is_permanent);
    let parents = tree::parents(&rows);
    let slugs = slugs::unique(&rows, &parents, is_permanent);
    let mut list = Vec::with_capacity(rows.len());
    for ((row, parent), slug) in rows.into_iter().zip(parents).zip(slugs) {
        let label = Some(row.label.as_str()).filter(|label| !label.is_empty());
        list.push(ChoiceDef {
            parent,
            ..ChoiceDef::new(row.value, Some(&slug), label)
        });
    }
    let mut choices =
        Choices::new(list).map_err(|problem| ConfigError::field(&field.name, problem))?;
    choices.is_permanent = is_permanent;
    Ok(Arc::new(choices))
}

/// The rows of a lookup that has no table. With a separator, each prefix of a path is a row too.
pub(crate) fn rows_of_own_values(field: &FieldDef, values: Vec<Value>) -> Vec<LookupRow> {
    let separator = match field.lookup.as_ref().map(|lookup| &lookup.source) {
        Some(LookupSource::OwnValues { separator }) => separator.as_deref(),
        _ => None,
    };
    let Some(separator) = separator else {
        let row = |value: Value| LookupRow::new(value.clone(), value.as_str());
        return values.into_iter().map(row).collect();
    };
    let key = |path: &str| {
        if field.form.is_folded {
            folded(path)
        } else {
            path.to_owned()
        }
    };
    // A node is spelled as the rows that end in it are, and otherwise as the first path through it.
    let paths = values.iter().filter_map(Value::as_str).map(str::trim);
    let mut spellings: BTreeMap<_, _> = paths.clone().map(|path| (key(path), path)).collect();
    for path in paths {
        for ancestor in std::iter::successors(split_path(path, separator).0, |node| {
            split_path(node, separator).0
        })
        .take(MAX_TREE_DEPTH)
        {
            spellings.entry(key(ancestor)).or_insert(ancestor);
        }
    }
    let row = |path: &&str| {
        let (parent, label) = split_path(path, separator);
        let parent = parent.and_then(|parent| spellings.get(&key(parent)));
        LookupRow::new((*path).into(), [label]).parent(parent.map(|parent| (*parent).into()))
    };
    spellings.values().map(row).collect()
}

/// The path of the parent, if there is one, and the last part.
fn split_path<'a>(path: &'a str, separator: &str) -> (Option<&'a str>, &'a str) {
    let (above, last) = path.rsplit_once(separator).unwrap_or(("", path));
    (Some(above.trim()).filter(|above| !above.is_empty()), last)
}

fn sort_by_label(rows: &mut [LookupRow]) {
    rows.sort_by_cached_key(|row| {
        // The inline prefix settles most comparisons without a heap access.
        let key = natural_key(&row.label);
        let start: [u32; 6] = std::array::from_fn(|at| key.get(at).copied().unwrap_or(0));
        (start, key, row.value.clone())
    });
}

/// Keeps the first row of each value that a URL can ask for.
fn keep_readable(rows: &mut Vec<LookupRow>, schema: &Schema, field: &FieldDef) {
    let now = Now::default();
    let mut seen = foldhash::HashSet::with_capacity(rows.len());
    rows.retain(|row| {
        let text = row.value.to_string();
        let is_spelled = !text.is_empty() && text.trim() == text && !text.contains('\0');
        is_spelled
            && field
                .read_ruled(&text, schema.calendar(&now))
                .is_ok_and(|read| read == row.value)
            && seen.insert(row.value.clone())
    });
}

/// The field's values in defaults, `when` and `means`.
fn named_values(schema: &Schema, field: &FieldDef) -> Vec<Value> {
    let is_own = |id: FieldId| id == field.id || field.opposite == Some(id);
    let own_fields = schema.fields.iter().filter(|other| is_own(other.id));
    let defaults = own_fields
        .flat_map(|other| &other.default)
        .filter_map(|item| item.value());
    let when = schema
        .fields
        .iter()
        .flat_map(|other| other.when.iter().chain(&other.app_when));
    let when = when
        .filter(|(id, _)| is_own(*id))
        .flat_map(|(_, values)| values);
    let compares = schema.all_means().flat_map(expr::compares);
    let compared = compares
        .filter(|compare| is_own(compare.target.field) && compare.op.is_equality())
        .flat_map(|compare| &compare.operands)
        .filter_map(Operand::value);
    defaults.chain(when).chain(compared).cloned().collect()
}
