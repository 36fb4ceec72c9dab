//! Any cursor: it is refused as an invalid value, or it keeps the laws, gives a page and has SQL.
//!
//! The input's first byte picks a sort and a direction, the next four are the rows before the page, and the rest is
//! the place. The target adds the order's fingerprint and the checksum, which a fuzzer would never find.

#![no_main]

#[path = "../../tests/suite/support/laws.rs"]
#[expect(dead_code, reason = "a fuzzer may hit the limits as often as it likes")]
mod laws;

use std::sync::LazyLock;

use axum_filters::sql::{Dialect, Table};
use axum_filters::{Code, FilterConfig, FilterError};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde_json::{Value, json};

/// Between them they have each type.
const SORTS: [&str; 6] = [
    "newest",
    "name,-price",
    "-seen,opens",
    "seller,-in_stock",
    "v.stock",
    "best&find=a",
];

static CONFIG: LazyLock<FilterConfig> =
    LazyLock::new(|| FilterConfig::from_toml(include_str!("../rich.toml")).unwrap());
static ROWS: LazyLock<Vec<Value>> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../tests/data/products.json")).unwrap());
static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    let table = |dialect| {
        Table::builder(dialect, "t")
            .json("spec")
            .json("v")
            .build(&CONFIG)
            .unwrap()
    };
    [Dialect::Sqlite, Dialect::Postgres, Dialect::Mysql].map(table)
});

/// The first page of each sort, and its fingerprint as a real cursor has it.
static LISTS: LazyLock<[(String, Vec<u8>); 6]> = LazyLock::new(|| {
    SORTS.map(|sort| {
        let url = format!("/search?in_stock=&per_page=2&sort={sort}");
        let results = json!(CONFIG.parse(&url).unwrap().apply(&*ROWS).unwrap());
        let cursor = results["cursors"]["after"].as_str().unwrap();
        let bytes = URL_SAFE_NO_PAD.decode(&cursor[1..]).unwrap();
        assert_eq!(
            sealed(&bytes[4..]),
            cursor,
            "the format has changed, so no input would get past the checksum"
        );
        (url, bytes[4..8].to_vec())
    })
});

fn sealed(body: &[u8]) -> String {
    let checksum = body.iter().fold(0x811c_9dc5_u32, |hash, byte| {
        (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193)
    });
    format!(
        "1{}",
        URL_SAFE_NO_PAD.encode([&checksum.to_be_bytes(), body].concat())
    )
}

fn assert_blames_the_cursor(error: &FilterError) {
    assert!(
        error.status() == 400
            && error
                .faults()
                .iter()
                .all(|fault| fault.code() == Code::InvalidValue),
        "{error}"
    );
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((choice, rest)) = input.split_first().filter(|_| input.len() < 2000) else {
        return;
    };
    let (list, fingerprint) = &LISTS[usize::from(choice / 2) % SORTS.len()];
    let way = ["after", "before"][usize::from(choice % 2)];
    let url = format!("{list}&{way}={}", sealed(&[fingerprint, rest].concat()));
    let Some(filters) = laws::of_url(&CONFIG, &url) else {
        return assert_blames_the_cursor(&CONFIG.parse(&url).unwrap_err());
    };
    let results = filters.apply(&*ROWS).unwrap();
    assert!(results.rows().len() <= 2 && results.headers().is_ok());
    let pager = results.view().unwrap().pager;
    for link in [pager.previous, pager.next].into_iter().flatten() {
        assert!(
            laws::of_url(&CONFIG, &link.href).is_some(),
            "{url} leads to {}",
            link.href
        );
    }
    // Only a table knows its key, so it may still refuse.
    TABLES
        .iter()
        .filter_map(|table| table.query(&filters).rows().err())
        .for_each(|error| assert_blames_the_cursor(&error));
});
