//! `FilterUrl` and `url_for`, beyond the tables of cases.

use axum_filters::{Bounds, Field, FilterConfig};
use serde::Serialize;
use serde_json::json;

use crate::support::{assert_holds, config, named_config, outcome};

#[test]
fn url_for_takes_the_apps_struct() {
    #[derive(Serialize)]
    enum Color {
        #[serde(rename = "navy blue")]
        Navy,
    }
    #[derive(Serialize)]
    struct Search {
        color: Vec<Color>,
        price: Bounds<f64>,
        temp: std::ops::RangeFrom<i8>,
        released: jiff::civil::Date,
        q: Option<String>,
        page: u32,
    }
    let search = Search {
        color: vec![Color::Navy],
        price: Bounds::at_most(19.9),
        temp: -5..,
        released: jiff::civil::date(2024, 3, 5),
        q: None,
        page: 2,
    };
    let url = named_config("shop").url_for(&search).unwrap();
    assert_eq!(
        url,
        "/search/color-navy/price-19.9-/temp--5+/page-2?released=2024-03-05"
    );
}

#[test]
fn the_first_error_is_kept_until_build() {
    let filters = named_config("shop").parse("/search/color-red").unwrap();
    for (url, refusal) in [
        (
            filters
                .url()
                .set("colour", "red")
                .set("color", "pink")
                .page(2),
            "500 colour:unknown_field",
        ),
        (
            filters.url().toggle("color", "pink"),
            "500 color:invalid_value",
        ),
        (filters.url().set("make", "norda"), "500 make:unknown_field"),
        (filters.url().set("temp", 1..5), "500 temp:invalid_value"),
        (
            filters.url().set("price", f64::NAN),
            "500 price:invalid_value",
        ),
        (filters.url().set("q", "a\0b"), "500 q:encoding"),
        (filters.url().set("q", ["a", "b"]), "500 q:conflict"),
        (filters.url().page(0), "500 page:invalid_value"),
        (
            filters.url().toggle_sort("weight"),
            "500 weight:unknown_field",
        ),
        (filters.url().merge(&[1]), "500 :invalid_value"),
    ] {
        assert_eq!(outcome(url.build()), refusal);
    }
    assert_eq!(filters.canonical().unwrap(), "/search/color-red");
}

#[test]
fn a_base_and_an_origin_come_from_the_app() {
    let config = FilterConfig::builder()
        .route("/{lang}/search")
        .field(Field::text("q"))
        .build()
        .unwrap();
    assert_holds(
        config.url_for(&json!({})).unwrap_err(),
        "say what it is with `.base(",
    );
    assert_eq!(
        config.parse("/fr/search?q=a").unwrap().canonical().unwrap(),
        "/fr/search?q=a"
    );
    assert_eq!(
        config
            .parse_at("/x/y", "https://example.com/x/y?q=a#top")
            .unwrap()
            .canonical()
            .unwrap(),
        "/x/y?q=a"
    );

    let url = || config.url().base("/de/search/").set("q", "a");
    assert_eq!(
        url().origin("https://example.com:8443/").build().unwrap(),
        "https://example.com:8443/de/search?q=a"
    );
    for origin in [
        "example.com",
        "https://example.com/path",
        "https://example.com?\"",
        "",
    ] {
        assert_eq!(
            outcome(url().origin(origin).build()),
            "500 :invalid_value",
            "{origin}"
        );
    }
}

#[test]
fn a_link_that_changes_another_field_drops_what_depends_on_it() {
    let filters = named_config("schema")
        .parse("/search?name=a&category=shoes&heel=5")
        .unwrap();
    assert_eq!(
        filters.url().set("category", "hats").build().unwrap(),
        "/search?category=hats&name=a"
    );
    assert_eq!(
        outcome(filters.url().clear("category").set("heel", 3).build()),
        "500 heel:unknown_field"
    );
    assert_eq!(
        outcome(filters.url().clear("name").build()),
        "500 name:required"
    );
}

#[test]
fn kept_parameters_stay_out_of_the_canonical_url() {
    let config = config(json!({"fields": [{"name": "q"}], "unknown": "keep"}));
    let filters = config.parse("/?ref=\"><b>&q=a&x[]=%20").unwrap();
    assert_eq!(
        filters.url().set("q", "b").build().unwrap(),
        "/?q=b&ref=%22%3E%3Cb%3E&x[]=%20"
    );
    assert_eq!(filters.url().canonical().build().unwrap(), "/?q=a");
}

#[test]
fn a_form_keeps_the_rest_and_returns_to_the_first_page() {
    let config = named_config("shop");
    let filters = config
        .parse("/search/shoes/price-10-50/page-3?q=a%26b&sort=-price")
        .unwrap();
    let form = filters.form(["price"]).unwrap();
    let mut sent: Vec<_> = form
        .hidden
        .iter()
        .map(|input| (input.name.as_str(), input.value.as_str()))
        .collect();
    sent.extend([("price[min]", ""), ("price[max]", "20")]);
    let submitted = config
        .parse(&format!("{}?{}", form.action, crate::support::query(&sent)))
        .unwrap();
    assert_eq!(
        submitted.canonical().unwrap(),
        "/search/shoes/price-20-?q=a%26b&sort=-price"
    );
}
