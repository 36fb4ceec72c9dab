//! The tests that need crates which the examples do not: `cargo test --manifest-path extras/Cargo.toml --all-features`.

#[path = "../../../tests/suite/support/engines.rs"]
mod engines;
#[path = "../../../tests/suite/support/common.rs"]
mod support;

#[cfg(feature = "browser")]
mod books;
#[cfg(feature = "browser")]
mod chromium;
mod dates;
#[cfg(feature = "browser")]
mod html;
mod middleware;
mod shop;
mod templates;

use axum_filters::FilterConfig;

fn shop_config() -> FilterConfig {
    FilterConfig::from_json(include_str!("../../../tests/configs/shop.json")).unwrap()
}
