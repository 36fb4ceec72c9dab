//! A page on OpenSearch beside the best exact requests by hand:
//! `OPENSEARCH_HEAP=2g scripts/with-databases --only opensearch cargo bench --manifest-path extras/Cargo.toml
//! --features opensearch --bench opensearch`.

#[allow(dead_code, reason = "the layout is for `explain`")]
#[path = "../../examples/explain/opensearch.rs"]
mod server;

use std::error::Error;
use std::time::Instant;

use axum_filters::opensearch::{Index, OpenSearch};
use axum_filters::{Collection, Facet, FilterConfig};
use fastrand::Rng;
use opensearch::http::Method;
use serde_json::{Value, json};

const INDEX: &str = "axum_filters_bench";
const ROWS: u64 = 1_000_000;
const ROUNDS: usize = 61;
/// Each with its number of values.
const FACETS: [(&str, u32); 4] = [
    ("category", 40),
    ("color", 12),
    ("size", 8),
    ("brand", 2000),
];

async fn fill(client: &OpenSearch) -> Result<(), Box<dyn Error>> {
    let mut fields = json!({"id": {"type": "long"}, "price": {"type": "double"}});
    for (name, _) in FACETS {
        fields[name] = json!({"type": "keyword"});
    }
    let settings = json!({"number_of_shards": 2, "number_of_replicas": 0, "requests.cache.enable": false, "refresh_interval": -1});
    let mut rng = Rng::with_seed(1);
    let row = |id| {
        let mut row = json!({"id": id, "price": f64::from(rng.u32(100..50_000)) / 100.0});
        for (name, values) in FACETS {
            row[name] = format!("v{}", (rng.f64().powi(2) * f64::from(values)) as u32).into();
        }
        row
    };
    let rows: Vec<_> = (0..ROWS).map(row).collect();
    server::create(
        client,
        INDEX,
        &json!({"settings": settings, "mappings": {"properties": fields}}),
        &rows,
    )
    .await?;
    server::send(
        client,
        Method::Post,
        &format!("{INDEX}/_forcemerge?max_num_segments=1"),
        None,
    )
    .await?;
    server::send(client, Method::Post, &format!("{INDEX}/_refresh"), None)
        .await
        .map(drop)
}

/// The third page by price, with its total and five facets.
struct Page {
    title: &'static str,
    url: &'static str,
    /// By the field that each is on.
    filters: Vec<(&'static str, Value)>,
}

impl Page {
    fn query_without(&self, field: &str) -> Value {
        let others = self.filters.iter().filter(|(own, _)| *own != field);
        json!({"bool": {"filter": Vec::from_iter(others.map(|(_, filter)| filter))}})
    }

    fn rows(&self) -> Value {
        json!({"from": 40, "size": 20, "sort": ["price", "id"], "track_total_hits": true})
    }

    fn aggregations() -> impl Iterator<Item = (&'static str, &'static str, Value)> {
        let terms = FACETS.map(|(name, _)| {
            (
                name,
                name,
                json!({"terms": {"field": name, "size": 100, "shard_size": 2000}}),
            )
        });
        terms
            .into_iter()
            .chain(["min", "max"].map(|end| ("price", end, json!({end: {"field": "price"}}))))
    }

    /// One search, in which each facet has a filter of its own.
    fn with_post_filter(&self) -> Vec<Value> {
        let mut search = self.rows();
        search["post_filter"] = self.query_without("");
        for (field, name, aggregation) in Self::aggregations() {
            search["aggs"][name] =
                json!({"filter": self.query_without(field), "aggs": {name: aggregation}});
        }
        vec![search]
    }

