//! What follows a field's name in a key: `[]`, `[min]`, and the `operators` syntax, `[gt]`.

use super::query::is_index;
use crate::value::End;
use crate::value::names::keyword;

const ENDS: &[(&str, End)] = &[
    ("min", End::Min),
    ("max", End::Max),
    ("gte", End::Min),
    ("lte", End::Max),
    ("ge", End::Min),
    ("le", End::Max),
];

pub(crate) enum Suffix<'a> {
    /// `a=1`
    Plain,
    /// `a[]=1` or `a[0]=1`
    Listed,
    /// `a[min]=1`, or `a[0][min]=1` for one of several ranges
    End { index: &'a str, end: End },
    /// `a[gt]=1`, or `a[in][]=1`
    Operator { name: &'a str, listed: bool },
}

/// `[gte]` is a range's end where the field `takes_range`, and an operator elsewhere.
pub(crate) fn suffix<'a>(parts: &[&'a str], takes_range: bool) -> Option<Suffix<'a>> {
    let end = |part| keyword(part, ENDS).filter(|_| takes_range);
    let named = |name, listed| {
        end(name).map_or(Suffix::Operator { name, listed }, |end| Suffix::End {
            index: "",
            end,
        })
    };
    Some(match *parts {
        [] => Suffix::Plain,
        [index] if is_index(index) => Suffix::Listed,
        [name] => named(name, false),
        [index, part] if is_index(index) => Suffix::End {
            index,
            end: end(part)?,
        },
        [name, index] if is_index(index) => named(name, true),
        _ => return None,
    })
}

/// The ways to cut `price_gte` or `price__gte` into a name and an operator, the longest name first.
/// Each comes with whether its underscore is doubled.
pub(crate) fn suffix_cuts(key: &str) -> impl Iterator<Item = (&str, &str, bool)> {
    /// Operators have few underscores of their own.
    const MAX_CUTS: usize = 4;
    const ALIASES: &[(&str, &str)] = &[
        ("icontains", "contains"),
        ("isnull", "null"),
        ("exact", "eq"),
        ("iexact", "eq_ci"),
        ("startswith", "starts_with"),
        ("istartswith", "starts_with"),
        ("endswith", "ends_with"),
        ("iendswith", "ends_with"),
    ];
    key.rmatch_indices('_').take(MAX_CUTS).map(|(at, _)| {
        let name = &key[..at];
        let word = &key[at + 1..];
        match name.strip_suffix('_') {
            Some(name) => (name, keyword(word, ALIASES).unwrap_or(word), true),
            None if word.eq_ignore_ascii_case("like") => (name, "contains", false),
            None => (name, keyword(word, ALIASES).unwrap_or(word), false),
        }
    })
}

/// Whether the word names an end of a range.
pub(crate) fn is_end(word: &str) -> bool {
    keyword(word, ENDS).is_some()
}
