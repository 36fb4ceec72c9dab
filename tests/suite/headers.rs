//! The headers of a list's response.

use axum_filters::{Counts, Results};
use serde_json::json;

use crate::support::config;

fn results(url: &str, rows: usize, total: u64) -> Results<()> {
    let config =
        config(json!({"fields": [{"name": "q"}], "paging": {"per_page": 10, "offset": true}}));
    Results::new(
        &config.parse(url).unwrap(),
        vec![(); rows],
        Counts::new(total),
    )
}

fn link(url: &str, total: u64) -> String {
    let headers = results(url, 0, total).link_header().unwrap();
    headers
        .get("link")
        .map_or("", |link| link.to_str().unwrap())
        .into()
}

#[test]
fn long_links_go_one_by_one_and_next_goes_last() {
    let mut seen = Vec::new();
    for length in 1..2100 {
        let link = link(&format!("/?page=3&q={}", "a".repeat(length)), 100);
        assert!(
            link.len() <= 2048,
            "{} bytes for a value of {length}",
            link.len()
        );
        seen.push(
            link.split('"')
                .skip(1)
                .step_by(2)
                .collect::<Vec<_>>()
                .join(" "),
        );
    }
    assert_eq!(seen[734], "prev next");
    seen.dedup();
    assert_eq!(
        seen,
        [
            "first prev next last",
            "first prev next",
            "prev next",
            "next",
            ""
        ]
    );
}

#[test]
fn links_from_an_offset_move_by_one_page() {
    assert_eq!(
        link("/?offset=13", 40),
        r#"</>; rel="first", </?offset=3>; rel="prev", </?offset=23>; rel="next", </?page=4>; rel="last""#
    );
    assert_eq!(
        link("/?offset=3", 13),
        r#"</>; rel="first", </>; rel="prev", </?page=2>; rel="last""#
    );
}

#[test]
fn a_bare_array_gets_its_total_and_its_range() {
    for (url, rows, total, range) in [
        ("/", 10, 25, "items 0-9/25"),
        ("/?page=3", 5, 25, "items 20-24/25"),
        ("/?offset=7&limit=1", 1, 25, "items 7-7/25"),
        ("/?page=4", 0, 25, "items */25"),
        ("/", 0, 0, "items */0"),
    ] {
        let results = results(url, rows, total);
        let headers = results.headers().unwrap();
        assert_eq!(headers["content-range"], range, "{url}");
        assert_eq!(headers["x-total-count"], total.to_string(), "{url}");
        assert_eq!(
            headers["access-control-expose-headers"],
            "Content-Range, Link, X-Total-Count"
        );
        assert_eq!(
            headers.get("link"),
            results.link_header().unwrap().get("link"),
            "{url}"
        );
        assert_eq!(headers.contains_key("link"), total > 0, "{url}");
    }
}
