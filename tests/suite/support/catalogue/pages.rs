//! The features of a shop's list page: buckets, trees, search, exclusion and relative dates.

use fastrand::Rng;
use serde_json::json;

use super::{Draft, one_or_null};
use crate::support::generate::pick;

pub(super) fn choices_with_means(rng: &mut Rng, draft: &mut Draft) {
    draft
        .fields
        .push(json!({"name": "rating", "type": "decimal", "hidden": true}));
    draft.column("rating", |rng| {
        pick(
            rng,
            &[
                json!(null),
                json!(-1),
                json!(2.5),
                json!(4),
                json!(4.5),
                json!(5),
            ],
        )
    });
    let choices = json!([
        {"value": "top", "means": "rating ge 4.5"},
        {"value": "bare", "means": "kind eq null or not tag pr"},
        {"value": "bargain", "means": "variants[price lt 30 and size ne 's']"},
    ]);
    let field =
        json!({"name": "pick", "many": rng.bool(), "all": rng.u8(..4) == 0, "choices": choices});
    draft.facet(rng, field, json!(["top", "bare", "bargain"]));

    // Some of these choices are stored, and some are conditions.
    let choices = json!(["acme", "zenit", {"value": "none", "means": "maker eq null"}]);
    let maker = json!({"name": "maker", "many": rng.bool(), "choices": choices});
    draft.facet(rng, maker, json!(["acme", "zenit", "none"]));
    draft.column("maker", |rng| one_or_null(rng, &["acme", "zenit", "none"]));
    let choices = json!(["slim", {"value": "roomy", "means": "shape eq 'slim' and size eq 'xl' or shape eq null"}]);
    let shape =
        json!({"name": "shape", "column": "variants.fit", "many": rng.bool(), "choices": choices});
    draft.facet(rng, shape, json!(["slim", "roomy"]));
    draft.expressions(&["pick ne 'top'", "maker in ('none', 'acme')"]);
}

pub(super) fn buckets(rng: &mut Rng, draft: &mut Draft) {
    let buckets = json!({"of": "price", "at": [30, 60]});
    let band =
        json!({"name": "band", "many": rng.bool(), "all": rng.u8(..6) == 0, "buckets": buckets});
    draft.facet(rng, band, json!(["30-", "30-60", "60+"]));
    let stars =
        json!({"name": "stars", "many": rng.bool(), "buckets": {"of": "rating", "at": [2.5, 4.5]}});
    draft.facet(rng, stars, json!(["2.5-", "2.5-4.5", "4.5+"]));
    draft.expressions(&["band ne '30-60'"]);
}

/// Its column holds one node, or a list of them.
pub(super) fn tree(rng: &mut Rng, draft: &mut Draft) {
    const NODES: &[&str] = &[
        "men", "m-shoes", "m-boots", "hats", "women", "w-shoes", "w-boots",
    ];
    let choices = json!([
        "men",
        {"value": "m-shoes", "slug": "shoes", "parent": "men"},
        {"value": "m-boots", "slug": "boots", "parent": "m-shoes"},
        {"value": "hats", "parent": "men"},
        "women",
        {"value": "w-shoes", "slug": "shoes", "parent": "women"},
        {"value": "w-boots", "slug": "boots", "parent": "w-shoes"},
    ]);
    match rng.bool() {
        true => draft.column("node", |rng| one_or_null(rng, NODES)),
        false => draft.column("node", |rng| {
            NODES.iter().copied().filter(|_| rng.u8(..3) == 0).collect()
        }),
    }
    draft.facet(
        rng,
        json!({"name": "node", "choices": choices}),
        json!(NODES),
    );
    draft
        .trails
        .push(vec![("node".into(), json!(pick(rng, NODES)))]);
    draft.expressions(&["node ne 'm-shoes'"]);
}

