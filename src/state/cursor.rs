//! A cursor position in an ordering, as opaque text.
//!
//! The text is `1` for its version, and then in URL-safe base 64: a checksum of the rest, a
//! fingerprint of the order, and the rows before the page, each 32 bits, and then each value as
//! the letter of its type and its text, ended by a NUL. A missing value is the NUL alone.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::StateView;
use crate::condition::{Direction, Order};
use crate::error::{Echo, Refusal};
use crate::value::{Text, Value, ValueType, Zone};

const VERSION: char = '1';
const MAX_CHARS: usize = 1000;

const LETTERS: [(char, ValueType); 8] = [
    ('t', ValueType::Text),
    ('i', ValueType::Integer),
    ('n', ValueType::Decimal),
    ('b', ValueType::Boolean),
    ('d', ValueType::Date),
    ('h', ValueType::Time),
    ('s', ValueType::DateTime),
    ('u', ValueType::Uuid),
];

/// A cursor position: the row's value for each step of the ordering, and then the values of its
/// key. Text is lower case in a step, and unchanged in the key.
pub type Place = Vec<Option<Value>>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cursor {
    pub text: Text,
    order: u32,
    /// Only for numbering the page.
    pub offset: u32,
    pub place: Place,
}

/// FNV-1a, since a stored cursor needs a hash that never changes. It detects corruption, but is not
/// a signature.
fn hash(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, byte| {
        (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193)
    })
}

/// Uses the app's names, so that a cursor is valid in every language.
fn fingerprint(order: &[Order]) -> u32 {
    let step = |step: &Order| {
        let name = match step {
            Order::Attribute(attribute, _) => format!("field {}", attribute.field),
            Order::Custom(name, _) => format!("code {name}"),
            Order::Relevance(search, _) => format!("search {} {}", search.field, search.text),
        };
        format!(
            "{name} {}\0",
            if step.direction() == Direction::Ascending {
                "asc"
            } else {
                "desc"
            }
        )
    };
    hash(order.iter().map(step).collect::<String>().as_bytes())
}

impl Cursor {
    /// `None` if the values would not read back: they are too long, hold a NUL, or are finer than a microsecond.
    pub(crate) fn new(order: &[Order], offset: u64, place: Place) -> Option<Self> {
        let order = fingerprint(order);
        let offset = u32::try_from(offset).unwrap_or(u32::MAX);
        let mut body = [order.to_be_bytes(), offset.to_be_bytes()].concat();
        for value in &place {
            if let Some(value) = value {
                let (letter, _) = LETTERS
                    .iter()
                    .find(|(_, kind)| value.value_type() == Some(*kind))?;
                body.extend(format!("{letter}{value}").bytes());
            }
            body.push(0);
        }
        let text = format!(
            "{VERSION}{}",
            URL_SAFE_NO_PAD.encode([&hash(&body).to_be_bytes(), &*body].concat())
        );
        Self::decode(&text, &Zone::UTC).filter(|cursor| cursor.place == place)
    }

    pub(crate) fn read(text: &str, zone: &Zone) -> Result<Self, Refusal> {
        Self::decode(text, zone).ok_or_else(|| {
            Refusal::invalid(format!(
                "{} is not a cursor, or is damaged; take one from a link to the next page",
                Echo(text)
            ))
        })
    }

    fn decode(text: &str, zone: &Zone) -> Option<Self> {
        let bytes = URL_SAFE_NO_PAD
            .decode(
                text.strip_prefix(VERSION)
                    .filter(|_| text.len() <= MAX_CHARS)?,
            )
            .ok()?;
        let (_, body) = bytes
            .split_first_chunk()
            .filter(|(sum, body)| hash(body).to_be_bytes() == **sum)?;
        let (order, rest) = body.split_first_chunk()?;
        let (offset, values) = rest.split_first_chunk()?;
        let value = |text: &str| match LETTERS
            .iter()
            .find_map(|(letter, kind)| Some((text.strip_prefix(*letter)?, kind)))
        {
            Some((text, kind)) => kind.read_stored(text, zone).ok().map(Some),
            None => text.is_empty().then_some(None),
        };
        let place = str::from_utf8(values)
            .ok()?
            .strip_suffix('\0')?
            .split('\0')
            .map(value)
            .collect::<Option<_>>()?;
        Some(Self {
            text: text.into(),
            order: u32::from_be_bytes(*order),
            offset: u32::from_be_bytes(*offset),
            place,
        })
    }

    /// For a cursor that does not fit the order, or the backend's key.
    pub(crate) fn mismatch() -> Refusal {
        Refusal::invalid("the cursor was made for another sort; start again from the first page")
    }
}

impl StateView<'_> {
    #[inline]
    pub(crate) fn check_cursor(self) -> Result<(), Refusal> {
        let Some(cursor) = self.state.start.cursor() else {
            return Ok(());
        };
        let order = self.ordering();
        let suits = |(step, value): (&Order, &Option<Value>)| match (step, value) {
            (Order::Attribute(attribute, _), Some(value)) => {
                value.value_type() == Some(attribute.kind)
            }
            (Order::Relevance(..), value) => matches!(value, Some(Value::Integer(_))),
            _ => true,
        };
        let fits = cursor.order == fingerprint(&order) && cursor.place.len() > order.len();
        if fits && order.iter().zip(&cursor.place).all(suits) {
            Ok(())
        } else {
            Err(Cursor::mismatch())
        }
    }
}
