//! Steps along foreign keys, schemas, and the other sources of a mapping.

use axum_filters::sql::sea_query::{Expr, ExprTrait};
use axum_filters::sql::{Catalog, Related};
use serde_json::{Value, json};

use crate::support::database::Database;

const SHOP: &str = "
    CREATE TABLE maker (id integer PRIMARY KEY, name varchar(9));
    CREATE TABLE product (id integer PRIMARY KEY, stars float4, maker_id integer, parent_id integer,
        FOREIGN KEY (maker_id) REFERENCES maker (id), FOREIGN KEY (parent_id) REFERENCES product (id));
    CREATE TABLE variant (product_id integer, color varchar(9), size varchar(9), price integer,
        FOREIGN KEY (product_id) REFERENCES product (id));
    INSERT INTO maker VALUES (1, 'Ash'), (2, 'Elm');
    INSERT INTO product VALUES (1, 4.7, 1, NULL), (2, 0.1, 2, 1), (3, 4.7, 2, 2), (4, NULL, NULL, 1);
    INSERT INTO variant VALUES (1, 'red', 'S', 1), (1, 'blue', 'XL', 9), (2, 'red', 'XL', 5),
        (3, 'red', 'XL', 2), (3, 'red', 'S', 7)";

async fn shop(url: &str) -> Database {
    let database = Database::new(url).await;
    database.execute(SHOP).await;
    database
}

fn fields() -> Value {
    json!({"fields": [
        {"name": "stars", "type": "decimal"},
        {"name": "maker", "column": "maker.name"},
        {"name": "color", "column": "variant.color"},
    ]})
}

const ANSWERS: &[(&str, &[i64])] = &[
    ("stars=4.7", &[1, 3]),
    ("maker=Elm", &[2, 3]),
    ("color=blue", &[1]),
];

async fn a_table_may_refer_to_itself(url: &str) {
    let database = shop(url).await;
    let fields = json!([
        {"name": "above", "column": "parent.maker.name"},
        {"name": "top", "type": "integer", "column": "parent.parent.id"},
        {"name": "below", "column": "product.maker.name"},
        {"name": "sibling", "type": "integer", "column": "maker.product.id"},
    ]);
    let list = database
        .list(
            "product",
            json!({"fields": fields, "sort": {"fields": ["above"]}}),
        )
        .await;
    list.assert_finds(&[
        ("above=Ash", &[2, 4]),
        ("top=1", &[3]),
        ("below=Elm", &[1, 2]),
        ("sibling=3", &[2, 3]),
    ])
    .await;
    assert_eq!(list.facet("", "above").await, "Ash:2 Elm:1");
    assert_eq!(list.facet("", "sibling").await, "1:1 2:2 3:2");
    assert_eq!(list.walk("sort=-above").await, [3, 2, 4, 1]);
}

async fn same_item_holds_over_a_foreign_key(url: &str) {
    let database = shop(url).await;
    let config = |path: &str| {
        let fields = json!([
            {"name": "color", "column": format!("{path}.color")},
            {"name": "size", "column": format!("{path}.size")},
            {"name": "price", "type": "integer", "range": true, "column": format!("{path}.price")},
        ]);
        json!({"fields": fields, "same_item": [path], "sort": {"fields": ["price"]}})
    };
    let list = database.list("product", config("variant")).await;
    list.assert_finds(&[
        ("color=red&size=XL", &[2, 3]),
        ("filter=variant[color+eq+'blue'+and+size+eq+'S']", &[]),
    ])
    .await;
    assert_eq!(list.facet("size=XL", "color").await, "blue:1 red:2");
    assert_eq!(list.facet("size=S", "price").await, "1..7");
    assert_eq!(list.walk("size=XL&sort=price").await, [3, 2, 1]);

    let makers = database.list("maker", config("product.variant")).await;
    makers.assert_finds(&[("color=red&size=XL", &[2])]).await;
    assert_eq!(makers.facet("size=XL", "color").await, "blue:1 red:1");
}

