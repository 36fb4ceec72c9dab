//! The checks at start-up, aliases, and code.

use axum_filters::opensearch::Index;
use axum_filters::{Collection, CustomOperator, Direction, FilterConfig, ValueType};
use opensearch::http::Method;
use serde_json::{Value, json};

use super::{create, ids, open, with_fields};
use crate::explain::opensearch::{client, send};
use crate::sql::walk;
use crate::support::{assert_holds, code_block, config};

async fn a_field_that_the_mapping_cannot_serve_fails_at_start_up(url: &str) {
    let fields = json!({
        "color": {"type": "keyword"},
        "title": {"type": "text", "analyzer": "english"},
        "price": {"type": "double", "doc_values": false},
        "parts": {"properties": {"size": {"type": "keyword"}}},
    });
    let index = with_fields(url, fields, json!([{"id": 1, "color": "red,blue"}])).await;
    let search_box = json!({"name": "q", "search": ["title"], "matching": {}});
    for (stated, message) in [
        (
            json!({"fields": [{"name": "colour"}]}),
            "has no `colour`, though it has `color`",
        ),
        (
            json!({"fields": [{"name": "title"}]}),
            "must be a `keyword`",
        ),
        (
            json!({"fields": [{"name": "price", "type": "decimal"}]}),
            "has doc values",
        ),
        (
            json!({"fields": [{"name": "color", "type": "date"}]}),
            "must be a `date`",
        ),
        (
            json!({"fields": [{"name": "color", "type": "integer", "range": true}]}),
            "no order of numbers",
        ),
        (
            json!({"fields": [{"name": "color", "fold": true}]}),
            r#""normalizer": "lowercase""#,
        ),
        (
            json!({"fields": [{"name": "color"}], "sort": {"fields": ["color"]}}),
            ".sorted_as_stored(\"color\")",
        ),
        (
            json!({"fields": [{"name": "color", "stored": "comma_list"}]}),
            "index them as arrays",
        ),
        (
            json!({"fields": [{"name": "parts.size"}], "same_item": ["parts"]}),
            "`parts` to be `nested`",
        ),
        (
            json!({"fields": [{"name": "title", "hidden": true}, search_box]}),
            "the `standard` analyzer",
        ),
        (
            json!({"fields": [{"name": "spec", "family": true}]}),
            "no key under `spec`",
        ),
        (json!({"fields": [], "key": "sku"}), "`key`: the index"),
        (
            json!({"fields": [], "scopes": [{"name": "near"}]}),
            ".scope(\"near\"",
        ),
    ] {
        assert_holds(open(&index, &config(stated)).await.unwrap_err(), message);
    }
    let missing = Collection::opensearch(
        client(url).unwrap(),
        Index::named("no such/index"),
        &config(json!({"fields": []})),
    )
    .await;
    assert_holds(missing.unwrap_err(), "index_not_found");
}

async fn a_dynamic_mapping_serves_as_it_is(url: &str) {
    let rows = [
        json!({"id": 1, "name": "trail Boot", "price": 19.9, "added": "2024-03-05", "spec": {"fit": "wide"}}),
        json!({"id": 2, "name": "Zip tent", "price": 120.5, "added": "2024-04-01", "spec": {"poles": 2}}),
    ];
    let index = create(url, json!({}), &rows).await;
    let config = config(json!({"sort": {"fields": ["name"]}, "fields": [
        {"name": "name"},
        {"name": "price", "type": "decimal", "range": true},
        {"name": "added", "type": "date", "range": true},
        {"name": "spec", "family": true},
        {"name": "q", "search": ["name"], "matching": {}},
    ]}));
    let as_stored = Index::named(&index.name).sorted_as_stored("name");
    let goods = Collection::opensearch(client(url).unwrap(), as_stored, &config)
        .await
        .unwrap();
    for (query, wanted) in [
        ("name=Zip+tent", &[2][..]),
        ("price=..19.9", &[1]),
        ("added=2024-04", &[2]),
        ("spec.fit=wide", &[1]),
        ("spec.poles=many", &[]),
        ("spec.unknown=wide", &[]),
        ("q=trial", &[1]),
        ("sort=name", &[2, 1]),
    ] {
        assert_eq!(ids(&goods, query).await, wanted, "{query}");
    }
}

async fn an_alias_needs_indices_that_agree(url: &str) {
    let keyword = json!({"color": {"type": "keyword"}});
    let first = with_fields(
        url,
        keyword.clone(),
        json!([{"id": 1, "color": "red"}, {"id": 2, "color": "teal"}]),
    )
    .await;
    let second = with_fields(
        url,
        keyword,
        json!([{"id": 3, "color": "red"}, {"id": 4, "color": "teal"}]),
    )
    .await;
    let other = with_fields(url, json!({}), json!([{"id": 5, "color": "red"}])).await;
    let alias = format!("alias_{}", first.name);
    let config = config(json!({"fields": [{"name": "color"}]}));
    let with = async |index: &str| {
        let client = client(url).unwrap();
        let only_red = json!({"filter": {"match": {"color": "red"}}}).to_string();
        send(
            &client,
            Method::Put,
            &format!("{index}/_alias/{alias}"),
            Some(only_red),
        )
        .await
        .unwrap();
        Collection::opensearch(client, Index::named(&alias), &config).await
    };
    assert_eq!(ids(&with(&first.name).await.unwrap(), "").await, [1]);
    assert_eq!(ids(&with(&second.name).await.unwrap(), "").await, [1, 3]);
    assert_holds(
        with(&other.name).await.unwrap_err(),
        "map the config's fields differently",
    );
}

