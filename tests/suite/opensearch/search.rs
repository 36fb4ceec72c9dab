//! A search box with `matching`.

use axum_filters::{AppValues, Filters, Results};
use serde_json::{Value, json};

use crate::explain::backend::Backend;
use crate::sql::{SYNTAX, run, walk};
use crate::support::config;

struct Shop {
    index: Backend,
    config: axum_filters::FilterConfig,
}

impl Shop {
    async fn open(url: &str) -> Self {
        let config = config(json!({
            "fields": [
                {"name": "tenant", "type": "integer", "from_app": true},
                {"name": "name", "hidden": true},
                {"name": "note", "hidden": true, "column": "notes.text", "where": {"lang": "en"}},
                {"name": "color", "choices": [{"value": "r", "label": "Red"}, {"value": "b", "label": "Blue"}]},
                {"name": "q", "search": ["name", "note", "color"], "matching": {"language": "english", "synonyms": [["sofa", "couch"]]}},
            ],
            "sort": {"fields": [{"name": "best", "search": "q"}], "default": ["best"]},
            "paging": {"per_page": 2, "cursor": true},
        }));
        let note = |lang: &str, text: &str| json!({"lang": lang, "text": text});
        let mut rows = vec![
            json!({"id": 1, "tenant": 1, "name": "Rain jacket for long walks", "color": "r"}),
            json!({"id": 2, "tenant": 1, "name": "Jacket", "color": "b"}),
            json!({"id": 3, "tenant": 1, "name": "Hanger", "notes": [note("en", "For jackets"), note("de", "Kleiderbügel")]}),
            json!({"id": 4, "tenant": 1, "name": "Sofa <b>bed</b>", "color": "r"}),
            json!({"id": 5, "tenant": 1, "name": "Steak knife"}),
        ];
        // Another tenant has many words that are nearer to the mistakes.
        rows.extend(
            (6..300).map(
                |id| json!({"id": id, "tenant": 2, "name": format!("jaket{} secret", id % 9)}),
            ),
        );
        let index = Backend::new(&config, rows, Some(url)).await.unwrap();
        Self {
            index,
            config: config.for_app(&AppValues::new().set("tenant", 1)).unwrap(),
        }
    }

    fn filters(&self, text: &str) -> Filters {
        self.config.resolve(&json!({"q": text})).unwrap()
    }

    async fn page(&self, filters: &Filters) -> Results<Value> {
        run(&self.index, filters, &["color"]).await
    }
}

async fn it_finds_repairs_and_ranks(url: &str) {
    let shop = Shop::open(url).await;
    for (text, wanted, corrected, partial) in [
        ("jackets", &[2, 1, 3][..], None, false),
        ("red jacket", &[1], None, false),
        ("jacket -rain -blue", &[3], None, false),
        ("\"long walks\"", &[1], None, false),
        ("couch", &[4], None, false),
        ("jaket", &[2, 1, 3], Some("jacket"), false),
        ("hang", &[3], Some("hanger"), false),
        ("steakknife", &[5], Some("steak knife"), false),
        ("steak knife from mars", &[5], None, true),
        ("kleiderbügel", &[], None, false),
        ("secrte", &[], None, false),
    ] {
        let filters = shop.filters(text);
        assert_eq!(
            walk(&filters, async |filters| shop.page(filters).await).await,
            wanted,
            "{text}"
        );
        let report = shop.page(&filters).await.search().unwrap();
        assert_eq!(
            (report.corrected.as_deref(), report.partial),
            (corrected, partial),
            "{text}"
        );
    }
    let results = shop.page(&shop.filters("beds")).await;
    assert_eq!(
        results.highlight("Sofa <b>bed</b>"),
        "Sofa &lt;b&gt;<mark>bed</mark>&lt;/b&gt;"
    );
    assert_eq!(
        shop.index
            .suggest(&shop.filters(""), "rain ja")
            .await
            .unwrap(),
        ["rain jacket"]
    );
}

async fn a_visitors_text_is_never_syntax(url: &str) {
    let shop = Shop::open(url).await;
    let sentence = "I am looking for a warm and waterproof rain jacket that my wife can wear on her long walks to work";
    for text in SYNTAX
        .iter()
        .copied()
        .chain(["tenant:2", "name:*", "secr*", "/sec.*/", sentence])
    {
        let results = shop.page(&shop.filters(text)).await;
        assert!(
            results.rows().iter().all(|id| id.as_u64() < Some(6)),
            "{text}"
        );
    }
    assert_eq!(shop.page(&shop.filters(sentence)).await.rows(), [1]);
}

on_opensearch!(it_finds_repairs_and_ranks, a_visitors_text_is_never_syntax);
