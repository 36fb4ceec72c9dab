//! The words of a text, for a search box with `matching`: how they are cut, folded, stemmed and found.

mod find;
mod index;
mod language;
mod postings;
mod similar;
mod spelling;
mod synonyms;
mod tokens;
mod word_lists;

pub(crate) use find::{Found, Hit};
pub(crate) use index::TextIndex;
pub(crate) use language::Language;
pub(crate) use postings::Among;
pub use similar::Similarity;
pub(crate) use similar::typing_cost;
pub(crate) use spelling::{folded, spelling};
pub(crate) use synonyms::Synonyms;
pub(crate) use tokens::{Run, is_unspaced, runs};

/// BM25's inverse document frequency of a word that some of the rows have.
pub(crate) fn rarity(rows: u64, all_rows: u64) -> f32 {
    let others = all_rows.saturating_sub(rows);
    ((others as f32 + 0.5) / (rows as f32 + 0.5)).ln_1p()
}
