//! The tail of the path, in both styles. It is cut first and decoded after.

use super::Reader;
use super::values::Cut;
use crate::config::PathStyle;
use crate::error::{Code, Echo, Refusal, suggestion};
use crate::filters::Origin;
use crate::schema::{Position, Slot};
use crate::syntax::escape::{Buffer, Plus, decode, decode_lossy};
use crate::syntax::{split, split_once};
use crate::text::trim;

impl<'a> Reader<'a> {
    pub(super) fn path(&mut self, tail: &str) {
        // The positions that are still open. The first prefix closes them.
        let mut positions = self.schema.layout.positions.as_slice();
        for segment in split(tail, b'/').filter(|segment| !segment.is_empty()) {
            match self.schema.source.path_style {
                PathStyle::Segments => self.part(segment, &mut positions, Self::prefixed_segment),
                PathStyle::Compact => split(segment, b';')
                    .filter(|part| !part.is_empty())
                    .for_each(|part| self.part(part, &mut positions, Self::named_part)),
            }
        }
        self.origin = Origin::Query;
    }

    #[inline]
    fn part(&mut self, raw: &str, positions: &mut &'a [Position], read_named: impl Fn(&mut Self, &str) -> bool) {
        if self.stopped {
            return;
        }
        if read_named(self, raw) {
            *positions = &[];
        } else if let Some((position, later)) = positions.split_first() {
            *positions = later;
            self.positional(position, raw);
        } else {
            self.unknown_segment(raw);
        }
    }

    /// `color-red`. False if it has no known prefix.
    #[inline]
    fn prefixed_segment(&mut self, raw: &str) -> bool {
        let layout = &self.schema.layout;
        match decode(raw, Plus::Itself, &mut Buffer::new()) {
            Ok(segment) => layout.longest_prefix(segment).map(|(slot, value)| self.slot(slot, value)).is_some(),
            Err(refusal) => {
                let slot = layout.longest_prefix(&decode_lossy(raw, Plus::Itself)).map(|(slot, _)| slot);
                slot.map(|slot| self.undecodable(refusal, slot)).is_some()
            }
        }
    }

    /// `color:red,blue`. False if it has no known name.
    fn named_part(&mut self, raw: &str) -> bool {
        let mut buffer = Buffer::new();
        let Some((name, values)) = split_once(raw, b':') else { return false };
        let slot = decode(name, Plus::Itself, &mut buffer).ok().and_then(|name| self.schema.layout.in_path(trim(name)));
        let Some(slot) = slot else { return false };
        for value in split(values, b',') {
            match decode(value, Plus::Itself, &mut buffer) {
                Ok(value) => self.slot(slot, value),
                Err(refusal) => self.undecodable(refusal, slot),
            }
        }
        true
    }

    fn positional(&mut self, position: &Position, raw: &str) {
        let mut buffer = Buffer::new();
        if decode(raw, Plus::Itself, &mut buffer).is_ok_and(|segment| position.is_placeholder(trim(segment))) {
            return;
        }
        let slot = Slot::Field(position.field);
        for part in raw.split(position.separator.as_str()) {
            match decode(part, Plus::Itself, &mut buffer) {
                Ok(part) => self.slot(slot, position.without_prefix(part)),
                Err(refusal) => self.undecodable(refusal, slot),
            }
        }
    }

    #[inline]
    fn slot(&mut self, slot: Slot, text: &str) {
        match slot {
            _ if trim(text).is_empty() => {}
            Slot::Field(field) => self.values(&field.into(), text, Cut::PATH),
            Slot::Sort => self.sort(text),
            Slot::Page => self.page(text),
            Slot::PerPage => self.per_page(text),
        }
    }

    #[cold]
    fn undecodable(&mut self, refusal: Refusal, slot: Slot) {
        if let Slot::Field(field) = slot {
            self.faulty.push(field);
        }
        self.refuse(refusal, &self.schema.spot(slot).url);
    }

    #[cold]
    fn unknown_segment(&mut self, raw: &str) {
        let schema = self.schema;
        let mark = if schema.source.path_style == PathStyle::Compact { ':' } else { '-' };
        let segment = decode_lossy(raw, Plus::Itself);
        let name = segment.split(mark).next().unwrap_or_default();
        let hint = match schema.layout.in_path(name) {
            Some(_) => format!("expected a value, as `{name}{mark}value`"),
            None if schema.layout.path.is_empty() => "expected the path to end before it".into(),
            None => suggestion(name, schema.layout.path.iter().map(|slot| schema.spot(*slot).url.as_str())),
        };
        self.refuse(Refusal::new(Code::UnknownSegment, format!("{} is not a filter; {hint}", Echo(&segment))), raw);
    }
}
