//! Choices from a table, whatever it holds.

use axum::routing::get;
use axum::{Extension, Router};
use axum_filters::{Field, FilterLayer, Filters, Live};
use serde_json::{Value, json};

use super::List;
use crate::support::database::Database;
use crate::support::{fetch, values};

/// `rows` are those of `kind`, and each has one row of `t` with its id.
async fn kinds(url: &str, rows: &str) -> Database {
    let database = Database::new(url).await;
    let script = format!(
        "CREATE TABLE kind (id integer PRIMARY KEY, name varchar(40), other varchar(40), parent integer);
        CREATE TABLE t (id integer PRIMARY KEY, kind integer);
        INSERT INTO kind VALUES {rows}; INSERT INTO t SELECT id, id FROM kind"
    );
    database.execute(&script).await;
    database
}

/// `keys` are added to the lookup's.
fn field(keys: Value) -> Value {
    let mut lookup = json!({"table": "kind", "value": "id", "label": "name"});
    lookup
        .as_object_mut()
        .unwrap()
        .extend(keys.as_object().unwrap().clone());
    json!({"name": "kind", "type": "integer", "lookup": lookup})
}

/// Each option as `value|label|slug`, after checking that its slug leads to its value.
async fn options(list: &List<'_>) -> Vec<String> {
    let results = json!(list.fetch(&list.parse(""), &["kind"]).await);
    let option = |it: &Value| {
        let slug = it["slug"].as_str().unwrap();
        assert_eq!(
            values(&list.parse(&crate::support::query(&[("kind", slug)])))["kind"],
            it["value"]
        );
        format!("{}|{}|{slug}", it["value"], it["label"].as_str().unwrap())
    };
    results["facets"]["kind"]
        .as_array()
        .unwrap()
        .iter()
        .map(option)
        .collect()
}

async fn slugs_are_made_of_labels(url: &str) {
    let rows = "(1, ' Crème  Brûlée! ', NULL, 0), (2, 'ash', 'elm', 0), (3, 'Ash &', 'Elm', 0), (4, 'Ash Elm', '3', 0),
        (5, '', NULL, 0), (6, NULL, NULL, 0), (7, '???', '', 0), (8, '5', NULL, 0), (9, '1', NULL, 0),
        (10, 'Йод 山', NULL, 0)";
    let database = kinds(url, rows).await;
    let list = database
        .list(
            "t",
            json!({"fields": [field(json!({"label": ["name", "other"], "order": "id"}))]}),
        )
        .await;
    let wanted = [
        "1|Crème  Brûlée!|creme-brulee",
        "2|ash elm|ash-elm",
        "3|Ash & Elm|ash-elm-3-3",
        "4|Ash Elm 3|ash-elm-3",
        "5|5|5",
        "6|6|6",
        "7|???|7",
        "8|5|5-8",
        "9|1|1",
        "10|Йод 山|йод-山",
    ];
    assert_eq!(options(&list).await, wanted);
    list.assert_finds(&[("kind=1", &[9]), ("kind=creme-brulee", &[1])])
        .await;
}

async fn slugs_and_order_may_come_from_columns(url: &str) {
    let rows = "(1, 'Size 10', 'same', 2), (2, 'size 9', 'SAME', NULL), (3, 'Éa', NULL, 3), (4, 'Zed', ' a,b/c ', 3)";
    let database = kinds(url, rows).await;
    let list = async |keys| database.list("t", json!({"fields": [field(keys)]})).await;
    let [one, two, three, four] = [
        "1|Size 10|same",
        "2|size 9|SAME-2",
        "3|Éa|ea",
        "4|Zed|a,b/c",
    ];
    assert_eq!(
        options(&list(json!({"slug": "other"})).await).await,
        [three, two, one, four]
    );
    assert_eq!(
        options(&list(json!({"slug": "other", "order": "-parent"})).await).await,
        [three, four, one, two]
    );
}

async fn a_missing_parent_or_a_loop_makes_a_root(url: &str) {
    let rows =
        "(1, 'Lost', NULL, 99), (2, 'Own', NULL, 2), (3, 'Hen', NULL, 4), (4, 'Egg', NULL, 3),
        (5, 'Egg', NULL, 3), (6, 'Egg', NULL, 1), (7, 'A/B', NULL, NULL)";
    let database = kinds(url, rows).await;
    let list = database
        .list("t", json!({"fields": [field(json!({"parent": "parent"}))]}))
        .await;
    assert_eq!(
        options(&list).await,
        ["7|A/B|a-b", "3|Hen|hen", "1|Lost|lost", "2|Own|own"]
    );
    let answers: [(_, &[_]); _] = [
        ("kind=hen", &[3, 4, 5]),
        ("kind=hen/egg", &[4]),
        ("kind=hen/egg-5", &[5]),
        ("kind=lost/egg", &[6]),
    ];
    list.assert_finds(&answers).await;
}

async fn a_chain_may_be_deeper_than_a_tree(url: &str) {
    let rows: Vec<_> = (1..=70)
        .map(|id| format!("({id}, 'n', NULL, {})", id - 1))
        .collect();
    let database = kinds(url, &rows.join(", ")).await;
    let list = database
        .list("t", json!({"fields": [field(json!({"parent": "parent"}))]}))
        .await;
    assert_eq!(list.ids("kind=n").await.len(), 70);
    let below = ["n"; 63].join("/");
    assert_eq!(
        list.ids(&format!("kind={below}")).await,
        Vec::from_iter(63..=70)
    );
    assert_eq!(list.ids(&format!("kind={below}/n-70")).await, [70]);
}

