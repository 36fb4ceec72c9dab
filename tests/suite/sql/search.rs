//! The search box, by itself and on each database's full-text index.

use axum_filters::FilterConfig;
use axum_filters::sql::{Dialect, FullText, Table};
use serde_json::{Value, json};

use super::{Loaded, run, walk};
use crate::explain::backend::Backend;
use crate::explain::load::TABLE;
use crate::support::{assert_holds, config, query};

/// What some query language gives a meaning.
pub(crate) const SYNTAX: &[&str] = &[
    "\"",
    "\"\"",
    "'",
    "-",
    "--",
    "+",
    "*",
    "a*",
    "(",
    ")",
    "a:*",
    "a & | b",
    "!",
    "<->",
    "\\",
    "a\\",
    "NEAR(a b)",
    "AND",
    "a OR",
    "NOT",
    "name:",
    "^a",
    "{a}",
    "@3",
    "a@b",
    "~",
    "<a",
    ">",
    "%",
    "_",
    "[",
    "[a-",
    "$1",
    "?",
    "\u{301}",
    "😀",
    "-\"",
    "a\"b\"c",
    "-(",
    "(?i",
];

fn shop() -> FilterConfig {
    config(json!({
        "fields": [{"name": "name"}, {"name": "brand"}, {"name": "q", "search": ["name", "brand"]}],
        "sort": {"fields": [{"name": "best", "search": "q"}], "default": ["best"]},
        "paging": {"per_page": 2, "cursor": true},
    }))
}

fn rows(texts: &[(&str, &str)]) -> Vec<Value> {
    texts
        .iter()
        .zip(1..)
        .map(|((name, brand), id)| json!({"id": id, "name": name, "brand": brand}))
        .collect()
}

async fn found(backend: &Backend, text: &str) -> Vec<u64> {
    let first = shop()
        .parse(&format!("/?{}", query(&[("q", text)])))
        .unwrap();
    walk(&first, async |filters| {
        run(backend, filters, &["brand"]).await
    })
    .await
    .iter()
    .map(|id| id.as_u64().unwrap())
    .collect()
}

async fn case_and_accents_make_no_difference(url: &str) {
    let long = "aeiou".repeat(100);
    let rows = rows(&[
        ("Tent", "Élan"),
        ("E\u{301}lan tent", "O’Hara"),
        ("ΟΔΌΣ", "Łódź"),
        ("100% wool_", "o'hara"),
        ("Ёлка", "İzmir"),
        (&long.replace('e', "é"), "[a-z]*"),
        (
            "ЧАИ\u{306}НИК",
            "\u{1100}\u{1161}\u{1107}\u{1161}\u{11bc} ハ\u{3099}ック\u{3099}",
        ),
        ("বা\u{9dc}ি", "\u{f900}"),
    ]);
    for backend in [
        Backend::Memory(rows.clone()),
        Backend::new(&shop(), rows, Some(url)).await.unwrap(),
    ] {
        for (text, ids) in [
            ("elan", &[2, 1][..]),
            ("ÉLAN tent", &[2, 1]),
            ("tent e\u{301}l -hara", &[1]),
            ("\"elan tent\"", &[2]),
            ("O'HARA", &[2, 4]),
            ("οδος lodz", &[3]),
            ("%", &[4]),
            ("wool_", &[4]),
            ("t_nt", &[]),
            ("ёЛКА izmir", &[5]),
            ("елка", &[5]),
            ("tent -- elan,", &[2, 1]),
            ("tent – elan.", &[2, 1]),
            ("чайник", &[7]),
            ("чаиник", &[]),
            ("가방 バッグ", &[7]),
            ("বা\u{9a1}\u{9bc}ি", &[8]),
            ("\u{8c48}", &[8]),
            ("[a-z]*", &[6]),
            (&long, &[6]),
        ] {
            assert_eq!(found(&backend, text).await, ids, "{text}");
        }
        for text in SYNTAX {
            assert!(
                found(&backend, &format!("{text} zebra")).await.is_empty(),
                "{text}"
            );
        }
    }
}

async fn on_the_full_text_index(url: &str) {
    let rows = rows(&[
        ("Ridge tent with a long porch and many pegs", "Nordkamm"),
        ("Tent tent tent", "Kestrel"),
        ("Trail boot", "Nordkamm"),
        ("Tentacle hook", "Kestrel"),
        ("Boot for the trail", "Kestrel"),
        ("Dome tent", "Kestrel"),
        ("Stove", "Fern"),
    ]);
    let loaded = Loaded::new(url, &shop(), &rows).await;
    let (statements, index) = match loaded.dialect {
        Dialect::Postgres => (
            vec![format!(
                "ALTER TABLE {TABLE} ADD words tsvector GENERATED ALWAYS AS (to_tsvector('english', name || ' ' || brand)) STORED"
            )],
            FullText::tsvector("words", "english"),
        ),
        Dialect::Mysql => (
            vec![
                format!("ALTER TABLE {TABLE} CONVERT TO CHARACTER SET utf8mb4"),
                format!("ALTER TABLE {TABLE} ADD FULLTEXT (name, brand)"),
            ],
            FullText::mysql(["name", "brand"]),
        ),
        _ => (
            vec![
                "CREATE VIRTUAL TABLE words USING fts5(name, brand)".into(),
                format!(
                    "INSERT INTO words (rowid, name, brand) SELECT id, name, brand FROM {TABLE}"
                ),
            ],
            FullText::fts5("words", "id"),
        ),
    };
    for statement in statements {
        loaded.execute(statement).await;
    }
    let table = Table::builder(loaded.dialect, TABLE)
        .full_text("q", index)
        .facets(["brand"])
        .build(&shop())
        .unwrap();
    let found = async |text: &str| {
        let page = async |filters: &_| {
            let keys = axum_filters::sql::sea_query::Query::select()
                .column("id")
                .from(TABLE)
                .take();
            let query = table.query(filters).base(keys);
            on_pool!(&loaded.pool, pool => query.fetch::<(i64,), _>(pool).await)
                .unwrap_or_else(|error| panic!("{text}: {error}"))
        };
        walk(
            &shop()
                .parse(&format!("/?{}", query(&[("q", text)])))
                .unwrap(),
            page,
        )
        .await
        .into_iter()
        .map(|(id,)| id)
        .collect::<Vec<_>>()
    };
    let tents = found("tent").await;
    assert_eq!(
        (tents.len(), tents[0]),
        (3, 2),
        "whole words alone, and the best first: {tents:?}"
    );
    assert_eq!(found("nordkamm TENT").await, [1]);
    assert_eq!(found("\"trail boot\"").await, [3]);
    assert_eq!(found("boot -nordkamm").await, [5]);
    assert_eq!(found("-tent -boot").await, [4, 7]);
    assert_eq!(found("stove ???").await, [7]);
    for text in SYNTAX {
        assert!(found(&format!("{text} zebra")).await.is_empty(), "{text}");
        assert!(found(text).await.len() <= 7, "{text}");
    }
}

on_each_database!(case_and_accents_make_no_difference, on_the_full_text_index);

#[test]
fn a_full_text_index_must_suit_the_field_and_the_database() {
    let mistake = |name, index| {
        Table::builder(Dialect::Sqlite, "t")
            .full_text(name, index)
            .build(&shop())
            .unwrap_err()
            .to_string()
    };
    assert_holds(
        mistake("name", FullText::fts5("words", "id")),
        "needs a field that has `search`",
    );
    assert_holds(
        mistake("q", FullText::mysql(["name"])),
        "is for Mysql, and the table for Sqlite",
    );
}
