//! Text, and the ways in which it is compared without regard to case.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;

use foldhash::HashMap;
use serde::{Serialize, Serializer};
use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

/// An immutable string that clones in constant time. It dereferences to `str`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(SmolStr);

impl Text {
    /// The text as a string slice.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        Self(SmolStr::new(text))
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

/// `str::trim`, with a short cut for the usual text that needs none.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim(),
    }
}

/// One character for one, as the databases lower text. `str::to_lowercase` heeds context.
pub(crate) fn lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

/// As [`lower`], but the two small sigmas are one, since both are `Σ` in capitals.
pub(crate) fn fold(c: char) -> char {
    if c == 'ς' { 'σ' } else { lower(c) }
}

/// The form in which names and choices are compared: no case, one normal form.
pub(crate) fn name_key(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    name.nfd().map(fold).nfc().collect()
}

/// A table whose names match in any letter case and any Unicode normal form.
#[derive(Clone, Debug)]
pub(crate) struct Names<T> {
    /// Holds each name as declared, for the quick look, and as its [`name_key`].
    table: HashMap<Box<str>, T>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { table: HashMap::default() }
    }
}

impl<T: Copy> Names<T> {
    /// Adds a name. If it is taken, it keeps its meaning, which is returned.
    pub(crate) fn insert(&mut self, name: &str, value: T) -> Option<T> {
        let key = name_key(name);
        let earlier = self.table.get(key.as_str()).copied();
        let meaning = earlier.unwrap_or(value);
        self.table.insert(key.into(), meaning);
        self.table.insert(name.into(), meaning);
        earlier
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        match self.table.get(name) {
            Some(value) => Some(*value),
            None if name.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) => None,
            None => self.table.get(name_key(name).as_str()).copied(),
        }
    }
}

/// Finds `word` in a short list of ASCII keywords, in any letter case.
#[inline]
pub(crate) fn keyword<T: Copy>(word: &str, keywords: &[(&str, T)]) -> Option<T> {
    keywords.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word)).map(|(_, value)| *value)
}
