//! Four shards on two nodes, and then on one.

use std::process::Command;
use std::time::Duration;

use axum_filters::Memory;
use fastrand::Rng;
use serde_json::{Value, json};

use super::{create, open};
use crate::explain::opensearch::Layout;
use crate::sql::walk;
use crate::support::{config, server_url};

#[tokio::test]
#[ignore = "needs two nodes of OpenSearch, and stops one: see scripts/with-databases"]
async fn the_answers_are_those_of_memory_or_else_a_503() {
    let url = server_url("OPENSEARCH_CLUSTER_URL");
    let config = config(json!({
        "fields": [
            {"name": "brand", "many": true, "facet": {"limit": 10}},
            {"name": "price", "type": "integer", "range": true, "facet": {"interval": 100}},
        ],
        "sort": {"fields": ["brand", "price"]},
        "paging": {"per_page": 100, "cursor": true},
    }));
    // The 600 brands are about as common as each other, so each shard has other ones at its top.
    let mut rng = Rng::with_seed(1);
    let row = |id| json!({"id": id, "brand": format!("b{}", rng.u32(..600)), "price": (rng.u8(..9) > 0).then(|| rng.u32(..900))});
    let rows: Vec<_> = (0..5000).map(row).collect();
    let layout = Layout::of(&config, &rows);
    let with_replicas = async |count: u8| {
        let mut definition = layout.definition.clone();
        definition["settings"]["number_of_shards"] = 4.into();
        definition["settings"]["number_of_replicas"] = count.into();
        let index = create(&url, definition, &layout.rows).await;
        let collection = open(&index, &config).await.unwrap();
        (
            collection
                .with_facets(["brand", "price"])
                .with_time_limit(None),
            index,
        )
    };
    let (single, _index) = with_replicas(0).await;
    let (replicated, _index) = with_replicas(1).await;

    let memory = Memory::new().facets(["brand", "price"]);
    for url in [
        "/",
        "/?sort=-price",
        "/?price=100..400&sort=brand",
        "/?brand=b7&brand=b599&sort=price",
    ] {
        let first = config.parse(url).unwrap();
        let counts = single.count(&first).await.unwrap();
        assert_eq!(
            &counts,
            memory.run(&first, &rows).unwrap().counts(),
            "{url}"
        );
        let wanted = walk(&first, async |filters| {
            filters.apply(&rows).unwrap().map(Value::clone)
        })
        .await;
        let bare = single.with_facets([""; 0]);
        assert_eq!(
            walk(&first, async |filters| bare
                .fetch::<Value>(filters)
                .await
                .unwrap())
            .await,
            wanted,
            "{url}"
        );
    }

    let stopped = Command::new("sh")
        .args([
            "-c",
            r#"kill -KILL "$0""#,
            &server_url("OPENSEARCH_NODE_PID"),
        ])
        .status();
    assert!(stopped.unwrap().success());
    // The cluster takes a while to notice, and its answers change when it has.
    let filters = config.parse("/").unwrap();
    let wanted = json!(memory.run(&filters, &rows).unwrap());
    for _ in 0..20 {
        tokio::time::sleep(Duration::from_millis(250)).await;
        let error = single.fetch::<Value>(&filters).await.unwrap_err();
        assert_eq!(error.status(), 503, "{error}");
        assert_eq!(
            json!(replicated.fetch::<Value>(&filters).await.unwrap()),
            wanted
        );
    }
}
