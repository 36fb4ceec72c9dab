//! Matches text while ignoring case and accents, by the same rules as in memory.
//!
//! The server's own folding differs from one version to the next, so a pattern lists each letter's forms.

use std::sync::LazyLock;

use super::catalog::Engine;
use super::syntax::string;
use crate::backend::database::compositions::compositions;
use crate::condition::{Pattern, Wild};
use crate::value::folding::plain_text;
use crate::value::letters::{LAST_CASED, WHITE_SPACE, case_variants, class, word_regex};
use crate::value::text::lower;

fn in_class(c: char) -> String {
    if c.is_ascii() && !c.is_ascii_alphanumeric() {
        format!("\\x{:02x}", u32::from(c))
    } else {
        c.into()
    }
}

fn regex(text: &str, regex: &str) -> String {
    format!("match({text}, {})", string(regex))
}

pub(super) fn has_word(text: &str, word: &str) -> String {
    let word = plain_text(word);
    let replace = |text, (parts, letter): (String, String)| {
        format!(
            "replaceAll({text}, {}, {})",
            string(&parts),
            string(&letter)
        )
    };
    let composed = compositions(&word)
        .into_iter()
        .fold(text.to_owned(), replace);
    regex(&composed, &word_regex(&word, in_class))
}

pub(super) fn is_not_blank(text: &str) -> String {
    regex(
        text,
        &class(WHITE_SPACE.chars(), in_class).replacen('[', "[^", 1),
    )
}

pub(super) fn matches(text: &str, pattern: &Pattern) -> String {
    let (start, parts) = pattern
        .0
        .strip_prefix(&[Wild::AnyRun])
        .map_or(("^", &*pattern.0), |rest| ("", rest));
    let (end, parts) = parts
        .strip_suffix(&[Wild::AnyRun])
        .map_or(("$", parts), |rest| ("", rest));
    let part = |part: &Wild| match *part {
        Wild::AnyRun => ".*".into(),
        Wild::AnyOne => ".".into(),
        Wild::Char(c) => {
            let capital = c.is_ascii_lowercase().then(|| c.to_ascii_uppercase());
            class(
                [c].into_iter()
                    .chain(capital)
                    .chain(case_variants(c).unwrap_or_default().chars()),
                in_class,
            )
        }
    };
    regex(
        text,
        &format!(
            "(?s){start}{}{end}",
            parts.iter().map(part).collect::<String>()
        ),
    )
}

/// The text in lower case, for sorting. The capitals that `lowerUTF8` would get wrong are replaced
/// first.
pub(super) fn lowered(text: &str, engine: Engine) -> String {
    static RESIZED: LazyLock<String> = LazyLock::new(|| {
        ('\u{80}'..=LAST_CASED)
            .filter(|c| lower(*c).len_utf8() != c.len_utf8())
            .collect()
    });
    let wrong = match engine {
        // The first becomes two characters, and the second depends on its neighbours.
        Engine::Current => "İΣ",
        // The old `lowerUTF8` skips a letter whose lower case has a different length in bytes.
        Engine::Old => &RESIZED,
    };
    let fixed = wrong.chars().fold(text.to_owned(), |text, c| {
        format!("replaceAll({text}, '{c}', '{}')", lower(c))
    });
    format!("lowerUTF8({fixed})")
}
