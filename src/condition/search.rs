//! What a search box asks for.

use std::sync::Arc;

use super::{Attribute, Condition, Test, WordMatching};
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
    /// `None` for a search without `matching`, which matches substrings.
    pub(crate) matching: Option<Arc<WordMatching>>,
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

    /// The word as it was typed, without any quotes or leading minus.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the word had a leading minus, and so must be in none of the attributes.
    pub fn is_excluded(&self) -> bool {
        self.is_excluded
    }

    pub(crate) fn pieces(&self) -> Vec<Text> {
        pieces(&self.text)
    }

    pub(crate) fn is_in(&self, attribute: &Attribute) -> Condition {
        holding(attribute, &self.text)
    }
}

/// The folded text, in the pieces that are looked for.
fn pieces(word: &str) -> Vec<Text> {
    let chars: Vec<_> = plain_text(word).chars().collect();
    let pieces = chars.chunks(Word::MAX_PIECE_CHARS);
    pieces
        .map(|piece| String::from_iter(piece).into())
        .collect()
}

/// Text must hold the word, and a number or a UUID must equal it.
pub(crate) fn holding(attribute: &Attribute, word: &str) -> Condition {
    let compare = |test| Condition::Compare(attribute.clone(), test);
    if attribute.kind == ValueType::Text {
        return Condition::all(pieces(word).into_iter().map(Test::HasWord).map(compare));
    }
    let value = attribute.kind.read(word, &Zone::UTC).ok();
    let value = value.filter(|value| value.to_string().eq_ignore_ascii_case(word));
    Condition::any(value.map(Test::Eq).map(compare))
}

impl Search {
    /// The app's name of the search box.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The searched attributes, with the highest weight first.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The words and quoted phrases of the search. There is at least one.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.matching
            .as_ref()
            .map_or(self.words.is_empty(), |matching| matching.terms.is_empty())
    }

    /// Adds the searched attributes, and the attributes that their `where` reads.
    pub(crate) fn list_attributes(&self, found: &mut Vec<Attribute>) {
        found.extend_from_slice(&self.attributes);
        self.list_filtered_attributes(found);
    }

    /// Adds the attributes that are compared with values, and not only read as text.
    pub(crate) fn list_filtered_attributes(&self, found: &mut Vec<Attribute>) {
        for filter in self.item_filters.iter().flatten() {
            filter.list_attributes(found);
        }
        let labels = self.matching.iter().flat_map(|matching| &matching.labels);
        let labelled = self
            .attributes
            .iter()
            .zip(labels)
            .filter(|(_, labels)| labels.is_some());
        found.extend(labelled.map(|(attribute, _)| attribute.clone()));
    }

    /// The `where` of the searched attribute with this index. Only items that meet it are searched.
    pub fn item_filter(&self, index: usize) -> Option<&Condition> {
        self.item_filters.get(index)?.as_ref()
    }

    /// A condition on the attribute with this index, on an item that meets its field's `where`.
    pub(crate) fn on_searched_item(&self, index: usize, found: Condition) -> Condition {
        match &self.item_filters[index] {
            Some(filter) if found != Condition::NEVER => {
                found.on_item(&self.attributes[index], filter.clone())
            }
            _ => found,
        }
    }

    /// For each attribute, the condition that the word is in it.
    pub fn conditions_for(&self, word: &Word) -> impl Iterator<Item = Condition> {
        let attributes = self.attributes.iter().enumerate();
        attributes.map(|(index, attribute)| self.on_searched_item(index, word.is_in(attribute)))
    }

    /// The search as plain comparisons: each word must be in one of the attributes, and an excluded
    /// word in none.
    pub fn condition(&self) -> Condition {
        Condition::all(self.words.iter().map(|word| {
            let found = Condition::any(self.conditions_for(word));
            if word.is_excluded {
                found.negated()
            } else {
                found
            }
        }))
    }

    /// The relevance scoring, as a list of conditions with points for each word that is not
    /// excluded. A word scores the points of the first condition that holds.
    pub fn scores(&self) -> impl Iterator<Item = Vec<(Condition, u32)>> {
        self.words
            .iter()
            .filter(|word| !word.is_excluded)
            .map(|word| {
                let points = (1..=self.attributes.len() as u32).rev();
                self.conditions_for(word).zip(points).collect()
            })
    }
}
