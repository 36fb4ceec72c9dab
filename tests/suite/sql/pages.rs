//! Memory and each database agree on buckets, trees, exclusion, bars, search and walks by cursor.

use axum_filters::{FilterConfig, Filters, ValueType};
use fastrand::Rng;
use serde_json::{Value, json};

use super::agreement::{
    json_columns, literal, related_tables_and_arrays, rows, rows_to_the_millisecond,
};
use super::{run, walk};
use crate::clickhouse::on_two_shards;
use crate::explain::backend::Backend;
use crate::support::config;
use crate::support::generate::pick;
use crate::support::rounds;

const FACETS: &[&str] = &[
    "band",
    "stocked",
    "era",
    "pick",
    "node",
    "branch",
    "tag",
    "price",
    "day",
    "at",
    "stock",
    "box.weight",
];
const SORTS: &[&str] = &[
    "best",
    "name",
    "qty",
    "price",
    "active",
    "day",
    "at",
    "opens",
    "seller",
    "tag",
    "box.weight",
    "stock",
];

fn shop(total: Value) -> FilterConfig {
    let tree = json!([
        {"value": 1}, {"value": 0, "parent": 1}, {"value": 7, "parent": 0}, {"value": 42, "parent": 0},
        {"value": -2}, {"value": -15, "parent": -2},
    ]);
    let sorts: Vec<_> = SORTS[1..]
        .iter()
        .map(|name| json!(name))
        .chain([json!({"name": "best", "search": "q"})])
        .collect();
    config(json!({
        "fields": [
            {"name": "name"},
            {"name": "spec", "family": true},
            {"name": "qty", "type": "integer"},
            {"name": "active", "type": "boolean"},
            {"name": "opens", "type": "time"},
            {"name": "seller", "type": "uuid"},
            {"name": "price", "type": "decimal", "range": true, "facet": {"interval": 0.1}},
            {"name": "day", "type": "date", "range": true, "facet": {"interval": "day"}},
            {"name": "at", "type": "datetime", "range": true, "facet": {"interval": "week"}},
            {"name": "box.weight", "type": "decimal", "range": true, "facet": {"interval": 5000}},
            {"name": "stock", "type": "integer", "range": true, "column": "variants.stock", "facet": {"interval": 100_000_000}},
            {"name": "color", "many": true, "column": "variants.color"},
            {"name": "tag", "many": true, "column": "tags", "facet": {"order": "value", "limit": 4}},
            {"name": "no_tag", "excludes": "tag"},
            {"name": "band", "many": true, "buckets": {"of": "price", "at": [0, 0.3, 20]}},
            {"name": "stocked", "buckets": {"of": "stock", "at": [0, 7]}},
            {"name": "era", "buckets": {"of": "at", "at": ["2024-03-31", "2024-10-27T01:00Z"]}},
            {"name": "pick", "many": true, "choices": [
                {"value": "cheap", "means": "price lt 20"}, {"value": "bare", "means": "tag eq null"}, {"value": "old", "means": "day lt 'today-30y'"},
            ]},
            {"name": "node", "type": "integer", "column": "qty", "choices": tree},
            {"name": "branch", "type": "integer", "column": "variants.stock", "choices": tree},
            {"name": "q", "search": ["name", "tag", "color"]},
        ],
        "same_item": ["variants"],
        "sort": {"fields": sorts},
        "paging": {"per_page": 17, "cursor": true, "total": total},
        "time_zone": "Europe/Berlin",
    }))
}

fn some_filters(rng: &mut Rng, config: &FilterConfig) -> Filters {
    let mut url = config.url();
    for _ in 0..rng.u8(..3) {
        let field = pick(rng, &config.describe().fields);
        let text = literal(rng, ValueType::Text);
        url = match field.name.as_str() {
            _ if !field.choices.is_empty() => url.add(&field.name, pick(rng, &field.choices).value),
            "tag" | "no_tag" | "color" => url.add(&field.name, text),
            _ => url.set(
                "q",
                format!(
                    "{}{text} {}",
                    pick(rng, &["", "", "-"]),
                    pick(rng, &["", "e", "Σ", "-a"])
                ),
            ),
        };
    }
    let keys: Vec<_> = (0..rng.u8(..4))
        .map(|_| format!("{}{}", pick(rng, &["", "-"]), pick(rng, SORTS)))
        .collect();
    url.sort(keys).filters().unwrap()
}

const ROUNDS: usize = 90;
/// Each statement takes ClickHouse tens of milliseconds to plan.
const CLICKHOUSE_ROUNDS: usize = 30;

async fn assert_agrees(database: Backend, all_rounds: usize) {
    assert_agrees_on(rows(), database, all_rounds).await;
}

