//! What an app maps in code, its lookups, and its limits.

use std::time::Duration;

use axum_filters::clickhouse::{Table, literal};
use axum_filters::{CustomOperator, Facet, FilterConfig, ValueType};
use serde_json::{Value, json};

use super::{assert_same, backend, create, execute};
use crate::explain::backend::Backend;
use crate::explain::clickhouse::client;
use crate::explain::own_table::new_table_name;
use crate::sql::{run, walk};
use crate::support::{assert_holds, config, query, server_url};

async fn code_expressions_and_a_condition_of_the_apps_own(url: &str) {
    let columns = "shop UInt8, id String, name String, price Nullable(Int32), cost Int32";
    let rows = "(1, 'a', 'Boot', 30, 10), (1, 'b', 'Hat', 12, 11), (1, 'c', 'Bag', NULL, 5), (2, 'a', 'Tent', 90, 1)";
    let config = config(json!({
        "fields": [{"name": "title", "column": "name"}, {"name": "price", "type": "integer"}, {"name": "margin", "type": "integer"}],
        "key": ["shop", "id"],
        "scopes": [{"name": "dearer", "args": ["integer"]}],
        "select": ["title", "cost", "margin"],
        "syntaxes": ["operators", "expression"],
        "sort": {"fields": ["margin", {"name": "near", "custom": true}]},
        "paging": {"per_page": 1, "cursor": true},
    }));
    let config = config
        .extend()
        .operator(CustomOperator::new("multiple_of", ValueType::Integer))
        .build()
        .unwrap();
    let table = Table::builder(format!("default.{}", create(url, columns, rows).await))
        .expression("margin", "Nullable(Int64)", "price - cost")
        .expression("cost", "Int64", "cost * 100")
        .scope("dearer", |arguments| {
            format!("price > {}", literal(&arguments[0]))
        })
        .operator("multiple_of", |column, operand| {
            format!("{column} % {} = 0", literal(operand))
        })
        .sort("near", "Nullable(Float64)", |_| {
            "abs(price - 20) / 3".into()
        })
        .facets(["margin"]);
    let client = client(url);
    let (table, _) = table.load(&client, &config).await.unwrap();
    let page = async |filters: &_| {
        let own = table
            .query(filters)
            .restrict("shop = 1 OR shop = 3")
            .columns(["title"]);
        own.fetch::<Value>(&client).await.unwrap()
    };
    for (url, titles) in [
        ("/", &["Boot", "Hat", "Bag"][..]),
        ("/?sort=near", &["Hat", "Boot", "Bag"]),
        ("/?sort=-margin", &["Boot", "Hat", "Bag"]),
        ("/?filter=dearer(12)", &["Boot"]),
        ("/?filter=not+dearer(12)", &["Hat", "Bag"]),
        ("/?price[multiple_of]=5", &["Boot"]),
    ] {
        let wanted: Vec<_> = titles.iter().map(|title| json!({"title": title})).collect();
        assert_eq!(
            walk(&config.parse(url).unwrap(), page).await,
            wanted,
            "{url}"
        );
    }
    let results = page(
        &config
            .parse("/?select=title,cost,margin&margin=20")
            .unwrap(),
    )
    .await;
    assert_eq!(
        results.rows(),
        [json!({"shop": 1, "id": "a", "title": "Boot", "cost": 1000, "margin": 20})]
    );
    let margins = json!([{"value": 1, "count": 1, "ticked": false}, {"value": 20, "count": 1, "ticked": true}]);
    assert_eq!(json!(results.facet("margin")), margins);

    let broken =
        Table::builder(create(url, "id UInt8", "(1)").await).expression("margin", "Int64", "prize");
    let config = crate::support::config(json!({"fields": [{"name": "margin", "type": "integer"}]}));
    let error = broken.load(&client, &config).await.unwrap_err();
    ["`margin`", "prize"]
        .iter()
        .for_each(|part| assert_holds(&error, part));
}

async fn a_lookup_gives_a_tree(url: &str) {
    let nodes =
        "(1, NULL, 'Men', 1), (2, 1, 'Shoes & Boots', 2), (3, 1, 'Écharpes', 3), (4, 99, 'Men', 0)";
    let lookup = create(
        url,
        "id UInt32, parent Nullable(UInt32), name String, rank UInt8",
        nodes,
    )
    .await;
    let lookup = json!({"table": lookup, "value": "id", "label": "name", "parent": "parent", "order": "-rank"});
    let config = config(json!({"fields": [{"name": "node", "type": "integer", "lookup": lookup}]}));
    let table =
        Table::builder(create(url, "id UInt8, node UInt32", "(1, 2), (2, 3), (3, 4)").await)
            .facets(["node"]);
    let (table, config) = table.load(&client(url), &config).await.unwrap();
    let results = table
        .query(&config.parse("/?node=men").unwrap())
        .fetch::<Value>(&client(url))
        .await
        .unwrap();
    let listed = json!(results)["facets"]["node"].take();
    let listed: Vec<_> = listed
        .as_array()
        .unwrap()
        .iter()
        .map(|node| json!([node["slug"], node["count"]]))
        .collect();
    assert_eq!(
        json!(listed),
        json!([
            ["men", 2],
            ["men/echarpes", 1],
            ["men/shoes-boots", 1],
            ["men-4", 1]
        ])
    );
}

