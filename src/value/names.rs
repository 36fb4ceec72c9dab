//! Tables of names, which match in any letter case and any Unicode normal form.

use std::hash::BuildHasher;
use std::num::NonZeroU8;

use foldhash::HashMap;
use foldhash::fast::RandomState;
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

/// A name of up to 16 bytes as two overlapping words, which hash and compare with no loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ShortName(u64, u64, NonZeroU8);

impl ShortName {
    #[inline(always)]
    fn of(name: &str) -> Option<Self> {
        fn ends<const N: usize>(bytes: &[u8]) -> Option<([u8; N], [u8; N])> {
            Some((*bytes.first_chunk()?, *bytes.last_chunk()?))
        }
        let bytes = name.as_bytes();
        let (head, tail) = match bytes.len() {
            17.. => return None,
            8.. => ends(bytes)
                .map(|(head, tail)| (u64::from_le_bytes(head), u64::from_le_bytes(tail)))?,
            4.. => ends(bytes).map(|(head, tail)| {
                (
                    u32::from_le_bytes(head).into(),
                    u32::from_le_bytes(tail).into(),
                )
            })?,
            2.. => ends(bytes).map(|(head, tail)| {
                (
                    u16::from_le_bytes(head).into(),
                    u16::from_le_bytes(tail).into(),
                )
            })?,
            _ => ((*bytes.first()?).into(), 0),
        };
        Some(Self(head, tail, NonZeroU8::new(bytes.len() as u8)?))
    }
}

/// A table by exact name, with a quick way for short names.
///
/// Looking up names is a third of reading a URL. With a plain `HashMap` in place of this, the
/// `peers` benchmark takes 16 % longer to parse its long URL.
#[derive(Clone, Debug)]
pub(crate) struct Exact<T> {
    /// Open addressing, which finds a name with one load where a `HashMap` waits for two.
    /// Its length is a power of two, and it is never full.
    short: Vec<Option<(ShortName, T)>>,
    short_count: usize,
    /// Random, since choices may come from users' data.
    seeds: [u64; 2],
    long: HashMap<Box<str>, T>,
}

impl<T> Default for Exact<T> {
    fn default() -> Self {
        let random = RandomState::default();
        Self {
            short: Vec::new(),
            short_count: 0,
            seeds: [1, 2].map(|n| random.hash_one(n)),
            long: HashMap::default(),
        }
    }
}

impl<T: Copy> Exact<T> {
    /// Returns what the name stood for before.
    pub(crate) fn insert(&mut self, name: &str, value: T) -> Option<T> {
        let Some(short) = ShortName::of(name) else {
            return self.long.insert(name.into(), value);
        };
        self.reserve_short(1);
        let (at, earlier) = self.slot(short);
        self.short[at] = Some((short, value));
        self.short_count += usize::from(earlier.is_none());
        earlier
    }

    fn reserve_short(&mut self, more: usize) {
        // A large table is at most three quarters full, and a small one is sparse.
        let slots = ((self.short_count + more) * 4 / 3 + 24).next_power_of_two();
        if slots > self.short.len() {
            for (name, value) in std::mem::replace(&mut self.short, vec![None; slots])
                .into_iter()
                .flatten()
            {
                let (at, _) = self.slot(name);
                self.short[at] = Some((name, value));
            }
        }
    }

    /// Where the name is or would go, and what it stands for.
    #[inline(always)]
    fn slot(&self, name: ShortName) -> (usize, Option<T>) {
        let product = u128::from(name.0 ^ self.seeds[0]) * u128::from(name.1 ^ self.seeds[1]);
        let mut at = (product >> 64) as usize ^ product as usize;
        loop {
            at &= self.short.len().wrapping_sub(1);
            match self.short.get(at) {
                Some(Some((other, value))) if *other == name => return (at, Some(*value)),
                Some(Some(_)) => at += 1,
                _ => return (at, None),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        match ShortName::of(name) {
            Some(short) => self.slot(short).1,
            None => self.get_long(name),
        }
    }

    #[inline(never)]
    fn get_long(&self, name: &str) -> Option<T> {
        self.long.get(name).copied()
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
    /// Makes room for these names.
    pub(crate) fn reserve<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        let mut short = 0;
        let mut long = 0;
        names.for_each(|name| {
            if ShortName::of(name).is_some() {
                short += 1
            } else {
                long += 1
            }
        });
        self.0.reserve_short(short);
        self.0.long.reserve(long);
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
