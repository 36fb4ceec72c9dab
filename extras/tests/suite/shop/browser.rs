use super::shop;
use crate::chromium::{DESKTOP, PHONE, Scripts, Theme, Visitor, visit};

impl Visitor {
    async fn prices(&self) -> Vec<f64> {
        self.read("article", Some("data-price"))
            .await
            .iter()
            .map(|price| price.parse().unwrap())
            .collect()
    }

    async fn filter_sort_and_page(&self) {
        self.browser.goto(&self.origin).await.unwrap();
        self.arrive("/search").await;
        self.click(
            "[data-name=category] [data-value=shoes] > a",
            "/search/shoes",
        )
        .await;
        self.tick(
            "[data-name=color] [data-value=navy] > a",
            "/search/shoes/color-navy",
        )
        .await;
        assert!(
            self.read("article", Some("data-color"))
                .await
                .iter()
                .all(|color| color == "navy")
        );
        self.click(
            "[data-name=color] [data-value=black] > a",
            "/search/shoes/color-black/color-navy",
        )
        .await;

        self.write("[name='price[min]']", "60").await;
        self.write("[name='price[max]']", "200.5").await;
        let path = "/search/shoes/color-black/color-navy/price-60-200.5";
        self.click(".af-range button", path).await;
        assert!(
            self.prices()
                .await
                .iter()
                .all(|price| (60.0..=200.5).contains(price))
        );

        self.click(
            ".af-sorts [data-value=price] a",
            &format!("{path}?sort=price"),
        )
        .await;
        assert!(self.prices().await.is_sorted());
        self.click(
            ".af-sorts [data-value=price] a",
            &format!("{path}?sort=-price"),
        )
        .await;
        let first_page = self.prices().await;
        self.click(".af-next a", &format!("{path}/page-2?sort=-price"))
            .await;
        assert!(
            [first_page.clone(), self.prices().await]
                .concat()
                .is_sorted_by(|a, b| a >= b)
        );
        self.browser.back().await.unwrap();
        self.arrive(&format!("{path}?sort=-price")).await;
        self.until("!document.title.includes('Page 2')").await;
        assert_eq!(self.prices().await, first_page);

        self.click(".af-next a", &format!("{path}/page-2?sort=-price"))
            .await;
        self.write("[name=q]", "TRAIL run").await;
        self.click("header button", &format!("{path}?sort=-price&q=TRAIL+run"))
            .await;
        let names = self.read("article h2", None).await;
        assert!(
            names.iter().all(|name| name.ends_with("Trail Runner")),
            "{names:?}"
        );

        let path = "/de/suche/schuhe/farbe-schwarz/farbe-marine";
        self.click(
            ".languages a",
            &format!("{path}/preis-60-200.5?q=TRAIL+run&sortierung=-preis"),
        )
        .await;
        assert_eq!(self.read("article h2", None).await, names);
        self.click(
            "[data-name=price] .af-clear",
            &format!("{path}?q=TRAIL+run&sortierung=-preis"),
        )
        .await;
        self.click(".af-clear-all a", "/de/suche?sortierung=-preis")
            .await;

        self.resize(PHONE).await;
        self.tap(".af-open").await;
        self.click(
            "[data-name=size] [data-value=m] > a",
            "/de/suche/gr%C3%B6%C3%9Fe-m?sortierung=-preis",
        )
        .await;
    }

    async fn browse_and_search(&self) {
        self.browser
            .goto(&format!("{}/search/shoes/color-mauve", self.origin))
            .await
            .unwrap();
        self.click(".af-onward a", "/search/shoes").await;
        self.tick(
            "[data-name=category] [data-value=boots] > a",
            "/search/shoes/boots",
        )
        .await;
        self.tick(
            "[data-name=category] [data-value=hiking-boots] > a",
            "/search/shoes/boots/hiking",
        )
        .await;
        assert_eq!(
            self.read(".af-breadcrumbs a", None).await,
            ["All gear", "Shoes", "Boots", "Hiking boots"]
        );
        self.click(
            "[data-value=black] > .af-exclude",
            "/search/shoes/boots/hiking/without-black",
        )
        .await;
        assert!(
            self.read("article", Some("data-color"))
                .await
                .iter()
                .all(|color| color != "black")
        );
        self.click(
            ".af-breadcrumbs li:nth-child(2) a",
            "/search/shoes/without-black",
        )
        .await;
        self.click(".af-excluded .af-exclude", "/search/shoes")
            .await;

        self.tick(
            "[data-name=budget] [data-value='50-100'] > a",
            "/search/shoes/budget-50-100",
        )
        .await;
        assert!(
            self.prices()
                .await
                .iter()
                .all(|price| (50.0..100.0).contains(price))
        );
        // Empty boxes must not drop the bucket.
        self.click(
            ".af-range button",
            "/search/shoes/budget-50-100?price%5Bmin%5D=&price%5Bmax%5D=",
        )
        .await;
        self.click("[data-name=budget] .af-clear", "/search/shoes")
            .await;
        self.write("[name='price[min]']", "125").await;
        self.click(".af-range button", "/search/shoes/price-125+")
            .await;
        let mut in_range = 0;
        for count in self
            .read(".af-bar:not(.af-outside)", Some("data-count"))
            .await
        {
            in_range += count.parse::<u64>().unwrap();
        }
        assert_eq!(self.number(".af-total").await, in_range);
        self.tick(
            "[data-name=arrived] a",
            "/search/shoes/price-125+?arrived=new",
        )
        .await;
        self.click(".af-breadcrumbs a", "/search/price-125+?arrived=new")
            .await;
        self.click(".af-clear-all a", "/search").await;

        assert_eq!(
            self.read(".af-sorts [aria-current=true]", None).await,
            ["Newest"]
        );
        self.write("[name=q]", "nordkamm tent").await;
        self.click("header button", "/search?q=nordkamm+tent").await;
        assert!(
            self.read("article", None)
                .await
                .iter()
                .all(|text| text.contains("Nordkamm") && text.contains("Tent"))
        );
        assert_eq!(
            self.read(".af-sorts [aria-current=true]", None).await,
            ["Best match"]
        );
        self.click(
            ".af-sorts [data-value=newest] a",
            "/search?q=nordkamm+tent&sort=newest",
        )
        .await;
        self.click(
            ".af-sorts [data-value=relevance] a",
            "/search?q=nordkamm+tent&sort=relevance",
        )
        .await;
    }

    async fn go_shopping(self) {
        self.browse_and_search().await;
        self.filter_sort_and_page().await;
    }

    async fn audit_the_shop(self) {
        for width in [DESKTOP, PHONE] {
            self.resize(width).await;
            for url in [
                "/search/shoes/color-red/without-black?q=boot",
                "/de/suche?q=xylophon",
                "/serach",
            ] {
                self.open(url).await;
                self.audit().await;
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn a_visit_with_the_script_and_without() {
    for scripts in [Scripts::Off, Scripts::On] {
        visit(
            scripts,
            Theme::Light,
            async |origin| shop(None, origin).await,
            Visitor::go_shopping,
        )
        .await;
    }
}

#[tokio::test]
#[ignore = "needs Chromium, chromedriver on PATH, and `npm ci` in extras/clients"]
async fn it_passes_axe_core_in_both_themes() {
    for theme in [Theme::Light, Theme::Dark] {
        visit(
            Scripts::On,
            theme,
            async |origin| shop(None, origin).await,
            Visitor::audit_the_shop,
        )
        .await;
    }
}
