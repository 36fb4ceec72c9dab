//! Searches with `matching`, beside tantivy's BM25 and its fuzzy query.

use std::cell::LazyCell;

use crate::engine::{Counting, Engine};
use crate::measure::{compare, is_chosen, work};
use crate::rows::{Page, Product, Request, SearchBox, config, word};

fn requests() -> Vec<(&'static str, Request)> {
    let search = |ranks: &[usize]| Request {
        words: ranks.iter().copied().map(word).collect(),
        ..Request::default()
    };
    let misspelt = |mut request: Request| {
        request.words.last_mut().unwrap().remove(3);
        request.is_misspelt = true;
        request
    };
    let filtered = Request {
        colors: vec!["color1", "color2"],
        price: Some((5_000, 30_000)),
        ..search(&[1, 4])
    };
    vec![
        ("one common word", search(&[1])),
        ("one word", search(&[100])),
        ("two common words", search(&[1, 4])),
        ("two common words and two filters", filtered),
        ("two rare words", search(&[50, 200])),
        ("one word, misspelt", misspelt(search(&[100]))),
        ("two common words, one misspelt", misspelt(search(&[1, 4]))),
    ]
}

pub(crate) fn pages(rows: &[Product]) {
    let config = config(SearchBox::Ranked);
    let engine = LazyCell::new(|| Engine::new(rows, SearchBox::Ranked).unwrap());
    let snapshot = LazyCell::new(|| crate::snapshot(&config, rows));
    for (name, request) in &requests() {
        let title = format!("Ranked: {name}");
        if !is_chosen(&title) {
            continue;
        }
        let filters = config.parse(&request.url()).unwrap();
        // Each has its own scores, so only the counts must agree.
        let mut page = Page::of(&snapshot.run(&filters).unwrap().map(|row| *row));
        page.ids.clear();
        assert!(page.total > 0, "{name}");
        assert_eq!(
            engine.page(request, Counting::Collector).unwrap(),
            page,
            "{name}"
        );

        let typed = request.words.join(" ");
        let typed = &typed[..typed.len() - 4];
        assert!(!snapshot.suggest(&filters, "q", typed).unwrap().is_empty());
        let works = [
            work("tantivy", || engine.page(request, Counting::Collector)),
            work("Snapshot::run", || snapshot.run(&filters)),
            work("Snapshot::suggest, without the last four letters", || {
                snapshot.suggest(&filters, "q", typed)
            }),
        ];
        compare(&format!("{title} ({} rows)", page.total), &works);
    }

    let title = "Ranked: the costliest texts";
    if is_chosen(title) {
        let search =
            |words: Vec<String>| config.parse(&format!("/?q={}", words.join("+"))).unwrap();
        let page = search(vec![word(1)]);
        let common = search((0..64).map(word).collect());
        let misspelt = search((0..250).map(|rank| word(rank)[1..].into()).collect());
        let phrases = search(
            (0..120)
                .map(|rank| format!("-\"{}+{}\"", word(rank % 11), word(rank / 11)))
                .collect(),
        );
        let works = [
            work("one common word", || snapshot.run(&page)),
            work("the 64 commonest words", || snapshot.run(&common)),
            work("250 misspelt words", || snapshot.run(&misspelt)),
            work("120 excluded phrases of common words", || {
                snapshot.run(&phrases)
            }),
        ];
        compare(title, &works);
    }
}
