//! Law 6 over generated shops: the count beside an option is the total that its link leads to.

use axum_filters::view::{FacetOption, FacetView};
use axum_filters::{Filters, Memory};
use fastrand::Rng;
use serde_json::json;

use crate::explain::backend::Backend;
use crate::support::catalogue::Catalogue;
use crate::support::laws;
use crate::support::rounds;

fn flat(options: &[FacetOption]) -> Vec<&FacetOption> {
    options
        .iter()
        .flat_map(|option| [option].into_iter().chain(flat(&option.children)))
        .collect()
}

/// The rows on all pages of a link, however far `paging.total` counts.
fn rows_at(shop: &Catalogue, url: &str) -> u64 {
    let filters = shop.config.parse(url).unwrap();
    assert_eq!(filters.canonical().unwrap(), url);
    // Only a fetch repairs a search.
    let is_searched = filters.get::<&str>("q").unwrap().is_some();
    let filters = match is_searched {
        true => filters.apply(&shop.rows).unwrap().filters().clone(),
        false => filters,
    };
    Memory::new()
        .filter(&shop.config, &filters.condition(), &shop.rows)
        .unwrap()
        .len() as u64
}

/// Returns how many of the block's links had rows.
///
/// Every value is tried and not only those listed, since a wrong count of 0 hides its option.
fn check_options(shop: &Catalogue, filters: &Filters, block: &FacetView) -> usize {
    let field = shop
        .config
        .describe()
        .fields
        .into_iter()
        .find(|field| field.name == block.name)
        .unwrap();
    let stated = shop.source["fields"]
        .as_array()
        .unwrap()
        .iter()
        .find(|stated| stated["name"] == block.name)
        .unwrap();
    let options = flat(&block.options);
    let mut with_rows = 0;
    // Another tick widens such a field, so its link leads to more rows than the option has.
    if block.many
        && !field.all
        && field.excludes.is_none()
        && options.iter().any(|option| option.ticked)
    {
        return 0;
    }
    for value in &shop
        .facets
        .iter()
        .find(|(name, _)| *name == block.name)
        .unwrap()
        .1
    {
        let place = || {
            format!(
                "{}={value} at {filters:?}, under {}",
                block.name, shop.source
            )
        };
        let toggled = || filters.url().toggle(&block.name, value).build();
        let (count, url) = match options.iter().find(|option| json!(option.value) == *value) {
            Some(option) if option.excluded => {
                assert_eq!(option.count, 0, "{}", place());
                continue;
            }
            Some(option) if option.ticked => (option.count, filters.canonical().unwrap()),
            Some(option) if option.count > 0 => (option.count, option.link.clone().unwrap().href),
            listed => {
                // A node is listed only below one that is open, and a limit leaves out those with the fewest rows.
                let choice = field
                    .choices
                    .iter()
                    .find(|choice| json!(choice.value) == *value);
                let parent = choice.and_then(|choice| choice.parent.as_ref());
                let is_open = |node: &FacetOption| {
                    flat(std::slice::from_ref(node))
                        .iter()
                        .any(|node| node.ticked)
                };
                let siblings = match parent {
                    Some(parent) => options
                        .iter()
                        .find(|node| node.value == *parent && is_open(node))
                        .map(|node| &node.children),
                    None => Some(&block.options),
                };
                let (Some(siblings), Ok(url)) = (siblings, toggled()) else {
                    continue;
                };
                let is_opposite = |node: &FacetOption| {
                    node.excluded
                        || field
                            .excludes
                            .iter()
                            .any(|other| filters.contains(other, &node.value).unwrap())
                };
                let others: Vec<_> = siblings
                    .iter()
                    .filter(|node| !is_opposite(node) && !is_open(node))
                    .collect();
                if listed.is_none() && stated["facet"]["limit"] == others.len() {
                    assert!(
                        others
                            .iter()
                            .all(|other| other.count >= rows_at(shop, &url)),
                        "{}",
                        place()
                    );
                    continue;
                }
                (0, url)
            }
        };
        assert_eq!(count, rows_at(shop, &url), "{url} from {}", place());
        with_rows += usize::from(count > 0);
    }
    with_rows
}

/// Holds one page to the law, and returns how many of its links had rows.
async fn check_page(shop: &Catalogue, backend: &Backend, filters: &Filters) -> usize {
    laws::round_trip(filters);
    laws::condition_reads_back(filters);
    let view = backend
        .run(filters, &shop.facet_names())
        .await
        .unwrap()
        .view()
        .unwrap();
    let bars = view
        .facets
        .iter()
        .flat_map(|block| &block.range)
        .flat_map(|range| &range.bars);
    for (bar, link) in bars
        .filter(|bar| !bar.ticked)
        .filter_map(|bar| Some((bar, bar.link.as_ref()?)))
    {
        assert_eq!(
            bar.count,
            rows_at(shop, &link.href),
            "{} from {filters:?}, under {}",
            link.href,
            shop.source
        );
    }
    view.facets
        .iter()
        .filter(|block| block.range.is_none())
        .map(|block| check_options(shop, filters, block))
        .sum()
}

/// With `matching`, a database has a mirror.
async fn check_shops(shops: usize, pages: u64, db: Option<&str>, matching: bool) {
    let shops = rounds(shops) as u64;
    let mut with_rows = 0;
    for seed in 0..shops {
        let mut rng = Rng::with_seed(seed);
        let shop = Catalogue::new(&mut rng);
        let shop = if matching { shop.with_matching() } else { shop };
        let backend = Backend::open(&shop.config, shop.rows.clone(), db, matching)
            .await
            .unwrap();
        for _ in 0..pages {
            with_rows += check_page(&shop, &backend, &shop.filters(&mut rng)).await as u64;
        }
    }
    assert!(
        with_rows > 4 * shops * pages,
        "only {with_rows} links led to any rows"
    );
}

#[tokio::test]
async fn in_memory() {
    check_shops(60, 5, None, false).await;
}

#[tokio::test]
async fn with_matching_in_memory() {
    check_shops(12, 5, None, true).await;
}

async fn with_matching_on_a_mirror(url: &str) {
    check_shops(6, 4, Some(url), true).await;
}

async fn as_sql(url: &str) {
    check_shops(12, 3, Some(url), false).await;
}

async fn on_columns(url: &str) {
    check_shops(12, 3, Some(url), false).await;
}

on_each_database!(as_sql, with_matching_on_a_mirror);
on_each_clickhouse!(on_columns);
on_opensearch!(on_columns);
