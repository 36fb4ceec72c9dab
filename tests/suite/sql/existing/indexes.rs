//! Each database's own word that an ordinary index serves each type of column.

use axum_filters::sql::sea_query_sqlx::SqlxValues;
use serde_json::json;
use sqlx::{AssertSqlSafe, Row};

use super::List;
use crate::support::assert_holds;
use crate::support::database::Database;

/// The field's type, the column's, the SQL of row `n`'s value, and queries that find few rows.
type Indexed = (
    &'static str,
    &'static str,
    &'static str,
    &'static [&'static str],
);

const TEXT: &[&str] = &["v=7", "v=7&v=8"];
const FLOAT: &[&str] = &["v=4.7", "v=4.7&v=4.8", "v[gte]=4.7&v[lt]=4.9"];
const DAY: &[&str] = &["v=2024-03-31", "v[gte]=2024-03-30&v[lte]=2024-03-31"];
const LABEL: &[&str] = &["v=rare", "v[gt]=usual"];
const UUID: &[&str] = &["v=f81d4fae-7dec-11d0-a765-00a0c91e6bf6"];
const RARE: &str = "CASE WHEN n = 7 THEN 'rare' ELSE 'usual' END";

const SQLITE: &[Indexed] = &[
    ("text", "char(6)", "n", TEXT),
    ("text", "text COLLATE NOCASE", "n", TEXT),
    (
        "integer",
        "integer",
        "n",
        &["v=7", "v[gt]=7&v[lt]=9", "sort=v"],
    ),
    ("decimal", "real", "n / 10.0", FLOAT),
    (
        "date",
        "datetime",
        "datetime('2024-01-01', n || ' hours')",
        DAY,
    ),
    (
        "datetime",
        "datetime",
        "datetime('2024-01-01', n || ' hours')",
        DAY,
    ),
    ("boolean", "integer", "n - 7", &["v=false"]),
    ("uuid", "blob", "CAST(printf('%016d', n) AS blob)", UUID),
];

const POSTGRES: &[Indexed] = &[
    ("integer", "int4[]", "ARRAY[n]", TEXT),
    ("text", "char(6)[]", "ARRAY[n]", TEXT),
    ("integer", "int2[]", "ARRAY[n]", TEXT),
    ("text", "varchar(9)[]", "ARRAY[n]", TEXT),
    ("text", "citext[]", "ARRAY[CAST(n AS text)]", TEXT),
    (
        "text",
        "kind[]",
        "ARRAY[CAST(CASE WHEN n = 7 THEN 'rare' ELSE 'usual' END AS kind)]",
        &["v=rare"],
    ),
    ("text", "char(6)", "n", TEXT),
    (
        "text",
        "citext",
        "CAST(n AS text)",
        &["v=7", "v=7&v=8", "sort=v"],
    ),
    (
        "text",
        "kind",
        "CAST(CASE WHEN n = 7 THEN 'rare' ELSE 'usual' END AS kind)",
        &["v=rare", "v[gt]=usual", "sort=v"],
    ),
    (
        "integer",
        "smallint NOT NULL",
        "n",
        &["v=7", "sort=v", "sort=-v"],
    ),
    ("decimal", "real", "n / 10.0", FLOAT),
    ("decimal", "double precision", "n / 10.0", FLOAT),
    (
        "date",
        "timestamptz",
        "TIMESTAMP '2024-01-01' + n * INTERVAL '1 hour'",
        DAY,
    ),
    (
        "date",
        "timestamp",
        "TIMESTAMP '2024-01-01' + n * INTERVAL '1 hour'",
        DAY,
    ),
    (
        "datetime",
        "timestamp",
        "TIMESTAMP '2024-01-01' + n * INTERVAL '1 hour'",
        DAY,
    ),
    ("boolean", "integer", "n - 7", &["v=false"]),
    (
        "uuid",
        "char(36)",
        "CAST(md5(CAST(n AS text)) AS uuid)",
        UUID,
    ),
];

