//! Keys, and the tables that have none of their own.

use axum_filters::sql::Dialect;
use serde_json::json;

use super::List;
use crate::support::cells::Cells;
use crate::support::database::Database;

async fn a_composite_key_counts_and_pages_each_row_once(url: &str) {
    let database = Database::new(url).await;
    let script = "CREATE TABLE copy (id integer, number integer, book integer, state varchar(9),
            PRIMARY KEY (book, number));
        CREATE TABLE loan (book integer, number integer, reader varchar(9),
            FOREIGN KEY (book, number) REFERENCES copy (book, number));
        INSERT INTO copy VALUES (1, 1, 1, 'worn'), (2, 2, 1, 'good'), (3, 3, 1, NULL),
            (4, 1, 2, 'good'), (5, 2, 2, 'good');
        INSERT INTO loan VALUES (1, 1, 'ada'), (1, 2, 'ada'), (1, 2, 'ada'), (2, 1, 'tor'), (2, NULL, 'eli');
        ALTER TABLE loan ADD id integer; UPDATE loan SET id = book * 10 + coalesce(number, 0)";
    database.execute(script).await;
    for key in [json!(null), json!(["book", "number"])] {
        let fields = json!([{"name": "state"}, {"name": "reader", "column": "loan.reader"}]);
        let mut config =
            json!({"fields": fields, "sort": {"fields": ["state", "reader"]}, "key": key});
        config
            .as_object_mut()
            .unwrap()
            .retain(|_, value| !value.is_null());
        let list = database.list("copy", config).await;
        assert_eq!(list.table.key(), ["book", "number"]);
        assert_eq!(list.facet("", "reader").await, "ada:2 tor:1");
        list.assert_finds(&[("reader=tor", &[4]), ("reader=eli", &[])])
            .await;
        assert_eq!(list.walk("").await, [1, 2, 3, 4, 5]);
        assert_eq!(list.walk("sort=state").await, [2, 4, 5, 1, 3]);
        assert_eq!(list.walk("sort=-reader").await, [4, 1, 2, 3, 5]);
    }

    // Outwards, a key of several columns goes by the table that it leads to.
    let config = json!({"fields": [{"name": "state", "column": "copy.state"}]});
    let loans = database
        .load(database.table("loan").key(["id"]), config)
        .await
        .unwrap();
    loans
        .assert_finds(&[("state=worn", &[11]), ("state[null]=1", &[20])])
        .await;
}

async fn a_key_of_any_type_pages_each_row_once(url: &str) {
    let database = Database::new(url).await;
    let types = "CREATE EXTENSION citext; CREATE TYPE size AS ENUM ('s', 'm', 'l')";
    database
        .execute(database.pick(["SELECT 1", types, "SELECT 1"]))
        .await;
    let sizes = ["'s'", "'m'", "'l'"];
    let letters = ["'a'", "'B'", "'c'"];
    let keys = database.pick([
        vec![
            ("text COLLATE NOCASE", letters),
            ("real", ["0.1", "4.7", "1e300"]),
        ],
        vec![
            ("size", sizes),
            ("citext", letters),
            ("char(4)", ["'a'", "'b'", "'c'"]),
            ("real", ["0.1", "4.7", "'NaN'"]),
        ],
        vec![
            ("enum('s', 'm', 'l')", sizes),
            ("set('c', 'b', 'a')", ["'a'", "'b'", "'c'"]),
            ("char(4) CHARACTER SET latin1", letters),
            ("float", ["0.1", "4.7", "5"]),
            ("double", ["0.1", "0.30000000000000004", "5"]),
            ("inet6", ["'::9'", "'::10'", "'fe80::1'"]),
            (
                "uuid",
                ["REPEAT('0', 32)", "REPEAT('1', 32)", "REPEAT('a', 32)"],
            ),
        ],
    ]);
    let lacks: &[_] = if database.pool.is_mysql().await.unwrap() {
        &["inet6", "uuid"]
    } else {
        &[]
    };
    for (definition, values) in keys
        .into_iter()
        .filter(|(definition, _)| !lacks.contains(definition))
    {
        let rows: Vec<_> = (0..9)
            .map(|id| format!("({id}, {}, {})", values[id / 3], id % 3))
            .collect();
        let script = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer, a {definition}, b integer, PRIMARY KEY (a, b));
            INSERT INTO t VALUES {}",
            rows.join(", ")
        );
        database.execute(&script).await;
        println!("{definition}");
        assert_eq!(
            database
                .list("t", json!({"fields": []}))
                .await
                .walk("")
                .await,
            Vec::from_iter(0..9)
        );
        if database.dialect == Dialect::Mysql && !definition.contains("('") {
            let uncatalogued =
                database.build(database.table("t").key(["a", "b"]), json!({"fields": []}));
            assert_eq!(uncatalogued.walk("").await, Vec::from_iter(0..9));
        }
    }
}

