//! The ready HTML. `extras/` has it in a browser.

use std::collections::BTreeSet;

use axum_filters::html::{PageHtml, STYLE, Words, escape};
use serde_json::{Value, json};

use crate::support::engines::ENGINES;
use crate::support::{assert_holds, every_part, query};

/// Together they show every class and every word.
const URLS: [&str; 9] = [
    "/gear",
    "/gear?page=12",
    "/gear/shoes/boots?color=red&without=blue&price=20..150&added=2024-01&sale=true&sort=-price&q=trail",
    "/gear?q=nothing&price=x",
    "/gear?q=trail+005",
    "/gear?filter=not+(brand+co+'z')",
    "/gear/tents",
    "/gear?q=trial",
    "/gear?q=trail+nothing",
];

const MARK: &str = "<x>\"'&";

fn html(url: &str) -> PageHtml {
    every_part::html(&every_part::config("").parse(url).unwrap(), "").0
}

/// What stands between each `start` and the next `end`.
fn between<'a>(page: &'a str, start: &'a str, end: &'a str) -> Vec<&'a str> {
    page.split(start)
        .skip(1)
        .map(|rest| rest.split(end).next().unwrap())
        .collect()
}

#[track_caller]
fn assert_escaped(page: &str) {
    assert!(
        !page.contains("<x>") && !page.contains("\"'") && !page.contains("'&"),
        "{page}"
    );
}

#[test]
fn labels_and_values_stay_text() {
    let (config, brand) = (every_part::config(MARK), format!("Norda{MARK}"));
    let typed = query(&[
        ("brand", &brand),
        ("q", MARK),
        ("brand[ne]", MARK),
        (MARK, MARK),
    ]);
    let either = query(&[(
        "filter",
        &format!("brand eq {} or sale eq true", json!(MARK)),
    )]);
    let mut pages = String::new();
    for url in URLS
        .map(String::from)
        .into_iter()
        .chain([typed, either].map(|query| format!("/gear?{query}")))
    {
        pages += &every_part::html(&config.parse(&url).unwrap(), MARK)
            .0
            .origin(MARK)
            .document(MARK, "<p>rows</p>");
    }
    assert_escaped(&pages);
    for before in [
        "<h1>",
        "<title>",
        "<h2>Kind",
        ">Boots",
        ">Norda",
        ">Name",
        "Brand&lt;x&gt;&quot;&#39;&amp;: ≠ ",
    ] {
        assert_holds(&pages, &format!("{before}{}", escape(MARK)));
    }
    for attribute in [
        "name=\"q\" value=\"",
        "type=\"hidden\" name=\"",
        "href=\"",
        "aria-label=\"Exclude Red",
    ] {
        assert_holds(&pages, &format!("{attribute}{}", escape(MARK)));
    }
    assert_holds(&pages, "<p>rows</p>");
}

#[test]
fn every_word_is_used_and_stays_text() {
    let mut names: Vec<_> = json!(Words::default())
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect();
    // Late facets need a collection, whose tests have that word.
    names.retain(|name| name != "operators" && name != "late");
    let mut words: Value = names
        .iter()
        .map(|name| (name.clone(), format!("({name}){MARK}")))
        .collect();
    words["not"] = json!(format!("(not){MARK} {{}}"));
    words["operators"] = json!({"contains": format!("(contains){MARK}")});
    let words: Words = serde_json::from_value(words).unwrap();
    let pages = URLS
        .map(|url| html(url).words(&words).document("Gear", ""))
        .concat();
    assert_escaped(&pages);
    for name in names.iter().map(String::as_str).chain(["contains"]) {
        assert!(
            pages.contains(&format!("({name}){}", escape(MARK))),
            "{name}"
        );
    }
    for english in json!(Words::default())
        .as_object()
        .unwrap()
        .values()
        .filter_map(Value::as_str)
    {
        assert!(
            !pages.contains(&format!(">{english}<")) && !pages.contains(&format!("=\"{english}\"")),
            "{english}"
        );
    }
}

#[test]
fn a_translation_needs_only_the_words_that_differ() {
    let words: Words =
        serde_json::from_value(json!({"language": "de", "page": "{}. Seite"})).unwrap();
    let page = html("/gear?page=2")
        .words(&words)
        .document("Ausrüstung", "");
    for part in [
        r#"<html lang="de">"#,
        "<title>Ausrüstung · 2. Seite</title>",
        ">Next</a>",
    ] {
        assert_holds(&page, part);
    }
    assert_holds(
        serde_json::from_value::<Words>(json!({"nxet": ""})).unwrap_err(),
        "`nxet`",
    );
}

/// Apps style these, so none may go or change.
#[test]
fn the_classes_are_stable() {
    let promised = "af-bars af-breadcrumbs af-chip af-chips af-clear af-clear-all af-corrected af-count af-empty af-exclude \
        af-excluded af-facet af-gap af-label af-next af-option af-options af-page af-pager af-partial af-previous af-range \
        af-search af-sidebar af-skip af-sorts af-spoken af-ticked af-total af-warning";
    let pages = URLS.map(|url| html(url).document("Gear", "")).concat();
    let used: BTreeSet<_> = between(&pages, " class=\"", "\"")
        .into_iter()
        .flat_map(str::split_whitespace)
        .collect();
    assert_eq!(used, promised.split_whitespace().collect());
    for rest in STYLE.split(".af-").skip(1) {
        let class = format!(
            "af-{}",
            rest.split(|c: char| !c.is_alphabetic() && c != '-')
                .next()
                .unwrap()
        );
        assert!(used.contains(class.as_str()), "nothing has {class}");
    }
}

