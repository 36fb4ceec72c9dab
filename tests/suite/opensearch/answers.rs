//! Answers that are not whole, from a transport that plays the server.

use std::sync::{Arc, Mutex};

use axum_filters::opensearch::{Index, Transport};
use axum_filters::{Collection, FetchError, FetchErrorKind};
use http::{Request, Response};
use serde_json::{Value, json};

use crate::support::config;

/// Gives this answer to every search, and keeps the bodies of the requests.
#[derive(Clone)]
struct Server {
    answer: Value,
    bodies: Arc<Mutex<Vec<String>>>,
}

impl Transport for Server {
    async fn send(&self, request: Request<String>) -> Result<Response<Vec<u8>>, FetchError> {
        let answer = if request.uri().path().ends_with("/_msearch") {
            self.bodies.lock().unwrap().push(request.body().clone());
            json!({"responses": vec![&self.answer; request.body().lines().count() / 2]})
        } else {
            let fields = json!({"id": {"type": "long"}, "color": {"type": "keyword"}, "size": {"type": "keyword"}});
            json!({"shoes": {"mappings": {"properties": fields}}})
        };
        Ok(Response::new(answer.to_string().into()))
    }
}

fn whole() -> Value {
    json!({
        "timed_out": false,
        "_shards": {"total": 4, "successful": 4, "failed": 0},
        "hits": {"total": {"value": 0}, "hits": []},
    })
}

async fn fetch(answer: Value, url: &str) -> Result<Vec<String>, FetchError> {
    let config = config(
        json!({"fields": [{"name": "color", "many": true}, {"name": "size", "many": true}], "paging": {}}),
    );
    let server = Server {
        answer,
        bodies: Arc::default(),
    };
    let index = Index::named("shoes").facets(["color", "size"]);
    let shoes = Collection::opensearch(server.clone(), index, &config).await?;
    shoes.fetch::<Value>(&config.parse(url)?).await?;
    Ok(server.bodies.lock().unwrap().clone())
}

#[tokio::test]
async fn a_search_that_missed_a_shard_or_the_deadline_is_an_error() {
    let with = |name: &str, value: Value| {
        let mut answer = whole();
        answer[name] = value;
        answer
    };
    let error = |status: u16, kind: &str| json!({"status": status, "error": {"type": kind}});
    for (answer, kind, status) in [
        (
            with("timed_out", json!(true)),
            FetchErrorKind::TimedOut,
            503,
        ),
        (
            with("_shards", json!({"total": 4, "successful": 3, "failed": 1})),
            FetchErrorKind::Unavailable,
            503,
        ),
        (
            with("_shards", json!({"total": 4, "successful": 2, "failed": 0})),
            FetchErrorKind::Unavailable,
            503,
        ),
        (
            error(503, "search_phase_execution_exception"),
            FetchErrorKind::Unavailable,
            503,
        ),
        (
            error(429, "rejected_execution_exception"),
            FetchErrorKind::Unavailable,
            503,
        ),
        (
            error(500, "node_not_connected_exception"),
            FetchErrorKind::Unavailable,
            503,
        ),
        (
            error(400, "parsing_exception"),
            FetchErrorKind::Backend,
            500,
        ),
    ] {
        let error = fetch(answer.clone(), "/").await.unwrap_err();
        assert_eq!(
            (error.kind(), error.status().as_u16()),
            (kind, status),
            "{answer}"
        );
    }
}

#[tokio::test]
async fn a_page_takes_one_request_and_each_search_has_the_time_limit() {
    let bodies = fetch(
        whole(),
        "/?color=red&size=m%0A%7B%22index%22:%22other%22%7D",
    )
    .await
    .unwrap();
    let lines = |body: &String| {
        Vec::from_iter(
            body.lines()
                .map(|line| serde_json::from_str::<Value>(line).unwrap()),
        )
    };
    let requests: Vec<_> = bodies.iter().map(lines).collect();
    assert_eq!(requests.len(), 1);
    for search in requests.concat().chunks(2) {
        assert_eq!(search[0], json!({"allow_partial_search_results": false}));
        assert!(search[1]["timeout"].is_string());
    }
}

/// Never answers a request that has aggregations.
struct SlowToCount(Server);

impl Transport for SlowToCount {
    async fn send(&self, request: Request<String>) -> Result<Response<Vec<u8>>, FetchError> {
        if request.body().contains("aggs") {
            std::future::pending::<()>().await;
        }
        self.0.send(request).await
    }
}

#[tokio::test(start_paused = true)]
async fn the_rows_and_the_total_are_asked_for_again_if_the_facets_are_late() {
    let config = config(json!({"fields": [{"name": "color"}], "paging": {}}));
    let mut answer = whole();
    answer["hits"] = json!({"total": {"value": 70}, "hits": [{"_source": {"id": 7}, "sort": [7]}]});
    let server = SlowToCount(Server {
        answer,
        bodies: Arc::default(),
    });
    let index = Index::named("shoes").facets(["color"]);
    let shoes = Collection::opensearch(server, index, &config)
        .await
        .unwrap();

    let results = shoes
        .fetch::<Value>(&config.parse("/").unwrap())
        .await
        .unwrap();
    assert!(results.facets_are_late());
    assert_eq!(results.rows(), [json!({"id": 7})]);
    assert_eq!(results.total(), 70);
}