async fn rows_that_the_config_names_may_be_gone(url: &str) {
    let database = kinds(
        url,
        "(1, 'Ash', NULL, NULL), (2, 'Elm', NULL, NULL), (3, 'Oak', NULL, NULL)",
    )
    .await;
    database.execute("DELETE FROM kind").await;
    let mut kind = field(json!({"parent": "parent"}));
    let empty = database.list("t", json!({"fields": [kind]})).await;
    assert_eq!(empty.ids("").await, [1, 2, 3]);
    assert_eq!(
        crate::support::outcome(empty.config.parse("/?kind=ash")),
        "400 kind:invalid_value"
    );

    kind["default"] = json!(2);
    let oak = json!({"name": "oak", "type": "boolean", "means": "kind eq 3"});
    let list = database
        .list("t", json!({"fields": [kind, oak, {"name": "id", "type": "integer", "when": {"kind": [1]}}]}))
        .await;
    list.assert_finds(&[("", &[2]), ("kind=&oak=true", &[3]), ("kind=1&id=1", &[1])])
        .await;
}

async fn values_may_be_any_text(url: &str) {
    let database = Database::new(url).await;
    let script = format!(
        "CREATE TABLE kind (code varchar(9), name varchar(9)); CREATE TABLE t (id integer PRIMARY KEY, kind varchar(9));
        INSERT INTO kind VALUES ('no', 'Norway'), ('no', 'Norway'), ('NO', 'North'), ('', 'None'), (NULL, 'Null'),
            (' x', 'Padded'), ('norway', 'No'), ('zz', {});
        INSERT INTO t VALUES (1, 'no'), (2, 'norway'), (3, 'zz')",
        // SQLite takes any bytes for text.
        database.pick(["CAST(x'5aff' AS text)", "'Z'", "'Z'"])
    );
    database.execute(&script).await;
    let lookup = json!({"table": "kind", "value": "code", "label": "name"});
    let list = database
        .list("t", json!({"fields": [{"name": "kind", "lookup": lookup}]}))
        .await;
    list.assert_finds(&[("kind=norway", &[1]), ("kind=no", &[2]), ("kind=z", &[3])])
        .await;
}

async fn a_running_app_loads_them_again(url: &str) {
    let database = kinds(url, "(1, 'Ash', NULL, NULL), (2, 'Elm', NULL, NULL)").await;
    let list = database
        .list("t", json!({"fields": [field(json!({}))]}))
        .await;
    let live = Live::new(list.config.clone());
    let handler =
        get(async |Extension(filters): Extension<Filters>| values(&filters)["kind"].to_string());
    let app = Router::new()
        .route("/", handler)
        .layer(FilterLayer::live(&live));
    let answers = async || {
        let mut answers = Vec::new();
        for slug in ["ash", "elm", "oak"] {
            let answer = fetch(&app, &format!("/?kind={slug}")).await;
            answers.push(if answer.status == 200 {
                answer.body
            } else {
                answer.status.to_string()
            });
        }
        answers
    };
    assert_eq!(answers().await, ["1", "2", "400"]);

    database
        .execute("DELETE FROM kind WHERE id = 1; INSERT INTO kind (id, name) VALUES (3, 'Oak'); UPDATE t SET kind = 3")
        .await;
    let next =
        on_pool!(&database.pool, pool => list.table.load_lookups(pool, &live.get()).await.unwrap());
    assert_eq!(answers().await, ["1", "2", "400"]);
    live.set(next);
    assert_eq!(answers().await, ["400", "2", "3"]);
    assert_eq!(
        list.fetch(&live.get().parse("/?kind=oak").unwrap(), &[])
            .await
            .rows(),
        [1, 2]
    );
}

/// This test's runtime has one thread, on which requests would otherwise wait.
#[tokio::test]
async fn the_choices_are_made_on_another_thread() {
    let database = kinds("sqlite::memory:", "(1, 'Ash', NULL, NULL)").await;
    let (sender, threads) = std::sync::mpsc::channel();
    let note_thread = move |field: Field| {
        field.check(move |_| {
            sender
                .send(std::thread::current().id())
                .map_err(|error| error.to_string())
        })
    };
    let config = super::paged(json!({"fields": [field(json!({}))]}))
        .extend()
        .change_field("kind", note_thread)
        .build()
        .unwrap();
    on_pool!(&database.pool, pool => drop(database.table("t").load(pool, &config).await.unwrap()));
    let threads: Vec<_> = threads.try_iter().collect();
    assert!(
        !threads.is_empty() && !threads.contains(&std::thread::current().id()),
        "{threads:?}"
    );
}

on_each_database!(
    slugs_are_made_of_labels,
    slugs_and_order_may_come_from_columns,
    a_missing_parent_or_a_loop_makes_a_root,
    a_chain_may_be_deeper_than_a_tree,
    rows_that_the_config_names_may_be_gone,
    values_may_be_any_text,
    a_running_app_loads_them_again
);
