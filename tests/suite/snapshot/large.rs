//! Enough rows for the index of words, codes of each width, and pages that take several passes to find.

use std::collections::{BTreeMap, BTreeSet};

use axum_filters::{Facet, Filters, Memory, Results};
use fastrand::Rng;
use serde::Serialize;

use super::naive::{self, Datum, FACETS, FILTERS, Filter, Part, SORTS};
use crate::support::generate::pick;
use crate::support::{config, query};

const PER_PAGE: usize = 20;

/// serde hands this over as a map, and a `Part` as a struct.
#[derive(Serialize)]
struct Flattened<'a> {
    #[serde(flatten)]
    part: &'a Part,
}

type Backend<'a> = &'a dyn Fn(&Filters, &[&str]) -> Results<i64>;

fn assert_facet(got: &Facet, wanted: &BTreeMap<Datum, u64>, url: &str) {
    match got {
        Facet::Values(values) => {
            let counted = values.iter().filter(|it| it.count > 0);
            let counted = counted.map(|it| (Datum::Text(it.value.to_string()), it.count));
            assert_eq!(&BTreeMap::from_iter(counted), wanted, "{url}");
        }
        Facet::Range(ends) => {
            let number = |end: &axum_filters::Value| end.to_string().parse::<f64>().unwrap();
            let got = [&ends.min, &ends.max]
                .map(|end| Some(Datum::Number((number(end.as_ref()?) * 1e3).round() as i64)));
            assert_eq!(
                got,
                [
                    wanted.keys().next().cloned(),
                    wanted.keys().next_back().cloned()
                ],
                "{url}"
            );
        }
        other => panic!("{other:?} is of no known kind"),
    }
}

