//! The tables of `tests/cases`, through the `explain` example's router.

use std::collections::btree_map::{BTreeMap, Entry};

use serde_json::{Value, json};

use crate::explain::answer::Explainer;
use crate::explain::backend::Backend;
use crate::support::answers::{bars, blocks, list, options, page_link, shortfalls};
use crate::support::database::Database;
use crate::support::{file, named_config, named_rows};

/// Every other key of a case is a part of its request, so `explain` refuses one that is misspelt.
const ABOUT_THE_CASE: &[&str] = &["id", "note", "config", "rows", "table", "except", "expect"];

fn cases(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(file(&format!("cases/{name}.jsonl"))).unwrap();
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// One case, with what it has found amiss.
struct Trial<'a> {
    explainer: &'a Explainer,
    case: &'a Value,
    failures: Vec<String>,
}

impl Trial<'_> {
    async fn run(&mut self) {
        let mut request = self.case.as_object().unwrap().clone();
        request.retain(|key, _| !ABOUT_THE_CASE.contains(&key.as_str()));
        let answer = self.ask(request.into()).await;
        self.failures
            .extend(shortfalls(&answer, &self.case["expect"]));
        self.follow_written_urls(&answer).await;
        self.click_options(&answer).await;
        if let Some(ids) = self.case["expect"].get("walk") {
            self.walk(answer, list(ids)).await;
        }
    }

    /// Every request of a case is made by the same visitor, at the same time of the clock.
    async fn ask(&self, mut request: Value) -> Value {
        for key in ["now", "app"] {
            if let Some(value) = self.case.get(key) {
                request[key] = value.clone();
            }
        }
        self.explainer.answer(&request.to_string()).await.unwrap()
    }

    async fn follow(&mut self, url: &Value, expectations: &[&Value]) {
        let answer = self.ask(json!({"url": url})).await;
        for expected in [&json!({"status": 200})].iter().chain(expectations) {
            self.failures.extend(
                shortfalls(&answer, expected)
                    .iter()
                    .map(|shortfall| format!("at {url}: {shortfall}")),
            );
        }
    }

    /// Laws 1 to 3.
    async fn follow_written_urls(&mut self, answer: &Value) {
        let then = &self.case["expect"]["then"];
        if let Some(url) = answer.get("canonical") {
            self.follow(
                url,
                &[&json!({"filters": answer["filters"], "canonical": url, "ids": answer["ids"]})],
            )
            .await;
        }
        match (answer.get("location"), answer.get("link")) {
            (Some(url), _) => self.follow(url, &[then]).await,
            // A link may carry undeclared parameters, and then the case says what is canonical.
            (_, Some(url)) if then.get("canonical").is_some() => self.follow(url, &[then]).await,
            (_, Some(url)) => self.follow(url, &[then, &json!({"canonical": url})]).await,
            _ => self
                .failures
                .extend((!then.is_null()).then(|| format!("no URL was written: {answer}"))),
        }
    }

    /// Law 6.
    async fn click_options(&mut self, answer: &Value) {
        for block in blocks(answer) {
            let options = [options(block), bars(block)].concat();
            if block["many"] == true && options.iter().any(|option| option["ticked"] == true) {
                continue;
            }
            for option in options
                .iter()
                .filter(|option| option["ticked"] != true && option["excluded"] != true)
            {
                if let Some(url) = option["link"].get("href") {
                    self.follow(url, &[&json!({"total": option["count"]})])
                        .await;
                }
            }
        }
    }

    /// Law 7.
    async fn walk(&mut self, mut answer: Value, ids: &[Value]) {
        let mut pages = vec![answer["ids"].clone()];
        while let Some(url) = page_link(&answer, "next").filter(|_| pages.len() <= ids.len()) {
            answer = self.ask(json!({"url": url, "view": true})).await;
            pages.push(answer["ids"].clone());
        }
        if !pages.iter().flat_map(list).eq(ids) {
            self.failures
                .push(format!("`next` leads through {}", json!(pages)));
        }
        for page in pages.iter().rev().skip(1) {
            answer = self
                .ask(json!({"url": page_link(&answer, "previous"), "view": true}))
                .await;
            if answer["ids"] != *page {
                return self.failures.push(format!(
                    "`previous` leads to {} and not to {page}",
                    answer["ids"]
                ));
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Store<'a> {
    Memory,
    Snapshot,
    Database(&'a str),
    Mirror(&'a str),
}

/// In a snapshot or a database, only the cases that have rows.
async fn run(name: &str, store: Store<'_>) {
    let db = if let Store::Database(url) = store {
        Some(url)
    } else {
        None
    };
    let engine = json!(db.and_then(|url| url.split(':').next()).unwrap_or("memory"));
    let mut cases = cases(name);
    cases.retain(|case| {
        (store == Store::Memory || case["rows"].is_string())
            && !list(&case["except"]).contains(&engine)
    });
    assert!(!cases.is_empty());
    let mut explainers = BTreeMap::new();
    let mut failures = Vec::new();
    for case in &cases {
        let key @ (config, rows) = (case["config"].as_str().unwrap(), case["rows"].as_str());
        if let Entry::Vacant(entry) = explainers.entry(key) {
            let config = named_config(config);
            let backend = match rows {
                Some(rows) if store == Store::Snapshot => {
                    Some(Backend::snapshot(&config, named_rows(rows)).await.unwrap())
                }
                Some(rows) => Some(match store {
                    Store::Mirror(url) => Backend::open(&config, named_rows(rows), Some(url), true)
                        .await
                        .unwrap(),
                    _ => Backend::new(&config, named_rows(rows), db).await.unwrap(),
                }),
                None => None,
            };
            entry.insert(Explainer::new(config, backend).unwrap());
        }
        failures.extend(failures_of(case, &explainers[&key]).await);
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

async fn failures_of(case: &Value, explainer: &Explainer) -> Vec<String> {
    let mut trial = Trial {
        explainer,
        case,
        failures: Vec::new(),
    };
    trial.run().await;
    trial
        .failures
        .iter()
        .map(|failure| format!("{} {:.100}: {failure}", case["id"], case["url"].to_string()))
        .collect()
}

async fn tables(url: &str) {
    let engine = url.split(':').next().unwrap();
    let database = Database::new(url).await;
    database
        .execute(&std::fs::read_to_string(file(&format!("data/lending.{engine}.sql"))).unwrap())
        .await;
    let schema = database.pick(["", "lending.", ""]);
    let mut failures = Vec::new();
    for case in cases("tables")
        .iter()
        .filter(|case| !list(&case["except"]).contains(&json!(engine)))
    {
        let table = format!("{schema}{}", case["table"].as_str().unwrap());
        let config = named_config(case["config"].as_str().unwrap());
        for mirror in [false, true] {
            let backend = Backend::existing(&config, &table, &database.url, mirror).await;
            let explainer = Explainer::new(config.clone(), Some(backend.unwrap())).unwrap();
            failures.extend(failures_of(case, &explainer).await);
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

on_each_database!(tables);

/// A test of each file in memory.
macro_rules! in_memory {
    ($($name:ident),+) => {$(
        #[tokio::test]
        async fn $name() {
            run(stringify!($name), Store::Memory).await
        }
    )+};
}

/// A test of each file in memory, and of its cases with rows on a snapshot and on each database.
macro_rules! in_each_store {
    ($($name:ident),+) => {
        in_memory!($($name),+);

        mod on_a_snapshot {$(
            #[tokio::test]
            async fn $name() {
                super::run(stringify!($name), super::Store::Snapshot).await
            }
        )+}

        mod as_sql {$(
            async fn $name(url: &str) {
                super::run(stringify!($name), super::Store::Database(url)).await
            }

            on_each_database!($name);
        )+}

        mod on_columns {$(
            async fn $name(url: &str) {
                super::run(stringify!($name), super::Store::Database(url)).await
            }

            on_each_clickhouse!($name);
        )+}

        mod in_an_index {
            $(async fn $name(url: &str) {
                super::run(stringify!($name), super::Store::Database(url)).await
            })+

            on_opensearch!($($name),+);
        }
    };
}

in_memory!(urls, groups);
in_each_store!(syntaxes, reading, typed, clients, pages, search);

async fn search_on_a_mirror(url: &str) {
    run("search", Store::Mirror(url)).await
}

on_each_database!(search_on_a_mirror);
