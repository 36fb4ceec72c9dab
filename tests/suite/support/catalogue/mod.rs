//! Seeded shops: a config whose fields bear on each other, with rows to match.
//!
//! To cover another feature, write a function that adds its fields and columns, and list it in `FEATURES`. Values come
//! from short lists, so that filters and rows meet.

mod pages;

use axum_filters::{FilterConfig, Filters};
use fastrand::Rng;
use serde_json::{Value, json};

use super::generate::{NOW, pick};

const ROWS: usize = 30;

/// A feature may name the fields of those before it.
const FEATURES: &[fn(&mut Rng, &mut Draft)] = &[
    plain_fields,
    tags,
    variants,
    days,
    means,
    pages::choices_with_means,
    pages::buckets,
    pages::tree,
    pages::relative_dates,
    pages::search,
    pages::exclusion,
    dependent_fields,
    pages::facet_options,
    settings,
    pages::layout,
];

const KINDS: &[&str] = &["shoes", "hats", "bags"];
const WIDTHS: &[&str] = &["slim", "wide"];
const TAGS: &[&str] = &["eco", "new", "sale"];
const SIZES: &[&str] = &["s", "m", "xl"];
const COLORS: &[&str] = &["red", "blue"];

pub(crate) struct Catalogue {
    pub config: FilterConfig,
    pub source: Value,
    pub rows: Vec<Value>,
    /// The fields that can be counted, with the values that a visitor may tick.
    pub facets: Vec<(String, Vec<Value>)>,
    /// The ranges that have bars.
    pub ranges: Vec<String>,
    /// Each name and value that a visitor may add, those of `facets` included.
    ticks: Vec<(String, Value)>,
    /// Runs of ticks that bring a feature into play, and that chance would seldom make.
    trails: Vec<Vec<(String, Value)>>,
}

type Cell = Box<dyn Fn(&mut Rng) -> Value>;

#[derive(Default)]
struct Draft {
    source: Value,
    fields: Vec<Value>,
    columns: Vec<(&'static str, Cell)>,
    facets: Vec<(String, Vec<Value>)>,
    ranges: Vec<String>,
    ticks: Vec<(String, Value)>,
    trails: Vec<Vec<(String, Value)>>,
    /// Fields and values that a `when` may name.
    switches: Vec<(String, Value)>,
}

impl Draft {
    fn column(&mut self, name: &'static str, cell: impl Fn(&mut Rng) -> Value + 'static) {
        self.columns.push((name, Box::new(cell)));
    }

    /// A field that is ticked but not counted. At times one of the values is its default.
    fn field(&mut self, rng: &mut Rng, mut field: Value, values: Value) {
        let name = field["name"].as_str().unwrap().to_owned();
        let values = values.as_array().unwrap();
        if rng.u8(..12) == 0 {
            field["default"] = pick(rng, values);
        }
        self.ticks
            .extend(values.iter().map(|value| (name.clone(), value.clone())));
        self.fields.push(field);
    }

    /// A field that is counted too, and that a later `when` may name.
    fn facet(&mut self, rng: &mut Rng, field: Value, values: Value) {
        let name = field["name"].as_str().unwrap().to_owned();
        let list = values.as_array().unwrap().clone();
        self.switches
            .extend(list.iter().map(|value| (name.clone(), value.clone())));
        self.facets.push((name, list));
        self.field(rng, field, values);
    }

    /// A range that has bars.
    fn range(&mut self, rng: &mut Rng, mut field: Value, interval: Value, values: Value) {
        field["facet"] = json!({"interval": interval});
        self.ranges.push(field["name"].as_str().unwrap().into());
        self.field(rng, field, values);
    }

