//! JSON columns that the catalog finds.

use serde_json::json;

use crate::support::database::Database;

async fn in_the_row_and_past_a_foreign_key(url: &str) {
    let database = Database::new(url).await;
    let types: &[_] = database.pick([
        &["json", "text", "jsonb", "blob"],
        &["json", "jsonb"],
        &["json", "text"],
    ]);
    for kind in types {
        let is_binary = database.pick([["jsonb", "blob"].contains(kind), false, false]);
        let script = format!(
            r#"DROP TABLE IF EXISTS part; DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, spec {kind});
            CREATE TABLE part (id integer PRIMARY KEY, t_id integer, FOREIGN KEY (t_id) REFERENCES t (id));
            INSERT INTO t VALUES (1, '{{"größe": "M", "box": {{"kg": 2.5}}, "tags": ["a", "b"]}}'),
                (2, '{{"gr{escape}u00f6ße": "L", "box": [{{"kg": 1}}, {{"kg": 9}}], "tags": "a"}}'),
                (3, NULL), (4, '7');
            INSERT INTO part SELECT id, id FROM t; UPDATE t SET spec = {}(spec)"#,
            if is_binary { "jsonb" } else { "" },
            escape = database.pick(["\\", "\\", "\\\\"]),
        );
        database.execute(&script).await;
        for (table, column) in [("t", "spec"), ("part", "t.spec")] {
            println!("{kind} at {table}.{column}");
            let fields = json!([
                {"name": "spec", "family": true, "column": column},
                {"name": "kg", "type": "decimal", "range": true, "column": format!("{column}.box.kg")},
                {"name": "tag", "many": true, "column": format!("{column}.tags")},
            ]);
            let list = database
                .list(table, json!({"fields": fields, "sort": {"fields": ["kg"]}}))
                .await;
            list.assert_finds(&[
                ("spec.größe=M", &[1]),
                ("kg=3..", &[2]),
                ("tag=a", &[1, 2]),
                ("tag[ne]=b", &[2, 3, 4]),
            ])
            .await;
            // MariaDB compares keys as they are spelled.
            if database.pick([true, true, database.pool.is_mysql().await.unwrap()]) {
                list.assert_finds(&[("spec.größe=L", &[2])]).await;
            }
            assert_eq!(list.facet("", "tag").await, "a:2 b:1");
            assert_eq!(list.facet("", "kg").await, "1..9");
            assert_eq!(list.walk("sort=kg").await, [2, 1, 3, 4]);
        }
    }
}

async fn a_list_is_known_by_its_type_after_a_rename(url: &str) {
    let database = Database::new(url).await;
    let script = r#"CREATE TABLE t (id integer PRIMARY KEY, labels json); ALTER TABLE t RENAME COLUMN labels TO tags;
        INSERT INTO t VALUES (1, '["a", "b"]'), (2, '["b"]'), (3, '[]')"#;
    database.execute(script).await;
    let list = database
        .list("t", json!({"fields": [{"name": "tags", "all": true}]}))
        .await;
    list.assert_finds(&[
        ("tags=b", &[1, 2]),
        ("tags=a&tags=b", &[1]),
        ("tags[null]=1", &[3]),
    ])
    .await;
}

async fn a_date_that_ends_in_a_newline_is_missing(url: &str) {
    let database = Database::new(url).await;
    let newline = database.pick(["\\n", "\\n", "\\\\n"]);
    let script = format!(
        r#"CREATE TABLE t (id integer PRIMARY KEY, j json);
        INSERT INTO t VALUES (1, '{{"day": "2024-03-01{newline}"}}'), (2, '{{"day": "2024-03-02"}}')"#
    );
    database.execute(&script).await;
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "day", "type": "date", "column": "j.day"}]}),
        )
        .await;
    assert_eq!(list.facet("", "day").await, "2024-03-02:1");
    list.assert_finds(&[("day[null]=1", &[1]), ("day[gte]=2024-01-01", &[2])])
        .await;
}

async fn text_that_is_no_json_is_missing(url: &str) {
    let database = Database::new(url).await;
    // PostgreSQL has JSON only in a type that checks it.
    let (kind, broken) = database.pick([
        ("text", ["", "{oops"]),
        ("json", ["\"\"", "1"]),
        ("text", ["", "{oops"]),
    ]);
    let script = format!(
        r#"CREATE TABLE t (id integer PRIMARY KEY, j {kind});
        INSERT INTO t VALUES (1, '{}'), (2, '{}'), (3, '{{"a": "x"}}')"#,
        broken[0], broken[1]
    );
    database.execute(&script).await;
    let list = database
        .list("t", json!({"fields": [{"name": "a", "column": "j.a"}]}))
        .await;
    assert_eq!(list.facet("", "a").await, "x:1");
    list.assert_finds(&[("a=x", &[3]), ("a[null]=1", &[1, 2])])
        .await;
}

async fn groups_nest_as_deep_as_the_limit(url: &str) {
    let database = Database::new(url).await;
    let script = r#"CREATE TABLE t (id integer PRIMARY KEY, j json); INSERT INTO t VALUES (1, '{"n": 1}'), (2, '{"n": 2}')"#;
    database.execute(script).await;
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "n", "type": "integer", "column": "j.n"}]}),
        )
        .await;
    let group = |inner, depth| {
        format!(
            "n {} ({inner})",
            if depth % 2 == 0 {
                "gt 0 and"
            } else {
                "eq 9 or"
            }
        )
    };
    let filter = (0..31).fold("n eq 2".to_owned(), group);
    assert_eq!(
        list.ids(&crate::support::query(&[("filter", &filter)]))
            .await,
        [2]
    );
}

on_each_database!(
    in_the_row_and_past_a_foreign_key,
    a_list_is_known_by_its_type_after_a_rename,
    a_date_that_ends_in_a_newline_is_missing,
    text_that_is_no_json_is_missing,
    groups_nest_as_deep_as_the_limit
);