/// Opens a page by its number, and goes on by cursors in both directions. Returns that page's offset.
fn check(
    parts: &[Part],
    key: &[&str],
    filters: &[Filter],
    rng: &mut Rng,
    backends: &[Backend<'_>],
) -> usize {
    let sort = Vec::from_iter(
        (0..rng.u8(..3))
            .map(|_| pick(rng, SORTS))
            .collect::<BTreeSet<_>>(),
    );
    let mut sort: Vec<_> = sort
        .into_iter()
        .map(|name| format!("{}{name}", pick(rng, &["", "-"])))
        .collect();
    rng.shuffle(&mut sort);
    let order: Vec<_> = sort
        .iter()
        .cloned()
        .chain(key.iter().map(|name| name.to_string()))
        .collect();
    let list = naive::list(parts, filters, &order);
    let config = config(naive::config(key));
    let pages = list.len().div_ceil(PER_PAGE).max(1);
    let any = rng.usize(..pages);
    let page = pick(rng, &[0, any, any, pages - 1]);

    let sort = sort.join(",");
    let number = (page + 1).to_string();
    let pairs = filters
        .iter()
        .flat_map(|(name, values, _)| values.iter().map(|value| (*name, *value)));
    let url = format!(
        "/?{}",
        query(&Vec::from_iter(
            pairs.chain([("sort", &*sort), ("page", &*number)])
        ))
    );
    let names = rng.choose_multiple(FACETS.iter().copied(), 3);
    let facets: Vec<_> = names
        .iter()
        .map(|name| naive::facet(parts, filters, name))
        .collect();
    let ids = |range: &std::ops::Range<usize>| {
        Vec::from_iter(list[range.clone()].iter().map(|(id, _)| *id))
    };

    for run in backends {
        let mut results = run(&config.parse(&url).unwrap(), &names);
        let mut shown = page * PER_PAGE..list.len().min((page + 1) * PER_PAGE);
        assert_eq!(
            (results.total(), results.rows()),
            (list.len() as u64, &*ids(&shown)),
            "{url} by {key:?}"
        );
        names
            .iter()
            .zip(&facets)
            .for_each(|(name, wanted)| assert_facet(results.facet(name).unwrap(), wanted, &url));
        for is_backward in [false, true, true] {
            let pager = results.pager(0).unwrap();
            let link = if is_backward {
                pager.previous
            } else {
                pager.next
            };
            let Some(link) = link.filter(|link| {
                link.href
                    .contains(if is_backward { "before=" } else { "after=" })
            }) else {
                // The first page has a URL of its own.
                assert!(
                    if is_backward {
                        pager.page <= 2
                    } else {
                        shown.end == list.len()
                    },
                    "{url} by {key:?}"
                );
                continue;
            };
            // A cursor cannot tell rows of one key apart, so it passes them all, as it does in SQL.
            let edge = &list[if is_backward {
                shown.start
            } else {
                shown.end - 1
            }]
            .1;
            let is_twin =
                |row: &&(i64, Vec<Option<Datum>>)| row.1 == *edge && edge.last() != Some(&None);
            shown = if is_backward {
                let end =
                    shown.start - list[..shown.start].iter().rev().take_while(is_twin).count();
                end.saturating_sub(PER_PAGE)..end
            } else {
                let start = shown.end + list[shown.end..].iter().take_while(is_twin).count();
                start..list.len().min(start + PER_PAGE)
            };
            results = run(&config.parse(&link.href).unwrap(), &[]);
            assert_eq!(
                results.rows(),
                ids(&shown),
                "{} from {url} by {key:?}",
                link.href
            );
            if shown.is_empty() {
                break;
            }
        }
    }
    page * PER_PAGE
}

/// Each of `FILTERS` that `every` picks comes once, with up to two others.
fn check_all(parts: &[Part], key: &[&str], every: usize, scans: usize) {
    fn memory<T: Serialize>() -> Memory<T> {
        Memory::new().max_facet_values(usize::MAX)
    }
    let mut rng = Rng::with_seed(key.concat().bytes().map(u64::from).sum());
    let snapshot = memory()
        .snapshot(&config(naive::config(key)), parts.iter().collect())
        .unwrap();
    let flattened: Vec<_> = parts.iter().map(|part| Flattened { part }).collect();
    let backends: [Backend<'_>; 3] = [
        &|filters, names| {
            snapshot
                .facets(names.iter().copied())
                .run(filters)
                .unwrap()
                .map(|part| part.id)
        },
        &|filters, names| {
            memory()
                .facets(names.iter().copied())
                .run(filters, parts)
                .unwrap()
                .map(|part| part.id)
        },
        &|filters, names| {
            memory()
                .facets(names.iter().copied())
                .run(filters, &flattened)
                .unwrap()
                .map(|it| it.part.id)
        },
    ];
    let firsts = FILTERS
        .iter()
        .skip(rng.usize(..every))
        .step_by(every)
        .map(Some);
    let mut deepest = 0;
    for (index, first) in [None; 4].into_iter().chain(firsts).enumerate() {
        let mut filters = Vec::from_iter(first.copied());
        for _ in 0..rng.usize(..=2 * filters.len()) {
            let other = pick(&mut rng, FILTERS);
            filters.extend(
                filters
                    .iter()
                    .all(|known| known.0 != other.0)
                    .then_some(other),
            );
        }
        let scan = (scans > 0 && index % scans == 0).then(|| backends[rng.usize(1..3)]);
        let backends = Vec::from_iter([backends[0]].into_iter().chain(scan));
        deepest = deepest.max(check(parts, key, &filters, &mut rng, &backends));
    }
    assert!(deepest > 2048, "the greatest offset was {deepest}");
}

macro_rules! keys {
    ($($name:ident: $key:expr,)+) => {$(
        #[test]
        fn $name() {
            check_all(&naive::parts(5000), &$key, 1, 3);
        }
    )+};
}

keys! {
    with_a_key_in_no_order: ["id"],
    with_a_key_of_text: ["code"],
    with_a_composite_key: ["shelf", "code"],
    with_duplicate_keys: ["shelf"],
    with_missing_keys: ["slot"],
}

#[test]
fn with_more_values_than_16_bits_hold() {
    let mut parts = naive::parts(67_000);
    parts.sort_by_key(|part| part.id);
    assert!(naive::facet(&parts, &[], "weight").len() > 1 << 16);
    check_all(&parts, &["id"], 2, 0);
}
