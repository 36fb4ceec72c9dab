#![doc = include_str!("../README.md")]

mod apply;
mod condition;
mod config;
mod error;
mod expr;
mod filters;
mod input;
mod integrate;
mod layer;
mod names;
mod read;
mod schema;
mod syntax;
mod text;
mod url;
mod value;

pub use filters::Filters;
pub use layer::FilterLayer;
pub use schema::FilterConfig;
pub use url::FilterUrl;

pub use apply::{Counts, Facet, Memory, PageInfo, Reduced, Reducer, ReducerLayer, ReducerService, Results, ValueCount};
pub use condition::{Attribute, Condition, Direction, Order, Test};
pub use config::{Choice, CustomOperator, Field, FilterConfigBuilder, Indexing, Invalid, Limits, ListStyle, Paging};
pub use config::{PathStyle, Positional, Scope, Sort, SortOption, Syntax, Unknown};
pub use error::{Code, ConfigError, Fault, FilterError};
pub use filters::Draft;
pub use layer::{FilterFuture, FilterService, RouterExt};
pub use read::RawUrl;
pub use syntax::pairs::Pairs;
pub use text::Text;
pub use url::{Form, HiddenInput, IndexablePages, Link};
pub use value::{Bounds, Value, ValueType};

#[cfg(feature = "sql")]
pub mod sql;
pub mod view;

#[cfg(feature = "minijinja")]
pub use integrate::minijinja;
#[cfg(feature = "tera")]
pub use integrate::tera;

/// A config as plain data, for forms and self-describing APIs. Start at [`Description`](describe::Description).
pub mod describe {
    pub use crate::schema::{ChoiceDescription, Description, FieldDescription, PagingDescription, ScopeDescription};
    pub use crate::schema::{SortDescription, SortOptionDescription};
}
