//! Where each name stands in a URL, and what each name in a URL stands for.

use super::{FieldId, Naming, Schema, Setting};
use crate::syntax::escape::{UrlPart, encoded};
use crate::value::names::{Names, name_key};
use crate::value::text::trim;
use crate::value::{Now, Text, parse_integer};

/// Something that a URL gives a value to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Field(FieldId),
    Setting(Setting),
}

/// What a query key stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Key {
    Field(FieldId),
    /// The start of a dotted name, as `owner` of `owner.name`.
    Stem,
    Setting(Setting),
    /// `filter`, which the `expression`, `binding` and `nested` syntaxes share.
    Filter,
    Filters,
    /// The sort directions, given under a separate key.
    Directions,
    /// `_end`, the row after the page.
    PageEnd,
    /// `range`, the first and the last row of the page.
    PageRange,
    Pairs,
}

/// A parameter's name and place in written URLs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placement {
    pub url: Text,
    /// The name, escaped.
    pub escaped: Box<str>,
    pub path_rank: Option<u32>,
    /// Always even. The odd rank after a field's rank is for its operator keys.
    pub query_rank: u32,
    /// A longer prefix starts with this prefix, so a value may be misread as belonging to the
    /// longer one.
    pub shadowed: bool,
}

impl Placement {
    pub(super) fn named(url: &str) -> Self {
        Self {
            url: url.into(),
            escaped: encoded(url, UrlPart::Query).into(),
            ..Self::default()
        }
    }
}

pub(crate) struct Position {
    pub field: FieldId,
    pub placeholder: Text,
    pub(super) placeholder_key: String,
    pub separator: Text,
    /// Includes the dash.
    pub prefix: Option<Text>,
    pub always: bool,
    /// Whether a choice of the field starts like a prefix.
    pub has_prefixed_choice: bool,
    /// Whether it is a tree in the last position, which takes a segment for each level.
    pub is_nested: bool,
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
        let Some(prefix) = &self.prefix else {
            return text;
        };
        let end = text
            .match_indices('-')
            .nth(prefix.matches('-').count() - 1)
            .map(|(at, _)| at + 1);
        end.filter(|end| name_key(&text[..*end]) == name_key(prefix))
            .map_or(text, |end| &text[end..])
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Prefix {
    pub parameter: Option<Parameter>,
    /// A longer prefix goes on from here.
    pub continues: bool,
}

#[derive(Default)]
pub(crate) struct Layout {
    pub keys: Names<Key>,
    pub(super) prefixes: Names<Prefix>,
    pub path: Vec<Parameter>,
    pub positions: Vec<Position>,
    /// How many `.` and `_` a search for a family's name need try.
    pub most_name_parts: usize,
    /// In the order of [`Setting::ALL`]. A setting that is off has no name.
    pub settings: [Placement; Setting::ALL.len()],
}

impl Layout {
    #[inline]
    pub(crate) fn setting(&self, setting: Setting) -> &Placement {
        &self.settings[setting as usize]
    }

    /// A short cut for [`Self::longest_prefix`]: what stands before the first dash, if it is a
    /// prefix as declared and no longer one can follow.
    #[inline(always)]
    pub(crate) fn plain_prefix(&self, name: &str) -> Option<Parameter> {
        self.prefixes
            .get_exact(name)
            .filter(|prefix| !prefix.continues)?
            .parameter
    }

    /// The longest prefix of a decoded segment, and the value after its dash.
    pub(crate) fn longest_prefix<'a>(&self, segment: &'a str) -> Option<(Parameter, &'a str)> {
        let dashes = segment
            .bytes()
            .enumerate()
            .filter(|(_, byte)| *byte == b'-');
        let prefixes = dashes.map_while(|(at, _)| Some((self.prefixes.get(&segment[..at])?, at)));
        prefixes
            .filter_map(|(prefix, at)| Some((prefix.parameter?, &segment[at + 1..])))
            .last()
    }

    pub(crate) fn in_path(&self, name: &str) -> Option<Parameter> {
        self.prefixes.get(name)?.parameter
    }
}

impl Schema {
    #[inline]
    pub(crate) fn placement(&self, parameter: Parameter) -> &Placement {
        match parameter {
            Parameter::Field(field) => &self.field(field).placement,
            Parameter::Setting(setting) => self.layout.setting(setting),
        }
    }

    /// The prefix of a decoded segment and the value after it, unless the segment is a choice of the
    /// open `position` that only starts like a prefix, as `page-turners` does.
    pub(crate) fn prefixed<'a>(
        &self,
        segment: &'a str,
        position: Option<&Position>,
    ) -> Option<(Parameter, &'a str)> {
        let (parameter, value) = self.layout.longest_prefix(segment)?;
        let reads = |field, text| {
            self.field(field)
                .read_into(
                    &mut None,
                    trim(text),
                    Naming::Url,
                    self.calendar(&Now::default()),
                )
                .is_ok()
        };
        let is_choice = |position: &Position| {
            let first = segment
                .split(position.separator.as_str())
                .next()
                .unwrap_or(segment);
            let is_node = || {
                self.field(position.field)
                    .tree()
                    .is_some_and(|tree| tree.has_slug(segment))
            };
            position.has_prefixed_choice
                && (reads(position.field, first) || position.is_nested && is_node())
        };
        let is_value = || match parameter {
            Parameter::Field(field) => reads(field, value),
            Parameter::Setting(Setting::Sort) => self
                .sort
                .as_ref()
                .is_some_and(|sort| sort.key_from_url(value).is_ok()),
            Parameter::Setting(_) => parse_integer(value).is_ok(),
        };
        (!position.is_some_and(is_choice) || is_value()).then_some((parameter, value))
    }

    pub(super) fn placement_mut(&mut self, parameter: Parameter) -> &mut Placement {
        match parameter {
            Parameter::Field(field) => &mut self.fields[field.index()].placement,
            Parameter::Setting(setting) => &mut self.layout.settings[setting as usize],
        }
    }
}

/// Whether a segment of a route is one like `{lang}`.
pub(crate) fn is_route_parameter(segment: &str) -> bool {
    let name = segment
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    name.is_some_and(|name| !name.is_empty() && !name.contains(['{', '}']))
}

/// A route as browsers send it, which is how routers match it. Parameters and escapes stay as they are.
pub(crate) fn escaped_route(route: &str) -> String {
    let escaped = |segment: &str| {
        if segment.contains('{') {
            segment.into()
        } else {
            encoded(segment, UrlPart::RawPath)
        }
    };
    route.split('/').map(escaped).collect::<Vec<_>>().join("/")
}
