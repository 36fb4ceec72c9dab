//! A config as the app states it, in Rust or in a file. `build` checks it and makes a `Schema` of it.

mod choice;
mod facet;
mod field;
mod field_data;
mod hook;
mod lookup;
mod matching;
mod options;
mod paging;
mod scope;
pub(crate) mod shape;
mod short;
mod sort;

use serde::Deserialize;

use crate::syntax::pairs::Pairs;
use crate::value::Clock;

pub use choice::Choice;
pub use facet::{FacetOptions, FacetOrder};
pub(crate) use field::Buckets;
pub use field::Field;
pub(crate) use hook::{Check, Hook, Transform};
pub use lookup::Lookup;
pub(crate) use lookup::LookupSource;
pub use matching::Matching;
pub use options::{Indexing, Invalid, Limits, ListStyle, PathStyle, Positional, Syntax, Unknown};
pub use paging::{Paging, Total};
pub use scope::{CustomOperator, Scope};
pub(crate) use short::StatedValue;
pub use sort::{Sort, SortOption};
/// The keys of a config file, the custom operators and the clock.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stated {
    pub route: Option<String>,
    pub fields: Vec<Field>,
    #[serde(default)]
    pub path: Vec<String>,
    #[serde(default)]
    pub path_style: PathStyle,
    #[serde(default, deserialize_with = "short::entries")]
    pub positional: Vec<Positional>,
    #[serde(default)]
    pub list_style: ListStyle,
    pub sort: Option<Sort>,
    pub paging: Option<Paging>,
    #[serde(default, deserialize_with = "short::any_names")]
    pub key: Option<Vec<String>>,
    pub select: Option<Vec<String>>,
    pub include: Option<Vec<String>>,
    #[serde(default)]
    pub syntaxes: Vec<Syntax>,
    pub pairs: Option<Pairs>,
    #[serde(default)]
    pub scopes: Vec<Scope>,
    #[serde(default)]
    pub same_item: Vec<String>,
    #[serde(default)]
    pub unknown: Unknown,
    #[serde(default)]
    pub invalid: Invalid,
    #[serde(default)]
    pub redirect: bool,
    pub time_zone: Option<String>,
    #[serde(default)]
    pub limits: Limits,
    pub index: Option<Indexing>,
    #[serde(skip)]
    pub operators: Vec<CustomOperator>,
    #[serde(skip)]
    pub clock: Option<Hook<Clock>>,
}

pub(crate) fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}
