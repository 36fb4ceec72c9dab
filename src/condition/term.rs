//! One word of a search with `matching`, and every form that a row may have it in.

use std::ops::Range;

use super::{Condition, MatchRules, Word};
use crate::lexicon::{Found, Language, TextIndex, folded, is_unspaced, runs, spelling};
use crate::value::Text;

/// Further words are ignored, unless they are quoted or excluded.
const MAX_PLAIN_TERMS: usize = 64;
/// Up to this many adjacent words are also looked for as one word.
const MAX_JOINED_TERMS: usize = 3;
/// What a synonym or a joined form is worth, where the word as it was typed is worth 1.
const OTHER_FORM: f32 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It may be repaired or left out.
    Plain,
    Quoted,
    Excluded,
}

/// A word or a phrase, as it was typed or repaired.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Typed {
    /// Its spelling.
    pub text: Text,
    pub role: Role,
}

/// A word or a quoted phrase of a [`Search`](super::Search) that has [`Matching`](crate::Matching), after any repair.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pub(crate) role: Role,
    /// Each is a word or a phrase, and the first is the typed one.
    pub(crate) forms: Vec<Text>,
    /// For each searched attribute, what [`condition_on`](Self::condition_on) gives.
    pub(crate) places: Vec<Option<Condition>>,
    /// The term's weight in a search where words may be left out.
    pub(crate) weight: u32,
}

impl Typed {
    pub(crate) fn plain(text: &str) -> Self {
        Self {
            text: text.into(),
            role: Role::Plain,
        }
    }

    /// `red,green` is two words, unless it is quoted or excluded.
    pub(super) fn of_words(words: &[Word]) -> Vec<Self> {
        let mut typed = Vec::new();
        let mut plain_count = 0;
        for word in words
            .iter()
            .filter(|word| runs(&word.text).next().is_some())
        {
            if word.is_excluded || word.is_quoted {
                typed.push(Self {
                    text: spelling(&word.text).into(),
                    role: if word.is_excluded {
                        Role::Excluded
                    } else {
                        Role::Quoted
                    },
                });
                continue;
            }
            for run in runs(&word.text).take(MAX_PLAIN_TERMS - plain_count) {
                typed.push(Self::plain(&spelling(&word.text[run.bytes])));
                plain_count += 1;
            }
        }
        typed
    }

    /// The words as they would be typed.
    pub(crate) fn written(words: &[Self]) -> String {
        let written = words.iter().map(|Self { text, role }| match role {
            Role::Plain => text.to_string(),
            Role::Excluded if !text.contains(' ') => format!("-{text}"),
            Role::Excluded => format!("-\"{text}\""),
            Role::Quoted => format!("\"{text}\""),
        });
        written.collect::<Vec<_>>().join(" ")
    }
}

impl Term {
    /// The word or phrase, in lower case.
    pub fn text(&self) -> &str {
        &self.forms[0]
    }

    /// The term's synonyms and joined forms, such as `wifi` for `wi fi`. A row that has any of
    /// these words or phrases has the term.
    pub fn other_forms(&self) -> impl Iterator<Item = &str> {
        self.forms[1..].iter().map(Text::as_str)
    }

    /// Whether the term had a leading minus, and so must be in none of the attributes.
    pub fn is_excluded(&self) -> bool {
        self.role == Role::Excluded
    }

    /// The condition that the searched attribute with this index has the term, by a choice's label or as a number.
    /// It is `None` where the attribute's own text is to be searched.
    pub fn condition_on(&self, index: usize) -> Option<&Condition> {
        self.places.get(index)?.as_ref()
    }

    pub(crate) fn typed(&self) -> Typed {
        Typed {
            text: self.forms[0].clone(),
            role: self.role,
        }
    }

    pub(crate) fn is_filler(&self, language: Language) -> bool {
        self.role == Role::Plain && language.is_filler(&folded(&self.forms[0]))
    }

    pub(crate) fn find_in<'a>(&self, index: &'a TextIndex, language: Language) -> Found<'a> {
        let mut found = index.find(&self.forms[0], language);
        for form in &self.forms[1..] {
            // A joined form would come apart again into the typed words.
            found.add(index.find_unsplit(form, language), OTHER_FORM);
        }
        found
    }
}

/// The forms of each word. A form that stands for several neighbours is a form of each of them.
pub(super) fn forms(typed: &[Typed], rules: &MatchRules) -> Vec<Vec<Text>> {
    let mut forms: Vec<_> = typed.iter().map(|word| vec![word.text.clone()]).collect();
    let longest = rules.synonyms.max_words.max(MAX_JOINED_TERMS);
    for span in spans(typed, longest) {
        let words: Vec<_> = typed[span.clone()]
            .iter()
            .map(|word| word.text.as_str())
            .collect();
        let mut others = Vec::from_iter(joined(&words, rules.language));
        others.extend(with_other_units(&words, rules));
        if words.len() <= rules.synonyms.max_words {
            others.extend_from_slice(rules.synonyms.of(&words.join(" "), rules.language));
        }
        for own in &mut forms[span] {
            own.extend_from_slice(&others);
        }
    }
    forms
}

/// Each word that is not quoted, and each run of plain words up to this length.
fn spans(typed: &[Typed], longest: usize) -> impl Iterator<Item = Range<usize>> {
    let all = (0..typed.len()).flat_map(move |start| {
        (start + 1..=typed.len().min(start + longest)).map(move |end| start..end)
    });
    all.filter(|span| match &typed[span.clone()] {
        [only] => only.role != Role::Quoted,
        several => several.iter().all(|word| word.role == Role::Plain),
    })
}

/// `wi fi` finds `wifi`.
fn joined(words: &[&str], language: Language) -> Option<Text> {
    let (_, earlier) = words.split_last()?;
    let is_letter = |c: char| c.is_alphabetic() && !is_unspaced(c);
    let letters_meet =
        |pair: &[&str]| pair[0].ends_with(is_letter) && pair[1].starts_with(is_letter);
    if !(2..=MAX_JOINED_TERMS).contains(&words.len()) || !words.windows(2).all(letters_meet) {
        return None;
    }
    // `size s` must not be found by `size` alone, as the stem of `sizes`.
    let stem = |words: &[&str]| language.stem(&folded(&words.concat()));
    (stem(words) != stem(earlier)).then(|| words.concat().into())
}

/// `18v` and `18 v` find `18-volt`.
fn with_other_units(words: &[&str], rules: &MatchRules) -> Vec<Text> {
    let text = words.join(" ");
    let Some(at) = text.rfind(|c: char| c.is_ascii_digit()) else {
        return Vec::new();
    };
    let (number, rest) = text.split_at(at + 1);
    let unit = rest.trim_start_matches([' ', '-']);
    let is_number = number
        .chars()
        .all(|c| c.is_ascii_digit() || ".,/-".contains(c));
    if !is_number || unit.is_empty() || !unit.chars().all(char::is_alphabetic) {
        return Vec::new();
    }
    let synonyms = rules
        .synonyms
        .of(unit, rules.language)
        .iter()
        .map(Text::as_str);
    let names = rules
        .language
        .unit_names(unit)
        .iter()
        .copied()
        .chain(synonyms);
    names
        .filter(|name| *name != unit)
        .map(|name| format!("{number} {name}").into())
        .collect()
}
