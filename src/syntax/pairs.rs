//! The `pairs` syntax: `where=color:teal|olive,brand:null`.

use serde::Deserialize;

use crate::error::{Echo, Refusal};
use crate::value::text::trim;

/// The key and the separators of the `pairs` syntax, for an API that differs from
/// `where=color:teal|olive,size:m`.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Pairs {
    pub(crate) key: String,
    pub(crate) between_pairs: String,
    pub(crate) after_name: String,
    pub(crate) between_values: String,
}

impl Default for Pairs {
    fn default() -> Self {
        Self::new("where")
    }
}

impl Pairs {
    /// Reads pairs under `key`, with the usual separators.
    pub fn new(key: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            between_pairs: ",".into(),
            after_name: ":".into(),
            between_values: "|".into(),
        }
    }

    /// Sets the separator between pairs. The default is `,`.
    pub fn between_pairs(self, separator: impl Into<String>) -> Self {
        Self {
            between_pairs: separator.into(),
            ..self
        }
    }

    /// Sets the separator between a name and its values. The default is `:`.
    pub fn after_name(self, separator: impl Into<String>) -> Self {
        Self {
            after_name: separator.into(),
            ..self
        }
    }

    /// Sets the separator between values. The default is `|`.
    pub fn between_values(self, separator: impl Into<String>) -> Self {
        Self {
            between_values: separator.into(),
            ..self
        }
    }

    /// Each pair's name and values. `None` asks for a missing value.
    pub(crate) fn read<'a>(
        &'a self,
        text: &'a str,
    ) -> impl Iterator<Item = Result<(&'a str, impl Iterator<Item = Option<&'a str>>), Refusal>>
    {
        let mut next_start = 0;
        text.split(self.between_pairs.as_str())
            .filter_map(move |pair| {
                let start = next_start;
                next_start += pair.len() + self.between_pairs.len();
                if trim(pair).is_empty() {
                    return None;
                }
                Some(match pair.split_once(self.after_name.as_str()) {
                    Some((name, values)) if !trim(name).is_empty() => Ok((
                        trim(name),
                        values.split(self.between_values.as_str()).map(unless_null),
                    )),
                    _ => Err(self.not_a_pair(pair).at(text, start)),
                })
            })
    }

    fn not_a_pair(&self, pair: &str) -> Refusal {
        let Self {
            after_name,
            between_values,
            ..
        } = self;
        Refusal::syntax(format!(
            "{} is not a pair; expected `name{after_name}value`, with `{between_values}` between several values",
            Echo(pair)
        ))
    }
}

fn unless_null(value: &str) -> Option<&str> {
    let is_null = ["null", "nil"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(trim(value)));
    (!is_null).then_some(value)
}
