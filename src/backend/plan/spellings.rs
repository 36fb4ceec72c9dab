//! Spellings of stored text: picks the commonest under `fold`, and warns of padded text without
//! `fold`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering;

use crate::schema::FieldDef;
use crate::value::Value;
use crate::value::stored::PADDING;

/// For each folded text, the spelling that most rows have, without its padding.
pub(crate) fn commonest(counted: Vec<(Value, u64)>) -> BTreeMap<Value, Value> {
    let mut rows_of = BTreeMap::<Value, u64>::new();
    for (value, rows) in counted {
        let trimmed = value.as_str().map(|text| text.trim_matches(PADDING).into());
        *rows_of.entry(trimmed.unwrap_or(value)).or_default() += rows;
    }
    let mut ranked: Vec<_> = rows_of.into_iter().collect();
    ranked.sort_by_key(|(_, rows)| Reverse(*rows));
    ranked
        .into_iter()
        .rev()
        .map(|(value, _)| (value.folded(), value))
        .collect()
}

/// Gives each count of a folded text the value that its option has: a selected value, or else a choice, or else
/// the commonest spelling.
pub(super) fn respell(
    field: &FieldDef,
    selected: &[Value],
    counted: Vec<(Value, u64)>,
    spelled: Vec<(Value, u64)>,
) -> Vec<(Value, u64)> {
    let commonest = commonest(spelled);
    let mut selected_by_key = BTreeMap::<Value, Vec<&Value>>::new();
    for value in selected {
        selected_by_key
            .entry(value.folded())
            .or_default()
            .push(value);
    }
    let mut options = BTreeMap::<Value, u64>::new();
    for (value, rows) in &counted {
        let key = value.folded();
        let usual = [field.as_chosen(commonest.get(&key).unwrap_or(value))];
        for option in selected_by_key.get(&key).map_or(&usual[..], Vec::as_slice) {
            let known = options.entry((*option).clone()).or_default();
            *known = (*known).max(*rows);
        }
    }
    options.into_iter().collect()
}

/// A URL's value is trimmed, so it cannot equal a stored text that has white space around it.
pub(super) fn warn_of_padding(field: &FieldDef, counted: &[(Value, u64)]) {
    if field.has_warned_of_spelling.load(Ordering::Relaxed) {
        return;
    }
    let mut texts = counted.iter().filter_map(|(value, _)| value.as_str());
    if texts.any(|text| !text.trim().is_empty() && text.trim() != text)
        && !field.has_warned_of_spelling.swap(true, Ordering::Relaxed)
    {
        tracing::warn!(
            field = field.name.as_str(),
            "a stored value has white space around it, so no link finds it; clean the data, or set `fold = true`"
        );
    }
}
