//! Finds a word or a phrase in an index, in every form that counts as the same.

use memchr::memmem::Finder;

use super::{Among, Language, Run, TextIndex, folded, is_unspaced, runs, spelling};

/// What a match is worth, where the word as it was typed is worth 1.
const SAME_STEM: f32 = 0.8;
const WRITTEN_APART: f32 = 0.8;
const END_OF_COMPOUND: f32 = 0.5;
/// The weight of a part that touches another part, such as the `5` of `5s`.
const FRAGMENT: f32 = 0.5;

/// The lengths of the words that are also looked for as two words.
const SPLIT_LETTERS: std::ops::RangeInclusive<usize> = 4..=30;
/// The first half of a compound has at least this many bytes, so that `Eis` does not find `Preis`.
const MIN_COMPOUND_START: usize = 4;
const MIN_COMPOUND_END: usize = 3;

/// One occurrence of what was looked for.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub unit: u32,
    /// The numbers of its first part, and of the part after its last.
    pub start: u32,
    pub end: u32,
    pub weight: f32,
}

/// All occurrences of what was looked for. Occurrences of single words stay in the index until they
/// are needed.
#[derive(Clone)]
pub(crate) struct Found<'a> {
    index: &'a TextIndex,
    /// The matching words of the index, each with its weight.
    words: Vec<(usize, f32)>,
    phrases: Vec<Hit>,
}

impl<'a> Found<'a> {
    pub(crate) fn nothing(index: &'a TextIndex) -> Self {
        Self {
            index,
            words: Vec::new(),
            phrases: Vec::new(),
        }
    }

    /// Adds the occurrences of another form, with their weights times `factor`.
    pub(crate) fn add(&mut self, other: Self, factor: f32) {
        let words = other.words.into_iter();
        self.words
            .extend(words.map(|(word, weight)| (word, weight * factor)));
        self.words
            .sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        self.words.dedup_by_key(|(word, _)| *word);
        self.phrases
            .extend(other.phrases.into_iter().map(|hit| Hit {
                weight: hit.weight * factor,
                ..hit
            }));
    }

    /// The number of occurrences, or a slight overestimate.
    pub(crate) fn count(&self) -> usize {
        let of_words = self
            .words
            .iter()
            .map(|(word, _)| self.index.units(*word).len());
        of_words.sum::<usize>() + self.phrases.len()
    }

    /// Visits the unit of each occurrence, in no particular order.
    #[inline]
    pub(crate) fn each_unit(&self, mut visit: impl FnMut(u32)) {
        for (word, _) in &self.words {
            self.index.units(*word).iter().copied().for_each(&mut visit);
        }
        self.phrases.iter().for_each(|hit| visit(hit.unit));
    }

    /// The occurrences in the wanted units, in order. If several start at the same part, the best
    /// is kept.
    pub(crate) fn hits(&self, among: Among<'_>) -> Vec<Hit> {
        let mut hits = Vec::new();
        for &(word, weight) in &self.words {
            let units = self.index.units(word);
            let positions = self.index.positions(word);
            let part_count = u32::from(self.index.part_counts[word]);
            among.each_in(units, |at| {
                let position = positions[at];
                hits.push(Hit {
                    unit: units[at],
                    start: position.part(),
                    end: position.part() + part_count,
                    weight: if position.is_fragment() {
                        weight * FRAGMENT
                    } else {
                        weight
                    },
                });
            });
        }
        let is_wanted = |hit: &&Hit| among.contains(hit.unit);
        hits.extend(self.phrases.iter().filter(is_wanted));
        if self.words.len() > 1 || !self.phrases.is_empty() {
            hits.sort_by(|a, b| {
                (a.unit, a.start)
                    .cmp(&(b.unit, b.start))
                    .then(b.weight.total_cmp(&a.weight))
            });
            hits.dedup_by_key(|hit| (hit.unit, hit.start));
        }
        hits
    }
}