    fn expressions(&mut self, texts: &[&str]) {
        self.ticks
            .extend(texts.iter().map(|text| ("where".into(), json!(text))));
    }
}

fn one_or_null(rng: &mut Rng, values: &[&str]) -> Value {
    json!((rng.u8(..6) > 0).then(|| pick(rng, values)))
}

fn plain_fields(rng: &mut Rng, draft: &mut Draft) {
    let kind = json!({"name": "kind", "many": rng.bool(), "choices": rng.bool().then_some(KINDS)});
    draft.facet(rng, kind, json!(KINDS));
    draft.column("kind", |rng| one_or_null(rng, KINDS));
    draft.facet(
        rng,
        json!({"name": "in_stock", "type": "boolean"}),
        json!([true, false]),
    );
    draft.column("in_stock", |rng| json!(rng.bool()));
    draft.expressions(&["kind ne 'hats'", "in_stock eq true or kind eq null"]);
}

fn tags(rng: &mut Rng, draft: &mut Draft) {
    let tag = json!({"name": "tag", "many": true, "all": rng.u8(..4) > 0});
    draft.facet(rng, tag, json!(TAGS));
    draft.column("tag", |rng| {
        TAGS.iter().copied().filter(|_| rng.u8(..3) > 0).collect()
    });
    draft.expressions(&["tag pr"]);
}

fn variants(rng: &mut Rng, draft: &mut Draft) {
    draft.source["same_item"] = json!(Vec::from_iter((rng.u8(..4) > 0).then_some("variants")));
    let size =
        json!({"name": "size", "column": "variants.size", "many": true, "all": rng.u8(..4) == 0});
    draft.facet(rng, size, json!(SIZES));
    let color = json!({"name": "color", "column": "variants.color", "many": rng.bool()});
    draft.facet(rng, color, json!(COLORS));
    let price =
        json!({"name": "price", "column": "variants.price", "type": "integer", "range": true});
    draft.range(rng, price, json!(25), json!(["..70", "20.."]));
    let variant = |rng: &mut Rng| {
        json!({
            "size": one_or_null(rng, SIZES),
            "color": one_or_null(rng, COLORS),
            "fit": one_or_null(rng, WIDTHS),
            "price": rng.u8(..100),
        })
    };
    draft.column("variants", move |rng| {
        (0..rng.u8(..5)).map(|_| variant(rng)).collect()
    });
    draft.expressions(&["variants[size eq 's' or price gt 50]"]);
}

/// A choice that is a whole day equals no row's value.
fn days(rng: &mut Rng, draft: &mut Draft) {
    let days = json!(["2024-03-01", "2024-03-02"]);
    let seen = json!({"name": "seen", "type": "datetime", "many": rng.bool(), "choices": days});
    draft.facet(rng, seen, days);
    draft.column("seen", |rng| {
        one_or_null(
            rng,
            &[
                "2024-03-01T00:00:00Z",
                "2024-03-01T23:00:00Z",
                "2024-03-02T09:00:00Z",
            ],
        )
    });
}

fn means(rng: &mut Rng, draft: &mut Draft) {
    draft.facet(
        rng,
        json!({"name": "cheap", "type": "boolean", "means": "price lt 40"}),
        json!([true, false]),
    );
    let words = json!(["hats", "eco", "xl"]);
    let means = "kind eq $1 or tag eq $1 or size eq $1";
    let word = json!({"name": "word", "many": true, "all": rng.u8(..4) == 0, "choices": words, "means": means});
    draft.facet(rng, word, words);

    // The values that `$other` reads must be known beforehand to be counted one by one.
    let trim = json!({"name": "trim", "many": rng.bool(), "choices": COLORS, "default": rng.bool().then_some("red")});
    draft.facet(rng, trim, json!(COLORS));
    draft.column("trim", |rng| one_or_null(rng, COLORS));
    let matching = json!({"name": "matching", "type": "boolean", "means": "color eq $trim"});
    draft.fields.push(matching);
    draft.trails.push(vec![
        ("trim".into(), json!(pick(rng, COLORS))),
        ("matching".into(), json!(rng.bool())),
    ]);
}

/// Each may depend on an earlier one, which makes chains.
fn dependent_fields(rng: &mut Rng, draft: &mut Draft) {
    let fields = [
        json!({"name": "width"}),
        json!({"name": "fit", "column": "variants.fit"}),
        json!({"name": "cut", "choices": WIDTHS, "means": "stored_cut eq $1"}),
    ];
    for mut field in fields {
        let mut trail = Vec::new();
        for _ in 0..pick(rng, &[1, 1, 2, 3]) {
            let (name, value) = pick(rng, &draft.switches);
            // A field that has a `when` of its own must be reached first.
            let to_it = draft
                .trails
                .iter()
                .find(|trail| trail.last().is_some_and(|(last, _)| *last == name));
            trail.extend(
                to_it
                    .into_iter()
                    .flat_map(|trail| &trail[..trail.len() - 1])
                    .cloned(),
            );
            trail.push((name.clone(), value.clone()));
            let earlier = field["when"][&name].as_array().cloned().unwrap_or_default();
            field["when"][&name] = earlier.into_iter().chain([value]).collect();
        }
        trail.push((
            field["name"].as_str().unwrap().into(),
            json!(pick(rng, WIDTHS)),
        ));
        draft.trails.push(trail);
        field["many"] = json!(rng.u8(..3) == 0);
        field["default"] = json!(rng.bool().then(|| pick(rng, WIDTHS)));
        draft.facet(rng, field, json!(WIDTHS));
    }
    draft
        .fields
        .push(json!({"name": "stored_cut", "hidden": true}));
    draft.column("width", |rng| one_or_null(rng, WIDTHS));
    draft.column("stored_cut", |rng| one_or_null(rng, WIDTHS));
}

fn settings(rng: &mut Rng, draft: &mut Draft) {
    draft.source["syntaxes"] = pick(
        rng,
        &[
            json!(["expression"]),
            json!(["expression", "operators", "json"]),
        ],
    );
    draft.source["sort"] = json!({
        "fields": ["kind", "price", "tag", "in_stock", "seen", "added", "rating", "title", {"name": "best", "search": "q"}],
        "default": pick(rng, &[&[][..], &["best"], &["best", "-rating"]]),
    });
    draft.source["paging"] = json!({
        "per_page": rng.u8(2..9),
        "offset": rng.bool(),
        "cursor": rng.u8(..3) > 0,
        "total": pick(rng, &[json!("exact"), json!("exact"), json!("none"), json!(5)]),
    });
    draft
        .ticks
        .extend(["price", "-price", "-kind"].map(|key| ("sort".into(), json!(key))));
}

impl Catalogue {
    pub(crate) fn new(rng: &mut Rng) -> Self {
        let mut draft = Draft::default();
        FEATURES.iter().for_each(|add| add(rng, &mut draft));
        let Draft {
            mut source,
            mut fields,
            columns,
            facets,
            ranges,
            ticks,
            trails,
            ..
        } = draft;
        // A null stands for a key that is left out.
        fields.iter_mut().for_each(|field| {
            field
                .as_object_mut()
                .unwrap()
                .retain(|_, value| !value.is_null())
        });
        rng.shuffle(&mut fields);
        source["fields"] = fields.into();
        let row = |id| {
            columns
                .iter()
                .map(|(name, cell)| (*name, cell(rng)))
                .chain([("id", json!(id))])
                .collect()
        };
        Self {
            config: super::config_at(NOW, source.clone()),
            source,
            rows: (1..=ROWS).map(row).collect(),
            facets,
            ranges,
            ticks,
            trails,
        }
    }

