//! What start-up refuses, and what needs no backend.

use axum_filters::sql::{Dialect, Table};
use axum_filters::{Collection, FilterConfig, Memory};
use serde_json::{Value, json};

use crate::support::database::Database;
use crate::support::{assert_holds, config};

fn with_lookup(lookup: Value) -> Value {
    json!({"fields": [
        {"name": "tenant", "type": "integer", "column": "tenant_id", "from_app": true},
        {"name": "status"},
        {"name": "tag", "type": "integer", "column": "tag_id", "lookup": lookup},
    ]})
}

async fn a_lookup_with_the_tenants_column_needs_where(url: &str) {
    let database = Database::new(url).await;
    let script = "CREATE TABLE tag (id integer PRIMARY KEY, tenant_id integer, name text);
        CREATE TABLE color (id integer PRIMARY KEY, name text);
        CREATE TABLE ticket (id integer PRIMARY KEY, tenant_id integer, status text, tag_id integer)";
    database.execute(script).await;
    let open = async |lookup: Value| {
        Collection::sql(
            &database.url,
            Table::named("ticket"),
            &config(with_lookup(lookup)),
        )
        .await
    };

    let error = open(json!({"table": "tag", "value": "id", "label": "name"}))
        .await
        .unwrap_err();
    assert_holds(error, r#"add `where = { tenant_id = "$tenant" }`"#);
    let error = open(
        json!({"table": "tag", "value": "id", "label": "name", "where": {"tenant": "$tenant"}}),
    )
    .await;
    assert_holds(error.unwrap_err(), "`tenant_id`");
    assert!(
        open(json!({"table": "tag", "value": "id", "label": "name", "where": {}}))
            .await
            .is_ok()
    );
    assert!(
        open(json!({"table": "color", "value": "id", "label": "name"}))
            .await
            .is_ok()
    );
}

on_each_database!(a_lookup_with_the_tenants_column_needs_where);

#[test]
fn with_no_catalog_every_lookup_needs_where() {
    let config = config(with_lookup(
        json!({"table": "tag", "value": "id", "label": "name"}),
    ));
    let error = Table::builder(Dialect::Sqlite, "ticket")
        .build(&config)
        .unwrap_err();
    assert_holds(error, "may have the column `tenant_id`");
}

#[test]
fn a_mistaken_lookup_names_its_cause() {
    for (lookup, cause) in [
        (
            json!({"table": "tag", "value": "id", "label": "name", "where": {"tenant_id": "$status"}}),
            "no field with `from_app`",
        ),
        (
            json!({"table": "tag", "value": "id", "label": "name", "where": {"tenant_id": []}}),
            "has no value",
        ),
        (json!({"label": "name"}), "no `table`"),
        (json!({"separator": " > "}), "needs a field of text"),
    ] {
        assert_holds(
            FilterConfig::from_json(&with_lookup(lookup).to_string()).unwrap_err(),
            cause,
        );
    }
}

#[test]
fn a_facet_whose_when_is_not_met_is_left_out() {
    let config = config(
        json!({"fields": [{"name": "kind"}, {"name": "heel", "when": {"kind": ["shoes"]}}]}),
    );
    let rows = [
        json!({"kind": "shoes", "heel": "flat"}),
        json!({"kind": "hats", "heel": null}),
    ];
    let memory = Memory::new().facets(["kind", "heel"]);
    for (url, has_heel) in [("/", false), ("/?kind=hats", false), ("/?kind=shoes", true)] {
        let results = memory.run(&config.parse(url).unwrap(), &rows).unwrap();
        assert_eq!(results.facet("heel").is_some(), has_heel, "{url}");
    }
}

#[test]
fn paths_among_own_values_make_a_tree() {
    let config = config(
        json!({"positional": ["aisle"], "fields": [{"name": "aisle", "lookup": {"separator": " > "}}]}),
    );
    let rows = ["Home > Pots & Pans > Woks", "Home > Linen", "Garden"]
        .map(|aisle| json!({"aisle": aisle}));
    let config = Memory::new().load_lookups(&config, &rows).unwrap();
    for (url, total) in [
        ("/home", 2),
        ("/home/pots-pans", 1),
        ("/?aisle=woks", 1),
        ("/?aisle=Garden", 1),
    ] {
        assert_eq!(
            config.parse(url).unwrap().apply(&rows).unwrap().total(),
            total,
            "{url}"
        );
    }
}

#[test]
fn a_label_is_read_if_one_choice_has_it() {
    let choices = json!([
        {"value": "a", "label": "Deep Red"},
        {"value": "b", "label": "Teal"},
        {"value": "c", "label": "teal"},
    ]);
    let config = config(json!({"fields": [{"name": "color", "choices": choices}]}));
    assert_eq!(
        config
            .parse("/?color=deep+red")
            .unwrap()
            .canonical()
            .unwrap(),
        "/?color=a"
    );
    assert_eq!(config.parse("/?color=Teal").unwrap_err().status(), 400);
}
