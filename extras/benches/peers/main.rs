//! This crate beside its peers, in one process:
//! `cargo bench --manifest-path extras/Cargo.toml --features peers [-- part of a title]`.

#[path = "../common/measure.rs"]
mod measure;
mod page;
mod readme;
mod typical;

use std::hint::black_box;

use axum_filters::FilterConfig;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use measure::{compare, work};
use page::Commas;
use typical::{COMMAS, EXPRESSIONS, INDEXES, Ours, REPEATS, Theirs, URL};

fn main() {
    page::measure::<readme::Readme>();
    page::measure::<typical::Typical>();
    let cfg = typical::builder(8).build().unwrap();
    other_parsers(&cfg);
    expressions(&cfg);
    larger_input(&cfg);
    larger_config(&cfg);
}

fn other_parsers(cfg: &FilterConfig) {
    let works = vec![
        work("serde_urlencoded", || {
            serde_urlencoded::from_str::<Theirs<Commas>>(black_box(COMMAS)).unwrap()
        }),
        work("serde_html_form", || {
            serde_html_form::from_str::<Theirs<Vec<String>>>(black_box(REPEATS)).unwrap()
        }),
        work("serde_qs", || {
            serde_qs::from_str::<Theirs<Vec<String>>>(black_box(INDEXES)).unwrap()
        }),
        work("axum-filters", || cfg.parse(black_box(URL)).unwrap()),
        work("axum-filters, into a struct of Strings", || {
            cfg.parse(black_box(URL))
                .unwrap()
                .deserialize::<Ours<String>>()
                .unwrap()
        }),
    ];
    compare("Other parsers", works);
}

fn filter_url(expression: &str) -> String {
    format!(
        "/search?filter={}",
        utf8_percent_encode(expression, NON_ALPHANUMERIC)
    )
    .replace("%20", "+")
    .replace("%5F", "_")
}

fn expressions(cfg: &FilterConfig) {
    for (shape, text) in EXPRESSIONS {
        let url = filter_url(text);
        let works = vec![
            // Its parser is private. With no rows to filter, parsing is all that it does.
            work("scim-filter", || {
                scim_filter::scim_filter(black_box(text), Vec::<()>::new()).unwrap()
            }),
            work("axum-filters, from an escaped URL", || {
                cfg.parse(black_box(&url)).unwrap()
            }),
        ];
        compare(&format!("An expression of five terms, {shape}"), works);
    }
}

fn larger_input(cfg: &FilterConfig) {
    // Multiplying by a prime scatters the numbers, so that sorting them is real work.
    let scattered = |count: usize| (0..count).map(|n| n * 7919 % 10_007);
    let values = |count| {
        format!(
            "/search?{}",
            scattered(count)
                .map(|n| format!("id={n}"))
                .collect::<Vec<_>>()
                .join("&")
        )
    };
    let terms = |count| {
        filter_url(
            &scattered(count)
                .map(|n| format!("id ne {n}"))
                .collect::<Vec<_>>()
                .join(" and "),
        )
    };
    let bytes = |count: usize| format!("/search?q={}", "caf%C3%A9+".repeat(count / 10));
    let sizes = [
        (
            "Ten times the values",
            [("100 values", values(100)), ("1,000 values", values(1000))],
        ),
        (
            "Ten times the terms",
            [("25 terms", terms(25)), ("250 terms", terms(250))],
        ),
        (
            "Ten times the bytes",
            [
                ("1,600 bytes", bytes(1600)),
                ("16,000 bytes", bytes(16_000)),
            ],
        ),
    ];
    for (title, urls) in &sizes {
        compare(
            &format!("{title}: parse"),
            urls.iter()
                .map(|(name, url)| work(name, move || cfg.parse(black_box(url)).unwrap()))
                .collect(),
        );
        let write = |url: &str| cfg.parse(black_box(url)).unwrap().canonical().unwrap();
        compare(
            &format!("{title}: parse and write"),
            urls.iter()
                .map(|(name, url)| work(name, move || write(url)))
                .collect(),
        );
    }
}

fn larger_config(small: &FilterConfig) {
    let large = typical::large();
    let configs = [("10 fields", small), ("200 fields, 5,000 choices", &large)];
    compare(
        "A larger config: parse",
        configs
            .map(|(name, cfg)| work(name, move || cfg.parse(black_box(URL)).unwrap()))
            .into(),
    );
    let links = configs.map(|(name, cfg)| {
        let filters = cfg.parse(URL).unwrap();
        work(name, move || {
            filters
                .url()
                .toggle(black_box("color"), black_box("blue"))
                .build()
                .unwrap()
        })
    });
    compare("A larger config: one toggle link", links.into());
}