    /// The same shop, whose search box matches words, the labels of its tree among them.
    pub(crate) fn with_matching(mut self) -> Self {
        let mut fields = self.source["fields"].as_array_mut().unwrap().iter_mut();
        let search_box = fields.find(|field| field["name"] == "q").unwrap();
        search_box["search"] = json!(["title", "kind", "tag", "node", "color"]);
        search_box["matching"] = json!({"language": "english", "synonyms": [["hat", "cap"]]});
        for text in [
            "caps",
            "trial shoes",
            "elan hat bag",
            "wome",
            "blu hat -eco",
            "redhat",
        ] {
            self.trails.push(vec![("q".into(), json!(text))]);
        }
        self.config = super::config_at(NOW, self.source.clone());
        self
    }

    /// The names of `facets` and `ranges`.
    pub(crate) fn facet_names(&self) -> Vec<String> {
        self.facets
            .iter()
            .map(|(name, _)| name)
            .chain(&self.ranges)
            .cloned()
            .collect()
    }

    /// Up to three sorts, in mixed directions. With none, the default holds.
    pub(crate) fn sort(&self, rng: &mut Rng) -> Vec<String> {
        let options = self.config.describe().sort.unwrap().options;
        (0..rng.u8(..4))
            .map(|_| format!("{}{}", pick(rng, &["", "-"]), pick(rng, &options).name))
            .collect()
    }

    /// Where a few clicks lead. One that is refused, as on a field that does not exist yet, is left out.
    pub(crate) fn filters(&self, rng: &mut Rng) -> Filters {
        let mut clicks = if rng.u8(..3) > 0 {
            pick(rng, &self.trails)
        } else {
            Vec::new()
        };
        clicks.extend((0..rng.u8(..4)).map(|_| pick(rng, &self.ticks)));
        clicks
            .into_iter()
            .fold(self.config.parse("/").unwrap(), |filters, (name, value)| {
                let url = if rng.u8(..8) == 0 {
                    filters.url().clear(&name)
                } else {
                    filters.url().add(&name, value)
                };
                url.build()
                    .map_or(filters, |url| self.config.parse(&url).unwrap())
            })
    }
}
