//! Rows of many shapes, and their pages by the slowest means, with none of the crate's code.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::generate::pick;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) enum Kind {
    Bolt,
    Nut,
    Washer,
}

#[derive(Serialize)]
pub(super) struct Variant {
    color: &'static str,
    stock: i64,
}

#[derive(Serialize)]
pub(super) struct Part {
    /// Each once, in no order.
    pub id: i64,
    /// Unique, as text.
    code: String,
    /// Many parts share one.
    shelf: i64,
    /// Unique, or missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    slot: Option<i64>,
    title: String,
    kind: Kind,
    maker: Option<String>,
    /// Nearly each part has its own.
    weight: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    price: Option<Decimal>,
    /// A few parts have many.
    tags: Vec<String>,
    variants: Vec<Variant>,
    spec: BTreeMap<&'static str, Vec<&'static str>>,
}

pub(super) fn parts(count: i64) -> Vec<Part> {
    const WORDS: &[&str] = &[
        "Steel", "steel", "brass", "Élan", "elastic", "hex", "head", "long",
    ];
    let mut rng = Rng::with_seed(5);
    let mut ids = Vec::from_iter(0..count);
    rng.shuffle(&mut ids);
    let part = |id| {
        let rng = &mut rng;
        let tags = if rng.u8(..40) == 0 { 7 } else { rng.u8(..3) };
        let variants = rng.u8(..3);
        let variant = |rng: &mut Rng| Variant {
            color: pick(rng, &["red", "blue", "grey"]),
            stock: rng.i64(-5..400),
        };
        Part {
            id,
            code: format!("{}{id}", pick(rng, &["a", "B", "é"])),
            shelf: rng.i64(0..count / 3),
            slot: rng.bool().then_some(count - id),
            title: format!(
                "{} {} m{}",
                pick(rng, WORDS),
                pick(rng, WORDS),
                rng.u16(..3000)
            ),
            kind: pick(
                rng,
                &[Kind::Bolt, Kind::Bolt, Kind::Bolt, Kind::Nut, Kind::Washer],
            ),
            maker: (rng.u8(..9) > 0).then(|| format!("maker{}", rng.u16(..300))),
            weight: f64::from(rng.i32(-800_000..8_000_000)) / 8.0,
            price: (rng.u8(..5) > 0).then(|| Decimal::new(rng.i64(0..20_000), 2)),
            tags: (0..tags).map(|_| format!("t{}", rng.u8(..12))).collect(),
            variants: (0..variants).map(|_| variant(rng)).collect(),
            spec: (0..rng.u8(..3))
                .map(|_| {
                    (
                        pick(rng, &["thread", "coat"]),
                        rng.choose_multiple(["fine", "zinc", "raw"], 2),
                    )
                })
                .collect(),
        }
    };
    ids.into_iter().map(part).collect()
}

pub(super) fn config(key: &[&str]) -> Value {
    json!({
        "fields": [
            {"name": "title", "hidden": true},
            {"name": "q", "search": ["title", "maker"]},
            {"name": "kind", "many": true},
            {"name": "maker", "many": true},
            {"name": "weight", "type": "decimal", "range": true},
            {"name": "price", "type": "decimal", "range": true},
            {"name": "band", "buckets": {"of": "price", "at": [50, 120]}},
            {"name": "tag", "many": true, "column": "tags"},
            {"name": "color", "column": "variants.color"},
            {"name": "stock", "type": "integer", "range": true, "column": "variants.stock"},
            {"name": "spec", "family": true},
        ],
        "key": key,
        "same_item": ["variants"],
        "syntaxes": ["expression"],
        "sort": {"fields": SORTS},
        "paging": {"per_page": 20, "cursor": true},
    })
}

pub(super) const SORTS: &[&str] = &["title", "kind", "maker", "weight", "price", "tag", "stock"];
pub(super) const FACETS: &[&str] = &[
    "kind",
    "maker",
    "tag",
    "color",
    "spec.coat",
    "band",
    "weight",
    "price",
    "stock",
];

#[derive(Clone, Copy)]
pub(super) enum Test {
    Part(fn(&Part) -> bool),
    Variant(fn(&Variant) -> bool),
}

