//! Which URLs are indexed, and the same page in another language.

use axum_filters::{Counts, FilterConfig, Indexing, Results};
use serde_json::json;

use crate::support::{config, outcome};

fn shop() -> FilterConfig {
    config(json!({
        "route": "/s",
        "fields": [
            {"name": "kind", "choices": ["hat", "shoe"]},
            {"name": "color", "many": true, "choices": ["blue", "red"]},
            {"name": "heel", "type": "boolean", "when": {"kind": ["shoe"]}},
            {"name": "price", "type": "integer", "range": true},
        ],
        "positional": ["kind"],
        "path": ["color", "heel", "page"],
        "sort": {"fields": ["price"]},
        "paging": {"per_page": 10},
        "syntaxes": ["expression"],
        "index": {"fields": ["kind", "color", "heel"]},
    }))
}

#[test]
fn robots_and_status_follow_from_the_index_and_the_results() {
    for (url, total, status, robots) in [
        ("/s/hat/color-red", 5, 200, "index, follow"),
        ("/s/hat/page-2", 11, 200, "index, follow"),
        ("/s/hat/page-2", 10, 404, "noindex, follow"),
        ("/s/hat", 0, 404, "noindex, follow"),
        ("/s/color-blue/color-red", 5, 200, "noindex, follow"),
        ("/s/shoe/color-red/heel-true", 5, 200, "noindex, follow"),
        ("/s?price=1.%2E", 5, 200, "noindex, follow"),
        ("/s?sort=price", 5, 200, "noindex, follow"),
        ("/s?per_page=5", 5, 200, "noindex, follow"),
        ("/s?filter=price+pr", 5, 200, "noindex, follow"),
    ] {
        let results =
            Results::<()>::new(&shop().parse(url).unwrap(), Vec::new(), Counts::new(total));
        assert_eq!(
            (results.status().as_u16(), results.robots()),
            (status, robots),
            "{url}"
        );
        assert_eq!(results.view().unwrap().canonical.as_deref(), Some(url));
    }
}

#[test]
fn a_link_is_nofollow_where_its_page_is_not_indexable() {
    let config = shop();
    let mut seen = [0, 0];
    for from in [
        "/s",
        "/s/color-red",
        "/s/color-blue/color-red/page-2",
        "/s/shoe/heel-true",
        "/s?price=1",
    ] {
        let url = || config.parse(from).unwrap().url();
        for to in [
            url().toggle("color", "red"),
            url().set("kind", "hat"),
            url().clear("price"),
            url().page(3),
        ] {
            let link = to.link().unwrap();
            assert_eq!(
                link.nofollow,
                !config.parse(&link.href).unwrap().is_indexable(),
                "{from} to {}",
                link.href
            );
            seen[usize::from(link.nofollow)] += 1;
        }
    }
    assert!(seen[0] > 3 && seen[1] > 3, "{seen:?}");
}

#[test]
fn the_sitemap_lists_each_indexable_url_once() {
    let urls: Vec<_> = shop()
        .indexable_pages()
        .map(|filters| filters.canonical().unwrap())
        .collect();
    let wanted = "/s /s/hat /s/shoe /s/color-blue /s/color-red /s/hat/color-blue /s/hat/color-red \
        /s/shoe/color-blue /s/shoe/color-red /s/shoe/heel-false /s/shoe/heel-true";
    assert_eq!(urls.join(" "), wanted);
}

