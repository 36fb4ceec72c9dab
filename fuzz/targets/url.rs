//! Any URL, under each variant of the richest config.

#![no_main]

#[path = "../../tests/suite/support/laws.rs"]
#[expect(dead_code, reason = "a fuzzer may hit the limits as often as it likes")]
mod laws;

use std::sync::LazyLock;
use std::time::{Duration, UNIX_EPOCH};

use axum_filters::{
    FilterConfig, FilterConfigBuilder, Invalid, ListStyle, PathStyle, Syntax, Unknown,
};

static CONFIGS: LazyLock<[FilterConfig; 4]> = LazyLock::new(|| {
    // A failure must come again on another day.
    let clock = || UNIX_EPOCH + Duration::from_secs(1_711_886_400);
    let rich = || {
        FilterConfigBuilder::from_toml(include_str!("../rich.toml"))
            .unwrap()
            .clock(clock)
    };
    let lenient = rich()
        .invalid(Invalid::Ignore)
        .unknown(Unknown::Keep)
        .list_style(ListStyle::Comma);
    let keys_only = rich()
        .syntaxes([Syntax::Operators, Syntax::Nested])
        .list_style(ListStyle::Brackets);
    let front_end = rich().syntaxes([Syntax::Suffixes, Syntax::Json]);
    [
        rich(),
        lenient.path_style(PathStyle::Compact),
        keys_only,
        front_end,
    ]
    .map(|config| config.build().unwrap())
});

libfuzzer_sys::fuzz_target!(|tail: &str| {
    for config in &*CONFIGS {
        if let Some(filters) = laws::of_url_near_limits(config, &format!("/search/{tail}")) {
            laws::links_lead_somewhere(&filters);
        }
    }
});
