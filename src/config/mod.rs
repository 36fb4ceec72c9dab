//! A config as the app states it, in Rust or in a file. `schema` checks it and indexes it.

mod builder;
mod field;
mod file;
mod hook;
mod options;
mod scope;
mod short;
mod sort;

pub use builder::FilterConfigBuilder;
pub use field::{Choice, Field};
pub(crate) use hook::{Check, Transform};
pub use options::{Indexing, Invalid, Limits, ListStyle, Paging, PathStyle, Positional, Syntax, Unknown};
pub use scope::{CustomOperator, Scope};
pub(crate) use short::Given;
pub use sort::{Sort, SortOption};

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}
