use smallvec::SmallVec;

use super::{FieldId, unknown_name};
use crate::condition::Direction;
use crate::error::Refusal;
use crate::syntax;
use crate::value::Text;
use crate::value::names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SortKey {
    pub option: u32,
    pub direction: Direction,
}

pub(crate) type SortKeys = SmallVec<[SortKey; 2]>;

pub(crate) struct SortOptionDef {
    pub name: Text,
    pub url: Text,
    pub label: Text,
    pub by: SortBy,
    /// The direction that its link starts with.
    pub first: Direction,
}

pub(crate) enum SortBy {
    Fields(Vec<(FieldId, Direction)>),
    /// The relevance for this search box.
    Search(FieldId),
    /// The backend's code.
    Code,
}

pub(crate) struct SortDef {
    pub options: Vec<SortOptionDef>,
    pub(super) by_url: Names<u32>,
    pub(super) by_name: Names<u32>,
    pub default: SortKeys,
    /// Whether directions may come under a key of their own.
    pub has_direction_keys: bool,
}

impl SortDef {
    pub(crate) fn option(&self, key: SortKey) -> &SortOptionDef {
        &self.options[key.option as usize]
    }

    #[inline]
    pub(crate) fn key_from_url(&self, text: &str) -> Result<SortKey, Refusal> {
        find(
            &self.by_url,
            text,
            self.options.iter().map(|option| option.url.as_str()),
        )
    }

    pub(crate) fn key_from_app(&self, text: &str) -> Result<SortKey, Refusal> {
        find(
            &self.by_name,
            text,
            self.options.iter().map(|option| option.name.as_str()),
        )
    }

    /// The key as the app writes it, such as `-price`.
    pub(crate) fn text(&self, key: SortKey) -> String {
        let name = self.option(key).name.as_str();
        let mut text = String::with_capacity(name.len() + 1);
        if key.direction == Direction::Descending {
            text.push('-');
        }
        text + name
    }

    /// The first mention of a name wins.
    pub(crate) fn add(keys: &mut SortKeys, key: SortKey) {
        if keys.iter().all(|earlier| earlier.option != key.option) {
            keys.push(key);
        }
    }
}

#[inline]
fn find<'a>(
    table: &Names<u32>,
    text: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<SortKey, Refusal> {
    let (name, direction) = syntax::sort::key(text);
    let key = table.get(name).map(|option| SortKey { option, direction });
    // A name may itself end like a direction, as `best-desc`.
    key.or_else(|| {
        table.get(text).map(|option| SortKey {
            option,
            direction: Direction::Ascending,
        })
    })
    .ok_or_else(|| unknown_name("a sort", name, names))
}
