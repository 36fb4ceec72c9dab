//! Where each name stands in a URL, and what each name in a URL stands for.

use foldhash::HashMap;

use super::{FieldId, Schema};
use crate::config::{PathStyle, Positional};
use crate::error::{ConfigError, Echo, suggestion};
use crate::names::{Names, is_name_char, name_key};
use crate::syntax::escape::{Place, encoded};
use crate::syntax::nested;
use crate::text::Text;

/// Something that can stand in the path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Field(FieldId),
    Sort,
    Page,
    PerPage,
}

/// What a query key stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Field(FieldId),
    /// The start of a dotted name, as `owner` of `owner.name`.
    Stem,
    Sort,
    Page,
    PerPage,
    Select,
    Include,
    Filter,
    Filters,
    Pairs,
}

/// A parameter's name and place in written URLs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spot {
    pub url: Text,
    /// The name, escaped.
    pub escaped: Box<str>,
    pub path_rank: Option<u32>,
    /// Even. The odd rank after a field's is that of its operator keys.
    pub query_rank: u32,
    /// A longer prefix starts with this one, so a value may be read under that.
    pub shadowed: bool,
}

impl Spot {
    pub(super) fn named(url: &str) -> Self {
        Self { url: url.into(), escaped: encoded(url, Place::Query).into(), ..Self::default() }
    }
}

pub(crate) struct Position {
    pub field: FieldId,
    pub placeholder: Text,
    placeholder_key: String,
    pub separator: Text,
    /// With its dash.
    pub prefix: Option<Text>,
    pub always: bool,
}

impl Position {
    #[inline]
    pub(crate) fn is_placeholder(&self, text: &str) -> bool {
        if text.is_ascii() {
            text.eq_ignore_ascii_case(&self.placeholder_key)
        } else {
            name_key(text) == self.placeholder_key
        }
    }

    /// The value after the prefix. The prefix may be missing, as in URLs typed by hand.
    pub(crate) fn without_prefix<'a>(&self, text: &'a str) -> &'a str {
        let Some(prefix) = &self.prefix else { return text };
        let end = text.match_indices('-').nth(prefix.matches('-').count() - 1).map(|(at, _)| at + 1);
        end.filter(|end| name_key(&text[..*end]) == name_key(prefix)).map_or(text, |end| &text[end..])
    }
}

#[derive(Clone, Copy, Default)]
struct Prefix {
    slot: Option<Slot>,
    /// A longer prefix goes on from here.
    continues: bool,
}

#[derive(Default)]
pub(crate) struct Layout {
    pub keys: Names<Key>,
    prefixes: Names<Prefix>,
    pub path: Vec<Slot>,
    pub positions: Vec<Position>,
    /// How many `.` and `_` a search for a family's name need try.
    pub most_name_parts: usize,
    pub sort: Spot,
    pub page: Spot,
    pub per_page: Spot,
    pub select: Spot,
    pub include: Spot,
    pub filter: Spot,
}

impl Layout {
    /// A short cut for [`Self::longest_prefix`]: what stands before the first dash, if it is a
    /// prefix as declared and no longer one can follow.
    #[inline(always)]
    pub(crate) fn plain_prefix(&self, name: &str) -> Option<Slot> {
        self.prefixes.get_exact(name).filter(|prefix| !prefix.continues)?.slot
    }

    /// The longest prefix of a decoded segment, and the value after its dash.
    pub(crate) fn longest_prefix<'a>(&self, segment: &'a str) -> Option<(Slot, &'a str)> {
        let prefixes = segment.match_indices('-').map_while(|(at, _)| Some((self.prefixes.get(&segment[..at])?, at)));
        prefixes.filter_map(|(prefix, at)| Some((prefix.slot?, &segment[at + 1..]))).last()
    }

    pub(crate) fn in_path(&self, name: &str) -> Option<Slot> {
        self.prefixes.get(name)?.slot
    }
}

impl Schema {
    #[inline]
    pub(crate) fn spot(&self, slot: Slot) -> &Spot {
        match slot {
            Slot::Field(field) => &self.field(field).spot,
            Slot::Sort => &self.layout.sort,
            Slot::Page => &self.layout.page,
            Slot::PerPage => &self.layout.per_page,
        }
    }

    fn spot_mut(&mut self, slot: Slot) -> &mut Spot {
        match slot {
            Slot::Field(field) => &mut self.fields[field.index()].spot,
            Slot::Sort => &mut self.layout.sort,
            Slot::Page => &mut self.layout.page,
            Slot::PerPage => &mut self.layout.per_page,
        }
    }

