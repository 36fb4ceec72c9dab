//! A page of a million rows in memory, beside tantivy and a loop written by hand:
//! `cargo bench --manifest-path extras/Cargo.toml --features memory`. Words after `--` choose tables by their titles.

mod by_hand;
mod collector;
mod costly;
mod engine;
mod measure;
mod ranked;
mod rows;

use std::cell::LazyCell;

use axum_filters::{FilterConfig, Memory, Snapshot};

use engine::{Counting, Engine};
use measure::{compare, is_chosen, work};
use rows::{FACETS, Page, Product, Request, SearchBox, config, products, word};

const ROWS: u64 = 1_000_000;

fn memory<T: serde::Serialize>() -> Memory<T> {
    Memory::new().facets(FACETS).max_facet_values(500)
}

/// Of references, so that no time goes into copying the rows.
fn snapshot<'r>(config: &FilterConfig, rows: &'r [Product]) -> Snapshot<&'r Product> {
    memory().snapshot(config, rows.iter().collect()).unwrap()
}

fn requests() -> Vec<(&'static str, Request)> {
    let three = Request {
        colors: vec!["color1", "color2"],
        tag: Some("tag3"),
        price: Some((5_000, 30_000)),
        ..Request::default()
    };
    let half = Request {
        in_stock: Some(true),
        ..Request::default()
    };
    let search = |ranks: [usize; 2], others: &Request| Request {
        words: ranks.map(word).into(),
        ..others.clone()
    };
    vec![
        ("no filter", Request::default()),
        ("three filters", three.clone()),
        ("half the rows", half.clone()),
        ("two common words", search([1, 4], &Request::default())),
        ("two common words and three filters", search([1, 4], &three)),
        ("two common words and half the rows", search([1, 4], &half)),
        ("two rare words", search([50, 200], &Request::default())),
    ]
}

fn pages(rows: &[Product]) {
    let config = config(SearchBox::Plain);
    let memory = memory();
    let tenth = &rows[..rows.len() / 10];
    let engine = LazyCell::new(|| Engine::new(rows, SearchBox::Plain).unwrap());
    let [small, whole] = [tenth, rows].map(|rows| {
        let config = &config;
        LazyCell::new(move || snapshot(config, rows))
    });
    for (name, request) in &requests() {
        let filters = config.parse(&request.url()).unwrap();
        let wanted = LazyCell::new(|| by_hand::page(rows, request));
        let page = |snapshot: &Snapshot<&Product>| {
            Page::of(&snapshot.run(&filters).unwrap().map(|row| *row))
        };

        let title = format!("A page: {name}");
        if is_chosen(&title) {
            assert!(wanted.total > 0, "{name}");
            assert_eq!(page(&whole), *wanted, "{name}");
            assert_eq!(
                engine.page(request, Counting::Collector).unwrap(),
                *wanted,
                "{name}"
            );
            assert_eq!(
                engine.page(request, Counting::Aggregations).unwrap(),
                *wanted,
                "{name}"
            );
            let works = [
                work("tantivy, with a collector for these facets", || {
                    engine.page(request, Counting::Collector)
                }),
                work("tantivy, with aggregations", || {
                    engine.page(request, Counting::Aggregations)
                }),
                work("Snapshot::run", || whole.run(&filters)),
            ];
            compare(&format!("{title} ({} rows)", wanted.total), &works);
        }
        let title = format!("Ten times the rows: {name}");
        if is_chosen(&title) {
            assert_eq!(
                (page(&small), &page(&whole)),
                (by_hand::page(tenth, request), &*wanted),
                "{name}"
            );
            compare(
                &title,
                &[
                    work("100,000", || small.run(&filters)),
                    work("1,000,000", || whole.run(&filters)),
                ],
            );
        }
        let title = format!("A scan: {name}");
        if is_chosen(&title) && !name.contains(" and ") {
            assert_eq!(
                Page::of(&memory.run(&filters, rows).unwrap()),
                *wanted,
                "{name}"
            );
            let by_hand = work("a loop by hand", || by_hand::page(rows, request));
            compare(
                &title,
                &[by_hand, work("Memory::run", || memory.run(&filters, rows))],
            );
        }
    }
}

fn building(title: &str, rows: &[Product], search_box: SearchBox) {
    if !is_chosen(title) {
        return;
    }
    let config = config(search_box);
    let tenth = &rows[..rows.len() / 10];
    let whole = || work("Memory::snapshot", || snapshot(&config, rows));
    compare(
        title,
        &[work("tantivy", || Engine::new(rows, search_box)), whole()],
    );
    compare(
        "The same, ten times the rows",
        &[work("of 100,000", || snapshot(&config, tenth)), whole()],
    );
    for rows in [tenth, rows] {
        let mut kept = None;
        let bytes = allocation_counter::measure(|| kept = Some(snapshot(&config, rows)))
            .bytes_current as usize;
        let bytes = bytes - rows.len() * size_of::<&Product>();
        let text: usize = rows
            .iter()
            .filter(|_| search_box != SearchBox::None)
            .map(|row| row.title.len())
            .sum();
        let each = (bytes - text) as f64 / rows.len() as f64;
        println!(
            "  {} rows: {bytes} bytes, or {each:.1} a row beyond the searched text",
            rows.len()
        );
    }
}

fn main() {
    let rows = products(ROWS);
    pages(&rows);
    costly::excluded_phrases(&rows);
    costly::selected_facets();
    building("Building: facets alone", &rows, SearchBox::None);
    building("Building: with a search box", &rows, SearchBox::Plain);
    ranked::pages(&rows);
    building("Ranked: building", &rows, SearchBox::Ranked);
}
