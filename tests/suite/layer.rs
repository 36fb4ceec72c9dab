//! The layer, in real routers and in a plain tower stack.

use std::convert::Infallible;
use std::task::{Context, Waker};

use axum::body::Body;
use axum::routing::{any, get};
use axum::{Extension, Router};
use axum_filters::{Field, FilterConfig, FilterError, FilterLayer, Filters, RouterExt};
use http::{Request, StatusCode};
use serde_json::{Value, json};
use tower::limit::ConcurrencyLimitLayer;
use tower::{Layer, Service, ServiceExt};

use crate::support::{assert_holds, fetch, send};

fn builder() -> axum_filters::FilterConfigBuilder {
    FilterConfig::builder()
        .field(Field::text("color").many())
        .field(Field::integer("n"))
        .path(["color"])
}

fn redirecting() -> FilterConfig {
    builder().route("/search").redirect(true).build().unwrap()
}

async fn link(Extension(filters): Extension<Filters>) -> Result<String, FilterError> {
    filters.url().add("color", "z").build()
}

fn search(config: FilterConfig) -> Router {
    Router::new()
        .filter_route("/search", any(link))
        .layer(FilterLayer::new(config))
}

/// The body, the redirect's target, or else the status.
async fn answer(app: &Router, url: &str) -> String {
    let answer = fetch(app, url).await;
    match answer.status {
        200 => answer.body,
        301 => format!("301 {}", answer.headers["location"].to_str().unwrap()),
        status => status.to_string(),
    }
}

#[tokio::test]
async fn links_keep_the_base_that_the_request_had() {
    for config in [redirecting(), builder().build().unwrap()] {
        let by_language = Router::new()
            .filter_route("/{lang}/search", get(link))
            .layer(FilterLayer::new(config.clone()));
        let outer = Router::new().nest("/outer", Router::new().filter_route("/search", get(link)));
        let app = Router::new()
            .merge(search(config.clone()))
            .nest("/nest", search(config.clone()))
            .nest(
                "/deep/{shop}",
                Router::new().nest("/er", search(config.clone())),
            )
            .nest_service("/service", search(config.clone()))
            .nest("/by", by_language)
            .merge(outer.layer(FilterLayer::new(config)));
        for base in [
            "",
            "/nest",
            "/deep/a%2Fb/er",
            "/service",
            "/by/de",
            "/outer",
        ] {
            for (tail, link) in [
                ("", ""),
                ("/", ""),
                ("/color-a%2Fb", "/color-a%2Fb"),
                ("/color-%2525/", "/color-%2525"),
            ] {
                let url = format!("{base}/search{tail}?n=1");
                assert_eq!(
                    answer(&app, &url).await,
                    format!("{base}/search{link}/color-z?n=1"),
                    "{url}"
                );
            }
        }
    }
}

#[tokio::test]
async fn no_link_or_redirect_leads_to_another_host() {
    let app = Router::new()
        .filter_route("/{lang}/search", get(link))
        .layer(FilterLayer::new(redirecting()));
    for (url, wanted) in [
        ("//search/color-a", "/search/color-a/color-z"),
        ("//search?color=a", "301 /search/color-a"),
        ("/\\example.com/search", "/%5Cexample.com/search/color-z"),
        (
            "/\\example.com/search?color=a",
            "301 /%5Cexample.com/search/color-a",
        ),
    ] {
        assert_eq!(answer(&app, url).await, wanted, "{url}");
    }
    let request = Request::get("http://example.com/de/search")
        .header("host", "example.com")
        .body(Body::empty());
    assert_eq!(
        send(&app, request.unwrap()).await.body,
        "/de/search/color-z"
    );
}

#[tokio::test]
async fn other_routes_are_left_alone() {
    let has_filters = || get(async |filters: Option<Filters>| filters.is_some().to_string());
    let routes = Router::new()
        .route("/about", has_filters())
        .route("/research", has_filters());
    let routes = routes
        .route("/files/{*path}", has_filters())
        .fallback(has_filters());
    let with_route = routes.clone().layer(FilterLayer::new(redirecting()));
    for url in [
        "/about?n=x",
        "/research?n=x",
        "/files/search?n=x",
        "/nowhere/search?n=x",
    ] {
        assert_eq!(answer(&with_route, url).await, "false", "{url}");
    }
    let without_route = routes.layer(FilterLayer::new(builder().build().unwrap()));
    for (url, wanted) in [
        ("/about?n=x", "400"),
        ("/files/any-thing?n=1", "true"),
        ("/nowhere?n=x", "false"),
    ] {
        assert_eq!(answer(&without_route, url).await, wanted, "{url}");
    }
}

#[tokio::test]
async fn a_route_that_ends_in_a_slash_keeps_it() {
    let layer = FilterLayer::new(builder().path(Vec::<String>::new()).build().unwrap());
    let app = Router::new()
        .route("/items/", get(link))
        .route("/", get(link))
        .layer(layer);
    assert_eq!(answer(&app, "/items/").await, "/items/?color=z");
    assert_eq!(answer(&app, "/").await, "/?color=z");
}

