//! The layer knows most canonical paths without writing them. It must answer as if it had written each.

use axum_filters::describe::FieldDescription;
use axum_filters::{Field, FilterConfig, Filters};
use fastrand::Rng;
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::support::generate::{self, pick};
use crate::support::rounds;
use crate::support::{config_at, laws};

#[rustfmt::skip]
const SEGMENTS: &[&str] = &[
    "", ".", "..", "_", "all", "shoes", "a--b", "b--a", "a~b", "by-a", "%61", "a%2D-b", "%20a", "men", "women", "w", "red",
    "color-red", "color-RED", "Color-red", "color-dark", "color-navy", "color-", "brand-a", "make-a", "make-a,b",
    "make-%20a", "size-a", "size-b", "size-eu-42", "size-eu-042", "size-eu%2Da", "price-1-2", "price-1..2", "price-1-1",
    "price-1.0", "price-1+", "in_stock-true", "in_stock-1", "in_stock-false", "view-grid", "view-list", "page-1",
    "page-2", "page-02", "page-+2", "page-", "sort-price", "sort-price-desc", "per_page-24", "per_page-48",
];

#[rustfmt::skip]
const PAIRS: &[&str] = &[
    "page=1", "page=2", "page=", "per_page=48", "sort=price", "sort=", "offset=7", "offset=48", "color=red", "color=",
    "size=a", "size=", "category=shoes", "category=", "in_stock=", "price[min]=1", "color[ne]=red", "color-not=red",
];

/// A generated config with fewer of the keys that make the layer write the path, so that the short cut is often taken.
fn config(rng: &mut Rng) -> (FilterConfig, Value) {
    let (_, mut source) = generate::config(rng);
    if rng.u8(..4) > 0 {
        source["path_style"] = json!("segments");
    }
    (config_at(generate::NOW, source.clone()), source)
}

fn few_filters(rng: &mut Rng, config: &FilterConfig, fields: &[FieldDescription]) -> Filters {
    let filters = (0..rng.u8(..4)).fold(config.url().filters().unwrap(), |filters, _| {
        let field = pick(rng, fields);
        let name = generate::name(rng, &field);
        let value = generate::value(rng, &field);
        filters.url().add(&name, value).filters().unwrap_or(filters)
    });
    filters.url().page(rng.u32(1..3)).filters().unwrap()
}

/// A canonical URL with up to two small changes.
fn nearly(rng: &mut Rng, canonical: &str, route: &str) -> String {
    let (path, query) = canonical.split_once('?').unwrap_or((canonical, ""));
    let mut segments: Vec<_> = path[route.len()..]
        .split('/')
        .filter(|segment| !segment.is_empty())
        .collect();
    let mut pairs: Vec<_> = query.split('&').collect();
    for _ in 0..rng.u8(..3) {
        let at = rng.usize(..=segments.len());
        match (rng.u8(..8), segments.get(at).copied()) {
            (0, Some(_)) => _ = segments.remove(at),
            (1, Some(segment)) => segments.insert(at, segment),
            (2, Some(_)) => segments.swap(0, at),
            (3, Some(_)) => segments[at] = pick(rng, SEGMENTS),
            (4 | 5, _) => pairs.push(pick(rng, PAIRS)),
            _ => segments.insert(at, pick(rng, SEGMENTS)),
        }
    }
    format!("{route}/{}?{}", segments.join("/"), pairs.join("&"))
}

fn decoded_segments(url: &str) -> Vec<Vec<u8>> {
    let path = url.split('?').next().unwrap().trim_end_matches('/');
    path.split('/')
        .map(|segment| percent_decode_str(segment).collect())
        .collect()
}

#[test]
fn a_url_is_redirected_exactly_if_its_path_is_not_the_one_written() {
    let mut kept = 0;
    let mut moved = 0;
    for seed in 0..rounds(100) as u64 {
        let mut rng = Rng::with_seed(seed);
        let (config, source) = config(&mut rng);
        let fields = config.describe().fields;
        let route = config.route().unwrap().trim_end_matches('/');
        for _ in 0..10 {
            let canonical = few_filters(&mut rng, &config, &fields).canonical().unwrap();
            for _ in 0..10 {
                let url = nearly(&mut rng, &canonical, route);
                let Some(filters) = config
                    .parse(&url)
                    .ok()
                    .filter(|it| it.warnings().is_empty())
                else {
                    continue;
                };
                let differs =
                    decoded_segments(&url) != decoded_segments(&filters.canonical().unwrap());
                assert_eq!(
                    laws::redirect(&config, &url).is_some(),
                    differs,
                    "{url}, seed {seed}, under {source}"
                );
                *if differs { &mut moved } else { &mut kept } += 1;
            }
        }
    }
    assert!(
        kept > rounds(1000) && moved > rounds(1000),
        "{kept} were kept and {moved} moved"
    );
}

#[test]
fn a_hook_that_changes_a_canonical_path_redirects_it() {
    let config = FilterConfig::builder()
        .route("/search")
        .field(Field::text("color"))
        .path(["color"])
        .redirect(true)
        .after_resolve(|draft| draft.set("color", "red"))
        .build()
        .unwrap();
    assert_eq!(
        laws::redirect(&config, "/search/color-blue").as_deref(),
        Some("/search/color-red")
    );
    assert_eq!(laws::redirect(&config, "/search/color-red"), None);
}
