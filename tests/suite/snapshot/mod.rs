//! A snapshot gives what a scan does. The two share their engine, so `large` holds both to a naive evaluator.

mod large;
mod naive;
mod phrases;

use axum_filters::{Filters, Memory, Results, Snapshot};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::catalogue::Catalogue;
use crate::support::rounds;
use crate::support::{assert_holds, config};

fn ids(results: &Results<&Value>) -> Vec<u64> {
    results
        .rows()
        .iter()
        .map(|row| row["id"].as_u64().unwrap())
        .collect()
}

#[test]
fn generated_shops_have_the_pages_of_a_scan() {
    let shops = rounds(60) as u64;
    let mut narrowed = 0;
    let mut turned = 0;
    for seed in 0..shops {
        let mut rng = Rng::with_seed(seed);
        let shop = Catalogue::new(&mut rng);
        // None, fewer than a word of bits holds, and several words, in no order.
        let count = [0, 30, 64, 150][seed as usize % 4];
        let mut rows: Vec<_> = shop.rows.iter().cycle().take(count).cloned().collect();
        rows.iter_mut()
            .zip(1..)
            .for_each(|(row, id)| row["id"] = json!(id));
        rng.shuffle(&mut rows);
        let memory = Memory::new()
            .facets(shop.facet_names())
            .max_facet_values(rng.usize(1..6));
        let snapshot = memory.clone().snapshot(&shop.config, rows.clone()).unwrap();
        for _ in 0..5 {
            let mut next = Some(
                shop.filters(&mut rng)
                    .url()
                    .sort(shop.sort(&mut rng))
                    .filters()
                    .unwrap(),
            );
            for _ in 0..3 {
                let Some(filters) = next else { break };
                let wanted = memory.run(&filters, &rows).unwrap();
                let got = snapshot.run(&filters).unwrap();
                let pager = got.pager(0).unwrap();
                let place = format!("at {filters:?}, under {}", shop.source);
                assert_eq!(ids(&got), ids(&wanted), "{place}");
                assert_eq!(got.counts(), wanted.counts(), "{place}");
                assert_eq!(json!(pager), json!(wanted.pager(0).unwrap()), "{place}");
                narrowed += u64::from((1..count as u64).contains(&got.total()));
                let link = if rng.bool() {
                    pager.previous.or(pager.next)
                } else {
                    pager.next
                };
                next = link.map(|link| shop.config.parse(&link.href).unwrap());
                turned += u64::from(next.is_some());
            }
        }
    }
    assert!(
        narrowed > 2 * shops && turned > 2 * shops,
        "{narrowed} pages were narrowed, and {turned} turned"
    );
}

fn shoes() -> Vec<Value> {
    vec![
        json!({"id": 3, "color": "red"}),
        json!({"id": 1, "color": "blue"}),
        json!({"id": 2, "color": "red"}),
    ]
}

#[test]
fn threads_share_it_and_clones_share_its_rows() {
    fn shared<T: Send + Sync + 'static>(value: T) -> T {
        value
    }
    let config = config(json!({"fields": [{"name": "color"}]}));
    let snapshot: Snapshot<Value> = shared(Memory::new().snapshot(&config, shoes()).unwrap());
    assert!(std::ptr::eq(snapshot.rows(), snapshot.clone().rows()));
    std::thread::scope(|scope| {
        for (url, wanted) in [("/?color=red", &[2, 3][..]), ("/?color=blue", &[1])] {
            let snapshot = &snapshot;
            let filters = config.parse(url).unwrap();
            scope.spawn(move || assert_eq!(ids(&snapshot.run(&filters).unwrap()), wanted));
        }
    });
}

#[test]
fn it_serves_the_config_of_another_language() {
    let english = config(json!({"fields": [{"name": "color", "choices": ["red", "blue"]}]}));
    let choices =
        json!([{"value": "red", "slug": "rot", "label": "Rot"}, {"value": "blue", "slug": "blau"}]);
    let german = config(json!({"fields": [{"name": "color", "url": "farbe", "choices": choices}]}));
    let snapshot = Memory::new()
        .facets(["color"])
        .snapshot(&english, shoes())
        .unwrap();

    let results = snapshot.run(&german.parse("/?farbe=rot").unwrap()).unwrap();
    assert_eq!(ids(&results), [2, 3]);
    assert_holds(json!(results.view().unwrap()), "/?farbe=blau");
}

#[test]
fn a_field_that_it_was_not_made_for_is_named() {
    let snapshot = Memory::new()
        .snapshot(&config(json!({"fields": [{"name": "color"}]})), shoes())
        .unwrap();
    let filters: Filters = config(json!({"fields": [{"name": "size"}]}))
        .parse("/?size=m")
        .unwrap();
    assert_holds(
        snapshot.run(&filters).unwrap_err(),
        "the snapshot has no `size`",
    );
}
