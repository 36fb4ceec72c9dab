//! Search and list URLs that people and search engines can read, for axum:
//! `/search/shoes/color-black/color-red/price-10-50/page-3?sort=-price`.
//!
//! | To | Start at |
//! |---|---|
//! | Say what a page's URLs can hold | [`FilterConfig`], [`Field`] |
//! | Read each request | [`FilterLayer`], [`Filters`] |
//! | Write links | [`FilterUrl`], [`FilterConfig::url_for`] |
//! | Find the rows and count facets | [`Collection`], on a database, a [`Snapshot`] or a [backend of your own](plan). For a few rows, [`Memory`] |
//! | Show them | [`Results`], [`html`], [`view`], the modules `minijinja` and `tera` |
//!
//! No feature is on by default. The README lists them, and the manual is in the crate's `docs` folder. It
//! starts at `guide.md`.
//!
//! ```no_run
#![doc = include_str!("../examples/basic.rs")]
//! ```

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
        fetching "../docs/fetching.md"
        guide "../docs/guide.md"
        layer "../docs/layer.md"
        mirror "../docs/mirror.md"
        recipes "../docs/recipes.md"
        search "../docs/search.md"
        search_engines "../docs/search-engines.md"
        sql "../docs/sql.md"
        sql_lookups "../docs/sql-lookups.md"
        sql_mapping "../docs/sql-mapping.md"
        syntaxes "../docs/syntaxes.md"
        tenants "../docs/tenants.md"
        urls "../docs/urls.md"
    }

    #[cfg(feature = "csv")]
    pages! { exports "../docs/exports.md" }

    #[cfg(feature = "regex")]
    pages! { gems "../docs/gems.md" }

    #[cfg(feature = "minijinja")]
    pages! { html "../docs/html.md" templates "../docs/templates.md" }

    #[cfg(feature = "clickhouse")]
    pages! { clickhouse "../docs/clickhouse.md" }

    #[cfg(feature = "opensearch")]
    pages! { opensearch "../docs/opensearch.md" }

    #[cfg(feature = "utoipa")]
    pages! { apis "../docs/apis.md" }
}