impl TextIndex {
    /// Finds the text's words as a phrase.
    pub(crate) fn find(&self, text: &str, language: Language) -> Found<'_> {
        let each = runs(text).map(|run| {
            let mut found = self.find_run(text, &run, language);
            let word = folded(&spelling(&text[run.bytes]));
            found.add(self.written_apart(&word, language), WRITTEN_APART);
            found
        });
        self.in_sequence(each.collect(), |_| false)
    }

    /// Like [`find`](Self::find), but never looks for a word as two words.
    pub(crate) fn find_unsplit(&self, text: &str, language: Language) -> Found<'_> {
        let each = runs(text).map(|run| self.find_run(text, &run, language));
        self.in_sequence(each.collect(), |_| false)
    }

    fn find_run(&self, text: &str, run: &Run, language: Language) -> Found<'_> {
        let whole = spelling(&text[run.bytes.clone()]);
        let mut found = Found::nothing(self);
        if !run.is_unspaced || run.parts.len() == 1 {
            found = self.with_stem_of(&whole, language);
        }
        if run.parts[0] != run.bytes {
            let parts =
                Vec::from_iter(run.parts.iter().map(|bytes| spelling(&text[bytes.clone()])));
            let steps = parts.iter().map(|part| self.with_stem_of(part, language));
            // `2x4` finds `2 in. x 4 in.`.
            let may_follow_unit = |step: usize| parts[step] == "x" && step + 1 < parts.len();
            found.add(
                self.in_sequence(steps.collect(), may_follow_unit),
                WRITTEN_APART,
            );
        }
        found
    }

    fn with_stem_of(&self, spelling: &str, language: Language) -> Found<'_> {
        let stems = self.stems(language);
        let mut words = Vec::new();
        for stem in language.stems(spelling) {
            let same = stems.texts.equal_to(&stem);
            words.extend(same.map(|at| (stems.words[at] as usize, SAME_STEM)));
            if language.forms_compounds()
                && stem.len() >= MIN_COMPOUND_END
                && !stem.contains(char::is_numeric)
            {
                stems.texts.each_holding(&Finder::new(&stem), |at| {
                    let start = stems.texts.get(at).strip_suffix(&stem);
                    if start.is_some_and(|start| start.len() >= MIN_COMPOUND_START) {
                        words.push((stems.words[at] as usize, END_OF_COMPOUND));
                    }
                });
            }
        }
        let mut found = self.exactly(&folded(spelling));
        found.add(
            Found {
                words,
                ..Found::nothing(self)
            },
            1.0,
        );
        found
    }

    fn exactly(&self, folded: &str) -> Found<'_> {
        Found {
            words: self
                .folded
                .equal_to(folded)
                .map(|word| (word, 1.0))
                .collect(),
            ..Found::nothing(self)
        }
    }

    /// `wifi` finds `wi fi`.
    fn written_apart(&self, word: &str, language: Language) -> Found<'_> {
        let mut found = Found::nothing(self);
        let letters = word.chars().count();
        if !SPLIT_LETTERS.contains(&letters)
            || word.contains(|c: char| c.is_numeric() || is_unspaced(c))
        {
            return found;
        }
        // A last letter by itself is an ending.
        for (at, _) in word.char_indices().take(letters - 1).skip(1) {
            let first = self.exactly(&word[..at]);
            if first.count() > 0 {
                let second = self.with_stem_of(&word[at..], language);
                found.add(self.in_sequence(vec![first, second], |_| false), 1.0);
            }
        }
        found
    }

    /// `may_skip` tells by a step's index whether one other part may stand before it.
    fn in_sequence<'a>(
        &'a self,
        mut steps: Vec<Found<'a>>,
        may_skip: impl Fn(usize) -> bool,
    ) -> Found<'a> {
        let Some(rarest) = steps.iter().min_by_key(|step| step.count()) else {
            return Found::nothing(self);
        };
        if steps.len() == 1 {
            return steps.remove(0);
        }
        let mut units = units_of(&rarest.hits(Among::All));
        let mut phrases = steps[0].hits(Among::Listed(&units));
        for (index, step) in steps.iter().enumerate().skip(1) {
            units = units_of(&phrases);
            let next = step.hits(Among::Listed(&units));
            phrases.retain_mut(|phrase| {
                let starting = |start| {
                    next.binary_search_by_key(&(phrase.unit, start), |hit| (hit.unit, hit.start))
                        .ok()
                };
                let mut starts = phrase.end..=phrase.end + u32::from(may_skip(index));
                let Some(at) = starts.find_map(starting) else {
                    return false;
                };
                phrase.end = next[at].end;
                phrase.weight = phrase.weight.max(next[at].weight);
                true
            });
        }
        Found {
            phrases,
            ..Found::nothing(self)
        }
    }
}

fn units_of(hits: &[Hit]) -> Vec<u32> {
    let mut units: Vec<_> = hits.iter().map(|hit| hit.unit).collect();
    units.dedup();
    units
}
