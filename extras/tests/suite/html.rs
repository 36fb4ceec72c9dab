//! The ready HTML in Chromium.

#[path = "../../../tests/suite/support/every_part.rs"]
mod every_part;

use axum::response::Html;
use axum::{Router, routing::get};
use axum_filters::{FilterLayer, Filters, RouterExt};
use fantoccini::Locator;
use fantoccini::actions::{InputSource, KeyAction, KeyActions};
use fantoccini::key::Key;
use serde_json::json;

use crate::chromium::{Scripts, Visitor, visit};

async fn site(_origin: &str) -> Router {
    let page = async |filters: Filters| {
        let (html, rows) = every_part::html(&filters, "");
        Html(html.document("Gear", &rows))
    };
    Router::new()
        .filter_route("/gear", get(page))
        .layer(FilterLayer::new(every_part::config("")))
}

impl Visitor {
    /// Sends keys to whatever has the focus.
    async fn press(&self, keys: &str) {
        let press = |keys: KeyActions, value| {
            keys.then(KeyAction::Down { value })
                .then(KeyAction::Up { value })
        };
        self.browser
            .perform_actions(keys.chars().fold(KeyActions::new("keyboard".into()), press))
            .await
            .unwrap();
    }

    async fn has_focus(&self, selector: &str) -> bool {
        !self
            .browser
            .find_all(Locator::Css(&format!("{selector}:focus")))
            .await
            .unwrap()
            .is_empty()
    }

    /// Tabs to the first match, types, and presses Enter.
    async fn enter(&self, selector: &str, text: &str, url: &str) {
        for _ in 0..100 {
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
        self.browser
            .goto(&format!("{}/gear", self.origin))
            .await
            .unwrap();
        self.enter("[data-name=kind] a", "", "/gear/shoes").await;
        self.enter("[data-name=kind] li li a", "", "/gear/shoes/boots")
            .await;
        self.enter(".af-breadcrumbs a", "", "/gear/shoes").await;
        self.enter(
            "[aria-label='Exclude Blue']",
            "",
            "/gear/shoes?without=blue",
        )
        .await;
        self.enter(
            "[name='price[min]']",
            &format!("20{}150.5", Key::Tab),
            "/gear/shoes?without=blue&price%5Bmin%5D=20&price%5Bmax%5D=150.5",
        )
        .await;
        self.enter(
            "[data-name=price] .af-clear",
            "",
            "/gear/shoes?without=blue",
        )
        .await;
        self.enter("[type=search]", "trail", "/gear/shoes?without=blue&q=trail")
            .await;
        assert!(
            self.read("main > ul li", None)
                .await
                .iter()
                .all(|name| name.starts_with("Trail"))
        );

        self.enter(
            ".af-skip",
            "",
            "/gear/shoes?without=blue&q=trail#af-results",
        )
        .await;
        self.press(&Key::Tab).await;
        assert!(self.has_focus(".af-chip a").await);
        self.enter(".af-clear-all a", "", "/gear").await;
        self.enter(
            "[data-name=added] li a",
            "",
            "/gear?added=2024-01-01..2024-01-31",
        )
        .await;
        self.browser
            .goto(&format!("{}/gear?color[ne]=red", self.origin))
            .await
            .unwrap();
        self.enter(".af-skip", "", "/gear?color[ne]=red#af-results")
            .await;
        self.enter(".af-chip a", "", "/gear").await;
        self.enter(".af-skip", "", "/gear#af-results").await;
        self.enter(".af-sorts li:last-child a", "", "/gear?sort=-price")
            .await;
        self.enter(".af-skip", "", "/gear?sort=-price#af-results")
            .await;
        self.enter(".af-next a", "", "/gear?page=2&sort=-price")
            .await;
    }

    async fn audit(self) {
        const RUN: &str = "const done = arguments[0];
            axe.run({rules: {'target-size': {enabled: true}}}).then(found => done({
                violations: found.violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html}`)),
                has_passes: found.passes.length > 20,
                scrolls_sideways: document.documentElement.scrollWidth > document.documentElement.clientWidth,
            }));";
        let axe = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/clients/node_modules/axe-core/axe.min.js"
        );
        let axe = std::fs::read_to_string(axe).expect("`npm ci` has run in extras/clients");
        let everything = "/shoes/boots?color=red&without=blue&brand[ne]=x&price=20..150&added=2024-01&sort=-price&q=trail";
        for width in [1280, 375] {
            self.browser.set_window_size(width, 900).await.unwrap();
            for tail in ["?page=12", everything, "?q=nothing&price=x"] {
                self.browser
                    .goto(&format!("{}/gear{tail}", self.origin))
                    .await
                    .unwrap();
                self.browser.execute(&axe, Vec::new()).await.unwrap();
                let found = self.browser.execute_async(RUN, Vec::new()).await.unwrap();
                assert_eq!(
                    found,
                    json!({"violations": [], "has_passes": true, "scrolls_sideways": false}),
                    "{tail} at {width}"
                );
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn it_works_by_keyboard_with_no_scripts() {
    visit(Scripts::Off, site, Visitor::use_the_keyboard).await;
}

#[tokio::test]
#[ignore = "needs Chromium, chromedriver on PATH, and `npm ci` in extras/clients"]
async fn it_passes_axe_core() {
    visit(Scripts::On, site, Visitor::audit).await;
}