async fn code_gives_scopes_operators_and_sorts(url: &str) {
    let place = |id: u8, north: f64| json!({"id": id, "name": format!("p{id}"), "at": {"lat": north, "lon": 0}});
    let fields = json!({"at": {"type": "geo_point"}, "name": {"type": "keyword"}});
    let index = with_fields(
        url,
        fields,
        json!([place(1, 3.0), place(2, 1.0), place(3, 2.0), place(4, 60.0)]),
    )
    .await;
    let config = config(json!({
        "fields": [{"name": "name"}, {"name": "near", "type": "integer", "means": "within($1)"}],
        "scopes": [{"name": "within", "args": ["integer"]}],
        "syntaxes": ["operators"],
        "sort": {"fields": [{"name": "distance", "custom": true}]},
        "paging": {"per_page": 2, "cursor": true},
    }));
    let config = config
        .extend()
        .operator(CustomOperator::new("begins", ValueType::Text))
        .build()
        .unwrap();
    let index = Index::named(&index.name)
        .scope(
            "within",
            |km| json!({"geo_distance": {"distance": format!("{}km", km[0]), "at": [0, 0]}}),
        )
        .operator("begins", |path, text| json!({"prefix": {path: text}}))
        .sort(
            "distance",
            |_, direction: Direction| json!({"_geo_distance": {"at": [0, 0], "order": direction}}),
        );
    let by_name = index.clone().sort(
        "distance",
        |_, direction: Direction| json!({"name": direction}),
    );
    let places = Collection::opensearch(client(url).unwrap(), index, &config)
        .await
        .unwrap();

    assert_eq!(ids(&places, "name[begins]=p4").await, [4]);
    let page = async |filters: &_| {
        places
            .fetch::<Value>(filters)
            .await
            .unwrap()
            .map(|row| row["id"].clone())
    };
    assert_eq!(
        walk(&config.parse("/?near=500&sort=distance").unwrap(), page).await,
        [2, 3, 1]
    );

    // A cursor that holds a text where this sort has a number.
    let by_name = Collection::opensearch(client(url).unwrap(), by_name, &config)
        .await
        .unwrap();
    let first = by_name
        .fetch::<Value>(&config.parse("/?sort=distance").unwrap())
        .await
        .unwrap();
    let forged = config
        .parse(&first.pager(0).unwrap().next.unwrap().href)
        .unwrap();
    let error = places.fetch::<Value>(&forged).await.unwrap_err();
    assert_eq!(error.status(), 400, "{error}");
}

async fn a_lookup_that_has_the_tenants_column_needs_where(url: &str) {
    let tags = create(
        url,
        json!({}),
        &[json!({"id": 1, "tenant": 1, "name": "Billing"})],
    )
    .await;
    let tickets = create(url, json!({}), &[json!({"id": 1, "tenant": 1, "tag": 1})]).await;
    let config = config(json!({"fields": [
        {"name": "tenant", "type": "integer", "from_app": true},
        {"name": "tag", "type": "integer", "lookup": {"table": tags.name, "value": "id", "label": "name"}},
    ]}));
    assert_holds(
        open(&tickets, &config).await.unwrap_err(),
        "would show each visitor the rows of all",
    );
}

async fn the_manuals_mapping_suits_its_config(url: &str) {
    let manual = include_str!("../../../docs/opensearch.md");
    let block = |language| code_block(manual, language);
    let variants = json!([{"size": "s", "price": 10}, {"size": "m", "price": 90}]);
    let rows =
        [json!({"id": 1, "name": "Crème boots", "brand": "Fox & Fern", "variants": variants})];
    let index = create(url, serde_json::from_str(block("json")).unwrap(), &rows).await;
    let goods = open(&index, &FilterConfig::from_toml(block("toml")).unwrap())
        .await
        .unwrap();
    assert_eq!(
        ids(
            &goods,
            "q=creme+boot+fox&brand=fox-fern&size=s&price=..20&sort=name"
        )
        .await,
        [1]
    );
    assert!(ids(&goods, "size=m&price=..20").await.is_empty());
}

on_opensearch!(
    the_manuals_mapping_suits_its_config,
    a_field_that_the_mapping_cannot_serve_fails_at_start_up,
    a_dynamic_mapping_serves_as_it_is,
    an_alias_needs_indices_that_agree,
    code_gives_scopes_operators_and_sorts,
    a_lookup_that_has_the_tenants_column_needs_where
);
