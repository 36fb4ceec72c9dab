//! Search and list URLs that people and search engines can read, for axum:
//! `/search/shoes/color-black/color-red/price-10-50/page-3?sort=-price`.
//!
//! | To | Start at |
//! |---|---|
//! | Say what a page's URLs can hold | [`FilterConfig`], [`Field`] |
//! | Read each request | [`FilterLayer`], [`Filters`] |
//! | Write links | [`FilterUrl`], [`FilterConfig::url_for`] |
//! | Find the rows and count facets | [`Memory`], the module `sql`, [`Reducer`], or your own walk of a [`Condition`] |
//! | Show them | [`Results`], [`view`], the modules `minijinja` and `tera` |
//!
//! No feature is on by default. The README lists them, and the manual is in the crate's `docs` folder.
//!
//! ```no_run
#![doc = include_str!("../examples/basic.rs")]
//! ```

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
    pub use crate::schema::{LimitsDescription, SortDescription, SortOptionDescription};
}

/// Compiles the code in the README and the manual.
#[cfg(all(doctest, feature = "sqlx-postgres"))]
mod manual {
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(
            #[doc = include_str!($path)]
            mod $name {}
        )*};
    }

    pages! {
        readme "../README.md"
        config "../docs/config.md"
        data "../docs/data.md"
        layer "../docs/layer.md"
        search_engines "../docs/search-engines.md"
        sql "../docs/sql.md"
        syntaxes "../docs/syntaxes.md"
    }
}
