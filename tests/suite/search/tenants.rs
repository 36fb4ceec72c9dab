//! Law 8 with `matching`, over generated rows, and that memory, a snapshot and a mirror agree.

use std::time::Duration;

use axum_filters::sql::Table;
use axum_filters::sql::sea_query::Expr;
use axum_filters::{AppValues, Collection, FilterConfig, Filters, Live, Memory};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::sql::walk;
use crate::support::database::Database;
use crate::support::generate::pick;
use crate::support::rounds;
use crate::support::{assert_holds, config};

const WORDS: [&str; 12] = [
    "boot", "boots", "boat", "jacket", "racket", "packet", "wi-fi", "wifi", "rain", "rainbow",
    "zeppelin", "tent",
];
const TYPED: [&str; 14] = [
    "boot",
    "bout",
    "acket",
    "lacket",
    "wi fi",
    "rainb",
    "zepelin",
    "zep",
    "red",
    "crimsn",
    "-tent",
    "\"rain jacket\"",
    "tentboat",
    "zebra",
];

/// The titles are in a table of translations, and `secret` is for admins.
fn shop() -> FilterConfig {
    config(json!({
        "key": "id",
        "paging": {"per_page": 3, "cursor": true},
        "sort": {"fields": [{"name": "best", "search": "q"}, "stock"], "default": ["best"]},
        "scopes": [{"name": "stocked"}],
        "fields": [
            {"name": "shop", "type": "integer", "from_app": true},
            {"name": "lang", "from_app": true, "param": true},
            {"name": "admin", "type": "boolean", "from_app": true, "param": true},
            {"name": "title", "column": "wording.title", "where": {"lang": "$lang"}, "hidden": true},
            {"name": "wording_lang", "column": "wording.lang", "hidden": true},
            {"name": "secret", "when": {"admin": [true]}},
            {"name": "color", "many": true, "choices": [{"value": "r", "label": "Red"}, {"value": "c", "label": "Crimson"}]},
            {"name": "stock", "type": "integer"},
            {"name": "stocked", "type": "boolean", "means": "stocked()"},
            {"name": "q", "search": ["title", "color", "secret"], "matching": {"language": "english"}},
        ],
    }))
}

fn random_rows(rng: &mut Rng) -> Vec<Value> {
    let title = |rng: &mut Rng| format!("{} {}", pick(rng, &WORDS), pick(rng, &WORDS));
    let row = |id: u32| {
        json!({
            "id": id + 10,
            "shop": rng.u8(1..3),
            "color": pick(rng, &["r", "r", "r", "c"]),
            "stock": rng.u8(..3),
            "secret": title(rng),
            "wording": [{"lang": "en", "title": title(rng)}, {"lang": "de", "title": title(rng)}],
        })
    };
    (0..16).map(row).collect()
}

fn visitor() -> FilterConfig {
    let values = json!({"shop": 1, "lang": "en", "admin": false});
    shop().for_app(&AppValues::of(&values)).unwrap()
}

fn random_filters(rng: &mut Rng) -> Filters {
    let text = Vec::from_iter((0..rng.usize(1..4)).map(|_| pick(rng, &TYPED))).join(" ");
    let mut payload = pick(
        rng,
        &[
            json!({}),
            json!({"color": "r"}),
            json!({"stocked": true}),
            json!({"sort": "stock"}),
        ],
    );
    payload["q"] = text.into();
    visitor().resolve(&payload).unwrap()
}

fn memory() -> Memory<Value> {
    Memory::new()
        .facets(["color"])
        .scope("stocked", |row: &Value, _| row["stock"] != 0)
}

async fn on_snapshot(rows: Vec<Value>) -> Collection {
    let snapshot = Live::new(memory().snapshot(&shop(), rows).unwrap());
    Collection::snapshot(&snapshot, &shop()).await.unwrap()
}

/// All that a visitor can learn: the ids over all pages, and then the rest.
async fn answer(products: &Collection, filters: &Filters) -> (Vec<i64>, Value) {
    let page = async |filters: &Filters| {
        let results = products.fetch::<Value>(filters).await.unwrap();
        results.map(|row| row["id"].to_string().trim_matches('"').parse().unwrap())
    };
    let first = page(filters).await;
    let text = filters.get("q").unwrap().unwrap();
    let suggestions = products.suggest(filters, "q", text).await.unwrap();
    (
        walk(filters, page).await,
        json!([first.counts(), first.search(), suggestions]),
    )
}

