//! The parts that messages share.

use std::borrow::Cow;
use std::fmt::{self, Write};

const ECHOED_CHARS: usize = 60;
const LISTED_NAMES: usize = 12;

pub(super) fn shorten(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(ECHOED_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// A visitor's text in a message: quoted, cut short, and with nothing that could break a log line.
pub(crate) struct Echo<'a>(pub &'a str);

impl fmt::Display for Echo<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('`')?;
        for c in shorten(self.0).chars() {
            if c.is_control() {
                write!(f, "{}", c.escape_default())?
            } else {
                f.write_char(c)?
            }
        }
        f.write_char('`')
    }
}

/// The first few of `names`, quoted and joined by commas.
pub(crate) fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names
        .by_ref()
        .take(LISTED_NAMES)
        .map(|name| Echo(name).to_string())
        .collect();
    if names.next().is_some() {
        shown.push("…".into());
    }
    shown.join(", ")
}

/// The end of a message about an unknown name: the closest of `names`, or else a list of them.
pub(crate) fn suggestion<'a>(
    unknown: &str,
    names: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    let unknown = shorten(unknown).to_lowercase();
    let length = unknown.chars().count();
    let allowed = (length / 3).max(2).min(length.saturating_sub(1));
    let nearest = names
        .clone()
        .into_iter()
        .filter(|name| name.len().abs_diff(unknown.len()) <= 2 * allowed)
        .map(|name| (strsim::osa_distance(&unknown, &name.to_lowercase()), name))
        .min_by_key(|(distance, _)| *distance);
    match nearest {
        Some((distance, name)) if distance <= allowed => format!("did you mean `{name}`?"),
        _ => match listing(names) {
            none if none.is_empty() => "none is declared".into(),
            some => format!("expected one of {some}"),
        },
    }
}
