//! JSON inside a value: `id=[3,1]`, `spec={"fabric":"wool"}`, and the `json` syntax.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{Code, Echo, Refusal};
use crate::value::Input;
use crate::value::text::without_nul;

pub(crate) fn looks_like_array(text: &str) -> bool {
    text.starts_with('[') && text.ends_with(']')
}

/// The text of each scalar. A number keeps its digits, so that it never passes through a float.
pub(crate) fn array(text: &str) -> Result<Vec<String>, Refusal> {
    let items: Vec<&RawValue> =
        serde_json::from_str(text).map_err(|error| not_json(text, "list", &error))?;
    items.into_iter().map(scalar).collect()
}

/// Each key with the text of its scalars.
pub(crate) fn object(text: &str) -> Result<Vec<(String, Vec<String>)>, Refusal> {
    let Entries(entries) =
        serde_json::from_str(text).map_err(|error| not_json(text, "object", &error))?;
    let values = |raw: &RawValue| match raw.get() {
        list if looks_like_array(list) => array(list),
        _ => Ok(vec![scalar(raw)?]),
    };
    entries
        .into_iter()
        .map(|(key, raw)| Ok((key, values(raw)?)))
        .collect()
}

/// The two ends of `[20,50]`, where `null` is an open end. `None` for any other text.
pub(crate) fn pair(text: &str) -> Option<[String; 2]> {
    let ends: [Option<&RawValue>; 2] = serde_json::from_str(text).ok()?;
    let [first, second] = ends.map(|end| end.map_or(Some(String::new()), |end| scalar(end).ok()));
    Some([first?, second?])
}

/// Whether the `json` syntax takes the text: a string, a list or an object, well formed.
pub(crate) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['"', '[', '{'])
        && serde_json::from_str::<&RawValue>(text).is_ok()
}

/// Parses text that passes [`is_json`] as a payload's value.
pub(crate) fn input(text: &str) -> Result<Input, Refusal> {
    /// Each level reads its text again, and no key has this many parts.
    const MAX_DEPTH: usize = 12;

    fn read(raw: &RawValue, depth: usize) -> Result<Input, Refusal> {
        let text = raw.get();
        let malformed = |error| not_json(text, "value", &error);
        match text.as_bytes().first() {
            _ if depth > MAX_DEPTH => Err(Refusal::new(
                Code::Limit,
                format!("JSON nests more than {MAX_DEPTH} deep"),
            )),
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(text).map_err(malformed)?;
                items
                    .into_iter()
                    .map(|item| read(item, depth + 1))
                    .collect::<Result<_, _>>()
                    .map(Input::List)
            }
            Some(b'{') => {
                let Entries(entries) = serde_json::from_str(text).map_err(malformed)?;
                let entries = entries
                    .into_iter()
                    .map(|(key, value)| Ok((key.into(), read(value, depth + 1)?)));
                entries.collect::<Result<_, _>>().map(Input::Map)
            }
            Some(b'n') => Ok(Input::Null),
            _ => scalar(raw).map(|text| Input::Text(text.into())),
        }
    }
    read(
        serde_json::from_str(text).map_err(|error| not_json(text, "value", &error))?,
        0,
    )
}

/// An object's entries. A map would lose all but the last under a key.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

fn scalar(raw: &RawValue) -> Result<String, Refusal> {
    let text = raw.get();
    match text.as_bytes().first() {
        Some(b'"') => {
            let string: String = serde_json::from_str(text).map_err(|_| {
                Refusal::new(
                    Code::Encoding,
                    format!("{} holds half of a surrogate pair", Echo(text)),
                )
            })?;
            without_nul(&string).map(str::to_owned)
        }
        Some(b'[' | b'{') => Err(Refusal::invalid(format!(
            "{} is nested too deep; expected a single value",
            Echo(text)
        ))),
        Some(b'n') => Err(Refusal::invalid(
            "`null` is no value; only an operator or an expression asks for a missing one",
        )),
        _ => Ok(text.to_owned()),
    }
}

fn not_json(text: &str, expected: &str, error: &serde_json::Error) -> Refusal {
    Refusal::invalid(format!(
        "{} is not a JSON {expected}: it goes wrong at column {}",
        Echo(text),
        error.column()
    ))
}
