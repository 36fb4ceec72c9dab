//! The checks of a whole config, in the order that they depend on each other.

mod column_filters;
mod dependencies;
mod derived;
mod field;
mod layout;
mod names;
mod objects;
mod sort;
mod withheld;

use self::names::check_name;
use super::stated::{Indexing, Stated, Syntax, Total};
use super::{
    FieldId, IndexDef, Layout, NameList, Schema, Setting, Syntaxes, escaped_route,
    is_route_parameter,
};
use crate::error::{ConfigError, Echo};
use crate::value::names::{Exact, Names};
use crate::value::{Calendar, Now, Text, TimeSource, Zone};

/// Walks of an expression recurse. This depth fits a small stack many times over.
const MAX_DEPTH: usize = 128;

impl Stated {
    pub(crate) fn build(&self) -> Result<Schema, ConfigError> {
        schema(&*column_filters::with_helper_fields(self)?)
    }

    /// Whether the setting reserves its name, so that no field can use it. The expression never
    /// does.
    pub(crate) fn is_on(&self, setting: Setting) -> bool {
        match setting {
            Setting::Sort => self.sort.is_some(),
            Setting::Page | Setting::PerPage => self.paging.is_some(),
            Setting::Offset => self.paging.as_ref().is_some_and(|paging| paging.offset),
            Setting::After | Setting::Before => {
                self.paging.as_ref().is_some_and(|paging| paging.cursor)
            }
            Setting::Select => self.select.is_some(),
            Setting::Include => self.include.is_some(),
            Setting::Where => false,
        }
    }
}

fn schema(source: &Stated) -> Result<Schema, ConfigError> {
    check_numbers(source)?;
    let zone = Zone::named(source.time_zone.as_deref().unwrap_or("UTC"))
        .map_err(|problem| ConfigError::key("time_zone", problem))?;
    let time = TimeSource {
        zone,
        clock: source.clock.as_ref().map(|clock| clock.0.clone()),
    };
    let now = Now::default();
    let calendar = Calendar {
        source: &time,
        now: &now,
    };
    let mut fields = Vec::new();
    for (index, field) in source.fields.iter().enumerate() {
        let built = objects::build(source, field, FieldId::new(index), calendar);
        fields.push(built.map_err(|problem| ConfigError::field(&field.name, problem))?);
    }
    let route = route(source)?;
    let mut schema = Schema {
        fixed_base: Some(route.clone().unwrap_or_default()).filter(|route| !route.contains('{')),
        route,
        by_name: app_names(source)?,
        app_fields: fields
            .iter()
            .filter(|field| field.from_app)
            .map(|field| field.id)
            .collect(),
        has_item_filters: source
            .fields
            .iter()
            .any(|field| !field.item_filter.is_empty()),
        families: fields
            .iter()
            .filter(|field| field.family)
            .map(|field| field.id)
            .collect(),
        fields,
        dependency_order: Vec::new(),
        has_needs: false,
        expands: false,
        layout: Layout::default(),
        sort: None,
        select: source
            .select
            .as_deref()
            .map(|names| name_list("select", names))
            .transpose()?,
        include: source
            .include
            .as_deref()
            .map(|names| name_list("include", names))
            .transpose()?,
        syntaxes: syntaxes(source)?,
        scopes: Vec::new(),
        scope_names: Names::default(),
        operators: Vec::new(),
        index: None,
        key: match &source.key {
            Some(key) if key.is_empty() || key.iter().any(String::is_empty) => {
                return Err(ConfigError::key("key", "it is empty; name a unique column"));
            }
            Some(key) => key.iter().map(|column| column.as_str().into()).collect(),
            None => vec!["id".into()],
        },
        #[cfg(feature = "sql")]
        is_key_stated: source.key.is_some(),
        time,
        excluders: Vec::new(),
        paging: source.paging.clone(),
        limits: source.limits.clone(),
        path_style: source.path_style,
        list_style: source.list_style,
        same_item: source.same_item.clone(),
        unknown: source.unknown,
        invalid: source.invalid,
        redirect: source.redirect,
    };
    derived::build(&mut schema, source)?;
    schema.sort = source
        .sort
        .as_ref()
        .map(|source| sort::build(&schema, source))
        .transpose()?;
    layout::build(&mut schema, source)?;
    dependencies::build(&mut schema, source)?;
    column_filters::build(&mut schema, source)?;
    schema.index = source
        .index
        .as_ref()
        .map(|source| index(&schema, source))
        .transpose()?;
    for path in &schema.same_item {
        if !schema
            .fields
            .iter()
            .any(|field| field.item_path() == Some(path))
        {
            return Err(ConfigError::key(
                "same_item",
                format!("no field has a `column` like `{path}.name`; remove it"),
            ));
        }
    }
    Ok(schema)
}

