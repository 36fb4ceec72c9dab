//! Diesel's migrations are SQL, so the column types are those that its reference gives.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::{
    BigInt, Binary, Bool, Date, Double, Integer, Json, Jsonb, Text, Time, Timestamp, Timestamptz,
    TimestamptzSqlite, Uuid,
};

use super::{Visit, assert_agrees_with_memory, server_url, sqlite_file, visits};

macro_rules! write_visits {
    ($connection:expr, $columns:literal, $marks:literal, <$zoned:ty, $uid:ty, $tags:ty>, $own:expr) => {{
        let mut connection = $connection;
        let script = format!(
            "DROP TABLE IF EXISTS by_diesel;
            CREATE TABLE by_diesel (id integer PRIMARY KEY, name text, guests bigint, price double precision, paid boolean,
                day date, opens time, {})",
            $columns
        );
        connection.batch_execute(&script).unwrap();
        for visit in visits() {
            let (zoned, uid) = $own(&visit);
            diesel::sql_query(concat!("INSERT INTO by_diesel VALUES (", $marks, ")"))
                .bind::<Integer, _>(visit.id)
                .bind::<Text, _>(visit.name)
                .bind::<BigInt, _>(visit.guests)
                .bind::<Double, _>(visit.price)
                .bind::<Bool, _>(visit.paid)
                .bind::<Date, _>(visit.day)
                .bind::<Time, _>(visit.opens)
                .bind::<Timestamp, _>(visit.seen)
                .bind::<$zoned, _>(zoned)
                .bind::<$uid, _>(uid)
                .bind::<$tags, _>(visit.tags)
                .execute(&mut connection)
                .unwrap();
        }
    }};
}

#[tokio::test]
async fn sqlite() {
    let (url, path) = sqlite_file("diesel");
    write_visits!(
        SqliteConnection::establish(&path).unwrap(),
        "seen timestamp, zoned timestamptz, uid binary, tags jsonb",
        "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?",
        <TimestamptzSqlite, Binary, Jsonb>,
        |visit: &Visit| (visit.zoned, visit.uid.as_bytes().to_vec())
    );
    assert_agrees_with_memory(&url, "by_diesel").await;
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn postgres() {
    let url = server_url("POSTGRES_URL");
    write_visits!(
        PgConnection::establish(&url).unwrap(),
        "seen timestamp, zoned timestamptz, uid uuid, tags jsonb",
        "$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11",
        <Timestamptz, Uuid, Jsonb>,
        |visit: &Visit| (visit.zoned, visit.uid)
    );
    assert_agrees_with_memory(&url, "by_diesel").await;
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn mysql() {
    let url = server_url("MYSQL_URL");
    write_visits!(
        MysqlConnection::establish(&url).unwrap(),
        "seen datetime, zoned timestamp NULL, uid binary(16), tags json",
        "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?",
        <Timestamp, Binary, Json>,
        |visit: &Visit| (visit.zoned.naive_utc(), visit.uid.as_bytes().to_vec())
    );
    assert_agrees_with_memory(&url, "by_diesel").await;
}
