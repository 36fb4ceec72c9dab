//! The tables of `tests/cases`, through the `explain` example's router.

use std::collections::btree_map::{BTreeMap, Entry};

use rust_decimal::Decimal;
use serde_json::{Value, json};

use crate::explain::answer::Explainer;
use crate::explain::backend::Backend;
use crate::support::{file, named_config, products};

fn cases(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(file(&format!("cases/{name}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Equal as JSON, but that a decimal may come as a string.
fn agrees(wanted: &Value, got: &Value) -> bool {
    match (wanted, got) {
        (Value::Object(a), Value::Object(b)) => a.keys().eq(b.keys()) && a.iter().all(|(key, a)| agrees(a, &b[key])),
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agrees(a, b)),
        (Value::Number(a), Value::String(b)) => a.to_string().parse::<Decimal>() == b.parse(),
        _ => wanted == got,
    }
}

fn assert_gives(answer: &Value, expected: &Value, case: &Value) {
    let of_errors = |key: &str| {
        let mut all: Vec<_> = answer["errors"].as_array().into_iter().flatten().map(|e| e[key].as_str()).collect();
        all.sort();
        all.dedup();
        json!(all)
    };
    for (key, wanted) in expected.as_object().into_iter().flatten() {
        let got = match key.as_str() {
            "then" => continue,
            "codes" => of_errors("code"),
            "parameters" => of_errors("parameter"),
            "warns" => json!(answer["warnings"] != json!([])),
            "detail" if of_errors("detail").to_string().to_lowercase().contains(wanted.as_str().unwrap()) => continue,
            key => answer.get(key).unwrap_or(&answer["filters"][key]).clone(),
        };
        assert!(agrees(wanted, &got), "`{key}` is not {wanted}\n  case: {case}\nanswer: {answer}");
    }
}

async fn run(cases: Vec<Value>, db: Option<&str>) {
    assert!(cases.len() > 100);
    let mut explainers = BTreeMap::new();
    for case in &cases {
        let name = case["config"].as_str().unwrap();
        let key = (name, case["rows"].is_string());
        if let Entry::Vacant(entry) = explainers.entry(key) {
            let config = named_config(name);
            let backend = if key.1 { Some(Backend::new(&config, products(), db).await.unwrap()) } else { None };
            entry.insert(Explainer::new(config, backend));
        }
        let ask = async |line: &str| explainers[&key].answer(line).await.unwrap();
        let answer =
            ask(&json!({"url": case["url"], "edit": case["edit"], "url_for": case["url_for"]}).to_string()).await;
        assert_gives(&answer, &case["expect"], case);

        if let Some(canonical) = answer["canonical"].as_str() {
            let same = json!({"filters": answer["filters"], "canonical": canonical, "ids": answer["ids"]});
            assert_gives(&ask(canonical).await, &same, case);
        }
        match answer["link"].as_str().or(answer["location"].as_str()) {
            Some(url) => {
                let followed = ask(url).await;
                assert_gives(&followed, &json!({"status": 200}), case);
                assert_gives(&followed, &case["expect"]["then"], case);
            }
            None => assert_eq!(case["expect"]["then"], Value::Null, "no URL was written for {case}: {answer}"),
        }
    }
}

#[tokio::test]
async fn urls() {
    run(cases("urls"), None).await;
}

#[tokio::test]
async fn syntaxes() {
    run(cases("syntaxes"), None).await;
}

async fn syntaxes_as_sql(url: &str) {
    run(cases("syntaxes").into_iter().filter(|case| case["rows"].is_string()).collect(), Some(url)).await;
}

on_each_database!(syntaxes_as_sql);
