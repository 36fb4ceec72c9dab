//! How often lookups are loaded. The clock is tokio's paused one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use axum::Router;
use axum_filters::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Place, RowPlan, Tally,
};
use axum_filters::{Collection, FetchError};
use serde_json::{Value, json};
use tokio::time::sleep;

use super::desk::app;
use super::{get, visitor};
use crate::support::config;

/// Its rows have the tag 2, which its lookup lacks. The lookup's one label tells how many loads there have been.
#[derive(Clone, Default)]
struct Counting {
    loads: Arc<AtomicUsize>,
    is_down: Arc<AtomicBool>,
}

impl Backend for Counting {
    type Row = Value;

    async fn rows(
        &mut self,
        _: &RowPlan,
        _: Deadline,
    ) -> Result<Vec<(Value, Option<Place>)>, FetchError> {
        Ok(Vec::new())
    }

    async fn counts(&mut self, plan: &CountPlan, _: Deadline) -> Result<Vec<Tally>, FetchError> {
        let mut tallies = plan.empty_tallies();
        if let [_, facet] = tallies.as_mut_slice() {
            *facet = Tally::Values(vec![(2.into(), 1)]);
        }
        Ok(tallies)
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        _: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        assert_eq!(plan.conditions[0].column, "tenant_id");
        let load = self.loads.fetch_add(1, Ordering::Relaxed) + 1;
        sleep(Duration::from_millis(10)).await;
        if self.is_down.load(Ordering::Relaxed) {
            return Err(FetchError::unavailable("down"));
        }
        Ok(vec![
            LookupRow::new(1.into(), [format!("Load {load}").as_str()]).slug("known"),
        ])
    }
}

impl Counting {
    async fn app(&self, adjust: impl Fn(Collection) -> Collection) -> Router {
        let lookup = json!({"table": "tag", "value": "id", "label": "name", "where": {"tenant_id": "$tenant"}});
        let config = config(json!({"fields": [
            {"name": "tenant", "type": "integer", "from_app": true},
            {"name": "user", "type": "integer", "from_app": true, "param": true},
            {"name": "tag", "type": "integer", "lookup": lookup},
        ]}));
        let backend = self.clone();
        let collection = Collection::new(move || backend.clone(), &config).await;
        app(&config, &adjust(collection.unwrap()))
    }

    fn loads(&self) -> usize {
        self.loads.load(Ordering::Relaxed)
    }
}

async fn shows(app: &Router, label: &str) -> bool {
    get(app, &visitor(1, "agent"), "/?tag=known")
        .await
        .body
        .contains(label)
}

#[tokio::test(start_paused = true)]
async fn the_users_of_a_tenant_share_one_load() {
    let backend = Counting::default();
    let app = backend.app(|tickets| tickets).await;
    assert_eq!(backend.loads(), 0);
    let [first, second] = [1, 2].map(|user| visitor(1, "agent").set("user", user));
    let (first, second) = tokio::join!(
        get(&app, &first, "/?tag=known"),
        get(&app, &second, "/?tag=known")
    );
    assert_eq!(
        (first.status, second.status, backend.loads()),
        (200, 200, 1)
    );
}

#[tokio::test(start_paused = true)]
async fn bad_urls_cause_one_load_a_second() {
    let backend = Counting::default();
    let app = backend.app(|tickets| tickets).await;
    for number in 0..100 {
        assert_eq!(
            get(&app, &visitor(1, "agent"), &format!("/?tag=x{number}"))
                .await
                .status,
            400
        );
        sleep(Duration::from_millis(50)).await;
    }
    // The first load, a burst of three, and then one for each of five seconds.
    assert_eq!(backend.loads(), 9);
}

#[tokio::test(start_paused = true)]
async fn a_value_that_no_choice_has_causes_one_reload() {
    let backend = Counting::default();
    let app = backend.app(|tickets| tickets.with_facets(["tag"])).await;
    for _ in 0..10 {
        assert_eq!(get(&app, &visitor(1, "agent"), "/").await.status, 200);
        sleep(Duration::from_secs(2)).await;
    }
    assert_eq!(backend.loads(), 2);
}

#[tokio::test(start_paused = true)]
async fn old_choices_are_replaced_and_outlast_a_failure() {
    let backend = Counting::default();
    let app = backend.app(|tickets| tickets).await;
    assert!(shows(&app, "Load 1").await);
    sleep(Duration::from_secs(61)).await;
    assert!(
        shows(&app, "Load 1").await,
        "the request waited for the reload"
    );
    sleep(Duration::from_secs(1)).await;
    assert!(shows(&app, "Load 2").await);
    sleep(Duration::from_secs(3600)).await;
    assert!(shows(&app, "Load 3").await);

    backend.is_down.store(true, Ordering::Relaxed);
    sleep(Duration::from_secs(3600)).await;
    assert!(shows(&app, "Load 3").await);
    assert_eq!(get(&app, &visitor(2, "agent"), "/").await.status, 503);
}

#[tokio::test(start_paused = true)]
async fn the_cache_forgets_the_tenant_that_came_longest_ago() {
    let backend = Counting::default();
    let app = backend.app(|tickets| tickets.with_lookup_cache(2)).await;
    for (tenant, loads) in [(1, 1), (2, 2), (1, 2), (3, 3), (1, 3), (2, 4)] {
        get(&app, &visitor(tenant, "agent"), "/").await;
        assert_eq!(backend.loads(), loads, "tenant {tenant}");
    }
}
