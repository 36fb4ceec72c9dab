//! Gives each row of a lookup a slug that is unique among its siblings. Slugs end up in bookmarks,
//! so the rules must not change.

use foldhash::HashMapExt;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use crate::backend::plan::LookupRow;
use crate::value::Text;

use crate::value::names::name_key;

/// Separate from the list for searches, which may grow while slugs must stay the same.
const ACCENTS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{309}\u{30a}\u{30b}\u{30c}\u{30f}\u{311}\
    \u{313}\u{314}\u{31b}\u{323}\u{324}\u{325}\u{326}\u{327}\u{328}\u{32d}\u{32e}\u{330}\u{331}\u{342}\u{345}";

pub(super) fn unique(
    entries: &[LookupRow],
    parents: &[Option<usize>],
    is_permanent: bool,
) -> Vec<String> {
    let is_tree = parents.iter().any(Option::is_some);
    let usable = |text: &str| {
        text.replace(|c| c == '\0' || is_tree && c == '/', "-")
            .trim()
            .to_owned()
    };
    let wanted = |entry: &LookupRow| {
        let given = Some(usable(&entry.slug)).filter(|slug| !slug.is_empty());
        let name = given.unwrap_or_else(|| of_label(&entry.label));
        let value = || usable(&entry.value.to_string());
        if name.is_empty() {
            value()
        } else if is_permanent {
            format!("{name}-{}", value())
        } else {
            name
        }
    };
    let mut slugs: Vec<_> = entries.iter().map(wanted).collect();

    // Among duplicates, the least value keeps the slug. The others get a suffix only afterwards, so
    // that they cannot take another row's own slug.
    let key = |index: usize, slug: &str| (parents[index], Text::from(name_key(slug)));
    let mut owners = foldhash::HashMap::with_capacity(entries.len());
    let mut left = Vec::new();
    for (index, slug) in slugs.iter().enumerate() {
        let owner = owners.entry(key(index, slug)).or_insert(index);
        if *owner != index {
            let is_less = entries[index].value < entries[*owner].value;
            left.push(if is_less {
                std::mem::replace(owner, index)
            } else {
                index
            });
        }
    }
    left.sort_by_key(|index| &entries[*index].value);
    for index in left {
        while *owners.entry(key(index, &slugs[index])).or_insert(index) != index {
            slugs[index] += &format!("-{}", usable(&entries[index].value.to_string()));
        }
    }
    slugs
}

/// The label in lower case, without the accents of Latin letters, and with dashes between words.
fn of_label(label: &str) -> String {
    let is_latin = |c: &char| matches!(c, '\0'..='\u{24f}' | '\u{1e00}'..='\u{1eff}');
    let plain: String = label
        .nfc()
        .filter(|c| !ACCENTS.contains(*c))
        .map(|c| if is_latin(&c) { plain_latin(c) } else { c })
        .collect();
    // Some scripts write their vowels as marks.
    let words = plain
        .split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c))
        .filter(|word| word.chars().any(char::is_alphanumeric));
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

fn plain_latin(c: char) -> char {
    let mut base = None;
    if c >= '\u{c0}' {
        decompose_canonical(c, |part| _ = base.get_or_insert(part));
    }
    let base = base.filter(|base| base.is_alphabetic()).unwrap_or(c);
    match base.to_lowercase().next().unwrap_or(base) {
        'đ' => 'd',
        'ħ' => 'h',
        'ı' => 'i',
        'ł' => 'l',
        'ø' => 'o',
        other => other,
    }
}
