use serde_json::{Value, json};

use super::{column, view};
use crate::support::config;

fn rows() -> Vec<Value> {
    column("n", json!([1, 2, 3, 4, 5, 6]))
}

#[test]
fn next_is_right_however_far_the_rows_are_counted() {
    for (total, page, wanted) in [
        (json!("exact"), 1, (6, true, true)),
        (json!(6), 3, (6, true, false)),
        (json!(5), 1, (5, false, true)),
        (json!(3), 2, (3, false, true)),
        (json!(3), 3, (3, false, false)),
        (json!("none"), 2, (4, false, true)),
        (json!("none"), 3, (6, false, false)),
    ] {
        let config = config(json!({"fields": [], "paging": {"per_page": 2, "total": total}}));
        let view = view(&config, &format!("/?page={page}"), &rows());
        assert_eq!(
            (view.total, view.total_is_exact, view.pager.next.is_some()),
            wanted,
            "{total}, page {page}"
        );
        assert_eq!(view.robots, "index, follow");
    }
}

#[test]
fn an_empty_list_and_a_page_past_the_end_are_not_found() {
    for total in [json!("none"), json!(3)] {
        let config = config(json!({"fields": [], "paging": {"per_page": 2, "total": total}}));
        assert_eq!(
            config
                .parse("/?page=4")
                .unwrap()
                .apply(&rows())
                .unwrap()
                .status(),
            404
        );
        assert_eq!(
            config
                .parse("/")
                .unwrap()
                .apply(&rows()[..0])
                .unwrap()
                .status(),
            404
        );
    }
}

#[test]
fn headers_claim_no_total_that_was_not_counted() {
    let config = config(json!({"fields": [], "paging": {"per_page": 2, "total": 3}}));
    let headers = config
        .parse("/?page=2")
        .unwrap()
        .apply(&rows())
        .unwrap()
        .headers()
        .unwrap();
    assert_eq!(headers["content-range"], "items 2-3/*");
    let link = headers["link"].to_str().unwrap();
    assert!(
        !headers.contains_key("x-total-count") && link.contains("next") && !link.contains("last"),
        "{headers:?}"
    );
}
