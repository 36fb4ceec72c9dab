//! What a `Table` and the app's own `SELECT` add to the filters.

use axum::response::IntoResponse;
use axum_filters::sql::sea_query::{self, Expr, ExprTrait, Func};
use axum_filters::sql::{Dialect, FetchError, Related, Table, TableBuilder};
use axum_filters::{CustomOperator, FilterConfig, Scope, Sort, SortOption, ValueType};
use serde_json::{Value, json};
use sqlx::SqlitePool;

use super::literals::Column;
use super::{Loaded, run};
use crate::explain::load::TABLE;
use crate::support::{assert_holds, config, query};

fn shop() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "color", "many": true},
            {"name": "price", "type": "integer", "range": true},
            {"name": "tenant", "type": "integer", "hidden": true},
        ],
        "syntaxes": ["expression"],
        "sort": {"fields": ["price"]},
        "paging": {"per_page": 2},
        "select": ["color", "price"],
    }))
}

fn rows() -> Vec<Value> {
    let rows = [
        (1, "red", 10),
        (1, "red", 25),
        (1, "blue", 30),
        (1, "green", 41),
        (2, "red", 1),
        (2, "pink", 99),
    ];
    let row = |((tenant, color, price), id)| json!({"id": id, "tenant": tenant, "color": color, "price": price});
    rows.into_iter().zip(1..).map(row).collect()
}

async fn the_apps_own_conditions_always_hold(url: &str) {
    let config = shop();
    let tenant = || Expr::col("tenant");
    let loaded = Loaded::new(url, &config, &rows()).await;
    let table = loaded
        .table()
        .facets(["color", "price"])
        .build(&config)
        .unwrap();
    let keys = || sea_query::Query::select().column("id").from(TABLE).take();
    let own_selects = [
        keys().and_where(tenant().eq(1)).take(),
        keys().and_where(tenant().eq(1).or(tenant().eq(3))).take(),
        keys()
            .cond_where(
                sea_query::Cond::any()
                    .add(tenant().eq(3))
                    .add(tenant().eq(1)),
            )
            .take(),
        keys()
            .and_where(Expr::cust("tenant = 1 OR tenant = 3"))
            .take(),
    ];
    let url = format!(
        "/?{}",
        query(&[
            ("filter", "color eq 'red' or not price lt 40"),
            ("sort", "-price")
        ])
    );
    for own in own_selects {
        let query = table.query(&config.parse(&url).unwrap()).base(own);
        let results = on_pool!(&loaded.pool, pool => query.fetch::<(i64,), _>(pool).await.unwrap());
        assert_eq!(results.rows(), [(4,), (2,)]);
        let count = |value, count| json!({"value": value, "count": count, "ticked": false});
        let facets =
            json!({"color": [count("red", 2), count("green", 1)], "price": {"min": 10, "max": 41}});
        assert_eq!(
            json!(results.counts()),
            json!({"total": 3, "facets": facets})
        );
    }
}

async fn facets_are_capped_but_list_what_is_ticked(url: &str) {
    let config = shop();
    let loaded = Loaded::new(url, &config, &rows()).await;
    let table = loaded.table().max_facet_values(1).build(&config).unwrap();
    let filters = config.parse("/?color=pink&color=teal").unwrap();
    assert_eq!(
        table
            .query(&filters)
            .facets(["color", "price"])
            .counts()
            .unwrap()
            .statements()
            .len(),
        1
    );
    let listed = json!([
        {"value": "red", "count": 3, "ticked": false},
        {"value": "pink", "count": 1, "ticked": true},
        {"value": "teal", "count": 0, "ticked": true},
    ]);
    assert_eq!(
        json!(
            run(&loaded.with(table).await, &filters, &["color"])
                .await
                .facet("color")
        ),
        listed
    );
}

async fn code_and_expressions_are_mapped(url: &str) {
    let loaded = Loaded::new(url, &shop(), &rows()).await;
    let config = (shop().extend())
        .field(axum_filters::Field::integer("doubled").range())
        .scope(Scope::new("outside").args([ValueType::Integer, ValueType::Integer]))
        .operator(CustomOperator::new("multiple_of", ValueType::Integer))
        .sort(Sort::new([SortOption::new("near_30").custom()]))
        .build()
        .unwrap();
    let dialect = loaded.dialect;
    let price = || Expr::col("price");
    let table = (loaded.table())
        .expression("doubled", price().add(price()))
        .scope("outside", move |ends| {
            price()
                .lt(dialect.bind(&ends[0]))
                .or(price().gt(dialect.bind(&ends[1])))
        })
        .operator("multiple_of", move |column, operand| {
            column.modulo(dialect.bind(operand)).eq(0)
        })
        .sort("near_30", move |_| Func::abs(price().sub(30)).into());
    let backend = loaded.with(table.build(&config).unwrap()).await;
    for (url, ids) in [
        ("/?doubled=50..60", json!([2, 3])),
        ("/?filter=outside(5,40)&color=red", json!([5])),
        ("/?filter=not+outside(5,28)", json!([1, 2])),
        ("/?filter=price+multiple_of+10", json!([1, 3])),
        ("/?sort=near_30", json!([3, 2])),
        ("/?sort=-near_30", json!([6, 5])),
    ] {
        assert_eq!(
            json!(run(&backend, &config.parse(url).unwrap(), &[]).await.rows()),
            ids,
            "{url}"
        );
    }
}

