//! A search with `matching`, as terms.

use std::fmt;
use std::sync::Arc;

use super::search::holding;
use super::term::forms;
use super::{Attribute, Condition, Role, Search, Term, Test, Typed};
use crate::lexicon::{Language, Synonyms, TextIndex};
use crate::value::{Value, ValueType};

/// A search box's `matching`.
pub(crate) struct MatchRules {
    pub language: Language,
    pub synonyms: Synonyms,
    pub typos: bool,
    pub fewer_words: bool,
}

/// The labels of a field's choices. The units of `words` are positions in `values`.
pub(crate) struct LabelIndex {
    pub values: Vec<Value>,
    pub words: TextIndex,
}

#[derive(Clone)]
pub(crate) struct WordMatching {
    pub rules: Arc<MatchRules>,
    /// The label index of each attribute that has choices.
    pub labels: Vec<Option<Arc<LabelIndex>>>,
    pub terms: Vec<Term>,
    /// If plain terms may be left out, the minimum total weight of the terms that a row has.
    pub min_weight: Option<u32>,
}

impl PartialEq for WordMatching {
    fn eq(&self, other: &Self) -> bool {
        self.terms == other.terms && self.min_weight == other.min_weight
    }
}

impl Eq for WordMatching {}

impl fmt::Debug for WordMatching {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WordMatching")
            .field("terms", &self.terms)
            .field("min_weight", &self.min_weight)
            .finish_non_exhaustive()
    }
}

impl WordMatching {
    /// Whether a row may lack the term.
    pub(crate) fn is_optional(&self, term: &Term) -> bool {
        self.min_weight.is_some() && term.role == Role::Plain
    }

    fn place(&self, index: usize, attribute: &Attribute, term: &Term) -> Option<Condition> {
        let equal =
            || (attribute.kind != ValueType::Text).then(|| holding(attribute, &term.forms[0]));
        let Some(labels) = &self.labels[index] else {
            return equal();
        };
        let mut values = Vec::new();
        let found = term.find_in(&labels.words, self.rules.language);
        found.each_unit(|position| values.push(labels.values[position as usize].clone()));
        values.sort();
        values.dedup();
        let test = match values.len() {
            0 | 1 => values.pop().map(Test::Eq),
            _ => Some(Test::In(values)),
        };
        Some(Condition::any(
            test.map(|test| Condition::Compare(attribute.clone(), test)),
        ))
    }
}

impl Search {
    /// The same search, matching words in place of substrings.
    pub(crate) fn by_words(
        mut self,
        rules: Arc<MatchRules>,
        labels: Vec<Option<Arc<LabelIndex>>>,
    ) -> Self {
        self.matching = Some(Arc::new(WordMatching {
            rules,
            labels,
            terms: Vec::new(),
            min_weight: None,
        }));
        self.retyped(&self.as_typed())
    }

    /// Its words before any repair.
    pub(crate) fn as_typed(&self) -> Vec<Typed> {
        Typed::of_words(&self.words)
    }

    pub(crate) fn language(&self) -> Language {
        let rules = self.matching.as_ref().map(|matching| &matching.rules);
        rules.map(|rules| rules.language).unwrap_or_default()
    }

    /// Whether a row may lack some of its plain terms.
    pub(crate) fn is_partial(&self) -> bool {
        self.matching
            .as_ref()
            .is_some_and(|matching| matching.min_weight.is_some())
    }

    /// The terms that a row scores by.
    pub(crate) fn wanted_terms(&self) -> impl Iterator<Item = &Term> {
        self.terms()
            .iter()
            .filter(|term| term.role != Role::Excluded)
    }

    /// The terms of a search with [`Matching`](crate::Matching), which replace its
    /// [`words`](Self::words). A row must have each required term in one of the attributes. Empty
    /// without `matching`.
    pub fn terms(&self) -> &[Term] {
        self.matching
            .as_ref()
            .map_or(&[], |matching| &matching.terms)
    }

    /// The minimum total [weight](Self::weight_of) of the optional terms that a row must have.
    /// `None` unless the search was relaxed because no row has every term.
    pub fn min_weight(&self) -> Option<u32> {
        self.matching.as_ref()?.min_weight
    }

    /// The weight of a term that a row may lack. `None` for one that is required or excluded.
    pub fn weight_of(&self, term: &Term) -> Option<u32> {
        self.matching
            .as_ref()?
            .is_optional(term)
            .then_some(term.weight)
    }

    /// The search for these words, all of which a row must have.
    pub(crate) fn retyped(&self, typed: &[Typed]) -> Self {
        let Some(matching) = &self.matching else {
            return self.clone();
        };
        let term = |(word, forms): (&Typed, _)| {
            let mut term = Term {
                role: word.role,
                forms,
                places: Vec::new(),
                weight: 0,
            };
            let places = self
                .attributes
                .iter()
                .enumerate()
                .map(|(index, attribute)| {
                    Some(self.on_searched_item(index, matching.place(index, attribute, &term)?))
                });
            term.places = places.collect();
            term
        };
        let terms = typed.iter().zip(forms(typed, &matching.rules)).map(term);
        self.with_terms(terms.collect(), None)
    }

    pub(crate) fn with_terms(&self, terms: Vec<Term>, min_weight: Option<u32>) -> Self {
        let matching = self.matching.as_ref().map(|matching| WordMatching {
            rules: matching.rules.clone(),
            labels: matching.labels.clone(),
            terms,
            min_weight,
        });
        Self {
            matching: matching.map(Arc::new),
            ..self.clone()
        }
    }

    /// Under `matching`, the index of each attribute whose own text is searched.
    pub(crate) fn text_attributes(&self) -> impl Iterator<Item = usize> {
        let labels = self
            .matching
            .iter()
            .flat_map(|matching| &matching.labels)
            .enumerate();
        labels
            .filter(|(index, labels)| {
                labels.is_none() && self.attributes[*index].kind == ValueType::Text
            })
            .map(|(index, _)| index)
    }
}
