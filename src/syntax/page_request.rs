//! The two parameters by which the built-in HTML asks for more than a list: `af-find[brand]=nor`
//! searches within a facet, and `af-suggest[q]=hik` asks for completions. They are not filters, and
//! links do not keep them.

use super::escape::{Plus, decode_lossy};
use super::query::pair;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wish {
    Find,
    Suggest,
}

impl Wish {
    fn prefix(self) -> &'static str {
        match self {
            Self::Find => "af-find[",
            Self::Suggest => "af-suggest[",
        }
    }

    /// The parameter for the field that has this name in URLs.
    pub(crate) fn parameter(self, field: &str) -> String {
        format!("{}{field}]", self.prefix())
    }
}

/// One such parameter.
pub(crate) struct PageRequest {
    pub wish: Wish,
    /// The field's name in URLs.
    pub field: String,
    pub text: String,
}

impl PageRequest {
    /// `parameter` is the raw `key=value`. Returns `None` for any other parameter.
    pub(crate) fn read(parameter: &str) -> Option<Self> {
        if !parameter.starts_with("af-") {
            return None;
        }
        let pair = pair(parameter);
        let key = decode_lossy(pair.key, Plus::Space);
        [Wish::Find, Wish::Suggest].into_iter().find_map(|wish| {
            Some(Self {
                wish,
                field: key.strip_prefix(wish.prefix())?.strip_suffix(']')?.into(),
                text: decode_lossy(pair.value.text, Plus::Space).replace('\0', ""),
            })
        })
    }
}
