//! The layer behind tower-http's middleware.

use axum::Router;
use axum::body::Body;
use axum::routing::get;
use axum_filters::{Field, FilterConfig, FilterLayer, RouterExt};
use http::Request;
use tower::{Layer, ServiceExt};
use tower_http::normalize_path::NormalizePathLayer;

#[tokio::test]
async fn redirects_do_not_loop_behind_path_normalizing() {
    let config = FilterConfig::builder()
        .route("/search")
        .field(Field::text("color").many())
        .path(["color"]);
    let filters = FilterLayer::new(config.redirect(true).build().unwrap());
    let search: Router = Router::new()
        .filter_route("/search", get("found"))
        .layer(filters);
    for layer in [
        NormalizePathLayer::trim_trailing_slash(),
        NormalizePathLayer::append_trailing_slash(),
    ] {
        let app = layer.layer(search.clone());
        let get = async |url: &str| {
            app.clone()
                .oneshot(Request::get(url).body(Body::empty()).unwrap())
                .await
                .unwrap()
        };
        let first = get("/search/color-b/color-a/").await;
        assert_eq!(first.headers()["location"], "/search/color-a/color-b");
        assert_eq!(get("/search/color-a/color-b").await.status(), 200);
    }
}
