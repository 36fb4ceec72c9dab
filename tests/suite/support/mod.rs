pub(crate) mod generate;
pub(crate) mod laws;

use std::path::PathBuf;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum_filters::{FilterConfig, FilterError, Filters};
use http::{HeaderMap, Request};
use serde_json::{Value, json};
use tower::ServiceExt;

pub(crate) fn file(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", path].iter().collect()
}

/// One of `tests/configs`.
pub(crate) fn named_config(name: &str) -> FilterConfig {
    FilterConfig::from_file(file(&format!("configs/{name}.json"))).unwrap()
}

#[track_caller]
pub(crate) fn config(config: Value) -> FilterConfig {
    FilterConfig::from_json(&config.to_string()).unwrap()
}

pub(crate) fn products() -> Vec<Value> {
    serde_json::from_slice(&std::fs::read(file("data/products.json")).unwrap()).unwrap()
}

pub(crate) fn server_url(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("{variable} is not set; run this under scripts/with-databases"))
}

pub(crate) fn values(filters: &Filters) -> Value {
    json!(filters)["values"].take()
}

/// An error as `400 stock:invalid_value page:limit`, or `ok`.
pub(crate) fn outcome<T>(result: Result<T, FilterError>) -> String {
    let Err(error) = result else { return "ok".into() };
    let faults = error.faults().iter().map(|fault| format!(" {}:{}", fault.parameter(), fault.code()));
    error.status().as_str().to_owned() + &faults.collect::<String>()
}

pub(crate) fn query(pairs: &[(&str, &str)]) -> String {
    serde_urlencoded::to_string(pairs).unwrap()
}

#[track_caller]
pub(crate) fn assert_holds(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

pub(crate) struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

pub(crate) async fn send(app: &Router, request: Request<Body>) -> Answer {
    let (head, body) = app.clone().oneshot(request).await.unwrap().into_parts();
    let body = String::from_utf8(to_bytes(body, usize::MAX).await.unwrap().into()).unwrap();
    Answer { status: head.status.as_u16(), headers: head.headers, body }
}

pub(crate) async fn fetch(app: &Router, url: &str) -> Answer {
    send(app, Request::get(url).body(Body::empty()).unwrap()).await
}
