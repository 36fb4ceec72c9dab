//! A sort by a lookup goes by the order of its choices.

use axum_filters::Collection;
use axum_filters::sql::Table;
use serde_json::{Value, json};

use super::desk::{Data, Desk, SNAPSHOT, Ticket, on_each_backend};
use crate::sql::walk;
use crate::support::config;
use crate::support::database::Database;

/// More choices than are tried in turn. The labels are in natural order when the ids are in reverse.
fn many_choices() -> Data {
    let ticket = |id: i64| Ticket {
        maker: format!("Émile {}", 41 - id),
        details: vec![("os", "mac")],
        ..Ticket::new(id, 1, "", id)
    };
    Data {
        tickets: (1..=40).map(ticket).collect(),
        tags: (1..=40)
            .map(|id| (id, 1, format!("Tag {}", 41 - id)))
            .collect(),
    }
}

async fn pages_follow_the_order_of_the_choices(url: &str) {
    let desk = Desk::open(url, &many_choices()).await;
    let tickets = desk.tickets.with_facets([""; 0]).with_columns(["id"]);
    let sorts: &[&str] = if url == SNAPSHOT {
        &["maker"]
    } else {
        &["maker", "tag"]
    };
    for sort in sorts {
        let mut wanted: Vec<_> = (1..=40).map(|id| json!({"id": id})).collect();
        for sign in ["-", ""] {
            let first = desk
                .filters(1, "agent", &format!("/tickets?sort={sign}{sort}"))
                .await;
            let links = tickets
                .fetch::<Value>(&first)
                .await
                .unwrap()
                .link_header()
                .unwrap();
            assert!(links["link"].to_str().unwrap().contains("after="));
            let rows = walk(&first, async |filters| {
                tickets.fetch::<Value>(filters).await.unwrap()
            })
            .await;
            assert_eq!(rows, wanted, "{sign}{sort}");
            wanted.reverse();
        }
    }
}

on_each_backend!(pages_follow_the_order_of_the_choices);

async fn a_list_sorts_by_its_first_choice_and_unknown_values_come_last(url: &str) {
    let database = Database::new(url).await;
    let uuid = |digit: u8| format!("'0000000a-0000-0000-0000-00000000000{digit}'");
    let kind = database.pick(["text", "uuid", "char(36)"]);
    let low = uuid(1);
    let high = uuid(2);
    let gone = uuid(3);
    let script = format!(
        "CREATE TABLE level (id {kind} PRIMARY KEY, name text, weight integer);
        CREATE TABLE job (id integer PRIMARY KEY);
        CREATE TABLE step (job_id integer, level {kind}, FOREIGN KEY (job_id) REFERENCES job (id));
        INSERT INTO level VALUES ({low}, 'A', 1), ({high}, 'B', 9);
        INSERT INTO job VALUES (1), (2), (3), (4);
        INSERT INTO step VALUES (1, {gone}), (2, {low}), (3, {low}), (3, {high}), (3, {gone})"
    );
    database.execute(&script).await;
    let lookup = json!({"table": "level", "value": "id", "label": "name", "order": "-weight"});
    let config = config(json!({
        "sort": {"fields": ["level"]},
        "paging": {"per_page": 1, "cursor": true},
        "fields": [{"name": "level", "type": "uuid", "column": "step.level", "lookup": lookup}],
    }));
    let jobs = Collection::sql(&database.url, Table::named("job"), &config)
        .await
        .unwrap();
    for (sort, ids) in [("level", [3, 2, 1, 4]), ("-level", [2, 3, 1, 4])] {
        let first = jobs.config().parse(&format!("/?sort={sort}")).unwrap();
        let rows = walk(&first, async |filters| {
            jobs.fetch::<Value>(filters).await.unwrap()
        })
        .await;
        assert_eq!(rows, ids.map(|id| json!({"id": id})), "{sort}");
    }
}

on_each_database!(a_list_sorts_by_its_first_choice_and_unknown_values_come_last);