#[test]
fn each_term_has_a_chip_that_removes_only_it() {
    let chips = html("/gear?color[ne]=red&price[gt]=20&page=2").chips();
    assert_eq!(
        between(&chips, "nofollow\">", " <span"),
        ["Colour: ≠ Red", "Price: &gt; 20"]
    );
    assert_eq!(
        between(&chips, "href=\"", "\""),
        [
            "/gear?filter=price+gt+20",
            "/gear?filter=color+ne+%27red%27",
            "/gear"
        ]
    );
    for (query, text) in [
        ("color[nin]=red,blue", "Colour: ≠ Blue, Red"),
        ("brand[starts_with]=No", "Brand: starts with No"),
        ("brand[present]=true", "Brand: present"),
        ("brand[null]=true", "Brand: missing"),
        ("filter=not+(brand+co+'z')", "Brand: not contains z"),
        ("filter=price+lt+20+or+sale+eq+true", "sale eq true"),
        ("sale=true", "On sale: Yes"),
        ("q=trail", "Search: trail"),
    ] {
        assert_holds(html(&format!("/gear?{query}")).chips(), text);
    }
}

#[test]
fn very_many_terms_share_a_chip() {
    let config = every_part::config("");
    let chips = |count| {
        let terms: Vec<_> = (0..count).map(|n| format!("brand ne 'b{n}'")).collect();
        config
            .url()
            .set("where", terms.join(" and "))
            .filters()
            .unwrap()
            .active_filters()
            .unwrap()
    };
    assert_eq!(chips(32).len(), 32);
    assert_eq!(
        chips(33)
            .into_iter()
            .map(|chip| chip.link.unwrap().href)
            .collect::<Vec<_>>(),
        ["/gear"]
    );
}

#[test]
fn a_sorts_link_starts_in_its_first_direction() {
    let config = every_part::config("");
    for (from, to) in [("", "-price"), ("-price", "price"), ("price", "-price")] {
        let (from, to) = (format!("/gear?sort={from}"), format!("/gear?sort={to}"));
        let filters = config.parse(&from).unwrap();
        assert_eq!(
            between(&html(&from).sorts(), "href=\"", "\"").pop(),
            Some(to.as_str())
        );
        assert_eq!(filters.url().toggle_sort("price").build().unwrap(), to);
        assert_eq!(
            filters
                .sort_links()
                .unwrap()
                .pop()
                .unwrap()
                .link
                .unwrap()
                .href,
            to
        );
    }
    let options = json!(config.describe())["sort"]["options"].take();
    assert_eq!(
        [&options[1]["first"], &options[2]["first"]],
        ["asc", "desc"]
    );
}

#[test]
fn a_part_with_nothing_to_show_is_empty() {
    let html = html("/gear?q=nothing");
    assert_eq!([html.breadcrumbs(), self::html("/gear").chips()], ["", ""]);
    assert_eq!(html.total(), r#"<p class="af-total">No results</p>"#);
}

#[test]
fn a_fragment_ends_one_link() {
    let config = every_part::config("");
    let filters = config.parse("/gear?color=red").unwrap();
    for (fragment, end) in [
        ("results", "#results"),
        ("#results", "#results"),
        ("a \"b\"#c", "#a%20%22b%22%23c"),
        ("", ""),
    ] {
        let (url, wanted) = (
            filters.url().fragment(fragment).page(2),
            format!("/gear?color=red&page=2{end}"),
        );
        assert_eq!(
            [
                url.clone().build().unwrap(),
                url.clone().link().unwrap().href
            ],
            [wanted.as_str(); 2]
        );
        assert_eq!(
            url.filters().unwrap().url().build().unwrap(),
            "/gear?color=red&page=2"
        );
    }
    let source = r#"{{ url_for(clear="color", fragment="top") | safe }}"#;
    for engine in ENGINES {
        assert_eq!(
            engine(&config, Some(&filters), source).unwrap(),
            "/gear#top"
        );
    }
}

#[test]
fn each_engine_can_place_the_parts() {
    let html = html(URLS[2]);
    let names = [
        "head",
        "search",
        "breadcrumbs",
        "sidebar",
        "total",
        "chips",
        "sorts",
        "pager",
    ];
    let source = names
        .map(|name| format!("{{{{ html.{name} | safe }}}}"))
        .concat();
    let wanted = [
        html.head(),
        html.search(),
        html.breadcrumbs(),
        html.sidebar(),
        html.total(),
        html.chips(),
        html.sorts(),
        html.pager(),
    ]
    .concat();

    let context = minijinja::context! { html => minijinja::value::Serde(&html) };
    assert_eq!(
        minijinja::Environment::new()
            .render_named_str("page.html", &source, context)
            .unwrap(),
        wanted
    );

    let (mut tera, mut context) = (tera::Tera::default(), tera::Context::new());
    tera.add_raw_template("page.html", &source).unwrap();
    context.insert("html", &html);
    assert_eq!(tera.render("page.html", &context).unwrap(), wanted);
}

#[test]
fn a_bar_of_dates_is_named_by_its_period_even_alone() {
    for (url, labels) in [
        ("/gear", ["2024-03", "2024"]),
        ("/gear?q=trail+000", ["2024-01", "2023"]),
    ] {
        let sidebar = html(url).sidebar();
        labels.iter().for_each(|label| {
            assert_holds(
                &sidebar,
                &format!(r#"<span class="af-label">{label}</span>"#),
            )
        });
    }
}