    /// The field that a config key names, which must be one that URLs know.
    pub(super) fn listed_field(&self, key: &str, name: &str) -> Result<FieldId, ConfigError> {
        let problem = match self.by_name.get(name).map(|id| self.field(id)) {
            Some(field) if field.hidden => "is hidden, so no URL has it".into(),
            Some(field) if field.family => "is a family, whose keys only the query can carry".into(),
            Some(field) => return Ok(field.id),
            None => format!("is not a field; {}", suggestion(name, self.visible().map(|field| field.name.as_str()))),
        };
        Err(ConfigError::key(key, format!("{} {problem}", Echo(name))))
    }
}

pub(super) fn check_name(name: &str) -> Result<(), String> {
    if name.split('.').all(|part| !part.is_empty() && !part.starts_with('-') && part.chars().all(is_name_char)) {
        return match name.eq_ignore_ascii_case("not") {
            true => Err("`not` is a keyword of expressions; choose another name".into()),
            false => Ok(()),
        };
    }
    Err(format!("{} is not a name; use letters, digits, `_` and `-` (not first), with dots between parts", Echo(name)))
}

pub(super) fn build(schema: &mut Schema) -> Result<(), ConfigError> {
    let names = url_names(schema);
    index_keys(schema, &names)?;
    rank_query(schema);
    lay_out_path(schema, &names)?;
    for position in schema.source.positional.clone() {
        let position = build_position(schema, &position)?;
        schema.layout.positions.push(position);
    }
    Ok(())
}

/// Every name that is read from a query, with what it stands for.
fn url_names(schema: &mut Schema) -> Vec<(String, Key)> {
    let (source, layout) = (&schema.source, &mut schema.layout);
    let mut names = Vec::new();
    let mut add = |key, url: &str, also: &[&str]| {
        names.extend([url].iter().chain(also).map(|name| (name.to_string(), key)));
        Spot::named(url)
    };
    if let Some(sort) = &source.sort {
        let also: Vec<_> = sort.also.iter().map(String::as_str).collect();
        layout.sort = add(Key::Sort, sort.url.as_deref().unwrap_or("sort"), &also);
    }
    if let Some(paging) = &source.paging {
        layout.page = add(Key::Page, paging.url.as_deref().unwrap_or("page"), &[]);
        layout.per_page = match &paging.per_page_url {
            Some(url) => add(Key::PerPage, url, &[]),
            None => add(Key::PerPage, "per_page", &["page_size"]),
        };
    }
    if source.select.is_some() {
        layout.select = add(Key::Select, "select", &["fields"]);
    }
    if source.include.is_some() {
        layout.include = add(Key::Include, "include", &["includes", "joins"]);
    }
    let [filter, filters] = nested::KEYS;
    if schema.syntaxes.expression || schema.syntaxes.nested {
        layout.filter = add(Key::Filter, filter, &[]);
    }
    if schema.syntaxes.nested {
        add(Key::Filters, filters, &[]);
    }
    if let Some(pairs) = &schema.syntaxes.pairs {
        add(Key::Pairs, &pairs.key, &[]);
    }
    for (field, source) in schema.fields.iter().zip(&source.fields).filter(|(field, _)| !field.hidden) {
        add(Key::Field(field.id), &field.spot.url, &source.also.iter().map(String::as_str).collect::<Vec<_>>());
    }
    names
}

fn index_keys(schema: &mut Schema, names: &[(String, Key)]) -> Result<(), ConfigError> {
    let mut keys = Names::default();
    let owner = |key| match key {
        Key::Field(field) => format!("field `{}`", schema.field(field).name),
        Key::Sort => "`sort`".into(),
        Key::Page => "`paging`, for the page".into(),
        Key::PerPage => "`paging`, for the page size".into(),
        Key::Select => "`select`".into(),
        Key::Include => "`include`".into(),
        Key::Stem => "the start of a dotted name".into(),
        Key::Filter | Key::Filters | Key::Pairs => "one of the `syntaxes`".into(),
    };
    for (name, key) in names {
        check_name(name).map_err(|problem| ConfigError::new(format!("{}: {problem}", owner(*key))))?;
        let stems = name.match_indices('.').map(|(at, _)| (&name[..at], Key::Stem));
        for (spelling, meaning) in stems.chain([(name.as_str(), *key)]) {
            if let Some(earlier) = keys.insert(spelling, meaning).filter(|earlier| *earlier != meaning) {
                return Err(ConfigError::new(format!(
                    "{}: the URL name `{spelling}` is taken by {}; names match in any letter case, so give one another `url`",
                    owner(*key),
                    owner(earlier)
                )));
            }
        }
    }
    let parts = names.iter().map(|(name, _)| name.matches(['.', '_']).count() + 1);
    schema.layout.most_name_parts = parts.max().unwrap_or(0);
    schema.layout.keys = keys;
    Ok(())
}

