//! The ready HTML. `extras/` has it in a browser.

mod errors;
mod facets;
mod formats;
mod head;
mod table;

use std::collections::BTreeSet;

use axum_filters::html::{PageHtml, SCRIPT, STYLE, Words, escape};
use serde_json::{Value, json};

use crate::support::engines::ENGINES;
use crate::support::{assert_holds, every_part, query};

/// Together they show every class and every word.
const URLS: [&str; 16] = [
    "/gear",
    "/gear?page=12",
    "/gear/shoes/boots?color=red&without=blue&price=20..150&added=2024-01&sale=true&sort=-price&q=trail",
    "/gear?q=nothing&price=x",
    "/gear?q=trail+005",
    "/gear?filter=not+(brand+co+'z')",
    "/gear/tents",
    "/gear?q=trial",
    "/gear?q=trail+nothing",
    "/gear?q=nothing&sale=true&price=20..",
    "/gear?af-find[maker]=zebra&price=..50&added=2024-02-03..",
    "/gear?page=99",
    "/gear?price=20..lt40&sort=-newest&added=..2024-03-20",
    "/gear?brand=Other&color=red&price=..lt90",
    "/gear?color=teal&price[min]=5&price[max]=3",
    "/gear?af-suggest[q]=tra",
];

const MARK: &str = "<x>\"'&";

fn html(url: &str) -> PageHtml {
    every_part::html(&every_part::config("").parse(url).unwrap(), "").0
}

fn document(url: &str, words: &Words) -> String {
    let (html, rows) = every_part::html(&every_part::config("").parse(url).unwrap(), "");
    let html = html.words(words);
    every_part::document(&html, &rows, "") + &html.breadcrumbs()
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
    let config = every_part::config(MARK);
    let brand = format!("Norda{MARK}");
    let typed = query(&[
        ("brand", &brand),
        ("q", MARK),
        ("brand[ne]", MARK),
        (MARK, MARK),
        ("price[min]", MARK),
        ("af-find[maker]", MARK),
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
        let filters = config.parse(&url).unwrap();
        let (html, rows) = every_part::html(&filters, MARK);
        let html = html
            .origin(MARK)
            .description(MARK)
            .alternate(MARK, filters.url());
        pages += &every_part::document(&html, &rows, MARK);
        pages += &html
            .heading(MARK)
            .title(MARK)
            .assets(MARK)
            .document(MARK, "<p>rows</p>");
    }
    // Our own style sheet is no visitor's text.
    let pages = pages.replace(STYLE, "");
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
        "name=\"price[min]\" value=\"",
        "name=\"af-find[maker]\" value=\"",
        "name=\"description\" content=\"",
        "data-value=\"Norda",
        "data-label=\"Brand",
    ] {
        assert_holds(&pages, &format!("{attribute}{}", escape(MARK)));
    }
    assert_holds(&pages, "<p>rows</p>");
}

