//! A config that needs a feature that is off says which: `cargo test --test features_off`.

#![cfg(not(any(feature = "regex", feature = "time-zones", feature = "toml")))]

use axum_filters::{Field, FilterConfig};

#[test]
fn the_missing_feature_is_named() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("off.toml");
    std::fs::write(&path, "fields = []").unwrap();
    for (config, feature) in [
        (
            FilterConfig::builder()
                .field(Field::text("sku").pattern("a+"))
                .build(),
            "regex",
        ),
        (
            FilterConfig::builder().time_zone("Europe/Berlin").build(),
            "time-zones",
        ),
        (FilterConfig::from_file(path), "toml"),
    ] {
        let message = config.unwrap_err().to_string();
        assert!(
            message.contains(&format!("needs the `{feature}` feature")),
            "{message}"
        );
    }
}
