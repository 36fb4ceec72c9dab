//! Completes, corrects or splits the words that no visible row has.

use super::Driver;
use super::search::{MAX_COUNTED, Probe};
use crate::backend::plan::{Backend, WordPlan};
use crate::condition::{MatchRules, Role, Search, Term, Typed};
use crate::error::FetchError;
use crate::lexicon::{Similarity, folded, is_unspaced, runs, spelling, typing_cost};

/// These three bound the work, whatever the text.
const MAX_REPAIRED_WORDS: usize = 6;
const MAX_REPAIRED_LETTERS: usize = 32;
const MAX_CANDIDATES: usize = 12;

const MIN_COMPLETED_LETTERS: usize = 3;
/// A shorter number is a size, and `12` does not mean `128`.
const MIN_COMPLETED_DIGITS: usize = 5;
const LETTERS_PER_EDIT: usize = 4;
const MAX_EDITS: usize = 2;
/// A short word is often one edit from another real word, as `lite` is from `rite`.
const MAX_DOUBTFUL_LETTERS: usize = 4;
const MIN_SPLIT_LETTERS: usize = 3;

/// The costs of the other repairs, where an ordinary edit costs 1.
const COMPLETING_LAST_WORD: f32 = 0.8;
const COMPLETING_EARLIER_WORD: f32 = 1.2;
const SPLITTING: f32 = 1.2;
const ANOTHER_ENDING: f32 = 0.3;
/// Subtracted from the cost of a repair that finds rows together with all the other words.
const FITTING_THE_OTHERS: f32 = 2.0;
/// Subtracted from the cost of a repair for each factor of e in its number of rows.
const BEING_COMMONER: f32 = 0.25;

/// The replacements for typed words, each with the index of the word that it replaces.
#[derive(Default)]
pub(super) struct Repairs(pub Vec<(usize, Vec<Typed>)>);

impl Repairs {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn applied_to(&self, typed: &Search) -> Search {
        let mut words = typed.as_typed();
        for (index, repaired) in self.0.iter().rev() {
            words.splice(*index..=*index, repaired.iter().cloned());
        }
        typed.retyped(&words)
    }
}

struct Candidate {
    words: Vec<Typed>,
    cost: f32,
    /// Whether the candidate is accepted only if a row has it together with the other words.
    is_doubtful: bool,
}

impl Candidate {
    fn new<'a>(words: impl IntoIterator<Item = &'a str>, cost: f32) -> Self {
        Self {
            words: words.into_iter().map(Typed::plain).collect(),
            cost,
            is_doubtful: false,
        }
    }
}

