//! Tables of names, which match in any letter case and any Unicode normal form.

use foldhash::HashMap;
use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

use crate::value::text::fold;

/// Marks count for the scripts that write vowels with them, and for decomposed accents.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c) || c == '-' || c == '_'
}

/// The form in which names and choices are compared: no case, one normal form.
pub(crate) fn name_key(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    // The capitals of `weiß` are `WEISS`.
    name.nfd()
        .map(fold)
        .nfc()
        .collect::<String>()
        .replace('ß', "ss")
}

/// A table by exact name. Its hash has a random seed, since choices may come from users' data.
#[derive(Clone, Debug)]
pub(crate) struct Exact<T>(HashMap<SmolStr, T>);

impl<T> Default for Exact<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Copy> Exact<T> {
    /// Returns what the name stood for before.
    pub(crate) fn insert(&mut self, name: &str, value: T) -> Option<T> {
        self.0.insert(name.into(), value)
    }

    #[inline]
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).copied()
    }
}

/// A table whose names match in any letter case and any Unicode normal form.
///
/// It holds each name as declared, for the quick look, and as its [`name_key`].
#[derive(Clone, Debug)]
pub(crate) struct Names<T>(Exact<T>);

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self(Exact::default())
    }
}

impl<T: Copy> Names<T> {
    /// Makes room for this many further names.
    pub(crate) fn reserve(&mut self, count: usize) {
        self.0.0.reserve(count);
    }

    /// Adds a name. If it is taken, it keeps its meaning, which is returned.
    pub(crate) fn insert(&mut self, name: &str, value: T) -> Option<T> {
        let key = name_key(name);
        let earlier = self.0.get(&key);
        self.0.insert(&key, earlier.unwrap_or(value));
        if name != key {
            self.0.insert(name, earlier.unwrap_or(value));
        }
        earlier
    }

    #[inline(always)]
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).or_else(|| self.get_folded(name))
    }

    /// Adds a name that wins when it is spelled exactly so. In other spellings an earlier one does.
    pub(crate) fn insert_exact(&mut self, name: &str, value: T) {
        self.insert(name, value);
        self.0.insert(name, value);
    }

    /// Finds only a name as declared, or in lower case.
    #[inline(always)]
    pub(crate) fn get_exact(&self, name: &str) -> Option<T> {
        self.0.get(name)
    }

    #[inline(never)]
    fn get_folded(&self, name: &str) -> Option<T> {
        let is_folded = name
            .bytes()
            .all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        if is_folded {
            None
        } else {
            self.0.get(&name_key(name))
        }
    }
}

/// Finds `word` in a short list of ASCII keywords, in any letter case.
#[inline(always)]
pub(crate) fn keyword<T: Copy>(word: &str, keywords: &[(&str, T)]) -> Option<T> {
    // The list is a constant, so the exact comparisons compile to a few on whole words.
    let exact = keywords.iter().find(|(keyword, _)| *keyword == word);
    exact
        .or_else(|| {
            keywords
                .iter()
                .find(|(keyword, _)| keyword.eq_ignore_ascii_case(word))
        })
        .map(|(_, value)| *value)
}

/// As [`name_key`], and blind to what keyboards differ in: the dots of Turkish `İ` and `ı`, and the kind of apostrophe.
pub(crate) fn loose_key(name: &str) -> String {
    name_key(name)
        .replace("i\u{307}", "i")
        .replace('ı', "i")
        .replace(['’', '‘', 'ʼ'], "'")
}
