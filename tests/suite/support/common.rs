//! Helpers that the tests in `extras/` share.

use axum::Router;
use axum::body::{Body, to_bytes};
use http::{HeaderMap, Request};
use tower::ServiceExt;

pub(crate) fn server_url(variable: &str) -> String {
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; run this under scripts/with-databases"))
}

#[track_caller]
pub(crate) fn assert_holds(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

#[derive(Debug, PartialEq)]
pub(crate) struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

pub(crate) async fn send(app: &Router, request: Request<Body>) -> Answer {
    let (head, body) = app.clone().oneshot(request).await.unwrap().into_parts();
    let body = String::from_utf8(to_bytes(body, usize::MAX).await.unwrap().into()).unwrap();
    Answer {
        status: head.status.as_u16(),
        headers: head.headers,
        body,
    }
}

pub(crate) async fn fetch(app: &Router, url: &str) -> Answer {
    send(app, Request::get(url).body(Body::empty()).unwrap()).await
}

pub(crate) async fn fetch_as_browser(app: &Router, url: &str) -> Answer {
    let request = Request::get(url).header("accept", "text/html,application/xhtml+xml,*/*;q=0.8");
    send(app, request.body(Body::empty()).unwrap()).await
}
