//! Filtering, sorting and counting in memory.

use axum_filters::{CustomOperator, FilterConfig, Memory, Scope, Sort, SortOption, ValueType};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{assert_holds, config, outcome};

#[derive(Debug, Serialize)]
struct Shoe {
    id: u32,
    name: Option<&'static str>,
    tags: Vec<&'static str>,
    price: f64,
    variants: Vec<Value>,
}

fn shoes() -> Vec<Shoe> {
    let shoe = |id, name, tags: &[&'static str], price, variants: &[(&str, &str)]| {
        let variants = variants
            .iter()
            .map(|(color, size)| json!({"color": color, "size": size}))
            .collect();
        Shoe {
            id,
            name,
            tags: tags.into(),
            price,
            variants,
        }
    };
    vec![
        shoe(4, None, &[], 0.3, &[]),
        shoe(3, Some("Élan"), &["eco", "eco"], 19.9, &[("red", "xl")]),
        shoe(
            2,
            Some("boot"),
            &["eco", "new"],
            19.9,
            &[("red", "m"), ("blue", "xl")],
        ),
        shoe(1, Some("Clog"), &["new", ""], 80.0, &[("blue", "m")]),
    ]
}

fn shop() -> FilterConfig {
    config(json!({
        "fields": [
            {"name": "name"},
            {"name": "tag", "many": true, "column": "tags"},
            {"name": "each", "all": true, "column": "tags"},
            {"name": "price", "type": "decimal", "range": true},
            {"name": "color", "many": true, "column": "variants.color"},
            {"name": "size", "column": "variants.size"},
        ],
        "syntaxes": ["expression"],
        "sort": {"fields": ["name", "price"]},
    }))
}

fn ids(memory: &Memory<Shoe>, config: &FilterConfig, url: &str) -> Vec<u32> {
    memory
        .run(&config.parse(url).unwrap(), &shoes())
        .unwrap()
        .rows()
        .iter()
        .map(|shoe| shoe.id)
        .collect()
}

#[test]
fn attributes_may_be_missing_or_hold_lists() {
    for (url, wanted) in [
        ("/", &[1, 2, 3, 4][..]),
        ("/?tag=eco&tag=new", &[1, 2, 3]),
        ("/?each=eco&each=new", &[2]),
        ("/?price=0.3..19.90", &[2, 3, 4]),
        ("/?filter=tag+ne+'eco'", &[1, 4]),
        ("/?filter=tag+eq+null", &[4]),
        ("/?filter=name+sw+'éL'", &[3]),
        ("/?color=red&size=xl", &[2, 3]),
        ("/?filter=variants[color+eq+'red'+and+size+eq+'xl']", &[3]),
        ("/?sort=name", &[2, 1, 3, 4]),
        ("/?sort=-name", &[3, 1, 2, 4]),
        ("/?sort=-price", &[1, 2, 3, 4]),
    ] {
        assert_eq!(ids(&Memory::new(), &shop(), url), wanted, "{url}");
    }
    let one_variant = shop().extend().same_item(["variants"]).build().unwrap();
    assert_eq!(
        ids(&Memory::new(), &one_variant, "/?color=red&size=xl"),
        [3]
    );
}

#[test]
fn a_facet_uses_every_condition_but_its_own_value() {
    let facets = |url| {
        let shoes = shoes();
        let memory = Memory::new().facets(["tag", "each", "price"]);
        json!(
            memory
                .run(&shop().parse(url).unwrap(), &shoes)
                .unwrap()
                .counts()
        )["facets"]
            .take()
    };
    let count = |value, count, ticked| json!({"value": value, "count": count, "ticked": ticked});
    let ticked = facets("/?tag=eco&tag=old&price=..50");
    assert_eq!(
        ticked["tag"],
        json!([
            count("eco", 2, true),
            count("new", 1, false),
            count("old", 0, true)
        ])
    );
    assert_eq!(ticked["price"], json!({"min": "19.9", "max": "19.9"}));
    assert_eq!(
        facets("/?price=..50")["price"],
        json!({"min": "0.3", "max": "80"})
    );
    assert_eq!(
        facets("/?each=new")["each"],
        json!([count("new", 2, true), count("eco", 1, false)])
    );
}

#[test]
fn scopes_operators_and_sorts_can_be_code() {
    let config = (shop().extend())
        .scope(Scope::new("variants_above").args([ValueType::Integer]))
        .operator(CustomOperator::new("longer", ValueType::Text).operand(ValueType::Integer))
        .sort(Sort::new([SortOption::new("tags").custom()]))
        .build()
        .unwrap();
    assert_holds(
        Memory::<Shoe>::new().checked(&config).unwrap_err(),
        "add `.scope(\"variants_above\"",
    );
    let memory = Memory::<Shoe>::new()
        .scope("variants_above", |shoe, arguments| {
            Some(shoe.variants.len() as i64) > arguments[0].as_i64()
        })
        .operator("longer", |value, operand| {
            Some(value.to_string().len() as i64) > operand.as_i64()
        })
        .sort("tags", |shoe, _| shoe.tags.last().map(|tag| (*tag).into()))
        .checked(&config)
        .unwrap();

    assert_eq!(ids(&memory, &config, "/?filter=variants_above(1)"), [2]);
    assert_eq!(
        ids(&memory, &config, "/?filter=not+name+longer+4"),
        [1, 2, 4]
    );
    assert_eq!(ids(&memory, &config, "/?sort=-tags"), [2, 3, 1, 4]);
    assert_eq!(
        outcome(config.parse("/?filter=variants_above('x')")),
        "400 filter:invalid_value"
    );
}

#[test]
fn data_that_does_not_fit_the_config_is_named() {
    let config =
        config(json!({"fields": [{"name": "name", "type": "integer"}, {"name": "weight"}]}));
    let error = |url| config.parse(url).unwrap().apply(&shoes()).unwrap_err();
    assert_holds(
        error("/?name=1"),
        "a row's `name` is not of the type integer",
    );
    assert_holds(error("/?weight=1"), "the rows have no attribute `weight`");
}
