//! No visitor sees or learns of another tenant's rows, or of a field that is not theirs.

use axum::Router;
use axum_filters::{AppValues, FilterLayer, RouterExt};
use fastrand::Rng;
use serde_json::json;

use super::desk::{Data, Desk, SNAPSHOT, Ticket, on_each_backend};
use super::{get, visitor};
use crate::support::generate::pick;

const TAGS: [&str; 5] = ["Billing", "billing", "Outage", "Secret", "1"];
const MAKERS: [&str; 4] = ["Fox & Fern", "Fox Fern", "Oak", "Secret works"];
const PAIRS: [&str; 22] = [
    "tag=billing",
    "tag=secret",
    "tag=zzz",
    "tag=1",
    "tag=12",
    "maker=fox-fern",
    "maker=secret-works",
    "maker=Oak",
    "os=linux",
    "os=plan9",
    "mine=true",
    "q=invoice",
    "q=101",
    "cost=0..900",
    "tenant=2",
    "role=admin",
    "sort=tag",
    "sort=-maker",
    "sort=os",
    "page=2",
    "filter=tenant+eq+2",
    "filter=not+(id+pr)+or+maker+pr",
];

/// Rows and tags whose ids start at `first`.
fn random_tenant(rng: &mut Rng, tenant: i64, first: i64, data: &mut Data) {
    let tags = first..first + rng.i64(1..5);
    for id in tags.clone() {
        data.tags.push((id, tenant, pick(rng, &TAGS).into()));
    }
    for id in first..first + rng.i64(1..10) {
        let ticket = Ticket::new(
            id,
            tenant,
            pick(rng, &["Invoice", "Down"]),
            rng.i64(tags.clone()),
        );
        let details = vec![(
            pick(rng, &["os", "browser"]),
            pick(rng, &["linux", "plan9"]),
        )];
        data.tickets.push(Ticket {
            maker: pick(rng, &MAKERS).into(),
            details,
            ..ticket
        });
    }
}

/// Law 8.
async fn other_tenants_rows_never_change_a_response(url: &str) {
    let mut rng = Rng::with_seed(8);
    let mut statuses = std::collections::BTreeSet::new();
    for _ in 0..if url == SNAPSHOT { 20 } else { 2 } {
        let mut alone = Data {
            tickets: Vec::new(),
            tags: Vec::new(),
        };
        random_tenant(&mut rng, 1, 10, &mut alone);
        let mut shared = alone.clone();
        random_tenant(&mut rng, 2, 1, &mut shared);
        random_tenant(&mut rng, 3, 100, &mut shared);
        let alone = Desk::open(url, &alone).await;
        let shared = Desk::open(url, &shared).await;
        for _ in 0..15 {
            let pairs: Vec<_> = (0..rng.usize(..3))
                .map(|_| pick(&mut rng, &PAIRS))
                .collect();
            let page = format!(
                "/tickets{}?{}",
                pick(&mut rng, &["", "", "", "/tag-outage"]),
                pairs.join("&")
            );
            let own = visitor(1, pick(&mut rng, &["agent", "admin"]));
            // Another tenant comes first, and fills whatever is cached.
            get(&shared.app(), &visitor(2, "admin"), &page).await;
            let answer = get(&shared.app(), &own, &page).await;
            assert_eq!(answer, get(&alone.app(), &own, &page).await, "{page}");
            statuses.insert(answer.status);
        }
    }
    assert!(
        statuses.contains(&200) && statuses.contains(&400) && !statuses.contains(&500),
        "{statuses:?}"
    );
}

async fn the_url_cannot_widen_the_rows(url: &str) {
    let desk = Desk::open(url, &Data::usual()).await;
    let ids = async |values: &AppValues, page: &str| get(&desk.app(), values, page).await.ids();
    let agent = visitor(1, "agent");
    assert_eq!(ids(&agent, "/tickets?tenant=2&role=admin").await, [1, 2, 3]);
    assert_eq!(
        ids(&agent, "/tickets?filter=maker+pr+or+not+maker+pr").await,
        [1, 2, 3]
    );
    assert_eq!(ids(&agent, "/tickets?mine=true").await, [2]);
    assert_eq!(ids(&agent, "/tickets?os=linux").await, [1]);
    assert_eq!(ids(&agent, "/tickets?q=3").await, [3]);
    assert_eq!(
        ids(&agent.clone().set("tenant", [1, 2]), "/tickets?q=invoice").await,
        [2, 5]
    );
    assert_eq!(ids(&agent.set("tenant", [0; 0]), "/tickets").await, [0; 0]);
    assert_eq!(ids(&visitor(9, "agent"), "/tickets").await, [0; 0]);
}

