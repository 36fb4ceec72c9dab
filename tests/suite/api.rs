//! The `api` example.

#[path = "../../examples/api/app.rs"]
mod app;

use http::Request;
use serde_json::{Value, json};

use crate::support::{assert_holds, fetch, send};

#[tokio::test]
async fn next_links_walk_the_whole_list() {
    let app = app::router().unwrap();
    let mut next = Some("/products?price[lt]=80&sort=-price".to_owned());
    let mut prices = Vec::new();
    let mut total = None;
    while let Some(url) = next {
        let answer = fetch(&app, &url).await;
        let page: Value = serde_json::from_str(&answer.body).unwrap();
        prices.extend(
            page["rows"]
                .as_array()
                .unwrap()
                .iter()
                .map(|row| row["price"].as_f64().unwrap()),
        );
        total = page["total"].as_u64();
        let mut links = answer.headers["link"].to_str().unwrap().split(", ");
        next = links.find_map(|link| {
            Some(
                link.strip_prefix('<')?
                    .strip_suffix(">; rel=\"next\"")?
                    .to_owned(),
            )
        });
    }
    assert_eq!(Some(prices.len() as u64), total);
    assert!(
        prices.len() > 10 && prices[0] < 80.0 && prices.is_sorted_by(|a, b| a >= b),
        "{prices:?}"
    );
}

#[tokio::test]
async fn a_payload_and_the_document() {
    let app = app::router().unwrap();
    let payload = json!({"brand": ["Norda"], "price": {"min": 20}}).to_string();
    let request = Request::post("/products/search")
        .header("content-type", "application/json")
        .body(payload.into());
    assert_eq!(
        send(&app, request.unwrap()).await.body,
        fetch(&app, "/products?brand=Norda&price=20..").await.body
    );
    assert_holds(
        fetch(&app, "/openapi.json").await.body,
        r#""name":"price[lt]","in":"query""#,
    );
}

#[tokio::test]
async fn a_bare_array_has_its_total_in_the_headers() {
    let app = app::router().unwrap();
    let answer = fetch(
        &app,
        "/admin/products?brand=Kestrel&_sort=price&_order=DESC&_start=1&_end=3",
    )
    .await;
    let rows: Vec<Value> = serde_json::from_str(&answer.body).unwrap();
    assert_eq!(
        rows.iter().map(|row| &row["id"]).collect::<Vec<_>>(),
        [9, 8]
    );
    assert_eq!(
        [
            &answer.headers["x-total-count"],
            &answer.headers["content-range"]
        ],
        ["4", "items 1-2/4"]
    );
    assert_holds(
        answer.headers["link"].to_str().unwrap(),
        "</admin/products?brand=Kestrel&offset=3&",
    );
}
