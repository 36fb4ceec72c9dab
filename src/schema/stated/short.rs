//! Config entries that may be written in more than one way.

use std::fmt;
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use crate::error::Refusal;
use crate::value::Input;

/// A value in the config. One that failed to serialize is reported by `build`.
#[derive(Clone, Debug)]
pub(crate) struct StatedValue(Result<Input, Refusal>);

impl StatedValue {
    pub(super) fn of(value: impl Serialize) -> Self {
        Self(Input::of(&value))
    }

    pub(crate) fn input(&self) -> Result<&Input, Refusal> {
        self.0.as_ref().map_err(Refusal::clone)
    }
}

impl<'de> Deserialize<'de> for StatedValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Input::deserialize(deserializer).map(|input| Self(Ok(input)))
    }
}

/// Reads a list whose entries are each a table, or a scalar that stands for the table's main key.
/// An untagged enum would lose the table's own error messages.
pub(super) fn entries<'de, D, T>(deserializer: D) -> Result<Vec<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + From<String>,
{
    Ok(Vec::<Entry<T>>::deserialize(deserializer)?
        .into_iter()
        .map(|entry| entry.0)
        .collect())
}

/// Reads a name, or a list of names.
pub(super) fn one_or_more<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<String>, D::Error> {
    #[derive(serde::Deserialize)]
    #[serde(untagged, expecting = "expected a name or a list of names")]
    enum Names {
        One(String),
        More(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => vec![name],
        Names::More(names) => names,
    })
}

/// Like [`one_or_more`], but also accepts null.
pub(super) fn any_names<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<String>>, D::Error> {
    #[derive(serde::Deserialize)]
    struct Names(#[serde(deserialize_with = "one_or_more")] Vec<String>);
    Ok(Option::<Names>::deserialize(deserializer)?.map(|names| names.0))
}

struct Entry<T>(T);

impl<'de, T: Deserialize<'de> + From<String>> Deserialize<'de> for Entry<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer
            .deserialize_any(EntryVisitor(PhantomData))
            .map(Self)
    }
}

struct EntryVisitor<T>(PhantomData<T>);

macro_rules! as_text {
    ($($method:ident($type:ty)),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<T, E> {
            Ok(value.to_string().into())
        }
    )*};
}

impl<'de, T: Deserialize<'de> + From<String>> Visitor<'de> for EntryVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string, a number, a boolean or a table")
    }

    as_text!(
        visit_str(&str),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64)
    );

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }
}