#[tokio::test]
async fn every_word_is_used_and_stays_text() {
    let mut names: Vec<_> = json!(Words::default())
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect();
    // Late facets need a collection, whose tests have that word.
    names.retain(|name| !["operators", "faults", "formats", "late"].contains(&name.as_str()));
    let mut words: Value = names
        .iter()
        .map(|name| (name.clone(), format!("({name}){MARK}")))
        .collect();
    words["not"] = json!(format!("(not){MARK} {{}}"));
    for name in ["between", "between_under"] {
        words[name] = json!(format!("({name}){MARK} {{min}} {{max}}"));
    }
    words["operators"] = json!({"contains": format!("(contains){MARK}")});
    let words: Words = serde_json::from_value(words).unwrap();
    let pages = URLS.map(|url| document(url, &words)).concat() + &errors::every_page(&words).await;
    assert_escaped(&pages);
    for name in names.iter().map(String::as_str).chain(["contains"]) {
        assert!(
            pages.contains(&format!("({name}){}", escape(MARK))),
            "{name}"
        );
    }
    // These attributes have keywords, and a technical detail is always in English.
    let pages = pages.replace("aria-sort=\"", "").replace("<ul lang=\"", "");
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
        "<title>2. Seite · Ausrüstung</title>",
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
#[tokio::test]
async fn the_classes_are_stable() {
    let promised = "af-badge af-bar af-bars af-breadcrumbs af-chip af-chips af-clear af-clear-all af-close af-corrected \
        af-count af-empty af-error af-exclude af-excluded af-facet af-find af-gap af-label af-more af-next af-note \
        af-notice af-number af-onward af-open af-option af-options af-outside af-page af-pager af-panel \
        af-panel-foot af-panel-head af-partial af-previous af-range af-scale af-search af-sidebar af-skip af-sorts \
        af-spoken af-suggestions af-table af-ticked af-toolbar af-total af-values af-warning";
    let words = Words::default();
    let pages = URLS.map(|url| document(url, &words)).concat() + &errors::every_page(&words).await;
    let used: BTreeSet<_> = between(&pages, " class=\"", "\"")
        .into_iter()
        .flat_map(str::split_whitespace)
        .collect();
    assert_eq!(used, promised.split_whitespace().collect());
    for rest in [STYLE, SCRIPT].concat().split(".af-").skip(1) {
        let class = format!(
            "af-{}",
            rest.split(|c: char| !c.is_alphabetic() && c != '-')
                .next()
                .unwrap()
        );
        // The script gives this one to the root.
        assert!(
            used.contains(class.as_str()) || class == "af-scripted",
            "nothing has {class}"
        );
    }
}

#[test]
fn each_term_has_a_chip_that_removes_only_it() {
    let chips = html("/gear?color[ne]=red&price[gt]=20&page=2").chips();
    assert_eq!(
        between(&chips, "nofollow\">", " <span"),
        ["Colour: ≠ Red", "Price: &gt; €20"]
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
        let from = format!("/gear?sort={from}");
        let to = format!("/gear?sort={to}");
        let filters = config.parse(&from).unwrap();
        assert_eq!(between(&html(&from).sorts(), "href=\"", "\"")[1], to);
        assert_eq!(filters.url().toggle_sort("price").build().unwrap(), to);
        assert_eq!(
            filters.sort_links().unwrap().remove(2).link.unwrap().href,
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
        let url = filters.url().fragment(fragment).page(2);
        let wanted = format!("/gear?color=red&page=2{end}");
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
        "notice",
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
        html.notice(),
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

    let mut context = tera::Context::new();
    let mut tera = tera::Tera::default();
    tera.add_raw_template("page.html", &source).unwrap();
    context.insert("html", &html);
    assert_eq!(tera.render("page.html", &context).unwrap(), wanted);
}

#[test]
fn a_bar_of_dates_is_named_by_its_period_even_alone() {
    for (url, labels) in [
        ("/gear", ["Mar 2024", "2024"]),
        ("/gear?q=trail+000", ["Jan 2024", "2023"]),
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

#[test]
fn a_named_sort_in_reverse_says_so_and_leads_back() {
    let current = r#"<a href="/gear?sort=newest" rel="nofollow" aria-current="true">"#;
    assert_holds(
        html("/gear?sort=newest").sorts(),
        &format!("{current}Newest</a>"),
    );
    assert_holds(
        html("/gear?sort=-newest").sorts(),
        &format!("{current}Newest (reversed)</a>"),
    );
}

#[test]
fn an_empty_list_offers_the_filter_that_hides_rows() {
    let offers = |url| {
        let notice = html(url).notice();
        [("<h2>", "<"), ("href=\"", "\"")]
            .map(|(start, end)| between(&notice, start, end).join(" "))
    };
    assert_eq!(
        offers("/gear?brand=Other&color=red"),
        ["Nothing matches these filters.", "/gear?color=red"]
    );
    assert_eq!(
        offers("/gear?page=99"),
        ["The list ends before this page.", "/gear?page=25"]
    );
    assert_eq!(
        offers("/gear?q=nothing&sale=true"),
        [
            "We found nothing for “nothing”.",
            "/gear?sale=true /gear?q=nothing /gear?q=nothing"
        ]
    );
    assert_eq!(html("/gear").notice(), "");
}

#[test]
fn the_script_gets_suggestions_from_the_pages_own_url() {
    let html = html("/gear?color=red&af-suggest[q]=tra");
    assert_eq!(between(&html.search(), "<li>", "<"), ["trail"]);
    assert_holds(html.head(), "noindex");
}

#[test]
fn the_pages_own_parameters_are_never_refused_or_kept() {
    for unknown in ["reject", "keep"] {
        let config =
            crate::support::config(json!({"unknown": unknown, "fields": [{"name": "brand"}]}));
        for query in [
            "af-find[brand]=a",
            "af-find%5Bnone%5D=a",
            "af-suggest[brand]=%00",
        ] {
            let filters = config.parse(&format!("/?brand=x&{query}")).unwrap();
            assert_eq!(filters.url().build().unwrap(), "/?brand=x");
            assert_eq!(filters.apply(&[json!({"brand": "x"})]).unwrap().total(), 1);
        }
    }
}
