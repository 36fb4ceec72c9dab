//! The ready page on a table of 5,000 books, in Chromium.

mod site;

use fantoccini::key::Key;
use serde_json::json;

use self::site::site;
use crate::chromium::{DESKTOP, PHONE, Scripts, Theme, Visitor, visit};

const ZED: &str = "Zed <img src=x> & Co";
const AUTHORS: &str = "[data-name=author]";

impl Visitor {
    async fn find_an_author_and_a_range(&self) {
        self.open("/").await;
        self.until("$('[data-name=publisher]').offsetTop < 700")
            .await;
        self.tap(&format!("{AUTHORS} summary")).await;
        assert_eq!(
            self.read(&format!("{AUTHORS} .af-label"), None).await.len(),
            100
        );
        assert_eq!(
            self.read(&format!("{AUTHORS} .af-note"), None).await,
            ["Not all are listed. The search finds the others."]
        );

        let enter = if self.scripts == Scripts::Off {
            Key::Enter.to_string()
        } else {
            String::new()
        };
        self.write(&format!("{AUTHORS} [type=search]"), &format!("zed{enter}"))
            .await;
        self.until(&format!(
            "$('{AUTHORS} .af-label')?.textContent === {}",
            json!(ZED)
        ))
        .await;
        self.tick(
            &format!("{AUTHORS} .af-option > a"),
            "/author-zed-img-src-x-co",
        )
        .await;
        assert_eq!(
            self.read(&format!("h1, {AUTHORS} .af-ticked .af-label"), None)
                .await,
            [ZED; 2]
        );
        assert_eq!(
            self.evaluate("[document.title, $('img')]").await,
            json!([format!("{ZED} · Books"), null])
        );
        self.click(".af-chip a", "/").await;

        let promised = self.read(".af-bar", Some("data-count")).await;
        assert_eq!(
            promised.len(),
            10,
            "nine bars of half a star, and one for the outlier"
        );
        self.click(".af-bars a:nth-child(7)", "/?stars=4..lt4.5")
            .await;
        assert_eq!(self.number(".af-total").await.to_string(), promised[6]);
        assert_eq!(
            self.read(".af-bar.af-ticked", Some("data-count")).await,
            promised[6..7]
        );
        self.tap("[data-name=stars] summary").await;
        self.tick(
            "[data-name=stars] details li:last-child a",
            "/?stars=5.5.%2E",
        )
        .await;
        assert_eq!(self.read("td.af-number", None).await, ["99,999.0 ★"]);
    }

    async fn make_mistakes(&self) {
        self.open("/fiction/author-nobody").await;
        self.click(".af-onward a", "/fiction").await;
        self.write("[name='stars[min]']", "5").await;
        self.write("[name='stars[max]']", "3").await;
        self.click(
            ".af-range button",
            "/fiction?stars%5Bmin%5D=5&stars%5Bmax%5D=3",
        )
        .await;
        assert_eq!(
            self.read(".af-error [aria-invalid]", Some("value")).await,
            ["5", "3"]
        );
        self.write("[name='stars[max]']", &format!("{}0", Key::End))
            .await;
        self.click(
            ".af-range button",
            "/fiction?stars%5Bmin%5D=5&stars%5Bmax%5D=30",
        )
        .await;
        assert_eq!(self.read("h1", None).await, ["Fiction"]);

        self.open("/page-900").await;
        self.click(".af-notice a", "/page-500").await;
    }

    async fn use_the_panel(&self) {
        self.resize(PHONE).await;
        self.open("/fiction").await;
        assert_eq!(self.number(".af-badge").await, 1);
        self.until("!$('.af-facet').checkVisibility()").await;
        self.tap(".af-open").await;
        let small_targets = "[...document.querySelectorAll('.af-panel :is(a, summary, button, input):not(svg *)')]
            .filter((target) => target.checkVisibility() && Math.min(target.offsetWidth, target.offsetHeight) < 44)
            .map((target) => target.outerHTML)";
        assert_eq!(self.evaluate(small_targets).await, json!([]));

        let option = "[data-name=publisher] [data-value='3'] > a";
        self.tick(option, "/fiction/publisher-lantern-house").await;
        let is_at_hand = format!(
            "((option, {{x, y}} = option.getBoundingClientRect()) => option.contains(document.elementFromPoint(x + 9, y + 9)))($({}))",
            json!(option)
        );
        self.until(&format!("{is_at_hand} && $('.af-panel').scrollTop > 100"))
            .await;
        assert_eq!(
            self.number(".af-panel-foot .af-close").await,
            self.number(".af-total").await
        );
        self.tap(".af-panel-foot .af-close").await;
        self.until("!$('.af-facet').checkVisibility() && !$('[inert]')")
            .await;
        assert_eq!(self.number(".af-badge").await, 2);
    }

    async fn browse(self) {
        self.resize(DESKTOP).await;
        self.find_an_author_and_a_range().await;
        self.make_mistakes().await;
        self.use_the_panel().await;
    }

