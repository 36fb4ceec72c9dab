//! Single pages: searches, old bookmarks and mistakes.

use axum::Router;
use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use scraper::Html;

use super::page::{ORIGIN, all, attribute, number, texts, without_fragment};
use super::shop;
use crate::support::{assert_holds, fetch, fetch_as_browser};

async fn open(app: &Router, url: &str, status: u16) -> Html {
    let answer = fetch_as_browser(app, url).await;
    assert_eq!(answer.status, status, "{url}");
    Html::parse_document(&answer.body)
}

async fn total(app: &Router, url: &str) -> u64 {
    number(open(app, url, 200).await.root_element(), ".af-total")
}

pub(super) async fn search(app: &Router) {
    for (search, same) in [
        ("/search?q=nordkamm+tent", "/search/tents/brand-nordkamm"),
        ("/search?q=elan", "/search/brand-elan-vert"),
        ("/search?q=boots", "/search/shoes/boots"),
        ("/search?q=hiking+boots", "/search/shoes/boots/hiking"),
        ("/search?q=red+jacket", "/search/jackets/color-red"),
        ("/search?q=grey+jacket", "/search/jackets/color-grey"),
        ("/search?q=backpack", "/search/backpacks"),
        ("/search?q=rucksack", "/search/backpacks"),
        ("/search?q=jaket", "/search/jackets"),
        ("/de/suche?q=Stiefel", "/search/shoes/boots"),
        (
            "/de/suche?q=O%E2%80%99MARROW+boot+-winter",
            "/search/shoes/boots/hiking/brand-o-marrow",
        ),
    ] {
        assert_eq!(total(app, search).await, total(app, same).await, "{search}");
    }
    // Fern is a model, and a part of a brand.
    let is_named = |name: &String| name.starts_with("Fern");
    assert!(
        texts(&open(app, "/search?q=fern", 200).await, "article h2")
            .iter()
            .all(is_named)
    );
    assert!(
        !texts(
            &open(app, "/search?sort=newest&q=fern", 200).await,
            "article h2"
        )
        .iter()
        .all(is_named)
    );
    let page = open(app, "/search?q=nordkam+tnet", 200).await;
    assert_eq!(
        texts(&page, ".af-corrected"),
        ["Showing results for “nordkamm tent”."]
    );
    assert_eq!(texts(&page, "article mark")[..2], ["Nordkamm", "Tent"]);

    let sentence =
        "I+am+looking+for+a+warm+black+down+jacket+for+my+wife+that+she+can+wear+to+work";
    let page = open(app, &format!("/search?q={sentence}"), 200).await;
    assert_holds(&texts(&page, "article h2")[0], "Down Jacket");
    assert_holds(texts(&page, ".af-partial").concat(), "closest matches");

    let page = open(app, "/search/color-red?q=%3Cxylophone%3E", 404).await;
    assert_holds(
        &texts(&page, ".af-notice h2")[0],
        "nothing for “<xylophone>”",
    );
    assert_eq!(
        texts(&page, ".af-notice p a, .departments a")[..2],
        ["Search all gear", "Shoes"]
    );
}

#[tokio::test]
async fn the_search_box_finds_what_people_type() {
    search(&shop(None, ORIGIN).await).await;
}

#[tokio::test]
async fn new_arrivals_are_of_the_last_month() {
    let month_ago = Offset::UTC.to_datetime(Timestamp::now()).date() - 1.month();
    let page = open(
        &shop(None, ORIGIN).await,
        "/search?arrived=new&sort=-newest",
        200,
    )
    .await;
    let oldest: jiff::civil::Date = attribute(&page, "article", "data-released")
        .parse()
        .unwrap();
    // Some days have no product.
    assert!(
        (month_ago..month_ago + 4.days()).contains(&oldest),
        "{oldest}"
    );
}

#[tokio::test]
async fn sizes_are_in_their_natural_order() {
    let app = shop(None, ORIGIN).await;
    assert_eq!(
        texts(
            &open(&app, "/search/jackets", 200).await,
            "[data-name=size] .af-label"
        ),
        ["xs", "s", "m", "l", "xl"]
    );
    assert_eq!(
        texts(
            &open(&app, "/search/backpacks", 200).await,
            "[data-name=volume] .af-label"
        ),
        ["8l", "18l", "35l", "55l", "100l"]
    );
}

