//! `url_for` in minijinja and Tera.

use minijinja::{Environment, ErrorKind, UndefinedBehavior, context};

use crate::support::engines::ENGINES;
use crate::support::{assert_holds, named_config};

/// Undoes the escapes that the engines put in a URL.
fn text(html: &str) -> String {
    html.replace("&#x2f;", "/")
        .replace("&#x2F;", "/")
        .replace("&amp;", "&")
}

#[test]
fn links_from_the_current_filters_and_from_a_map() {
    let config = named_config("shop");
    let filters = config
        .parse_at("/de/search", "/de/search/color-red/page-2?q=a")
        .unwrap();
    for (call, wanted) in [
        ("url_for()", "/de/search/color-red/page-2?q=a"),
        ("url_for(page=3)", "/de/search/color-red/page-3?q=a"),
        (r#"url_for(toggle={"color": "red"})"#, "/de/search?q=a"),
        (
            r#"url_for(add={"color": "navy blue"}, clear="q")"#,
            "/de/search/color-navy/color-red",
        ),
        (
            r#"url_for(set={"price": {"min": 5} }, remove={"color": "red"})"#,
            "/de/search/price-5+?q=a",
        ),
        (
            r#"url_for(sort="-price", page=2, reset=["color", "q"])"#,
            "/de/search/page-2?sort=-price",
        ),
        (
            r#"url_for(toggle_sort="price", origin="https://example.com")"#,
            "https://example.com/de/search/color-red?q=a&sort=price",
        ),
        (r#"url_for(values={"size": ["m"]})"#, "/de/search/size-m"),
        (r#"filter_value(name="q")"#, "a"),
        (
            r#""yes" if is_ticked(name="color", value="red") else "no""#,
            "yes",
        ),
        (
            r#""yes" if is_ticked(name="color", value="black") else "no""#,
            "no",
        ),
    ] {
        for engine in ENGINES {
            assert_eq!(
                text(&engine(&config, Some(&filters), &format!("{{{{ {call} }}}}")).unwrap()),
                wanted,
                "{call}"
            );
        }
    }
    for engine in ENGINES {
        assert_eq!(
            text(&engine(&config, None, r#"{{ url_for(values={"size": "m"}) }}"#).unwrap()),
            "/search/size-m"
        );
        assert_holds(
            engine(&config, None, "{{ url_for(page=2) }}").unwrap_err(),
            "not given the current filters",
        );
    }
}

#[test]
fn a_bad_name_is_a_template_error_that_names_it() {
    let config = named_config("shop");
    for (source, message) in [
        (
            r#"{{ url_for(toggle={"colour": "red"}) }}"#,
            "`colour` is not a field; did you mean `color`?",
        ),
        (
            r#"{{ url_for(toggel={"color": "red"}) }}"#,
            "`toggel` is not an argument; did you mean `toggle`?",
        ),
        (
            r#"{{ url_for(add={"color": "pink"}) }}"#,
            "`pink` is not one of the choices",
        ),
        (
            r#"{{ filter_value(name="prise") }}"#,
            "`prise` is not a field",
        ),
    ] {
        for engine in ENGINES {
            assert_holds(
                engine(&config, Some(&config.parse("/search").unwrap()), source).unwrap_err(),
                message,
            );
        }
    }
}

fn render(mode: UndefinedBehavior, source: &str) -> Result<String, minijinja::Error> {
    let config = named_config("shop");
    let mut templates = Environment::new();
    templates.set_undefined_behavior(mode);
    axum_filters::minijinja::register(&mut templates, &config);
    templates.render_str(
        source,
        context! { filters => config.parse("/search/color-red?q=a").unwrap() },
    )
}

#[test]
fn an_undefined_variable_is_an_error_in_strict_mode() {
    let sources = [
        r#"{{ url_for(set={"q": typo}) }}"#,
        r#"{{ url_for(toggle={"color": ["navy", typo]}) }}"#,
        r#"{{ url_for(set={"price": {"min": 5, "max": typo} }) }}"#,
        r#"{{ link_for(values={"q": typo}).href }}"#,
        r#"{{ url_for(page=typo) }}"#,
        r#"{{ url_for(sort=typo) }}"#,
        r#"{{ url_for(canonical=typo) }}"#,
        r#"{{ url_for(clear=typo) }}"#,
        r#"{{ is_ticked(name="color", value=typo) }}"#,
        r#"{{ url_for(add={"color": ["navy"] + [typo]}) }}"#,
        r#"{{ url_for(set={typo: "a"}) }}"#,
        r#"{{ url_for(set={"q": filters.values.typo}) }}"#,
        r#"{{ is_ticked("color", typo) }}"#,
    ];
    for mode in [UndefinedBehavior::Strict, UndefinedBehavior::SemiStrict] {
        for source in sources {
            assert_eq!(
                render(mode, source).map_err(|error| error.kind()),
                Err(ErrorKind::UndefinedError),
                "{source}"
            );
        }
        for value in ["none", "typo | default(none)", r#""b" if false"#] {
            let source = format!(r#"{{{{ url_for(set={{"q": {value} }}) }}}}"#);
            assert_eq!(
                render(mode, &source).unwrap(),
                "/search/color-red",
                "{source}"
            );
        }
    }
    assert_eq!(
        render(UndefinedBehavior::Lenient, sources[0]).unwrap(),
        "/search/color-red"
    );
}

#[test]
fn an_argument_that_holds_itself_is_an_error() {
    let source = "{% set it = namespace() %}{% set it.q = it %}{{ url_for(set=it) }}";
    assert_holds(
        render(UndefinedBehavior::Lenient, source).unwrap_err(),
        "nests more than 32 deep",
    );
}
