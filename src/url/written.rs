//! The canonical URL of page 1, kept in pieces so that one piece can be swapped cheaply.

use std::ops::Range;

use http::StatusCode;
use smallvec::SmallVec;

use super::piece::Piece;
use super::terms;
use crate::condition::Direction;
use crate::error::{Code, FilterError, Refusal};
use crate::expr::Budget;
use crate::filters::{Entry, State, items, listed};
use crate::schema::{FieldDef, Schema, Slot, Spot};
use crate::syntax::escape::{Place, encode};
use crate::value::Item;

pub(super) type Items<'a> = SmallVec<[&'a Item; 8]>;

/// Pieces in the order of their ranks.
#[derive(Default)]
struct Section {
    text: String,
    /// Each piece's rank, and where it ends.
    ends: Vec<(u32, usize)>,
}

impl Section {
    /// From pieces in any order, which lie in `text`.
    fn sorted(text: &str, mut pieces: SmallVec<[(u32, Range<usize>); 16]>) -> Self {
        pieces.sort_by_key(|(rank, _)| *rank);
        let length = pieces.iter().map(|(_, range)| range.len()).sum();
        let mut section = Self { text: String::with_capacity(length), ends: Vec::with_capacity(pieces.len()) };
        for (rank, range) in pieces {
            section.text.push_str(&text[range]);
            section.ends.push((rank, section.text.len()));
        }
        section
    }

    /// The text before and after the piece of this rank, whether or not there is one.
    #[inline]
    fn around(&self, rank: Option<u32>) -> (&str, &str) {
        let Some(rank) = rank else { return (&self.text, "") };
        let (mut start, mut end) = (0, 0);
        for (other, other_end) in self.ends.iter().take_while(|(other, _)| *other <= rank) {
            start = if *other < rank { *other_end } else { start };
            end = *other_end;
        }
        (&self.text[..start], &self.text[end..])
    }
}

pub(crate) struct Written {
    /// The positional segments.
    lead: String,
    path: Section,
    query: Section,
    values: usize,
}

/// One parameter in place of what is written for it.
pub(super) struct Swap<'a> {
    pub slot: Slot,
    /// `None` writes nothing.
    pub items: Option<&'a [&'a Item]>,
    /// How many values are written for it now.
    pub replaces: usize,
}

/// What a URL must say for the field to have these values. `None` if it need say nothing.
#[inline]
pub(super) fn to_write<'a>(state: &State, field: &FieldDef, items: &'a [&'a Item]) -> Option<&'a [&'a Item]> {
    let default_applies = !field.default.is_empty() && !state.mentions(field.id);
    let is_implied = match items {
        [] => !default_applies || field.param,
        _ => default_applies && items.iter().copied().eq(&field.default),
    };
    (!is_implied).then_some(items)
}

/// Gathers pieces in the order that they are met.
struct Gathered<'a> {
    schema: &'a Schema,
    text: String,
    path: SmallVec<[(u32, Range<usize>); 16]>,
    query: SmallVec<[(u32, Range<usize>); 16]>,
    values: usize,
}

impl Gathered<'_> {
    fn in_path(&mut self, piece: Piece<'_>) -> bool {
        let start = self.text.len();
        let rank = piece.spot().path_rank.filter(|_| piece.write_path(&mut self.text));
        self.path.extend(rank.map(|rank| (rank, start..self.text.len())));
        rank.is_some()
    }

    fn in_query(&mut self, rank: u32, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        self.query.push((rank, start..self.text.len()));
    }

    fn piece(&mut self, piece: Piece<'_>) {
        if !self.in_path(piece) {
            self.in_query(piece.spot().query_rank, |out| piece.write_query(out));
        }
    }

    fn words(&mut self, spot: &Spot, words: &[impl std::borrow::Borrow<str>]) {
        if !words.is_empty() {
            self.in_query(spot.query_rank, |out| terms::write_pair(&spot.escaped, &words.join(","), out));
        }
    }

    /// Returns the positional segments.
    fn fields(&mut self, state: &State) -> String {
        let (schema, positions) = (self.schema, &self.schema.layout.positions);
        let mut segments: SmallVec<[Option<String>; 4]> = positions.iter().map(|_| None).collect();
        for group in state.groups() {
            let Entry { target, .. } = &group[0];
            let items: Items<'_> = items(group).collect();
            let Some(items) = to_write(state, schema.field(target.field), &items) else { continue };
            self.values += items.len();
            let piece = Piece {
                schema,
                slot: Slot::Field(target.field),
                key: target.key.as_deref().map(|key| key.as_str()),
                items,
            };
            let position = positions.iter().position(|position| position.field == target.field);
            match position.and_then(|at| Some((at, piece.positional(&positions[at])?))) {
                Some((at, segment)) => segments[at] = Some(segment),
                None => self.piece(piece),
            }
        }
        let used =
            positions.iter().zip(&segments).rposition(|(position, segment)| position.always || segment.is_some());
        let mut lead = String::new();
        for (position, segment) in positions.iter().zip(segments).take(used.map_or(0, |last| last + 1)) {
            match segment {
                Some(segment) => lead.push_str(&segment),
                None => encode(&position.placeholder, schema.path_place(), &mut lead),
            }
            lead.push('/');
        }
        lead
    }

    fn sort(&mut self, state: &State) {
        let schema = self.schema;
        let Some(sort) = schema.sort.as_ref().filter(|sort| sort.default != state.sort) else { return };
        let spelled =
            |before: &str, after: &str| -> Vec<String> {
                let keys = state.sort.iter().map(|key| (&sort.option(*key).url, key.direction));
                keys.map(|(url, direction)| {
                    if direction == Direction::Descending { [before, url, after].concat() } else { url.to_string() }
                })
                .collect()
            };
        self.values += state.sort.len();
        if schema.layout.sort.path_rank.is_some() {
            let keys: Vec<_> = spelled("", "-desc").into_iter().map(|key| Item::One(key.into())).collect();
            if self.in_path(Piece { schema, slot: Slot::Sort, key: None, items: &keys.iter().collect::<Items<'_>>() }) {
                return;
            }
        }
        self.words(&schema.layout.sort, &spelled("-", ""));
    }
}