impl<B: Backend> Driver<B> {
    pub(super) async fn repairs(&mut self, probe: Probe<'_>) -> Result<Repairs, FetchError> {
        let terms = probe.search.terms();
        let rows = self.rows_of_terms(probe).await?;
        let mut known = Vec::new();
        let mut unknown = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            let has_usual_length = (MIN_COMPLETED_LETTERS..=MAX_REPAIRED_LETTERS)
                .contains(&term.forms[0].chars().count());
            // The last word may be the start of a longer one, whatever it is.
            if term.is_filler(probe.search.language())
                && (rows[index] > 0 || index + 1 < terms.len())
            {
                continue;
            }
            if rows[index] > 0 {
                known.push(term.clone());
            } else if term.role == Role::Plain && has_usual_length {
                unknown.push(index);
            }
        }
        let mut repairs = Repairs::default();
        for index in unknown.into_iter().take(MAX_REPAIRED_WORDS) {
            let is_last = index + 1 == terms.len();
            let candidates = self
                .candidates(probe, &terms[index].forms[0], is_last)
                .await?;
            if let Some(words) = self.likeliest(probe, candidates, &known).await? {
                known.extend_from_slice(probe.search.retyped(&words).terms());
                repairs.0.push((index, words));
            }
        }
        Ok(repairs)
    }

    async fn candidates(
        &mut self,
        probe: Probe<'_>,
        word: &str,
        is_last: bool,
    ) -> Result<Vec<Candidate>, FetchError> {
        let Some(matching) = &probe.search.matching else {
            return Ok(Vec::new());
        };
        if word.contains(is_unspaced) {
            return Ok(if matching.rules.typos {
                unspaced_splits(word)
            } else {
                Vec::new()
            });
        }
        let mut candidates = Vec::new();
        if word.contains(char::is_alphabetic) || word.len() >= MIN_COMPLETED_DIGITS {
            let plan = WordPlan {
                limit: MAX_CANDIDATES / 2,
                ..WordPlan::new(probe.filters, probe.search, word, Similarity::Completion)
            };
            let cost = if is_last {
                COMPLETING_LAST_WORD
            } else {
                COMPLETING_EARLIER_WORD
            };
            let completions = self.similar_words(&plan).await?;
            candidates.extend(
                completions
                    .iter()
                    .map(|whole| Candidate::new([whole.as_str()], cost)),
            );
        }
        if matching.rules.typos {
            candidates.extend(self.corrections(probe, word, &matching.rules).await?);
            candidates.extend(splits(word));
        }
        Ok(candidates)
    }

    async fn corrections(
        &mut self,
        probe: Probe<'_>,
        word: &str,
        rules: &MatchRules,
    ) -> Result<Vec<Candidate>, FetchError> {
        let word = folded(word);
        let edits = (word.chars().count() / LETTERS_PER_EDIT).min(MAX_EDITS);
        let mut candidates = Vec::new();
        if edits == 0 || word.contains(char::is_numeric) {
            return Ok(candidates);
        }
        // The rows may have `jacket` and no `jackets`, for `jakets`.
        let stem = rules.language.stem(&word);
        let stem_edits = usize::from(stem != word && stem.chars().count() >= LETTERS_PER_EDIT);
        for (text, edits, extra_cost) in [(&word, edits, 0.0), (&stem, stem_edits, ANOTHER_ENDING)]
        {
            if edits == 0 {
                continue;
            }
            let plan = WordPlan::new(probe.filters, probe.search, text, Similarity::Edits(edits));
            for meant in self.similar_words(&plan).await? {
                let cost = typing_cost(text, &folded(&meant)) + extra_cost;
                candidates.push(Candidate {
                    is_doubtful: cost >= 1.0 && word.chars().count() <= MAX_DOUBTFUL_LETTERS,
                    ..Candidate::new([meant.as_str()], cost)
                });
            }
        }
        candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        candidates.truncate(MAX_CANDIDATES);
        Ok(candidates)
    }

    /// Picks the likeliest candidate that finds rows. `known` are the terms that have rows.
    async fn likeliest(
        &mut self,
        probe: Probe<'_>,
        candidates: Vec<Candidate>,
        known: &[Term],
    ) -> Result<Option<Vec<Typed>>, FetchError> {
        let searches = Vec::from_iter(
            candidates
                .iter()
                .map(|candidate| probe.search.retyped(&candidate.words)),
        );
        let alone = Vec::from_iter(searches.iter().map(|search| probe.having(search.terms())));
        let alone = self.totals(probe.filters, alone, MAX_COUNTED).await?;
        let mut with_rows = Vec::new();
        for ((candidate, search), rows) in candidates.into_iter().zip(searches).zip(alone) {
            with_rows.extend((rows > 0).then_some((candidate, search, rows)));
        }
        if let [(only, ..)] = with_rows.as_slice()
            && !only.is_doubtful
        {
            return Ok(Some(only.words.clone()));
        }
        let together = with_rows
            .iter()
            .map(|(_, search, _)| probe.having(search.terms().iter().chain(known)));
        let together = self
            .totals(probe.filters, Vec::from_iter(together), MAX_COUNTED)
            .await?;
        let mut costs = Vec::new();
        for ((candidate, _, alone), together) in with_rows.into_iter().zip(together) {
            let bonus = match together {
                0 if candidate.is_doubtful => continue,
                0 => BEING_COMMONER * (alone as f32).ln(),
                rows => BEING_COMMONER * (rows as f32).ln() + FITTING_THE_OTHERS,
            };
            costs.push((candidate.cost - bonus, candidate.words));
        }
        let cheapest = costs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(cheapest.map(|(_, words)| words))
    }
}

/// The ways to split a word: `black/white`, `iphone6case` and `2x4` between their parts, and
/// `redjacket` at any letter.
fn splits(word: &str) -> Vec<Candidate> {
    let parts = runs(word).flat_map(|run| run.parts);
    let parts: Vec<_> = parts.map(|bytes| spelling(&word[bytes])).collect();
    let is_word = |part: &str| {
        part.chars().count() >= MIN_SPLIT_LETTERS && part.contains(char::is_alphabetic)
    };
    if parts.len() > 1 {
        // The parts of a model number mean nothing by themselves.
        let candidate = Candidate::new(parts.iter().map(String::as_str), SPLITTING);
        let is_size =
            word.starts_with(|c: char| c.is_ascii_digit()) && parts.iter().any(|part| part == "x");
        return Vec::from_iter(
            (is_size || parts.iter().any(|part| is_word(part))).then_some(candidate),
        );
    }
    let halves = word.char_indices().map(|(at, _)| word.split_at(at));
    halves
        .filter(|(first, second)| is_word(first) && is_word(second))
        .map(|(first, second)| Candidate::new([first, second], SPLITTING))
        .collect()
}

/// The ways to split text in a script without spaces: at any character, or around the hiragana that
/// joins Japanese words.
fn unspaced_splits(text: &str) -> Vec<Candidate> {
    let is_word = |part: &str| part.chars().nth(1).is_some();
    let halves = text.char_indices().map(|(at, _)| text.split_at(at));
    let halves = halves.filter(|(first, second)| is_word(first) && is_word(second));
    let mut candidates =
        Vec::from_iter(halves.map(|(first, second)| Candidate::new([first, second], SPLITTING)));
    let words = Vec::from_iter(
        text.split(|c| ('ぁ'..='ゖ').contains(&c))
            .filter(|word| !word.is_empty()),
    );
    if words.len() > 1 {
        candidates.push(Candidate::new(words, SPLITTING));
    }
    candidates
}
