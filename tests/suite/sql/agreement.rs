//! Memory and each database give the same rows in the same order, and the same facets.

use axum_filters::sql::{Dialect, Related};
use axum_filters::{FilterConfig, Filters, ValueType};
use fastrand::Rng;
use serde_json::{Value, json};

use super::literals::Column;
use super::{Loaded, run};
use crate::clickhouse::on_two_shards;
use crate::explain::backend::Backend;
use crate::explain::load::TABLE;
use crate::support::config;
use crate::support::generate::{self, pick};
use crate::support::rounds;

const QUERIES: usize = 300;

const FACETS: &[&str] = &[
    "name",
    "qty",
    "price",
    "active",
    "day",
    "at",
    "opens",
    "seller",
    "tag",
    "spec.fabric",
    "color",
    "stock",
    "cheap",
];

const COLUMNS: &[(&str, Column)] = &[
    ("id", Column::Integer),
    ("name", Column::Text),
    ("qty", Column::Integer),
    ("price", Column::Decimal),
    ("active", Column::Boolean),
    ("day", Column::Date),
    ("at", Column::DateTime),
    ("opens", Column::Time),
    ("seller", Column::Uuid),
    ("tags", Column::Json),
    ("spec", Column::Json),
    ("box", Column::Json),
    ("variants", Column::Json),
];

fn shop() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "name", "many": true},
            {"name": "qty", "type": "integer", "many": true},
            {"name": "price", "type": "decimal", "range": true, "many": true},
            {"name": "active", "type": "boolean"},
            {"name": "day", "type": "date", "range": true},
            {"name": "at", "type": "datetime", "range": true},
            {"name": "opens", "type": "time", "many": true},
            {"name": "seller", "type": "uuid", "many": true},
            {"name": "tag", "all": true, "column": "tags"},
            {"name": "spec", "family": true, "many": true},
            {"name": "box.weight", "type": "decimal", "range": true},
            {"name": "box.sealed", "type": "boolean"},
            {"name": "color", "many": true, "column": "variants.color"},
            {"name": "stock", "type": "integer", "range": true, "column": "variants.stock"},
            {"name": "cheap", "type": "boolean", "means": "price lt 20"},
            {"name": "q", "means": "name co $1 or tag sw $1"},
        ],
        "same_item": ["variants"],
        "syntaxes": ["expression"],
        "sort": {"fields": ["name", "qty", "price", "active", "day", "at", "opens", "seller", "tag", "box.weight", "stock"]},
        "paging": {"per_page": 25},
        "time_zone": "Europe/Berlin",
    }))
}

/// Text that differs in case alone, or holds what `LIKE`, `GLOB` and JSON give a meaning.
pub(super) fn literal(rng: &mut Rng, kind: ValueType) -> String {
    let pieces = [
        "a", "A", "b", "é", "É", "ß", "Σ", "σ", "ς", "Ж", "ж", "山", "%", "_", "\\", "*", "[", "!",
        "'", "\"", " ", "1",
    ];
    match kind {
        ValueType::Text => (0..rng.usize(..3)).map(|_| pick(rng, &pieces)).collect(),
        kind => generate::scalar(rng, kind),
    }
}

