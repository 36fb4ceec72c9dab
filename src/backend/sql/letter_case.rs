//! Case-insensitive matching and sorting beyond ASCII, by the same rule as in memory.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use sea_query::Expr;

use super::Dialect;
use super::encoding::Charset;
use crate::condition::{Pattern, Wild};
use crate::error::FilterError;
use crate::value::letters::{LAST_CASED, case_variants};
use crate::value::text::lower;

/// SQLite refuses a longer pattern.
const MAX_GLOB_BYTES: usize = 50_000;

/// The capitals beyond ASCII, and their small letters in the same order.
static ALPHABETS: LazyLock<(String, String)> = LazyLock::new(|| {
    ('\u{80}'..=LAST_CASED)
        .filter(|c| lower(*c) != *c)
        .map(|c| (c, lower(c)))
        .unzip()
});

impl Dialect {
    pub(super) fn matches(
        self,
        text: Expr,
        charset: &Charset,
        pattern: &Pattern,
    ) -> Result<Expr, FilterError> {
        let letters = || {
            pattern.0.iter().filter_map(|part| {
                if let Wild::Char(c) = part {
                    Some(*c)
                } else {
                    None
                }
            })
        };
        let like = spell(pattern, '%', '_', |c, out| {
            out.extend(
                matches!(c, '%' | '_' | '!')
                    .then_some('!')
                    .into_iter()
                    .chain([c]),
            )
        });
        Ok(match self {
            Self::Sqlite => return glob(text, pattern),
            Self::Postgres if !letters().all(|c| charset.can_bind(c)) => self.sql(
                "convert_to(lower({0}), 'UTF8') LIKE {1} ESCAPE '!'",
                &[text, like.into_bytes().into()],
            ),
            // `LIKE` refuses a collation that is not deterministic.
            Self::Postgres => {
                // Under the C collation `lower` folds only ASCII, and no collation makes it fold
                // `ς` to `σ`.
                let beyond_ascii: BTreeSet<_> = letters().filter(|c| !c.is_ascii()).collect();
                let variants = beyond_ascii
                    .into_iter()
                    .filter_map(|c| Some(case_variants(c)?.chars().map(move |other| (other, c))));
                match variants
                    .flatten()
                    .filter(|(other, _)| charset.can_bind(*other))
                    .unzip::<_, _, String, String>()
                {
                    (from, _) if from.is_empty() => self.sql(
                        "lower({0}) COLLATE \"C\" LIKE {1} ESCAPE '!'",
                        &[text, like.into()],
                    ),
                    (from, to) => self.sql(
                        "translate(lower({0}) COLLATE \"C\", {2}, {3}) LIKE {1} ESCAPE '!'",
                        &[text, like.into(), from.into(), to.into()],
                    ),
                }
            }
            Self::Mysql => {
                // This collation has the newest case mappings that MySQL and MariaDB share.
                let lowered = self.sql(
                    "LOWER(CONVERT({0} USING utf8mb4) COLLATE utf8mb4_unicode_520_ci)",
                    &[text],
                );
                let folded = if letters().any(|c| c == 'σ') {
                    self.sql("REPLACE({0}, 'ς', 'σ')", &[lowered])
                } else {
                    lowered
                };
                self.sql(
                    "{0} COLLATE utf8mb4_bin LIKE {1} ESCAPE '!'",
                    &[folded, like.into()],
                )
            }
        })
    }

    /// The text in lower case, for sorting.
    pub(super) fn lowered(self, text: Expr) -> Expr {
        if self != Self::Sqlite {
            return self.sql("lower({0})", &[text]);
        }
        // SQLite lowercases only ASCII, and a statement cannot rely on a registered function. So
        // other text is lowercased one character at a time, using `ALPHABETS`.
        let (capitals, smalls) = ALPHABETS.clone();
        self.sql(
            "CASE WHEN length({0}) < length(CAST({0} AS BLOB)) THEN (WITH RECURSIVE lowering(rest, done) AS (\
             SELECT lower({0}), '' UNION ALL SELECT substr(rest, 2), done || CASE WHEN unicode(rest) < 128 \
             THEN substr(rest, 1, 1) ELSE coalesce(substr({2}, nullif(instr({1}, substr(rest, 1, 1)), 0), 1), substr(rest, 1, 1)) \
             END FROM lowering WHERE rest <> '') SELECT done FROM lowering WHERE rest = '') ELSE lower({0}) END",
            &[text, capitals.into(), smalls.into()],
        )
    }
}

fn spell(
    pattern: &Pattern,
    any_run: char,
    any_one: char,
    mut letter: impl FnMut(char, &mut String),
) -> String {
    let mut out = String::new();
    for part in &pattern.0 {
        match *part {
            Wild::AnyRun => out.push(any_run),
            Wild::AnyOne => out.push(any_one),
            Wild::Char(c) => letter(c, &mut out),
        }
    }
    out
}

/// SQLite's `LIKE` folds only ASCII, but `GLOB` takes classes, as `[éÉ]`.
fn glob(text: Expr, pattern: &Pattern) -> Result<Expr, FilterError> {
    let with_classes = |classes: bool| {
        spell(pattern, '*', '?', |c, out| {
            match case_variants(c).filter(|_| classes) {
                Some(others) => out.push_str(&format!("[{c}{others}]")),
                None if matches!(c, '*' | '?' | '[') => out.extend(['[', c, ']']),
                None => out.push(c),
            }
        })
    };
    let sqlite = Dialect::Sqlite;
    match with_classes(true) {
        short if short.len() <= MAX_GLOB_BYTES => {
            Ok(sqlite.sql("lower({0}) GLOB {1}", &[text, short.into()]))
        }
        _ => match with_classes(false) {
            long if long.len() <= MAX_GLOB_BYTES => Ok(sqlite.sql(
                "replace({0}, 'ς', 'σ') GLOB {1}",
                &[sqlite.lowered(text), long.into()],
            )),
            _ => Err(FilterError::limit(
                "a text to search for is too long for the database",
            )),
        },
    }
}
