//! What a list page does with its URL, each step beside serde_urlencoded doing the same.

use std::hint::black_box;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use axum::body::Body;
use axum::extract::Query;
use axum::routing::{MethodRouter, get};
use axum::{Extension, Router};
use axum_filters::{FilterConfigBuilder, FilterLayer, Filters, RouterExt};
use http::{Request, StatusCode, Uri};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tower::Service;

use crate::measure::{compare, work};

/// One request, for us and for the peer.
pub(crate) trait Page: 'static {
    const NAME: &str;
    const URL: &str;
    /// What `URL` says, in the peer's best form.
    const QUERY: &str;
    /// The color that a link adds.
    const TOGGLED: &str;

    type Theirs: Serialize + DeserializeOwned + Send;

    fn builder() -> FilterConfigBuilder;

    /// The app's struct.
    fn fill(filters: &Filters) -> impl Sized;

    fn color_and_page(theirs: &mut Self::Theirs) -> (&mut Commas, &mut Option<u32>);
}

pub(crate) fn measure<P: Page>() {
    let cfg = P::builder().redirect(true).build().unwrap();
    let parse = || cfg.parse(black_box(P::URL)).unwrap();
    let read = || serde_urlencoded::from_str::<P::Theirs>(black_box(P::QUERY)).unwrap();
    assert_eq!(parse().canonical().unwrap(), P::URL);

    let works = vec![
        work("serde_urlencoded", read),
        work("parse", parse),
        work("parse and deserialize", || {
            drop(black_box(P::fill(&parse())))
        }),
    ];
    compare(&format!("{}: parse", P::NAME), works);

    let works = vec![
        work("serde_urlencoded, reading and writing", || {
            their_link::<P>(&toggled::<P>(read()))
        }),
        work("parse and the first link", || our_link::<P>(&parse())),
    ];
    compare(&format!("{}: the first link", P::NAME), works);

    // The peer's struct is toggled beforehand, so it is timed for serializing alone.
    let filters = parse();
    let theirs = toggled::<P>(read());
    let works = vec![
        work("serde_urlencoded, writing", || their_link::<P>(&theirs)),
        work("a toggle link", || our_link::<P>(&filters)),
        work("a link with two edits", || {
            filters
                .url()
                .toggle("color", P::TOGGLED)
                .clear("price")
                .build()
                .unwrap()
        }),
    ];
    compare(&format!("{}: a later link", P::NAME), works);

    let theirs = |handler| {
        caller(
            Router::new().route("/search", handler),
            &format!("/search?{}", P::QUERY),
        )
    };
    let ours = |handler: MethodRouter| {
        caller(
            Router::new()
                .filter_route("/search", handler)
                .layer(FilterLayer::new(cfg.clone())),
            P::URL,
        )
    };
    let fills = async |filters: Extension<Filters>| drop(black_box(P::fill(&filters)));
    let works = vec![
        work(
            "axum's Query<T>",
            theirs(get(async |query: Query<P::Theirs>| drop(black_box(query)))),
        ),
        work("redirect and a struct", ours(get(fills))),
    ];
    compare(&format!("{}: a request", P::NAME), works);

    let their_handler = async |Query(query): Query<P::Theirs>| {
        drop(black_box(their_link::<P>(&toggled::<P>(query))))
    };
    let our_handler = async |filters: Extension<Filters>| {
        drop(black_box((P::fill(&filters), our_link::<P>(&filters))))
    };
    let works = vec![
        work("axum's Query<T>, and writing", theirs(get(their_handler))),
        work("redirect, a struct and a link", ours(get(our_handler))),
    ];
    compare(&format!("{}: a request with a link", P::NAME), works);
}

fn our_link<P: Page>(filters: &Filters) -> String {
    filters
        .url()
        .toggle(black_box("color"), black_box(P::TOGGLED))
        .build()
        .unwrap()
}

/// In place, which spares the peer the copy that a page of several links would need.
fn toggled<P: Page>(mut theirs: P::Theirs) -> P::Theirs {
    let (color, page) = P::color_and_page(&mut theirs);
    color.0.push(black_box(P::TOGGLED).into());
    *page = None;
    theirs
}

fn their_link<P: Page>(theirs: &P::Theirs) -> String {
    serde_urlencoded::to_string(black_box(theirs)).unwrap()
}

fn caller(app: Router, url: &str) -> impl FnMut() + use<> {
    // As `axum::serve` does, so that handlers are not turned into routes on each request.
    let mut app = app.with_state(());
    let uri = url.parse::<Uri>().unwrap();
    move || {
        let response = pin!(app.call(Request::get(uri.clone()).body(Body::empty()).unwrap()));
        let Poll::Ready(Ok(response)) = response.poll(&mut Context::from_waker(Waker::noop()))
        else {
            panic!("no handler here waits")
        };
        assert_eq!(response.status(), StatusCode::OK);
    }
}

/// serde_urlencoded has no lists, so its best form is one value with commas.
pub(crate) struct Commas(pub Vec<String>);

impl<'de> Deserialize<'de> for Commas {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Splitter;

        impl serde::de::Visitor<'_> for Splitter {
            type Value = Commas;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("text")
            }

            fn visit_str<E>(self, text: &str) -> Result<Commas, E> {
                Ok(Commas(text.split(',').map(String::from).collect()))
            }
        }
        deserializer.deserialize_str(Splitter)
    }
}

impl Serialize for Commas {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.as_slice() {
            [one] => serializer.serialize_str(one),
            several => serializer.serialize_str(&several.join(",")),
        }
    }
}
