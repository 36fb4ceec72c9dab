//! Chromium, and what a visitor does in it.

use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use axum::Router;
use fantoccini::actions::{InputSource, KeyAction, KeyActions};
use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Value, json};

struct Driver(Child);

impl Drop for Driver {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

async fn eventually<T>(what: &str, mut attempt: impl AsyncFnMut() -> Result<T, String>) -> T {
    let mut last = String::new();
    for _ in 0..200 {
        match attempt().await {
            Ok(value) => return value,
            Err(error) => last = error,
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("expected {what}, but got {last}")
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scripts {
    On = 1,
    Off = 2,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Theme {
    Dark = 0,
    Light = 1,
}

pub(crate) const DESKTOP: u32 = 1280;
pub(crate) const PHONE: u32 = 375;

async fn chromium(scripts: Scripts, theme: Theme) -> (Driver, Client) {
    let port = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port();
    let driver = Command::new("chromedriver")
        .arg(format!("--port={port}"))
        .stdout(Stdio::null())
        .spawn();
    let driver = Driver(driver.expect("chromedriver is on PATH"));
    let color_scheme = format!("--blink-settings=preferredColorScheme={}", theme as u8);
    let mut flags = vec![
        &color_scheme,
        "--headless",
        "--window-size=1280,1400",
        "--disable-gpu",
        "--disable-quic",
        "--disable-dev-shm-usage",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];
    // Chromium will not start its sandbox as root.
    if Command::new("id")
        .arg("-u")
        .output()
        .is_ok_and(|id| id.stdout.trim_ascii() == b"0")
    {
        flags.push("--no-sandbox");
    }
    let options = json!({"args": flags, "prefs": {"profile.managed_default_content_settings.javascript": scripts as u8}});
    let mut builder = ClientBuilder::new(HttpConnector::new());
    builder.capabilities(
        [("goog:chromeOptions".into(), options)]
            .into_iter()
            .collect(),
    );
    let connect = async || {
        builder
            .connect(&format!("http://127.0.0.1:{port}"))
            .await
            .map_err(|error| error.to_string())
    };
    (driver, eventually("a browser", connect).await)
}

pub(crate) struct Visitor {
    pub browser: Client,
    pub origin: String,
    pub scripts: Scripts,
    pub theme: Theme,
}

impl Visitor {
    pub(crate) async fn open(&self, url: &str) {
        self.browser
            .goto(&format!("{}{url}", self.origin))
            .await
            .unwrap();
    }

    pub(crate) async fn resize(&self, width: u32) {
        self.browser.set_window_size(width, 800).await.unwrap();
        self.until(&format!("innerWidth === {width}")).await;
    }

    /// The value of an expression. WebDriver can run one where the page cannot run scripts.
    pub(crate) async fn evaluate(&self, expression: &str) -> Value {
        let script = format!(
            "const $ = (selector) => document.querySelector(selector); return {expression};"
        );
        self.browser
            .execute(&script, Vec::new())
            .await
            .expect(expression)
    }

    pub(crate) async fn until(&self, condition: &str) {
        let is_met = async || match self.evaluate(condition).await {
            Value::Bool(true) => Ok(()),
            other => Err(other.to_string()),
        };
        eventually(condition, is_met).await;
    }

    /// Waits for the URL, with any fragment.
    pub(crate) async fn arrive(&self, url: &str) {
        let is_there = async || {
            let mut address = self.browser.current_url().await.unwrap();
            address.set_fragment(None);
            (address.as_str() == format!("{}{url}", self.origin))
                .then_some(())
                .ok_or(address.to_string())
        };
        eventually(url, is_there).await;
    }

    /// The element is first brought to the middle of the screen, where no sticky bar covers it.
    pub(crate) async fn tap(&self, selector: &str) {
        self.evaluate(&format!(
            "$({}).scrollIntoView({{block: 'center'}})",
            json!(selector)
        ))
        .await;
        let element = self
            .browser
            .find(Locator::Css(selector))
            .await
            .expect(selector);
        element.click().await.expect(selector);
    }

    pub(crate) async fn click(&self, selector: &str, url: &str) {
        self.tap(selector).await;
        self.arrive(url).await;
    }

    /// Clicks an option, whose count must be the next page's total.
    pub(crate) async fn tick(&self, option: &str, url: &str) {
        let promised = self.number(&format!("{option} .af-count")).await;
        self.click(option, url).await;
        assert_eq!(self.number(".af-total").await, promised, "{url}");
    }

    /// The digits in an element's text.
    pub(crate) async fn number(&self, selector: &str) -> u64 {
        let digits = format!(
            r"Number($({}).textContent.replace(/\D/g, ''))",
            json!(selector)
        );
        self.evaluate(&digits).await.as_u64().unwrap()
    }

    /// Sends keys to whatever has the focus.
    pub(crate) async fn press(&self, keys: &str) {
        let press = |keys: KeyActions, value| {
            keys.then(KeyAction::Down { value })
                .then(KeyAction::Up { value })
        };
        let actions = keys.chars().fold(KeyActions::new("keyboard".into()), press);
        self.browser.perform_actions(actions).await.unwrap();
    }

    pub(crate) async fn has_focus(&self, selector: &str) -> bool {
        self.evaluate(&format!(
            "document.activeElement.matches({})",
            json!(selector)
        ))
        .await
            == true
    }

    /// Holds the page to axe-core's rules, and to the width of the screen.
    pub(crate) async fn audit(&self) {
        const RUN: &str = "const done = arguments[0];
            axe.run({rules: {'target-size': {enabled: true}}}).then(found => done({
                violations: found.violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html}`)),
                has_passes: found.passes.length > 10,
                scrolls_sideways: document.documentElement.scrollWidth > document.documentElement.clientWidth,
                is_dark: Number(getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]) < 128,
            }));";
        let axe = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/clients/node_modules/axe-core/axe.min.js"
        );
        let axe = std::fs::read_to_string(axe).expect("`npm ci` has run in extras/clients");
        self.browser.execute(&axe, Vec::new()).await.unwrap();
        assert_eq!(
            self.browser.execute_async(RUN, Vec::new()).await.unwrap(),
            json!({"violations": [], "has_passes": true, "scrolls_sideways": false, "is_dark": self.theme == Theme::Dark}),
            "{}",
            self.evaluate("[location.href, innerWidth]").await
        );
    }

    pub(crate) async fn write(&self, selector: &str, text: &str) {
        self.browser
            .find(Locator::Css(selector))
            .await
            .unwrap()
            .send_keys(text)
            .await
            .unwrap();
    }

    /// An attribute of each match, or with none its text.
    pub(crate) async fn read(&self, selector: &str, attribute: Option<&str>) -> Vec<String> {
        let mut texts = Vec::new();
        for element in self.browser.find_all(Locator::Css(selector)).await.unwrap() {
            texts.push(match attribute {
                Some(name) => element.attr(name).await.unwrap().unwrap(),
                None => element.text().await.unwrap(),
            });
        }
        assert!(!texts.is_empty(), "nothing matches {selector}");
        texts
    }
}

/// Serves the site that `app` makes for an origin, and visits it.
pub(crate) async fn visit<F: Future<Output = ()> + 'static>(
    scripts: Scripts,
    theme: Theme,
    app: impl AsyncFnOnce(&str) -> Router,
    steps: impl FnOnce(Visitor) -> F,
) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, app(&origin).await).into_future());
    let (_driver, browser) = chromium(scripts, theme).await;

    // In a task of its own, so that the browser is closed after a failure too.
    let tasks = tokio::task::LocalSet::new();
    let outcome = tasks
        .run_until(tasks.spawn_local(steps(Visitor {
            browser: browser.clone(),
            origin,
            scripts,
            theme,
        })))
        .await;
    browser.close().await.unwrap();
    outcome.unwrap();
}
