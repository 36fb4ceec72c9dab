//! The lists that have rows, and the files that hold their URLs.

use std::collections::BTreeSet;

use axum_filters::{Collection, FilterConfig, Filters, Live, Memory, Sitemap};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{assert_holds, config};

fn shop(index: Value) -> FilterConfig {
    let node = |value: &str, parent: Option<&str>| json!({"value": value, "parent": parent});
    let kinds = [
        node("shoes", None),
        node("boots", Some("shoes")),
        node("winter", Some("boots")),
        node("tents", None),
    ];
    config(json!({
        "index": index,
        "fields": [
            {"name": "size", "choices": ["s", "m", "l"], "when": {"kind": ["shoes"]}},
            {"name": "brand", "many": true, "facet": {"limit": 2}},
            {"name": "kind", "choices": kinds},
            {"name": "tags", "many": true, "all": true, "choices": ["a", "b", "c"]},
            {"name": "state", "choices": ["new", "used"], "default": "new"},
            {"name": "price", "type": "integer", "range": true},
            {"name": "budget", "buckets": {"of": "price", "at": [10, 20]}},
        ],
    }))
}

fn urls(pages: impl Iterator<Item = Filters>) -> Vec<String> {
    pages.map(|filters| filters.canonical().unwrap()).collect()
}

#[tokio::test]
async fn the_grouped_counts_find_what_counting_each_list_finds() {
    let mut rng = Rng::with_seed(1);
    let brands: Vec<_> = (0..20).map(|number| format!("b{number}")).collect();
    let mut row = || {
        let tags = ["a", "b", "c"]
            .into_iter()
            .filter(|_| rng.bool())
            .collect::<Vec<_>>();
        json!({
            "brand": rng.choice(&brands), "kind": rng.choice(["winter", "shoes", "tents"]), "tags": tags,
            "size": rng.choice(["s", "m"]), "state": rng.choice(["new", "used"]), "price": rng.u8(..25),
        })
    };
    let rows: Vec<_> = (0..30).map(|_| row()).collect();
    for index in [
        json!({"fields": ["size", "brand", "kind", "state", "budget"]}),
        json!({"fields": ["size", "brand", "kind", "tags"], "max_values": 3}),
        json!({"fields": ["tags", "kind", "price"], "max_values": 3, "max_per_field": 2}),
    ] {
        let config = shop(index.clone());
        let snapshot = Live::new(Memory::new().snapshot(&config, rows.clone()).unwrap());
        let collection = Collection::snapshot(&snapshot, &config).await.unwrap();
        let found = urls(collection.indexable_pages(&config).await.unwrap());

        let every = config.indexable_pages();
        let every = every.clone().values("brand", &brands).unwrap_or(every);
        let wanted = urls(every.filter(|filters| snapshot.get().run(filters).unwrap().total() > 0));
        assert_eq!(
            BTreeSet::from_iter(&found),
            BTreeSet::from_iter(&wanted),
            "{index}"
        );
        assert!(found.len() == wanted.len() && found.len() > 20 && found[0] == "/");
    }
}

#[tokio::test]
async fn no_rows_give_no_lists() {
    let config = shop(json!({"fields": ["kind"]}));
    let snapshot = Live::new(
        Memory::<Value>::new()
            .snapshot(&config, Vec::new())
            .unwrap(),
    );
    let collection = Collection::snapshot(&snapshot, &config).await.unwrap();
    assert_eq!(
        collection.indexable_pages(&config).await.unwrap().count(),
        0
    );
}

fn files(sitemap: &Sitemap) -> Vec<(&str, &str)> {
    sitemap
        .files()
        .map(|(path, xml)| (path, str::from_utf8(xml).unwrap()))
        .collect()
}

#[test]
fn a_small_sitemap_is_one_file_of_escaped_urls() {
    let sitemap = Sitemap::new("https://example.com/", ["/?a=1&b='", &"/long".repeat(500)]);
    let xml = r#"<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
<url><loc>https://example.com/?a=1&amp;b=&#39;</loc></url>
</urlset>
"#;
    assert_eq!(files(&sitemap), [("/sitemap.xml", xml)]);
    assert_eq!(
        sitemap.response("/sitemap.xml").headers()["content-type"],
        "application/xml"
    );
    assert_eq!(sitemap.response("/sitemap-1.xml").status(), 404);
}

#[test]
fn a_large_sitemap_is_split_by_urls_and_by_bytes() {
    let sitemap = Sitemap::new(
        "https://example.com",
        (0..50_001).map(|number| format!("/{number}")),
    );
    let counts = Vec::from_iter(
        files(&sitemap)
            .into_iter()
            .map(|(path, xml)| (path, xml.matches("<loc>").count())),
    );
    assert_eq!(
        counts,
        [
            ("/sitemap.xml", 2),
            ("/sitemap-1.xml", 50_000),
            ("/sitemap-2.xml", 1)
        ]
    );
    assert_holds(
        files(&sitemap)[0].1,
        "<sitemap><loc>https://example.com/sitemap-2.xml</loc></sitemap>",
    );

    // Each is five times as long once it is escaped.
    let sitemap = Sitemap::new(
        "https://example.com",
        vec![format!("/{}", "&".repeat(2000)); 5300],
    );
    assert_eq!(sitemap.files().count(), 3);
    assert!(sitemap.files().all(|(_, xml)| xml.len() <= 52_428_800));
}
