//! The shop's two languages, and how each words a list.

use std::error::Error;

use axum_filters::FilterConfig;
use axum_filters::html::{PageHtml, Words};
use serde::{Deserialize, Serialize};

pub(crate) struct Language {
    pub config: FilterConfig,
    pub(super) words: ShopWords,
}

/// One language's part of `languages/words.toml`.
#[derive(Serialize, Deserialize)]
pub(super) struct ShopWords {
    pub name: String,
    pub html: Words,
    gear: String,
    or: String,
    in_color: String,
    by_brand: String,
    has_lower_case_nouns: bool,
    description: String,
    departments: String,
    sold_out: String,
}

pub(crate) fn languages() -> Result<Vec<Language>, Box<dyn Error>> {
    #[derive(Deserialize)]
    struct File {
        en: ShopWords,
        de: ShopWords,
    }

    let words: File = toml::from_str(include_str!("languages/words.toml"))?;
    let english = FilterConfig::from_toml(include_str!("languages/en.toml"))?;
    let german = FilterConfig::from_toml(include_str!("languages/de.toml"))?;
    Ok(vec![
        Language {
            config: english,
            words: words.en,
        },
        Language {
            config: german,
            words: words.de,
        },
    ])
}

impl Language {
    pub(super) fn code(&self) -> &str {
        &self.words.html.language
    }

    pub(super) fn home(&self) -> &str {
        self.config.route().unwrap_or("/")
    }

    /// "Red hiking boots by Nordkamm", or "Wanderstiefel in Rot von Nordkamm".
    pub(super) fn heading(&self, html: &PageHtml) -> String {
        let words = &self.words;
        let [search, category, color, brand] =
            ["q", "category", "color", "brand"].map(|name| html.selected(name).join(&words.or));
        if !search.is_empty() {
            return words.html.results_for.replace("{}", &search);
        }
        let mut heading = match category.as_str() {
            "" if color.is_empty() && brand.is_empty() => words.html.all.to_string(),
            "" => words.gear.clone(),
            _ => category,
        };
        if !color.is_empty() {
            heading = words
                .in_color
                .replace("{}", &heading)
                .replace("{color}", &color);
        }
        if words.has_lower_case_nouns {
            heading = in_sentence_case(&heading);
        }
        if !brand.is_empty() {
            heading = words
                .by_brand
                .replace("{}", &heading)
                .replace("{brand}", &brand);
        }
        heading
    }

    pub(super) fn description(&self, heading: &str, total: u64) -> String {
        let text = self
            .words
            .description
            .replace("{total}", &total.to_string());
        text.replace("{heading}", heading)
    }
}

fn in_sentence_case(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters.flat_map(char::to_lowercase)).collect()
}
