use super::shop;
use crate::chromium::{Scripts, Visitor, visit};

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
        self.click("#category [data-value=shoes]", "/search/shoes")
            .await;
        self.tick("#color [data-value=navy]", "/search/shoes/color-navy")
            .await;
        assert!(
            self.read("article", Some("data-color"))
                .await
                .iter()
                .all(|color| color == "navy")
        );
        self.click(
            "#color [data-value=black]",
            "/search/shoes/color-black/color-navy",
        )
        .await;

        self.write("[name='price[min]']", "60").await;
        self.write("[name='price[max]']", "200.5").await;
        let path = "/search/shoes/color-black/color-navy/price-60-200.5";
        self.click("#price button", path).await;
        assert!(
            self.prices()
                .await
                .iter()
                .all(|price| (60.0..=200.5).contains(price))
        );

        self.click(".sorts [data-value=price]", &format!("{path}?sort=price"))
            .await;
        assert!(self.prices().await.is_sorted());
        self.click(".sorts [data-value=price]", &format!("{path}?sort=-price"))
            .await;
        let first_page = self.prices().await;
        self.click(".pager .next", &format!("{path}/page-2?sort=-price"))
            .await;
        assert!(
            [first_page.clone(), self.prices().await]
                .concat()
                .is_sorted_by(|a, b| a >= b)
        );
        self.browser.back().await.unwrap();
        self.arrive(&format!("{path}?sort=-price")).await;
        assert_eq!(self.prices().await, first_page);

        self.click(".pager .next", &format!("{path}/page-2?sort=-price"))
            .await;
        self.write("[type=search]", "TRAIL run").await;
        self.click("header button", &format!("{path}?sort=-price&q=TRAIL+run"))
            .await;
        let names = self.read("article h3", None).await;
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
        assert_eq!(self.read("article h3", None).await, names);
        self.click(
            ".chips [data-value=price]",
            &format!("{path}?q=TRAIL+run&sortierung=-preis"),
        )
        .await;
        self.click(".chips .clear", "/de/suche?sortierung=-preis")
            .await;

        self.browser.set_window_size(400, 800).await.unwrap();
        self.click(".fold", "/de/suche?sortierung=-preis").await;
        self.click(
            "#size [data-value=m]",
            "/de/suche/gr%C3%B6%C3%9Fe-m?sortierung=-preis",
        )
        .await;
    }

    /// Clicks an option, whose count must be the next page's total.
    async fn tick(&self, option: &str, url: &str) {
        let promised = self.read(&format!("{option} small"), None).await;
        self.click(option, url).await;
        assert_eq!(self.read("#total", None).await, promised, "{url}");
    }

    async fn browse_and_search(&self) {
        self.browser
            .goto(&format!("{}/search/shoes/color-mauve", self.origin))
            .await
            .unwrap();
        self.click(".onward a", "/search/shoes").await;
        self.tick("#category [data-value=boots]", "/search/shoes/boots")
            .await;
        self.tick(
            "#category [data-value=hiking-boots]",
            "/search/shoes/boots/hiking",
        )
        .await;
        assert_eq!(
            self.read(".breadcrumbs a", None).await,
            ["All gear", "Shoes", "Boots", "Hiking boots"]
        );
        self.click(
            "[data-value=black] + .exclude",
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
            ".breadcrumbs [data-value=shoes]",
            "/search/shoes/without-black",
        )
        .await;
        self.click(".excluded .exclude", "/search/shoes").await;

        self.tick(
            "#budget [data-value='50-100']",
            "/search/shoes/budget-50-100",
        )
        .await;
        assert!(
            self.prices()
                .await
                .iter()
                .all(|price| (50.0..100.0).contains(price))
        );
        self.write("[name='price[min]']", "120").await;
        self.click("#price button", "/search/shoes/price-120+")
            .await;
        let mut in_range = 0;
        for count in self
            .read(".histogram span:not(.outside)", Some("data-count"))
            .await
        {
            in_range += count.parse::<u64>().unwrap();
        }
        assert_eq!(self.read("#total", None).await, [in_range.to_string()]);
        self.tick("#arrived a", "/search/shoes/price-120+?arrived=new")
            .await;
        self.click(".breadcrumbs a", "/search/price-120+?arrived=new")
            .await;
        self.click(".chips .clear", "/search").await;

        assert_eq!(
            self.read(".sorts [aria-current=true]", None).await,
            ["Newest"]
        );
        self.write("[type=search]", "nordkamm tent").await;
        self.click("header button", "/search?q=nordkamm+tent").await;
        assert!(
            self.read("article", None)
                .await
                .iter()
                .all(|text| text.contains("Nordkamm") && text.contains("Tent"))
        );
        assert_eq!(
            self.read(".sorts [aria-current=true]", None).await,
            ["Best match"]
        );
        self.click(
            ".sorts [data-value=newest]",
            "/search?q=nordkamm+tent&sort=newest",
        )
        .await;
        self.click(".sorts [data-value=relevance]", "/search?q=nordkamm+tent")
            .await;
    }

    async fn go_shopping(self) {
        self.browse_and_search().await;
        self.filter_sort_and_page().await;
    }
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn a_visit_in_chromium() {
    visit(
        Scripts::Off,
        async |origin| shop(None, origin).await,
        Visitor::go_shopping,
    )
    .await;
}
