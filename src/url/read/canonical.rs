//! Notes whether a path is the canonical one while it is read, so that `redirect` need not write it.
//!
//! It recognizes only common paths. Any other path is written and compared, so a case that is
//! missing here costs time but changes no result.

use std::fmt;

use super::Reader;
use crate::schema::stated::PathStyle;
use crate::schema::{FieldId, Parameter, Position, Setting};
use crate::state::{Entry, Origin, PageStart};
use crate::syntax::escape::{UrlPart, needs_no_escape};
use crate::syntax::split_by;
use crate::url::write::write_item;

/// The segments so far that stand as they would be written.
#[derive(Default)]
pub(super) struct CanonicalSegments {
    /// The segments' length, with one slash each. If any segment is left out, this is less than the
    /// tail's length.
    bytes: usize,
    positions: usize,
    /// How many entries the segments made.
    values: usize,
    last_rank: Option<u32>,
    page: Option<u64>,
}

impl Reader<'_> {
    /// Follows the reading of `key-text`, which took `bytes` in the path.
    #[inline]
    pub(super) fn note_named(&mut self, parameter: Parameter, key: &str, text: &str, bytes: usize) {
        let Some(noted) = &self.canonical else { return };
        let placement = self.schema.placement(parameter);
        let is_as_written = placement.url == key
            && !placement.shadowed
            && match parameter {
                Parameter::Field(field) => {
                    let rises = || matches!(&self.state.entries[..], [.., before, last] if before.item < last.item);
                    self.is_next_value(field, text, noted.values)
                        && (noted.last_rank < placement.path_rank
                            || noted.last_rank == placement.path_rank && rises())
                }
                Parameter::Setting(Setting::Page) => {
                    let is_plain =
                        !text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
                    is_plain && !matches!(text, "" | "1") && noted.last_rank < placement.path_rank
                }
                Parameter::Setting(_) => false,
            };
        if let Some(noted) = self.canonical.as_mut().filter(|_| is_as_written) {
            match parameter {
                Parameter::Field(_) => noted.values += 1,
                Parameter::Setting(_) => noted.page = text.parse().ok(),
            }
            noted.bytes += bytes + 1;
            noted.last_rank = placement.path_rank;
        }
    }

    /// Follows the reading of a positional segment that has no prefix of `path` and is no placeholder.
    pub(super) fn note_positional(&mut self, position: &Position, raw: &str) {
        let Some(noted) = &self.canonical else { return };
        let is_as_written = self.schema.path_style == PathStyle::Segments
            && position.prefix.is_none()
            && !position.is_nested
            && !matches!(raw, "." | "..")
            && needs_no_escape(raw, UrlPart::Segment)
            && split_by(raw, &position.separator).nth(1).is_none()
            && self.is_next_value(position.field, raw, noted.values);
        if let Some(noted) = self.canonical.as_mut().filter(|_| is_as_written) {
            noted.values += 1;
            noted.positions += 1;
            noted.bytes += raw.len() + 1;
        }
    }

    /// Whether `text` made exactly one entry after `earlier` ones, which would be written as `text` again.
    #[inline]
    fn is_next_value(&self, field: FieldId, text: &str, earlier: usize) -> bool {
        let Some(
            [
                Entry {
                    item: Some(item), ..
                },
            ],
        ) = self.state.entries.get(earlier..)
        else {
            return false;
        };
        let field = self.schema.field(field);
        let mut rest = Expected(text);
        field.split.is_none()
            && !field.default.contains(item)
            && write_item(Some(field), item, true, &mut rest).is_ok()
            && rest.0.is_empty()
    }

    /// Whether the noted segments are the whole tail, and all that the finished state puts in a path.
    #[inline]
    pub(super) fn is_canonical(&self, tail: &str) -> bool {
        let Some(noted) = &self.canonical else {
            return false;
        };
        let schema = self.schema;
        let state = &self.state;
        let positions = &self.schema.layout.positions;
        let in_path = |setting| schema.layout.setting(setting).path_rank.is_some();
        let belongs_in_path = |field| {
            schema.field(field).placement.path_rank.is_some()
                || positions.iter().any(|other| other.field == field)
        };
        let mut from_path = 0;
        for entry in &state.entries {
            match entry.origin {
                Origin::Path => from_path += 1,
                Origin::Query | Origin::Edit if belongs_in_path(entry.target.field) => {
                    return false;
                }
                _ => {}
            }
        }
        let page = if let PageStart::Number(page @ 2..) = state.start {
            Some(page.into())
        } else {
            None
        };
        noted.bytes == tail.strip_suffix('/').unwrap_or(tail).len()
            && noted.values == from_path
            && noted.page == page.filter(|_| in_path(Setting::Page))
            && !positions
                .iter()
                .skip(noted.positions)
                .any(|position| position.always)
            && !(in_path(Setting::Sort)
                && schema
                    .sort
                    .as_ref()
                    .is_some_and(|sort| sort.default != state.sort))
            && !(in_path(Setting::PerPage)
                && schema
                    .paging
                    .as_ref()
                    .is_some_and(|it| it.per_page != state.per_page))
    }
}

/// Takes what is written off the front of a text, and fails where the two differ.
struct Expected<'a>(&'a str);

impl fmt::Write for Expected<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = self.0.strip_prefix(text).ok_or(fmt::Error)?;
        Ok(())
    }
}
