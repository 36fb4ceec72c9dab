//! Reads config files as editors save them.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::FilterConfigBuilder;
use crate::error::ConfigError;

impl FilterConfigBuilder {
    /// Reads a config in JSON.
    ///
    /// ```
    /// # use axum_filters::FilterConfigBuilder;
    /// let cfg = FilterConfigBuilder::from_json(r#"{"fields": [{"name": "brand"}]}"#)?
    ///     .change_field("brand", |brand| brand.choices(["Nordkamm"]))
    ///     .build()?;
    /// assert_eq!(cfg.parse("/?brand=nordkamm")?.get("brand")?, Some("Nordkamm"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text is malformed or does not have the shape of a config. [`build`](Self::build)
    /// reports all other errors.
    pub fn from_json(text: &str) -> Result<Self, ConfigError> {
        serde_json::from_str(&as_typed(text)).map_err(|error| ConfigError::new(error.to_string()))
    }

    /// Reads a config in TOML. Needs the `toml` feature.
    ///
    /// See [`from_json`](Self::from_json) for an example.
    ///
    /// # Errors
    ///
    /// If the text is malformed or does not have the shape of a config. [`build`](Self::build)
    /// reports all other errors.
    #[cfg(feature = "toml")]
    pub fn from_toml(text: &str) -> Result<Self, ConfigError> {
        toml::from_str(&as_typed(text))
            .map_err(|error| ConfigError::new(error.to_string().trim_end()))
    }

    /// Reads a `.json` or `.toml` file, in UTF-8, or in UTF-16 with a byte-order mark.
    ///
    /// See [`from_json`](Self::from_json) for an example.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, has another extension or encoding, or is TOML without the `toml`
    /// feature. The errors of [`from_json`](Self::from_json) apply too.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, ConfigError> {
        let path = path.as_ref();
        let read = || {
            let text =
                decode(&std::fs::read(path).map_err(|error| ConfigError::new(error.to_string()))?)?;
            match path
                .extension()
                .map(|extension| extension.to_ascii_lowercase())
                .as_ref()
                .and_then(|e| e.to_str())
            {
                Some("json") => Self::from_json(&text),
                #[cfg(feature = "toml")]
                Some("toml") => Self::from_toml(&text),
                #[cfg(not(feature = "toml"))]
                Some("toml") => Err(ConfigError::new(
                    "TOML needs the `toml` feature of axum-filters",
                )),
                _ => Err(ConfigError::new("the name must end in `.json` or `.toml`")),
            }
        };
        read().map_err(|error| ConfigError::in_file(path, &error))
    }
}

/// Decomposed accents look the same in an editor, but would write other URLs and match no data.
fn as_typed(text: &str) -> String {
    text.trim_start_matches('\u{feff}').nfc().collect()
}

fn decode(bytes: &[u8]) -> Result<String, ConfigError> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let text = char::decode_utf16(pairs.iter().copied().map(unit))
            .collect::<Result<String, _>>()
            .ok();
        text.filter(|_| odd.is_empty())
            .ok_or_else(|| not_utf8("the file is damaged UTF-16"))
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let good = &bytes[..error.utf8_error().valid_up_to()];
            let line = good.iter().filter(|byte| **byte == b'\n').count() + 1;
            not_utf8(&format!(
                "line {line} is not UTF-8, and its code page cannot be told from the file"
            ))
        })?,
    };
    if text.contains('\0') {
        return Err(not_utf8(
            "the file holds NUL bytes, as UTF-32 or UTF-16 without a byte-order mark does",
        ));
    }
    Ok(text)
}

fn not_utf8(problem: &str) -> ConfigError {
    ConfigError::new(format!("{problem}; save it as UTF-8"))
}
