//! A seeded catalogue, and what is asked of it.

use std::collections::BTreeMap;

use axum_filters::{Facet, FilterConfig, Results};
use fastrand::Rng;
use serde_json::json;

pub(crate) const PER_PAGE: usize = 24;
pub(crate) const FACETS: [&str; 6] = ["category", "color", "brand", "tag", "in_stock", "price"];
const WORDS: usize = 20_000;

#[derive(serde::Serialize)]
pub(crate) struct Product {
    pub id: u64,
    pub title: String,
    pub category: String,
    pub color: String,
    pub brand: String,
    pub tag: Vec<String>,
    pub in_stock: bool,
    /// In cents.
    pub price: u64,
}

/// All have one length, so that none is a part of another. An index of whole words then finds what a search box does.
pub(crate) fn word(rank: usize) -> String {
    let number = (rank as u64 + 1) * 2_654_435_761;
    (0..7)
        .map(|place| char::from(b'a' + (number / 26_u64.pow(place) % 26) as u8))
        .collect()
}

pub(crate) fn products(count: u64) -> Vec<Product> {
    let mut rng = Rng::with_seed(1);
    let words = Vec::from_iter((0..WORDS).map(word));
    let product = |id| {
        // By Zipf's law, as in real text.
        let title = [(); 5]
            .map(|()| &*words[(WORDS as f64).powf(rng.f64()) as usize - 1])
            .join(" ");
        let mut tag: Vec<_> = (0..rng.u8(..4))
            .map(|_| format!("tag{}", rng.u8(..30)))
            .collect();
        tag.sort();
        tag.dedup();
        Product {
            id,
            title,
            category: format!("category{}", rng.u8(..20)),
            color: format!("color{}", rng.u8(..12)),
            brand: format!("brand{}", (rng.f64().powi(2) * 500.0) as u16),
            tag,
            in_stock: rng.bool(),
            price: rng.u64(100..50_000),
        }
    };
    (0..count).map(product).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SearchBox {
    None,
    /// The rows are sorted by price.
    Plain,
    /// It has `matching`, and the rows are sorted by relevance.
    Ranked,
}

pub(crate) fn config(search_box: SearchBox) -> FilterConfig {
    let mut fields = Vec::from_iter(
        FACETS[..4]
            .iter()
            .map(|name| json!({"name": name, "many": true})),
    );
    fields.push(json!({"name": "in_stock", "type": "boolean"}));
    fields.push(json!({"name": "price", "type": "integer", "range": true}));
    let mut sort = json!({"fields": ["price"], "default": ["price"]});
    let mut q = json!({"name": "q", "search": ["title"]});
    if search_box == SearchBox::Ranked {
        sort = json!({"fields": [{"name": "best", "search": "q"}], "default": ["best"]});
        q["matching"] = json!({"language": "english"});
    }
    if search_box != SearchBox::None {
        fields.extend([json!({"name": "title", "hidden": true}), q]);
    }
    let config = json!({"fields": fields, "sort": sort, "paging": {"per_page": PER_PAGE}});
    FilterConfig::from_json(&config.to_string()).unwrap()
}

/// The filters, in a form that each peer can read.
#[derive(Clone, Default)]
pub(crate) struct Request {
    pub colors: Vec<&'static str>,
    pub tag: Option<&'static str>,
    pub in_stock: Option<bool>,
    pub price: Option<(u64, u64)>,
    pub words: Vec<String>,
    /// Whether the last word is one edit away from a stored one.
    pub is_misspelt: bool,
}

impl Request {
    pub(crate) fn url(&self) -> String {
        let mut pairs = Vec::from_iter(self.colors.iter().map(|color| format!("color={color}")));
        pairs.extend(self.tag.map(|tag| format!("tag={tag}")));
        pairs.extend(self.in_stock.map(|in_stock| format!("in_stock={in_stock}")));
        pairs.extend(self.price.map(|(min, max)| format!("price={min}..{max}")));
        pairs.extend((!self.words.is_empty()).then(|| format!("q={}", self.words.join("+"))));
        format!("/?{}", pairs.join("&"))
    }
}

/// What all must agree on. Each facet is counted without its own filter.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Page {
    pub ids: Vec<u64>,
    pub total: u64,
    /// For each of `FACETS` but the price, the values that have rows.
    pub values: [BTreeMap<String, u64>; 5],
    pub prices: Option<(u64, u64)>,
}

impl Page {
    pub(crate) fn of(results: &Results<&Product>) -> Self {
        let values = |index: usize| {
            let Some(Facet::Values(values)) = results.facet(FACETS[index]) else {
                panic!("no values")
            };
            values
                .iter()
                .filter(|it| it.count > 0)
                .map(|it| (it.value.to_string(), it.count))
                .collect()
        };
        let ends = json!(results.facet("price"));
        Self {
            ids: results.rows().iter().map(|row| row.id).collect(),
            total: results.total(),
            values: std::array::from_fn(values),
            prices: ends["min"].as_u64().zip(ends["max"].as_u64()),
        }
    }
}
