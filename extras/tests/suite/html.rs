//! A page with every part of the ready HTML, in Chromium.

#[path = "../../../tests/suite/support/every_part.rs"]
mod every_part;

use axum::response::Html;
use axum::{Router, routing::get};
use axum_filters::{FilterLayer, Filters, RouterExt};
use fantoccini::key::Key;

use crate::chromium::{DESKTOP, PHONE, Scripts, Theme, Visitor, visit};

async fn site(_origin: &str) -> Router {
    let page = async |filters: Filters| {
        let (html, rows) = every_part::html(&filters, "");
        Html(every_part::document(&html, &rows, ""))
    };
    Router::new()
        .filter_route("/gear", get(page))
        .layer(FilterLayer::new(every_part::config("")))
}

impl Visitor {
    /// Tabs to the first match, types, and presses Enter.
    async fn enter(&self, selector: &str, text: &str, url: &str) {
        for _ in 0..200 {
            self.press(&Key::Tab).await;
            if self.has_focus(selector).await {
                let focused = self.browser.active_element().await.unwrap();
                assert_ne!(
                    focused.css_value("outline-style").await.unwrap(),
                    "none",
                    "{selector}"
                );
                self.press(&format!("{text}{}", Key::Enter)).await;
                return self.arrive(url).await;
            }
        }
        panic!("Tab does not reach {selector}");
    }

    async fn use_the_keyboard(self) {
        self.open("/gear").await;
        self.enter("[data-name=kind] a", "", "/gear/shoes").await;
        self.enter("[data-name=kind] li li a", "", "/gear/shoes/boots")
            .await;
        self.enter(".af-breadcrumbs li + li a", "", "/gear/shoes")
            .await;
        self.enter(
            "[aria-label='Exclude Blue']",
            "",
            "/gear/shoes?without=blue",
        )
        .await;
        let ends = format!("20{}150.5", Key::Tab);
        self.enter(
            "[name='price[min]']",
            &ends,
            "/gear/shoes?without=blue&price%5Bmin%5D=20&price%5Bmax%5D=150.5",
        )
        .await;
        self.enter(
            "[data-name=price] .af-clear",
            "",
            "/gear/shoes?without=blue",
        )
        .await;
        self.enter("[name=q]", "trail", "/gear/shoes?without=blue&q=trail")
            .await;
        let names = self.read("td:first-child", None).await;
        assert!(names.iter().all(|name| name.starts_with("Trail")));

        self.enter(".af-skip", "", "/gear/shoes?without=blue&q=trail")
            .await;
        self.press(&Key::Tab).await;
        assert!(self.has_focus(".af-sorts a").await);
        self.enter(".af-clear-all a", "", "/gear").await;
        self.enter(
            "[data-name=added] li a",
            "",
            "/gear?added=2024-01-01..2024-01-31",
        )
        .await;
        self.open("/gear?color[ne]=red#af-results").await;
        self.enter(".af-chip a", "", "/gear").await;
        self.enter(".af-skip", "", "/gear").await;
        self.enter("th[data-value=price] a", "", "/gear?sort=-price")
            .await;
        self.enter(".af-skip", "", "/gear?sort=-price").await;
        self.enter(".af-next a", "", "/gear?page=2&sort=-price")
            .await;
    }

    async fn audit_every_part(self) {
        let everything = "/shoes/boots?color=red&without=blue&brand[ne]=x&price=20..150&added=2024-01&sort=-price&q=trail";
        for width in [DESKTOP, PHONE] {
            self.resize(width).await;
            for tail in [
                "?page=12",
                everything,
                "?q=nothing&price=x",
                "?q=trial&price[min]=5&price[max]=3#af-filters",
            ] {
                self.open(&format!("/gear{tail}")).await;
                self.audit().await;
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn it_works_by_keyboard_with_no_scripts() {
    visit(Scripts::Off, Theme::Light, site, Visitor::use_the_keyboard).await;
}

#[tokio::test]
#[ignore = "needs Chromium, chromedriver on PATH, and `npm ci` in extras/clients"]
async fn it_passes_axe_core_in_both_themes() {
    for theme in [Theme::Light, Theme::Dark] {
        visit(Scripts::On, theme, site, Visitor::audit_every_part).await;
    }
}
