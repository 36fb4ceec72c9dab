//! How well a search with `matching` ranks real products, by people's judgements:
//! `cargo bench --manifest-path extras/Cargo.toml --features relevance --bench relevance -- train.csv dictionary.txt`.
//!
//! The first file is from Kaggle's CrowdFlower search relevance competition, and the second is codespell's list of
//! misspellings. Neither may be committed. With `--each`, it prints every query. With `OPENSEARCH_URL` set, it
//! searches an index there in place of a snapshot.

#[path = "../../examples/explain/opensearch.rs"]
mod server;

use std::collections::BTreeMap;
use std::error::Error;

use axum_filters::opensearch::Index;
use axum_filters::{Collection, FilterConfig, Live, Memory};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::json;

const DESCRIPTION_CHARS: usize = 2000;
const RANKS: usize = 10;
/// Each query is misspelt in so many ways.
const MISSPELLINGS: u64 = 5;

#[derive(Deserialize)]
struct Judgement {
    query: String,
    product_title: String,
    product_description: String,
    median_relevance: u8,
}

#[derive(Serialize, Deserialize)]
struct Product {
    id: usize,
    title: String,
    description: String,
}

/// For each query, the gain of each judged product.
type Gains = BTreeMap<String, BTreeMap<usize, f64>>;

fn without_tags(html: &str) -> String {
    let mut pieces = html.split('<');
    let first = pieces.next().unwrap_or_default();
    let others = pieces.map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    [first]
        .into_iter()
        .chain(others)
        .collect::<Vec<_>>()
        .join(" ")
}

fn read_judgements(path: &str) -> Result<(Vec<Product>, Gains), Box<dyn Error>> {
    let mut ids = BTreeMap::new();
    let mut gains = Gains::new();
    for judgement in csv::Reader::from_path(path)?.deserialize() {
        let judgement: Judgement = judgement?;
        let description = without_tags(&judgement.product_description);
        let description = description.chars().take(DESCRIPTION_CHARS).collect();
        let next_id = ids.len();
        let id = *ids
            .entry((judgement.product_title, description))
            .or_insert(next_id);
        let gain = f64::from(judgement.median_relevance - 1);
        gains.entry(judgement.query).or_default().insert(id, gain);
    }
    let product = |((title, description), id)| Product {
        id,
        title,
        description,
    };
    Ok((ids.into_iter().map(product).collect(), gains))
}

/// For each word, its misspellings.
fn misspellings(dictionary: &str) -> BTreeMap<&str, Vec<&str>> {
    let mut by_word = BTreeMap::<_, Vec<_>>::new();
    for (wrong, right) in dictionary.lines().filter_map(|line| line.split_once("->")) {
        by_word.entry(right).or_default().push(wrong);
    }
    by_word
}

/// `None` if the dictionary has none of its words.
fn misspelt(
    query: &str,
    misspellings: &BTreeMap<&str, Vec<&str>>,
    rng: &mut Rng,
) -> Option<String> {
    let query = query.to_lowercase();
    let mut words: Vec<_> = query.split(' ').collect();
    let known = (0..words.len()).filter(|at| misspellings.contains_key(words[*at]));
    let at = rng.choice(known.collect::<Vec<_>>())?;
    words[at] = rng.choice(&misspellings[words[at]])?;
    Some(words.join(" "))
}

fn discounted(gains: impl Iterator<Item = f64>) -> f64 {
    let ranked = gains.take(RANKS).zip(2..);
    ranked
        .map(|(gain, rank)| gain / f64::from(rank).log2())
        .sum()
}

async fn collection(
    config: &FilterConfig,
    products: Vec<Product>,
) -> Result<Collection, Box<dyn Error>> {
    let Ok(url) = std::env::var("OPENSEARCH_URL") else {
        let snapshot = Live::new(Memory::new().snapshot(config, products)?);
        return Ok(Collection::snapshot(&snapshot, config).await?);
    };
    let client = server::client(&url)?;
    let name = format!("axum_filters_relevance_{}", std::process::id());
    let layout = server::Layout::of(
        config,
        &Vec::from_iter(products.iter().map(|product| json!(product))),
    );
    server::create(&client, &name, &layout.definition, &layout.rows).await?;
    Ok(Collection::opensearch(client, Index::named(name), config).await?)
}

async fn report(
    title: &str,
    config: &FilterConfig,
    products: &Collection,
    queries: &[(String, &BTreeMap<usize, f64>)],
) -> Result<(), Box<dyn Error>> {
    let mut sum = 0.0;
    let mut empty = 0.0;
    let mut totals = Vec::new();
    for (text, gains) in queries {
        let results = products
            .fetch::<Product>(&config.resolve(&json!({"q": text}))?)
            .await?;
        let mut best: Vec<_> = gains.values().copied().collect();
        best.sort_by(|a, b| b.total_cmp(a));
        let found = results
            .rows()
            .iter()
            .map(|row| gains.get(&row.id).copied().unwrap_or(0.0));
        let score = discounted(found) / discounted(best.into_iter()).max(f64::MIN_POSITIVE);
        if std::env::args().any(|word| word == "--each") {
            println!(
                "{score:.2} {:>5} {text} {}",
                results.total(),
                json!(results.search())
            );
        }
        sum += score;
        empty += f64::from(results.total() == 0);
        totals.push(results.total());
    }
    totals.sort_unstable();
    let count = queries.len() as f64;
    println!(
        "{title}: {count} queries, nDCG@{RANKS} {:.3}, {:.1} % with no rows, {} rows in the median",
        sum / count,
        100.0 * empty / count,
        totals[totals.len() / 2]
    );
    Ok(())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let paths = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|word| !word.starts_with('-')),
    );
    let [judgements, dictionary] = paths.as_slice() else {
        return Err("give the paths of train.csv and of dictionary.txt".into());
    };
    let (products, gains) = read_judgements(judgements)?;
    let dictionary = std::fs::read_to_string(dictionary)?;
    let misspellings = misspellings(&dictionary);
    let config: FilterConfig = serde_json::from_value(json!({
        "fields": [
            {"name": "title", "hidden": true},
            {"name": "description", "hidden": true},
            {"name": "q", "search": ["title", "description"], "matching": {"language": "english"}},
        ],
        "sort": {"fields": [{"name": "relevance", "search": "q"}], "default": ["relevance"]},
        "paging": {"per_page": RANKS},
    }))?;
    println!("{} products", products.len());
    let products = collection(&config, products).await?;

    let as_typed = Vec::from_iter(gains.iter().map(|(query, gains)| (query.clone(), gains)));
    report("As typed", &config, &products, &as_typed).await?;
    let mut with_mistake = Vec::new();
    for mut rng in (0..MISSPELLINGS).map(Rng::with_seed) {
        for (query, gains) in &gains {
            with_mistake.extend(misspelt(query, &misspellings, &mut rng).map(|text| (text, gains)));
        }
    }
    report("One word misspelt", &config, &products, &with_mistake).await
}