async fn assert_agrees_on(rows: Vec<Value>, database: Backend, all_rounds: usize) {
    let rounds = rounds(all_rounds);
    let memory = Backend::Memory(rows);
    let mut rng = Rng::with_seed(4);
    let mut long_walks = 0;
    let configs = [json!("exact"), json!("none"), json!(30)].map(shop);
    for config in configs.iter().cycle().take(rounds) {
        let mut filters = some_filters(&mut rng, config);
        let facets = [pick(&mut rng, FACETS), pick(&mut rng, FACETS)];
        if rng.u8(..8) == 0 {
            filters = filters.search_facet("tag", &literal(&mut rng, ValueType::Text));
        }
        let wanted = run(&memory, &filters, &facets).await;
        let got = run(&database, &filters, &facets).await;
        assert_eq!(got.counts(), wanted.counts(), "{filters:?}");
        assert_eq!(
            got.pager(1).unwrap().next,
            wanted.pager(1).unwrap().next,
            "{filters:?}"
        );

        let all = run(
            &memory,
            &filters.url().set("per_page", 100).filters().unwrap(),
            &[],
        )
        .await
        .into_rows();
        assert_eq!(
            walk(&filters, async |filters| run(&database, filters, &[]).await).await,
            all,
            "{filters:?}"
        );
        long_walks += usize::from(all.len() > 34);
    }
    assert!(
        long_walks > rounds / 4,
        "only {long_walks} walks had three pages"
    );
}

async fn with_json_columns(url: &str) {
    assert_agrees(json_columns(url, &shop(json!("exact"))).await, ROUNDS).await;
}

async fn with_related_tables_and_arrays(url: &str) {
    assert_agrees(
        related_tables_and_arrays(url, &shop(json!("exact"))).await,
        ROUNDS,
    )
    .await;
}

async fn a_tree_of_5000_nodes(url: &str) {
    // Wide at the top, as a catalogue is, and one branch is as deep as a tree may be.
    let parent = |node: u32| match node {
        ..200 => None,
        200..260 => Some(node - 1),
        _ if node.is_multiple_of(2) => Some(259),
        _ => Some(node % 200),
    };
    let choices: Vec<_> = (0..5000)
        .map(|node| json!({"value": node, "slug": format!("n{node}"), "parent": parent(node)}))
        .collect();
    let fields =
        ["one", "several"].map(|name| json!({"name": name, "type": "integer", "choices": choices}));
    let config = config(json!({"fields": fields, "paging": {}}));
    let rows: Vec<_> = (0..40)
        .map(|id| json!({"id": id, "one": id * 125, "several": [id * 101, id * 7]}))
        .collect();
    let memory = Backend::Memory(rows.clone());
    let database = Backend::new(&config, rows, Some(url)).await.unwrap();
    for query in ["", "one=n199", "one=n5&several=n199", "several=n205"] {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        let facets = ["one", "several"];
        let wanted = run(&memory, &filters, &facets).await;
        let got = run(&database, &filters, &facets).await;
        assert_eq!(
            (got.rows(), got.counts()),
            (wanted.rows(), wanted.counts()),
            "{query}"
        );
    }
}

async fn with_arrays(url: &str) {
    assert_agrees(
        Backend::new(&shop(json!("exact")), rows(), Some(url))
            .await
            .unwrap(),
        CLICKHOUSE_ROUNDS,
    )
    .await;
}

async fn a_tree_of_5000_nodes_in_arrays(url: &str) {
    a_tree_of_5000_nodes(url).await;
}

#[tokio::test]
#[ignore = "needs two shards of ClickHouse: see scripts/with-databases"]
async fn on_two_clickhouse_shards() {
    assert_agrees(
        on_two_shards(&shop(json!("exact")), &rows()).await,
        CLICKHOUSE_ROUNDS,
    )
    .await;
}

on_each_clickhouse!(with_arrays, a_tree_of_5000_nodes_in_arrays);

async fn a_node_with_more_below_it_than_can_be_bound(url: &str) {
    let choices: Vec<_> = (0..70_000)
        .map(|node| json!({"value": node, "parent": (node > 1).then_some(1)}))
        .collect();
    let config =
        config(json!({"fields": [{"name": "node", "type": "integer", "choices": choices}]}));
    let rows = [0, 1, 69_999]
        .map(|node| json!({"id": node, "node": node}))
        .to_vec();
    let database = Backend::new(&config, rows, Some(url)).await.unwrap();
    assert_eq!(
        run(&database, &config.parse("/?node=1").unwrap(), &["node"])
            .await
            .rows(),
        [1, 69_999]
    );
}

on_each_database!(
    with_json_columns,
    with_related_tables_and_arrays,
    a_tree_of_5000_nodes,
    a_node_with_more_below_it_than_can_be_bound
);

async fn in_an_index(url: &str) {
    let rows = rows_to_the_millisecond();
    let index = Backend::new(&shop(json!("exact")), rows.clone(), Some(url)).await;
    assert_agrees_on(rows, index.unwrap(), ROUNDS).await;
}

on_opensearch!(in_an_index, a_tree_of_5000_nodes_in_arrays);
