//! The laws of docs/urls.md, over generated configs and awkward values.

use std::panic::{AssertUnwindSafe, catch_unwind};

use axum_filters::describe::FieldDescription;
use axum_filters::{FilterConfig, FilterUrl, Filters};
use fastrand::Rng;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;

use crate::support::generate::{self, pick};
use crate::support::rounds;
use crate::support::{laws, query};

const CONFIGS: u64 = 150;

#[rustfmt::skip]
const FROM_CLIENTS: &[&str] = &[
    "offset=7", "limit=5&offset=10", "_start=3&_end=9", "range=[24,47]", "page.size=5", "sort.price=desc", "_order=asc",
    "sort=price,newest&_order=desc", "sort=[%22price%22,%22DESC%22]", "filter={%22size%22:[%22[1]%22]}", "price=[1,2]",
    "price={%22min%22:1e-3}", "amp;size=a", "size=a?utm_source=b", "stops[1]=2&stops[0]=7",
    "rooms[7][adults]=2&rooms[3][beds][0]=", "rooms[][note]=a&rooms[][note]=b", "rooms=[{%22note%22:%22[1]%22},{}]",
];

/// `round` says whether it had anything to check, and at least a quarter must. A write that hits a limit escapes the
/// laws, so at most one in a hundred may.
fn for_each_config(round: impl Fn(&mut Rng, &FilterConfig, &[FieldDescription]) -> bool) {
    let per_config = rounds(25);
    let mut checked = 0;
    laws::take_writes();
    for seed in 0..CONFIGS {
        let mut rng = Rng::with_seed(seed);
        let (config, source) = generate::config(&mut rng);
        let fields = config.describe().fields;
        let run = AssertUnwindSafe(|| {
            (0..per_config)
                .filter(|_| round(&mut rng, &config, &fields))
                .count()
        });
        checked += catch_unwind(run).unwrap_or_else(|_| panic!("seed {seed}, under {source}"));
    }
    assert!(
        checked > CONFIGS as usize * per_config / 4,
        "only {checked} rounds had anything to check"
    );
    let laws::Writes { all, over_limit } = laws::take_writes();
    assert!(
        over_limit <= all / 100,
        "{over_limit} of {all} writes hit a limit"
    );
}

fn edit(rng: &mut Rng, url: FilterUrl, fields: &[FieldDescription]) -> FilterUrl {
    let field = pick(rng, fields);
    let name = generate::name(rng, &field);
    let value = generate::value(rng, &field);
    match rng.u8(..17) {
        15 | 16 => {
            let rooms = fields.iter().find(|field| field.name == "rooms").unwrap();
            let part = pick(rng, &rooms.fields);
            url.add(
                &format!("rooms.{}.{}", rng.u8(..2), generate::name(rng, &part)),
                generate::value(rng, &part),
            )
        }
        0 => url.clear(&name),
        1 => url.reset(&name),
        2 => url.set(&name, value),
        3 => url.remove(&name, value),
        4 => url.page(rng.u32(1..4)),
        5 => url.toggle_sort(pick(rng, &["price", "price-max", "newest", "best"])),
        6 => url.merge(&pick(
            rng,
            &[
                json!({"per_page": 48}),
                json!({"select": "size", "include": "owner.shop"}),
            ],
        )),
        7 | 8 if !fields.iter().all(|field| field.operators.is_empty()) => {
            let depth = rng.u8(..3);
            url.add(
                "where",
                generate::expression(rng, fields, depth, &generate::requested),
            )
        }
        9 | 10 => url.toggle(&name, value),
        11 => url.set("offset", pick(rng, &[0, 7, 24, 48])),
        _ => url.add(&name, value),
    }
}

/// Edits that are refused, such as a reversed range, are left out.
fn some_filters(rng: &mut Rng, config: &FilterConfig, fields: &[FieldDescription]) -> Filters {
    (0..rng.usize(1..12)).fold(config.url().filters().unwrap(), |filters, _| {
        let url = edit(rng, filters.url(), fields);
        match laws::written(url.clone().build()) {
            Ok(Some(_)) => url.filters().unwrap(),
            _ => filters,
        }
    })
}

#[test]
fn written_urls_read_back_and_do_not_redirect() {
    for_each_config(|rng, config, fields| {
        let filters = some_filters(rng, config, fields);
        laws::round_trip(&filters);
        laws::condition_reads_back(&filters);
        laws::links_lead_somewhere(&filters);
        if let Some(text) = filters.expression() {
            let url = filters.url().set("where", text).page(filters.page());
            let url = if config.describe().paging.unwrap().offset {
                url.set("offset", filters.offset())
            } else {
                url
            };
            assert_eq!(url.filters().unwrap(), filters);
        }
        true
    });
}

#[test]
fn a_link_is_the_canonical_url_of_where_it_leads() {
    for_each_config(|rng, config, fields| {
        let from = config
            .parse(&some_filters(rng, config, fields).canonical().unwrap())
            .unwrap();
        let url = edit(rng, from.url(), fields);
        let Ok(Some(link)) = laws::written(url.clone().build()) else {
            return false;
        };
        let to = url.filters().unwrap();
        assert_eq!(link, to.canonical().unwrap(), "from {from:?}");
        assert_eq!(config.parse(&link).unwrap(), to, "{link}");
        true
    });
}

