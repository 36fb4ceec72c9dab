//! Runs the manual's code for SeaORM.

mod books;
#[path = "manual/sea_orm.rs"]
mod manual;

use sea_orm::{ConnectionTrait, Database};

#[expect(unreachable_pub, reason = "SeaORM's derives need a public model")]
mod book {
    use sea_orm::entity::prelude::*;

    #[sea_orm::model]
    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "book")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub book_id: i32,
        pub is_listed: bool,
    }

    impl ActiveModelBehavior for ActiveModel {}
}

#[tokio::test]
async fn finds_rows_facets_bars_and_cursors() {
    let db = Database::connect("sqlite::memory:").await.unwrap();
    db.execute_unprepared(books::SCRIPT).await.unwrap();
    let (table, cfg) = manual::load(&db, &books::config()).await.unwrap();
    books::check(&cfg, async |filters| {
        manual::search(&db, &table, &filters)
            .await
            .unwrap()
            .map(|book| book.book_id)
    })
    .await;
}

#[test]
fn the_manual_has_the_code_that_runs() {
    books::assert_in_manual(include_str!("manual/sea_orm.rs"));
}
