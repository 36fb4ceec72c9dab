//! Related values and labels in rows.

use serde::Deserialize;
use serde_json::{Value, json};

use super::desk::{Data, Desk, SNAPSHOT, on_each_backend};
use crate::support::assert_holds;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Row {
    subject: String,
    urgent: bool,
    customer: String,
    os: Vec<String>,
    tag: u8,
    tag_label: String,
    cost: Option<u32>,
    #[serde(default)]
    is_read: bool,
}

async fn a_struct_names_what_its_rows_have(url: &str) {
    let desk = Desk::open(url, &Data::usual()).await;
    for (role, cost) in [("admin", Some(100)), ("agent", None)] {
        let results = desk
            .tickets
            .fetch::<Row>(&desk.filters(1, role, "/tickets").await)
            .await
            .unwrap();
        let wanted = Row {
            subject: "Down".into(),
            urgent: true,
            customer: "Customer 1".into(),
            os: vec!["linux".into(), "mac".into()],
            tag: 1,
            tag_label: if url == SNAPSHOT { "1" } else { "Outage" }.into(),
            cost,
            is_read: false,
        };
        assert_eq!(results.rows()[0], wanted);
        assert_eq!(results.rows()[1].os, [""; 0]);
    }
}

async fn columns_may_name_fields_and_labels(url: &str) {
    let desk = Desk::open(url, &Data::usual()).await;
    let tickets = desk
        .tickets
        .with_columns(["subject", "customer", "os", "maker_label", "cost"]);
    let results = tickets
        .fetch::<Value>(&desk.filters(2, "agent", "/tickets").await)
        .await
        .unwrap();
    let wanted = json!([
        {"id": 4, "subject": "Takeover", "customer": "Customer 4", "os": ["plan9"], "maker_label": "Secret works"},
        {"id": 5, "subject": "Invoice", "customer": "Customer 5", "os": [], "maker_label": "Fox & Fern"},
    ]);
    assert_eq!(json!(results.rows()), wanted);
}

on_each_backend!(
    a_struct_names_what_its_rows_have,
    columns_may_name_fields_and_labels
);

#[tokio::test]
async fn a_member_that_cannot_be_read_is_named() {
    #[derive(Debug, Deserialize)]
    struct Mistaken {
        #[serde(rename = "subject")]
        _subject: u32,
    }
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    let error = desk
        .tickets
        .fetch::<Mistaken>(&desk.filters(1, "agent", "/tickets").await)
        .await;
    assert_holds(error.unwrap_err(), "`subject`: invalid type");
}