/// A parameter, its values, and what they mean.
pub(super) type Filter = (&'static str, &'static [&'static str], Test);

const MAKERS: &[&str] = &[
    "maker1", "maker20", "maker77", "maker150", "maker299", "maker99", "nobody",
];

fn has(part: &Part, word: &str) -> bool {
    part.title.replace('É', "e").to_lowercase().contains(word)
        || part.maker.iter().any(|it| it.contains(word))
}

pub(super) const FILTERS: &[Filter] = &[
    ("kind", &["Bolt"], Test::Part(|it| it.kind == Kind::Bolt)),
    (
        "kind",
        &["Bolt", "Nut"],
        Test::Part(|it| it.kind != Kind::Washer),
    ),
    (
        "maker",
        &["maker7"],
        Test::Part(|it| it.maker.as_deref() == Some("maker7")),
    ),
    (
        "maker",
        MAKERS,
        Test::Part(|it| {
            it.maker
                .as_deref()
                .is_some_and(|maker| MAKERS.contains(&maker))
        }),
    ),
    (
        "weight",
        &["-500.125..700000"],
        Test::Part(|it| (-500.125..=700_000.0).contains(&it.weight)),
    ),
    ("weight", &["..0"], Test::Part(|it| it.weight <= 0.0)),
    (
        "price",
        &["20.5.."],
        Test::Part(|it| it.price >= Some(Decimal::new(205, 1))),
    ),
    (
        "band",
        &["120+"],
        Test::Part(|it| it.price >= Some(120.into())),
    ),
    (
        "tag",
        &["t3"],
        Test::Part(|it| it.tags.iter().any(|tag| tag == "t3")),
    ),
    (
        "tag",
        &["t1", "t11", "t5"],
        Test::Part(|it| {
            it.tags
                .iter()
                .any(|tag| ["t1", "t11", "t5"].contains(&&**tag))
        }),
    ),
    ("color", &["red"], Test::Variant(|it| it.color == "red")),
    (
        "stock",
        &["0..300"],
        Test::Variant(|it| (0..=300).contains(&it.stock)),
    ),
    (
        "spec.coat",
        &["zinc"],
        Test::Part(|it| it.spec.get("coat").is_some_and(|all| all.contains(&"zinc"))),
    ),
    ("q", &["ela"], Test::Part(|it| has(it, "ela"))),
    (
        "q",
        &["STEEL m12"],
        Test::Part(|it| has(it, "steel") && has(it, "m12")),
    ),
    ("q", &["\"hex head\""], Test::Part(|it| has(it, "hex head"))),
    (
        "q",
        &["\"an lo\" -er2"],
        Test::Part(|it| has(it, "an lo") && !has(it, "er2")),
    ),
    ("q", &["-brass"], Test::Part(|it| !has(it, "brass"))),
    (
        "filter",
        &["not tag pr or price eq null"],
        Test::Part(|it| it.tags.is_empty() || it.price.is_none()),
    ),
    (
        "filter",
        &["maker ew '5' or tag ne 't2'"],
        Test::Part(|it| has_maker_5(it) || it.tags.iter().all(|t| t != "t2")),
    ),
];

fn has_maker_5(part: &Part) -> bool {
    part.maker.iter().any(|maker| maker.ends_with('5'))
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Datum {
    /// In thousandths.
    Number(i64),
    Text(String),
}

impl Part {
    /// `None` if the part fails a filter, and otherwise the variants that pass.
    fn passing(&self, filters: &[Filter]) -> Option<Vec<&Variant>> {
        let mut variants = Vec::from_iter(&self.variants);
        let mut needs_one = false;
        for (.., test) in filters {
            match test {
                Test::Part(test) => test(self).then_some(())?,
                Test::Variant(test) => {
                    variants.retain(|variant| test(variant));
                    needs_one = true;
                }
            }
        }
        (!needs_one || !variants.is_empty()).then_some(variants)
    }

    fn data(&self, name: &str, variants: &[&Variant]) -> Vec<Datum> {
        let text = |text: &str| Datum::Text(text.into());
        let whole = |number: i64| Datum::Number(number * 1000);
        let cents = self.price.iter().map(|price| price.mantissa() as i64);
        match name {
            "id" => vec![whole(self.id)],
            "code" => vec![text(&self.code)],
            "shelf" => vec![whole(self.shelf)],
            "slot" => self.slot.into_iter().map(whole).collect(),
            "title" => vec![text(&self.title.to_lowercase())],
            "kind" => vec![text(&format!("{:?}", self.kind))],
            "maker" => self.maker.iter().map(|maker| text(maker)).collect(),
            "weight" => vec![Datum::Number((self.weight * 1000.0) as i64)],
            "price" => cents.map(|cents| Datum::Number(cents * 10)).collect(),
            "band" => cents
                .map(|it| {
                    text(
                        ["50-", "50-120", "120+"]
                            [usize::from(it >= 5000) + usize::from(it >= 12_000)],
                    )
                })
                .collect(),
            "tag" => self.tags.iter().map(|tag| text(tag)).collect(),
            "color" => variants.iter().map(|variant| text(variant.color)).collect(),
            "stock" => variants
                .iter()
                .map(|variant| whole(variant.stock))
                .collect(),
            "spec.coat" => self
                .spec
                .get("coat")
                .into_iter()
                .flatten()
                .map(|coat| text(coat))
                .collect(),
            _ => panic!("no data for {name}"),
        }
    }
}

/// The parts that have each value.
pub(super) fn facet(parts: &[Part], filters: &[Filter], name: &str) -> BTreeMap<Datum, u64> {
    let others = Vec::from_iter(filters.iter().copied().filter(|it| it.0 != name));
    let mut counts = BTreeMap::new();
    for part in parts {
        let data = part
            .passing(&others)
            .map(|variants| part.data(name, &variants));
        BTreeSet::from_iter(data.unwrap_or_default())
            .into_iter()
            .for_each(|it| *counts.entry(it).or_default() += 1);
    }
    counts
}

/// Each id with what it sorts by. `order` has a minus before a descending name.
pub(super) fn list(
    parts: &[Part],
    filters: &[Filter],
    order: &[String],
) -> Vec<(i64, Vec<Option<Datum>>)> {
    let order: Vec<_> = order
        .iter()
        .map(|name| (name.trim_start_matches('-'), name.starts_with('-')))
        .collect();
    let place = |part: &Part, variants: Vec<&Variant>| {
        let first = |(name, is_descending): &(&str, bool)| {
            let data = part.data(name, &variants).into_iter();
            if *is_descending {
                data.max()
            } else {
                data.min()
            }
        };
        (part.id, Vec::from_iter(order.iter().map(first)))
    };
    let mut list: Vec<_> = parts
        .iter()
        .filter_map(|part| Some(place(part, part.passing(filters)?)))
        .collect();
    list.sort_by(|(_, a), (_, b)| {
        let mut steps = a
            .iter()
            .zip(b)
            .zip(&order)
            .map(|(pair, (_, is_descending))| match pair {
                (Some(a), Some(b)) if *is_descending => b.cmp(a),
                (Some(a), Some(b)) => a.cmp(b),
                (a, b) => a.is_none().cmp(&b.is_none()),
            });
        steps.find(|step| step.is_ne()).unwrap_or(Ordering::Equal)
    });
    list
}
