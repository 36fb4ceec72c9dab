//! Runs the manual's code for Diesel.

mod books;
#[path = "manual/diesel.rs"]
mod manual;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;

#[derive(QueryableByName)]
struct Book {
    #[diesel(sql_type = diesel::sql_types::Integer)]
    book_id: i32,
}

#[tokio::test]
async fn finds_rows_facets_bars_and_cursors() {
    let mut db = SqliteConnection::establish(":memory:").unwrap();
    db.batch_execute(books::SCRIPT).unwrap();
    let (table, cfg) = manual::load(&mut db, &books::config()).unwrap();
    books::check(&cfg, async |filters| {
        manual::search(&mut db, &table, &filters)
            .unwrap()
            .map(|book| book.book_id)
    })
    .await;
}

#[test]
fn the_manual_has_the_code_that_runs() {
    books::assert_in_manual(include_str!("manual/diesel.rs"));
}
