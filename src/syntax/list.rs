//! JSON inside a value: `id=[3,1]` and `spec={"fabric":"wool"}`.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::error::{Code, Echo, Refusal};
use crate::text::without_nul;

pub(crate) fn looks_like_array(text: &str) -> bool {
    text.starts_with('[') && text.ends_with(']')
}

/// The text of each scalar. A number keeps its digits, so that it never passes through a float.
pub(crate) fn json_array(text: &str) -> Result<Vec<String>, Refusal> {
    let items: Vec<&RawValue> = serde_json::from_str(text).map_err(|error| not_json(text, "list", &error))?;
    items.into_iter().map(scalar).collect()
}

/// Each key with the text of its scalars.
pub(crate) fn json_object(text: &str) -> Result<Vec<(String, Vec<String>)>, Refusal> {
    let entries: BTreeMap<String, &RawValue> =
        serde_json::from_str(text).map_err(|error| not_json(text, "object", &error))?;
    let values = |raw: &RawValue| match raw.get() {
        list if looks_like_array(list) => json_array(list),
        _ => Ok(vec![scalar(raw)?]),
    };
    entries.into_iter().map(|(key, raw)| Ok((key, values(raw)?))).collect()
}

fn scalar(raw: &RawValue) -> Result<String, Refusal> {
    let text = raw.get();
    match text.as_bytes().first() {
        Some(b'"') => {
            let string: String = serde_json::from_str(text)
                .map_err(|_| Refusal::new(Code::Encoding, format!("{} holds half of a surrogate pair", Echo(text))))?;
            without_nul(&string).map(str::to_owned)
        }
        Some(b'[' | b'{') => {
            Err(Refusal::invalid(format!("{} is nested too deep; expected a single value", Echo(text))))
        }
        Some(b'n') => Ok(String::new()),
        _ => Ok(text.to_owned()),
    }
}

fn not_json(text: &str, expected: &str, error: &serde_json::Error) -> Refusal {
    Refusal::invalid(format!("{} is not a JSON {expected}: it goes wrong at column {}", Echo(text), error.column()))
}
