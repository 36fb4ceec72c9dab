use smallvec::SmallVec;

use super::layout::check_name;
use super::{FieldId, Schema, unknown_name};
use crate::condition::Direction;
use crate::config::{Sort, SortOption};
use crate::error::{ConfigError, Refusal};
use crate::names::Names;
use crate::syntax;
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortKey {
    pub option: u32,
    pub direction: Direction,
}

pub(crate) type SortKeys = SmallVec<[SortKey; 2]>;

pub(crate) struct SortOptionDef {
    pub name: Text,
    pub url: Text,
    pub label: Text,
    /// Empty for a sort that is left to the backend's code.
    pub by: Vec<(FieldId, Direction)>,
}

pub(crate) struct SortDef {
    pub options: Vec<SortOptionDef>,
    by_url: Names<u32>,
    by_name: Names<u32>,
    pub default: SortKeys,
}

impl SortDef {
    pub(crate) fn option(&self, key: SortKey) -> &SortOptionDef {
        &self.options[key.option as usize]
    }

    #[inline]
    pub(crate) fn key_from_url(&self, text: &str) -> Result<SortKey, Refusal> {
        find(&self.by_url, text, self.options.iter().map(|option| option.url.as_str()))
    }

    pub(crate) fn key_from_app(&self, text: &str) -> Result<SortKey, Refusal> {
        find(&self.by_name, text, self.options.iter().map(|option| option.name.as_str()))
    }

    /// As the app names it: `-price`.
    pub(crate) fn text(&self, key: SortKey) -> String {
        [if key.direction == Direction::Descending { "-" } else { "" }, &self.option(key).name].concat()
    }

    /// The first mention of a name wins.
    pub(crate) fn add(keys: &mut SortKeys, key: SortKey) {
        if keys.iter().all(|earlier| earlier.option != key.option) {
            keys.push(key);
        }
    }
}

#[inline]
fn find<'a>(table: &Names<u32>, text: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<SortKey, Refusal> {
    let (name, direction) = syntax::sort::key(text);
    let key = table.get(name).map(|option| SortKey { option, direction });
    // A name may itself end like a direction, as `best-desc`.
    key.or_else(|| table.get(text).map(|option| SortKey { option, direction: Direction::Ascending }))
        .ok_or_else(|| unknown_name("a sort", name, names))
}

pub(super) fn build(schema: &Schema, source: &Sort) -> Result<SortDef, ConfigError> {
    let mistake = |problem: String| ConfigError::key("sort", problem);
    let mut sort =
        SortDef { options: Vec::new(), by_url: Names::default(), by_name: Names::default(), default: SortKeys::new() };
    for (option, index) in source.fields.iter().zip(0..) {
        let (option, also) = build_option(schema, option).map_err(mistake)?;
        let urls = || [option.url.as_str()].into_iter().chain(also.iter().map(String::as_str));
        let taken = urls().find(|url| sort.by_url.insert(url, index).is_some_and(|other| other != index));
        if let Some(name) = taken.or(sort.by_name.insert(&option.name, index).map(|_| option.name.as_str())) {
            return Err(mistake(format!("`{name}` names two sorts; remove or rename one")));
        }
        sort.options.push(option);
    }
    for option in &sort.options {
        for (table, name) in [(&sort.by_url, &option.url), (&sort.by_name, &option.name)] {
            let (stem, _) = syntax::sort::key(name);
            if *name != stem && table.get(stem).is_some() {
                return Err(mistake(format!("`{name}` is also a direction of `{stem}`; rename it")));
            }
        }
    }
    for key in &source.default {
        let key = sort.key_from_app(key).map_err(|refusal| mistake(format!("`default`: {refusal}")))?;
        SortDef::add(&mut sort.default, key);
    }
    Ok(sort)
}

/// The option, and the older URL names that it has from its field.
fn build_option<'s>(schema: &'s Schema, source: &SortOption) -> Result<(SortOptionDef, &'s [String]), String> {
    let name = source.name.as_str();
    [name].into_iter().chain(source.url.as_deref()).try_for_each(check_name)?;
    let sortable = |name: &str| match schema.by_app_name(name).map(|target| schema.field(target.field)) {
        Ok(field) if field.has_column() && !field.family => Ok(field),
        Ok(_) => Err(format!("`{name}` has no single column to sort by; give the sort `by`, or make it `custom`")),
        Err(refusal) => Err(refusal.to_string()),
    };
    let (mut url, mut label, mut also) = (name, name, [].as_slice());
    let by = match (source.by.as_slice(), source.custom) {
        ([], true) => Vec::new(),
        ([], false) => {
            let field = sortable(name)?;
            (url, label, also) = (&field.spot.url, &field.label, &schema.source.fields[field.id.index()].also);
            vec![(field.id, Direction::Ascending)]
        }
        (_, true) => return Err(format!("`{name}` has both `by` and `custom`; remove one")),
        (keys, false) => {
            let keys = keys.iter().map(|key| syntax::sort::key(key));
            keys.map(|(name, direction)| Ok((sortable(name)?.id, direction))).collect::<Result<_, String>>()?
        }
    };
    let (url, label) = (source.url.as_deref().unwrap_or(url), source.label.as_deref().unwrap_or(label));
    Ok((SortOptionDef { name: name.into(), url: url.into(), label: label.into(), by }, also))
}
