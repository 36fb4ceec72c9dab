//! The stems of a language.

use smallvec::{SmallVec, smallvec};

use super::folded;

/// The languages that write a compound as one word.
const COMPOUNDING: [&str; 9] = [
    "danish",
    "dutch",
    "dutch_porter",
    "estonian",
    "finnish",
    "german",
    "hungarian",
    "norwegian",
    "swedish",
];

/// A language to stem words in. The default does no stemming.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Language {
    #[cfg(feature = "stems")]
    algorithm: Option<frostem::Algorithm>,
}

#[cfg(feature = "stems")]
impl Language {
    pub(crate) fn named(name: &str) -> Result<Self, String> {
        let algorithm = frostem::Algorithm::from_name(name).map_err(|_| {
            let names = frostem::Algorithm::all().iter().map(|known| known.name());
            format!(
                "`{name}` is no language of Snowball; {}",
                crate::error::suggestion(name, names)
            )
        })?;
        Ok(Self {
            algorithm: Some(algorithm),
        })
    }

    pub(crate) fn name(self) -> Option<&'static str> {
        self.algorithm.map(frostem::Algorithm::name)
    }

    fn stem_of_letters(self, word: &str) -> String {
        match self.algorithm {
            Some(algorithm) => frostem::Stemmer::new(algorithm).stem(word).into_owned(),
            None => word.into(),
        }
    }
}

#[cfg(not(feature = "stems"))]
impl Language {
    pub(crate) fn named(_: &str) -> Result<Self, String> {
        Err("it needs the `stems` feature of axum-filters".into())
    }

    pub(crate) fn name(self) -> Option<&'static str> {
        None
    }

    fn stem_of_letters(self, word: &str) -> String {
        word.into()
    }
}

impl Language {
    /// A word with a digit is its own stem.
    pub(crate) fn stem(self, word: &str) -> String {
        /// No language has longer words, and some stemmers take quadratic time.
        const MAX_STEMMED_BYTES: usize = 100;
        if word.len() > MAX_STEMMED_BYTES || word.contains(char::is_numeric) {
            return word.into();
        }
        // The English stemmer does not recognize a plural without a vowel, such as `tvs`.
        let is_abbreviation = |start: &&str| {
            start.len() > 1
                && !start.contains(['a', 'e', 'i', 'o', 'u', 'y'])
                && !start.ends_with('s')
        };
        if let Some(singular) = word.strip_suffix('s').filter(is_abbreviation)
            && self.name() == Some("english")
        {
            return singular.into();
        }
        let stem = self.stem_of_letters(word);
        if stem.is_empty() { word.into() } else { stem }
    }

    /// Two words match if they share a stem. Some endings are known only with their accents, so a word that has any
    /// is stemmed both with and without them.
    pub(super) fn stems(self, spelling: &str) -> SmallVec<[String; 2]> {
        let mut stems: SmallVec<[String; 2]> = smallvec![self.stem(&folded(spelling))];
        if !spelling.is_ascii() {
            stems.push(folded(&self.stem(spelling)));
            stems.dedup();
        }
        stems
    }

    pub(super) fn forms_compounds(self) -> bool {
        self.name().is_some_and(|name| COMPOUNDING.contains(&name))
    }
}
