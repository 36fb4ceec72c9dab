//! The column types are those that sqlx's reference gives for each Rust type.

use sqlx::{AssertSqlSafe, Connection, MySqlConnection, PgConnection, SqliteConnection};

use super::{assert_agrees_with_memory, server_url, sqlite_file, visits};

macro_rules! write_and_check {
    ($connection:ty, $url:expr, $columns:literal, $marks:literal, $zoned:expr) => {{
        let url = $url;
        let mut connection = <$connection>::connect(&url).await.unwrap();
        let script = format!(
            "DROP TABLE IF EXISTS by_sqlx;
            CREATE TABLE by_sqlx (id integer PRIMARY KEY, name text, guests bigint, paid boolean, day date, opens time, {})",
            $columns
        );
        sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut connection).await.unwrap();
        for visit in visits() {
            sqlx::query(concat!("INSERT INTO by_sqlx VALUES (", $marks, ")"))
                .bind(visit.id)
                .bind(visit.name)
                .bind(visit.guests)
                .bind(visit.paid)
                .bind(visit.day)
                .bind(visit.opens)
                .bind(visit.price)
                .bind(visit.seen)
                .bind($zoned(visit.zoned))
                .bind(visit.uid)
                .bind(visit.tags)
                .execute(&mut connection)
                .await
                .unwrap();
        }
        assert_agrees_with_memory(&url, "by_sqlx").await;
    }};
}

#[tokio::test]
async fn sqlite() {
    write_and_check!(
        SqliteConnection,
        sqlite_file("sqlx").0,
        "price real, seen datetime, zoned datetime, uid blob, tags text",
        "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?",
        std::convert::identity
    );
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn postgres() {
    write_and_check!(
        PgConnection,
        server_url("POSTGRES_URL"),
        "price double precision, seen timestamp, zoned timestamptz, uid uuid, tags jsonb",
        "$1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11",
        std::convert::identity
    );
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn mysql() {
    write_and_check!(
        MySqlConnection,
        server_url("MYSQL_URL"),
        "price double, seen datetime, zoned timestamp NULL, uid binary(16), tags json",
        "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?",
        chrono::DateTime::<chrono::Utc>::from
    );
}
