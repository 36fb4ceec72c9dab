//! Words that no row has, and texts whose words no row has together.

use axum_filters::Memory;
use fastrand::Rng;
use serde_json::json;

use super::{english, rows, search, shop};
use crate::support::generate::pick;
use crate::support::rounds;

const NAMES: [&str; 9] = [
    "Red Rain Jacket",
    "Blue Jacket",
    "Tennis Racket",
    "Refrigerator XR-2000",
    "Müller Hiking Boot",
    "Tundra Boot 128",
    "Wifi Lamp",
    "Black and White Print",
    "Red Hiking Hat",
];

#[test]
fn a_word_that_no_row_has_is_repaired() {
    for (typed, corrected) in [
        ("jaket", Some("jacket")),
        ("jakets", Some("jacket")),
        ("jcaket -BLUE", Some("jacket -blue")),
        ("packet", Some("jacket")),
        ("tennis packet", Some("tennis racket")),
        ("refrigiratr", Some("refrigerator")),
        ("refri", Some("refrigerator")),
        ("muler", Some("müller")),
        ("xr20", Some("xr-2000")),
        ("redjacket", Some("red jacket")),
        ("black/white", Some("black white")),
        ("hikng bot", Some("hiking bot")),
        ("racket", None),
        ("jkt", None),
        ("jakt", None),
        ("xr2001", None),
        ("12", None),
        ("\"jaket\"", None),
        ("boot -tundar", None),
    ] {
        let report = search(english(), &NAMES, typed).search().unwrap();
        assert_eq!(report.corrected.as_deref(), corrected, "{typed}");
    }
}

#[test]
fn without_typos_a_word_is_only_completed() {
    let total = |text| search(json!({"typos": false}), &NAMES, text).total();
    assert_eq!(["jaket", "redjacket", "jack"].map(total), [0, 0, 2]);
}

#[test]
fn words_are_left_out_only_if_no_row_has_them_all() {
    for (typed, wanted, is_partial) in [
        ("red jacket", &[0][..], false),
        ("tundra boot for my wife", &[5], true),
        ("red hiking jacket lamp", &[0, 8], true),
        ("red hiking jacket lamp -rain", &[8], true),
        ("\"boot\" lamp", &[4, 5], true),
        ("\"zebra\" lamp", &[], false),
        ("red jacket -rain", &[], false),
        ("zebra xylophone", &[], false),
    ] {
        let results = search(english(), &NAMES, typed);
        let mut found = results.rows().to_vec();
        found.sort_by_key(|name| NAMES.iter().position(|other| other == name));
        assert_eq!(
            found,
            Vec::from_iter(wanted.iter().map(|at| NAMES[*at])),
            "{typed}"
        );
        let report = results.search().unwrap();
        assert_eq!(
            (report.partial, report.corrected),
            (is_partial, None),
            "{typed}"
        );
    }
    assert_eq!(
        search(json!({"fewer_words": false}), &NAMES, "tundra boot lamp").total(),
        0
    );
}

#[test]
fn the_small_words_of_a_sentence_find_nothing_by_themselves() {
    let names = [
        "Drill",
        "Bed for my Dog",
        "Weed Eater",
        "Flashlight",
        "Grip-Rite Screws",
    ];
    for (typed, wanted) in [
        ("drill for my dad", "Drill"),
        ("i need a drill", "Drill"),
        ("hello could have some dril", "Drill"),
        ("flash lite", "Flashlight"),
    ] {
        assert_eq!(search(english(), &names, typed).rows(), [wanted], "{typed}");
    }
}

#[test]
fn japanese_is_split_where_no_row_has_it_whole() {
    let names = ["ドリル マキタ", "冷蔵庫 日立"];
    for (typed, wanted) in [
        ("マキタドリル", 0),
        ("マキタのドリル", 0),
        ("日立冷蔵庫", 1),
    ] {
        assert_eq!(
            search(json!({}), &names, typed).rows(),
            [names[wanted]],
            "{typed}"
        );
    }
}

#[test]
fn suggestions_complete_the_last_word() {
    let config = shop(english());
    let snapshot = Memory::new().snapshot(&config, rows(&NAMES)).unwrap();
    let suggest = |name, text| snapshot.suggest(&config.parse("/").unwrap(), name, text);
    for (typed, wanted) in [
        ("r", &["red", "racket", "rain", "refrigerator"][..]),
        ("Hiking h", &["hiking hat"]),
        ("mu", &["müller"]),
        ("hikng b", &["hiking boot"]),
        ("jaket", &["jacket"]),
        ("tennis j", &[]),
        ("-r", &[]),
        ("", &[]),
    ] {
        assert_eq!(suggest("q", typed).unwrap(), wanted, "{typed}");
    }
    assert_eq!(suggest("name", "r").unwrap_err().status(), 500);
}

/// A corrected text finds the same rows by itself, and each suggestion finds rows.
#[test]
fn any_text_is_read_consistently() {
    let pieces = [
        "red", "jaket", "boo", "hik", "ing", "wi", "fi", "2000", "1.5", " ", " ", " ", "-", "\"",
        "'s", ",", "/", "+", "é", "\u{301}", "ß", "山", "ﾞ", "½", "İ", "\u{200d}", "\u{640}", "ﷺ",
        "😀",
    ];
    let mut rng = Rng::with_seed(1);
    let text = |rng: &mut Rng| String::from_iter((0..rng.usize(1..7)).map(|_| pick(rng, &pieces)));
    let random = Vec::from_iter((0..30).map(|_| text(&mut rng)));
    let names = Vec::from_iter(NAMES.into_iter().chain(random.iter().map(String::as_str)));
    let config = shop(json!({"language": "german"}));
    let snapshot = Memory::new().snapshot(&config, rows(&names)).unwrap();
    let run = |text: &str| {
        snapshot
            .run(&config.resolve(&json!({"q": text})).unwrap())
            .unwrap()
    };
    let mut corrections = 0;
    for _ in 0..rounds(600) {
        let typed = text(&mut rng);
        let results = run(&typed);
        for name in &random {
            assert_eq!(
                results
                    .highlight(name)
                    .replace("<mark>", "")
                    .replace("</mark>", ""),
                axum_filters::html::escape(name)
            );
            assert!(results.snippet(name, 4).chars().count() < 80);
        }
        if let Some(corrected) = results.search().and_then(|report| report.corrected) {
            assert_eq!(
                run(&corrected).total(),
                results.total(),
                "{typed:?} as {corrected:?}"
            );
            corrections += 1;
        }
        for suggestion in snapshot
            .suggest(&config.parse("/").unwrap(), "q", &typed)
            .unwrap()
        {
            let results = run(&suggestion);
            assert!(
                results.total() > 0 && !results.search().unwrap().partial,
                "{typed:?} to {suggestion:?}"
            );
        }
    }
    assert!(
        corrections > rounds(20),
        "only {corrections} texts were corrected"
    );
    for name in names.iter().filter(|name| !name.contains(['-', '"'])) {
        assert!(
            run(name).rows().iter().any(|row| row["name"] == *name),
            "{name:?} does not find itself"
        );
    }
}
