//! SeaORM makes the table of an entity.

use sea_orm::{ActiveModelTrait, ConnectionTrait, Database, IntoActiveModel, Schema};

use super::{assert_agrees_with_memory, server_url, sqlite_file, visits};

mod visit {
    #![expect(unreachable_pub, reason = "SeaORM's macros need public items")]

    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "by_sea_orm")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i32,
        pub name: String,
        pub guests: i64,
        #[sea_orm(column_type = "Decimal(Some((10, 2)))")]
        pub price: Decimal,
        pub paid: bool,
        pub day: Date,
        pub opens: Time,
        pub seen: DateTime,
        pub zoned: DateTimeWithTimeZone,
        pub uid: Uuid,
        pub tags: Json,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

async fn write_and_check(url: &str) {
    let database = Database::connect(url).await.unwrap();
    database
        .execute_unprepared("DROP TABLE IF EXISTS by_sea_orm")
        .await
        .unwrap();
    let create =
        Schema::new(database.get_database_backend()).create_table_from_entity(visit::Entity);
    database.execute(&create).await.unwrap();
    for visit in visits() {
        let model = visit::Model {
            id: visit.id,
            name: visit.name,
            guests: visit.guests,
            price: visit.price.try_into().unwrap(),
            paid: visit.paid,
            day: visit.day,
            opens: visit.opens,
            seen: visit.seen,
            zoned: visit.zoned,
            uid: visit.uid,
            tags: visit.tags,
        };
        model.into_active_model().insert(&database).await.unwrap();
    }
    assert_agrees_with_memory(url, "by_sea_orm").await;
}

#[tokio::test]
async fn sqlite() {
    write_and_check(&sqlite_file("sea-orm").0).await;
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn postgres() {
    write_and_check(&server_url("POSTGRES_URL")).await;
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn mysql() {
    write_and_check(&server_url("MYSQL_URL")).await;
}