fn rank_query(schema: &mut Schema) {
    let Layout { sort, page, per_page, select, include, filter, .. } = &mut schema.layout;
    let others = [sort, page, per_page, select, include, filter].into_iter().map(|spot| (false, spot));
    let mut spots: Vec<_> =
        schema.fields.iter_mut().map(|field| (field.family, &mut field.spot)).chain(others).collect();
    spots.sort_by_cached_key(|(family, spot)| format!("{}{}", spot.url, if *family { "." } else { "" }));
    for ((_, spot), rank) in spots.into_iter().zip((0..).step_by(2)) {
        spot.query_rank = rank;
    }
}

fn lay_out_path(schema: &mut Schema, names: &[(String, Key)]) -> Result<(), ConfigError> {
    let mut prefixes = HashMap::<String, Prefix>::default();
    for (name, rank) in schema.source.path.clone().iter().zip(0..) {
        let (slot, key) = match name.as_str() {
            "sort" if schema.sort.is_some() => (Slot::Sort, Key::Sort),
            "page" if schema.paging().is_some() => (Slot::Page, Key::Page),
            "per_page" if schema.paging().is_some() => (Slot::PerPage, Key::PerPage),
            "sort" | "page" | "per_page" if schema.by_name.get(name).is_none() => {
                let feature = if name == "sort" { "sort" } else { "paging" };
                return Err(ConfigError::key(
                    "path",
                    format!("`{name}` is not a field, and `{feature}` is off; turn it on"),
                ));
            }
            name => schema.listed_field("path", name).map(|field| (Slot::Field(field), Key::Field(field)))?,
        };
        if schema.spot_mut(slot).path_rank.replace(rank).is_some() {
            return Err(ConfigError::key("path", format!("`{name}` is listed twice; remove one")));
        }
        schema.layout.path.push(slot);
        for (name, _) in names.iter().filter(|(_, other)| *other == key) {
            prefixes.entry(name_key(name)).or_default().slot = Some(slot);
            for (at, _) in name.match_indices('-') {
                prefixes.entry(name_key(&name[..at])).or_default().continues = true;
            }
        }
    }
    for (name, prefix) in prefixes {
        schema.layout.prefixes.insert(&name, prefix);
        if let Some(slot) = prefix.slot.filter(|_| prefix.continues) {
            schema.spot_mut(slot).shadowed = schema.source.path_style == PathStyle::Segments;
        }
    }
    Ok(())
}

fn build_position(schema: &Schema, source: &Positional) -> Result<Position, ConfigError> {
    let field = schema.listed_field("positional", &source.field)?;
    let mistake = |problem: String| Err(ConfigError::field(&source.field, problem));
    if schema.field(field).spot.path_rank.is_some() || schema.layout.positions.iter().any(|other| other.field == field)
    {
        return mistake("it has two places among `positional` and `path`; remove one".into());
    }
    let separator = source.separator.as_deref().unwrap_or("--");
    if separator.is_empty() || encoded(separator, Place::Segment) != separator {
        return mistake(format!(
            "a path cannot carry the separator {} unescaped; use one like `--` or `~`",
            Echo(separator)
        ));
    }
    if let Some(prefix) = &source.prefix {
        check_name(prefix).map_err(|problem| ConfigError::field(&source.field, format!("`prefix`: {problem}")))?;
        if schema.layout.longest_prefix(&format!("{prefix}-")).is_some() {
            return mistake(format!("the prefix `{prefix}` is also read as a name in `path`; change one"));
        }
    }
    let placeholder = source.placeholder.as_deref().unwrap_or("_");
    let is_prefixed =
        schema.source.path_style == PathStyle::Segments && schema.layout.longest_prefix(placeholder).is_some();
    if is_prefixed
        || matches!(placeholder, "" | "." | "..")
        || placeholder.trim() != placeholder
        || placeholder.contains('\0')
    {
        return mistake(format!("the placeholder {} would not be read as one; choose another", Echo(placeholder)));
    }
    Ok(Position {
        field,
        placeholder: placeholder.into(),
        placeholder_key: name_key(placeholder),
        separator: separator.into(),
        prefix: source.prefix.as_ref().map(|prefix| format!("{prefix}-").into()),
        always: source.always,
    })
}
