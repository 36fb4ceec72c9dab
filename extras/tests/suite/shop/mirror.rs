//! The shop on its mirror, beside the same shop with `--no-mirror`.

use std::time::Duration;

use fastrand::Rng;
use scraper::Html;

use super::page::{ORIGIN, all, without_fragment};
use super::{Catalogue, languages, site};
use crate::support::fetch;

pub(super) async fn same_pages_and_fresh_rows(postgres_url: Option<&str>) {
    let config = languages().unwrap().remove(0).config;
    let database = Catalogue::open(postgres_url).await.unwrap();
    database.fill(1000).await.unwrap();
    let mirror = database
        .products(&config, Some(Duration::from_secs(3600)))
        .await
        .unwrap();
    let [on_sql, on_mirror] = [
        database.products(&config, None).await.unwrap(),
        mirror.clone(),
    ]
    .map(|it| site::router(it, languages().unwrap(), ORIGIN).unwrap());

    let mut rng = Rng::with_seed(1);
    for start in [
        "/search",
        "/de/suche",
        "/search?q=red+jackets+-rain&sort=price",
        "/search/backpacks",
        "/search/shoes/size-40/page-2",
    ] {
        let mut url = start.to_owned();
        for _ in 0..12 {
            let wanted = fetch(&on_sql, &url).await;
            let got = fetch(&on_mirror, &url).await;
            assert!(wanted.body.contains("af-total"), "{url} is no list");
            // Each ranks a search by its own rules.
            if !url.contains("q=") || url.contains("sort") {
                assert_eq!(
                    (got.status, &got.body),
                    (wanted.status, &wanted.body),
                    "{url}"
                );
            }
            let page = Html::parse_document(&got.body);
            url = rng
                .choice(all(page.root_element(), "a[href^='/']"))
                .unwrap()
                .attr("href")
                .map(without_fragment)
                .unwrap()
                .into();
        }
    }
    assert_eq!(
        fetch(&on_mirror, "/sitemap.xml").await.body,
        fetch(&on_sql, "/sitemap.xml").await.body
    );

    database
        .execute("UPDATE products SET name = 'Quokka Cap', listed = true WHERE id = 7")
        .await
        .unwrap();
    let has_it = async || {
        fetch(&on_mirror, "/search?q=quokka")
            .await
            .body
            .contains("<mark>Quokka</mark> Cap")
    };

    assert!(!has_it().await);
    mirror.reload().await.unwrap();
    assert!(has_it().await);
}

#[tokio::test]
async fn on_sqlite() {
    same_pages_and_fresh_rows(None).await
}
