//! The text of a search box: words, `"two words"` and `-word`. No text is malformed.

use crate::condition::Word;
use crate::value::folding::plain_text;

/// Phones type curly quotes.
const QUOTES: [char; 4] = ['"', '“', '”', '„'];
const DASHES: [char; 8] = ['-', '‐', '‑', '‒', '–', '—', '―', '−'];

/// With `has_negative_numbers`, a minus before a digit is text.
pub(crate) fn words(mut text: &str, has_negative_numbers: bool) -> Vec<Word> {
    let mut words = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return words;
        }
        let after_minus = text
            .strip_prefix('-')
            .filter(|rest| rest.starts_with(|c: char| !c.is_whitespace()))
            .filter(|rest| !(has_negative_numbers && rest.starts_with(char::is_numeric)));
        let start = after_minus.unwrap_or(text);
        // An unclosed quote is dropped. A quote inside a word, as in `15"`, is part of the word.
        let unquoted = start.strip_prefix(QUOTES);
        let quoted = unquoted.and_then(|rest| rest.split_once(QUOTES));
        let (word, rest) = quoted.unwrap_or_else(|| {
            let rest = unquoted.unwrap_or(start);
            let (word, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            (without_punctuation(word), rest)
        });
        let word = word.split_whitespace().collect::<Vec<_>>().join(" ");
        if !plain_text(&word).is_empty() {
            words.push(Word {
                text: word.into(),
                is_excluded: after_minus.is_some(),
                is_quoted: quoted.is_some(),
            });
        }
        text = rest;
    }
}

/// A pasted title has dashes, commas and full stops between its words.
fn without_punctuation(word: &str) -> &str {
    let word = word.trim_end_matches([',', '.']);
    if word.chars().all(|c| DASHES.contains(&c)) {
        ""
    } else {
        word
    }
}