async fn explain_shows_a_key_of_any_type(url: &str) {
    let database = Database::new(url).await;
    let script =
        "CREATE TABLE t (day date, n numeric(6, 1), name varchar(9), PRIMARY KEY (day, n, name));
        INSERT INTO t VALUES ('2024-03-05', 2.5, '7')";
    database.execute(script).await;
    let List { table, config, .. } = database.list("t", json!({"fields": []})).await;
    let query = table
        .query(&config.parse("/").unwrap())
        .base(Cells::select(&table, database.dialect));
    let rows: Vec<Cells> = on_pool!(&database.pool, pool => query.fetch_rows(pool).await.unwrap());
    let keys: Vec<_> = rows.into_iter().map(|row| row.key(table.key())).collect();
    assert_eq!(keys, [json!(["2024-03-05", 2.5, "7"])]);
}

async fn a_unique_index_makes_a_key(url: &str) {
    let database = Database::new(url).await;
    let script =
        "CREATE TABLE t (id integer PRIMARY KEY, code integer NOT NULL); CREATE UNIQUE INDEX by_code ON t (code);
        INSERT INTO t VALUES (1, 30), (2, 10), (3, 20)";
    database.execute(script).await;
    assert_eq!(
        database
            .list("t", json!({"fields": [], "key": "code"}))
            .await
            .walk("")
            .await,
        [2, 3, 1]
    );
}

async fn views_and_partitioned_tables_take_a_declared_key(url: &str) {
    let database = Database::new(url).await;
    let create = database.pick([
        "CREATE TABLE t (id integer, stars real)",
        "CREATE TABLE t (id integer, stars real) PARTITION BY RANGE (id);
        CREATE TABLE t_low PARTITION OF t FOR VALUES FROM (0) TO (3); CREATE TABLE t_rest PARTITION OF t DEFAULT",
        "CREATE TABLE t (id integer, stars float) PARTITION BY HASH (id) PARTITIONS 2",
    ]);
    database.execute(create).await;
    database.execute("INSERT INTO t VALUES (1, 4.7), (2, 0.1), (3, 4.7); CREATE VIEW seen AS SELECT * FROM t").await;
    database
        .execute(database.pick([
            "SELECT 1",
            "CREATE MATERIALIZED VIEW kept AS SELECT * FROM t",
            "SELECT 1",
        ]))
        .await;
    for name in database.pick::<&[_]>([&["seen"], &["seen", "t", "kept"], &["seen", "t"]]) {
        let config = json!({"fields": [{"name": "stars", "type": "decimal"}], "sort": {"fields": ["stars"]}, "key": "id"});
        let list = database.list(name, config).await;
        assert_eq!(list.facet("", "stars").await, "0.1:1 4.7:2", "{name}");
        assert_eq!(list.walk("sort=-stars").await, [1, 3, 2], "{name}");
        list.assert_finds(&[("stars=4.7", &[1, 3])]).await;
    }
}

on_each_database!(
    a_composite_key_counts_and_pages_each_row_once,
    a_key_of_any_type_pages_each_row_once,
    explain_shows_a_key_of_any_type,
    a_unique_index_makes_a_key,
    views_and_partitioned_tables_take_a_declared_key
);
