//! What a search box asks for.

use super::{Attribute, Condition, Test};
use crate::value::folding::plain_text;
use crate::value::{Text, ValueType, Zone};

/// The text of a search box, cut into words.
///
/// ```
/// use axum_filters::{Condition, Field, FilterConfig};
///
/// let cfg = FilterConfig::builder().field(Field::text("name")).field(Field::text("q").search(["name"])).build()?;
/// let Condition::Search(search) = cfg.parse("/?q=Élan+-tent")?.condition() else { panic!() };
///
/// assert_eq!(search.words()[0].text(), "Élan");
/// assert_eq!(search.condition().to_string(), "name has-word 'elan' and not name has-word 'tent'");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search {
    pub(crate) field: Text,
    pub(crate) text: Text,
    pub(crate) attributes: Vec<Attribute>,
    /// For each attribute, its field's `where`.
    pub(crate) item_filters: Vec<Option<Condition>>,
    pub(crate) words: Vec<Word>,
}

/// A word of a [`Search`], or several that stood in quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub(crate) text: Text,
    pub(crate) is_excluded: bool,
    pub(crate) is_quoted: bool,
}

impl Word {
    /// A longer word is looked for in pieces, since the databases limit the size of a pattern.
    pub(crate) const MAX_PIECE_CHARS: usize = 200;

    /// As it was typed, less any quotes and minus.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it had a minus, and so must be in none of the attributes.
    pub fn is_excluded(&self) -> bool {
        self.is_excluded
    }

    /// The folded text, in the pieces that are looked for.
    pub(crate) fn pieces(&self) -> Vec<Text> {
        let chars: Vec<_> = plain_text(&self.text).chars().collect();
        let pieces = chars.chunks(Self::MAX_PIECE_CHARS);
        pieces
            .map(|piece| String::from_iter(piece).into())
            .collect()
    }

    /// Text must hold the word, and a number or a UUID must equal it.
    pub(crate) fn is_in(&self, attribute: &Attribute) -> Condition {
        let compare = |test| Condition::Compare(attribute.clone(), test);
        if attribute.kind == ValueType::Text {
            return Condition::all(self.pieces().into_iter().map(Test::HasWord).map(compare));
        }
        let value = attribute.kind.read(&self.text, &Zone::UTC).ok();
        let value = value.filter(|value| value.to_string().eq_ignore_ascii_case(&self.text));
        Condition::any(value.map(Test::Eq).map(compare))
    }
}

impl Search {
    /// The app's name of the search box.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// What is searched, the weightiest first.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// There is at least one.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// What is searched, and what their `where` looks at.
    pub(crate) fn list_attributes(&self, found: &mut Vec<Attribute>) {
        found.extend_from_slice(&self.attributes);
        self.list_filtered_attributes(found);
    }

    pub(crate) fn list_filtered_attributes(&self, found: &mut Vec<Attribute>) {
        for filter in self.item_filters.iter().flatten() {
            filter.list_attributes(found);
        }
    }

    /// For each attribute, the condition that the word is in it.
    fn places_of(&self, word: &Word) -> impl Iterator<Item = Condition> {
        self.attributes
            .iter()
            .zip(&self.item_filters)
            .map(
                |(attribute, item_filter)| match (word.is_in(attribute), item_filter) {
                    (found, Some(filter)) if found != Condition::NEVER => {
                        found.on_item(attribute, filter.clone())
                    }
                    (found, _) => found,
                },
            )
    }

    /// The same as plain comparisons: each word is in one of the attributes, or if it is excluded, in none.
    pub fn condition(&self) -> Condition {
        Condition::all(self.words.iter().map(|word| {
            let found = Condition::any(self.places_of(word));
            if word.is_excluded {
                found.negated()
            } else {
                found
            }
        }))
    }

    /// For each word that counts towards relevance, conditions with their points. The first that holds gives them.
    pub fn scores(&self) -> impl Iterator<Item = Vec<(Condition, u32)>> {
        self.words
            .iter()
            .filter(|word| !word.is_excluded)
            .map(|word| {
                let points = (1..=self.attributes.len() as u32).rev();
                self.places_of(word).zip(points).collect()
            })
    }
}
