//! Escaping and functions in each template engine. Pages are read back as a browser would read them.

use askama::Template;
use axum_filters::{Choice, Field, FilterConfig, FilterError, Filters};
use scraper::{Html, Selector};
use serde_json::json;

use crate::engines::ENGINES;
use crate::shop_config;

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"{% for chip in filters.active_filters()? %}<a href='{{ filters.url().page(2).build()? }}'>{{ chip.text }}</a>{% endfor %}"#
)]
struct Chips<'a> {
    filters: &'a Filters,
}

fn maud(filters: &Filters) -> Result<String, FilterError> {
    Ok(maud::html! { @for chip in filters.active_filters()? { a href=(filters.url().page(2).build()?) { (chip.text) } } }.into())
}

#[test]
fn a_visitors_value_stays_text_in_each_engine() {
    let config = shop_config();
    let source = "{% for chip in active_filters() %}<a href='{{ url_for(page=2) }}'>{{ chip.text }}</a>{% endfor %}";
    for value in [
        "\"><script>alert(1)</script>",
        "' onclick='alert(1)",
        "&amp;&lt",
    ] {
        for name in ["size", "q"] {
            let filters = config
                .parse(&config.url_for(&json!({name: value})).unwrap())
                .unwrap();
            let [first, second] =
                ENGINES.map(|engine| engine(&config, Some(&filters), source).unwrap());
            for page in [
                first,
                second,
                Chips { filters: &filters }.render().unwrap(),
                maud(&filters).unwrap(),
            ] {
                let html = Html::parse_fragment(&page);
                let elements: Vec<_> = html.select(&Selector::parse("html *").unwrap()).collect();
                let [link] = elements.as_slice() else {
                    panic!("{page}")
                };
                let href = filters.url().page(2).build().unwrap();
                assert_eq!(
                    link.value().attrs().collect::<Vec<_>>(),
                    [("href", href.as_str())],
                    "{page}"
                );
                assert_eq!(link.text().collect::<String>(), value, "{page}");
            }
        }
    }
}

#[test]
fn trees_exclusion_buckets_and_relative_dates_are_within_reach_of_each_engine() {
    let config = FilterConfig::builder()
        .field(Field::text("kind").choices([
            Choice::new("shoes"),
            Choice::new("boots").parent("shoes").label("<Boots>"),
        ]))
        .field(Field::text("color").many())
        .field(Field::text("without").excludes("color"))
        .field(Field::decimal("price").hidden())
        .field(Field::text("budget").buckets("price", [50, 100]))
        .field(Field::date("added").range())
        .build()
        .unwrap();
    let filters = config.parse("/?kind=boots&color=red").unwrap();
    for (source, wanted) in [
        (
            "{% for crumb in breadcrumbs() %}{{ crumb.label }};{% endfor %}",
            "shoes;<Boots>;",
        ),
        (
            "{% set crumbs = breadcrumbs() %}{{ crumbs[0].link.href }}",
            "/?color=red&kind=shoes",
        ),
        (
            r#"{{ url_for(clear="kind", toggle={"without": "red"}) }}"#,
            "/?without=red",
        ),
        (
            r#"{{ url_for(values={"budget": "50-100"}) }}"#,
            "/?budget=50-100",
        ),
        (
            r#"{{ url_for(values={"added": {"min": "today-7d", "max": "today"} }) }}"#,
            "/?added=today-7d..today",
        ),
    ] {
        for engine in ENGINES {
            let page = Html::parse_fragment(&engine(&config, Some(&filters), source).unwrap());
            assert_eq!(
                page.root_element().text().collect::<String>(),
                wanted,
                "{source}"
            );
        }
    }
}
