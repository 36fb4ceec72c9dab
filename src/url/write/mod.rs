//! The canonical URL of page 1, kept in pieces so that one piece can be swapped cheaply.

mod objects;
mod parts;
mod piece;
mod terms;

use std::ops::Range;

use http::StatusCode;
use smallvec::SmallVec;

use self::piece::Piece;
use crate::error::{Code, FilterError, Refusal};
use crate::schema::expr::Budget;
use crate::schema::{Parameter, Schema};
use crate::state::PageStart;
use crate::syntax::escape::{UrlPart, encode, guard_last_character};
use crate::value::Item;

pub(super) use piece::write_item;

/// Added to a rank in the query, to put it after every rank in the path.
const QUERY: u32 = 1 << 31;

#[derive(Clone, Default)]
pub(crate) struct CanonicalUrl {
    /// The positional segments, and then the pieces of the path and the query in the order of their ranks.
    text: String,
    positions_end: usize,
    path_end: usize,
    /// Each piece's rank, and where it ends.
    ends: SmallVec<[(u32, usize); 12]>,
    values: usize,
}

/// One parameter in place of what is written for it.
pub(crate) struct Swap<'a> {
    pub parameter: Parameter,
    /// `None` writes nothing.
    pub items: Option<&'a [&'a Item]>,
    /// How many values are written for it now.
    pub replaces: usize,
}

impl CanonicalUrl {
    /// Where the piece of this rank is, or would be.
    #[inline]
    fn span(&self, rank: u32) -> Range<usize> {
        let mut span = self.positions_end..self.positions_end;
        for &(other, end) in self.ends.iter().take_while(|(other, _)| *other <= rank) {
            span = if other < rank {
                end..end
            } else {
                span.start..end
            };
        }
        span
    }

    /// The whole URL of a page.
    pub(crate) fn on_page(
        &self,
        schema: &Schema,
        frame: UrlFrame<'_>,
        start: &PageStart,
    ) -> Result<String, FilterError> {
        let (setting, value) = start.parameter();
        let item = value.map(Item::One);
        let items = item.as_ref().map(|item| [item]);
        self.with(
            schema,
            frame,
            Swap {
                parameter: Parameter::Setting(setting),
                items: items.as_ref().map(|one| &one[..]),
                replaces: 0,
            },
        )
    }

    /// The whole URL with one parameter swapped, in one allocation.
    #[inline]
    pub(crate) fn with(
        &self,
        schema: &Schema,
        frame: UrlFrame<'_>,
        swap: Swap<'_>,
    ) -> Result<String, FilterError> {
        const ROOM_FOR_A_VALUE: usize = 64;
        let limits = &schema.limits;
        if self.values + swap.items.map_or(0, <[_]>::len) - swap.replaces > limits.values {
            return Err(beyond_limits(Budget::too_many(limits.values, "values")));
        }
        let placement = schema.placement(swap.parameter);
        let piece = swap.items.map(|items| Piece {
            schema,
            parameter: swap.parameter,
            key: None,
            items,
        });
        let is_in_path = piece.is_some_and(|piece| piece.rank() < QUERY);
        let length =
            frame.origin.len() + frame.base.len() + self.text.len() + frame.undeclared.len();
        let mut out = String::with_capacity(length + ROOM_FOR_A_VALUE);
        out.push_str(frame.origin);
        out.push_str(frame.base);
        out.push('/');
        let old = placement.path_rank.map_or(0..0, |rank| self.span(rank));
        out.push_str(&self.text[..old.start]);
        piece
            .filter(|_| is_in_path)
            .inspect(|piece| piece.write_path(&mut out));
        out.push_str(&self.text[old.end..self.path_end]);
        // The last delimiter goes, unless it is the whole path.
        if out.len() > frame.origin.len() + 1 {
            out.pop();
        }
        out.push('?');
        let old = self.span(QUERY + placement.query_rank);
        out.push_str(&self.text[self.path_end..old.start]);
        piece
            .filter(|_| !is_in_path)
            .inspect(|piece| piece.write_query(&mut out));
        out.push_str(&self.text[old.end..]);
        if frame.undeclared.is_empty() {
            out.pop();
        } else {
            encode(frame.undeclared, UrlPart::RawQuery, &mut out);
        }
        if out.len() > frame.origin.len() + frame.base.len() {
            guard_last_character(&mut out);
        }
        match out.len() - frame.origin.len() {
            length if length <= limits.url_bytes => Ok(out),
            _ => Err(beyond_limits(Budget::too_many(limits.url_bytes, "bytes"))),
        }
    }
}

/// What surrounds the canonical part of a URL.
#[derive(Clone, Copy)]
pub(crate) struct UrlFrame<'a> {
    pub origin: &'a str,
    pub base: &'a str,
    pub undeclared: &'a str,
}

/// A 400, since the visitor's current filters are what makes the link too large.
#[cold]
pub(crate) fn beyond_limits(refusal: Refusal) -> FilterError {
    let fault = Refusal::new(
        Code::Limit,
        format!("the link is beyond the limits: {refusal}"),
    )
    .of("");
    FilterError::new(StatusCode::BAD_REQUEST, vec![fault])
}
