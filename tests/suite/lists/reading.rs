use axum_filters::FilterConfig;
use serde_json::{Value, json};

use super::trip;
use crate::support::{assert_holds, laws, outcome, query, values};

/// Each query gives that canonical query or that error, and keeps the laws.
#[track_caller]
fn assert_reads(config: &FilterConfig, rows: &[(&str, &str)]) {
    let read = |url: &str| match laws::of_url(config, url) {
        Some(filters) => filters
            .canonical()
            .unwrap()
            .trim_start_matches(['/', '?'])
            .to_owned(),
        None => outcome(config.parse(url)),
    };
    let got = rows
        .iter()
        .map(|(query, wanted)| (query, read(&format!("/?{query}")), wanted));
    let wrong: Vec<_> = got.filter(|(_, got, wanted)| got != *wanted).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn values_follow_their_numbers_or_else_the_query() {
    assert_reads(
        &trip(json!({})),
        &[
            ("age=5&age=5&age=2", "age=5&age=5&age=2"),
            ("age[]=5&age[]=2&age[]=5", "age=5&age=2&age=5"),
            ("age=5,2,5", "age=5&age=2&age=5"),
            ("age[1]=2&age[0]=7", "age=7&age=2"),
            ("age[10]=1&age[9]=2&age[3]=", "age=2&age=1"),
            (
                "legs[10][min]=1&legs[9][min]=5&legs[9][max]=6",
                "legs=5..6&legs=1.%2E",
            ),
            ("age[gt]=1", "400 age:unknown_operator"),
        ],
    );
    let in_path = trip(json!({"path": ["age"]}));
    assert_eq!(
        laws::of_url(&in_path, "/?age=5,2,5")
            .unwrap()
            .canonical()
            .unwrap(),
        "/age-5/age-2/age-5"
    );
}

#[test]
fn objects_in_each_spelling() {
    assert_reads(
        &trip(json!({})),
        &[
            (
                "rooms[10][adults]=1&rooms[9][adults]=2&rooms.009.cots=1",
                "rooms.0.adults=2&rooms.0.cots=1&rooms.1.adults=1",
            ),
            (
                "rooms[][adults]=2&rooms[][cots]=1&rooms[][adults]=1",
                "rooms.0.adults=2&rooms.0.cots=1&rooms.1.adults=1",
            ),
            (
                "rooms[][adults]=2&rooms[][ages][]=7&rooms[][ages][]=3",
                "rooms.0.adults=2&rooms.0.ages=7&rooms.0.ages=3",
            ),
            // A form sends its blank inputs too.
            (
                "rooms[][cots]=&rooms[][adults]=2&rooms[][cots]=1&rooms[][adults]=1",
                "rooms.0.adults=2&rooms.1.adults=1&rooms.1.cots=1",
            ),
            (
                "rooms.0.adults=&rooms.0.beds.0.size=&rooms.1.adults=2&rooms.1.cots=",
                "rooms.0.adults=2",
            ),
            ("rooms=&rooms[]=", ""),
            ("rooms=2", "400 rooms:invalid_value"),
            ("rooms[a][adults]=2", "400 rooms:invalid_value"),
            (
                "rooms[99999999999999999999][adults]=2",
                "400 rooms:invalid_value",
            ),
            ("rooms.7.adults=0", "400 rooms.7.adults:invalid_value"),
            (
                "rooms.0.adults=1&rooms.0.adults=2",
                "400 rooms.0.adults:conflict",
            ),
            ("rooms.0=", "400 rooms.0.adults:required"),
            ("cars.0.seats=2", "400 cars:invalid_value"),
            ("cars.0=&cars.1.seats=4", "cars.0.seats=4&cars.1.seats=4"),
        ],
    );
}

#[test]
fn each_kind_of_field_inside_an_object() {
    let rows = [
        (
            "rooms.0.wish=b&rooms.0.wish=a&rooms.0.wish=b",
            "rooms.0.adults=1&rooms.0.wish=a&rooms.0.wish=b",
        ),
        (
            "rooms[0][ages][1]=2&rooms[0][ages][0]=7",
            "rooms.0.adults=1&rooms.0.ages=7&rooms.0.ages=2",
        ),
        (
            "rooms.0.stay.min=2024-03-01&rooms[0][stay][max]=2024-03-05",
            "rooms.0.adults=1&rooms.0.stay=2024-03-01..2024-03-05",
        ),
        (
            "rooms[0][extra][view]=sea",
            "rooms.0.adults=1&rooms.0.extra.view=sea",
        ),
        (
            "rooms.0.cots=1&rooms.0.rail=1",
            "rooms.0.adults=1&rooms.0.cots=1&rooms.0.rail=true",
        ),
        ("rooms.0.rail=1", "400 rooms.0.rail:unknown_field"),
        (
            "rooms[0][beds][5][size]=king&rooms[0][beds][2]=",
            "rooms.0.adults=1&rooms.0.beds.0=&rooms.0.beds.1.size=king",
        ),
        (
            "rooms[][beds][][size]=king&rooms[][beds][][size]=king",
            "rooms.0.adults=1&rooms.0.beds.0.size=king&rooms.0.beds.1.size=king",
        ),
        (
            "rooms.0.beds.1.size=bunk",
            "400 rooms.0.beds.1.size:invalid_value",
        ),
    ];
    for (query, wanted) in rows {
        assert_reads(
            &trip(json!({})),
            &[(&format!("rooms.0.adults=1&{query}"), wanted)],
        );
    }
    assert!(
        !trip(json!({}))
            .parse("/?rooms.0.adults=1&rooms.0.stay=today")
            .unwrap()
            .is_indexable()
    );
}

#[test]
fn payloads_and_json_say_the_same() {
    let config = trip(json!({"syntaxes": ["json", "nested"]}));
    let rooms = json!([{"adults": 2, "cots": 0, "note": "[1]", "ages": [7, 3, 7], "beds": [{}, {"note": "\"a\""}]}]);
    let filters = config.resolve(&json!({"rooms": rooms})).unwrap();
    assert_eq!(values(&filters), json!({"rooms": rooms}));
    laws::round_trip(&filters);
    for (key, value) in [
        ("rooms", &rooms),
        ("rooms.0", &rooms[0]),
        ("filter", &json!({"rooms": rooms})),
    ] {
        assert_eq!(
            config
                .parse(&format!("/?{}", query(&[(key, &value.to_string())])))
                .unwrap(),
            filters,
            "{key}"
        );
    }
    assert_reads(
        &config,
        &[
            ("filter[rooms][0][adults]=2", "rooms.0.adults=2"),
            (
                "rooms=[{%22adults%22:1,%22pets%22:1}]",
                "400 rooms.0.pets:unknown_field",
            ),
        ],
    );
}

#[test]
fn a_payloads_fault_points_at_its_place() {
    for (payload, pointer) in [
        (json!({"age": [1, "x"]}), "/age/1"),
        (
            json!({"rooms": [{"adults": 1}, {"adults": 0}]}),
            "/rooms/1/adults",
        ),
        (
            json!({"rooms": [{"adults": 1}, {"cots": 1}]}),
            "/rooms/1/adults",
        ),
        (
            json!({"rooms": [{"adults": 1, "ages": [1, "x"]}]}),
            "/rooms/0/ages/1",
        ),
        (
            json!({"rooms": [{"adults": 1, "beds": [{}, {"size": "bunk"}]}]}),
            "/rooms/0/beds/1/size",
        ),
        (json!({"rooms": [3]}), "/rooms/0"),
        (json!({"cars": [{}]}), "/cars"),
    ] {
        let error = trip(json!({})).resolve(&payload).unwrap_err();
        assert_eq!(
            error
                .faults()
                .iter()
                .map(|fault| fault.pointer())
                .collect::<Vec<_>>(),
            [Some(pointer)],
            "{payload}"
        );
    }
}

#[test]
fn what_is_invalid_can_be_dropped_with_a_warning() {
    let config = trip(json!({"invalid": "ignore"}));
    for (query, rest, parameter) in [
        ("age=5&age=x&age=2", "age=5&age=2", "age"),
        (
            "rooms.0.adults=2&rooms.0.cots=x",
            "rooms.0.adults=2",
            "rooms.0.cots",
        ),
        ("rooms=2&age=1", "age=1", "rooms"),
        ("cars.0.seats=2&age=1", "age=1", "cars"),
    ] {
        assert_reads(&config, &[(query, rest)]);
        let filters = config.parse(&format!("/?{query}")).unwrap();
        assert_eq!(
            filters
                .warnings()
                .iter()
                .map(|fault| fault.parameter())
                .collect::<Vec<_>>(),
            [parameter]
        );
    }
    assert_reads(
        &config,
        &[("rooms.0.adults=x", "400 rooms.0.adults:required")],
    );
}

#[test]
fn an_unknown_part_is_as_any_unknown_parameter() {
    for (key, meant) in [
        ("rooms.0.adult", "`adults`"),
        ("rooms.0.beds.0.sise", "`size`"),
    ] {
        let url = format!("/?rooms.0.adults=1&{key}=2");
        let link = |unknown| {
            trip(json!({"unknown": unknown}))
                .parse(&url)
                .and_then(|filters| filters.url().build())
        };
        assert_eq!(link("ignore").unwrap(), "/?rooms.0.adults=1");
        assert_eq!(link("keep").unwrap(), url);
        assert_eq!(outcome(link("reject")), format!("400 {key}:unknown_field"));
        assert_holds(link("reject").unwrap_err(), meant);
    }
}

#[test]
fn reading_and_writing_have_the_same_limit() {
    let config = trip(json!({"limits": {"values": 10}}));
    let room = |beds| json!({"rooms": [{"adults": 1, "beds": vec![json!({}); beds]}]});
    let lists: [&dyn Fn(usize) -> Value; 3] = [
        &|count| json!({"age": vec![1; count]}),
        &|count| json!({"cars": vec![json!({}); count]}),
        &|count| room(count - 1),
    ];
    for list in lists {
        let url = |count| trip(json!({})).url_for(&list(count)).unwrap();
        assert_eq!(
            laws::of_url(&config, &url(10)).unwrap(),
            config.resolve(&list(10)).unwrap()
        );
        for refused in [
            outcome(config.parse(&url(11))),
            outcome(config.resolve(&list(11))),
            outcome(config.url_for(&list(11))),
        ] {
            assert!(
                refused.starts_with("400") && refused.ends_with(":limit"),
                "{refused} for {}",
                list(11)
            );
        }
    }
}

#[test]
fn faults_stay_in_proportion_to_the_limit() {
    for invalid in ["reject", "ignore"] {
        let config = trip(json!({"limits": {"values": 20}, "invalid": invalid}));
        for pair in [
            "cars.#.seats=x",
            "cars[][seats]=",
            "rooms.0.ages=x#,y#",
            "rooms.0.beds.#.size=x",
            "cars[#]=x",
            "age[#]=x#",
        ] {
            let url = (0..300).fold("/?".to_owned(), |url, n| {
                url + &pair.replace('#', &n.to_string()) + "&"
            });
            let faults = config.parse(&url).expect_err(pair).faults().len();
            assert!(faults <= 22, "{faults} for {pair}");
        }
        let error = config
            .parse(&format!("/?rooms.{}1.ages=x,y,z", "0".repeat(4000)))
            .unwrap_err();
        assert!(error.to_string().len() < 1000, "{error}");
    }
}