/// A row's value, or null. These meet the values of `generate::scalar`, but are spelt out and not read by the crate.
fn stored(rng: &mut Rng, kind: ValueType) -> Value {
    let options = match kind {
        // One of the columns has 32 bits.
        ValueType::Integer => json!([i32::MIN, -15, -2, 0, 7, 42, i32::MAX]),
        // SQLite keeps 15 digits.
        ValueType::Decimal => json!([-10.5, 0.0, 0.1, 0.3, 19.9, 20.0, 1234567.891]),
        ValueType::Boolean => json!([true, false]),
        ValueType::Date => json!([
            "0001-01-01",
            "1969-12-31",
            "2024-02-29",
            "2024-03-05",
            "9999-12-31"
        ]),
        ValueType::Time => json!([
            "00:00:00",
            "09:30:00",
            "09:30:00.5",
            "09:30:10",
            "23:59:59.999999"
        ]),
        // Around the ends of 31 March in Berlin, its hour that is skipped, and the hour of 27 October that comes twice.
        ValueType::DateTime => json!([
            "1969-12-31T23:59:59.25Z",
            "2024-03-30T22:59:59.999999Z",
            "2024-03-30T23:00:00Z",
            "2024-03-31T01:30:00Z",
            "2024-03-31T21:59:59Z",
            "2024-03-31T22:00:00Z",
            "2024-10-27T00:30:00Z",
            "2024-10-27T01:30:00Z",
        ]),
        ValueType::Uuid => json!([
            "00000000-0000-0000-0000-000000000001",
            "f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
        ]),
        _ => json!([literal(rng, ValueType::Text)]),
    };
    if rng.u8(..5) == 0 {
        Value::Null
    } else {
        pick(rng, options.as_array().unwrap())
    }
}

fn row(rng: &mut Rng, id: usize) -> Value {
    let text = |rng: &mut Rng| stored(rng, ValueType::Text);
    let tags: Vec<_> = (0..rng.u8(..4)).map(|_| text(rng)).collect();
    let variants: Vec<_> = (0..rng.u8(..4))
        .map(|_| json!({"color": text(rng), "stock": stored(rng, ValueType::Integer)}))
        .collect();
    json!({
        "id": id,
        "name": text(rng),
        "qty": stored(rng, ValueType::Integer),
        "price": stored(rng, ValueType::Decimal),
        "active": stored(rng, ValueType::Boolean),
        "day": stored(rng, ValueType::Date),
        "at": stored(rng, ValueType::DateTime),
        "opens": stored(rng, ValueType::Time),
        "seller": stored(rng, ValueType::Uuid),
        "tags": tags,
        "spec": rng.bool().then(|| json!({"fabric": [text(rng), text(rng)], "Fit": text(rng), "0": 1, "a_b": {"c": 1}})),
        "box": {"weight": if id.is_multiple_of(9) { json!("heavy") } else { stored(rng, ValueType::Decimal) }, "sealed": stored(rng, ValueType::Boolean)},
        "variants": variants,
    })
}

pub(super) fn rows() -> Vec<Value> {
    let mut rng = Rng::with_seed(1);
    let mut rows: Vec<_> = (1..=80).map(|id| row(&mut rng, id)).collect();
    rng.shuffle(&mut rows);
    rows
}

fn expression(rng: &mut Rng, config: &FilterConfig) -> String {
    let fields = config.describe().fields;
    let of_variants: Vec<_> = fields
        .iter()
        .filter(|field| ["color", "stock"].contains(&&*field.name))
        .cloned()
        .collect();
    match rng.u8(..8) {
        0 => format!(
            "variants[{}]",
            generate::expression(rng, &of_variants, 2, &literal)
        ),
        1 => format!(
            "not variants[{}]",
            generate::expression(rng, &of_variants, 1, &literal)
        ),
        depth => generate::expression(rng, &fields, depth % 3, &literal),
    }
}

fn some_filters(rng: &mut Rng, config: &FilterConfig) -> Filters {
    let description = config.describe();
    let mut url = config.url();
    for _ in 0..rng.u8(..3) {
        let field = pick(rng, &description.fields);
        let value = match field.value_type {
            ValueType::Text => json!(literal(rng, ValueType::Text)),
            _ => generate::value(rng, &field),
        };
        let edited = url.clone().add(&generate::name(rng, &field), value);
        url = if edited.clone().filters().is_ok() {
            edited
        } else {
            url
        };
    }
    if rng.u8(..4) > 0 {
        url = url.set("where", expression(rng, config));
    }
    let sorts = description.sort.unwrap().options;
    let keys: Vec<_> = (0..rng.u8(..3))
        .map(|_| format!("{}{}", pick(rng, &["", "-"]), pick(rng, &sorts).name))
        .collect();
    url.sort(keys)
        .page(pick(rng, &[1, 1, 1, 2]))
        .filters()
        .unwrap()
}

