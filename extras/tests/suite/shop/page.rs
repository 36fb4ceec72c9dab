//! Reads a rendered page.

use scraper::{ElementRef, Html, Selector};

pub(super) const ORIGIN: &str = "https://example.com";

pub(super) fn all<'a>(within: ElementRef<'a>, selector: &str) -> Vec<ElementRef<'a>> {
    within.select(&Selector::parse(selector).unwrap()).collect()
}

pub(super) fn attribute<'a>(page: &'a Html, selector: &str, name: &str) -> &'a str {
    all(page.root_element(), selector)[0].attr(name).unwrap()
}

pub(super) fn number(within: ElementRef<'_>, selector: &str) -> u64 {
    all(within, selector)[0]
        .text()
        .collect::<String>()
        .parse()
        .unwrap()
}

pub(super) fn texts(page: &Html, selector: &str) -> Vec<String> {
    let text = |element: ElementRef<'_>| element.text().collect::<String>().trim().to_owned();
    all(page.root_element(), selector)
        .into_iter()
        .map(text)
        .collect()
}
