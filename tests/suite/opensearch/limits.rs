//! The server's limits, and the time limit.

use std::time::Duration;

use axum_filters::opensearch::Index;
use axum_filters::{Code, Collection, FetchErrorKind};
use futures_util::TryStreamExt;
use opensearch::http::Method;
use serde_json::{Value, json};

use super::{create, ids, open, with_fields};
use crate::explain::opensearch::{client, send};
use crate::sql::walk;
use crate::support::{config, query};

async fn an_offset_ends_at_the_window_and_a_cursor_or_an_export_does_not(url: &str) {
    let rows: Vec<_> = (1..=60).map(|id| json!({"id": id})).collect();
    let index = create(url, json!({"settings": {"max_result_window": 25}}), &rows).await;
    let paged = config(json!({"fields": [], "paging": {"per_page": 10, "cursor": true}}));
    let numbers = open(&index, &paged).await.unwrap();

    assert_eq!(ids(&numbers, "page=3").await, Vec::from_iter(21..=30));
    let error = numbers
        .fetch::<Value>(&paged.parse("/?page=4").unwrap())
        .await
        .unwrap_err();
    assert_eq!(
        (
            error.status().as_u16(),
            error.filter_error().unwrap().faults()[0].code()
        ),
        (400, Code::Limit)
    );

    let first = paged.parse("/").unwrap();
    assert_eq!(
        walk(&first, async |filters| numbers
            .fetch::<Value>(filters)
            .await
            .unwrap())
        .await,
        rows
    );
    let exported = numbers.export::<Value>(&first).await.unwrap();
    assert_eq!(exported.try_collect::<Vec<_>>().await.unwrap(), rows);
    assert_eq!(
        ids(
            &open(&index, &config(json!({"fields": []}))).await.unwrap(),
            ""
        )
        .await
        .len(),
        60
    );
}

async fn what_is_too_much_for_the_server_is_a_400(url: &str) {
    let fields = json!({"name": {"type": "keyword"}, "day": {"type": "date"}});
    let index = with_fields(
        url,
        fields,
        json!([{"id": 1, "name": "boot", "day": "2024-01-01"}]),
    )
    .await;
    let config = config(json!({
        "fields": [{"name": "name"}, {"name": "day", "type": "date", "many": true}],
        "syntaxes": ["operators"],
        "limits": {"values": 2000, "url_bytes": 50_000},
    }));
    let goods = open(&index, &config).await.unwrap();
    let days: Vec<_> = (1000..2100)
        .map(|year| format!("day={year}-01-01"))
        .collect();
    for query in [
        days.join("&"),
        query(&[("name[contains]", &"a".repeat(500))]),
        query(&[("name[like]", &format!("%a{}", "_".repeat(40)))]),
    ] {
        // A newer server may answer what an older one refuses.
        match goods
            .fetch::<Value>(&config.parse(&format!("/?{query}")).unwrap())
            .await
        {
            Ok(results) => assert!(results.total() == 0 && query.contains("like")),
            Err(error) => assert_eq!(
                error.filter_error().map(|error| error.faults()[0].code()),
                Some(Code::Limit),
                "{error}"
            ),
        }
    }
}

async fn the_time_limit_stops_the_search_on_the_server(url: &str) {
    let rows: Vec<_> = (1..=20_000).map(|id| json!({"id": id})).collect();
    let own = create(url, json!({}), &rows).await;
    let config = config(
        json!({"scopes": [{"name": "slow"}], "fields": [{"name": "slow", "type": "boolean", "means": "slow()"}]}),
    );
    let script =
        "double sum = 0; for (int i = 0; i < 100000; i++) { sum += Math.sin(i) } return sum > 9";
    let index =
        Index::named(&own.name).scope("slow", move |_| json!({"script": {"script": script}}));
    let numbers = Collection::opensearch(client(url).unwrap(), index, &config)
        .await
        .unwrap();
    let numbers = numbers.with_time_limit(Duration::from_millis(300));

    let error = numbers
        .fetch::<Value>(&config.parse("/?slow=true").unwrap())
        .await
        .unwrap_err();
    assert_eq!(error.kind(), FetchErrorKind::TimedOut);
    // Left alone, the search would run for minutes.
    let client = client(url).unwrap();
    for _ in 0..300 {
        let tasks = send(
            &client,
            Method::Get,
            "_tasks?actions=*search*&detailed",
            None,
        )
        .await
        .unwrap();
        if !tasks.to_string().contains(&own.name) {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("the search is still running");
}

on_opensearch!(
    an_offset_ends_at_the_window_and_a_cursor_or_an_export_does_not,
    what_is_too_much_for_the_server_is_a_400,
    the_time_limit_stops_the_search_on_the_server
);
