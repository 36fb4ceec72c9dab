//! The tail of the path, in both styles. It is cut first and decoded after.

use super::Reader;
use super::values::Splitting;
use crate::error::{Code, Echo, Refusal, suggestion};
use crate::schema::stated::PathStyle;
use crate::schema::{Naming, Parameter, Position};
use crate::state::Origin;
use crate::syntax::cut::Pair;
use crate::syntax::escape::{Buffer, Plus, Raw, decode, decode_lossy};
use crate::syntax::{split, split_by, split_once};
use crate::value::Item;
use crate::value::text::trim;

impl<'a> Reader<'a> {
    pub(super) fn path(&mut self, tail: &str) {
        let mut tail = tail.strip_prefix('/').unwrap_or(tail);
        let layout = &self.schema.layout;
        let style = self.schema.path_style;
        // The positions that are still open. The first prefix closes them.
        let mut positions = layout.positions.as_slice();
        while !tail.is_empty() && !self.stopped {
            let segment = Pair::take(&mut tail, b'-', b'/');
            let may_be_choice = positions
                .first()
                .is_some_and(|position| position.has_prefixed_choice);
            match style {
                _ if segment.whole.is_empty() => {}
                PathStyle::Compact => self.compact_segment(segment.whole, &mut positions),
                // A prefix that is known as it stands has no escapes, so only the value needs decoding.
                PathStyle::Segments => match layout
                    .plain_prefix(segment.key)
                    .filter(|_| segment.has_mark() && !may_be_choice)
                {
                    Some(parameter) => {
                        positions = &[];
                        match segment.value.decode(Plus::Itself, &mut Buffer::new()) {
                            Ok(text) => {
                                self.parameter(parameter, Ok(text));
                                self.note_named(parameter, segment.key, text, segment.whole.len());
                            }
                            Err(refusal) => self.undecodable(refusal, parameter),
                        }
                    }
                    None => {
                        let position = positions.first();
                        self.part(segment.whole, &mut positions, |reader, raw| {
                            reader.prefixed_segment(raw, position)
                        });
                    }
                },
            }
        }
        self.origin = Origin::Query;
    }

    #[inline(never)]
    fn compact_segment(&mut self, segment: &str, positions: &mut &'a [Position]) {
        for part in split(segment, b';').filter(|part| !part.is_empty()) {
            self.part(part, positions, Self::named_part);
        }
    }

    #[inline(never)]
    fn part(
        &mut self,
        raw: &str,
        positions: &mut &'a [Position],
        read_named: impl Fn(&mut Self, &str) -> bool,
    ) {
        if self.stopped {
            return;
        }
        if read_named(self, raw) {
            *positions = &[];
        } else if let Some((position, later)) = positions.split_first() {
            if !(position.is_nested && self.tree_level(position, raw)) {
                *positions = later;
                self.positional(position, raw);
            }
        } else {
            self.unknown_segment(raw);
        }
    }

    /// `color-red`. False if it has no known prefix.
    fn prefixed_segment(&mut self, raw: &str, position: Option<&Position>) -> bool {
        let layout = &self.schema.layout;
        match Raw::of(raw).decode(Plus::Itself, &mut Buffer::new()) {
            Ok(segment) => self
                .schema
                .prefixed(segment, position)
                .map(|(parameter, value)| self.parameter(parameter, Ok(value)))
                .is_some(),
            Err(refusal) => {
                let parameter = layout
                    .longest_prefix(&decode_lossy(raw, Plus::Itself))
                    .map(|(parameter, _)| parameter);
                parameter
                    .map(|parameter| self.undecodable(refusal, parameter))
                    .is_some()
            }
        }
    }