#[test]
fn urls_with_a_cursor_read_back_and_edits_drop_it() {
    for_each_config(|rng, config, fields| {
        let filters = some_filters(rng, config, fields)
            .url()
            .set("per_page", 1)
            .filters()
            .unwrap();
        // Few rows would meet such filters, so the cursor comes from a list with only their order.
        let cleared = fields
            .iter()
            .filter(|field| !field.search)
            .fold(filters.url(), |url, field| url.clear(&field.name));
        let words = filters
            .get::<serde_json::Value>("find")
            .unwrap()
            .map(|text| text.to_string());
        let row = |id| json!({"id": id, "category": words, "price": id, "released": "2024-02-29"});
        let list = if filters.expression().is_some() {
            cleared.clear("where")
        } else {
            cleared
        }
        .filters()
        .unwrap();
        let results = json!(list.apply(&[row(1), row(2)]).unwrap());
        let Some(cursor) = results["cursors"]["after"].as_str() else {
            return false;
        };
        let filters = filters
            .url()
            .set(pick(rng, &["after", "before"]), cursor)
            .filters()
            .unwrap();
        laws::round_trip(&filters);
        let field = pick(rng, fields);
        assert!(
            !filters
                .url()
                .clear(&field.name)
                .build()
                .unwrap()
                .contains(cursor),
            "{}",
            field.name
        );
        true
    });
}

#[test]
fn the_order_of_the_query_does_not_change_the_url() {
    for_each_config(|rng, config, fields| {
        let url = some_filters(rng, config, fields).canonical().unwrap();
        let Some((path, query)) = url.split_once('?') else {
            return false;
        };
        let mut pairs: Vec<_> = query.split('&').collect();
        let written = pairs.clone();
        rng.shuffle(&mut pairs);
        // The values of an `ordered` field may move, but not past each other.
        let key = |pair: &str| pair.split('=').next().unwrap().to_owned();
        let mut ordered: Vec<_> = written
            .into_iter()
            .filter(|pair| pair.starts_with("stops") || key(pair).contains(".ages"))
            .collect();
        for pair in &mut pairs {
            if let Some(at) = ordered.iter().position(|other| key(other) == key(pair)) {
                *pair = ordered.remove(at);
            }
        }
        assert_eq!(
            config
                .parse(&format!("{path}/?{}", pairs.join("&")))
                .unwrap()
                .canonical()
                .unwrap(),
            url
        );
        true
    });
}

#[test]
fn urls_typed_by_hand_redirect_at_most_once() {
    for_each_config(|rng, config, fields| {
        let mut url = config.route().unwrap().trim_end_matches('/').to_owned();
        let typed = |rng: &mut Rng, marks: &[&str]| {
            let field = pick(rng, fields);
            let slug = rng
                .choice(&field.choices)
                .filter(|_| rng.bool())
                .map(|choice| choice.slug.clone());
            let value = slug.unwrap_or_else(|| generate::requested(rng, field.value_type));
            let escaped = utf8_percent_encode(&value, NON_ALPHANUMERIC).to_string();
            let value = if rng.bool() || !value.is_ascii() || value.contains(['?', '#']) {
                escaped
            } else {
                value
            };
            if rng.u8(..4) == 0 {
                value
            } else {
                format!("{}{}{value}", field.url, pick(rng, marks))
            }
        };
        for _ in 0..rng.u8(..3) {
            url = format!("{url}/{}", typed(rng, &["-", "-", ":"]));
        }
        let marks = [
            "=", "=", "=", "[]=", "[min]=", "[ne]=", "[le]=", "[in][]=", ".min=", ".ne=", "_lte=",
            "__in=",
        ];
        let mut pairs: Vec<_> = (0..rng.u8(..3)).map(|_| typed(rng, &marks)).collect();
        pairs.extend(rng.bool().then(|| pick(rng, FROM_CLIENTS).into()));
        laws::of_url(config, &format!("{url}/?{}", pairs.join("&"))).is_some()
    });
}

#[test]
fn a_declared_parameter_is_used_refused_or_warned_of() {
    for_each_config(|rng, config, fields| {
        let field = pick(rng, fields);
        let name = generate::name(rng, &field);
        let suffixes = [
            "",
            "",
            "[]",
            "[3]",
            "[min]",
            "[lt]",
            "[nonsense]",
            "[",
            "[a][b]",
            ".min",
            ".lt",
            ".a.b",
            ":list",
        ];
        let suffix = pick(rng, &suffixes);
        let key = format!("{}{}{suffix}", field.url, &name[field.name.len()..]);
        let value = if rng.bool() {
            generate::requested(rng, field.value_type)
        } else {
            generate::text(rng)
        };
        // Separators and white space alone are no value.
        if !value.contains(char::is_alphanumeric) {
            return false;
        }
        let url = format!("{}?{}", config.route().unwrap(), query(&[(&key, &value)]));
        let Ok(filters) = config.parse(&url) else {
            return true;
        };
        let is_used = filters.is_given(&name).unwrap() || filters.expression().is_some();
        assert!(
            is_used || !filters.warnings().is_empty(),
            "{url} gives {filters:?}"
        );
        true
    });
}
