//! Error pages.

use axum::body::Body;
use axum::{Router, routing::get};
use axum_filters::html::{ErrorPageLayer, Words, escape};
use axum_filters::{FetchError, FilterLayer, Filters, RouterExt};
use http::Request;
use serde_json::json;

use super::{MARK, assert_escaped, between};
use crate::support::{Answer, assert_holds, config, fetch_as_browser, query, send};

fn app(layer: ErrorPageLayer) -> Router {
    let config = config(json!({
        "route": "/gear",
        "path": ["color", "price"],
        "limits": {"url_bytes": 300},
        "fields": [
            {"name": "color", "label": "Colour", "choices": ["red", "blue"]},
            {"name": "brand"},
            {"name": "price", "label": "Price", "type": "integer", "range": true},
            {"name": "q", "search": ["brand"], "max": 5},
        ],
    }));
    let list = async |filters: Filters| match filters.get("brand")? {
        Some("slow") => Err(FetchError::timed_out("a secret")),
        Some("broken") => Err(FetchError::backend("a secret")),
        Some("mistaken") => Ok(filters.url().set("secret", 1).build()?),
        _ => Ok(String::from("the list")),
    };
    Router::new()
        .filter_route("/gear", get(list))
        .layer(FilterLayer::new(config))
        .layer(layer)
}

async fn page(url: &str) -> Answer {
    fetch_as_browser(&app(ErrorPageLayer::new("/gear")), url).await
}

/// Together they show every word and every class of an error page.
pub(super) async fn every_page(words: &Words) -> String {
    let app = app(ErrorPageLayer::new("/gear").words(words));
    let too_long = format!("/gear?brand={}", "a".repeat(400));
    let mut pages = String::new();
    for url in [
        "/gear/color-red/nothing",
        "/gear?color=red&color=blue",
        "/gear?color=teal&price[min]=x",
        "/gear?brand=slow",
        "/gear?brand=broken",
        &too_long,
    ] {
        pages += &fetch_as_browser(&app, url).await.body;
    }
    pages
}

#[tokio::test]
async fn a_browser_gets_a_page_and_an_api_gets_json() {
    let url = "/gear/color-teal?brand=Oak";
    let page = page(url).await;
    assert_eq!(page.status, 404);
    assert_eq!(page.headers["content-type"], "text/html; charset=utf-8");
    assert_holds(
        &page.body,
        "<p>We could not use the value for “Colour”.</p>",
    );
    assert_eq!(
        between(&page.body, "<a href=\"", "\""),
        ["/gear?brand=Oak", "/gear"]
    );

    for accept in ["application/json", "*/*"] {
        let request = Request::get(url)
            .header("accept", accept)
            .body(Body::empty())
            .unwrap();
        let problem = send(&app(ErrorPageLayer::new("/gear")), request).await;
        assert_eq!(problem.headers["content-type"], "application/problem+json");
        assert_eq!(
            [&problem.headers["vary"], &page.headers["vary"]],
            ["accept"; 2]
        );
    }
    assert_eq!(self::page("/gear").await.body, "the list");
}

#[tokio::test]
async fn a_bad_entry_keeps_the_other_filters_and_what_was_typed() {
    for (url, values) in [
        (
            "/gear/color-red?brand=Oak&price[min]=5&price[max]=3",
            &["Oak", "5", "3"][..],
        ),
        // The good end must not stay in the form's action too.
        ("/gear/color-red?price[min]=x&price[max]=3", &["x", "3"]),
        ("/gear/color-red?q=far+too+long", &["far too long"]),
    ] {
        let page = page(url).await;
        assert_eq!(page.status, 400);
        assert_eq!(between(&page.body, "action=\"", "\""), ["/gear/color-red"]);
        assert_eq!(between(&page.body, " value=\"", "\""), values);
    }
}

#[tokio::test]
async fn a_failure_has_a_page_that_tells_no_cause() {
    for (brand, status) in [("slow", 503), ("broken", 500), ("mistaken", 500)] {
        let page = page(&format!("/gear?brand={brand}")).await;
        assert_eq!(page.status, status);
        assert_eq!(page.headers.contains_key("retry-after"), status == 503);
        assert_holds(&page.body, "Try again");
        assert!(!page.body.contains("secret"));
    }
}

#[tokio::test]
async fn a_mistyped_route_leads_to_the_same_list() {
    for (url, links) in [
        (
            "/gaer/color-red?brand=Oak",
            &["/gear/color-red?brand=Oak", "/gear"][..],
        ),
        ("/about", &["/gear"]),
        ("//example.com/gear", &["/gear"]),
    ] {
        assert_eq!(between(&page(url).await.body, "<a href=\"", "\""), links);
    }
}

#[tokio::test]
async fn a_visitors_text_stays_text() {
    let typed = query(&[("color", MARK), ("price[min]", MARK), ("q", MARK)]);
    let own_layout = ErrorPageLayer::new(MARK).render(|error| error.main());
    let page = fetch_as_browser(&app(own_layout), &format!("/gear?{typed}"))
        .await
        .body;
    assert!(page.starts_with("<main"));
    assert_escaped(&page);
    assert_eq!(
        between(&page, " value=\"", "\""),
        [escape(MARK), String::new(), escape(MARK)]
    );
}
