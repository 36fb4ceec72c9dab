//! Writes one parameter, in the path if it reads back from there, and otherwise in the query.
//!
//! Each piece ends with its delimiter, so pieces can be joined in any selection.

use std::borrow::Cow;
use std::fmt::{self, Write};

use smallvec::SmallVec;

use super::QUERY;
use crate::schema::stated::{ListStyle, PathStyle};
use crate::schema::{FieldDef, Parameter, Placement, Position, Schema, Setting, Target};
use crate::syntax::escape::{Encoder, UrlPart, encode};
use crate::syntax::{json, split_by};
use crate::value::{Item, RangeStyle};

/// A parameter and its values. With no values, it is a cleared default.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub schema: &'a Schema,
    pub parameter: Parameter,
    /// A family's key.
    pub key: Option<&'a str>,
    pub items: &'a [&'a Item],
}

impl<'a> Piece<'a> {
    #[inline]
    pub(super) fn of_field(schema: &'a Schema, target: &'a Target, items: &'a [&'a Item]) -> Self {
        let key = target.key.as_deref().map(|key| key.as_str());
        Self {
            schema,
            parameter: Parameter::Field(target.field),
            key,
            items,
        }
    }

    #[inline]
    pub(super) fn of_setting(schema: &'a Schema, setting: Setting, items: &'a [&'a Item]) -> Self {
        Self {
            schema,
            parameter: Parameter::Setting(setting),
            key: None,
            items,
        }
    }

    #[inline]
    fn field(self) -> Option<&'a FieldDef> {
        if let Parameter::Field(field) = self.parameter {
            Some(self.schema.field(field))
        } else {
            None
        }
    }

    #[inline]
    fn placement(self) -> &'a Placement {
        self.schema.placement(self.parameter)
    }

    /// The piece's position in the URL. It goes in the path if the config puts it there and it
    /// reads back from there.
    #[inline(always)]
    pub(super) fn rank(self) -> u32 {
        let placement = self.placement();
        let is_plain =
            || !placement.shadowed && self.field().is_none_or(|field| field.split.is_none());
        match placement.path_rank {
            Some(rank) if !self.items.is_empty() && (is_plain() || self.reads_back_from_path()) => {
                rank
            }
            _ => QUERY + placement.query_rank,
        }
    }

    /// The item's text, before escaping.
    fn text(self, item: &'a Item, in_path: bool) -> Cow<'a, str> {
        word(self.field(), item)
            .map(Cow::Borrowed)
            .unwrap_or_else(|| {
                let mut text = String::new();
                // Writing to a string cannot fail.
                _ = write_item(self.field(), item, in_path, &mut text);
                text.into()
            })
    }

    #[inline]
    fn holds_split(self, item: &'a Item, in_path: bool) -> bool {
        self.field()
            .and_then(|field| field.split.as_deref())
            .is_some_and(|split| self.text(item, in_path).contains(split))
    }

    #[inline(never)]
    fn reads_back_from_path(self) -> bool {
        let placement = self.placement();
        let keeps_prefix = |item| {
            let text = self.text(item, true);
            self.schema
                .layout
                .longest_prefix(&format!("{}-{text}", placement.url))
                == Some((self.parameter, &text))
        };
        self.items.iter().all(|item| {
            !self.holds_split(item, true) && (!placement.shadowed || keeps_prefix(item))
        })
    }

    #[inline]
    pub(super) fn write_path(self, out: &mut String) {
        let field = self.field();
        let placement = self.placement();
        let is_compact = self.schema.path_style == PathStyle::Compact;
        for (index, item) in self.items.iter().enumerate() {
            if index == 0 || !is_compact {
                out.push_str(&placement.escaped);
                out.push(if is_compact { ':' } else { '-' });
            }
            _ = write_item(
                field,
                item,
                true,
                &mut Encoder(out, self.schema.path_part()),
            );
            out.push(match (is_compact, index + 1 == self.items.len()) {
                (false, _) => '/',
                (true, false) => ',',
                (true, true) => ';',
            });
        }
    }

    /// Writes the segment. False if it would not parse back to the same values, in which case it
    /// must be removed.
    pub(super) fn positional(self, position: &Position, out: &mut String) -> bool {
        let schema = self.schema;
        let separator = position.separator.as_str();
        let start = out.len();
        let text_of = |item| match &position.prefix {
            Some(prefix) => [prefix.as_str(), &self.text(item, true)].concat().into(),
            None => self.text(item, true),
        };
        if let ([item], true) = (self.items, position.is_nested) {
            return write_levels(schema, position, &text_of(item), out);
        }
        let mut decoded = Cow::Borrowed("");
        let mut lengths = SmallVec::<[(usize, usize); 4]>::new();
        for item in self.items {
            let text = text_of(item);
            if !lengths.is_empty() {
                out.push_str(separator);
                decoded += separator;
            }
            let before = out.len();
            encode(&text, schema.path_part(), out);
            lengths.push((text.len(), out.len() - before));
            decoded += text;
        }
        let segment = &out[start..];
        let is_named = match schema.path_style {
            PathStyle::Segments => schema.prefixed(&decoded, Some(position)).is_some(),
            PathStyle::Compact => segment.contains([';', ':']),
        };
        // Proxies may undo an escape, so a value must not hold the separator even escaped.
        !is_named
            && !matches!(&*decoded, "" | "." | "..")
            && !position.is_placeholder(&decoded)
            && split_by(&decoded, separator)
                .map(str::len)
                .eq(lengths.iter().map(|(plain, _)| *plain))
            && split_by(segment, separator)
                .map(str::len)
                .eq(lengths.iter().map(|(_, escaped)| *escaped))
            && !self.items.iter().any(|item| self.holds_split(item, true))
    }

    #[inline]
    fn write_key(self, listed: bool, out: &mut String) {
        write_name(self.schema, self.placement(), self.key, out);
        if listed {
            out.push_str("%5B%5D");
        }
    }

    #[inline]
    pub(super) fn write_query(self, out: &mut String) {
        let many = self.field().filter(|field| field.many);
        let style = many.map_or(ListStyle::Repeat, |_| self.schema.list_style);
        let joins = style == ListStyle::Comma
            && many.is_some_and(|field| field.cuts_commas || field.split.as_deref() == Some(","))
            && self.reads_back_joined();
        if self.items.is_empty() {
            self.write_key(false, out);
            out.push_str("=&");
        }
        if self.schema.syntaxes.json && !self.field().is_some_and(FieldDef::is_search) {
            return self.write_unlike_json(style, joins, out);
        }
        for (index, item) in self.items.iter().enumerate() {
            if index == 0 || !joins {
                self.write_key(
                    style == ListStyle::Brackets || self.holds_split(item, false),
                    out,
                );
                out.push('=');
            }
            _ = write_item(self.field(), item, false, &mut Encoder(out, UrlPart::Query));
            out.push(if joins && index + 1 < self.items.len() {
                ','
            } else {
                '&'
            });
        }
    }

    /// The slower way, which sees each parameter's whole text before it is written.
    fn write_unlike_json(self, style: ListStyle, joins: bool, out: &mut String) {
        for items in self.items.chunks(if joins { usize::MAX } else { 1 }) {
            self.write_key(
                style == ListStyle::Brackets || self.holds_split(items[0], false),
                out,
            );
            let texts: Vec<_> = items.iter().map(|item| self.text(item, false)).collect();
            write_pair(true, "", &texts.join(","), out);
        }
    }

    fn reads_back_joined(self) -> bool {
        let Some(split) = self.field().and_then(|field| field.split.as_deref()) else {
            return true;
        };
        let texts: Vec<_> = self
            .items
            .iter()
            .map(|item| self.text(item, false))
            .collect();
        texts
            .join(",")
            .split(split)
            .flat_map(|piece| piece.split(','))
            .eq(texts.iter().map(|text| &**text))
    }
}

