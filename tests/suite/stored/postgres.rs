//! What PostgreSQL's catalog and time zones hide.

use serde_json::{Value, json};

use super::{database, facet, ids, open};
use crate::support::database::Database;
use crate::support::{assert_holds, server_url};

async fn postgres(script: &str) -> Database {
    database(&server_url("POSTGRES_URL"), script).await
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_days_facet_agrees_with_its_filter_under_any_name_of_a_zone() {
    let database = postgres("CREATE TABLE event (id integer PRIMARY KEY, at timestamptz); INSERT INTO event VALUES (1, '2024-07-01 22:30+00')").await;
    for (zone, day) in [("CET", "2024-07-02"), ("US/Eastern", "2024-07-01")] {
        let stated = json!({"time_zone": zone, "fields": [{"name": "at", "type": "date"}]});
        let events = open(&database, "event", stated).await.unwrap();
        assert_eq!(facet(&events, "", "at").await, json!([[day, 1]]));
        assert_eq!(ids(&events, &format!("at={day}")).await, [1]);
    }
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_domain_keeps_the_places_of_its_numeric() {
    let script = "CREATE DOMAIN amount AS numeric(10, 2); CREATE DOMAIN price AS amount; CREATE TABLE item (id integer PRIMARY KEY, price price)";
    let stated = json!({"fields": [{"name": "price", "type": "integer"}]});
    assert_holds(
        open(&postgres(script).await, "item", stated)
            .await
            .unwrap_err(),
        "set `type` to `decimal`",
    );
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_tsvector_is_searched_in_each_of_its_languages() {
    let script = "CREATE TABLE item (id integer PRIMARY KEY, title text, body text,
            words tsvector GENERATED ALWAYS AS (to_tsvector('simple', title) || to_tsvector('english', body)) STORED);
        INSERT INTO item VALUES (1, 'Bolts', 'the running shoes'), (2, 'Acme', 'a tent')";
    let database = postgres(script).await;
    let stated =
        json!({"fields": [{"name": "words", "hidden": true}, {"name": "q", "search": ["words"]}]});
    let items = open(&database, "item", stated).await.unwrap();
    for (query, wanted) in [
        ("shoes", 1),
        ("bolts", 1),
        ("bolts+shoes", 1),
        ("the+shoes", 1),
        ("-shoes", 2),
    ] {
        assert_eq!(
            ids(&items, &format!("q={query}")).await,
            [wanted],
            "{query}"
        );
    }
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn foreign_keys_are_found_in_partitions_and_other_schemas() {
    let script = "CREATE TABLE venue (id integer PRIMARY KEY, name text);
        CREATE TABLE event (id integer PRIMARY KEY, venue_id integer REFERENCES venue) PARTITION BY RANGE (id);
        CREATE TABLE early PARTITION OF event FOR VALUES FROM (0) TO (100);
        CREATE SCHEMA other;
        CREATE TABLE other.review (venue_id integer REFERENCES venue, stars integer);
        CREATE TABLE other.event (id integer, venue_id integer REFERENCES venue);
        INSERT INTO venue VALUES (1, 'Quay'); INSERT INTO event VALUES (7, 1); INSERT INTO other.review VALUES (1, 5)";
    let database = postgres(script).await;
    let early = open(
        &database,
        "early",
        json!({"fields": [{"name": "venue", "column": "venue.name"}]}),
    )
    .await;
    assert_eq!(ids(&early.unwrap(), "venue=Quay").await, [7]);
    let fields = json!([{"name": "stars", "type": "integer", "column": "review.stars"}, {"name": "event", "type": "integer", "column": "event.id"}]);
    assert_eq!(
        ids(
            &open(&database, "venue", json!({"fields": fields}))
                .await
                .unwrap(),
            "stars=5&event=7"
        )
        .await,
        [1]
    );
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_row_has_no_bytes_and_no_column_that_is_denied() {
    let script = r#"DO $$ BEGIN CREATE ROLE reader; EXCEPTION WHEN duplicate_object THEN NULL; END $$;
        CREATE TABLE item (id integer PRIMARY KEY, photo bytea, secret text, tags text);
        INSERT INTO item VALUES (1, 'a', 'b', '["red"]'), (2, NULL, NULL, '');
        GRANT SELECT (id, photo, tags) ON item TO reader; SET ROLE reader"#;
    let database = postgres(script).await;
    let items = open(&database, "item", json!({"fields": [{"name": "tags"}]}))
        .await
        .unwrap();
    let results = items
        .fetch::<Value>(&items.config().parse("/?tags=red").unwrap())
        .await
        .unwrap();
    assert_eq!(results.rows(), [json!({"id": 1, "tags": r#"["red"]"#})]);
}
