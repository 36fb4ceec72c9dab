//! Checks the sorts.

use super::names::check_name;
use crate::condition::Direction;
use crate::error::ConfigError;
use crate::schema::stated::{Sort, SortOption};
use crate::schema::{Schema, SortBy, SortDef, SortKeys, SortOptionDef};
use crate::syntax;
use crate::value::names::Names;

pub(super) fn build(schema: &Schema, source: &Sort) -> Result<SortDef, ConfigError> {
    let mistake = |problem: String| ConfigError::key("sort", problem);
    let mut sort = SortDef {
        options: Vec::new(),
        by_url: Names::default(),
        by_name: Names::default(),
        default: SortKeys::new(),
        has_direction_keys: !source.direction.is_empty(),
    };
    for (option, index) in source.fields.iter().zip(0..) {
        let (option, also) = build_option(schema, option).map_err(mistake)?;
        let urls = || {
            [option.url.as_str()]
                .into_iter()
                .chain(also.iter().map(String::as_str))
        };
        let taken = urls().find(|url| {
            sort.by_url
                .insert(url, index)
                .is_some_and(|other| other != index)
        });
        if let Some(name) = taken.or(sort
            .by_name
            .insert(&option.name, index)
            .map(|_| option.name.as_str()))
        {
            return Err(mistake(format!(
                "`{name}` names two sorts; remove or rename one"
            )));
        }
        sort.options.push(option);
    }
    for option in &sort.options {
        for (table, name) in [(&sort.by_url, &option.url), (&sort.by_name, &option.name)] {
            let (stem, _) = syntax::sort::key(name);
            if *name != stem && table.get(stem).is_some() {
                return Err(mistake(format!(
                    "`{name}` is also a direction of `{stem}`; rename it"
                )));
            }
        }
    }
    for key in &source.default {
        let key = sort
            .key_from_app(key)
            .map_err(|refusal| mistake(format!("`default`: {refusal}")))?;
        SortDef::add(&mut sort.default, key);
    }
    Ok(sort)
}

/// Builds the option, and returns the older URL names that it inherits from its field.
fn build_option<'s>(
    schema: &'s Schema,
    source: &SortOption,
) -> Result<(SortOptionDef, &'s [String]), String> {
    let name = source.name.as_str();
    [name]
        .into_iter()
        .chain(source.url.as_deref())
        .try_for_each(check_name)?;
    let sortable = |name: &str| match schema
        .by_app_name(name)
        .map(|target| schema.field(target.field))
    {
        Ok(field) if field.has_column() && !field.family => Ok(field),
        Ok(_) => Err(format!(
            "`{name}` has no single column to sort by; give the sort `by`, or make it `custom`"
        )),
        Err(refusal) => Err(refusal.to_string()),
    };
    let mut url = name;
    let mut label = name;
    let mut also = [].as_slice();
    let by = match (source.by.as_slice(), source.custom) {
        (keys, custom) if source.search.is_some() => {
            let field = source
                .search
                .as_deref()
                .and_then(|name| schema.by_name.get(name))
                .map(|id| schema.field(id));
            match field.filter(|field| field.is_search()) {
                Some(field) if keys.is_empty() && !custom => SortBy::Search(field.id),
                Some(_) => {
                    return Err(format!(
                        "`{name}` has `search` beside `by` or `custom`; remove one"
                    ));
                }
                None => {
                    return Err(format!(
                        "the `search` of `{name}` must name a field that has `search`"
                    ));
                }
            }
        }
        ([], true) => SortBy::Code,
        ([], false) => {
            let field = sortable(name)?;
            (url, label, also) = (&field.placement.url, &field.label, &field.also);
            SortBy::Fields(vec![(field.id, Direction::Ascending)])
        }
        (_, true) => return Err(format!("`{name}` has both `by` and `custom`; remove one")),
        (keys, false) => {
            let keys = keys.iter().map(|key| syntax::sort::key(key));
            SortBy::Fields(
                keys.map(|(name, direction)| Ok((sortable(name)?.id, direction)))
                    .collect::<Result<_, String>>()?,
            )
        }
    };
    let url = source.url.as_deref().unwrap_or(url);
    let label = source.label.as_deref().unwrap_or(label);
    Ok((
        SortOptionDef {
            name: name.into(),
            url: url.into(),
            label: label.into(),
            by,
            first: source.first.unwrap_or(Direction::Ascending),
        },
        also,
    ))
}