/// The text of a value that needs no formatting.
#[inline(always)]
fn word<'a>(field: Option<&'a FieldDef>, item: &'a Item) -> Option<&'a str> {
    item.value()
        .and_then(|value| field.and_then(|field| field.slug(value)).or(value.as_str()))
}

/// One value of a field, or of a setting, before escaping.
#[inline(always)]
pub(in crate::url) fn write_item(
    field: Option<&FieldDef>,
    item: &Item,
    in_path: bool,
    out: &mut impl Write,
) -> fmt::Result {
    let dashes = || in_path && field.is_some_and(|field| field.kind.is_number());
    match word(field, item) {
        Some(text) => out.write_str(text),
        None => item.write(
            if dashes() {
                RangeStyle::Dashes
            } else {
                RangeStyle::Dots
            },
            out,
        ),
    }
}

/// A tree's path, with a segment for each level. False if it would not read back.
fn write_levels(schema: &Schema, position: &Position, path: &str, out: &mut String) -> bool {
    path.split('/').enumerate().all(|(level, slug)| {
        out.extend((level > 0).then_some('/'));
        encode(slug, schema.path_part(), out);
        let is_named = schema.path_style == PathStyle::Segments
            && schema.prefixed(slug, Some(position)).is_some();
        !(is_named || matches!(slug, "." | "..") || level == 0 && position.is_placeholder(slug))
    })
}

impl Schema {
    #[inline]
    pub(super) fn path_part(&self) -> UrlPart {
        if self.path_style == PathStyle::Compact {
            UrlPart::CompactValue
        } else {
            UrlPart::Segment
        }
    }
}

/// `key=value&`. Where the key `reads_json`, text that would be taken for JSON is written as a JSON string.
pub(super) fn write_pair(reads_json: bool, escaped_key: &str, value: &str, out: &mut String) {
    out.push_str(escaped_key);
    out.push('=');
    match reads_json && json::is_json(value) {
        true => encode(
            &serde_json::Value::from(value).to_string(),
            UrlPart::Query,
            out,
        ),
        false => encode(value, UrlPart::Query, out),
    }
    out.push('&');
}

/// A field's URL name with a family's key, escaped. After a dot, `a_ne` would be read as `a` and an operator.
#[inline]
pub(super) fn write_name(
    schema: &Schema,
    placement: &Placement,
    key: Option<&str>,
    out: &mut String,
) {
    out.push_str(&placement.escaped);
    if let Some(key) = key {
        let needs_brackets = schema.syntaxes.suffixes && key.contains('_');
        out.push_str(if needs_brackets { "%5B" } else { "." });
        encode(key, UrlPart::Query, out);
        out.push_str(if needs_brackets { "%5D" } else { "" });
    }
}
