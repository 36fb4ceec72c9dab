use std::collections::{BTreeMap, BTreeSet};

use axum::Router;
use fastrand::Rng;
use scraper::{ElementRef, Html};

use super::page::{ORIGIN, all, attribute, number, without_fragment};
use super::shop;
use crate::support::{assert_holds, fetch, server_url};

const PAGES: usize = 500;

/// A link to follow, with what the page that had it says about where it leads.
struct Lead {
    url: String,
    clicks: u8,
    nofollow: bool,
    /// The kind of link, and the total behind it.
    count: Option<(String, u64)>,
}

/// The links whose total the page tells, each with its kind.
fn promises(page: ElementRef<'_>) -> Vec<(ElementRef<'_>, &str, u64)> {
    let total = number(page, ".af-total");
    let mut promises = Vec::new();
    for facet in all(page, ".af-facet") {
        let name = facet.attr("data-name").unwrap();
        let has_tick = !all(facet, "[aria-current=true]").is_empty();
        for item in all(facet, "li:not(.af-excluded)") {
            let option = all(item, "a")[0];
            let count = number(option, ".af-count");
            match (name, has_tick) {
                ("category", _) if option.attr("aria-current") == Some("true") => {
                    let parent = item
                        .ancestors()
                        .filter_map(ElementRef::wrap)
                        .find(|it| it.value().name() == "li");
                    promises.extend(
                        parent.map(|parent| (option, "parent", number(parent, ".af-count"))),
                    );
                }
                ("category", true) => promises.push((option, "another node", count)),
                (_, false) => {
                    promises.push((option, name, count));
                    promises.extend(
                        all(item, ".af-exclude")
                            .into_iter()
                            .map(|link| (link, "exclude", total - count)),
                    );
                }
                // A product has several sizes, but only one of everything else.
                (_, true)
                    if name != "size"
                        && name != "price"
                        && option.attr("aria-current").is_none() =>
                {
                    promises.push((option, "another tick", total + count));
                }
                (_, true) => {}
            }
        }
    }
    // The first is the root, and the others are the open nodes of the tree.
    let crumbs = all(page, ".af-breadcrumbs a").into_iter().skip(1);
    for (crumb, node) in crumbs.zip(all(
        page,
        "[data-name=category] li:is(.af-ticked, :has(.af-ticked))",
    )) {
        promises.push((crumb, "breadcrumb", number(node, ".af-count")));
    }
    promises
}

fn leads(page: &Html, clicks: u8) -> Vec<Lead> {
    let promises = promises(page.root_element()).into_iter();
    let counts: BTreeMap<_, _> = promises
        .map(|(link, kind, count)| (link.id(), (kind.to_owned(), count)))
        .collect();
    let lead = |link: ElementRef<'_>| Lead {
        url: without_fragment(link.attr("href").unwrap()).into(),
        clicks,
        nofollow: link.attr("rel") == Some("nofollow"),
        count: counts.get(&link.id()).cloned(),
    };
    // The many bars of the price would crowd out the other links.
    let left_out = "article a, svg a, [data-name=price] li:not(:nth-child(5n + 1)) a";
    all(
        page.root_element(),
        &format!("a[href^='/']:not({left_out})"),
    )
    .into_iter()
    .map(lead)
    .collect()
}