async fn a_name_may_have_a_schema(url: &str) {
    let database = Database::new(url).await;
    // The same names stand in the default schema, with no rows.
    database.execute(SHOP.split("INSERT").next().unwrap()).await;
    let schema = format!("{}_other", database.name);
    let script = database.pick([
        format!(
            "ATTACH ':memory:' AS {schema}; {}",
            SHOP.replace("TABLE ", &format!("TABLE {schema}.")).replace("INTO ", &format!("INTO {schema}."))
        ),
        format!("CREATE SCHEMA {schema}; SET search_path = {schema}; {SHOP}; RESET search_path"),
        format!(
            "DROP DATABASE IF EXISTS {schema}; CREATE DATABASE {schema}; USE {schema}; {SHOP}; USE {}",
            database.name
        ),
    ]);
    database.execute(&script).await;
    let mut config = fields();
    let lookup = json!({"table": "maker", "value": "id", "label": "name"});
    config["fields"][1] =
        json!({"name": "maker", "type": "integer", "column": "maker.id", "lookup": lookup});
    for table in [
        database.table(&format!("{schema}.product")),
        database.table("product").schema(&schema),
    ] {
        let list = database.load(table, config.clone()).await.unwrap();
        list.assert_finds(ANSWERS).await;
        assert_eq!(list.facet("", "color").await, "blue:1 red:3");
        assert_eq!(list.walk("").await, [1, 2, 3, 4]);
    }
    assert!(
        database
            .list("product", fields())
            .await
            .ids("")
            .await
            .is_empty()
    );
}

async fn a_mapping_in_code_wins(url: &str) {
    let database = shop(url).await;
    let table = database
        .table("product")
        .expression("stars", Expr::col(("product", "id")).mul(10))
        .related("maker", Related::new("maker", "id", "parent_id"))
        .key(["parent_id", "id"]);
    let list = database.load(table, fields()).await.unwrap();
    assert_eq!(list.table.key(), ["parent_id", "id"]);
    list.assert_finds(&[
        ("stars=20", &[2]),
        ("maker=Ash", &[2, 4]),
        ("color=blue", &[1]),
    ])
    .await;
}

async fn the_facts_may_be_stated_or_read_by_another_driver(url: &str) {
    let database = shop(url).await;
    let stars = database.pick(["real", "real", "float"]);
    let stated = Catalog::new()
        .table(
            "product",
            [
                ("id", "integer NOT NULL"),
                ("stars", stars),
                ("maker_id", "integer"),
            ],
            ["id"],
        )
        .table("maker", [("id", "integer"), ("name", "varchar(9)")], ["id"])
        .table(
            "variant",
            [("product_id", "integer"), ("color", "VARCHAR(9)")],
            [],
        )
        .foreign_key("product", ["maker_id"], "maker")
        .foreign_key("variant", ["product_id"], "product");
    let statement = sqlx::AssertSqlSafe(
        database
            .table("product")
            .catalog_statement(&super::paged(fields())),
    );
    let rows: Vec<String> = on_pool!(&database.pool, pool => sqlx::query_scalar(statement).fetch_all(pool).await.unwrap());
    for catalog in [stated, Catalog::from_rows(rows).unwrap()] {
        database
            .build(database.table("product").catalog(catalog), fields())
            .assert_finds(ANSWERS)
            .await;
    }
}

async fn names_may_need_quotes(url: &str) {
    let database = Database::new(url).await;
    let script = r#"CREATE TABLE "Group" ("Key" integer PRIMARY KEY, "Full name" varchar(9));
        CREATE TABLE "Order's" (id integer PRIMARY KEY, "Group_id" integer,
            FOREIGN KEY ("Group_id") REFERENCES "Group" ("Key"));
        INSERT INTO "Group" VALUES (1, 'Ash'); INSERT INTO "Order's" VALUES (1, NULL), (2, 1)"#;
    database
        .execute(&script.replace('"', database.pick(["\"", "\"", "`"])))
        .await;
    let list = database
        .list(
            "Order's",
            json!({"fields": [{"name": "group", "column": "Group.Full name"}]}),
        )
        .await;
    list.assert_finds(&[("group=Ash", &[2])]).await;
}

on_each_database!(
    a_table_may_refer_to_itself,
    same_item_holds_over_a_foreign_key,
    a_name_may_have_a_schema,
    a_mapping_in_code_wins,
    the_facts_may_be_stated_or_read_by_another_driver,
    names_may_need_quotes
);
