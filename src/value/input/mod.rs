//! Untyped data from the app: an edit's value, a payload, a row, a default in a config file.
//!
//! It differs from a JSON value in that short text needs no allocation, and that a float is
//! kept as the digits it prints as.

mod de;
mod ser;

use serde::Serialize;

use crate::error::Refusal;
use crate::value::{Text, Value, ValueType, Zone};

pub(crate) use de::is_flattened;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Input {
    #[default]
    Null,
    Boolean(bool),
    Integer(i64),
    Text(Text),
    List(Vec<Input>),
    Map(Vec<(Text, Input)>),
}

impl Input {
    #[inline]
    pub(crate) fn of<T: Serialize + ?Sized>(value: &T) -> Result<Self, Refusal> {
        value
            .serialize(ser::Capture::all())
            .map_err(ser::Error::into_refusal)
    }

    /// Captures only the `wanted` entries of a map or struct.
    pub(crate) fn pick<T: Serialize + ?Sized>(value: &T, wanted: &[&str]) -> Result<Self, Refusal> {
        value
            .serialize(ser::Capture::only(wanted))
            .map_err(ser::Error::into_refusal)
    }

    /// A scalar's text.
    pub(crate) fn text(&self) -> Option<Text> {
        match self {
            Self::Boolean(value) => Some(if *value { "true" } else { "false" }.into()),
            Self::Integer(value) => Some(itoa::Buffer::new().format(*value).into()),
            Self::Text(text) => Some(text.clone()),
            Self::Null | Self::List(_) | Self::Map(_) => None,
        }
    }

    /// A scalar of the app's data as a value of `kind`. `None` if it is missing.
    pub(crate) fn stored_as(&self, kind: ValueType, zone: &Zone) -> Result<Option<Value>, Refusal> {
        match (self, kind) {
            (Self::Null, _) => Ok(None),
            (Self::Integer(number), ValueType::Integer) => Ok(Some(Value::Integer(*number))),
            (Self::Text(text), ValueType::Text) => Ok(Some(Value::Text(text.clone()))),
            (Self::Text(text), _) if text.is_empty() => Ok(None),
            _ => kind
                .read_stored(
                    &self
                        .text()
                        .ok_or_else(|| Refusal::invalid("it is a map or a list"))?,
                    zone,
                )
                .map(Some),
        }
    }

    /// One value stands for a list of one.
    pub(crate) fn as_list(&self) -> &[Input] {
        match self {
            Self::List(items) => items,
            one => std::slice::from_ref(one),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Input> {
        let Self::Map(entries) = self else {
            return None;
        };
        entries
            .iter()
            .find(|(name, _)| *name == key)
            .map(|(_, value)| value)
    }

    /// Whether it holds no value at any depth.
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Null => true,
            Self::Boolean(_) | Self::Integer(_) => false,
            Self::Text(text) => text.trim().is_empty(),
            Self::List(items) => items.iter().all(Self::is_empty),
            Self::Map(entries) => entries.iter().all(|(_, value)| value.is_empty()),
        }
    }

    fn display(value: impl ToString) -> Self {
        Self::Text(value.to_string().into())
    }

    fn number(value: impl TryInto<i64> + ToString + Copy) -> Self {
        value
            .try_into()
            .map_or_else(|_| Self::display(value), Self::Integer)
    }

    /// `toml` passes a date, and `serde_json` may pass a number, as a map with one private key.
    fn map(mut entries: Vec<(Text, Input)>) -> Self {
        match entries.as_mut_slice() {
            [(key, value)]
                if *key == "$__toml_private_datetime" || *key == "$serde_json::private::Number" =>
            {
                std::mem::take(value)
            }
            _ => Self::Map(entries),
        }
    }
}