impl Written {
    pub(crate) fn of(schema: &Schema, state: &State) -> Result<Self, FilterError> {
        let layout = &schema.layout;
        let mut all = Gathered {
            schema,
            text: String::with_capacity(256),
            path: SmallVec::new(),
            query: SmallVec::new(),
            values: 0,
        };
        let lead = all.fields(state);
        all.sort(state);
        if schema.paging().is_some_and(|paging| paging.per_page != state.per_page) {
            all.values += 1;
            all.piece(Piece {
                schema,
                slot: Slot::PerPage,
                key: None,
                items: &[&Item::One(i64::from(state.per_page).into())],
            });
        }
        all.values += state.select.len() + state.include.len();
        all.words(&layout.select, &listed(&schema.select, &state.select));
        all.words(&layout.include, &listed(&schema.include, &state.include));
        if !state.terms.is_empty() {
            let written = terms::write(schema, &state.terms)?;
            all.values += written.values;
            written.pairs.into_iter().for_each(|(rank, pair)| all.in_query(rank, |out| out.push_str(&pair)));
        }
        Ok(Self {
            lead,
            path: Section::sorted(&all.text, all.path),
            query: Section::sorted(&all.text, all.query),
            values: all.values,
        })
    }

    /// The whole URL on `page`.
    pub(super) fn on_page(&self, schema: &Schema, frame: Frame<'_>, page: u32) -> Result<String, FilterError> {
        let number = Item::One(i64::from(page).into());
        self.with(schema, frame, Swap { slot: Slot::Page, items: (page > 1).then_some(&[&number]), replaces: 0 })
    }

    /// The whole URL with one parameter swapped, in one allocation.
    #[inline]
    pub(super) fn with(&self, schema: &Schema, frame: Frame<'_>, swap: Swap<'_>) -> Result<String, FilterError> {
        const ROOM_FOR_A_VALUE: usize = 64;
        let limits = schema.limits();
        if self.values + swap.items.map_or(0, <[_]>::len) - swap.replaces > limits.values {
            return Err(beyond_limits(Budget::too_many(limits.values, "values")));
        }
        let spot = schema.spot(swap.slot);
        let mut piece = swap.items.map(|items| Piece { schema, slot: swap.slot, key: None, items });
        let parts = [frame.origin, frame.base, &self.lead, &self.path.text, &self.query.text, frame.undeclared];
        let mut out = String::with_capacity(parts.iter().map(|part| part.len()).sum::<usize>() + ROOM_FOR_A_VALUE);
        out.push_str(frame.origin);
        out.push_str(frame.base);
        out.push('/');
        out.push_str(&self.lead);
        let (before, after) = self.path.around(spot.path_rank);
        out.push_str(before);
        piece.take_if(|piece| piece.write_path(&mut out));
        out.push_str(after);
        // The last delimiter goes, unless it is the whole path.
        if out.len() > frame.origin.len() + 1 {
            out.pop();
        }
        out.push('?');
        let (before, after) = self.query.around(Some(spot.query_rank));
        out.push_str(before);
        piece.inspect(|piece| piece.write_query(&mut out));
        out.push_str(after);
        if frame.undeclared.is_empty() {
            out.pop();
        } else {
            encode(frame.undeclared, Place::RawQuery, &mut out);
        }
        match out.len() - frame.origin.len() {
            length if length <= limits.url_bytes => Ok(out),
            _ => Err(beyond_limits(Budget::too_many(limits.url_bytes, "bytes"))),
        }
    }
}

/// What surrounds the canonical part of a URL.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub origin: &'a str,
    pub base: &'a str,
    pub undeclared: &'a str,
}

/// A 400, since it is what the visitor has asked for so far that makes the link too large.
#[cold]
pub(super) fn beyond_limits(refusal: Refusal) -> FilterError {
    let fault = Refusal::new(Code::Limit, format!("the link is beyond the limits: {refusal}")).of("");
    FilterError::new(StatusCode::BAD_REQUEST, vec![fault])
}