async fn two_tenants_have_the_same_slug(url: &str) {
    let desk = Desk::open(url, &Data::usual()).await;
    for (tenant, ids) in [(1, vec![2, 3]), (2, vec![5])] {
        let answer = get(
            &desk.app(),
            &visitor(tenant, "agent"),
            "/tickets/tag-billing",
        )
        .await;
        assert_eq!(answer.ids(), ids);
    }
    for page in [
        "/tickets?tag=zzz",
        "/tickets?tag=4",
        "/tickets/tag-secret-merge",
    ] {
        let answer = get(&desk.app(), &visitor(1, "agent"), page).await;
        assert!(
            matches!(answer.status, 400 | 404) && !answer.body.contains("merger"),
            "{answer:?}"
        );
    }
}

on_each_backend!(
    other_tenants_rows_never_change_a_response,
    the_url_cannot_widen_the_rows
);
on_each_database!(two_tenants_have_the_same_slug);

#[tokio::test]
async fn a_withheld_field_is_never_mentioned() {
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    for page in [
        "/tickets",
        "/tickets?sort=x",
        "/tickets?filter=cots+eq+1",
        "/tickets?filter=zzz+pr",
    ] {
        let admin = get(&desk.app(), &visitor(1, "admin"), page).await;
        let agent = get(&desk.app(), &visitor(1, "agent"), page).await;
        assert!(
            admin.body.contains("cost") && !agent.body.contains("cost"),
            "{page}: {agent:?}"
        );
    }
    let filters = desk.filters(1, "agent", "/tickets?cost=0..1").await;
    assert_eq!(desk.tickets.count(&filters).await.unwrap().total(), 3);
    let described = json!(filters.config().describe()).to_string();
    for name in ["cost", "tenant", "role"] {
        assert!(!described.contains(name), "{name}");
        let error = desk
            .tickets
            .count(&filters.search_facet(name, ""))
            .await
            .unwrap_err();
        assert!(!error.to_string().contains("cannot be a facet"), "{error}");
    }
}

#[tokio::test]
async fn a_request_without_the_apps_values_is_a_500() {
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    let plain = Router::new().filter_route("/tickets", axum::routing::get(async || "rows"));
    let plain = plain.layer(FilterLayer::new(desk.config.clone()));
    let agent = || visitor(1, "agent");
    let wrong = [
        AppValues::new(),
        agent().set("tenant", ()),
        agent().set("tenant", ""),
        agent().set("role", "owner"),
    ];
    for app in [desk.app(), plain] {
        assert_eq!(get(&app, &agent(), "/tickets").await.status, 200);
        for values in &wrong {
            let answer = get(&app, values, "/tickets").await;
            assert!(
                answer.status == 500 && !answer.body.contains("tenant"),
                "{answer:?}"
            );
        }
    }
}

#[tokio::test]
async fn no_response_may_be_stored_by_a_shared_cache() {
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    let public = async || {
        (
            [("cache-control", "Public, max-age=5, s-maxage=60")],
            "rows",
        )
    };
    let plain = Router::new().filter_route("/tickets", axum::routing::get(public));
    let plain = plain.layer(FilterLayer::new(desk.config.clone()));
    for (app, page, status, caching) in [
        (&desk.app(), "/tickets", 200, "private"),
        (&desk.app(), "/tickets?tag=1", 301, "private, no-cache"),
        (&desk.app(), "/tickets/tag-9", 404, "private"),
        (&plain, "/tickets", 200, "private, max-age=5"),
        (&plain, "/tickets?mine=x", 400, "private"),
    ] {
        let answer = get(app, &visitor(1, "agent"), page).await;
        assert_eq!(
            (
                answer.status,
                answer.headers["cache-control"].to_str().unwrap()
            ),
            (status, caching)
        );
    }
}

#[tokio::test]
async fn a_saved_search_holds_no_values_of_the_app() {
    let desk = Desk::open(SNAPSHOT, &Data::usual()).await;
    let filters = desk
        .filters(1, "admin", "/tickets?maker=fox-fern&cost=0..900&sort=-cost")
        .await;
    let saved = json!(filters);
    assert_eq!(filters.config().resolve(&saved).unwrap(), filters);

    let other_tenant = desk
        .filters(2, "admin", "/tickets")
        .await
        .config()
        .resolve(&saved)
        .unwrap();
    assert_ne!(other_tenant, filters);
    assert_eq!(desk.tickets.count(&other_tenant).await.unwrap().total(), 1);
    let agent = desk
        .filters(1, "agent", "/tickets")
        .await
        .config()
        .resolve(&saved);
    assert_eq!(agent.unwrap_err().status(), 400);
}