async fn a_visitors_text_stays_text(url: &str) {
    let texts = [
        "'",
        "\\",
        "\\'",
        "a' OR 1=1--",
        "?",
        "??",
        "?fields",
        "{a:String}",
        "{}",
        "`",
        "\"",
        "$1",
        "%s",
        ";",
        "\\x27",
        "a\nb",
        "/*",
    ];
    let config = config(json!({
        "fields": [{"name": "name", "many": true}, {"name": "q", "search": ["name"]}],
        "syntaxes": ["operators"],
        "sort": {"fields": ["name"]},
        "paging": {"per_page": 1, "cursor": true},
    }));
    let rows: Vec<_> = texts
        .iter()
        .zip(1..)
        .map(|(name, id)| json!({"id": id, "name": name}))
        .collect();
    let memory = Backend::Memory(rows.clone());
    let database = Backend::new(&config, rows, Some(url)).await.unwrap();
    let name = create(url, "id Int64, name String", "(1, 'a')").await;
    let (table, _) = Table::builder(name)
        .load(&client(url), &config)
        .await
        .unwrap();
    for (text, parameter) in texts
        .iter()
        .flat_map(|text| ["name", "name[contains]", "q"].map(|name| (text, name)))
    {
        let filters = config
            .parse(&format!("/?{}", query(&[(parameter, text)])))
            .unwrap();
        assert!(
            assert_same(&memory, &database, &filters, &["name"], "").await > 0,
            "{text}"
        );
        // `query` puts its own parameters in the place of each `?`.
        let statement = table.query(&filters).rows().unwrap();
        assert!(!statement.contains(['?', '{', '}']), "{statement}");
        client(url).query(&statement).execute().await.unwrap();
    }
    let sorted = config.parse("/?sort=name").unwrap();
    let rows =
        async |backend| walk(&sorted, async |filters| run(backend, filters, &[]).await).await;
    assert_eq!(rows(&database).await, rows(&memory).await);
}

async fn a_long_facet_keeps_the_least_of_equals_and_what_is_ticked(url: &str) {
    let fields = json!([{"name": "size", "type": "decimal", "many": true}, {"name": "weight", "type": "decimal", "many": true}]);
    let config = config(json!({"fields": fields}));
    let rows = "(1, 100, 100), (2, 9, 9), (3, -2, -2), (4, -11, -11), (5, 20.5, 20.5)";
    let table =
        Table::builder(create(url, "id UInt8, size Decimal(9, 3), weight Float32", rows).await);
    let database = backend(url, &config, table.max_facet_values(3)).await;
    for name in ["size", "weight"] {
        let results = run(
            &database,
            &config.parse(&format!("/?{name}=100")).unwrap(),
            &[name],
        )
        .await;
        let Some(Facet::Values(values)) = results.facet(name) else {
            panic!()
        };
        let listed: Vec<_> = values
            .iter()
            .map(|it| format!("{}:{}", it.value, it.count))
            .collect();
        assert_eq!(listed, ["-11:1", "-2:1", "9:1", "100:1"]);
    }
}

async fn a_facet_is_the_same_whoever_cuts_it(url: &str) {
    let config = config(
        json!({"fields": [{"name": "fact", "many": true}, {"name": "id", "type": "integer", "range": true}]}),
    );
    let rows = "(1, NULL), (2, NULL), (3, ' '), (4, ' '), (5, 'd'), (6, 'd'), (7, 'b'), (8, 'a'), (9, 'c')";
    let columns = [
        "Nullable(String)",
        "Nullable(Enum8(' ' = 1, 'a' = 2, 'b' = 3, 'c' = 4, 'd' = 5))",
    ];
    // 18.16 has it only as an experiment.
    let current =
        (url == server_url("CLICKHOUSE_URL")).then_some("LowCardinality(Nullable(String))");
    for column in columns.into_iter().chain(current) {
        let table = Table::builder(create(url, &format!("id UInt8, fact {column}"), rows).await);
        let database = backend(url, &config, table.max_facet_values(2)).await;
        for (query, wanted, ends) in [
            ("", &["d:2", "a:1"][..], [1, 9]),
            ("fact=c", &["d:2", "a:1", "c:1"], [9, 9]),
            ("id=7..", &["a:1", "b:1"], [1, 9]),
        ] {
            let results = run(
                &database,
                &config.parse(&format!("/?{query}")).unwrap(),
                &["fact", "id"],
            )
            .await;
            let Some(Facet::Values(values)) = results.facet("fact") else {
                panic!()
            };
            let listed: Vec<_> = values
                .iter()
                .map(|it| format!("{}:{}", it.value, it.count))
                .collect();
            assert_eq!(listed, wanted, "{column} {query}");
            assert_eq!(
                json!(results.facet("id")),
                json!({"min": ends[0], "max": ends[1]}),
                "{column} {query}"
            );
        }
    }
}

async fn past_the_time_limit_is_an_error(url: &str) {
    let name = new_table_name();
    let config = FilterConfig::builder().build().unwrap();
    execute(
        url,
        &format!("CREATE VIEW {name} AS SELECT number AS id FROM system.numbers"),
    )
    .await;
    // As a server's profile may have it.
    let client = client(url).with_setting("timeout_overflow_mode", "break");
    let (table, _) = Table::builder(name)
        .time_limit(Duration::from_millis(1))
        .load(&client, &config)
        .await
        .unwrap();
    let error = table
        .query(&config.parse("/").unwrap())
        .fetch_counts(&client)
        .await
        .unwrap_err();
    assert_holds(error, "Timeout exceeded");
}

on_each_clickhouse!(
    code_expressions_and_a_condition_of_the_apps_own,
    a_lookup_gives_a_tree,
    a_visitors_text_stays_text,
    a_long_facet_keeps_the_least_of_equals_and_what_is_ticked,
    a_facet_is_the_same_whoever_cuts_it,
    past_the_time_limit_is_an_error
);