async fn crawl(app: &Router) {
    let start = |url: &str| Lead {
        url: url.into(),
        clicks: 0,
        nofollow: url.contains('?'),
        count: None,
    };
    // No link leads to a search.
    let mut waiting = Vec::from(
        [
            "/search",
            "/search/backpacks",
            "/search/shoes/boots",
            "/search?q=elan",
        ]
        .map(start),
    );
    let mut totals = BTreeMap::new();
    let mut checked = BTreeMap::<String, usize>::new();
    let mut rng = Rng::with_seed(1);
    let mut promised = Vec::new();
    while totals.len() < PAGES {
        // Few clicks first, or nearly all pages would be of the deepest kind.
        let at = (0..3)
            .map(|_| rng.usize(..waiting.len()))
            .min_by_key(|at| waiting[*at].clicks)
            .unwrap();
        let Lead {
            url,
            clicks,
            nofollow,
            count,
        } = waiting.swap_remove(at);
        promised.extend(count.map(|count| (url.clone(), count)));
        if totals.contains_key(&url) {
            continue;
        }
        let answer = fetch(app, &url).await;
        assert_eq!(answer.status, 200, "{url}");
        let page = Html::parse_document(&answer.body);
        assert_eq!(
            attribute(&page, "link[rel=canonical]", "href"),
            format!("{ORIGIN}{url}")
        );
        assert_eq!(
            attribute(&page, "meta[name=robots]", "content").starts_with("noindex"),
            nofollow,
            "{url}"
        );
        let total = number(page.root_element(), ".af-total");
        let bars = all(page.root_element(), ".af-bar");
        let in_bars: u64 = bars
            .iter()
            .map(|bar| bar.attr("data-count").unwrap().parse::<u64>().unwrap())
            .sum();
        assert!(
            bars.is_empty() || in_bars == total || url.contains("price-") || url.contains("preis-"),
            "{url} has {total} products, and {in_bars} in its bars"
        );
        *checked.entry("histogram".into()).or_default() += usize::from(!bars.is_empty());
        totals.insert(url, total);
        // From four clicks on, removing one of two ticks of a facet may leave no products.
        if clicks < 3 {
            waiting.extend(leads(&page, clicks + 1));
        }
    }
    // A link that was not followed may lead to a page that another led to.
    promised.extend(
        waiting
            .into_iter()
            .filter_map(|lead| Some((lead.url, lead.count?))),
    );
    for (url, (kind, count)) in promised
        .into_iter()
        .filter(|(url, _)| totals.contains_key(url))
    {
        assert_eq!(totals[&url], count, "{kind}: {url}");
        *checked.entry(kind).or_default() += 1;
    }
    let facets = [
        "category", "budget", "price", "arrived", "color", "size", "volume", "brand", "in_stock",
    ];
    for kind in facets.into_iter().chain([
        "another node",
        "parent",
        "breadcrumb",
        "another tick",
        "exclude",
        "histogram",
    ]) {
        assert!(
            checked.get(kind).is_some_and(|times| *times >= 3),
            "too few of {kind} in {checked:?}"
        );
    }
    assert!(totals.keys().any(|url| url.starts_with("/de/")));
}

#[tokio::test]
async fn every_link_is_canonical_and_every_count_is_true() {
    crawl(&shop(None, ORIGIN).await).await;
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn also_on_postgres() {
    // In one test, since each start of the shop replaces its schema.
    let app = shop(Some(&server_url("POSTGRES_URL")), ORIGIN).await;
    crawl(&app).await;
    super::visits::search(&app).await;
    super::mirror::same_pages_and_fresh_rows(Some(&server_url("POSTGRES_URL"))).await;
}

#[tokio::test]
async fn the_sitemap_lists_pages_that_are_to_be_indexed() {
    let app = shop(None, ORIGIN).await;
    assert_holds(
        fetch(&app, "/robots.txt").await.body,
        "Sitemap: https://example.com/sitemap.xml",
    );
    let sitemap = Html::parse_fragment(&fetch(&app, "/sitemap.xml").await.body);
    let urls: BTreeSet<String> = all(sitemap.root_element(), "loc")
        .iter()
        .map(|url| url.text().collect())
        .collect();
    // No value, one of 15 categories, 8 colours and 6 brands, or two of different fields, in two languages.
    assert_eq!(urls.len(), 2 * (1 + 29 + 15 * 8 + 15 * 6 + 8 * 6));
    assert!(urls.contains("https://example.com/de/suche/schuhe/stiefel/winter"));
    for url in urls.iter().step_by(9) {
        let page = Html::parse_document(&fetch(&app, url.strip_prefix(ORIGIN).unwrap()).await.body);
        assert_eq!(
            attribute(&page, "meta[name=robots]", "content"),
            "index, follow",
            "{url}"
        );
        assert_eq!(attribute(&page, "link[rel=canonical]", "href"), url);
        assert!(
            urls.contains(attribute(&page, "link[hreflang=de]", "href")),
            "{url}"
        );
    }
}

#[tokio::test]
async fn robots_txt_blocks_only_queries_on_the_search_pages() {
    let app = shop(None, ORIGIN).await;
    let robots = fetch(&app, "/robots.txt").await.body;
    // A rule matches the start of a URL, and `*` is any text.
    let matches = |rule: &str, url: &str| {
        let mut pieces = rule.split('*');
        let rest = url.strip_prefix(pieces.next().unwrap());
        rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)))
            .is_some()
    };
    let is_blocked = |url: &str| {
        robots
            .lines()
            .filter_map(|line| line.strip_prefix("Disallow: "))
            .any(|rule| matches(rule, url))
    };
    for url in [
        "/search?q=a",
        "/search/tents?sort=price",
        "/de/suche?q=a",
        "/de/suche/farbe-rot?q=a",
    ] {
        assert!(is_blocked(url), "{url}");
    }
    let sitemap = Html::parse_fragment(&fetch(&app, "/sitemap.xml").await.body);
    let listed = all(sitemap.root_element(), "loc")
        .into_iter()
        .map(|url| url.text().collect::<String>());
    for url in listed.chain(["/style.css?v=3".into(), "/search.js?v=3".into()]) {
        assert!(!is_blocked(url.trim_start_matches(ORIGIN)), "{url}");
    }
}
