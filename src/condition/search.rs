//! What a search box asks for.

use super::{Attribute, Condition, Test};
use crate::value::Text;
use crate::value::folding::plain_text;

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
    pub(crate) words: Vec<Word>,
}

/// A word of a [`Search`], or several that stood in quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub(crate) text: Text,
    pub(crate) is_excluded: bool,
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

    fn is_in(&self, attribute: &Attribute) -> Condition {
        let tests = self.pieces().into_iter().map(Test::HasWord);
        Condition::all(tests.map(|test| Condition::Compare(attribute.clone(), test)))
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

    /// The same as plain comparisons: each word is in one of the attributes, or if it is excluded, in none.
    pub fn condition(&self) -> Condition {
        Condition::all(self.words.iter().map(|word| {
            let found = Condition::any(
                self.attributes
                    .iter()
                    .map(|attribute| word.is_in(attribute)),
            );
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
                self.attributes
                    .iter()
                    .map(|attribute| word.is_in(attribute))
                    .zip(points)
                    .collect()
            })
    }
}
