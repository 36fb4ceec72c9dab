//! A small database, and what the manual's code for any ORM must find in it.

use axum_filters::{FilterConfig, Filters, Paging, Results};
use serde_json::json;

pub(crate) const SCRIPT: &str = "
    CREATE TABLE author (id INTEGER PRIMARY KEY, first_name TEXT, last_name TEXT, country TEXT);
    CREATE TABLE book (book_id INTEGER PRIMARY KEY, author_id INTEGER REFERENCES author, price REAL, is_listed BOOLEAN);
    INSERT INTO author VALUES (1, 'Émile', 'Zola', 'FR'), (2, 'Jane', 'Austen', 'GB');
    INSERT INTO book VALUES (1, 1, 4.7, 1), (2, 1, 25, 1), (3, 2, 12.5, 1), (4, 1, NULL, 1), (5, 1, 4.7, 1), (6, 1, 99, 0)";

/// It names no key and maps no relation, so it works only with the catalog.
pub(crate) fn config() -> FilterConfig {
    let text = r#"
        sort = { fields = ["price"] }
        paging = { per_page = 2, cursor = true }

        [[fields]]
        name = "author"
        type = "integer"
        column = "author_id"
        lookup = { table = "author", value = "id", label = ["first_name", "last_name"] }

        [[fields]]
        name = "country"
        column = "author.country"

        [[fields]]
        name = "price"
        type = "decimal"
        range = true
        facet = { interval = 10 }"#;
    FilterConfig::from_toml(text).unwrap()
}

/// `search` gives the ids of the listed books.
pub(crate) async fn check(
    cfg: &FilterConfig,
    mut search: impl AsyncFnMut(Filters) -> Results<i32>,
) {
    let first = search(cfg.parse("/?author=emile-zola&sort=-price").unwrap()).await;
    assert_eq!((first.rows(), first.total()), (&[2, 1][..], 4));
    let bars =
        json!([{"from": "0", "count": 2}, {"from": "10", "count": 0}, {"from": "20", "count": 1}]);
    let facets = json!({
        "author": [
            {"value": 1, "label": "Émile Zola", "slug": "emile-zola", "count": 4, "ticked": true},
            {"value": 2, "label": "Jane Austen", "slug": "jane-austen", "count": 1, "ticked": false},
        ],
        "price": {"min": "4.7", "max": "25", "bars": bars},
    });
    assert_eq!(json!(first)["facets"], facets);

    let next = first.view().unwrap().pager.next.unwrap().href;
    assert!(next.contains("after="), "{next}");
    let second = search(cfg.parse(&next).unwrap()).await;
    assert_eq!(second.rows(), [5, 4]);
    let pager = second.view().unwrap().pager;
    assert!(pager.next.is_none());

    // A link to the first page needs no cursor, so the way back is asked for as an API's client does.
    let before = json!(second)["cursors"]["before"]
        .as_str()
        .unwrap()
        .to_owned();
    let back = search(
        cfg.parse(&format!("/?author=emile-zola&sort=-price&before={before}"))
            .unwrap(),
    )
    .await;
    assert_eq!(back.rows(), [2, 1]);

    assert_eq!(search(cfg.parse("/?country=GB").unwrap()).await.rows(), [3]);
    let numbered = cfg.extend().paging(Paging::new(2)).build().unwrap();
    assert_eq!(
        search(numbered.parse("/?page=2").unwrap()).await.rows(),
        [3, 4]
    );
}

pub(crate) fn assert_in_manual(code: &str) {
    let block = format!("```rust,ignore\n{code}```\n");
    assert!(
        include_str!("../../../docs/orms.md").contains(&block),
        "docs/orms.md must have this block:\n{block}"
    );
}
