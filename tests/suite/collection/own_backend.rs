//! A backend outside the crate, and what the driver does with it.

use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum_filters::plan::{
    Backend, CountPlan, Deadline, LookupPlan, LookupRow, Measure, Place, RowPlan, Tally,
};
use axum_filters::{Bounds, Collection, FetchError, Results};
use serde_json::{Value, json};

use crate::support::config;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Call {
    Lookup,
    Rows,
    Facets,
    Histograms,
    Total,
    Cancel,
    Close,
}

use Call::{Cancel, Close, Facets, Histograms, Lookup, Rows, Total};

/// It has 50 rows of one maker, and never answers the calls in `stuck`.
#[derive(Clone)]
struct Scripted {
    stuck: &'static [Call],
    calls: Arc<Mutex<Vec<Call>>>,
}

impl Scripted {
    async fn answer<T>(&self, call: Call, answer: T) -> Result<T, FetchError> {
        self.calls.lock().unwrap().push(call);
        if self.stuck.contains(&call) {
            pending().await
        } else {
            Ok(answer)
        }
    }
}

impl Backend for Scripted {
    type Row = Value;

    async fn rows(
        &mut self,
        plan: &RowPlan,
        _: Deadline,
    ) -> Result<Vec<(Value, Option<Place>)>, FetchError> {
        let rows = (0..plan.limit.unwrap()).map(|id| (json!({"id": id}), None));
        self.answer(Rows, rows.collect()).await
    }

    async fn counts(&mut self, plan: &CountPlan, _: Deadline) -> Result<Vec<Tally>, FetchError> {
        let tally = |measure: &Measure| match measure {
            Measure::Values { .. } => Tally::Values(vec![(7.into(), 50)]),
            Measure::Range(_) => Tally::Range(Bounds::between(1.into(), 9.into())),
            _ => Tally::Rows(vec![50]),
        };
        let call = match plan.counts() {
            _ if plan.is_follow_up() => Histograms,
            [_] => Total,
            _ => Facets,
        };
        self.answer(
            call,
            plan.counts()
                .iter()
                .map(|count| tally(&count.measure))
                .collect(),
        )
        .await
    }

    async fn lookup(
        &mut self,
        plan: &LookupPlan,
        _: Deadline,
    ) -> Result<Vec<LookupRow>, FetchError> {
        assert_eq!((plan.table.as_str(), plan.field()), ("makers", "maker"));
        self.answer(Lookup, vec![LookupRow::new(7.into(), ["Fox & Fern"])])
            .await
    }

    async fn cancel(&mut self) {
        _ = self.answer(Cancel, ()).await;
    }

    async fn close(&mut self) {
        _ = self.answer(Close, ()).await;
    }
}

/// The tests' clock is paused, so it jumps to each deadline.
async fn fetch(stuck: &'static [Call]) -> (Result<Results<Value>, FetchError>, Vec<Call>) {
    let cfg = config(json!({
        "fields": [
            {"name": "maker", "type": "integer", "lookup": {"table": "makers", "value": "id", "label": "name"}},
            {"name": "price", "type": "integer", "range": true, "facet": {"interval": 10}},
        ],
        "paging": {"per_page": 2},
    }));
    let backend = Scripted {
        stuck,
        calls: Arc::default(),
    };
    let calls = backend.calls.clone();
    let collection = Collection::new(move || backend.clone(), &cfg)
        .await
        .unwrap();
    let let_tasks_end = || tokio::time::sleep(Duration::from_secs(1));
    let_tasks_end().await;
    assert_eq!(
        std::mem::take(&mut *calls.lock().unwrap()),
        [Lookup, Cancel, Close]
    );

    let filters = collection.config().parse("/?maker=fox-fern").unwrap();
    let start = tokio::time::Instant::now();
    let found = collection
        .with_facets(["maker", "price"])
        .fetch(&filters)
        .await;
    assert!(
        start.elapsed() <= Duration::from_millis(5001),
        "the default limit is five seconds"
    );
    let_tasks_end().await;
    (found, calls.lock().unwrap().clone())
}

#[tokio::test(start_paused = true)]
async fn it_has_lookups_facets_and_histograms() {
    let (found, calls) = fetch(&[]).await;
    let results = found.unwrap();
    assert_eq!(calls, [Rows, Facets, Histograms, Cancel, Close]);
    assert_eq!(json!(results)["facets"]["maker"][0]["label"], "Fox & Fern");
    assert_eq!(
        (
            results.rows().len(),
            results.counts().bars("price")[0].count
        ),
        (2, 50)
    );
    assert_eq!(json!(results).get("facets_are_late"), None);
}

#[tokio::test(start_paused = true)]
async fn late_rows_are_a_503() {
    let (found, calls) = fetch(&[Rows]).await;
    assert_eq!(found.unwrap_err().status(), 503);
    assert_eq!(calls, [Rows, Cancel, Close]);
}

#[tokio::test(start_paused = true)]
async fn late_facets_leave_time_for_the_total() {
    let (found, calls) = fetch(&[Facets]).await;
    let body = json!(found.unwrap());
    assert_eq!(calls, [Rows, Facets, Cancel, Total, Cancel, Close]);
    assert_eq!(
        (&body["total"], &body["total_is_exact"], &body["facets"]),
        (&json!(50), &json!(true), &json!({}))
    );
}

#[tokio::test(start_paused = true)]
async fn a_late_total_is_a_lower_bound_with_a_next_page() {
    let results = fetch(&[Facets, Total]).await.0.unwrap();
    assert!(results.facets_are_late() && !results.counts().total_is_exact());
    assert_eq!((results.total(), results.page_info().next), (2, Some(2)));
}

#[tokio::test(start_paused = true)]
async fn late_histograms_keep_the_facets() {
    let results = fetch(&[Histograms]).await.0.unwrap();
    assert!(results.facets_are_late() && results.counts().bars("price").is_empty());
    assert_eq!(
        (results.total(), results.counts().facets().count()),
        (50, 2)
    );
}