/// The rows lie around the clock's time, and around midnight in each zone.
pub(super) fn relative_dates(rng: &mut Rng, draft: &mut Draft) {
    draft.source["time_zone"] = json!(pick(rng, &["UTC", "Europe/Berlin", "America/St_Johns"]));
    let added = json!({"name": "added", "type": "datetime", "range": true});
    let interval = pick(rng, &["day", "week", "month"]);
    draft.range(
        rng,
        added,
        json!(interval),
        json!(["today-7d..", "..now", "2024-03", "today-1mo..now+12h"]),
    );
    draft.column("added", |rng| {
        let near_midnight = [
            "2024-02-29T23:30:00Z",
            "2024-03-24T23:00:00Z",
            "2024-03-30T22:59:59.999999Z",
        ];
        let today = [
            "2024-03-31T02:00:00Z",
            "2024-03-31T12:00:00Z",
            "2024-03-31T22:00:00Z",
        ];
        one_or_null(rng, &[near_midnight, today].concat())
    });
    let days = json!(["today", "today-1d"]);
    let day = json!({"name": "day", "column": "added", "type": "datetime", "many": rng.bool(), "choices": days});
    draft.facet(rng, day, days);
    draft.facet(
        rng,
        json!({"name": "fresh", "type": "boolean", "means": "added ge now-1d"}),
        json!([true, false]),
    );
    draft.expressions(&["added lt today"]);
}

pub(super) fn search(rng: &mut Rng, draft: &mut Draft) {
    const TITLES: &[&str] = &[
        "Élan hat",
        "elan Trail Shoe",
        "ELAN HAT",
        "O’Dell trail bag",
        "100% hat",
        "Shoe",
        "",
    ];
    draft.fields.push(json!({"name": "title", "hidden": true}));
    draft.column("title", |rng| one_or_null(rng, TITLES));
    let texts = [
        "hat",
        "élan",
        "s e",
        "shoe a",
        "-trail",
        "\"trail shoe\"",
        "o'dell",
        "%",
        "a -eco",
        "\"",
    ];
    draft.field(
        rng,
        json!({"name": "q", "search": ["title", "kind", "tag"]}),
        json!(texts),
    );
    draft.trails.push(vec![
        ("q".into(), json!(pick(rng, &texts))),
        ("sort".into(), json!("best")),
    ]);
    draft.expressions(&["q ne 'hat'"]);
}

/// Each excludes one of the facets so far.
pub(super) fn exclusion(rng: &mut Rng, draft: &mut Draft) {
    for (name, values) in rng.choose_multiple(draft.facets.clone(), 4) {
        let excluded = draft
            .fields
            .iter()
            .find(|field| field["name"] == name)
            .unwrap();
        let own = format!("not_{name}");
        let default = excluded["default"].clone();
        let is_listed = !(excluded["choices"].is_null()
            && excluded["buckets"].is_null()
            && excluded["type"] != "boolean");
        let field = json!({"name": own, "excludes": name});
        draft
            .trails
            .push(vec![(name, pick(rng, &values)), (own, pick(rng, &values))]);
        if is_listed {
            draft.facet(rng, field, values.into())
        } else {
            draft.field(rng, field, values.into())
        }
        // No value may be the default of both.
        let field = draft.fields.last_mut().unwrap();
        if field["default"] == default {
            field["default"].take();
        }
    }
}

pub(super) fn facet_options(rng: &mut Rng, draft: &mut Draft) {
    for field in draft
        .fields
        .iter_mut()
        .filter(|field| draft.facets.iter().any(|(name, _)| field["name"] == *name))
    {
        let order = pick(rng, &[None, Some("count"), Some("value"), Some("label")]);
        let limit = pick(rng, &[None, None, None, Some(1), Some(2)]);
        field["facet"] = json!({"order": order, "zeros": rng.u8(..3) == 0, "limit": limit});
    }
}

pub(super) fn layout(rng: &mut Rng, draft: &mut Draft) {
    let positional = pick(
        rng,
        &[&[][..], &["node"], &["kind", "node"], &["node", "kind"]],
    );
    let names = draft
        .fields
        .iter()
        .filter(|field| field["hidden"] != true)
        .filter_map(|field| field["name"].as_str());
    let path: Vec<_> = names
        .chain(["sort", "page"])
        .filter(|name| !positional.contains(name) && rng.bool())
        .collect();
    draft.source["path"] = json!(path);
    draft.source["positional"] = json!(positional);
    draft.source["path_style"] = json!(pick(rng, &["segments", "compact"]));
    draft.source["route"] = json!("/");
    draft.source["redirect"] = json!(true);
}
