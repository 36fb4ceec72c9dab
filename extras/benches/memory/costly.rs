//! The URLs that cost a snapshot the most: many phrases, and many selected facets.

use axum_filters::{Field, FilterConfig, Memory, Snapshot};
use serde_json::Value;

use super::measure::{compare, is_chosen, work};
use super::rows::{Product, config, word};

pub(crate) fn excluded_phrases(rows: &[Product]) {
    const TITLE: &str = "Costly: excluded phrases of common words";
    if !is_chosen(TITLE) {
        return;
    }
    let config = config(crate::rows::SearchBox::Plain);
    let snapshot = super::snapshot(&config, rows);
    let page = |name, count: usize| {
        // One letter is a part of most words, so nearly every row is a candidate for each phrase.
        let letter = |index: usize| char::from(b'a' + (index % 26) as u8);
        let phrases: Vec<_> = (0..count)
            .map(|index| format!("{} {}", letter(index), &word(index / 26)[..1]))
            .collect();
        let text: String = phrases
            .iter()
            .map(|phrase| format!("-\"{phrase}\" "))
            .collect();
        let filters = config.resolve(&serde_json::json!({"q": text})).unwrap();
        let is_kept = |row: &&Product| phrases.iter().all(|phrase| !row.title.contains(phrase));
        assert_eq!(
            snapshot.run(&filters).unwrap().total(),
            rows.iter().filter(is_kept).count() as u64
        );
        let snapshot = &snapshot;
        work(name, move || {
            snapshot.run(&filters).map(|results| results.total())
        })
    };
    compare(TITLE, &[page("1", 1), page("12", 12), page("256", 256)]);
}

pub(crate) fn selected_facets() {
    const TITLE: &str = "Costly: selected facets, on 1,000 rows";
    if !is_chosen(TITLE) {
        return;
    }
    let page = |name, count: usize| {
        let names: Vec<_> = (0..count).map(|index| format!("f{index}")).collect();
        let fields = names.iter().map(|name| Field::integer(name).many());
        let config = fields
            .fold(FilterConfig::builder(), |config, field| config.field(field))
            .build()
            .unwrap();
        // Half of the rows fail one filter.
        let row = |row: usize| {
            names
                .iter()
                .enumerate()
                .map(|(index, name)| (name.clone(), u8::from(row % (2 * count) == index)))
                .collect()
        };
        let snapshot: Snapshot<Value> = Memory::new()
            .facets(&names)
            .snapshot(&config, (0..1000).map(row).collect())
            .unwrap();
        let query: Vec<_> = names.iter().map(|name| format!("{name}=0")).collect();
        let filters = config.parse(&format!("/?{}", query.join("&"))).unwrap();
        work(name, move || snapshot.run(&filters).unwrap().total())
    };
    compare(TITLE, &[page("20", 20), page("200", 200)]);
}