#[tokio::test]
async fn what_a_visitor_may_not_see_changes_no_answer() {
    let mut repaired = 0;
    let shops = rounds(25);
    for seed in 0..shops as u64 {
        let mut rng = Rng::with_seed(seed);
        let rows = random_rows(&mut rng);
        let mut visible = rows.clone();
        visible.retain(|row| row["shop"] == 1);
        for row in &mut visible {
            row["secret"].take();
            row["wording"].as_array_mut().unwrap().pop();
        }
        let with_others = on_snapshot(rows).await;
        let alone = on_snapshot(visible).await;
        for _ in 0..10 {
            let filters = random_filters(&mut rng);
            let mut wanted = answer(&alone, &filters).await;
            let mut got = answer(&with_others, &filters).await;
            // Only the order may depend on the other rows.
            wanted.0.sort_unstable();
            got.0.sort_unstable();
            assert_eq!(got, wanted, "{filters:?}");
            repaired += usize::from(got.1[1]["corrected"].is_string());
        }
    }
    assert!(
        repaired > shops * 8 / 5,
        "only {repaired} texts were repaired"
    );
}

/// The scope and the cursors send a mirror's requests to the database, which must be told the matches.
async fn a_mirror_agrees_with_memory(url: &str) {
    for (key_type, quote) in [("integer", ""), ("varchar(9)", "'")] {
        let mut rng = Rng::with_seed(quote.len() as u64);
        let rows = random_rows(&mut rng);
        let mut script = format!(
            "CREATE TABLE product (id {key_type} PRIMARY KEY, shop integer, color varchar(9), stock integer, secret varchar(40));
            CREATE TABLE wording (product_id {key_type}, lang varchar(2), title varchar(40),
                FOREIGN KEY (product_id) REFERENCES product (id))"
        );
        for row in &rows {
            let id = format!("{quote}{}{quote}", row["id"]);
            let values = format!(
                "{}, {}, {}, {}",
                row["shop"], row["color"], row["stock"], row["secret"]
            );
            script += &format!("; INSERT INTO product VALUES ({id}, {values})");
            for wording in row["wording"].as_array().unwrap() {
                script += &format!(
                    "; INSERT INTO wording VALUES ({id}, {}, {})",
                    wording["lang"], wording["title"]
                );
            }
        }
        let database = Database::new(url).await;
        database.execute(&script.replace('"', "'")).await;
        let table = || {
            Table::named("product")
                .facets(["color"])
                .scope("stocked", |_| Expr::cust("stock > 0"))
        };
        let open = async |table| on_pool!(&database.pool, pool => Collection::sql(pool, table, &shop()).await);
        assert_holds(open(table()).await.unwrap_err(), "a mirror (`.mirror`)");
        let mirror = open(table().mirror(Duration::from_secs(3600)))
            .await
            .unwrap();
        let snapshot = on_snapshot(rows.clone()).await;
        for _ in 0..25 {
            let filters = random_filters(&mut rng);
            let wanted = answer(&snapshot, &filters).await;
            assert_eq!(answer(&mirror, &filters).await, wanted, "{filters:?}");
            assert_eq!(
                json!(memory().run(&filters, &rows).unwrap().counts()),
                wanted.1[0]
            );

            let mut export = mirror.export::<Value>(&filters).await.unwrap();
            let mut exported = 0;
            while export.next_row().await.unwrap().is_some() {
                exported += 1;
            }
            assert_eq!(exported, wanted.0.len(), "{filters:?}");
        }
    }
}

on_each_database!(a_mirror_agrees_with_memory);

async fn a_column_store_refuses_it_at_start_up(url: &str) {
    let rows = super::rows(&["Boot"]);
    let opened =
        crate::explain::backend::Backend::new(&super::shop(json!({})), rows, Some(url)).await;
    assert_holds(opened.err().unwrap(), "`matching` needs");
}

on_each_clickhouse!(a_column_store_refuses_it_at_start_up);
