//! Finds a word in stored text of any normal form, on a server that cannot normalize text.

use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::value::folding::ACCENTS;

/// Characters that no normal form keeps, such as Bengali `ড়`, each with the sequence that it
/// normalizes to.
static NEVER_COMPOSED: LazyLock<Vec<(char, String)>> = LazyLock::new(|| {
    let normalized =
        ('\u{900}'..='\u{fb4f}').map(|c| (c, [c].into_iter().nfc().collect::<String>()));
    normalized
        .filter(|(_, normal)| {
            normal
                .chars()
                .nth(1)
                .is_some_and(|mark| !ACCENTS.contains(mark))
        })
        .collect()
});

/// What to replace in stored text, and with what, so that a plain word is found in any normal form. Few databases
/// can normalize text themselves.
pub(crate) fn compositions(word: &str) -> Vec<(String, String)> {
    /// Each replacement nests one more call in the SQL.
    const MAX_REPLACED: usize = 24;
    // `и` must not find a `й` that is stored in two parts.
    let letters = word.chars().chain(word.contains('и').then_some('й'));
    let mut pairs = Vec::new();
    for letter in letters.filter(|letter| !letter.is_ascii()) {
        let decomposed: String = [letter].into_iter().nfd().collect();
        if !decomposed.starts_with(letter) {
            pairs.push((decomposed.to_uppercase(), letter.to_string()));
            pairs.push((decomposed, letter.to_string()));
        }
    }
    if !word.is_ascii() {
        let in_word = NEVER_COMPOSED
            .iter()
            .filter(|(_, normal)| word.contains(normal));
        pairs.extend(in_word.map(|(c, normal)| (c.to_string(), normal.clone())));
    }
    // One Korean syllable may start with the parts of another, so the longest come first.
    pairs.sort_by(|a, b| b.0.len().cmp(&a.0.len()).then(a.cmp(b)));
    pairs.dedup();
    pairs.truncate(MAX_REPLACED);
    pairs
}
