//! All rows of a list, as a stream and as CSV.

use std::time::Duration;

use axum::body::to_bytes;
use axum::response::IntoResponse;
use axum_filters::{Collection, Csv, ExportLimits, FetchErrorKind, Filters};
use futures_util::StreamExt;
use serde_json::Value;

use super::desk::{Data, Desk, SNAPSHOT, Ticket, on_each_backend};
use crate::support::assert_holds;

/// More rows than a batch, and than all buffers on the way.
const ROWS: i64 = 2500;

fn long_list() -> Data {
    let mut data = Data::usual();
    data.tickets.extend((10..10 + ROWS).map(|id| Ticket {
        cost: id % 7,
        ..Ticket::new(id, 3, "Many", 9)
    }));
    data
}

async fn text_of(csv: Csv) -> String {
    let body = to_bytes(csv.into_response().into_body(), usize::MAX).await;
    String::from_utf8(body.unwrap().into()).unwrap()
}

async fn ids(tickets: &Collection, filters: &Filters) -> Vec<i64> {
    let mut rows = tickets.export::<Value>(filters).await.unwrap();
    let mut ids = Vec::new();
    while let Some(row) = rows.next_row().await.unwrap() {
        ids.push(row["id"].as_i64().unwrap());
    }
    ids
}

async fn an_export_has_every_row_in_the_lists_order(url: &str) {
    let desk = Desk::open(url, &long_list()).await;
    let filters = desk.filters(3, "admin", "/tickets?sort=-cost&page=3").await;
    let mut wanted: Vec<_> = (10..10 + ROWS).collect();
    wanted.sort_by_key(|id| -(id % 7));
    assert_eq!(ids(&desk.tickets, &filters).await, wanted);

    // The pool's one connection is free again after an export that is dropped.
    drop(desk.tickets.export::<Value>(&filters).await.unwrap());
    assert_eq!(
        ids(&desk.tickets, &desk.filters(9, "admin", "/tickets").await).await,
        [0; 0]
    );

    let limited = |rows: i64| {
        desk.tickets
            .with_export_limits(ExportLimits::default().rows(rows as u64))
    };
    assert_eq!(ids(&limited(ROWS), &filters).await, wanted);
    let error = limited(ROWS - 1)
        .export::<Value>(&filters)
        .await
        .unwrap_err();
    assert_eq!(error.status(), 400);
    assert_holds(error, "an export may have 2499 rows");
}

async fn a_reader_that_stalls_gets_an_error_and_frees_the_connection(url: &str) {
    let desk = Desk::open(url, &long_list()).await;
    let limits = ExportLimits::default()
        .time(Duration::from_secs(4))
        .at_once(1);
    let tickets = desk.tickets.with_export_limits(limits);
    let filters = desk.filters(3, "agent", "/tickets").await;
    let stalled = tickets.csv(&filters, ["id"]).await.unwrap();
    assert_eq!(
        tickets.export::<Value>(&filters).await.unwrap_err().kind(),
        FetchErrorKind::Unavailable
    );
    let short = desk.tickets.with_time_limit(None);
    while tickets.export::<Value>(&filters).await.is_err() {
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    assert_eq!(short.count(&filters).await.unwrap().total(), ROWS as u64);

    let chunks: Vec<_> = stalled
        .into_response()
        .into_body()
        .into_data_stream()
        .collect()
        .await;
    let [.., Ok(last_line), Err(_)] = chunks.as_slice() else {
        panic!("the body ended as a whole one does");
    };
    assert_holds(String::from_utf8_lossy(last_line), "incomplete");
}

async fn a_csv_has_headings_related_values_and_no_withheld_field(url: &str) {
    let desk = Desk::open(url, &Data::usual()).await;
    let columns = ["id", "customer", "os", "maker_label", "cost"];
    let csv = async |role| {
        text_of(
            desk.tickets
                .csv(&desk.filters(1, role, "/tickets?q=down").await, columns)
                .await
                .unwrap(),
        )
        .await
    };
    let headings = "\u{feff}\"id\",\"customer\",\"os\",\"maker\"";
    let cells = r#"1,"Customer 1","linux, mac","Fox & Fern""#;
    assert_eq!(csv("agent").await, format!("{headings}\r\n{cells}\r\n"));
    assert_eq!(
        csv("admin").await,
        format!("{headings},\"cost\"\r\n{cells},100\r\n")
    );
}

on_each_backend!(
    an_export_has_every_row_in_the_lists_order,
    a_reader_that_stalls_gets_an_error_and_frees_the_connection,
    a_csv_has_headings_related_values_and_no_withheld_field
);

#[tokio::test]
async fn a_formula_stays_text() {
    for (subject, cell) in [
        ("=1+1", r#""'=1+1""#),
        (" @SUM(A1)", r#""' @SUM(A1)""#),
        ("+1", r#""'+1""#),
        ("-1+cmd", r#""'-1+cmd""#),
        ("-inf", r#""'-inf""#),
        ("＝1", r#""'＝1""#),
        ("a;=1\n\"", "\"a;=1\n\"\"\""),
        ("-1.5", "-1.5"),
    ] {
        let desk = Desk::open(
            SNAPSHOT,
            &Data {
                tickets: vec![Ticket::new(1, 1, subject, 1)],
                tags: Vec::new(),
            },
        )
        .await;
        let csv = desk
            .tickets
            .csv(&desk.filters(1, "agent", "/tickets").await, ["subject"])
            .await;
        assert_eq!(
            text_of(csv.unwrap()).await,
            format!("\u{feff}\"subject\"\r\n{cell}\r\n")
        );
    }
}

#[tokio::test]
async fn a_file_name_stays_one_name() {
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    let csv = desk
        .tickets
        .csv(&desk.filters(1, "agent", "/tickets").await, ["id"])
        .await;
    let response = csv.unwrap().file_name("ø\"\r\n.csv").into_response();
    assert_eq!(
        response.headers()["content-disposition"],
        "attachment; filename=\"____.csv\"; filename*=UTF-8''%C3%B8%22%0D%0A%2Ecsv"
    );
}