    async fn update_in_place(self) {
        self.resize(DESKTOP).await;
        self.open("/").await;
        self.evaluate("window.isSameDocument = true").await;
        let option = "[data-name=publisher] [data-value='1'] > a";
        self.evaluate("scrollTo(0, 40), $('.af-sidebar').scrollTo(0, 200)")
            .await;
        let place = "Math.round($('[data-name=publisher]').getBoundingClientRect().top)";
        let before = self.evaluate(place).await;
        let scroll = self.evaluate("scrollY").await;
        assert_ne!(scroll, 0);
        self.evaluate(&format!("$({0}).focus(), $({0}).click()", json!(option)))
            .await;
        self.arrive("/publisher-ash-elm").await;
        assert!(self.has_focus(option).await);
        assert_eq!(self.evaluate(place).await, before);
        assert_eq!(
            self.read("link[rel=canonical]", Some("href")).await,
            ["/publisher-ash-elm"]
        );
        self.until("$('[role=status]').textContent === $('.af-total').textContent")
            .await;

        self.click(".af-next a", "/publisher-ash-elm/page-2").await;
        assert!(self.has_focus(".af-total").await);
        self.click("th[data-value=stars] a", "/publisher-ash-elm?sort=-stars")
            .await;
        assert!(self.has_focus("[aria-sort=descending] a").await);
        self.evaluate("history.go(-3)").await;
        self.until(&format!(
            "document.title === 'Books' && scrollY === {scroll}"
        ))
        .await;
        self.browser.forward().await.unwrap();
        self.until("document.title === 'Ash & Elm · Books'").await;

        self.write("[name=q]", "fer").await;
        self.until("$('[name=q]').ariaExpanded === 'true'").await;
        assert_eq!(self.read("[role=option]", None).await, ["ferry"]);
        self.press(&format!("{}{}", Key::Down, Key::Enter)).await;
        self.arrive("/publisher-ash-elm?q=ferry").await;
        self.press(" boat").await;
        self.until("$('[name=q]').value === 'ferry boat'").await;
        self.click(".af-clear-all a", "/").await;
        self.write("[name=q]", "harb").await;
        self.until("Boolean($('[role=option]'))").await;
        self.click("[role=option]", "/?q=harbour").await;
        self.until("isSameDocument").await;

        // After Back, the boxes show what is applied: within the document, and from the browser's cache of pages.
        let is_blank =
            "!$('[data-name=stars] .af-clear') && $('[name=\"stars[min]\"]').value === ''";
        self.write("[name='stars[min]']", "4").await;
        self.click(
            ".af-range button",
            "/?q=harbour&stars%5Bmin%5D=4&stars%5Bmax%5D=",
        )
        .await;
        self.browser.back().await.unwrap();
        self.until(is_blank).await;
        self.write("[name='stars[min]']", "4").await;
        self.open("/facts").await;
        self.browser.back().await.unwrap();
        self.until(&format!("isSameDocument && {is_blank}")).await;

        self.resize(PHONE).await;
        self.tap(".af-open").await;
        self.until("$('main').inert").await;
        self.press(&Key::Escape).await;
        assert!(self.has_focus(".af-open").await);
    }

    /// Each step comes before the page of the last one has arrived.
    async fn hurry(self) {
        self.resize(DESKTOP).await;
        self.open("/").await;
        let tick = |id| format!("$('[data-name=publisher] [data-value=\"{id}\"] > a').click()");
        let type_in = "$('[name=q]').focus(), document.execCommand('insertText', false, 'zz')";
        self.evaluate(&format!("{}, {}, {type_in}", tick(1), tick(3)))
            .await;
        self.arrive("/publisher-ash-elm/publisher-lantern-house")
            .await;
        self.until("document.activeElement.value === 'zz'").await;

        self.evaluate(&format!(
            "addEventListener('popstate', () => {{ {type_in} }}), history.back()"
        ))
        .await;
        self.until("document.title === 'Ash & Elm · Books'").await;

        // The search within a facet outlasts a tick, and stays out of the address.
        self.open("/").await;
        self.write(&format!("{AUTHORS} [type=search]"), "author 77")
            .await;
        self.until(&format!(
            "$('{AUTHORS} .af-label').textContent === 'Author 77'"
        ))
        .await;
        self.tick(&format!("{AUTHORS} .af-option > a"), "/author-author-77")
            .await;
        let found = self
            .read(&format!("{AUTHORS} .af-values > ul .af-label"), None)
            .await;
        assert!(found.len() > 1 && found.iter().all(|label| label.contains("77")));
    }

    async fn audit_the_books(self) {
        for width in [DESKTOP, PHONE] {
            self.resize(width).await;
            for url in [
                "/fiction/crime?stars=4..lt4.5&q=harbor",
                "/?q=xylophone",
                "/page-900",
                "/?stars[min]=5&stars[max]=3",
                "/?q=unreachable",
            ] {
                self.open(url).await;
                self.audit().await;
            }
            self.open("/fiction/author-ada-moen").await;
            self.write("[name=q]", "har").await;
            self.until("Boolean($('[role=option]'))").await;
            self.press(&Key::Down).await;
            self.audit().await;
            self.press(&Key::Escape).await;
            if width == PHONE {
                self.tap(".af-open").await;
            }
            self.tap(&format!("{AUTHORS} summary")).await;
            self.audit().await;
        }
    }
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn it_works_with_no_script() {
    visit(Scripts::Off, Theme::Light, site, Visitor::browse).await;
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn it_works_with_the_script() {
    visit(Scripts::On, Theme::Light, site, Visitor::browse).await;
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn the_script_keeps_the_focus_the_scroll_position_and_the_history() {
    visit(Scripts::On, Theme::Light, site, Visitor::update_in_place).await;
}

#[tokio::test]
#[ignore = "needs Chromium, and chromedriver on PATH"]
async fn the_script_loses_nothing_that_happens_while_a_page_loads() {
    visit(Scripts::On, Theme::Light, site, Visitor::hurry).await;
}

#[tokio::test]
#[ignore = "needs Chromium, chromedriver on PATH, and `npm ci` in extras/clients"]
async fn it_passes_axe_core_in_both_themes() {
    for theme in [Theme::Light, Theme::Dark] {
        visit(Scripts::On, theme, site, Visitor::audit_the_books).await;
    }
}
