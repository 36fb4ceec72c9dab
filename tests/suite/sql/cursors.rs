//! Cursors over the types that keys and sorts have in real tables.

use axum_filters::sql::sea_query::{self, Expr, Order};
use axum_filters::sql::{Dialect, FetchError, Table};
use axum_filters::{FilterConfig, Filters, Results};
use serde_json::json;

use super::{Loaded, walk};
use crate::support::{config, outcome};

fn shop() -> FilterConfig {
    config(json!({
        "fields": [{"name": "n", "type": "integer"}, {"name": "x", "type": "decimal"}],
        "key": "k",
        "sort": {"fields": ["n", "x", {"name": "own", "custom": true}]},
        "paging": {"per_page": 2, "cursor": true, "total": "none"},
    }))
}

/// Seven rows, whose `n` rises with the key `k`, which is `value` with `#` for that number.
async fn load(url: &str, types: [&str; 3], value: &str) -> (Loaded, Table) {
    let loaded = Loaded::new(url, &config(json!({"fields": []})), &[]).await;
    let kind = types[[Dialect::Sqlite, Dialect::Postgres, Dialect::Mysql]
        .iter()
        .position(|it| *it == loaded.dialect)
        .unwrap()];
    let single = if loaded.dialect == Dialect::Mysql {
        "FLOAT"
    } else {
        "REAL"
    };
    loaded
        .execute(format!(
            "CREATE TABLE t (k {kind} PRIMARY KEY, n BIGINT, x {single})"
        ))
        .await;
    for (n, x) in (1..).zip(["4.7", "0.1", "4.7", "NULL", "4.7", "3.3333333", "NULL"]) {
        loaded
            .execute(format!(
                "INSERT INTO t VALUES ({}, {n}, {x})",
                value.replace('#', &n.to_string())
            ))
            .await;
    }
    let table = Table::builder(loaded.dialect, "t")
        .sort("own", |_| Expr::col("x"))
        .build(&shop())
        .unwrap();
    (loaded, table)
}

async fn fetch(
    loaded: &Loaded,
    table: &Table,
    filters: &Filters,
) -> Result<Results<i64>, FetchError> {
    let query = table
        .query(filters)
        .base(sea_query::Query::select().column("n").from("t").take());
    on_pool!(&loaded.pool, pool => query.fetch(pool).await.map(|results| results.map(|(n,)| n)))
}

async fn with_any_type_of_key(url: &str) {
    let bytes = if url.starts_with("postgres") {
        "'0000000#-0000-0000-0000-0000000000ff'"
    } else {
        "x'0000000#0000000000000000000000ff'"
    };
    for (types, value) in [
        (["INTEGER", "integer", "BIGINT"], "# * 5"),
        (["NUMERIC", "numeric", "DECIMAL(10, 2)"], "#.25"),
        (["TEXT", "varchar(9)", "VARCHAR(9)"], "'é\"#'"),
        (["BLOB", "uuid", "BINARY(16)"], bytes),
        (["TEXT", "date", "DATE"], "'2024-03-0#'"),
        (
            ["TEXT", "timestamptz", "DATETIME(6)"],
            "'2024-03-01 10:00:00.00000#'",
        ),
    ] {
        let (loaded, table) = load(url, types, value).await;
        let page = async |filters: &Filters| {
            assert!(
                filters.offset() == 0 || !filters.is_indexable(),
                "{types:?} fell back to {filters:?}"
            );
            fetch(&loaded, &table, filters).await.unwrap()
        };
        for (sort, wanted) in [
            ("", [1, 2, 3, 4, 5, 6, 7]),
            ("x", [2, 6, 1, 3, 5, 4, 7]),
            ("-own", [1, 3, 5, 6, 2, 4, 7]),
        ] {
            assert_eq!(
                walk(&shop().parse(&format!("/?sort={sort}")).unwrap(), page).await,
                wanted,
                "{types:?} by {sort}"
            );
        }
    }
}

async fn rows_that_come_and_go_shift_no_page(url: &str) {
    let (loaded, table) = load(url, ["INTEGER"; 3], "# * 10").await;
    let first = fetch(&loaded, &table, &shop().parse("/?sort=-x").unwrap())
        .await
        .unwrap();
    assert_eq!(first.rows(), [1, 3]);
    loaded.execute("DELETE FROM t WHERE n IN (1, 3)").await;
    loaded
        .execute("INSERT INTO t VALUES (1, 8, 9), (2, 9, 4.7), (99, 10, 4.7)")
        .await;
    let next = shop()
        .parse(&first.pager(0).unwrap().next.unwrap().href)
        .unwrap();
    assert_eq!(fetch(&loaded, &table, &next).await.unwrap().rows(), [5, 10]);
}

async fn pages_are_numbered_where_no_cursor_can_hold_a_place(url: &str) {
    let (loaded, table) = load(url, ["INTEGER"; 3], "#").await;
    loaded
        .execute("UPDATE t SET x = n * 5.551115123125783e-17")
        .await;
    let first = shop().parse("/?sort=-x").unwrap();
    assert_eq!(
        walk(&first, async |filters| fetch(&loaded, &table, filters)
            .await
            .unwrap())
        .await,
        [7, 6, 5, 4, 3, 2, 1]
    );

    let own_order = async |filters: &Filters| {
        let query = table.query(filters).base(
            sea_query::Query::select()
                .column("n")
                .from("t")
                .order_by("n", Order::Desc)
                .take(),
        );
        on_pool!(&loaded.pool, pool => query.fetch(pool).await.unwrap().map(|(n,): (i64,)| n))
    };
    assert_eq!(
        walk(&shop().parse("/").unwrap(), own_order).await,
        [7, 6, 5, 4, 3, 2, 1]
    );
}

async fn a_cursor_of_another_table_is_no_500(url: &str) {
    let others: Vec<_> = ["a", "b", "c"]
        .into_iter()
        .map(|key| json!({"k": key}))
        .collect();
    let link = shop()
        .parse("/")
        .unwrap()
        .apply(&others)
        .unwrap()
        .pager(0)
        .unwrap()
        .next
        .unwrap();
    let (loaded, table) = load(url, ["INTEGER"; 3], "#").await;
    match fetch(&loaded, &table, &shop().parse(&link.href).unwrap()).await {
        // These two compare a number with any text.
        Ok(_) => assert_ne!(loaded.dialect, Dialect::Postgres),
        Err(FetchError::Filter(error)) => {
            assert_eq!(outcome::<()>(Err(error)), "400 after:invalid_value")
        }
        Err(error) => panic!("{error}"),
    }
}

on_each_database!(
    with_any_type_of_key,
    rows_that_come_and_go_shift_no_page,
    pages_are_numbered_where_no_cursor_can_hold_a_place,
    a_cursor_of_another_table_is_no_500
);
