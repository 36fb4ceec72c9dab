//! What a sidebar, a pager and a `Link` header show.

use axum_filters::view::ListView;
use axum_filters::{Counts, Direction, FilterConfig, Link, Memory, Results};
use serde_json::json;

use crate::support::config;

fn shop() -> FilterConfig {
    config(json!({
        "route": "/s",
        "fields": [
            {"name": "color", "label": "Colour", "many": true, "choices": [{"value": "red", "label": "Red"}, "blue", "teal"]},
            {"name": "brand"},
            {"name": "price", "type": "integer", "range": true},
        ],
        "path": ["color", "page"],
        "sort": {"fields": ["price", "brand"]},
        "paging": {"per_page": 10, "max_page": 50},
    }))
}

fn view(url: &str) -> ListView {
    let rows = [
        ("blue", "Norda", 5),
        ("blue", " Norda", 7),
        ("red", "Norda", 9),
        ("pink", "Norda", 1),
    ];
    let rows =
        rows.map(|(color, brand, price)| json!({"color": color, "brand": brand, "price": price}));
    Memory::new()
        .facets(["color", "brand", "price"])
        .run(&shop().parse(url).unwrap(), &rows)
        .unwrap()
        .view()
        .unwrap()
}

fn href(link: &Option<Link>) -> &str {
    &link.as_ref().unwrap().href
}

fn on_page(page: u32, total: u64) -> Results<()> {
    Results::new(
        &shop().parse(&format!("/s/page-{page}")).unwrap(),
        Vec::new(),
        Counts::new(total),
    )
}

#[test]
fn options_have_labels_counts_and_links_that_lead_to_those_counts() {
    let view = view("/s/color-blue/color-teal/page-2");
    let options = |facet: usize| -> Vec<_> {
        view.facets[facet]
            .options
            .iter()
            .map(|o| (o.label.as_str(), o.count, o.ticked, href(&o.link)))
            .collect()
    };
    // No URL can ask for pink, which is no choice, or for a brand with a space before it.
    let colors = [
        ("Red", 1, false, "/s/color-blue/color-red/color-teal"),
        ("blue", 2, true, "/s/color-teal"),
        ("teal", 0, true, "/s/color-blue"),
    ];
    assert_eq!(options(0), colors);
    assert_eq!(
        options(1),
        [("Norda", 1, false, "/s/color-blue/color-teal?brand=Norda")]
    );
    assert_eq!(
        (view.facets[0].label.as_str(), href(&view.facets[0].clear)),
        ("Colour", "/s")
    );
    assert_eq!(
        json!(view.facets[2].range.as_ref().unwrap().available),
        json!({"min": 5, "max": 7})
    );
}

#[test]
fn chips_remove_one_value_and_sort_links_know_their_direction() {
    let view = view("/s/color-red?price=5..9&sort=price");
    let chips: Vec<_> = view
        .active
        .iter()
        .map(|chip| (chip.text.as_str(), href(&chip.link)))
        .collect();
    assert_eq!(
        chips,
        [
            ("Red", "/s?price=5..9&sort=price"),
            ("5 – 9", "/s/color-red?sort=price")
        ]
    );
    assert_eq!(href(&view.clear_all), "/s?sort=price");
    let sorts: Vec<_> = view
        .sorts
        .iter()
        .map(|sort| (sort.direction, href(&sort.link)))
        .collect();
    assert_eq!(
        sorts[0],
        (
            Some(Direction::Ascending),
            "/s/color-red?price=5..9&sort=-price"
        )
    );
    assert_eq!(sorts[1], (None, "/s/color-red?price=5..9&sort=brand"));
}

#[test]
fn the_window_of_pages() {
    for (page, total, wanted) in [
        (1, 10, ""),
        (1, 11, "[1] 2"),
        (1, 200, "[1] 2 … 20"),
        (4, 200, "1 2 3 [4] 5 … 20"),
        (10, 200, "1 … 9 [10] 11 … 20"),
        (30, 200, "1 … 19 20"),
        (50, 9000, "1 … 49 [50]"),
    ] {
        let window = on_page(page, total)
            .pager(1)
            .unwrap()
            .window
            .into_iter()
            .map(|link| {
                let number = if link.is_current {
                    format!("[{}]", link.number)
                } else {
                    link.number.to_string()
                };
                if link.follows_gap {
                    format!("… {number}")
                } else {
                    number
                }
            });
        assert_eq!(
            window.collect::<Vec<_>>().join(" "),
            wanted,
            "page {page} of {total} rows"
        );
    }
}

#[test]
fn page_information_and_the_link_header() {
    let info = |page, total| {
        let info = on_page(page, total).page_info();
        (info.pages, info.previous, info.next, info.is_past_end)
    };
    assert_eq!(info(1, 0), (0, None, None, false));
    assert_eq!(info(2, 21), (3, Some(1), Some(3), false));
    assert_eq!(info(9, 21), (3, Some(3), None, true));
    assert!(on_page(1, 10).link_header().unwrap().is_empty());
    assert_eq!(
        on_page(2, 40).link_header().unwrap()["link"],
        r#"</s>; rel="first", </s>; rel="prev", </s/page-3>; rel="next", </s/page-4>; rel="last""#
    );
}

#[test]
fn a_hidden_field_is_counted_but_not_shown() {
    let config = shop()
        .extend()
        .change_field("brand", |brand| brand.hidden())
        .build()
        .unwrap();
    let rows = [json!({"brand": "Norda"})];
    let results = Memory::new()
        .facets(["brand"])
        .run(&config.parse("/s").unwrap(), &rows)
        .unwrap();
    assert_eq!(json!(results.facet("brand"))[0]["count"], 1);
    assert!(results.view().unwrap().facets.is_empty());
}