const MYSQL: &[Indexed] = &[
    ("text", "char(6)", "n", TEXT),
    (
        "text",
        "varchar(9) CHARACTER SET latin1 NOT NULL",
        "n",
        &["v=7", "v=7&v=å", "sort=v"],
    ),
    ("text", "varchar(9) COLLATE utf8mb4_unicode_ci", "n", TEXT),
    ("text", "enum('usual', 'rare')", RARE, LABEL),
    (
        "integer",
        "year",
        "IF(n = 7, 1999, 2024)",
        &["v=1999", "v[lt]=2000"],
    ),
    ("decimal", "decimal(9, 1)", "n / 10", FLOAT),
    ("decimal", "float", "n / 10", FLOAT),
    ("decimal", "double", "n / 10", FLOAT),
    ("date", "datetime", "'2024-01-01' + INTERVAL n HOUR", DAY),
    (
        "date",
        "timestamp NULL",
        "'2024-01-01' + INTERVAL n HOUR",
        DAY,
    ),
    ("boolean", "integer", "n - 7", &["v=false"]),
    ("uuid", "binary(16)", "UNHEX(LPAD(HEX(n), 32, '0'))", UUID),
];

async fn plan(list: &List<'_>, query: &str) -> String {
    let database = list.database;
    let (sql, values) = database
        .dialect
        .build(&list.table.query(&list.parse(query)).rows().unwrap());
    let (explain, column) = database.pick([
        ("EXPLAIN QUERY PLAN", "detail"),
        ("EXPLAIN", "QUERY PLAN"),
        ("EXPLAIN FORMAT=TRADITIONAL", "key"),
    ]);
    let sql = AssertSqlSafe(format!("{explain} {sql}"));
    on_pool!(&database.pool, pool => {
        let rows = sqlx::query_with(sql, SqlxValues(values)).persistent(false).fetch_all(pool).await.unwrap();
        rows.iter().filter_map(|row| row.get_unchecked::<Option<String>, _>(column)).collect::<Vec<_>>().join("\n")
    })
}

/// With the view `numbers`, whose `n` runs from 0 to 4,899.
async fn with_numbers(url: &str) -> Database {
    let database = Database::new(url).await;
    let digits: Vec<_> = (0..70).map(|n| format!("SELECT {n} AS n")).collect();
    database
        .execute(&format!(
            "CREATE TABLE few AS {}",
            digits.join(" UNION ALL ")
        ))
        .await;
    database
        .execute("CREATE VIEW numbers AS SELECT a.n * 70 + b.n AS n FROM few a, few b")
        .await;
    database
}

async fn serve_each_type(url: &str) {
    let database = with_numbers(url).await;
    let types = "CREATE EXTENSION citext; CREATE TYPE kind AS ENUM ('usual', 'rare')";
    database
        .execute(database.pick(["SELECT 1", types, "SELECT 1"]))
        .await;
    let mut unserved = Vec::new();
    for (kind, definition, value, queries) in database.pick([SQLITE, POSTGRES, MYSQL]) {
        let script = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition}, other integer);
            INSERT INTO t SELECT n, {value}, n FROM numbers;
            CREATE INDEX by_v ON t {} (v); ANALYZE {} t",
            if definition.ends_with("[]") { "USING gin" } else { "" },
            database.pick(["", "", "TABLE"]),
        );
        database.execute(&script).await;
        let fields = json!([{"name": "v", "type": kind, "many": *kind != "boolean"}, {"name": "other", "type": "integer"}]);
        // In the key's order, a planner may rather walk the primary key until the page is full.
        let sort = json!({"fields": ["v", "other"], "default": ["other"]});
        let list = database
            .list(
                "t",
                json!({"fields": fields, "sort": sort, "time_zone": "Europe/Oslo"}),
            )
            .await;
        for query in *queries {
            let plan = plan(&list, query).await;
            if !plan.contains("by_v") {
                unserved.push(format!("{query} on {definition}: {plan}"));
            }
        }
    }
    assert!(unserved.is_empty(), "{}", unserved.join("\n"));
}

/// The key ascends under a descending sort, and MariaDB reads an index in one direction.
async fn serve_a_descending_sort_if_they_end_in_the_key(url: &str) {
    let database = with_numbers(url).await;
    let script = format!(
        "CREATE TABLE t (id integer PRIMARY KEY, v integer NOT NULL, other integer);
        INSERT INTO t SELECT n, n % 500, n FROM numbers; CREATE INDEX by_v ON t (v DESC, id); ANALYZE {} t",
        database.pick(["", "", "TABLE"])
    );
    database.execute(&script).await;
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "v", "type": "integer"}], "sort": {"fields": ["v"]}}),
        )
        .await;
    assert_holds(plan(&list, "sort=-v").await, "by_v");
}

on_each_database!(
    serve_each_type,
    serve_a_descending_sort_if_they_end_in_the_key
);
