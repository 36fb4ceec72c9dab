//! The `nested` syntax: `filters[price][min]=3` stands for `price[min]=3`.

use crate::error::{Echo, Refusal};

pub(crate) const KEYS: [&str; 2] = ["filter", "filters"];

/// The parts of the plain key, taken from the parts of the nested key.
pub(crate) fn inner<'p, 'a>(parts: &'p [&'a str], value: &str) -> Result<&'p [&'a str], Refusal> {
    match parts {
        [_, name, ..] if !name.is_empty() => Ok(&parts[1..]),
        _ => {
            let key = parts.first().unwrap_or(&KEYS[0]);
            Err(Refusal::syntax(format!(
                "{} names no field; expected `{key}[name]=value`",
                Echo(value)
            )))
        }
    }
}
