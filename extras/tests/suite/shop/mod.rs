//! The `shop` example, as its visitors meet it.

#[path = "../../../../examples/shop"]
mod example {
    pub(super) mod catalogue;
    pub(super) mod language;
    mod seed;
    pub(super) mod site;
}

#[cfg(feature = "browser")]
mod browser;
mod crawl;
mod mirror;
mod page;
mod visits;

use example::catalogue::Catalogue;
use example::language::languages;
use example::site;

async fn shop(postgres_url: Option<&str>, origin: &str) -> axum::Router {
    let languages = languages().unwrap();
    let catalogue = Catalogue::open(postgres_url).await.unwrap();
    catalogue.fill(1000).await.unwrap();
    let products = catalogue
        .products(
            &languages[0].config,
            Some(std::time::Duration::from_secs(3600)),
        )
        .await
        .unwrap();
    site::router(products, languages, origin).unwrap()
}
