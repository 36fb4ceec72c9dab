//! A short URL under the README's config, and the same page with axum's `Query`.

use axum_filters::{Bounds, Field, FilterConfig, FilterConfigBuilder, Filters, Paging, Sort};
use serde::{Deserialize, Serialize};

use crate::page::{Commas, Page};

pub(crate) struct Readme;

impl Page for Readme {
    const NAME: &str = "The short URL";
    const URL: &str = "/search/shoes/color-black/price-10-50/page-3?sort=-price";
    const QUERY: &str = "category=shoes&color=black&price_min=10&price_max=50&sort=-price&page=3";
    const TOGGLED: &str = "red";

    type Theirs = Theirs;

    fn builder() -> FilterConfigBuilder {
        FilterConfig::builder()
            .route("/search")
            .field(Field::text("category"))
            .field(
                Field::text("color")
                    .many()
                    .choices(["black", "red", "white"]),
            )
            .field(Field::decimal("price").range().min(0))
            .positional(["category"])
            .path(["color", "price", "page"])
            .sort(Sort::new(["price"]))
            .paging(Paging::new(24))
    }

    fn fill(filters: &Filters) -> impl Sized {
        filters.deserialize::<Search>().unwrap()
    }

    fn color_and_page(theirs: &mut Theirs) -> (&mut Commas, &mut Option<u32>) {
        (&mut theirs.color, &mut theirs.page)
    }
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "filling it is the work that is timed")]
struct Search {
    category: Option<String>,
    color: Vec<String>,
    price: Option<Bounds<f64>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Theirs {
    category: Option<String>,
    color: Commas,
    price_min: Option<f64>,
    price_max: Option<f64>,
    sort: Option<String>,
    page: Option<u32>,
}