    /// One search for the rows and the facets with no filter of their own, and one for each other facet.
    fn with_several_searches(&self) -> Vec<Value> {
        let mut searches = vec![self.rows()];
        searches[0]["query"] = self.query_without("");
        for (field, name, aggregation) in Self::aggregations() {
            let query = self.query_without(field);
            let at = searches
                .iter()
                .position(|search| search["query"] == query)
                .unwrap_or(searches.len());
            searches.extend(
                (at == searches.len())
                    .then(|| json!({"query": query, "size": 0, "track_total_hits": false})),
            );
            searches[at]["aggs"][name] = aggregation;
        }
        searches
    }
}

/// The keys of the rows, the total, and the brands with their counts.
async fn by_hand(client: &OpenSearch, searches: &[Value]) -> Result<Value, Box<dyn Error>> {
    let body = searches
        .iter()
        .map(|search| format!("{{}}\n{search}\n"))
        .collect();
    let answer = server::send(
        client,
        Method::Post,
        &format!("{INDEX}/_msearch"),
        Some(body),
    )
    .await?;
    let answers = answer["responses"].as_array().ok_or("no responses")?;
    let hits = &answers[0]["hits"];
    let ids: Value = hits["hits"]
        .as_array()
        .ok_or("no hits")?
        .iter()
        .map(|hit| hit["_source"]["id"].clone())
        .collect();
    let brands = answers
        .iter()
        .find_map(|answer| answer["aggregations"].get("brand"))
        .ok_or("no brands")?;
    let buckets = brands.get("brand").unwrap_or(brands)["buckets"]
        .as_array()
        .ok_or("no buckets")?;
    Ok(json!([
        ids,
        hits["total"]["value"],
        Value::from_iter(
            buckets
                .iter()
                .map(|bucket| json!([bucket["key"], bucket["doc_count"]]))
        )
    ]))
}

async fn ours(products: &Collection, url: &str) -> Result<Value, Box<dyn Error>> {
    let results = products
        .fetch::<Value>(&products.config().parse(url)?)
        .await?;
    let ids: Value = results.rows().iter().map(|row| row["id"].clone()).collect();
    let Some(Facet::Values(brands)) = results.facet("brand") else {
        return Err("no brands".into());
    };
    Ok(json!([
        ids,
        results.total(),
        Value::from_iter(
            brands
                .iter()
                .take(100)
                .map(|brand| json!([brand.value, brand.count]))
        )
    ]))
}

fn median(numbers: impl Iterator<Item = f64>) -> f64 {
    let mut numbers: Vec<_> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers[numbers.len() / 2]
}

async fn compare(
    client: &OpenSearch,
    products: &Collection,
    page: Page,
) -> Result<(), Box<dyn Error>> {
    let searches = [page.with_post_filter(), page.with_several_searches()];
    let mut rounds = Vec::new();
    // The first half warms the server's compiler.
    for _ in 0..2 * ROUNDS {
        let mut times = [0.0; 3];
        let mut answers = Vec::new();
        for (way, time) in times.iter_mut().enumerate() {
            let start = Instant::now();
            answers.push(match searches.get(way) {
                Some(searches) => by_hand(client, searches).await?,
                None => ours(products, page.url).await?,
            });
            *time = start.elapsed().as_secs_f64() * 1e3;
        }
        assert!(
            answers.iter().all(|answer| *answer == answers[0]),
            "the answers differ"
        );
        rounds.push(times);
    }
    let rounds = &rounds[ROUNDS..];
    let [post_filter, several, ours] =
        [0, 1, 2].map(|way| median(rounds.iter().map(|times| times[way])));
    let best = usize::from(several < post_filter);
    let ratio = median(rounds.iter().map(|times| times[2] / times[best]));
    println!(
        "{:<16}{post_filter:>14.1}{several:>12.1}{ours:>14.1}{ratio:>8.2}",
        page.title
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let client = server::client(&std::env::var("OPENSEARCH_URL")?)?;
    if server::send(&client, Method::Get, INDEX, None)
        .await
        .is_err()
    {
        fill(&client).await?;
    }
    let mut fields = Vec::from(FACETS.map(|(name, _)| json!({"name": name, "many": true})));
    fields.push(json!({"name": "price", "type": "decimal", "range": true}));
    let config: FilterConfig = serde_json::from_value(json!({
        "fields": fields,
        "sort": {"fields": ["price"], "default": ["price"]},
        "paging": {"per_page": 20},
    }))?;
    let index = Index::named(INDEX).facets(["category", "color", "size", "brand", "price"]);
    let products = Collection::opensearch(client.clone(), index, &config).await?;

    println!(
        "{:<16}{:>14}{:>12}{:>14}{:>8}",
        "Filters, in ms", "post_filter", "_msearch", "axum-filters", "ratio"
    );
    let category = ("category", json!({"term": {"category": "v1"}}));
    let colors = ("color", json!({"terms": {"color": ["v0", "v3"]}}));
    let price = (
        "price",
        json!({"range": {"price": {"gte": 50, "lte": 200}}}),
    );
    for page in [
        Page {
            title: "None",
            url: "/?page=3",
            filters: Vec::new(),
        },
        Page {
            title: "One",
            url: "/?page=3&category=v1",
            filters: vec![category.clone()],
        },
        Page {
            title: "Three",
            url: "/?page=3&category=v1&color=v0&color=v3&price=50..200",
            filters: vec![category, colors, price],
        },
    ] {
        compare(&client, &products, page).await?;
    }
    Ok(())
}
