//! `url_for` in each engine. Pages are read back as a browser would read them.

use askama::Template;
use axum_filters::{FilterConfig, FilterError, Filters};
use minijinja::{Environment, context};
use scraper::{Html, Selector};
use serde_json::json;
use tera::{Context, Tera};

use crate::support::{assert_holds, named_config};

type Engine = fn(&FilterConfig, Option<&Filters>, &str) -> Result<String, String>;

const ENGINES: [Engine; 2] = [minijinja, tera];

fn minijinja(config: &FilterConfig, filters: Option<&Filters>, source: &str) -> Result<String, String> {
    let mut templates = Environment::new();
    axum_filters::minijinja::register(&mut templates, config);
    let context = filters.map_or(context! {}, |filters| context! { filters => filters.clone() });
    templates.render_named_str("page.html", source, context).map_err(|error| error.to_string())
}

fn tera(config: &FilterConfig, filters: Option<&Filters>, source: &str) -> Result<String, String> {
    let mut templates = Tera::default();
    axum_filters::tera::register(&mut templates, config);
    templates.add_raw_template("page.html", source).map_err(|error| error.to_string())?;
    let render = || templates.render("page.html", &Context::new()).map_err(|error| error.to_string());
    filters.map_or_else(render, |filters| axum_filters::tera::with_filters(filters, render))
}

fn text(html: &str) -> String {
    Html::parse_fragment(html).root_element().text().collect()
}

#[test]
fn links_from_the_current_filters_and_from_a_map() {
    let config = named_config("shop");
    let filters = config.parse_at("/de/search", "/de/search/color-red/page-2?q=a").unwrap();
    for (call, wanted) in [
        ("url_for()", "/de/search/color-red/page-2?q=a"),
        ("url_for(page=3)", "/de/search/color-red/page-3?q=a"),
        (r#"url_for(toggle={"color": "red"})"#, "/de/search?q=a"),
        (r#"url_for(add={"color": "navy blue"}, clear="q")"#, "/de/search/color-navy/color-red"),
        (r#"url_for(set={"price": {"min": 5} }, remove={"color": "red"})"#, "/de/search/price-5+?q=a"),
        (r#"url_for(sort="-price", page=2, reset=["color", "q"])"#, "/de/search/page-2?sort=-price"),
        (
            r#"url_for(toggle_sort="price", origin="https://example.com")"#,
            "https://example.com/de/search/color-red?q=a&sort=price",
        ),
        (r#"url_for(values={"size": ["m"]})"#, "/de/search/size-m"),
        (r#"filter_value(name="q")"#, "a"),
        (r#""yes" if is_ticked(name="color", value="red") else "no""#, "yes"),
        (r#""yes" if is_ticked(name="color", value="black") else "no""#, "no"),
    ] {
        for engine in ENGINES {
            assert_eq!(text(&engine(&config, Some(&filters), &format!("{{{{ {call} }}}}")).unwrap()), wanted, "{call}");
        }
    }
    for engine in ENGINES {
        assert_eq!(text(&engine(&config, None, r#"{{ url_for(values={"size": "m"}) }}"#).unwrap()), "/search/size-m");
        assert_holds(engine(&config, None, "{{ url_for(page=2) }}").unwrap_err(), "not given the current filters");
    }
}

#[test]
fn a_bad_name_is_a_template_error_that_names_it() {
    let config = named_config("shop");
    for (source, message) in [
        (r#"{{ url_for(toggle={"colour": "red"}) }}"#, "`colour` is not a field; did you mean `color`?"),
        (r#"{{ url_for(toggel={"color": "red"}) }}"#, "`toggel` is not an argument; did you mean `toggle`?"),
        (r#"{{ url_for(add={"color": "pink"}) }}"#, "`pink` is not one of the choices"),
        (r#"{{ filter_value(name="prise") }}"#, "`prise` is not a field"),
    ] {
        for engine in ENGINES {
            assert_holds(engine(&config, Some(&config.parse("/search").unwrap()), source).unwrap_err(), message);
        }
    }
}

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
    let config = named_config("shop");
    let source = "{% for chip in active_filters() %}<a href='{{ url_for(page=2) }}'>{{ chip.text }}</a>{% endfor %}";
    for value in ["\"><script>alert(1)</script>", "' onclick='alert(1)", "&amp;&lt"] {
        for name in ["size", "q"] {
            let filters = config.parse(&config.url_for(&json!({name: value})).unwrap()).unwrap();
            let [first, second] = ENGINES.map(|engine| engine(&config, Some(&filters), source).unwrap());
            for page in [first, second, Chips { filters: &filters }.render().unwrap(), maud(&filters).unwrap()] {
                let html = Html::parse_fragment(&page);
                let elements: Vec<_> = html.select(&Selector::parse("html *").unwrap()).collect();
                let [link] = elements.as_slice() else { panic!("{page}") };
                let href = filters.url().page(2).build().unwrap();
                assert_eq!(link.value().attrs().collect::<Vec<_>>(), [("href", href.as_str())], "{page}");
                assert_eq!(link.text().collect::<String>(), value, "{page}");
            }
        }
    }
}
