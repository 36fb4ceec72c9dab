//! Where MySQL or MariaDB compares a column otherwise than it shows or sorts it.

use serde_json::json;

use super::List;
use super::scale::Scale;
use crate::support::database::Database;
use crate::support::server_url;

async fn database() -> Database {
    Database::new(&server_url("MYSQL_URL")).await
}

/// Of a column `v` with an index, whose rows have ids from 1.
async fn indexed<'d>(
    database: &'d Database,
    kind: &str,
    definition: &str,
    values: &[&str],
) -> List<'d> {
    let rows: Vec<_> = values
        .iter()
        .zip(1..)
        .map(|(value, id)| format!("({id}, {value})"))
        .collect();
    let create = format!(
        "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition}, KEY (v))"
    );
    database
        .execute(&format!(
            "{create}; INSERT INTO t VALUES {}",
            rows.join(", ")
        ))
        .await;
    let fields = json!([{"name": "v", "type": kind, "many": true}]);
    database
        .list("t", json!({"fields": fields, "sort": {"fields": ["v"]}}))
        .await
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn an_average_in_a_view_is_the_number_that_it_shows() {
    let database = database().await;
    let script = "CREATE TABLE vote (book integer, stars integer);
        INSERT INTO vote VALUES (1, 1), (1, 1), (1, 2), (2, 2), (2, 2), (2, 1), (3, 5);
        CREATE VIEW average AS SELECT book AS id, avg(stars) AS v FROM vote GROUP BY book;
        CREATE TABLE total (id integer PRIMARY KEY, stars integer); INSERT INTO total VALUES (1, 4), (2, 5), (3, 15);
        CREATE VIEW quotient AS SELECT id, stars / 3 AS v FROM total";
    database.execute(script).await;
    for view in ["average", "quotient"] {
        let config = json!({"fields": [{"name": "v", "type": "decimal"}], "sort": {"fields": ["v"]}, "key": "id"});
        let list = database.list(view, config).await;
        assert_eq!(list.facet("", "v").await, "1.3333:1 1.6667:1 5:1");
        list.assert_finds(&[
            ("v=1.3333", &[1]),
            ("v[gt]=1.3333", &[2, 3]),
            ("v[gte]=1.6667", &[2, 3]),
        ])
        .await;
        assert_eq!(list.walk("sort=v&per_page=1").await, [1, 2, 3]);
        assert_eq!(list.walk("sort=-v&per_page=1").await, [3, 2, 1]);
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn a_year_is_compared_as_a_number() {
    let database = database().await;
    let values: &[(_, &[_])] = &[
        ("0", &["0"]),
        ("1", &[]),
        ("24", &[]),
        ("1999", &["1999"; 3]),
        ("2024", &["2024"]),
        ("9999", &[]),
    ];
    for kind in ["integer", "decimal"] {
        Scale::new(kind, values)
            .check(&database, "year, KEY (v)")
            .await;
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn a_set_sorts_as_its_text() {
    let values: &[(_, &[_])] = &[("aa", &["'aa'"; 3]), ("mm", &[]), ("zz", &["'zz'"; 3])];
    Scale::new("text", values)
        .check(&database().await, "set('zz', 'mm', 'aa'), KEY (v)")
        .await;
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn an_index_rounds_no_value() {
    let database = database().await;
    for (kind, definition, values, between) in [
        ("decimal", "integer", ["1", "2", "5"], "1.5"),
        (
            "datetime",
            "datetime",
            ["'2024-01-01'", "'2024-01-02'", "'2024-01-03'"],
            "2024-01-01T00:00:00.4Z",
        ),
        (
            "datetime",
            "timestamp(3) NULL",
            ["'2024-01-01'", "'2024-01-02'", "NULL"],
            "2024-01-01T00:00:00.0004Z",
        ),
        (
            "time",
            "time",
            ["'09:30'", "'10:00'", "'11:00'"],
            "09:30:00.4",
        ),
    ] {
        let list = indexed(&database, kind, definition, &values).await;
        list.assert_finds(&[
            (&format!("v={between}"), &[]),
            (&format!("v[ne]={between}"), &[1, 2, 3]),
        ])
        .await;
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn labels_that_the_catalog_cannot_spell() {
    let database = database().await;
    let list = indexed(
        &database,
        "text",
        "enum('👍', '👎', 'ok') COLLATE utf8mb4_bin",
        &["'👍'", "'👎'", "'ok'"],
    )
    .await;
    list.assert_finds(&[("v[lt]=ok", &[1, 2]), ("v=ok", &[3])])
        .await;
    assert_eq!(list.walk("sort=v&per_page=1").await, [1, 2, 3]);
    assert_eq!(list.walk("sort=-v&per_page=1").await, [3, 2, 1]);
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn a_zero_date_is_not_both_missing_and_there() {
    let database = database().await;
    database.execute("SET sql_mode = ''").await;
    let list = indexed(
        &database,
        "date",
        "date NOT NULL",
        &["'0000-00-00'", "'2024-01-01'"],
    )
    .await;
    list.assert_finds(&[("v[null]=true", &[]), ("v[null]=false", &[1, 2])])
        .await;
}
