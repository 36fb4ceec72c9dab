use axum_filters::{FilterConfig, Invalid, Memory};
use serde_json::{Value, json};

use super::{column, href, ids, view};
use crate::support::{assert_holds, config, outcome};

/// After the row `{id: 2, name: "Écru", price: 19.9}` in the order `name,-price`, with two rows before the page.
const VERSION_1: &str = "1JgOOY_4tJr0AAAACdMOpY3J1AG4xOS45AGkyAA";

fn shop() -> FilterConfig {
    config(json!({
        "fields": [{"name": "name"}, {"name": "price", "type": "decimal"}, {"name": "q", "search": ["name"]}],
        "path": ["page"],
        "sort": {"fields": ["name", "price", {"name": "best", "search": "q"}], "default": ["name", "-price"]},
        "paging": {"per_page": 2, "cursor": true},
    }))
}

fn rows() -> Vec<Value> {
    let all = json!([
        ["Amber", 5],
        ["Écru", 19.9],
        ["écru", 19.9],
        ["écru", null],
        [null, 1]
    ]);
    all.as_array()
        .unwrap()
        .iter()
        .zip(1..)
        .map(|(row, id)| json!({"id": id, "name": row[0], "price": row[1]}))
        .collect()
}

/// Bookmarks hold such text, so it may never be changed to suit the code.
#[test]
fn a_cursor_of_version_1_keeps_opening() {
    assert_eq!(
        ids(&shop(), &format!("/?after={VERSION_1}"), &rows()),
        [3, 4]
    );
    assert_eq!(ids(&shop(), &format!("/?before={VERSION_1}"), &rows()), [1]);
    assert_eq!(
        view(&shop(), &format!("/?after={VERSION_1}"), &rows())
            .pager
            .page,
        2
    );
}

#[test]
fn a_numbered_page_is_still_read_and_leads_on_by_cursors() {
    let pager = view(&shop(), "/page-2", &rows()).pager;
    assert!(
        href(&pager.previous).starts_with("/?before=") && href(&pager.next).starts_with("/?after="),
        "{pager:?}"
    );
    assert_eq!(ids(&shop(), href(&pager.previous), &rows()), [1, 2]);
    assert_eq!(ids(&shop(), href(&pager.next), &rows()), [5]);
    assert_eq!(href(&pager.window[2].link), "/page-3");
}

#[test]
fn any_edit_drops_it() {
    let filters = shop().parse(&format!("/?after={VERSION_1}")).unwrap();
    assert_holds(filters.url().build().unwrap(), VERSION_1);
    for (url, wanted) in [
        (filters.url().set("name", "a"), "/?name=a"),
        (filters.url().set("q", "a"), "/?q=a"),
        (filters.url().clear("price"), "/"),
        (filters.url().toggle_sort("price"), "/?sort=price"),
        (filters.url().set("per_page", 3), "/?per_page=3"),
        (filters.url().page(3), "/page-3"),
    ] {
        assert_eq!(url.build().unwrap(), wanted);
    }
    assert!(
        !json!(filters.form(["name"]).unwrap())
            .to_string()
            .contains(VERSION_1)
    );
}

#[test]
fn a_garbled_cursor_is_an_invalid_value() {
    let changed = (0..VERSION_1.len()).map(|at| {
        let other = if VERSION_1[at..].starts_with('A') {
            'B'
        } else {
            'A'
        };
        format!("{}{other}{}", &VERSION_1[..at], &VERSION_1[at + 1..])
    });
    let cut = (1..VERSION_1.len()).map(|length| VERSION_1[..length].to_owned());
    let others = [
        format!("2{}", &VERSION_1[1..]),
        format!("{VERSION_1}AA"),
        "%C3%A9".into(),
        "1".repeat(15_000),
    ];
    let config = shop();
    for cursor in changed.chain(cut).chain(others) {
        let error = config
            .parse(&format!("/?name=a&after={cursor}"))
            .unwrap_err();
        assert_holds(&error, "is not a cursor, or is damaged");
        assert!(
            error.to_string().len() < 500 && error.nearest() == Some("/?name=a"),
            "{error}"
        );
        assert_eq!(outcome::<()>(Err(error)), "400 after:invalid_value");
    }
}

#[test]
fn a_cursor_for_another_sort_is_an_invalid_value() {
    for sort in ["name", "name,price", "-price,name", "best,name,-price&q=a"] {
        let url = format!("/?before={VERSION_1}&sort={sort}");
        assert_eq!(
            outcome(shop().parse(&url)),
            "400 before:invalid_value",
            "{sort}"
        );
        assert_holds(shop().parse(&url).unwrap_err(), "made for another sort");

        let lenient = shop()
            .extend()
            .invalid(Invalid::Ignore)
            .build()
            .unwrap()
            .parse(&url)
            .unwrap();
        assert_eq!((lenient.page(), lenient.warnings().len()), (1, 1), "{sort}");
    }
}

#[test]
fn a_page_starts_at_one_place() {
    for (other, wanted) in [
        ("page=2", "400 after:conflict"),
        (&format!("before={VERSION_1}"), "400 before:conflict"),
    ] {
        assert_eq!(
            outcome(shop().parse(&format!("/?after={VERSION_1}&{other}"))),
            wanted
        );
    }
}

#[test]
fn a_page_with_a_cursor_is_not_indexed() {
    assert!(view(&shop(), "/", &rows()).pager.next.unwrap().nofollow);
    assert_eq!(
        view(&shop(), &format!("/?after={VERSION_1}"), &rows()).robots,
        "noindex, follow"
    );
}

#[test]
fn a_cursor_past_the_last_row_leads_back() {
    let view = view(&shop(), &format!("/?after={VERSION_1}"), &rows()[..2]);
    assert_eq!(
        (
            view.pager.is_past_end,
            href(&view.pager.previous),
            href(&view.pager.next)
        ),
        (true, "/", "no link")
    );
}

#[test]
fn a_value_that_no_cursor_can_hold_gives_a_page_number() {
    for name in ["b".repeat(2000), "b\0".into()] {
        assert_eq!(
            href(
                &view(&shop(), "/", &column("name", json!(["a", name, "c"])))
                    .pager
                    .next
            ),
            "/page-2"
        );
    }
}

#[test]
fn sorts_in_code_and_rows_with_no_key_are_each_given_once() {
    let config = config(json!({
        "fields": [],
        "sort": {"fields": [{"name": "code", "custom": true}], "default": ["code"]},
        "paging": {"per_page": 1, "cursor": true},
    }));
    let rows = [2, 1, 2, 3].map(|n| json!({"n": n}));
    // A URL has no time finer than a microsecond.
    let nanoseconds = |n| jiff::civil::time(9, 30, 0, n as i32).into();
    for value in [axum_filters::Value::Integer, nanoseconds] {
        let memory = Memory::new().sort("code", move |row: &Value, _| row["n"].as_i64().map(value));
        let mut seen = Vec::new();
        let mut next = Some("/".to_owned());
        while let Some(url) = next.filter(|_| seen.len() <= rows.len()) {
            let results = memory.run(&config.parse(&url).unwrap(), &rows).unwrap();
            seen.push(results.rows()[0]["n"].clone());
            next = results.pager(0).unwrap().next.map(|link| link.href);
        }
        assert_eq!(seen, [1, 2, 2, 3]);
    }
}
