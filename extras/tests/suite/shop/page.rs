//! Reads a rendered page.

use scraper::{ElementRef, Html, Selector};

pub(super) const ORIGIN: &str = "https://example.com";

pub(super) fn all<'a>(within: ElementRef<'a>, selector: &str) -> Vec<ElementRef<'a>> {
    within.select(&Selector::parse(selector).unwrap()).collect()
}

pub(super) fn attribute<'a>(page: &'a Html, selector: &str, name: &str) -> &'a str {
    all(page.root_element(), selector)[0].attr(name).unwrap()
}

/// The digits in the first match's text.
pub(super) fn number(within: ElementRef<'_>, selector: &str) -> u64 {
    let text = all(within, selector)[0].text().flat_map(str::chars);
    text.filter(char::is_ascii_digit)
        .collect::<String>()
        .parse()
        .unwrap()
}

/// A link as a browser sends it.
pub(super) fn without_fragment(href: &str) -> &str {
    href.split('#').next().unwrap()
}

pub(super) fn texts(page: &Html, selector: &str) -> Vec<String> {
    let text = |element: ElementRef<'_>| element.text().collect::<String>().trim().to_owned();
    all(page.root_element(), selector)
        .into_iter()
        .map(text)
        .collect()
}
