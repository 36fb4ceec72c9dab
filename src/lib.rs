//! Search and list URLs that people and search engines can read, for axum:
//! `/search/shoes/color-black/color-red/price-10-50/page-3?sort=-price`.
//!
//! One [`FilterConfig`] says what a page's URLs can hold. A list page then has three parts:
//!
//! 1. [`FilterLayer`] reads each URL into [`Filters`], which the handler takes as `Extension<Filters>`.
//! 2. [`Filters::url`] starts a link that changes some of them. Templates call `url_for`.
//! 3. [`Collection::fetch`] gives the rows, the total and the facets, from memory, SQL, ClickHouse or OpenSearch.
//!
//! Return the [`Results`] as JSON, or as a page with [`Results::html`].
//!
//! ```no_run
#![doc = include_str!("../examples/basic.rs")]
//! ```
//!
//! [The guide](manual::guide) builds such a page on a database, and [the manual](manual) has the rest. The other ways
//! to get rows, such as [`Memory::run`], are lower-level. [Fetching](manual::fetching) says when to take one.
//!
//! # Features
//!
//! None is on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `sqlx-sqlite`, `sqlx-postgres`, `sqlx-mysql` | A `Collection` on a table |
//! | `clickhouse`, `opensearch` | A `Collection` through that server's official client |
//! | `sql`, `clickhouse-sql`, `opensearch-json` | The same backends for another driver or client |
//! | `minijinja`, `tera` | `url_for` in templates. askama and maud need no feature |
//! | `stems` | The `language` of a search box |
//! | `csv` | A list as a CSV download |
//! | `utoipa` | OpenAPI parameters and responses |
//! | `toml` | Config files in TOML. JSON needs no feature |
//! | `regex` | The `pattern` rule |
//! | `time-zones` | A `time_zone` other than UTC |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod api;
mod backend;
mod condition;
mod error;
mod lexicon;
mod schema;
mod state;
mod syntax;
mod url;
mod value;
mod web;

pub use api::{FilterConfig, FilterUrl, Filters};
pub use web::layer::FilterLayer;

pub use api::{
    AppValues, Draft, FilterConfigBuilder, Form, HiddenInput, IndexablePages, Link, Live,
};
pub use backend::{
    Bar, Collection, Counts, Export, ExportLimits, Facet, Memory, PageInfo, Reducer, Results,
    SearchReport, Snapshot, ValueCount,
};
pub use condition::{Attribute, Condition, Direction, Order, Test};
pub use error::{Code, ConfigError, Fault, FetchError, FetchErrorKind, FilterError};
pub use schema::stated::{
    Choice, CustomOperator, FacetOptions, FacetOrder, Field, Indexing, Invalid, Limits, ListStyle,
    Lookup, Matching, Paging,
};
pub use schema::stated::{PathStyle, Positional, Scope, Sort, SortOption, Syntax, Total, Unknown};
pub use syntax::pairs::Pairs;
pub use url::RawUrl;
pub use value::{Bounds, RelativeDate, StoredAs, Text, Value, ValueType};
pub use web::layer::{
    FilterFuture, FilterService, LookupLayer, LookupService, Reduced, ReducerLayer, ReducerService,
    RouterExt, Typed,
};
pub use web::sitemap::Sitemap;

#[cfg(feature = "csv")]
pub use backend::Csv;
#[cfg(feature = "clickhouse-sql")]
pub use backend::clickhouse;
#[cfg(feature = "opensearch-json")]
pub use backend::opensearch;
pub use backend::plan;
#[cfg(feature = "sql")]
pub use backend::sql;
#[cfg(feature = "minijinja")]
pub use web::templates::minijinja;
#[cfg(feature = "tera")]
pub use web::templates::tera;
pub use web::{html, view};

/// A config as plain data, for forms and self-describing APIs. Start at [`Description`](describe::Description).
pub mod describe {
    pub use crate::api::config::describe::{
        ChoiceDescription, Description, FieldDescription, LimitsDescription,
    };
    pub use crate::api::config::describe::{
        FacetDescription, MatchingDescription, PagingDescription, ScopeDescription,
        SortDescription, SortOptionDescription,
    };
}

#[cfg(doc)]
pub mod manual;
