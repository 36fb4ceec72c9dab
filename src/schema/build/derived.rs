//! The fields that take their type, their choices or their data from others: `buckets`, `excludes` and `search`.

use std::sync::Arc;

use super::field::{finish, scalar};
use crate::condition::MatchRules;
use crate::error::{ConfigError, suggestion};
use crate::lexicon::{Language, Synonyms};
use crate::schema::stated::{Buckets, Choice, Field, Matching, Stated};
use crate::schema::{ChoiceDef, Choices};
use crate::schema::{Derivation, FieldDef, FieldId, Schema};
use crate::value::{Bounds, Calendar, Item, Now, RangeStyle, Value, ValueType};

pub(super) fn build(schema: &mut Schema, stated: &Stated) -> Result<(), ConfigError> {
    // Buckets come first, since they can be excluded.
    for step in [buckets, excludes, search] {
        for (index, source) in stated.fields.iter().enumerate() {
            step(schema, index, source)
                .map_err(|problem| ConfigError::field(&source.name, problem))?;
        }
    }
    Ok(())
}

fn other<'s>(schema: &'s Schema, key: &str, name: &str) -> Result<&'s FieldDef, String> {
    match schema
        .by_app_name(name)
        .map(|target| schema.field(target.field))
    {
        Ok(field) if field.from_app => Err(format!(
            "`{key}`: `{name}` comes from the app; declare its column again as a `hidden` field"
        )),
        Ok(field) if field.family || field.param => Err(format!(
            "`{key}`: `{name}` is a family or a `param`; name another field"
        )),
        Ok(field) => Ok(field),
        Err(refusal) => Err(format!("`{key}`: {refusal}")),
    }
}

fn buckets(schema: &mut Schema, index: usize, source: &Field) -> Result<(), String> {
    let Some(Buckets { of, at }) = &source.buckets else {
        return Ok(());
    };
    let of = other(schema, "buckets", of)?;
    if !of.has_column() || !of.kind.takes_ranges() {
        return Err(format!(
            "`buckets`: `{}` is no column of numbers, dates or times",
            of.name
        ));
    }
    let read = |edge| {
        of.kind
            .read(&scalar(edge)?, &schema.time.zone)
            .map_err(|refusal| format!("`buckets`: {refusal}"))
    };
    let written = at.iter().map(read).collect::<Result<Vec<_>, _>>()?;
    let now = Now::default();
    let edges: Vec<_> = written
        .iter()
        .map(|edge| schema.calendar(&now).first(of.kind, edge))
        .collect();
    if edges.is_empty()
        || !edges.is_sorted_by(|a, b| a < b)
        || written.iter().any(|edge| edge.value_type().is_none())
    {
        return Err("`buckets`: `at` needs one or more fixed values, each above the last".into());
    }
    let choices = bucket_choices(
        &written,
        of.kind,
        source.choices.as_deref().unwrap_or_default(),
    )?;
    let column = of.column.clone();
    let of = of.id;
    let field = &mut schema.fields[index];
    (field.kind, field.column, field.choices) = (ValueType::Text, column, Some(Arc::new(choices)));
    field.derivation = Some(Derivation::Buckets { of, edges });
    finish(
        field,
        source,
        Calendar {
            source: &schema.time,
            now: &now,
        },
    )
}

