//! The app's functions, folded over a value of its own.

use axum::Router;
use axum::routing::get;
use axum_filters::{Bounds, FilterLayer, Reduced, Reducer, RouterExt};

use crate::support::{assert_holds, fetch, named_config};

#[test]
fn only_steps_whose_parameters_are_present_run() {
    let note = |mut notes: Vec<String>, note: String| {
        notes.push(note);
        notes
    };
    let config = named_config("shop");
    let reducer = Reducer::new()
        .step(["color"], move |notes, colors: Vec<String>| {
            note(notes, colors.join("|"))
        })
        .step(["q", "in_stock"], move |notes, both: (String, bool)| {
            note(notes, format!("{both:?}"))
        })
        .step(["sku"], move |notes, sku: Option<String>| {
            note(notes, format!("{sku:?}"))
        })
        .step(
            ["view", "page"],
            move |notes, (view, page): (String, u32)| note(notes, format!("{view} {page}")),
        )
        .checked(&config)
        .unwrap();
    let apply = |url| {
        reducer
            .apply(&config.parse(url).unwrap(), Vec::new())
            .unwrap()
    };

    assert_eq!(apply("/search?q=a"), ["None", "grid 1"]);
    assert_eq!(
        apply("/search/color-red/page-2?q=a&in_stock=0&sku=b"),
        ["red", "(\"a\", false)", "Some(\"b\")", "grid 2"]
    );
    assert_holds(
        reducer
            .step(["colour"], |notes, _: String| notes)
            .checked(&config)
            .unwrap_err(),
        "did you mean `color`?",
    );
}

#[tokio::test]
async fn as_a_layer_it_hands_an_iterator_to_the_handler() {
    type Numbers = Box<dyn Iterator<Item = i8> + Send>;
    let reducer = Reducer::<Numbers>::new().step(["temp"], |numbers, range: Bounds<i8>| {
        Box::new(numbers.filter(move |n| range.contains(n)))
    });
    let handler = get(async |Reduced(numbers): Reduced<Numbers>| {
        format!("{:?}", numbers.collect::<Vec<_>>())
    });
    let routes = Router::new().filter_route("/search", handler);
    let filter = FilterLayer::new(named_config("shop"));
    let app = routes
        .clone()
        .layer(reducer.layer(|_| Box::new(1..=4)))
        .layer(filter.clone());

    assert_eq!(fetch(&app, "/search/temp-3+").await.body, "[3, 4]");
    assert_eq!(fetch(&app, "/search").await.body, "[1, 2, 3, 4]");
    assert_eq!(fetch(&app, "/search/temp-300+").await.status, 400);
    assert_holds(
        fetch(&routes.layer(filter), "/search").await.body,
        "no reducer has left a value",
    );
}
