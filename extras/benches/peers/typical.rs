//! A long URL, for us and in each peer's own best form.

use axum_filters::{
    Bounds, Field, FilterConfig, FilterConfigBuilder, Filters, Paging, Sort, Syntax,
};
use serde::{Deserialize, Serialize};

use crate::page::{Commas, Page};

pub(crate) const URL: &str = "/search/color-black/color-red/size-m/brand-Fox%20Fern/price-10-50/page-3?in_stock=true&per_page=48&q=trail+boot&sort=-price";

pub(crate) const COMMAS: &str = "color=black,red&size=m&brand=Fox+Fern&price_min=10&price_max=50&in_stock=true&q=trail+boot&sort=-price&page=3&per_page=48";
pub(crate) const REPEATS: &str = "color=black&color=red&size=m&brand=Fox+Fern&price_min=10&price_max=50&in_stock=true&q=trail+boot&sort=-price&page=3&per_page=48";
pub(crate) const INDEXES: &str = "color[0]=black&color[1]=red&size[0]=m&brand[0]=Fox+Fern&price_min=10&price_max=50&in_stock=true&q=trail+boot&sort=-price&page=3&per_page=48";

/// The peer's time depends much on the nesting.
pub(crate) const EXPRESSIONS: [(&str, &str); 3] = [
    (
        "flat",
        r#"q sw "Rain" and price gt 80 and brand eq "Fox Fern" and color eq "red" or in_stock eq true"#,
    ),
    (
        "with a group",
        r#"q sw "Rain" and not (price gt 80 or brand eq "Fox Fern") and color eq "red" and in_stock eq true"#,
    ),
    (
        "with a group in a group",
        r#"q sw "Rain" and (price gt 80 or not (brand eq "Fox Fern" and color eq "red")) and in_stock eq true"#,
    ),
];

pub(crate) struct Typical;

impl Page for Typical {
    const NAME: &str = "The long URL";
    const URL: &str = URL;
    const QUERY: &str = COMMAS;
    const TOGGLED: &str = "blue";

    type Theirs = Theirs<Commas>;

    fn builder() -> FilterConfigBuilder {
        builder(8)
    }

    fn fill(filters: &Filters) -> impl Sized {
        filters.deserialize::<Ours<&str>>().unwrap()
    }

    fn color_and_page(theirs: &mut Self::Theirs) -> (&mut Commas, &mut Option<u32>) {
        (&mut theirs.color, &mut theirs.page)
    }
}

/// Ten fields.
pub(crate) fn builder(colors: usize) -> FilterConfigBuilder {
    let named = [
        "black", "red", "blue", "green", "white", "grey", "navy", "olive",
    ]
    .map(String::from);
    FilterConfig::builder()
        .route("/search")
        .field(
            Field::text("color").many().choices(
                named
                    .into_iter()
                    .chain((8..colors).map(|n| format!("shade-{n}"))),
            ),
        )
        .field(Field::text("size").many())
        .field(Field::text("brand").many())
        .field(Field::decimal("price").range())
        .field(Field::boolean("in_stock"))
        .field(Field::text("q"))
        .field(Field::integer("id").many())
        .field(Field::decimal("rating").range())
        .field(Field::date("released").range())
        .field(Field::text("material").many())
        .path(["color", "size", "brand", "price", "page"])
        .sort(Sort::new(["price", "rating", "released"]))
        .paging(Paging::new(24))
        .syntaxes([Syntax::Expression])
}

/// 200 fields and 5,000 choices. The request's own fields have 250 of them, and a quarter of the rest are in the path.
pub(crate) fn large() -> FilterConfig {
    let names: Vec<_> = (0..190).map(|n| format!("feature_{n}")).collect();
    let with_choices = |name| {
        Field::text(name)
            .many()
            .choices((0..25).map(|n| format!("option-{n}")))
    };
    let path = ["color", "size", "brand", "price"]
        .into_iter()
        .chain(names.iter().step_by(4).map(String::as_str))
        .chain(["page"]);
    names
        .iter()
        .map(with_choices)
        .fold(builder(250), FilterConfigBuilder::field)
        .path(path)
        .build()
        .unwrap()
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "filling it is the work that is timed")]
pub(crate) struct Ours<Text> {
    color: Vec<Text>,
    size: Vec<Text>,
    brand: Vec<Text>,
    price: Option<Bounds<f64>>,
    in_stock: Option<bool>,
    q: Option<Text>,
    sort: Vec<String>,
    page: u32,
    per_page: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Theirs<List> {
    color: List,
    size: List,
    brand: List,
    price_min: Option<f64>,
    price_max: Option<f64>,
    in_stock: Option<bool>,
    q: Option<String>,
    sort: Option<String>,
    page: Option<u32>,
    per_page: Option<u32>,
}