#[tokio::test]
async fn bookmarks_from_before_the_tree_keep_their_address() {
    let app = shop(None, ORIGIN).await;
    for url in [
        "/search/shoes/color-black/color-navy/size-42/price-60-200.5?sort=-price",
        "/search/tents/brand-nordkamm/price-100+/page-2?in_stock=true",
        "/de/suche/rucksaecke/farbe-rot?q=pack&sortierung=beste",
    ] {
        assert_eq!(
            attribute(&open(&app, url, 200).await, "link[rel=canonical]", "href"),
            format!("{ORIGIN}{url}")
        );
    }
}

#[tokio::test]
async fn a_refusal_speaks_to_a_shopper_and_offers_the_nearest_page() {
    let app = shop(None, ORIGIN).await;
    for (url, status, notice, nearest) in [
        (
            "/search/shoes/color-mauve/color-red",
            404,
            "We do not sell that colour.",
            "/search/shoes/color-red",
        ),
        (
            "/de/suche/zelte/farbe-lila/farbe-rosa",
            404,
            "Diese Farbe führen wir nicht.",
            "/de/suche/zelte",
        ),
        (
            "/search/shoes/sandals?sort=price",
            404,
            "We have no such category.",
            "/search/shoes?sort=price",
        ),
        (
            "/search/tents/color-red/without-red",
            404,
            "Two of your choices contradict each other.",
            "/search/tents",
        ),
        (
            "/de/suche/zelte/volumen-8l",
            404,
            "Einen Teil dieser Adresse verstehen wir nicht.",
            "/de/suche/zelte",
        ),
        (
            "/search/%3Cscript%3E",
            404,
            "We have no such category.",
            "/search",
        ),
        (
            &format!("/de/suche?q={}", "a".repeat(3000)),
            414,
            "So viel können wir nicht auf einmal suchen.",
            "/de/suche",
        ),
    ] {
        let page = open(&app, url, status).await;
        assert_eq!(texts(&page, ".af-error h1 + p"), [notice], "{url}");
        assert_eq!(attribute(&page, ".af-onward a", "href"), nearest, "{url}");
        assert!(
            !all(open(&app, nearest, 200).await.root_element(), "article").is_empty(),
            "{nearest}"
        );
    }
}

#[tokio::test]
async fn an_empty_list_or_a_mistake_in_a_form_has_a_way_on() {
    let app = shop(None, ORIGIN).await;
    for (url, status, notice, way_on) in [
        (
            "/search/tents/size-xl",
            404,
            "Nothing matches",
            ".af-notice a",
        ),
        (
            "/search/tents/page-900",
            404,
            "The list ends before this page",
            ".af-notice a",
        ),
        (
            "/search?price=9..1",
            200,
            "“Price range” needs a valid range",
            ".af-facet a",
        ),
        (
            "/de/suche?preis=9..1",
            200,
            "„Preisspanne“ braucht gültige Grenzen",
            ".af-facet a",
        ),
    ] {
        let page = open(&app, url, status).await;
        assert_holds(&texts(&page, ".af-notice, .af-warning")[0], notice);
        open(
            &app,
            without_fragment(attribute(&page, way_on, "href")),
            200,
        )
        .await;
    }
}

#[tokio::test]
async fn a_mistyped_route_leads_on() {
    let app = shop(None, ORIGIN).await;
    assert_eq!(fetch(&app, "/de").await.status, 303);
    for (url, language, nearest) in [
        ("/serach/shoes", "en", "/search/shoes"),
        ("/de/suhce/zelte", "de", "/de/suche/zelte"),
        ("/nothing", "en", "/search"),
    ] {
        let page = open(&app, url, 404).await;
        assert_eq!(
            [
                page.root_element().attr("lang").unwrap(),
                attribute(&page, ".af-onward a", "href")
            ],
            [language, nearest]
        );
    }
}

#[tokio::test]
async fn each_language_words_its_own_heading() {
    let app = shop(None, ORIGIN).await;
    for (url, heading) in [
        ("/search", "All gear"),
        ("/search/shoes/boots/hiking/color-red", "Red hiking boots"),
        (
            "/search/color-black/color-red/brand-o-marrow",
            "Black or red gear by O'Marrow",
        ),
        (
            "/de/suche/zelte/farbe-rot/marke-nordkamm",
            "Zelte in Rot von Nordkamm",
        ),
    ] {
        let page = open(&app, url, 200).await;
        assert_eq!(
            texts(&page, "head title, h1"),
            [&format!("{heading} · Treeline"), heading]
        );
        assert!(attribute(&page, "meta[name=description]", "content").starts_with(heading));
    }
    let page = open(&app, "/search?sort=-best", 200).await;
    assert_eq!(
        texts(&page, ".af-sorts [aria-current]"),
        ["Best rated (reversed)"]
    );
}
