//! The five text tests as one kind of pattern, so that the backends cannot differ on them.

use super::Test;
use crate::value::letters::{WHITE_SPACE, case_variants, class, word_regex};
use crate::value::text::fold;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wild {
    /// A character, already folded.
    Char(char),
    AnyOne,
    AnyRun,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern(pub Vec<Wild>);

impl Test {
    /// A regular expression that matches exactly the whole texts that pass this test.
    ///
    /// It exists for [`Present`](Self::Present), [`HasWord`](Self::HasWord) and the tests that
    /// ignore case. It lists each letter's forms, so the only flag it needs is the one that lets
    /// `.` match a line break. It uses only classes, `.` and `*`, which every engine reads alike.
    ///
    /// ```
    /// use axum_filters::Test;
    ///
    /// assert_eq!(Test::StartsWith("b.".into()).regex().unwrap(), r"[bB][\.].*");
    /// ```
    pub fn regex(&self) -> Option<String> {
        let escaped = |c: char| {
            if c.is_ascii_punctuation() {
                format!("\\{c}")
            } else {
                c.to_string()
            }
        };
        let part = |wild: &Wild| match *wild {
            Wild::Char(c) => {
                let capital = c.is_ascii_lowercase().then(|| c.to_ascii_uppercase());
                let others = case_variants(c).unwrap_or_default().chars();
                class([c].into_iter().chain(capital).chain(others), escaped)
            }
            Wild::AnyOne => ".".into(),
            Wild::AnyRun => ".*".into(),
        };
        Some(match self {
            Self::Present => format!(".*[^{WHITE_SPACE}].*"),
            Self::HasWord(word) => format!(".*{}.*", word_regex(word, escaped)),
            other => Pattern::of(other)?.0.iter().map(part).collect(),
        })
    }
}

impl Pattern {
    pub(crate) fn of(test: &Test) -> Option<Self> {
        let (open_start, text, open_end) = match test {
            Test::Like(text) => return Some(Self::like(text)),
            Test::EqIgnoreCase(text) => (false, text, false),
            Test::Contains(text) => (true, text, true),
            Test::StartsWith(text) => (false, text, true),
            Test::EndsWith(text) => (true, text, false),
            _ => return None,
        };
        let run = |open: bool| open.then_some(Wild::AnyRun).into_iter();
        Some(Self(
            run(open_start)
                .chain(text.chars().map(fold).map(Wild::Char))
                .chain(run(open_end))
                .collect(),
        ))
    }

    fn like(text: &str) -> Self {
        let mut parts = Vec::new();
        let mut chars = text.chars();
        while let Some(c) = chars.next() {
            parts.push(match c {
                '%' if parts.last() == Some(&Wild::AnyRun) => continue,
                '%' => Wild::AnyRun,
                '_' => Wild::AnyOne,
                '\\' => Wild::Char(fold(chars.next().unwrap_or('\\'))),
                c => Wild::Char(fold(c)),
            });
        }
        Self(parts)
    }

    /// Backtracks only to the last `AnyRun`, so the time is at most the product of the two lengths.
    pub(crate) fn matches(&self, text: &str) -> bool {
        let mut pattern = self.0.as_slice();
        let mut chars = text.chars();
        let mut last_run = None;
        loop {
            if let [Wild::AnyRun, rest @ ..] = pattern {
                if rest.is_empty() {
                    return true;
                }
                (pattern, last_run) = (rest, Some((rest, chars.clone())));
                continue;
            }
            match (pattern, chars.next()) {
                (_, None) => return pattern.is_empty(),
                ([Wild::AnyOne, rest @ ..], Some(_)) => pattern = rest,
                ([Wild::Char(wanted), rest @ ..], Some(c)) if *wanted == fold(c) => pattern = rest,
                _ => {
                    let Some((rest, from)) = &mut last_run else {
                        return false;
                    };
                    from.next();
                    (pattern, chars) = (rest, from.clone());
                }
            }
        }
    }
}
