//! What needs no server: the mistakes that start-up finds, and the statements for another client.

use axum_filters::Counts;
use axum_filters::clickhouse::{Catalog, Table};
use serde_json::json;

use crate::support::{assert_holds, config, outcome};

fn catalog(version: &str) -> Catalog {
    let columns = [
        ("id", "UInt64"),
        ("name", "String"),
        ("tags", "Array(String)"),
        ("price", "Float64"),
        ("doc", "JSON"),
    ];
    Catalog::new(version).table("products", columns)
}

#[test]
fn what_does_not_suit_is_named_with_its_fix() {
    for (source, parts) in [
        (
            json!({"fields": [{"name": "nane"}]}),
            ["`nane`", "did you mean `name`"],
        ),
        (
            json!({"fields": [{"name": "brand", "column": "brand.name"}]}),
            ["Related tables are not joined", "`Nested`"],
        ),
        (
            json!({"fields": [{"name": "price", "type": "integer"}]}),
            ["Float64", "`.expression`"],
        ),
        (json!({"fields": [{"name": "doc"}]}), ["JSON", "a String"]),
        (
            json!({"fields": [{"name": "tags", "family": true}]}),
            ["`tags`", "`Map(String"],
        ),
        (
            json!({"fields": [], "key": "sku"}),
            ["`sku`", "need not be unique"],
        ),
        (
            json!({"fields": [], "key": "tags"}),
            ["`tags`", "a cursor cannot hold"],
        ),
        (
            json!({"fields": [], "select": ["nane"]}),
            ["select", "did you mean `name`"],
        ),
        (
            json!({"fields": [], "scopes": [{"name": "mine"}]}),
            ["`mine`", ".scope("],
        ),
        (
            json!({"fields": [{"name": "name", "lookup": {"table": "names", "value": "id", "label": "text"}}]}),
            ["`lookup`", "no table `names`"],
        ),
    ] {
        let error = Table::builder("products")
            .build(&catalog("26.11"), &config(source))
            .unwrap_err();
        parts.iter().for_each(|part| assert_holds(&error, part));
    }
}

#[test]
fn the_total_and_all_facets_read_the_table_once() {
    let fields = json!([{"name": "name"}, {"name": "tags", "many": true}, {"name": "price", "type": "decimal", "range": true}]);
    let config = config(json!({"fields": fields}));
    for version in ["18.16.1", "26.11.1.1"] {
        let table = Table::builder("products")
            .facets(["name", "tags", "price"])
            .build(&catalog(version), &config)
            .unwrap();
        let counts = table
            .query(&config.parse("/?name=a&tags=b&price=1..").unwrap())
            .counts()
            .unwrap();
        let [statement] = counts.statements() else {
            panic!()
        };
        assert_eq!(statement.matches("`products`").count(), 1);
        for foreign in [&["9", "a", "1"][..], &["0", "", "x"], &["0"]] {
            assert_eq!(
                outcome(counts.read([foreign.iter().map(|cell| cell.to_string()).collect()])),
                "500 :invalid_value"
            );
        }
    }
}

#[test]
fn a_cursor_of_another_table_is_a_400() {
    let config = config(json!({"fields": [], "paging": {"per_page": 1, "cursor": true}}));
    let table = |key: &[&str]| {
        Table::builder("products")
            .key(key.to_vec())
            .build(&catalog("26.11"), &config)
            .unwrap()
    };
    let rows = ["=a", "=b"].map(|place| ((), Some(vec![place.to_owned()])));
    let results = table(&["name"])
        .query(&config.parse("/").unwrap())
        .results(rows, Counts::new(2))
        .unwrap();
    let next = config
        .parse(&results.pager(0).unwrap().next.unwrap().href)
        .unwrap();
    assert_holds(
        table(&["name"]).query(&next).rows().unwrap(),
        "`name` > 'a'",
    );
    for key in [&["id"][..], &["name", "id"]] {
        assert_eq!(
            outcome(table(key).query(&next).rows()),
            "400 after:invalid_value"
        );
    }
}
