//! Holds an answer of `explain` against what a case expects. `tests/cases/README.md` lists the keys.

use rust_decimal::Decimal;
use serde_json::{Map, Value, json};

/// The items of a list that may be missing.
pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn blocks(answer: &Value) -> &[Value] {
    list(&answer["view"]["facets"])
}

/// A block's options, each followed by those below it.
pub(crate) fn options(block: &Value) -> Vec<&Value> {
    fn with_children(option: &Value) -> Vec<&Value> {
        [option]
            .into_iter()
            .chain(list(&option["children"]).iter().flat_map(with_children))
            .collect()
    }
    list(&block["options"])
        .iter()
        .flat_map(with_children)
        .collect()
}

pub(crate) fn bars(block: &Value) -> Vec<&Value> {
    list(&block["range"]["bars"]).iter().collect()
}

/// `way` is `next` or `previous`.
pub(crate) fn page_link<'a>(answer: &'a Value, way: &str) -> Option<&'a str> {
    answer["view"]["pager"][way]["href"].as_str()
}

/// Equal as JSON. With `decimals`, a number may also have come as a string.
fn agrees(wanted: &Value, got: &Value, decimals: bool) -> bool {
    let same_number = |a: String, b: &str| a.parse::<Decimal>().is_ok_and(|a| b.parse() == Ok(a));
    match (wanted, got) {
        _ if wanted == got => true,
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| agrees(a, b, decimals)))
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agrees(a, b, decimals))
        }
        (Value::Number(a), Value::Number(b)) => same_number(a.to_string(), &b.to_string()),
        (Value::Number(a), Value::String(b)) => decimals && same_number(a.to_string(), b),
        _ => false,
    }
}

/// What the answer says under a key of `expect`.
fn seen(answer: &Value, key: &str) -> Value {
    let of_errors = |part: &str| {
        let mut all: Vec<_> = list(&answer["errors"])
            .iter()
            .map(|error| error[part].as_str())
            .collect();
        all.sort();
        all.dedup();
        json!(all)
    };
    let counted = |parts: fn(&Value) -> Vec<&Value>, name: &str| {
        let pairs = |block| {
            parts(block)
                .iter()
                .map(|part| json!([part[name], part["count"]]))
                .collect::<Value>()
        };
        blocks(answer)
            .iter()
            .map(|block| (block["name"].as_str().unwrap(), pairs(block)))
            .collect::<Value>()
    };
    match key {
        "values" | "sort" | "page" | "per_page" | "offset" | "select" | "include" => {
            answer["filters"][key].clone()
        }
        "codes" => of_errors("code"),
        "parameters" => of_errors("parameter"),
        "warns" => json!(!list(&answer["warnings"]).is_empty()),
        "facets" => {
            let mut facets = answer["facets"].as_object().cloned().unwrap_or_default();
            for counts in facets.values_mut().filter_map(Value::as_object_mut) {
                counts.retain(|value, count| *count != 0 || value == "min" || value == "max");
            }
            facets.into()
        }
        "options" => counted(options, "value"),
        "bars" => counted(bars, "from"),
        "excluded" => {
            let all = blocks(answer).iter().flat_map(options);
            all.filter(|option| option["excluded"] == true)
                .map(|option| option["value"].clone())
                .collect()
        }
        "corrected" | "partial" => answer["search"][key].clone(),
        "first" => answer["ids"][0].clone(),
        "id_set" => {
            let mut ids = list(&answer["ids"]).to_vec();
            ids.sort_by_key(Value::as_i64);
            ids.into()
        }
        "total_is_exact" => answer["view"][key].clone(),
        "has_next" => json!(page_link(answer, "next").is_some()),
        _ => answer[key].clone(),
    }
}

/// Each way in which the answer falls short. `then` and `walk` need more requests, so they are left to the caller.
pub(crate) fn shortfalls(answer: &Value, expected: &Value) -> Vec<String> {
    let says = |faults: &str, words: &Value| {
        let words = words.as_str().unwrap().to_lowercase();
        list(&answer[faults]).iter().any(|fault| {
            fault["detail"]
                .as_str()
                .unwrap()
                .to_lowercase()
                .contains(&words)
        })
    };
    let is_met = |key: &str, wanted: &Value| match key {
        "then" | "walk" => true,
        "suggests" => list(&answer["suggestions"]).contains(wanted),
        "absent" => list(wanted).iter().all(|word| {
            !answer
                .to_string()
                .to_lowercase()
                .contains(word.as_str().unwrap())
        }),
        "detail" => says("errors", wanted),
        "warning" => says("warnings", wanted),
        "next" => {
            page_link(answer, "next").is_some_and(|url| url.contains(wanted.as_str().unwrap()))
        }
        _ => agrees(
            wanted,
            &seen(answer, key),
            matches!(key, "values" | "facets" | "options" | "bars"),
        ),
    };
    let unmet = expected
        .as_object()
        .into_iter()
        .flat_map(Map::iter)
        .filter(|(key, wanted)| !is_met(key, wanted));
    let is_bare =
        answer["status"] == 200 && (answer["filters"].is_null() || answer["canonical"].is_null());
    unmet
        .map(|(key, wanted)| format!("`{key}` is not {wanted}"))
        .chain(is_bare.then(|| "a 200 needs `filters` and `canonical`".into()))
        .map(|shortfall| format!("{shortfall} in {:.600}", answer.to_string()))
        .collect()
}