async fn select_narrows_the_columns(url: &str) {
    let config = shop();
    let loaded = Loaded::new(url, &config, &rows()).await;
    let query = loaded
        .table()
        .build(&config)
        .unwrap()
        .query(&config.parse("/?select=price&page=2").unwrap());
    let rows =
        on_pool!(&loaded.pool, pool => query.fetch_rows::<(i64, i64), _>(pool).await.unwrap());
    assert_eq!(rows, [(3, 30), (4, 41)]);
    assert!(
        !loaded
            .dialect
            .build(&query.rows().unwrap())
            .0
            .contains("color")
    );
}

async fn sorted_as_stored_follows_the_collation(url: &str) {
    let config = config(json!({"fields": [{"name": "name"}], "sort": {"fields": ["name"]}}));
    let names = [Some("b"), None, Some("C"), Some("a")];
    let rows: Vec<_> = names
        .iter()
        .zip(1..)
        .map(|(name, id)| json!({"id": id, "name": name}))
        .collect();
    // The column orders by code point, so capitals come first unless the text is lowered.
    for (as_stored, rising, falling) in [
        (None, [4, 1, 3, 2], [3, 1, 4, 2]),
        (Some("name"), [3, 4, 1, 2], [1, 4, 3, 2]),
    ] {
        let loaded = Loaded::from_literals(
            url,
            &[("id", Column::Integer), ("name", Column::Text)],
            &rows,
        )
        .await;
        let table = loaded
            .table()
            .sorted_as_stored(as_stored)
            .build(&config)
            .unwrap();
        let backend = loaded.with(table).await;
        for (url, ids) in [("/?sort=name", rising), ("/?sort=-name", falling)] {
            assert_eq!(
                run(&backend, &config.parse(url).unwrap(), &[]).await.rows(),
                ids,
                "{url}, {as_stored:?}"
            );
        }
    }
}

async fn related_rows_can_come_from_a_statement(url: &str) {
    let config = config(json!({
        "fields": [{"name": "tag", "many": true, "column": "tags"}],
        "syntaxes": ["expression"],
        "sort": {"fields": ["tag"]},
    }));
    let id = ("id", Column::Integer);
    let loaded = Loaded::from_literals(url, &[id], &[1, 2, 3, 4].map(|id| json!({"id": id}))).await;
    let tags = [(1, "eco", true), (2, "new", true), (3, "secret", false)];
    let tags = tags.map(|(id, word, listed)| json!({"id": id, "word": word, "listed": listed}));
    loaded
        .create(
            "tag",
            &[id, ("word", Column::Text), ("listed", Column::Boolean)],
            &tags,
        )
        .await;
    let pairs = [(1, 2), (2, 1), (2, 2), (3, 3)]
        .map(|(product, tag)| json!({"product": product, "tag_id": tag}));
    loaded
        .create(
            "tagged",
            &[("product", Column::Integer), ("tag_id", Column::Integer)],
            &pairs,
        )
        .await;

    // Its bound value stands among those of the filters.
    let listed = (sea_query::Query::select()
        .columns(["product", "word"])
        .from("tagged"))
    .inner_join("tag", Expr::col(("tag", "id")).equals(("tagged", "tag_id")))
    .and_where(Expr::col("listed").eq(true))
    .take();
    let table = loaded.table().related(
        "tags",
        Related::select(listed, "product", "id").value("word"),
    );
    let backend = loaded.with(table.build(&config).unwrap()).await;
    for (url, ids) in [
        ("/?tag=eco", json!([2])),
        ("/?tag=eco&tag=new", json!([1, 2])),
        ("/?tag=secret", json!([])),
        ("/?filter=not+tag+pr", json!([3, 4])),
        ("/?sort=tag", json!([2, 1, 3, 4])),
    ] {
        assert_eq!(
            json!(run(&backend, &config.parse(url).unwrap(), &[]).await.rows()),
            ids,
            "{url}"
        );
    }
    let results = run(&backend, &config.parse("/?tag=eco").unwrap(), &["tag"]).await;
    let counts = json!([{"value": "new", "count": 2, "ticked": false}, {"value": "eco", "count": 1, "ticked": true}]);
    assert_eq!(
        json!(results.counts()),
        json!({"total": 1, "facets": {"tag": counts}})
    );
}

on_each_database!(
    sorted_as_stored_follows_the_collation,
    related_rows_can_come_from_a_statement,
    the_apps_own_conditions_always_hold,
    facets_are_capped_but_list_what_is_ticked,
    code_and_expressions_are_mapped,
    select_narrows_the_columns
);

