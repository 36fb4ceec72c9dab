//! The heading, and what a page tells search engines.

use serde_json::{Value, json};

use super::{MARK, between, html};
use crate::support::{assert_holds, every_part};

#[test]
fn the_heading_and_the_title_are_made_of_the_filters() {
    for (url, heading, title) in [
        ("/gear", "Gear", "Gear"),
        (
            "/gear/shoes/boots?color=red&page=2",
            "Boots · Red",
            "Boots · Red · Page 2 · Gear",
        ),
        (
            "/gear?sale=true&without=red",
            "Gear",
            "Without: Red · On sale: Yes · Gear",
        ),
        (
            "/gear/tents?q=trail",
            "Results for “trail”",
            "Results for “trail” · Tents · Gear",
        ),
    ] {
        let page = html(url).document("Gear", "");
        assert_eq!(
            [
                between(&page, "<h1>", "<"),
                between(&page, "<title>", "</title><")[..1].into()
            ],
            [[heading], [title]]
        );
    }
}

#[test]
fn the_app_can_word_them_itself() {
    let html = html("/gear/shoes/boots?color=red&color=blue&page=2");
    assert_eq!(
        json!(html)["selected"],
        json!({"color": ["Blue", "Red"], "kind": ["Boots"]})
    );
    let heading = format!("{} boots", html.selected("color").join(" or "));
    let html = html.heading(heading).description("Warm & dry");
    let page = html.document("Gear", "");
    for part in [
        "<h1>Blue or Red boots</h1>",
        "<title>Blue or Red boots · Page 2 · Gear</title>",
        r#"<meta name="description" content="Warm &amp; dry">"#,
    ] {
        assert_holds(&page, part);
    }
    assert_holds(
        html.title("Boots!").document("Gear", ""),
        "<title>Boots!</title>",
    );
}

#[test]
fn the_translations_include_the_page_itself() {
    let english = every_part::config("");
    let german = english.extend().route("/de/zeug").build().unwrap();
    let url = english.parse("/gear/tents").unwrap().url_in(&german);
    let head = html("/gear/tents")
        .origin("https://example.com")
        .alternate("de", url)
        .head();
    assert_eq!(
        between(&head, "hreflang=", ">"),
        [
            r#""de" href="https://example.com/de/zeug/tents""#,
            r#""en" href="https://example.com/gear/tents""#
        ]
    );
    assert!(!html("/gear/tents").head().contains("hreflang"));
}

#[test]
fn the_breadcrumbs_start_at_the_root_and_are_json_ld() {
    let filters = every_part::config(MARK).parse("/gear/shoes/boots").unwrap();
    let html = every_part::html(&filters, MARK)
        .0
        .origin("https://example.com");
    assert_eq!(
        between(&html.breadcrumbs(), "href=\"", "\""),
        ["/gear", "/gear/shoes", "/gear/shoes/boots"]
    );

    let page = html.document("</script><!--", "");
    let data = between(&page, r#"<script type="application/ld+json">"#, "</script>")[0];
    assert!(!data.contains(['<', '>', '&']));
    let item = |position: u8, name: &str, path: &str| json!({"@type": "ListItem", "position": position, "name": name, "item": format!("https://example.com{path}")});
    let items = [
        item(1, "</script><!--", "/gear"),
        item(2, &format!("Shoes{MARK}"), "/gear/shoes"),
        item(3, &format!("Boots{MARK}"), "/gear/shoes/boots"),
    ];
    assert_eq!(
        serde_json::from_str::<Value>(data).unwrap(),
        json!({"@context": "https://schema.org", "@type": "BreadcrumbList", "itemListElement": items})
    );
}

#[test]
fn with_assets_nothing_is_inline() {
    let page = html("/gear").assets("/static/").document("Gear", "");
    assert_holds(
        &page,
        r#"<link rel="stylesheet" href="/static/filters.css"><script src="/static/filters.js" defer>"#,
    );
    assert!(!page.contains("<style") && !page.contains(" style="));
}