/// `stated` may give some of them a slug or a label.
fn bucket_choices(edges: &[Value], kind: ValueType, stated: &[Choice]) -> Result<Choices, String> {
    let mut list = Vec::new();
    for index in 0..=edges.len() {
        let bounds = Bounds {
            min: index.checked_sub(1).map(|before| edges[before].clone()),
            max: edges.get(index).cloned(),
        };
        let (label, also) = match (&bounds.min, &bounds.max) {
            (Some(min), Some(max)) => (format!("{min} – {max}"), None),
            // In a query, the plus of `100+` arrives as a space.
            (Some(min), None) => (
                format!("≥ {min}"),
                kind.is_number().then(|| min.to_string()),
            ),
            (None, max) => (max.iter().map(|max| format!("< {max}")).collect(), None),
        };
        let mut name = String::new();
        _ = Item::Range(bounds).write(
            if kind.is_number() {
                RangeStyle::Dashes
            } else {
                RangeStyle::Dots
            },
            &mut name,
        );
        list.push(ChoiceDef {
            also: also.into_iter().collect(),
            ..ChoiceDef::new(name.into(), None, Some(&label))
        });
    }
    for choice in stated {
        let name = scalar(&choice.value)?;
        let Some(at) = list
            .iter()
            .position(|bucket| bucket.value.as_str() == Some(&name))
        else {
            let hint = suggestion(
                &name,
                list.iter().filter_map(|bucket| bucket.value.as_str()),
            );
            return Err(format!(
                "`choices`: `{name}` is not one of the buckets; {hint}"
            ));
        };
        let label = choice.label.as_deref().unwrap_or(&list[at].label);
        let also = [list[at].also.as_slice(), &choice.also].concat();
        list[at] = ChoiceDef {
            also,
            ..ChoiceDef::new(name.into(), choice.slug.as_deref(), Some(label))
        };
    }
    Choices::new(list).map_err(|problem| format!("`choices`: {problem}"))
}

fn excludes(schema: &mut Schema, index: usize, source: &Field) -> Result<(), String> {
    let Some(name) = &source.excludes else {
        return Ok(());
    };
    let own = FieldId::new(index);
    let excluded = other(schema, "excludes", name)?;
    if excluded.opposite.is_some() || excluded.id == own || schema.field(own).opposite.is_some() {
        return Err(format!(
            "`excludes`: `{name}` excludes a field itself, or is excluded by another already"
        ));
    }
    let id = excluded.id;
    let kind = excluded.kind;
    let range = excluded.range;
    let choices = excluded.choices.clone();
    let rules = excluded.rules.clone();
    schema.fields[id.index()].opposite = Some(own);
    schema.excluders.push(own);
    let field = &mut schema.fields[index];
    (field.kind, field.range, field.choices, field.rules) = (kind, range, choices, rules);
    (field.derivation, field.opposite) = (Some(Derivation::Excludes(id)), Some(id));
    finish(
        field,
        source,
        Calendar {
            source: &schema.time,
            now: &Now::default(),
        },
    )?;
    match schema
        .field(own)
        .default
        .iter()
        .find(|item| schema.field(id).default.contains(item))
    {
        Some(item) => Err(format!(
            "`{item}` is the `default` of `{name}` too; remove one"
        )),
        None => Ok(()),
    }
}

fn search(schema: &mut Schema, index: usize, source: &Field) -> Result<(), String> {
    let Some(names) = &source.search else {
        return match source.matching {
            Some(_) => Err(
                "`matching` is for a search box; add `search`, with the fields to search".into(),
            ),
            None => Ok(()),
        };
    };
    let mut searched = Vec::new();
    for name in names {
        let field = other(schema, "search", name)?;
        let can_be_searched = matches!(
            field.kind,
            ValueType::Text | ValueType::Integer | ValueType::Uuid
        );
        if !field.has_column() || !can_be_searched {
            return Err(format!(
                "`search`: `{name}` is no column of text, integers or UUIDs; \
             declare one as a `hidden` field and name that"
            ));
        }
        searched.push(field.id);
    }
    if searched.is_empty() {
        return Err("`search` is empty; name the fields to search".into());
    }
    schema.fields[index].derivation = Some(Derivation::Search(searched));
    let rules = source.matching.as_ref().map(match_rules).transpose();
    schema.fields[index].matching = rules.map_err(|problem| format!("`matching`: {problem}"))?;
    Ok(())
}

fn match_rules(stated: &Matching) -> Result<Arc<MatchRules>, String> {
    let language = stated.language.as_deref().map(Language::named).transpose();
    let language = language
        .map_err(|problem| format!("`language`: {problem}"))?
        .unwrap_or_default();
    let synonyms = Synonyms::new(&stated.synonyms, language)
        .map_err(|problem| format!("`synonyms`: {problem}"))?;
    Ok(Arc::new(MatchRules {
        language,
        synonyms,
        typos: stated.typos,
        fewer_words: stated.fewer_words,
    }))
}
