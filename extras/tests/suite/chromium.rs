//! Chromium, and what a visitor does in it.

use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use axum::Router;
use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::json;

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

#[derive(Clone, Copy)]
pub(crate) enum Scripts {
    On = 1,
    Off = 2,
}

async fn chromium(scripts: Scripts) -> (Driver, Client) {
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
    let mut flags = vec![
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
}

impl Visitor {
    pub(crate) async fn arrive(&self, url: &str) {
        let is_there = async || match self.browser.current_url().await.unwrap().to_string() {
            address if address == format!("{}{url}", self.origin) => Ok(()),
            address => Err(address),
        };
        eventually(url, is_there).await;
    }

    pub(crate) async fn click(&self, selector: &str, url: &str) {
        self.browser
            .find(Locator::Css(selector))
            .await
            .expect(selector)
            .click()
            .await
            .expect(selector);
        self.arrive(url).await;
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
    app: impl AsyncFnOnce(&str) -> Router,
    steps: impl FnOnce(Visitor) -> F,
) {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, app(&origin).await).into_future());
    let (_driver, browser) = chromium(scripts).await;

    // In a task of its own, so that the browser is closed after a failure too.
    let tasks = tokio::task::LocalSet::new();
    let outcome = tasks
        .run_until(tasks.spawn_local(steps(Visitor {
            browser: browser.clone(),
            origin,
        })))
        .await;
    browser.close().await.unwrap();
    outcome.unwrap();
}