    /// `color:red,blue`. False if it has no known name.
    fn named_part(&mut self, raw: &str) -> bool {
        let mut buffer = Buffer::new();
        let Some((name, values)) = split_once(raw, b':') else {
            return false;
        };
        let name = decode(name, Plus::Itself, &mut buffer);
        let Some(parameter) = name
            .ok()
            .and_then(|name| self.schema.layout.in_path(trim(name)))
        else {
            return false;
        };
        if let Parameter::Field(id) = parameter
            && let Err(refusal) = self
                .schema
                .field(id)
                .check_list(&decode_lossy(values, Plus::Itself))
        {
            self.bad_value_of(refusal, &id.into());
            return true;
        }
        for value in split(values, b',') {
            self.parameter(parameter, decode(value, Plus::Itself, &mut buffer));
        }
        true
    }

    /// Goes one level down a positional tree. False if there is no first level, in which case the
    /// segment is read like any other position.
    fn tree_level(&mut self, position: &Position, raw: &str) -> bool {
        let field = self.schema.field(position.field);
        let mut buffer = Buffer::new();
        let node = decode(raw, Plus::Itself, &mut buffer)
            .map(trim)
            .and_then(|slug| match self.tree_node {
                Some(parent) => field.read_value(
                    &format!("{}/{slug}", parent.path),
                    Naming::Url,
                    self.calendar(),
                ),
                None if position.is_placeholder(slug) => {
                    Err(Refusal::invalid("it is the placeholder"))
                }
                None => {
                    field.read_value(position.without_prefix(slug), Naming::Url, self.calendar())
                }
            });
        match (node, self.tree_node) {
            (Ok(value), parent) => {
                if parent.is_some() {
                    self.state.entries.pop();
                } else if !self.count() {
                    return true;
                }
                self.tree_node = field.tree().and_then(|tree| tree.with_value(&value));
                self.push(&field.id.into(), Some(Item::One(value)));
            }
            (Err(refusal), Some(_)) => self.bad_value_of(refusal, &field.id.into()),
            (Err(_), None) => return false,
        }
        true
    }

    #[inline(never)]
    fn positional(&mut self, position: &Position, raw: &str) {
        let whole = Raw::of(raw);
        let mut buffer = Buffer::new();
        if whole
            .decode(Plus::Itself, &mut buffer)
            .is_ok_and(|segment| position.is_placeholder(trim(segment)))
        {
            return;
        }
        for text in split_by(raw, &position.separator) {
            let part = Raw { text, ..whole }.decode(Plus::Itself, &mut buffer);
            self.parameter(
                Parameter::Field(position.field),
                part.map(|part| position.without_prefix(part)),
            );
        }
        self.note_positional(position, raw);
    }

    #[inline(always)]
    fn parameter(&mut self, parameter: Parameter, decoded: Result<&str, Refusal>) {
        match (parameter, decoded) {
            (_, Err(refusal)) => self.undecodable(refusal, parameter),
            (Parameter::Field(field), Ok(text)) => {
                self.values(&field.into(), text, Splitting::PATH)
            }
            (_, Ok(text)) if trim(text).is_empty() => {}
            (Parameter::Setting(setting), Ok(text)) => self.setting(setting, text),
        }
    }

    #[cold]
    fn undecodable(&mut self, refusal: Refusal, parameter: Parameter) {
        if let Parameter::Field(field) = parameter {
            self.faulty.push(field);
        }
        self.refuse(refusal, &self.schema.placement(parameter).url);
    }

    #[cold]
    fn unknown_segment(&mut self, raw: &str) {
        let schema = self.schema;
        let mark = if schema.path_style == PathStyle::Compact {
            ':'
        } else {
            '-'
        };
        let segment = decode_lossy(raw, Plus::Itself);
        let name = segment.split(mark).next().unwrap_or_default();
        let hint = match schema.layout.in_path(name) {
            Some(_) => format!("expected a value, as `{name}{mark}value`"),
            None if schema.layout.path.is_empty() => "expected the path to end before it".into(),
            None => suggestion(
                name,
                schema
                    .layout
                    .path
                    .iter()
                    .map(|parameter| schema.placement(*parameter).url.as_str()),
            ),
        };
        self.refuse(
            Refusal::new(
                Code::UnknownSegment,
                format!("{} is not a filter; {hint}", Echo(&segment)),
            ),
            raw,
        );
    }
}
