//! Gives each name its place in URLs, and refuses names that would be read as each other.

use foldhash::HashMap;

use super::names::check_name;
use crate::error::{ConfigError, Echo};
use crate::schema::layout::Prefix;
use crate::schema::stated::{PathStyle, Positional, Stated};
use crate::schema::{Key, Parameter, Placement, Position, Schema, Setting};
use crate::syntax::escape::{UrlPart, encoded};
use crate::syntax::nested;
use crate::value::names::{Names, name_key};

pub(super) fn build(schema: &mut Schema, source: &Stated) -> Result<(), ConfigError> {
    let names = url_names(schema, source);
    index_keys(schema, &names)?;
    rank_query(schema);
    lay_out_path(schema, &source.path, &names)?;
    for position in &source.positional {
        let position = build_position(schema, position)?;
        schema.layout.positions.push(position);
    }
    if let Some(last) = schema.layout.positions.last_mut() {
        last.is_nested = schema.fields[last.field.index()].tree().is_some();
    }
    Ok(())
}

/// Every name that is read from a query, with what it stands for.
fn url_names(schema: &mut Schema, source: &Stated) -> Vec<(String, Key)> {
    let settings = &mut schema.layout.settings;
    let mut names = Vec::new();
    let mut add = |key, url: &str, also: &[&str]| {
        names.extend([url].iter().chain(also).map(|name| (name.to_string(), key)));
        Placement::named(url)
    };
    if let Some(sort) = &source.sort {
        let also: Vec<_> = sort.also.iter().map(String::as_str).collect();
        settings[Setting::Sort as usize] = add(
            Key::Setting(Setting::Sort),
            sort.url.as_deref().unwrap_or("sort"),
            &also,
        );
        sort.direction
            .iter()
            .for_each(|name| _ = add(Key::Directions, name, &[]));
    }
    if let Some(paging) = &source.paging {
        settings[Setting::Page as usize] = add(
            Key::Setting(Setting::Page),
            paging.url.as_deref().unwrap_or("page"),
            &[],
        );
        settings[Setting::PerPage as usize] = match &paging.per_page_url {
            Some(url) => add(Key::Setting(Setting::PerPage), url, &[]),
            None => add(Key::Setting(Setting::PerPage), "per_page", &["page_size"]),
        };
        for setting in [Setting::After, Setting::Before]
            .into_iter()
            .filter(|_| paging.cursor)
        {
            settings[setting as usize] = add(Key::Setting(setting), setting.name(), &[]);
        }
        if paging.offset {
            settings[Setting::Offset as usize] =
                add(Key::Setting(Setting::Offset), "offset", &["_start"]);
            add(Key::Setting(Setting::PerPage), "limit", &[]);
            add(Key::PageEnd, "_end", &[]);
            if schema.syntaxes.json {
                add(Key::PageRange, "range", &[]);
            }
        }
    }
    if source.select.is_some() {
        settings[Setting::Select as usize] =
            add(Key::Setting(Setting::Select), "select", &["fields"]);
    }
    if source.include.is_some() {
        settings[Setting::Include as usize] = add(
            Key::Setting(Setting::Include),
            "include",
            &["includes", "joins"],
        );
    }
    let [filter, filters] = nested::KEYS;
    if schema.syntaxes.expression || schema.syntaxes.nested || schema.syntaxes.json {
        settings[Setting::Where as usize] = add(Key::Filter, filter, &[]);
    }
    if schema.syntaxes.nested {
        add(Key::Filters, filters, &[]);
    }
    if let Some(pairs) = &schema.syntaxes.pairs {
        add(Key::Pairs, &pairs.key, &[]);
    }
    for (field, source) in schema
        .fields
        .iter()
        .zip(&source.fields)
        .filter(|(field, _)| !field.hidden)
    {
        add(
            Key::Field(field.id),
            &field.placement.url,
            &source.also.iter().map(String::as_str).collect::<Vec<_>>(),
        );
    }
    names
}

fn index_keys(schema: &mut Schema, names: &[(String, Key)]) -> Result<(), ConfigError> {
    let mut keys = Names::default();
    let owner = |key| match key {
        Key::Field(field) => format!("field `{}`", schema.field(field).name),
        Key::Setting(Setting::Page) => "`paging`, for the page".into(),
        Key::Setting(Setting::PerPage) => "`paging`, for the page size".into(),
        Key::Setting(setting) => format!("`{}`", setting.config_key()),
        Key::Directions => "`sort`, for its directions".into(),
        Key::PageEnd | Key::PageRange => "`paging`, for offsets".into(),
        Key::Stem => "the start of a dotted name".into(),
        Key::Filter | Key::Filters | Key::Pairs => "one of the `syntaxes`".into(),
    };
    for (name, key) in names {
        check_name(name)
            .map_err(|problem| ConfigError::new(format!("{}: {problem}", owner(*key))))?;
        let stems = name
            .match_indices('.')
            .map(|(at, _)| (&name[..at], Key::Stem));
        for (spelling, meaning) in stems.chain([(name.as_str(), *key)]) {
            if let Some(earlier) = keys
                .insert(spelling, meaning)
                .filter(|earlier| *earlier != meaning)
            {
                return Err(ConfigError::new(format!(
                    "{}: the URL name `{spelling}` is taken by {}; names match in any letter case, so give one another `url`",
                    owner(*key),
                    owner(earlier)
                )));
            }
        }
    }
    let parts = names
        .iter()
        .map(|(name, _)| name.matches(['.', '_']).count() + 1);
    schema.layout.most_name_parts = parts.max().unwrap_or(0);
    schema.layout.keys = keys;
    Ok(())
}

