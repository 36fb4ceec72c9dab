//! A snapshot keeps long work off the runtime, and stops it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use axum_filters::{Collection, Live, Memory};
use serde_json::Value;
use tokio::sync::Semaphore;

use super::stopping::eventually;
use super::{SHORT, app, assert_serves_shoes, shoe_rows, shoes};
use crate::support::fetch;

/// Holds each call of a scope until the test lets it go.
struct Gate {
    passes: Semaphore,
    entered: AtomicUsize,
    left: AtomicUsize,
}

impl Gate {
    fn new() -> Arc<Self> {
        Arc::new(Self {
            passes: Semaphore::new(0),
            entered: AtomicUsize::new(0),
            left: AtomicUsize::new(0),
        })
    }

    fn scope<T>(self: &Arc<Self>) -> impl Fn(&T, &[axum_filters::Value]) -> bool + use<T> {
        let gate = self.clone();
        move |_, _| {
            gate.entered.fetch_add(1, Ordering::SeqCst);
            while gate.passes.try_acquire().map(|pass| pass.forget()).is_err() {
                thread::sleep(Duration::from_millis(1));
            }
            gate.left.fetch_add(1, Ordering::SeqCst);
            true
        }
    }

    async fn has_held(&self, calls: usize) {
        eventually("the scope was called", async || {
            self.entered.load(Ordering::SeqCst) == calls
        })
        .await;
    }

    /// Lets the call in hand go. Work that went on would call the scope for the next row.
    async fn assert_last_call(&self, calls: usize) {
        self.has_held(calls).await;
        tokio::time::sleep(Duration::from_millis(20)).await;
        self.passes.add_permits(1);
        eventually("the scope returned", async || {
            self.left.load(Ordering::SeqCst) == calls
        })
        .await;
        tokio::time::sleep(Duration::from_millis(100)).await;
        assert_eq!(self.entered.load(Ordering::SeqCst), calls);
    }
}

/// The runtime has one thread, so this would hang if the scope ran on it.
#[tokio::test]
async fn work_stops_at_the_limit_and_on_a_drop() {
    let gate = Gate::new();
    let snapshot = Memory::new()
        .scope("endless", gate.scope())
        .snapshot(&shoes(), shoe_rows());
    let collection = Collection::snapshot(&Live::new(snapshot.unwrap()), &shoes())
        .await
        .unwrap();

    let answer = fetch(&app(&collection.with_time_limit(SHORT)), "/?stuck=true").await;
    assert_eq!(
        (answer.status, answer.headers.contains_key("retry-after")),
        (503, true)
    );
    assert_serves_shoes(&collection).await;
    gate.assert_last_call(1).await;

    let unlimited = app(&collection.with_time_limit(None));
    let request = tokio::spawn(async move { fetch(&unlimited, "/?stuck=true").await });
    gate.has_held(2).await;
    request.abort();
    gate.assert_last_call(2).await;

    let late = collection
        .with_facets(["stuck"])
        .with_time_limit(Duration::from_secs(2));
    let results = late
        .fetch::<Value>(&shoes().parse("/").unwrap())
        .await
        .unwrap();
    assert!(results.facets_are_late());
    let words = serde_json::from_value(serde_json::json!({"late": "<late>"})).unwrap();
    let page = results.html().unwrap().words(&words).document("", "");
    crate::support::assert_holds(&page, "&lt;late&gt;");
    assert_eq!(results.rows().len(), 2);
    gate.assert_last_call(3).await;
    assert_serves_shoes(&collection).await;
}

#[derive(serde::Serialize)]
struct NotesItsDrop {
    id: u32,
    color: &'static str,
    price: u32,
    #[serde(skip)]
    dropped_on: Arc<Mutex<Option<ThreadId>>>,
}

impl Drop for NotesItsDrop {
    fn drop(&mut self) {
        *self.dropped_on.lock().unwrap() = Some(thread::current().id());
    }
}

#[tokio::test]
async fn the_last_request_does_not_free_an_old_snapshot() {
    let gate = Gate::new();
    let prepare = |dropped_on| {
        let row = NotesItsDrop {
            id: 1,
            color: "red",
            price: 1,
            dropped_on,
        };
        Memory::new()
            .scope("endless", gate.scope())
            .snapshot(&shoes(), vec![row])
            .unwrap()
    };
    let dropped_on = Arc::<Mutex<_>>::default();
    let live = Live::new(prepare(dropped_on.clone()));
    let collection = Collection::snapshot(&live, &shoes())
        .await
        .unwrap()
        .with_time_limit(None);

    let request = tokio::spawn(async move {
        collection
            .fetch::<Value>(&shoes().parse("/?stuck=true").unwrap())
            .await
    });
    gate.has_held(1).await;
    live.set(prepare(Arc::default()));
    gate.passes.add_permits(1);
    assert_eq!(request.await.unwrap().unwrap().total(), 1);
    eventually("the old rows were freed", async || {
        dropped_on.lock().unwrap().is_some()
    })
    .await;
    assert_ne!(*dropped_on.lock().unwrap(), Some(thread::current().id()));
}
