//! The OpenSearch backend compiles outside the crate, so an app can write one like it with the public items alone.

// The backend names these as `crate::…`.
use axum_filters::*;

#[allow(
    dead_code,
    unreachable_pub,
    unused_imports,
    reason = "only its way in is called here"
)]
#[path = "../src/backend/opensearch/mod.rs"]
mod opensearch;

struct Unreachable;

impl opensearch::Transport for Unreachable {
    async fn send(&self, _: http::Request<String>) -> Result<http::Response<Vec<u8>>, FetchError> {
        Err(FetchError::unavailable("there is no server"))
    }
}

#[tokio::test]
async fn the_opensearch_backend_needs_only_public_items() {
    let config = FilterConfig::builder().build().unwrap();
    let opened = opensearch::Index::named("shoes")
        .open(Unreachable, &config)
        .await;
    assert_eq!(opened.unwrap_err().kind(), FetchErrorKind::Unavailable);
}
