//! The manual. These modules hold only text, which is the same as in the repository's `docs` folder.
//!
//! - **Guide:** [guide]
//! - **Tasks:** [recipes], [search], [html], [templates], [search_engines], [tenants], [exports],
//!   [apis], [gems]
//! - **Backends:** [fetching], [backends], [memory], [sql], [lookups], [stored_data],
//!   [sql_indexes], [mirror], [postgres], [mysql], [sqlite], [orms], [clickhouse], [opensearch],
//!   [own_backend]
//! - **Reference:** [config], [urls], [syntaxes], [layer], [facets], [standards], [explain],
//!   [performance], [upgrading], [architecture]

// The pages use most features, so their code is tested only with all of these.
#![cfg(any(
    not(doctest),
    all(
        feature = "clickhouse",
        feature = "csv",
        feature = "opensearch",
        feature = "regex",
        feature = "sqlx-postgres",
        feature = "sqlx-sqlite",
        feature = "toml"
    )
))]
#![cfg_attr(docsrs, doc(auto_cfg = false))]

macro_rules! pages {
    ($($module:ident $file:literal)*) => {$(
        #[doc = include_str!(concat!("../docs/", $file, ".md"))]
        #[doc = concat!("<script>", include_str!("manual.js"), "</script>")]
        pub mod $module {}
    )*};
}

pages! {
    apis "apis"
    architecture "architecture"
    backends "backends"
    clickhouse "clickhouse"
    config "config"
    explain "explain"
    exports "exports"
    facets "facets"
    fetching "fetching"
    gems "gems"
    guide "guide"
    html "html"
    layer "layer"
    lookups "lookups"
    memory "memory"
    mirror "mirror"
    mysql "mysql"
    opensearch "opensearch"
    orms "orms"
    own_backend "own-backend"
    performance "performance"
    postgres "postgres"
    recipes "recipes"
    search "search"
    search_engines "search-engines"
    sql "sql"
    sql_indexes "sql-indexes"
    sqlite "sqlite"
    standards "standards"
    stored_data "stored-data"
    syntaxes "syntaxes"
    templates "templates"
    tenants "tenants"
    upgrading "upgrading"
    urls "urls"
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
