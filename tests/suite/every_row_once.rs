//! Law 7 over generated shops: `next` gives each row once and in order, and `previous` retraces the way.

use axum_filters::view::Pager;
use axum_filters::{Filters, Link};
use fastrand::Rng;
use serde_json::Value;

use crate::support::catalogue::Catalogue;
use crate::support::laws;
use crate::support::rounds;

fn page(filters: &Filters, rows: &[Value]) -> (Vec<u64>, Pager) {
    let results = filters.apply(rows).unwrap();
    (
        results
            .rows()
            .iter()
            .map(|row| row["id"].as_u64().unwrap())
            .collect(),
        results.pager(0).unwrap(),
    )
}

fn follow(shop: &Catalogue, link: &Link) -> Filters {
    let filters = laws::of_url(&shop.config, &link.href)
        .unwrap_or_else(|| panic!("{} is refused", link.href));
    assert_eq!(filters.canonical().unwrap(), link.href);
    filters
}

/// `check` gets a first page, and the ids of the whole list as one long page has them. It returns how many pages it turned.
fn for_each_list(check: impl Fn(&mut Rng, &Catalogue, Filters, Vec<u64>) -> usize) {
    let shops = rounds(100) as u64;
    let mut turned = 0;
    for seed in 0..shops {
        let mut rng = Rng::with_seed(seed);
        let shop = Catalogue::new(&mut rng);
        let shop = if seed % 4 == 0 {
            shop.with_matching()
        } else {
            shop
        };
        for _ in 0..6 {
            let filters = shop.filters(&mut rng).url().sort(shop.sort(&mut rng));
            let first = filters.set("per_page", rng.u8(..4)).filters().unwrap();
            let (all, _) = page(
                &first
                    .url()
                    .set("per_page", shop.rows.len())
                    .filters()
                    .unwrap(),
                &shop.rows,
            );
            turned += check(&mut rng, &shop, first, all);
        }
    }
    assert!(
        turned > 3 * shops as usize,
        "only {turned} pages were turned"
    );
}

#[test]
fn next_gives_each_row_once_and_previous_retraces_the_way() {
    for_each_list(|_, shop, first, all| {
        let place = format!("from {first:?}, under {}", shop.source);
        let mut pages = Vec::new();
        let mut next = Some(first);
        while let Some(filters) = next.filter(|_| pages.len() <= all.len()) {
            let (ids, pager) = page(&filters, &shop.rows);
            assert!(
                pager.page as usize == pages.len() + 1 && (!ids.is_empty() || all.is_empty()),
                "{place}"
            );
            next = pager.next.as_ref().map(|link| follow(shop, link));
            pages.push((ids, pager));
        }
        assert_eq!(
            Vec::from_iter(pages.iter().flat_map(|(ids, _)| ids.clone())),
            all,
            "{place}"
        );

        let mut previous = pages.pop().unwrap().1.previous;
        for (wanted, on_the_way) in pages.iter().rev() {
            let (ids, pager) = page(&follow(shop, &previous.expect(&place)), &shop.rows);
            assert_eq!(
                (&ids, pager.page, &pager.next),
                (wanted, on_the_way.page, &on_the_way.next),
                "{place}"
            );
            previous = pager.previous;
        }
        assert_eq!(previous, None, "{place}");
        pages.len()
    });
}

/// Each page is read from another part of the shop's rows, so the row that a cursor was made of often goes too.
#[test]
fn rows_that_come_and_go_between_pages_neither_repeat_nor_hide_others() {
    for_each_list(|rng, shop, mut filters, all| {
        // The scores and the repairs of `matching` depend on which rows there are.
        let has_matching = filters.apply(&shop.rows).unwrap().search().is_some();
        if shop.source["paging"]["cursor"] == false || has_matching {
            return 0;
        }
        let size = filters.per_page().unwrap() as usize;
        let mut ahead = &all[..];
        let mut is_backward = false;
        let mut turned = 0;
        while turned < 12 {
            let rows: Vec<_> = shop
                .rows
                .iter()
                .filter(|_| rng.u8(..4) > 0)
                .cloned()
                .collect();
            let there: Vec<_> = ahead
                .iter()
                .copied()
                .filter(|id| rows.iter().any(|row| row["id"] == *id))
                .collect();
            let wanted = if is_backward {
                there.rchunks(size).next()
            } else {
                there.chunks(size).next()
            };
            let (ids, pager) = page(&filters, &rows);
            let place = format!("at {filters:?}, under {}", shop.source);
            assert_eq!(ids, wanted.unwrap_or_default(), "{place}");
            let onward = if is_backward {
                &pager.previous
            } else {
                &pager.next
            };
            assert!(
                ids.is_empty() || onward.is_some() == (there.len() > size),
                "{place}"
            );

            is_backward = pager.next.is_none() || pager.previous.is_some() && rng.u8(..4) == 0;
            let (link, edge) = if is_backward {
                (pager.previous, ids.first())
            } else {
                (pager.next, ids.last())
            };
            let (Some(link), Some(at)) = (link, all.iter().position(|id| Some(id) == edge)) else {
                break;
            };
            ahead = if is_backward {
                &all[..at]
            } else {
                &all[at + 1..]
            };
            filters = follow(shop, &link);
            turned += 1;
        }
        turned
    });
}