#[test]
fn the_sitemap_leaves_out_values_that_only_the_query_can_carry() {
    let listed = |indexed: &[&str]| {
        let config = config(json!({
            "route": "/{lang}/s",
            "fields": [{"name": "brand"}, {"name": "sale", "choices": ["yes"]}],
            "positional": [{"field": "brand", "placeholder": "all"}],
            "path": ["page"],
            "paging": {},
            "index": {"fields": indexed, "max_values": 1},
        }));
        let pages = config
            .indexable_pages()
            .values("brand", ["acme", "all", "page-one", "why?"])
            .unwrap();
        pages
            .map(|filters| filters.url().base("/en/s").build().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(listed(&["brand"]), "/en/s /en/s/acme /en/s/why%3F");
    // A site that has queries indexed does not block them.
    assert_eq!(
        listed(&["brand", "sale"]),
        "/en/s /en/s/acme /en/s?brand=all /en/s?brand=page-one /en/s/why%3F /en/s?sale=yes"
    );
}

#[test]
fn max_per_field_bounds_the_values_of_one_field() {
    let source = |index| {
        let color = json!({"name": "color", "many": true, "choices": ["b", "g", "r"]});
        let fields = json!([{"name": "kind", "choices": ["hat", "shoe"]}, color]);
        config(json!({"route": "/s", "fields": fields, "path": ["kind", "color"], "index": index}))
    };
    let from_file =
        source(json!({"fields": ["kind", "color"], "max_values": 3, "max_per_field": 2}));
    let index = Indexing::new(["kind", "color"])
        .max_values(3)
        .max_per_field(2);
    for config in [
        from_file,
        source(json!({"fields": ["kind"]}))
            .extend()
            .index(index)
            .build()
            .unwrap(),
    ] {
        let urls: Vec<_> = config
            .indexable_pages()
            .map(|filters| filters.canonical().unwrap())
            .collect();
        // No kind or one of two, with no colour, one of three or one of three pairs.
        assert_eq!(urls.len(), 3 * 7, "{urls:?}");
        for (url, is_indexable) in [
            ("/s/color-b/color-r", true),
            ("/s/kind-hat/color-b/color-r", true),
            ("/s/color-b/color-g/color-r", false),
        ] {
            assert_eq!(
                config.parse(url).unwrap().is_indexable(),
                is_indexable,
                "{url}"
            );
            assert_eq!(
                urls.iter().any(|listed| listed == url),
                is_indexable,
                "{url}"
            );
        }
        let toggle = |color| {
            config
                .parse("/s/color-b/color-r")
                .unwrap()
                .url()
                .toggle("color", color)
                .link()
                .unwrap()
        };
        assert_eq!([toggle("g").nofollow, toggle("r").nofollow], [true, false]);
    }
}

#[test]
fn the_sitemap_is_lazy_and_bounded() {
    let names = ["a", "b", "c", "d", "e", "f"];
    let fields = names.map(|name| json!({"name": name, "type": "integer"}));
    let config = config(json!({"fields": fields, "index": {"fields": names, "max_values": 6}}));
    let pages = names.iter().fold(config.indexable_pages(), |pages, name| {
        pages.values(name, 0..1000).unwrap()
    });
    assert_eq!(pages.clone().nth(2).unwrap().canonical().unwrap(), "/?a=1");
    assert_eq!(pages.limit(500).count(), 500);
}

#[test]
fn the_same_filters_under_another_config() {
    let german = config(json!({
        "route": "/de/suche",
        "fields": [
            {"name": "price", "url": "preis", "type": "integer", "range": true},
            {"name": "color", "url": "farbe", "many": true, "default": "red", "choices": [{"value": "blue", "slug": "blau"}, {"value": "red", "slug": "rot"}]},
        ],
        "path": ["color", "page"],
        "sort": {"fields": ["price"]},
        "paging": {"per_page": 10, "url": "seite"},
        "syntaxes": ["expression"],
    }));
    for (english, wanted) in [
        (
            "/s/color-blue/page-2?price=1..&sort=-price",
            "/de/suche/farbe-blau/seite-2?preis=1..&sort=-preis",
        ),
        ("/s", "/de/suche?farbe="),
        (
            "/s?filter=color+ne+%27red%27",
            "/de/suche?filter=farbe+ne+%27rot%27",
        ),
    ] {
        assert_eq!(
            shop()
                .parse(english)
                .unwrap()
                .url_in(&german)
                .build()
                .unwrap(),
            wanted
        );
        assert_eq!(
            german
                .parse(wanted)
                .unwrap()
                .url_in(&shop())
                .build()
                .unwrap(),
            english
        );
    }
    assert_eq!(
        outcome(shop().parse("/s/hat").unwrap().url_in(&german).build()),
        "500 kind:unknown_field"
    );
}