fn rank_query(schema: &mut Schema) {
    let others = schema
        .layout
        .settings
        .iter_mut()
        .map(|placement| (false, placement));
    let mut placements: Vec<_> = schema
        .fields
        .iter_mut()
        .map(|field| {
            (
                field.family || field.objects.is_some(),
                &mut field.placement,
            )
        })
        .chain(others)
        .collect();
    placements.sort_by_cached_key(|(family, placement)| {
        format!("{}{}", placement.url, if *family { "." } else { "" })
    });
    for ((_, placement), rank) in placements.into_iter().zip((0..).step_by(2)) {
        placement.query_rank = rank;
    }
}

fn lay_out_path(
    schema: &mut Schema,
    path: &[String],
    names: &[(String, Key)],
) -> Result<(), ConfigError> {
    let mut prefixes = HashMap::<String, Prefix>::default();
    for (name, rank) in path.iter().zip(0..) {
        let (parameter, key) = match Setting::named(name).filter(|setting| setting.fits_in_path()) {
            Some(setting) if schema.is_on(setting) => {
                (Parameter::Setting(setting), Key::Setting(setting))
            }
            Some(setting) if schema.by_name.get(name).is_none() => {
                let problem = format!(
                    "`{name}` is not a field, and `{}` is off; turn it on",
                    setting.config_key()
                );
                return Err(ConfigError::key("path", problem));
            }
            _ => schema
                .listed_field("path", name)
                .map(|field| (Parameter::Field(field), Key::Field(field)))?,
        };
        if schema
            .placement_mut(parameter)
            .path_rank
            .replace(rank)
            .is_some()
        {
            return Err(ConfigError::key(
                "path",
                format!("`{name}` is listed twice; remove one"),
            ));
        }
        schema.layout.path.push(parameter);
        for (name, _) in names.iter().filter(|(_, other)| *other == key) {
            prefixes.entry(name_key(name)).or_default().parameter = Some(parameter);
            for (at, _) in name.match_indices('-') {
                prefixes.entry(name_key(&name[..at])).or_default().continues = true;
            }
        }
    }
    for (name, prefix) in prefixes {
        schema.layout.prefixes.insert(&name, prefix);
        if let Some(parameter) = prefix.parameter.filter(|_| prefix.continues) {
            schema.placement_mut(parameter).shadowed = schema.path_style == PathStyle::Segments;
        }
    }
    Ok(())
}

fn build_position(schema: &Schema, source: &Positional) -> Result<Position, ConfigError> {
    let field = schema.listed_field("positional", &source.field)?;
    let mistake = |problem: String| Err(ConfigError::field(&source.field, problem));
    if schema.field(field).placement.path_rank.is_some()
        || schema
            .layout
            .positions
            .iter()
            .any(|other| other.field == field)
    {
        return mistake("it has two places among `positional` and `path`; remove one".into());
    }
    let separator = source.separator.as_deref().unwrap_or("--");
    if separator.is_empty() || encoded(separator, UrlPart::Segment) != separator {
        return mistake(format!(
            "a path cannot carry the separator {} unescaped; use one like `--` or `~`",
            Echo(separator)
        ));
    }
    if let Some(prefix) = &source.prefix {
        check_name(prefix)
            .map_err(|problem| ConfigError::field(&source.field, format!("`prefix`: {problem}")))?;
        if schema
            .layout
            .longest_prefix(&format!("{prefix}-"))
            .is_some()
        {
            return mistake(format!(
                "the prefix `{prefix}` is also read as a name in `path`; change one"
            ));
        }
    }
    let placeholder = source.placeholder.as_deref().unwrap_or("_");
    let is_prefixed = |text| {
        schema.path_style == PathStyle::Segments && schema.layout.longest_prefix(text).is_some()
    };
    let mut choices = schema
        .field(field)
        .choices
        .iter()
        .flat_map(|choices| &choices.list);
    if is_prefixed(placeholder)
        || matches!(placeholder, "" | "." | "..")
        || placeholder.trim() != placeholder
        || placeholder.contains('\0')
    {
        return mistake(format!(
            "the placeholder {} would not be read as one; choose another",
            Echo(placeholder)
        ));
    }
    Ok(Position {
        field,
        placeholder: placeholder.into(),
        placeholder_key: name_key(placeholder),
        separator: separator.into(),
        prefix: source
            .prefix
            .as_ref()
            .map(|prefix| format!("{prefix}-").into()),
        always: source.always,
        is_nested: false,
        has_prefixed_choice: choices
            .any(|choice| choice.slugs().chain(choice.value.as_str()).any(is_prefixed)),
    })
}
