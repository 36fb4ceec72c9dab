//! Input at and past each limit. `.ci/run` also runs these under a cap on memory and time.

mod pages;
mod work;

use axum_filters::{FilterConfig, Limits};
use serde_json::{Value, json};

use crate::support::{laws, named_config, outcome};

fn api(limits: Limits) -> FilterConfig {
    named_config("api").extend().limits(limits).build().unwrap()
}

fn numbered(count: usize, separator: &str, prefix: &str) -> String {
    (0..count)
        .map(|n| format!("{prefix}{n}"))
        .collect::<Vec<_>>()
        .join(separator)
}

#[test]
fn each_limit_is_exact() {
    let config = api(Limits::default());
    type Query = fn(usize) -> String;
    let sizes: [(_, Query, _); _] = [
        (
            16_384,
            |n| format!("name={}", "a".repeat(n - "/search?name=".len())),
            "414 :limit",
        ),
        (1000, |n| numbered(n, "&", "id="), "400 :limit"),
        (
            1000,
            |n| format!("id=[{}]", numbered(n, ",", "")),
            "400 :limit",
        ),
        (
            1000,
            |n| format!("where=id:{}", numbered(n, "|", "")),
            "400 :limit",
        ),
        (
            1000,
            |n| format!("filter=id+in+({})", numbered(n, ",", "")),
            "400 filter:limit",
        ),
        (
            256,
            |n| format!("filter={}", numbered(n, "+or+", "id+eq+")),
            "400 filter:limit",
        ),
        (256, |n| numbered(n, "&", "id[ne]="), "400 :limit"),
        (
            32,
            |n| format!("filter={}id+pr{}", "(".repeat(n), ")".repeat(n)),
            "400 filter:limit",
        ),
        (
            32,
            |n| format!("filter[param][id]=1&filter[binding]={}id", "!".repeat(n)),
            "400 filter[binding]:limit",
        ),
    ];
    for (limit, query, refusal) in sizes {
        let url = |size| format!("/search?{}", query(size));
        assert!(
            laws::of_url(&config, &url(limit)).is_some(),
            "{:.60}",
            url(limit)
        );
        assert_eq!(
            outcome(config.parse(&url(limit + 1))),
            refusal,
            "{:.60}",
            url(limit)
        );
    }
}

#[test]
fn huge_input_is_refused_with_a_short_answer() {
    const HUGE: usize = 1_000_000;
    let config = api(Limits::default().url_bytes(usize::MAX));
    for query in [
        "id=1&".repeat(HUGE),
        "id=x&".repeat(HUGE),
        "name[zz]=1&".repeat(HUGE),
        format!("id={}", "1,".repeat(HUGE)),
        format!("id={}", "[".repeat(HUGE)),
        format!("id={}{}", "[".repeat(HUGE), "]".repeat(HUGE)),
        format!("id={}", "9".repeat(HUGE)),
        format!("stock={}5+", "0".repeat(HUGE)),
        format!("id{}=1", "[]".repeat(HUGE)),
        format!("sort={}", "nonsense,".repeat(HUGE)),
        format!("where={}", "x,".repeat(HUGE)),
        format!("where=id:{}", "1|".repeat(HUGE)),
        format!("filter={}", "(".repeat(HUGE)),
        format!("filter={}id+pr", "not+".repeat(HUGE)),
        format!("filter=id+eq+{}", "(".repeat(HUGE)),
        format!("filter={}id+pr", "nonsense+pr+or+".repeat(HUGE)),
        format!(
            "filter[param][id]=1&filter[binding]={}id",
            "id|".repeat(HUGE)
        ),
    ] {
        let error = config.parse(&format!("/search?{query}")).unwrap_err();
        assert_eq!(error.status(), 400, "{query:.40}");
        assert!(
            error.faults().len() <= 1001
                && error
                    .faults()
                    .iter()
                    .all(|fault| fault.to_string().len() < 500),
            "{query:.40}"
        );
    }
}

#[test]
fn huge_payloads_are_refused() {
    let config = api(Limits::default());
    let deep = (0..1000).fold(json!(1), |inner, _| Value::Array(vec![inner]));
    for payload in [
        json!({"id": vec![1; 100_000]}),
        json!({"other": vec![(); 100_000]}),
        Value::from_iter([("id", deep)]),
    ] {
        let error = config.resolve(&payload).unwrap_err();
        assert_eq!(
            (error.status().as_u16(), error.faults()[0].code().as_str()),
            (400, "limit")
        );
    }
}

#[test]
fn the_deepest_expression_fits_a_small_stack() {
    let walk = || {
        let text = (0..64).fold("id eq 1".to_owned(), |inner, n| {
            format!("not (id eq {} or id pr and {inner})", n + 2)
        });
        let config = api(Limits::default().depth(128));
        let filters = laws::of_url(
            &config,
            &format!("/search?filter={}", text.replace(' ', "+")),
        )
        .unwrap();
        assert_eq!(
            filters
                .apply(&[json!({"id": 1}), json!({"id": 0})])
                .unwrap()
                .rows(),
            [&json!({"id": 1})]
        );
    };
    // Half of what a tokio worker has, in a build whose frames are many times a release build's.
    std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(walk)
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn a_link_beyond_the_limits_is_an_error_and_no_redirect() {
    let config = named_config("shop-redirect")
        .extend()
        .limits(Limits::default().url_bytes(40).values(2))
        .build()
        .unwrap();
    let filters = config.parse("/search/size-a/size-b").unwrap();
    assert_eq!(
        outcome(filters.url().add("size", "c").build()),
        "400 :limit"
    );
    assert_eq!(
        outcome(filters.url().set("size", "c".repeat(40)).build()),
        "400 :limit"
    );

    // Each plus would be three bytes in the path.
    laws::take_writes();
    let filters = laws::of_url_near_limits(&config, "/search?size=a+a+a+a+a+a+a+a+a+a").unwrap();
    assert_eq!(
        laws::take_writes(),
        laws::Writes {
            all: 1,
            over_limit: 1
        }
    );
    assert_eq!(outcome(filters.canonical()), "400 :limit");
}