#[tokio::test]
async fn sqlite_reads_what_drivers_store() {
    let pool = sqlx::sqlite::SqlitePoolOptions::new()
        .max_connections(1)
        .connect("sqlite::memory:")
        .await
        .unwrap();
    let create = "CREATE TABLE t (id, at, seller); INSERT INTO t VALUES \
        (1, '2024-03-15 09:30:00', x'f81d4fae7dec11d0a76500a0c91e6bf6'), (2, '2024-03-15T09:30:00.000Z', NULL), \
        (3, '2024-03-15T09:30:00+00:00', NULL), (4, '2024-03-15T09:30:00.5+00:00', NULL)";
    sqlx::raw_sql(create).execute(&pool).await.unwrap();
    let config = config(
        json!({"fields": [{"name": "at", "type": "datetime"}, {"name": "seller", "type": "uuid"}]}),
    );
    let table = Table::builder(Dialect::Sqlite, "t")
        .binary_uuids(["seller"])
        .facets(["seller"])
        .build(&config)
        .unwrap();
    let uuid = "f81d4fae-7dec-11d0-a765-00a0c91e6bf6";
    for (url, ids) in [
        (
            "/?at=2024-03-15T09:30:00Z".to_owned(),
            vec![(1,), (2,), (3,)],
        ),
        (format!("/?seller={uuid}"), vec![(1,)]),
    ] {
        let results = table
            .query(&config.parse(&url).unwrap())
            .fetch::<(i64,), _>(&pool)
            .await
            .unwrap();
        assert_eq!(results.rows(), ids, "{url}");
        assert_eq!(json!(results.facet("seller"))[0]["value"], uuid);
    }
}

#[test]
fn a_visitors_text_is_bound_and_never_written() {
    let config = config(
        json!({"fields": [{"name": "q"}, {"name": "spec", "family": true}], "syntaxes": ["operators"]}),
    );
    let url = format!(
        "/?{}",
        query(&[
            ("q", "'; needle --"),
            ("q[contains]", "needle?$1"),
            ("spec.needle", "needle")
        ])
    );
    for dialect in [Dialect::Sqlite, Dialect::Postgres, Dialect::Mysql] {
        let table = Table::builder(dialect, "t")
            .json("spec")
            .facets(["q"])
            .build(&config)
            .unwrap();
        let query = table.query(&config.parse(&url).unwrap());
        for statement in [
            &query.rows().unwrap(),
            &query.counts().unwrap().statements()[0],
        ] {
            let (sql, values) = dialect.build(statement);
            assert!(!sql.contains("needle"), "{sql}");
            assert_holds(format!("{values:?}"), "'; needle --");
        }
    }
}

#[test]
fn what_is_unmapped_is_an_error_at_start_up() {
    let same: fn(TableBuilder) -> TableBuilder = |table| table;
    let mistakes = [
        (
            json!({"fields": [{"name": "spec", "family": true}]}),
            same,
            "add `.json(\"spec\")`",
        ),
        (
            json!({"fields": [{"name": "owner.name"}]}),
            same,
            "`owner.name` is not mapped",
        ),
        (
            json!({"fields": [], "scopes": [{"name": "near"}]}),
            same,
            "add `.scope(\"near\"",
        ),
        (
            json!({"fields": [], "sort": {"fields": [{"name": "best", "custom": true}]}}),
            same,
            "add `.sort(\"best\"",
        ),
        (
            json!({"fields": [{"name": "tags"}]}),
            |table| table.array("tags"),
            "only PostgreSQL has arrays",
        ),
        (
            json!({"fields": [{"name": "tags"}]}),
            |table| table.related("tags", Related::new("a", "b", "c")),
            ".value(",
        ),
        (
            json!({"fields": [{"name": "price"}]}),
            |table| table.never_missing(["prise"]),
            "did you mean `price`?",
        ),
        (
            json!({"fields": [{"name": "price"}]}),
            |table| table.facets(["prise"]),
            "did you mean `price`?",
        ),
        (
            json!({"fields": [{"name": "n", "type": "integer"}]}),
            |table| table.sorted_as_stored(["n"]),
            "not a text field",
        ),
        (
            json!({"fields": [{"name": "a.at", "type": "datetime"}]}),
            |table| table.json("a"),
            "`.expression`",
        ),
    ];
    for (source, map, message) in mistakes {
        assert_holds(
            map(Table::builder(Dialect::Sqlite, "t"))
                .build(&config(source))
                .unwrap_err(),
            message,
        );
    }
}

#[tokio::test]
async fn a_databases_error_is_not_shown_to_the_visitor() {
    let config = shop();
    let pool = SqlitePool::connect("sqlite::memory:").await.unwrap();
    let fetch = async |dialect| {
        let table = Table::builder(dialect, "secret").build(&config).unwrap();
        table
            .query(&config.parse("/").unwrap())
            .fetch::<(i64,), _>(&pool)
            .await
            .unwrap_err()
    };
    assert!(
        matches!(fetch(Dialect::Postgres).await, FetchError::Filter(error) if error.to_string().contains("pool"))
    );
    let error = fetch(Dialect::Sqlite).await;
    assert_holds(&error, "secret");
    let response = error.into_response();
    assert_eq!(response.status(), 500);
    let body = axum::body::to_bytes(response.into_body(), 1000)
        .await
        .unwrap();
    assert!(!String::from_utf8_lossy(&body).contains("secret"));
}
