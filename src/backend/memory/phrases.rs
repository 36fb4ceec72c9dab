//! The words and phrases of a search, found so that each stored text is folded at most once.

use aho_corasick::AhoCorasick;
use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::columns::{Column, Columns, Selection, Set, all};
use crate::condition::{Attribute, Search, Test};
use crate::error::{Code, FilterError};
use crate::value::folding::push_plain;
use crate::value::{Text, ValueType};

/// With no word index, up to this many texts are found faster one by one.
const MAX_FOUND_SINGLY: usize = 3;
/// With more phrases than this, asking the word index for candidates costs more than reading every text.
const MAX_NARROWED: usize = 16;
/// How many texts are read between two looks at whether the fetch is cancelled.
const TEXTS_PER_CHECK: usize = 4096;

/// Gives an error once the fetch is cancelled.
type StopCheck<'a> = &'a dyn Fn() -> Result<(), FilterError>;

/// For each searched field and folded text, the units that hold the text. A set of none has no bits.
#[derive(Default)]
pub(super) struct FoundPhrases(HashMap<(Text, Text), (FixedBitSet, usize)>);

impl FoundPhrases {
    /// Finds at once all texts of a search that would each take a pass over a column.
    pub(super) fn find(
        &mut self,
        search: &Search,
        columns: &Columns,
        stop: StopCheck<'_>,
    ) -> Result<(), FilterError> {
        let mut pieces: Vec<Text> = search
            .words()
            .iter()
            .flat_map(|word| word.pieces())
            .collect();
        pieces.sort();
        pieces.dedup();
        let texts = search
            .attributes()
            .iter()
            .filter(|it| it.kind == ValueType::Text);
        for attribute in texts {
            let column = columns.get(attribute)?;
            let key = |piece: &Text| (attribute.field.clone(), piece.clone());
            let is_wanted = |piece: &&Text| {
                let takes_a_pass = column.words.is_none() || is_phrase(piece);
                takes_a_pass && !self.0.contains_key(&key(piece))
            };
            let wanted: Vec<_> = pieces.iter().filter(is_wanted).collect();
            if wanted.is_empty() || column.words.is_none() && wanted.len() <= MAX_FOUND_SINGLY {
                continue;
            }
            let units = columns.units_of(attribute).len();
            let texts: Vec<_> = wanted.iter().map(|piece| piece.as_str()).collect();
            for (piece, found) in wanted
                .into_iter()
                .zip(in_one_pass(column, &texts, units, stop)?)
            {
                self.0.insert(key(piece), (found, units));
            }
        }
        Ok(())
    }

    pub(super) fn get(&self, attribute: &Attribute, test: &Test) -> Option<FixedBitSet> {
        let Test::HasWord(piece) = test else {
            return None;
        };
        let (found, units) = self.0.get(&(attribute.field.clone(), piece.clone()))?;
        Some(grown(found.clone(), *units))
    }
}

/// The units whose text holds one folded word or phrase.
pub(super) fn having(
    column: &Column,
    text: &str,
    units: usize,
    stop: StopCheck<'_>,
) -> Result<FixedBitSet, FilterError> {
    Ok(match &column.words {
        Some(_) if is_phrase(text) => {
            let found = in_one_pass(column, &[text], units, stop)?.pop();
            grown(found.unwrap_or_default(), units)
        }
        Some(index) if !text.is_empty() => index.holding(text, units),
        _ => column.having(
            Selection::Table(column.dictionary.holding(text)),
            &Set::all(units),
        ),
    })
}

fn is_phrase(text: &str) -> bool {
    text.contains(char::is_whitespace)
}

fn grown(mut found: FixedBitSet, units: usize) -> FixedBitSet {
    found.grow(units);
    found
}

/// For each of the texts, the units that hold it. A set stays without bits until it has a member.
fn in_one_pass(
    column: &Column,
    texts: &[&str],
    units: usize,
    stop: StopCheck<'_>,
) -> Result<Vec<FixedBitSet>, FilterError> {
    let finder = AhoCorasick::new(texts)
        .map_err(|error| FilterError::app("", Code::Limit, error.to_string()))?;
    let mut found = vec![FixedBitSet::new(); texts.len()];
    let mut plain = String::new();
    let mut read = 0;
    let mut outcome = Ok(());
    column.each(&candidates(column, texts, units).into(), |unit, code| {
        if code == 0 || outcome.is_err() {
            return;
        }
        read += 1;
        if read % TEXTS_PER_CHECK == 0 {
            outcome = stop();
        }
        plain.clear();
        push_plain(column.dictionary.text(code).unwrap_or_default(), &mut plain);
        for hit in finder.find_overlapping_iter(&plain) {
            let holders = &mut found[hit.pattern().as_usize()];
            holders.grow(units);
            holders.insert(unit);
        }
    });
    outcome.map(|()| found)
}

/// The units that have all words of at least one phrase. No other unit can hold a phrase.
fn candidates(column: &Column, phrases: &[&str], units: usize) -> FixedBitSet {
    let Some(index) = column
        .words
        .as_ref()
        .filter(|_| phrases.len() <= MAX_NARROWED)
    else {
        return all(units);
    };
    let mut candidates = FixedBitSet::with_capacity(units);
    for phrase in phrases {
        let mut having_all = all(units);
        for word in phrase.split_whitespace() {
            having_all.intersect_with(&index.holding(word, units));
        }
        candidates.union_with(&having_all);
    }
    candidates
}
