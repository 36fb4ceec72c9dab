//! Groups of words and phrases that find each other.

use foldhash::HashMap;

use super::{Language, TextIndex, folded, runs, spelling};
use crate::value::Text;

pub(crate) struct Synonyms {
    /// For the stems of each entry, the other entries of its groups.
    others: HashMap<Vec<String>, Vec<Text>>,
    /// The most words that an entry has.
    pub max_words: usize,
    /// The words of all entries, so that a misspelt one can be corrected though no row has it.
    pub words: TextIndex,
}

fn stems(text: &str, language: Language) -> Vec<String> {
    let stem = |run: super::Run| language.stem(&folded(&spelling(&text[run.bytes])));
    runs(text).map(stem).collect()
}

impl Synonyms {
    pub(crate) fn new(groups: &[Vec<String>], language: Language) -> Result<Self, String> {
        let mut others = HashMap::<_, Vec<Text>>::default();
        for group in groups {
            if group.len() < 2 {
                return Err(format!("{group:?} needs two entries or more"));
            }
            for entry in group {
                let key = stems(entry, language);
                if key.is_empty() {
                    return Err(format!("{entry:?} has no letter or digit"));
                }
                let rest = group.iter().filter(|other| *other != entry);
                others
                    .entry(key)
                    .or_default()
                    .extend(rest.map(|other| Text::from(spelling(other))));
            }
        }
        let entries = groups.iter().flatten();
        Ok(Self {
            max_words: others.keys().map(Vec::len).max().unwrap_or(0),
            others,
            words: TextIndex::new(1, entries.map(|entry| (0, entry.as_str()))),
        })
    }

    pub(crate) fn of(&self, text: &str, language: Language) -> &[Text] {
        self.others
            .get(&stems(text, language))
            .map_or(&[], Vec::as_slice)
    }
}
