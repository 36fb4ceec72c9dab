//! Each library writes every type of field in its own way, and the answers must be those of memory.

mod by_diesel;
mod by_sea_orm;
mod by_sqlx;

use axum_filters::sql::Table;
use axum_filters::{Collection, FilterConfig, Memory};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime};
use serde_json::{Value, json};
use sqlx::types::Uuid;

#[derive(serde::Serialize)]
struct Visit {
    id: i32,
    name: String,
    guests: i64,
    price: f64,
    paid: bool,
    day: NaiveDate,
    opens: NaiveTime,
    #[serde(serialize_with = "in_utc")]
    seen: NaiveDateTime,
    zoned: DateTime<FixedOffset>,
    #[serde(serialize_with = "as_text")]
    uid: Uuid,
    tags: Value,
}

fn in_utc<S: serde::Serializer>(time: &NaiveDateTime, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&time.and_utc().to_rfc3339())
}

fn as_text<S: serde::Serializer>(uuid: &Uuid, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(uuid)
}

fn visits() -> Vec<Visit> {
    let instants = [
        "2024-07-01T22:30:00+00:00",
        "2024-07-01T23:30:00+02:00",
        "1999-12-24T09:30:15-05:00",
        "2024-01-01T22:30:00+00:00",
    ];
    let visit = |(instant, id): (&str, i32)| {
        let zoned = DateTime::parse_from_rfc3339(instant).unwrap();
        Visit {
            id,
            name: format!("visit {}", id % 3),
            guests: i64::from(id) * 4,
            price: f64::from(id) * 2.75,
            paid: id % 2 == 0,
            day: zoned.date_naive(),
            opens: zoned.time(),
            seen: zoned.naive_utc(),
            zoned,
            uid: Uuid::from_u128(u128::MAX / 7 * id as u128),
            tags: json!(["red", "blue", "green"][..id as usize % 3]),
        }
    };
    instants.into_iter().zip(1..).map(visit).collect()
}

async fn assert_agrees_with_memory(url: &str, table: &str) {
    let names = [
        "name", "guests", "price", "paid", "day", "opens", "seen", "seen_on", "zoned", "zoned_on",
        "uid", "tags",
    ];
    let config = json!({
        "time_zone": "Europe/Berlin",
        "syntaxes": ["operators"],
        "sort": {"fields": names},
        "fields": [
            {"name": "name"},
            {"name": "guests", "type": "integer", "range": true},
            {"name": "price", "type": "decimal", "range": true},
            {"name": "paid", "type": "boolean"},
            {"name": "day", "type": "date", "range": true},
            {"name": "opens", "type": "time", "range": true},
            {"name": "seen", "type": "datetime", "range": true},
            {"name": "seen_on", "type": "date", "column": "seen"},
            {"name": "zoned", "type": "datetime", "range": true},
            {"name": "zoned_on", "type": "date", "column": "zoned"},
            {"name": "uid", "type": "uuid"},
            {"name": "tags", "many": true},
        ],
    });
    let config = FilterConfig::from_json(&config.to_string()).unwrap();
    let collection = Collection::sql(url, Table::named(table).facets(names), &config)
        .await
        .unwrap();
    let rows = visits();
    let uid = format!("uid={}", rows[1].uid);
    let filters = [
        "name=visit+1",
        "guests=8..12",
        "price=5.5..9",
        "paid=true",
        "paid=false",
        "day=..2000",
        "day=2024-07-01",
        "opens=09:30:15",
        "opens=23:00..",
        "seen=2024-07-02",
        "seen=..2000",
        "seen_on=2024-07-01",
        "zoned=2024-07-01T21:30:00Z",
        "zoned=2024-07-02..",
        "zoned_on=2024-07-02",
        "tags=blue",
        &uid,
    ];
    // Rows that are sorted by a day come in the order of their instants.
    let sorts = names
        .iter()
        .filter(|name| !name.ends_with("_on"))
        .map(|name| format!("sort=-{name}"));
    for query in filters.map(String::from).into_iter().chain(sorts) {
        let filters = config.parse(&format!("/?{query}")).unwrap();
        let wanted = Memory::new()
            .facets(names)
            .run(&filters, &rows)
            .unwrap()
            .map(|row| json!(row.id));
        let got = collection
            .fetch::<Value>(&filters)
            .await
            .unwrap()
            .map(|row| row["id"].clone());
        assert!(wanted.total() > 0, "{query}");
        assert_eq!(
            (got.rows(), got.counts()),
            (wanted.rows(), wanted.counts()),
            "{query}"
        );
    }
}

/// A new file, with its URL.
fn sqlite_file(name: &str) -> (String, String) {
    let path = format!("{}/{name}.db", env!("CARGO_TARGET_TMPDIR"));
    _ = std::fs::remove_file(&path);
    (format!("sqlite:{path}?mode=rwc"), path)
}

fn server_url(variable: &str) -> String {
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("{variable} is not set; see scripts/with-databases"))
}
