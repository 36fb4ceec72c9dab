//! Any text in a search box with `matching`. What follows its first line is the name of one more row.

#![no_main]

use std::sync::LazyLock;

use axum_filters::{AppValues, FilterConfig, Memory, html};
use serde_json::{Value, json};

static CONFIGS: LazyLock<[FilterConfig; 2]> = LazyLock::new(|| {
    let files = [
        include_str!("../../tests/configs/goods.json"),
        include_str!("../../tests/configs/goods-german.json"),
    ];
    files.map(|file| FilterConfig::from_json(file).unwrap())
});
static ROWS: LazyLock<Vec<Value>> =
    LazyLock::new(|| serde_json::from_str(include_str!("../../tests/data/goods.json")).unwrap());

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (typed, name) = input.split_once('\n').unwrap_or((input, ""));
    let config = &CONFIGS[input.len() % 2];
    let visitor = config.for_app(&AppValues::of(&json!({"shop": 1}))).unwrap();
    let Ok(filters) = visitor.resolve(&json!({"q": typed})) else {
        return;
    };
    let mut rows = ROWS.clone();
    rows.push(json!({"id": 100, "shop": 1, "name": name}));
    let snapshot = Memory::new().snapshot(config, rows).unwrap();
    let results = snapshot.run(&filters).unwrap();
    assert!(results.rows().iter().all(|row| row["shop"] == 1));

    let unmarked = results
        .highlight(name)
        .replace("<mark>", "")
        .replace("</mark>", "");
    assert_eq!(unmarked, html::escape(name));
    assert!(
        !results
            .snippet(name, input.len() % 23)
            .replace("<mark>", "")
            .replace("</mark>", "")
            .contains('<')
    );
    for suggestion in snapshot.suggest(&filters, "q", typed).unwrap() {
        let filters = visitor.resolve(&json!({"q": suggestion})).unwrap();
        assert!(
            snapshot.run(&filters).unwrap().total() > 0,
            "{suggestion:?}"
        );
    }
});
