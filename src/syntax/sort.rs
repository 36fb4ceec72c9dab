//! The spellings of a sort key.

use crate::condition::Direction;
use crate::error::{Echo, Refusal};
use crate::value::names::keyword;
use crate::value::text::trim;

const DIRECTIONS: &[(&str, Direction)] = &[
    ("desc", Direction::Descending),
    ("asc", Direction::Ascending),
];

/// Cuts `-price`, `price:desc`, `price desc`, `price-desc` or `desc(price)`, and `asc` likewise.
pub(crate) fn key(text: &str) -> (&str, Direction) {
    if let Some(name) = text.strip_prefix('-') {
        return (trim(name), Direction::Descending);
    }
    if let Some(name) = text.strip_prefix('+') {
        return (trim(name), Direction::Ascending);
    }
    let call = || {
        text.strip_suffix(')')?
            .split_once('(')
            .map(|(word, name)| (name, word))
    };
    call()
        .or_else(|| text.rsplit_once([':', ' ', '-']))
        .and_then(|(name, word)| Some((trim(name), keyword(trim(word), DIRECTIONS)?)))
        .unwrap_or((text, Direction::Ascending))
}

/// A direction that stands by itself, as in `sort[price]=desc`.
pub(crate) fn direction(word: &str) -> Result<Direction, Refusal> {
    use Direction::{Ascending, Descending};
    let others = [
        ("1", Ascending),
        ("-1", Descending),
        ("ascending", Ascending),
        ("descending", Descending),
    ];
    keyword(word, DIRECTIONS)
        .or_else(|| keyword(word, &others))
        .ok_or_else(|| {
            Refusal::invalid(format!(
                "{} is not a direction; expected `asc` or `desc`",
                Echo(word)
            ))
        })
}
