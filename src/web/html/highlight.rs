//! Marks the matches of a search in any text.

use std::ops::Range;

use super::escape;
use crate::api::Filters;
use crate::backend::Results;

impl<T> Results<T> {
    /// Returns the text as escaped HTML, with `<mark>` around the matches of a search box that has
    /// [`Matching`](crate::Matching).
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Matching};
    /// # use serde_json::json;
    /// # let search_box = Field::text("q").search(["name"]).matching(Matching::new());
    /// # let cfg = FilterConfig::builder().field(Field::text("name")).field(search_box).build()?;
    /// let rows = [json!({"name": "Wi-Fi plug"})];
    /// let results = cfg.parse("/?q=wifi")?.apply(&rows)?;
    ///
    /// assert_eq!(results.highlight("Wi-Fi & more"), "<mark>Wi-Fi</mark> &amp; more");
    /// assert_eq!(results.snippet("Plug it in, and it joins your wifi at once.", 20), "… your <mark>wifi</mark> at once.");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn highlight(&self, text: &str) -> String {
        highlighted(self.filters(), text)
    }

    /// Returns the passage of at most `length` characters that has the most matches, marked up like
    /// [`highlight`](Self::highlight). It is cut between words where possible, and has `…` where
    /// text is left out.
    pub fn snippet(&self, text: &str, length: usize) -> String {
        let matches = self.filters().matches_in(text);
        let bytes = window(text, &matches, length);
        let before = if bytes.start > 0 { "… " } else { "" };
        let after = if bytes.end < text.len() { " …" } else { "" };
        format!("{before}{}{after}", marked(text, bytes, &matches).trim())
    }
}

pub(super) fn highlighted(filters: &Filters, text: &str) -> String {
    marked(text, 0..text.len(), &filters.matches_in(text))
}

fn marked(text: &str, shown: Range<usize>, matches: &[Range<usize>]) -> String {
    let mut html = String::new();
    let mut written = shown.start;
    for found in matches {
        let start = found.start.max(shown.start);
        let end = found.end.min(shown.end);
        if start < end {
            html += &format!(
                "{}<mark>{}</mark>",
                escape(&text[written..start]),
                escape(&text[start..end])
            );
            written = end;
        }
    }
    html + &escape(&text[written..shown.end])
}

/// The bytes of the snippet.
fn window(text: &str, matches: &[Range<usize>], length: usize) -> Range<usize> {
    let offsets: Vec<_> = text
        .char_indices()
        .map(|(at, _)| at)
        .chain([text.len()])
        .collect();
    let char_count = offsets.len() - 1;
    if char_count <= length {
        return 0..text.len();
    }
    // A window starts a little before a match, so that the match has some context.
    let window_for = |found: &Range<usize>| {
        let first = offsets.partition_point(|at| *at < found.start);
        let start = first.saturating_sub(length / 4).min(char_count - length);
        offsets[start]..offsets[start + length]
    };
    let match_count = |window: &Range<usize>| {
        let before_end = matches.partition_point(|found| found.end <= window.end);
        before_end.saturating_sub(matches.partition_point(|found| found.start < window.start))
    };
    let best = matches.iter().rev().map(window_for).max_by_key(match_count);
    let Range { mut start, mut end } = best.unwrap_or(0..offsets[length]);

    let inside = |found: &&Range<usize>| found.start >= start && found.end <= end;
    let first_match = matches
        .iter()
        .find(inside)
        .map_or(start, |found| found.start);
    let last_match = matches
        .iter()
        .rfind(inside)
        .map_or(start, |found| found.end);
    if start > 0 && !text[..start].ends_with(char::is_whitespace) {
        start += text[start..first_match]
            .find(char::is_whitespace)
            .unwrap_or(0);
    }
    if end < text.len() && !text[end..].starts_with(char::is_whitespace) {
        end = text[last_match..end]
            .rfind(char::is_whitespace)
            .map_or(end, |at| last_match + at);
    }
    start..end
}
