//! Any config file: it is refused with a message, or the links that it writes keep the laws.

#![no_main]

#[path = "../../tests/suite/support/laws.rs"]
#[expect(dead_code, reason = "a fuzzer may hit the limits as often as it likes")]
mod laws;

use axum_filters::{AppValues, FilterConfig};

const VALUES: [&str; 10] = [
    "1",
    "-2",
    "a-",
    "all",
    "max-1",
    "..",
    "a,b;c:d",
    "2024-03-31",
    "09:30",
    "by-é/%",
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let config = match if text.starts_with('{') {
        FilterConfig::from_json(text)
    } else {
        FilterConfig::from_toml(text)
    } {
        Ok(config) if config.route().is_none_or(|route| !route.contains('{')) => config,
        Ok(_) => return,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    // A config with any other `from_app` field refuses every request, as it should.
    let Ok(config) = config.for_app(&AppValues::new().set("shop", 1).set("role", "admin")) else {
        return;
    };
    let mut url = config.url();
    for (index, field) in config.describe().fields.iter().enumerate().take(30) {
        let name = if field.family {
            format!("{}.key", field.name)
        } else {
            field.name.clone()
        };
        let choices = field.choices.iter().map(|choice| choice.value.to_string());
        for value in choices.take(2).chain(
            VALUES
                .iter()
                .cycle()
                .skip(index + text.len())
                .take(3)
                .map(|it| it.to_string()),
        ) {
            let edited = url.clone().add(&name, value);
            url = if edited.clone().filters().is_ok() {
                edited
            } else {
                url
            };
        }
    }
    let built = url
        .filters()
        .into_iter()
        .chain(config.indexable_pages().limit(3));
    for filters in built.chain(laws::of_url_near_limits(
        &config,
        config.route().unwrap_or("/"),
    )) {
        laws::round_trip(&filters);
        laws::links_lead_somewhere(&filters);
    }
});
