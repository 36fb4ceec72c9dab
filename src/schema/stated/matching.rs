use serde::Deserialize;

use super::strings;

/// Makes a search box match words instead of substrings, repair searches that find nothing, and
/// rank by BM25.
///
/// It works in memory, on a snapshot, on a mirror, on OpenSearch, and in SQL with a full-text
/// index.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Matching};
/// use serde_json::json;
///
/// let matching = Matching::new().synonyms(["tv", "television"]);
/// let cfg = FilterConfig::builder()
///     .field(Field::text("name").hidden())
///     .field(Field::text("q").search(["name"]).matching(matching))
///     .build()?;
/// let rows = [json!({"name": "Small television"}), json!({"name": "Small tent"})];
///
/// let results = cfg.parse("/?q=smal+tv")?.apply(&rows)?;
/// assert_eq!(results.rows(), [&rows[0]]);
/// assert_eq!(results.search().unwrap().corrected.as_deref(), Some("small tv"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Matching {
    pub(crate) language: Option<String>,
    pub(crate) synonyms: Vec<Vec<String>>,
    pub(crate) typos: bool,
    pub(crate) fewer_words: bool,
}

impl Default for Matching {
    fn default() -> Self {
        Self {
            language: None,
            synonyms: Vec::new(),
            typos: true,
            fewer_words: true,
        }
    }
}

impl Matching {
    /// Creates the default matching, which corrects typos and may leave words out. It has no
    /// stemming and no synonyms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Matches words by their stems in this language, as `english`. The names are Snowball's. Needs the `stems` feature.
    pub fn language(self, name: impl Into<String>) -> Self {
        Self {
            language: Some(name.into()),
            ..self
        }
    }

    /// Adds a group of synonyms, each of which also matches the others. A synonym may have several
    /// words.
    pub fn synonyms(mut self, group: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.synonyms.push(strings(group));
        self
    }

    /// Sets whether a word that no row has is corrected or split. Such a word is completed either
    /// way.
    pub fn typos(self, typos: bool) -> Self {
        Self { typos, ..self }
    }

    /// Whether the rows that match best are listed if no row has every word.
    pub fn fewer_words(self, fewer_words: bool) -> Self {
        Self {
            fewer_words,
            ..self
        }
    }
}
