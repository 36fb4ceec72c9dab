//! Finds the words of a search box, ignoring case and accents, without an extension or an index.

use std::sync::LazyLock;

use sea_query::{Expr, ExprTrait, Func};

use super::Dialect;
use super::encoding::Charset;
use crate::backend::database::compositions::compositions;
use crate::error::FilterError;
use crate::lexicon::is_unspaced;
use crate::value::Text;
use crate::value::folding::{ACCENTS, plain_text};
use crate::value::letters::{class, spellings, word_regex};

/// A letter has up to some 70 spellings, and PostgreSQL refuses a pattern of too many states.
const MAX_HEX_LETTERS: usize = 64;
/// A longer pattern of several words takes longer to compile than it saves.
const MAX_PATTERN_LETTERS: usize = 2000;

impl Dialect {
    /// Whether the text contains any of the words. `one_by_one` is the same test, word by word. For
    /// ASCII text, one pattern finds all the words in one pass.
    pub(super) fn has_any_word(self, text: Expr, words: &[Text], one_by_one: Expr) -> Expr {
        let letters: usize = words.iter().map(|word| word.len()).sum();
        let is_plain = |word: &Text| word.is_ascii() && !word.is_empty();
        if self == Self::Sqlite
            || words.len() < 3
            || letters > MAX_PATTERN_LETTERS
            || !words.iter().all(is_plain)
        {
            return one_by_one;
        }
        let escaped = words
            .iter()
            .map(|word| word.chars().map(|c| self.in_regex(c)).collect::<String>());
        let pattern = escaped.collect::<Vec<_>>().join("|");
        self.pick(
        [
            "",
            "CASE WHEN length({0}) = octet_length(convert_to({0}, 'UTF8')) THEN lower({0}) ~ {1} ELSE {2} END",
            "CASE WHEN CHAR_LENGTH({0}) = LENGTH({0}) THEN LOWER({0}) REGEXP {1} ELSE {2} END",
        ],
        &[self.by_code_point(text), pattern.into(), one_by_one],
    )
    }

    fn by_code_point(self, text: Expr) -> Expr {
        self.pick(
            [
                "{0}",
                "CAST({0} AS text) COLLATE \"C\"",
                "CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin",
            ],
            &[text],
        )
    }

    /// Like [`has_word`](Self::has_word), but no ASCII letter or digit may touch the word.
    pub(super) fn has_whole_word(
        self,
        text: Expr,
        charset: &Charset,
        word: &str,
    ) -> Result<Expr, FilterError> {
        const EDGE: &str = "[^0-9A-Za-z]";
        let anywhere = self.has_word(text.clone(), charset, word)?;
        let word = plain_text(word);
        if word.contains(is_unspaced)
            || !word.chars().all(|c| charset.can_bind(c))
            || !charset.can_bind('ÿ')
        {
            return Ok(anywhere);
        }
        let text = self.composed(self.by_code_point(text), charset, &word);
        let whole = if self == Self::Sqlite {
            let pattern = format!("*{EDGE}{}{EDGE}*", glob(&word));
            self.sql(
                "' ' || {0} || ' ' GLOB {1}",
                &[without_accents(text), pattern.into()],
            )
        } else {
            let pattern = format!(
                "(^|{EDGE}){}({EDGE}|$)",
                word_regex(&word, |c| self.in_regex(c))
            );
            self.pick(["", "{0} ~ {1}", "{0} REGEXP {1}"], &[text, pattern.into()])
        };
        // The first test is much the quicker.
        Ok(self.sql("CASE WHEN {0} THEN {1} END", &[anywhere, whole]))
    }

    /// The text with the word's letters composed.
    fn composed(self, text: Expr, charset: &Charset, word: &str) -> Expr {
        if !charset.can_bind('\u{306}') {
            return text;
        }
        let replace = |text, (parts, letter): (String, String)| {
            Func::cust("replace")
                .args([text, parts.into(), letter.into()])
                .into()
        };
        compositions(word).into_iter().fold(text, replace)
    }

    pub(super) fn has_word(
        self,
        text: Expr,
        charset: &Charset,
        word: &str,
    ) -> Result<Expr, FilterError> {
        let word = plain_text(word);
        if word.is_empty() {
            // MySQL refuses an empty pattern.
            return Ok(text.is_not_null());
        }
        let text = self.by_code_point(text);
        let composed = self.composed(text.clone(), charset, &word);
        let by_pattern = match self {
            Self::Sqlite => self.sql(
                "{0} GLOB {1}",
                &[
                    without_accents(composed),
                    format!("*{}*", glob(&word)).into(),
                ],
            ),
            // Character codes in a pattern use the database's encoding. Of these encodings, only
            // LATIN1 has Unicode's codes.
            Self::Postgres if !charset.can_bind('ÿ') => self.sql(
                "encode(convert_to({0}, 'UTF8'), 'hex') ~ {1}",
                &[composed, hex_regex(&word)?.into()],
            ),
            _ => self.pick(
                ["", "{0} ~ {1}", "{0} REGEXP {1}"],
                &[composed, word_regex(&word, |c| self.in_regex(c)).into()],
            ),
        };
        // Most text is ASCII, which is searched several times as fast without a pattern.
        Ok(self.pick(
            [
                "CASE WHEN length({0}) = length(CAST({0} AS BLOB)) THEN instr(lower({0}), {1}) > 0 ELSE {2} END",
                "CASE WHEN length({0}) = octet_length(convert_to({0}, 'UTF8')) THEN strpos(lower({0}), {1}) > 0 ELSE {2} END",
                "CASE WHEN CHAR_LENGTH({0}) = LENGTH({0}) THEN INSTR(LOWER({0}), {1}) > 0 ELSE {2} END",
            ],
            // ASCII text cannot contain a non-ASCII word, and the database's encoding might not be
            // able to represent the word.
            &[text, if word.is_ascii() { word.into() } else { Expr::cust("NULL") }, by_pattern],
        ))
    }
}

/// A regex that finds the word in hex-encoded UTF-8.
fn hex_regex(word: &str) -> Result<String, FilterError> {
    if word.chars().count() > MAX_HEX_LETTERS {
        return Err(FilterError::limit(
            "a word to search for is too long for the database",
        ));
    }
    let digits = |c: char| {
        c.to_string()
            .bytes()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    };
    let letter = |c: char| {
        format!(
            "(?:{})",
            spellings(c).map(digits).collect::<Vec<_>>().join("|")
        )
    };
    Ok(word
        .chars()
        .map(letter)
        .fold("^(?:..)*".into(), |pattern, letter| pattern + &letter))
}

fn glob(word: &str) -> String {
    let mut pattern = String::new();
    for c in word.chars() {
        match spellings(c).count() > 1 || matches!(c, '*' | '?' | '[') {
            true => pattern += &class(spellings(c), String::from),
            false => pattern.push(c),
        }
    }
    pattern
}

/// `GLOB` cannot skip combining accents, so they are stripped from text that has any.
fn without_accents(text: Expr) -> Expr {
    static TEMPLATE: LazyLock<String> = LazyLock::new(|| {
        let stripped = ACCENTS.chars().fold("{0}".to_owned(), |text, accent| {
            format!("replace({text}, '{accent}', '')")
        });
        format!(
            "CASE WHEN {{0}} GLOB '*{}*' THEN {stripped} ELSE {{0}} END",
            class(ACCENTS.chars(), String::from)
        )
    });
    Dialect::Sqlite.sql(&TEMPLATE, &[text])
}