fn check_numbers(source: &Stated) -> Result<(), ConfigError> {
    let limits = &source.limits;
    if [limits.url_bytes, limits.values, limits.terms].contains(&0) || limits.depth > MAX_DEPTH {
        let problem = format!(
            "`url_bytes`, `values` and `terms` must be at least 1, and `depth` at most {MAX_DEPTH}"
        );
        return Err(ConfigError::key("limits", problem));
    }
    match &source.paging {
        Some(paging) if paging.per_page == 0 || paging.max_page == 0 => Err(ConfigError::key(
            "paging",
            "`per_page` and `max_page` must be at least 1",
        )),
        Some(paging) if paging.total == Total::UpTo(0) => Err(ConfigError::key(
            "paging",
            "`total` is 0; write `none` for no count",
        )),
        Some(paging) if paging.per_page > paging.max_per_page => Err(ConfigError::key(
            "paging",
            format!(
                "`per_page` ({}) is above `max_per_page` ({}); raise that",
                paging.per_page, paging.max_per_page
            ),
        )),
        _ => Ok(()),
    }
}

fn route(source: &Stated) -> Result<Option<Text>, ConfigError> {
    let Some(route) = source.route.as_deref() else {
        return match source.redirect {
            true => Err(ConfigError::key(
                "redirect",
                "it needs `route`; add one, as `/search`",
            )),
            false => Ok(None),
        };
    };
    let mistake = |problem: String| {
        Err(ConfigError::key(
            "route",
            format!("{} {problem}", Echo(route)),
        ))
    };
    if !route.starts_with('/') {
        return mistake("must start with a slash".into());
    }
    let route = route.trim_end_matches('/');
    for segment in route.split('/').skip(1) {
        if segment.starts_with("{*") || segment.starts_with('*') {
            return mistake("has a wildcard; give the route before the tail, as `/search`".into());
        } else if matches!(segment, "" | "." | "..") || segment.starts_with(':') {
            return mistake(
                "has a segment that axum cannot match; write a parameter as `{name}`".into(),
            );
        } else if segment.contains(['?', '#', '{', '}']) && !is_route_parameter(segment) {
            return mistake(format!(
                "has a query, a fragment or a brace in `{segment}`; escape it, or leave it out"
            ));
        }
    }
    Ok(Some(escaped_route(route).into()))
}

fn app_names(source: &Stated) -> Result<Exact<FieldId>, ConfigError> {
    let mut names = Exact::default();
    for (index, field) in source.fields.iter().enumerate() {
        let is_on = |setting: &Setting| source.is_on(*setting);
        let taken_by = Setting::named(&field.name)
            .filter(is_on)
            .map(|setting| format!("`{}`", setting.config_key()));
        let earlier = names.insert(&field.name, FieldId::new(index));
        if let Some(owner) = taken_by.or(earlier.map(|_| "an earlier field".into())) {
            return Err(ConfigError::field(
                &field.name,
                format!("the name is taken by {owner}; rename it"),
            ));
        }
    }
    for name in source.fields.iter().map(|field| &field.name) {
        if let Some(stem) = name
            .match_indices('.')
            .map(|(at, _)| &name[..at])
            .find(|stem| names.get(stem).is_some())
        {
            return Err(ConfigError::field(
                name,
                format!("it nests under `{stem}`, which is a field itself; rename one"),
            ));
        }
    }
    Ok(names)
}

fn name_list(key: &str, names: &[String]) -> Result<NameList, ConfigError> {
    let mut list = NameList {
        names: names.iter().map(|name| name.as_str().into()).collect(),
        lookup: Names::default(),
    };
    list.names.sort();
    for (index, name) in list.names.iter().enumerate() {
        check_name(name).map_err(|problem| ConfigError::key(key, problem))?;
        if list.lookup.insert(name, index).is_some() {
            return Err(ConfigError::key(
                key,
                format!("`{name}` is listed twice; remove one"),
            ));
        }
    }
    Ok(list)
}

fn syntaxes(source: &Stated) -> Result<Syntaxes, ConfigError> {
    let on = |syntax| source.syntaxes.contains(&syntax);
    if source.pairs.is_some() && !on(Syntax::Pairs) {
        return Err(ConfigError::key(
            "pairs",
            "that syntax is off; add it to `syntaxes`",
        ));
    }
    let pairs = on(Syntax::Pairs).then(|| source.pairs.clone().unwrap_or_default());
    if let Some(pairs) = &pairs {
        let a = &pairs.between_pairs;
        let b = &pairs.after_name;
        let c = &pairs.between_values;
        if [(a, b), (a, c), (b, c)]
            .iter()
            .any(|(x, y)| x.contains(y.as_str()) || y.contains(x.as_str()))
        {
            return Err(ConfigError::key(
                "pairs",
                "no separator may be empty or a part of another",
            ));
        }
    }
    Ok(Syntaxes {
        operators: on(Syntax::Operators) || on(Syntax::Suffixes),
        suffixes: on(Syntax::Suffixes),
        json: on(Syntax::Json),
        nested: on(Syntax::Nested),
        expression: on(Syntax::Expression) || on(Syntax::Pairs) || on(Syntax::Binding),
        binding: on(Syntax::Binding),
        pairs,
    })
}

fn index(schema: &Schema, source: &Indexing) -> Result<IndexDef, ConfigError> {
    let mut fields = Vec::new();
    for name in &source.fields {
        let field = schema.listed_field("index", name)?;
        if fields.contains(&field) {
            return Err(ConfigError::key(
                "index",
                format!("`{name}` is listed twice; remove one"),
            ));
        }
        fields.push(field);
    }
    Ok(IndexDef {
        fields,
        max_values: source.max_values.unwrap_or(2),
        max_per_field: source.max_per_field.unwrap_or(1),
    })
}