#[tokio::test]
async fn a_missing_layer_is_named() {
    let answer = fetch(&Router::new().route("/", get(async |_: Filters| ())), "/").await;
    assert_eq!(answer.status, 500);
    assert_holds(answer.body, "add `.layer(FilterLayer::new(cfg))`");
}

#[tokio::test]
async fn only_another_path_is_redirected() {
    let app = search(redirecting());
    for (url, wanted) in [
        (
            "/search/color-b/color-a?utm=a%20b&n=01",
            "301 /search/color-a/color-b?n=1&utm=a%20b",
        ),
        ("/search?color=a", "301 /search/color-a"),
        ("/search/COLOR-a", "301 /search/color-a"),
        ("/search/color-%61/?n=01", "/search/color-a/color-z?n=1"),
    ] {
        assert_eq!(answer(&app, url).await, wanted, "{url}");
    }
    let head = send(
        &app,
        Request::head("/search?color=a")
            .body(Body::empty())
            .unwrap(),
    )
    .await;
    assert_eq!(
        (head.status, head.headers["cache-control"].to_str().unwrap()),
        (301, "max-age=3600")
    );
    assert_eq!(
        send(
            &app,
            Request::post("/search?color=a")
                .body(Body::empty())
                .unwrap()
        )
        .await
        .status,
        200
    );
}

#[tokio::test]
async fn a_rejection_is_problem_json_with_every_fault() {
    let answer = fetch(
        &search(redirecting()),
        "/search/colr-red?n=%3Cb%3E&color=%FF",
    )
    .await;
    assert_eq!(answer.headers["content-type"], "application/problem+json");
    let problem: Value = serde_json::from_str(&answer.body).unwrap();
    assert_eq!(
        (answer.status, &problem["status"], &problem["title"]),
        (404, &json!(404), &json!("Not Found"))
    );
    let errors = problem["errors"].as_array().unwrap();
    let found: Vec<_> = errors
        .iter()
        .map(|error| json!([error["parameter"], error["code"]]))
        .collect();
    assert_eq!(
        json!(found),
        json!([
            ["colr-red", "unknown_segment"],
            ["n", "invalid_value"],
            ["color", "encoding"]
        ])
    );
    assert_holds(&errors[0]["detail"], "did you mean `color`?");
}

#[tokio::test]
async fn the_app_can_replace_the_rejection_and_choose_the_config() {
    let english = redirecting();
    let german = builder()
        .change_field("color", |color| color.url("farbe"))
        .build()
        .unwrap();
    let layer = FilterLayer::per_request(move |request| {
        if request.uri.path().starts_with("/de/") {
            german.clone()
        } else {
            english.clone()
        }
    });
    let layer = layer.on_rejection(|error, request| {
        (
            StatusCode::GONE,
            format!("{} at {}", error.status(), request.uri),
        )
    });
    let app = Router::new()
        .filter_route("/{lang}/search", get(link))
        .layer(layer);

    assert_eq!(
        answer(&app, "/de/search/farbe-a").await,
        "/de/search/farbe-a/farbe-z"
    );
    assert_eq!(
        answer(&app, "/en/search/color-a").await,
        "/en/search/color-a/color-z"
    );
    assert_eq!(
        fetch(&app, "/en/search?color=a").await.headers["cache-control"],
        "private, max-age=3600"
    );
    let refused = fetch(&app, "/en/search/farbe-a").await;
    assert_eq!(
        (refused.status, refused.body.as_str()),
        (410, "404 Not Found at /en/search/farbe-a")
    );
}

#[tokio::test]
async fn in_a_plain_stack_the_body_is_left_alone() {
    struct NoBody(&'static str);
    let inner = tower::service_fn(async |request: Request<NoBody>| {
        let canonical = request
            .extensions()
            .get::<Filters>()
            .map(|filters| filters.canonical().unwrap());
        Ok::<_, Infallible>([("seen", format!("{canonical:?} {}", request.body().0))])
    });
    let service = FilterLayer::new(redirecting()).layer(inner);
    for (url, seen) in [
        ("/search/color-a?n=01", "Some(\"/search/color-a?n=1\") n=x"),
        ("/searches?n=x", "None n=x"),
    ] {
        let response = service
            .clone()
            .oneshot(Request::post(url).body(NoBody("n=x")).unwrap())
            .await
            .unwrap();
        assert_eq!(response.headers()["seen"], seen);
    }
}

#[test]
fn readiness_is_the_inner_services() {
    let inner = ConcurrencyLimitLayer::new(1).layer(tower::service_fn(async |_: Request<()>| {
        Ok::<_, Infallible>(())
    }));
    let mut first = FilterLayer::new(redirecting()).layer(inner);
    let mut second = first.clone();
    let mut context = Context::from_waker(Waker::noop());
    let request = |url| Request::get(url).body(()).unwrap();

    assert!(first.poll_ready(&mut context).is_ready());
    let under_way = first.call(request("/search"));
    assert!(second.poll_ready(&mut context).is_pending());
    drop(under_way);
    assert!(second.poll_ready(&mut context).is_ready());

    // The layer answers this one itself, so the place that it was given is left for its next request.
    drop(second.call(request("/search?n=x")));
    assert!(second.poll_ready(&mut context).is_ready());
    drop(second.call(request("/search")));
    assert!(first.poll_ready(&mut context).is_ready());
}
