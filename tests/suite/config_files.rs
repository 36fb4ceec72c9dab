//! Config files as editors save them.

use std::path::Path;

use axum_filters::{ConfigError, FilterConfig};
use serde_json::json;

use crate::support::assert_holds;

const TOML: &str = r#"
route = "/suche"
path = ["size"]

[[fields]]
name = "size"
url = "größe"
choices = ["groß", { value = "small", slug = "klein" }]

[[fields]]
name = "since"
type = "date"
default = 2024-03-05

[[fields]]
name = "price"
type = "decimal"
min = 0.1
"#;

const JSON: &str = r#"{
  "route": "/suche",
  "path": ["size"],
  "fields": [
    {"name": "size", "url": "größe", "choices": ["groß", {"value": "small", "slug": "klein"}]},
    {"name": "since", "type": "date", "default": "2024-03-05"},
    {"name": "price", "type": "decimal", "min": 0.1}
  ]
}"#;

fn load(name: &str, bytes: impl IntoIterator<Item = u8>) -> Result<FilterConfig, ConfigError> {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, bytes.into_iter().collect::<Vec<_>>()).unwrap();
    FilterConfig::from_file(path)
}

/// Nothing else reads it until a fuzzer runs.
#[test]
fn the_fuzzers_config_builds() {
    let config =
        axum_filters::FilterConfig::from_toml(include_str!("../../fuzz/rich.toml")).unwrap();
    assert_eq!(
        config
            .parse("/search?node=boots")
            .unwrap()
            .canonical()
            .unwrap(),
        "/search/all/_/_/men/shoes/boots"
    );
}

#[test]
fn marks_line_ends_accents_and_utf16_load_the_same() {
    let wanted = json!(FilterConfig::from_json(JSON).unwrap().describe());
    for (name, text) in [("same.toml", TOML), ("same.JSON", JSON)] {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for loaded in [
            load(name, text.bytes()),
            load(name, text.replace('ö', "o\u{308}").bytes()),
            load(name, marked.bytes()),
            load(name, marked.encode_utf16().flat_map(u16::to_le_bytes)),
            load(name, marked.encode_utf16().flat_map(u16::to_be_bytes)),
        ] {
            assert_eq!(json!(loaded.unwrap().describe()), wanted, "{name}");
        }
    }
}

#[test]
fn an_escape_keeps_a_decomposed_accent() {
    let config =
        FilterConfig::from_toml(r#"fields = [{ name = "color", choices = ["gru\u0308n"] }]"#)
            .unwrap();
    assert_eq!(
        config.parse("/?color=gr%C3%BCn").unwrap().get("color"),
        Ok(Some("gru\u{308}n"))
    );
}

#[test]
fn a_file_that_cannot_be_read_names_itself_and_the_cause() {
    for (loaded, message) in [
        (
            load("latin1.toml", TOML.chars().map(|c| c as u8)),
            "latin1.toml: line 7 is not UTF-8",
        ),
        (
            load("bare.json", "{}".encode_utf16().flat_map(u16::to_le_bytes)),
            "UTF-16 without a byte-order mark",
        ),
        (
            load("cut.json", JSON.bytes().take(30)),
            "cut.json: EOF while parsing",
        ),
        (load("empty.toml", []), "missing field `fields`"),
        (
            load("wrong.toml", TOML.replace("\"date\"", "\"day\"").bytes()),
            "line 12",
        ),
        (
            load("rules.toml", TOML.replace("0.1", "\"x\"").bytes()),
            "rules.toml: field `price`: `min`",
        ),
        (load("shop.yaml", []), "must end in `.json` or `.toml`"),
        (FilterConfig::from_file("missing.json"), "missing.json: "),
    ] {
        assert_holds(loaded.unwrap_err(), message);
    }
}

#[test]
fn each_config_of_the_recipes_builds() {
    let blocks: Vec<_> = include_str!("../../docs/recipes.md")
        .split("```toml")
        .skip(1)
        .collect();
    assert!(!blocks.is_empty());
    for toml in blocks.iter().filter_map(|block| block.split("```").next()) {
        assert_eq!(
            FilterConfig::from_toml(toml)
                .err()
                .map(|error| error.to_string()),
            None,
            "{toml}"
        );
    }
}