/// The rows as a `date` of OpenSearch holds them, which is to the millisecond.
pub(super) fn rows_to_the_millisecond() -> Vec<Value> {
    let text = json!(rows()).to_string().replace(".999999Z", ".999Z");
    serde_json::from_str(&text).unwrap()
}

async fn assert_agrees(database: Backend) {
    assert_agrees_on(rows(), database).await;
}

async fn assert_agrees_on(rows: Vec<Value>, database: Backend) {
    let config = shop();
    let memory = Backend::Memory(rows);
    let mut rng = Rng::with_seed(2);
    let mut narrowed = 0;
    for _ in 0..rounds(QUERIES) {
        let filters = some_filters(&mut rng, &config);
        let facets = [pick(&mut rng, FACETS), pick(&mut rng, FACETS)];
        let wanted = run(&memory, &filters, &facets).await;
        let got = run(&database, &filters, &facets).await;
        assert_eq!(got.rows(), wanted.rows(), "{filters:?}");
        assert_eq!(got.counts(), wanted.counts(), "{filters:?}");
        narrowed += usize::from((1..80).contains(&wanted.total()));
    }
    assert!(
        narrowed > rounds(QUERIES) / 3,
        "only {narrowed} queries gave some rows but not all"
    );
}

/// SQL's `NOT` of NULL is NULL, which would lose the rows with a missing value from both sides.
async fn assert_not_gives_the_other_rows(backend: Backend) {
    let config = shop();
    let mut rng = Rng::with_seed(3);
    let mut split = 0;
    let ids = async |text: &str| {
        let filters = config
            .resolve(&json!({"filter": text, "per_page": 100}))
            .unwrap();
        run(&backend, &filters, &[])
            .await
            .rows()
            .iter()
            .map(|id| id.as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    for _ in 0..rounds(QUERIES) {
        let text = expression(&mut rng, &config);
        let kept = ids(&text).await;
        let dropped = ids(&format!("not ({text})")).await;
        assert_eq!(
            dropped,
            (1..=80).filter(|id| !kept.contains(id)).collect::<Vec<_>>(),
            "{text}"
        );
        split += usize::from(!kept.is_empty() && !dropped.is_empty());
    }
    assert!(
        split > rounds(QUERIES) / 2,
        "only {split} expressions split the rows"
    );
}

pub(super) async fn json_columns(url: &str, config: &FilterConfig) -> Backend {
    let loaded = Loaded::from_literals(url, COLUMNS, &rows()).await;
    let table = loaded
        .table()
        .max_facet_values(usize::MAX)
        .build(config)
        .unwrap();
    loaded.with(table).await
}

pub(super) async fn related_tables_and_arrays(url: &str, config: &FilterConfig) -> Backend {
    let rows = rows();
    let loaded = Loaded::from_literals(url, COLUMNS, &rows).await;
    let mut variants = Vec::new();
    let mut tags = Vec::new();
    for row in &rows {
        for variant in row["variants"].as_array().unwrap() {
            variants.push(
                json!({"product": row["id"], "color": variant["color"], "stock": variant["stock"]}),
            );
        }
        tags.extend(
            row["tags"]
                .as_array()
                .unwrap()
                .iter()
                .map(|tag| json!({"product": row["id"], "word": tag})),
        );
    }
    let product = ("product", Column::Integer);
    loaded
        .create(
            "variant",
            &[product, ("color", Column::Text), ("stock", Column::Integer)],
            &variants,
        )
        .await;
    loaded
        .create("tag", &[product, ("word", Column::Text)], &tags)
        .await;
    let mut table = loaded
        .table()
        .related("variants", Related::new("variant", "product", "id"));
    if loaded.dialect == Dialect::Postgres {
        let collation = loaded.text.split_once(' ').unwrap().1;
        loaded
            .execute(format!(
                "ALTER TABLE {TABLE} DROP tags, ADD tags text[] {collation}, ALTER qty TYPE integer"
            ))
            .await;
        loaded
            .execute(format!(
                "UPDATE {TABLE} SET tags = (SELECT array_agg(word) FROM tag WHERE product = id)"
            ))
            .await;
        table = table.array("tags");
    } else {
        table = table.related("tags", Related::new("tag", "product", "id").value("word"));
    }
    loaded
        .with(table.max_facet_values(usize::MAX).build(config).unwrap())
        .await
}

async fn with_json_columns(url: &str) {
    assert_agrees(json_columns(url, &shop()).await).await;
}

async fn with_related_tables_and_arrays(url: &str) {
    assert_agrees(related_tables_and_arrays(url, &shop()).await).await;
}

async fn not_gives_exactly_the_other_rows(url: &str) {
    assert_not_gives_the_other_rows(json_columns(url, &shop()).await).await;
    assert_not_gives_the_other_rows(related_tables_and_arrays(url, &shop()).await).await;
}

async fn json_of_the_wrong_type_is_missing(url: &str) {
    let fields = ["integer", "decimal", "date", "uuid"]
        .map(|kind| json!({"name": kind, "type": kind, "column": "j.v"}));
    let config = config(json!({"fields": fields, "syntaxes": ["operators"]}));
    let values = json!([
        7,
        1.5,
        u64::MAX,
        1e40,
        "x",
        "2024-02-29",
        "2000-02-29",
        "2023-12-31",
        "2023-02-29",
        "1900-02-29",
        "2024-04-31",
        "2024-13-45",
        "0000-01-01",
        "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6",
        "zzzzzzzz-7dec-11d0-a765-00a0c91e6bf6",
    ]);
    let rows: Vec<_> = values
        .as_array()
        .unwrap()
        .iter()
        .zip(1..)
        .map(|(v, id)| json!({"id": id, "j": {"v": v}}))
        .collect();
    let loaded =
        Loaded::from_literals(url, &[("id", Column::Integer), ("j", Column::Json)], &rows).await;
    let table = loaded.table().build(&config).unwrap();
    for backend in [Backend::Memory(rows), loaded.with(table).await] {
        for (name, ids) in [
            ("integer", &[1][..]),
            ("decimal", &[1, 2, 3]),
            ("date", &[6, 7, 8]),
            ("uuid", &[14]),
        ] {
            let results = run(
                &backend,
                &config.parse(&format!("/?{name}[present]=1")).unwrap(),
                &[name],
            )
            .await;
            assert_eq!(results.rows(), ids, "{name}");
            assert_eq!(
                json!(results.facet(name)).as_array().unwrap().len(),
                ids.len(),
                "{name}"
            );
        }
    }
}

async fn with_arrays(url: &str) {
    for mirror in [false, true] {
        assert_agrees(
            Backend::open(&shop(), rows(), Some(url), mirror)
                .await
                .unwrap(),
        )
        .await;
    }
}

async fn not_gives_exactly_the_other_rows_of_arrays(url: &str) {
    assert_not_gives_the_other_rows(Backend::new(&shop(), rows(), Some(url)).await.unwrap()).await;
}

#[tokio::test]
#[ignore = "needs two shards of ClickHouse: see scripts/with-databases"]
async fn on_two_clickhouse_shards() {
    assert_agrees(on_two_shards(&shop(), &rows()).await).await;
}

async fn in_an_index(url: &str) {
    let rows = rows_to_the_millisecond();
    let index = Backend::new(&shop(), rows.clone(), Some(url))
        .await
        .unwrap();
    assert_agrees_on(rows, index).await;
}

on_opensearch!(in_an_index, not_gives_exactly_the_other_rows_of_arrays);
on_each_clickhouse!(with_arrays, not_gives_exactly_the_other_rows_of_arrays);
on_each_database!(
    with_json_columns,
    with_related_tables_and_arrays,
    not_gives_exactly_the_other_rows,
    json_of_the_wrong_type_is_missing
);

#[tokio::test]
async fn not_gives_exactly_the_other_rows_in_memory() {
    assert_not_gives_the_other_rows(Backend::Memory(rows())).await;
}
