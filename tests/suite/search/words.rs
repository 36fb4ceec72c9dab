//! Which words are the same.

use axum_filters::{FilterConfigBuilder, Memory};
use serde_json::{Value, json};

use super::{english, search};
use crate::support::{assert_holds, config};

#[track_caller]
fn finds(language: &str, typed: &str, stored: &str) -> bool {
    let matching = json!({"language": language, "typos": false, "fewer_words": false});
    let results = search(matching, &[stored], typed);
    results.total() == 1 && results.search().unwrap().corrected.is_none()
}

#[test]
fn these_forms_find_each_other() {
    let groups: [(&str, &[&str]); 29] = [
        ("english", &["wifi", "Wi-Fi", "wi fi"]),
        ("english", &["t-shirts", "tshirt", "T Shirt"]),
        ("english", &["KT-204-B", "kt204b", "kt 204 b", "KT204-B"]),
        ("english", &["16GB", "16 gb", "16-gb"]),
        ("english", &["men's", "mens", "MEN’S"]),
        ("english", &["O'Marrow", "omarrow", "o marrow"]),
        ("english", &["AT&T", "att"]),
        ("english", &["U.S.A.", "usa"]),
        ("english", &["1,000", "1000"]),
        ("english", &["1.5l", "1,5 l"]),
        ("english", &["978-3-16", "978316"]),
        ("english", &["ＵＳＢ", "usb"]),
        ("english", &["18V", "18-Volt", "18 volts"]),
        ("english", &["3/4 in.", "3/4 inch", "3/4in"]),
        ("english", &[".5 mm", "0.5mm"]),
        ("english", &["2.0 Ah", "2ah"]),
        ("english", &["TVs", "tv"]),
        ("english", &["½ inch", "1/2 inch"]),
        ("english", &["Nord™ Air", "\"nord™ air\""]),
        ("english", &["ﬁre", "fire", "Fires"]),
        ("english", &["cafés", "cafe\u{301}", "CAFE"]),
        ("french", &["œufs", "oeuf"]),
        ("french", &["fermée", "fermés"]),
        ("german", &["Fußbälle", "FUSSBALL", "fussbaelle"]),
        ("russian", &["красный", "Красная", "красныи\u{306}"]),
        ("russian", &["ёлки", "елка"]),
        ("arabic", &["قَهْوَة", "قهوة"]),
        ("english", &["שָׁלוֹם", "שלום"]),
        ("english", &["ﾊﾞｯｸﾞ", "バッグ", "ハ\u{3099}ック\u{3099}"]),
    ];
    for (language, forms) in groups {
        for typed in forms {
            for stored in forms {
                assert!(
                    finds(language, typed, stored),
                    "{typed} should find {stored}"
                );
            }
        }
    }
}

#[test]
fn a_word_finds_more_than_itself_only_where_people_expect_it() {
    for (language, typed, stored, is_found) in [
        ("english", "car", "card", false),
        ("english", "5", "1.5", false),
        ("english", "12", "1/2", false),
        ("english", "s", "men's", false),
        ("english", "size s", "size m", false),
        ("english", "4k", "k cup, 4 pack", false),
        ("english", "boot", "wellyboot", false),
        ("english", "5mm", "lead .5 mm", false),
        ("english", "2x4", "2 in. x 4 in. stud", true),
        ("english", "2x4", "4 in. x 2 in. stud", false),
        ("english", "eau", "l'eau", true),
        ("english", "-10°C", "bag -10 °C", true),
        ("english", "red,green", "green and red", true),
        ("english", "\"red boots\"", "Red Boot", true),
        ("english", "\"red boots\"", "boot, red", false),
        ("english", "\"wifi plug\"", "Wi-Fi Plug", true),
        ("english", "plug -wifi", "Wi-Fi Plug", false),
        ("english", "バック", "山道バックパック", true),
        ("english", "道山", "山道バックパック", false),
        ("english", "バッグ", "バック", false),
        ("english", "usb", "USBケーブル", true),
        ("english", "กาแฟ", "เครื่องชงกาแฟสด", true),
        ("german", "Jacken", "Regenjacke", true),
        ("german", "Eis", "Preis", false),
        ("swedish", "stövel", "gummistövel", true),
    ] {
        assert_eq!(
            finds(language, typed, stored),
            is_found,
            "{typed} in {stored}"
        );
    }
}

#[test]
fn synonyms_may_have_several_words() {
    let matching = json!({"language": "english", "synonyms": [["puffer", "down jacket"]], "fewer_words": false});
    let names = ["Puffers", "Down Jacket", "Jacket, upside down"];
    assert_eq!(
        search(matching.clone(), &names, "puffer").rows(),
        &names[..2]
    );
    assert_eq!(search(matching.clone(), &names, "down jackets").total(), 3);
    assert_eq!(
        search(matching.clone(), &names, "\"puffer\"").rows(),
        &names[..1]
    );
    assert_eq!(
        search(matching.clone(), &names, "-puffer").rows(),
        &names[2..]
    );
    assert_eq!(search(matching, &names[1..], "pufer").rows(), &names[1..2]);
}

#[test]
fn short_texts_exact_forms_and_neighbours_rank_first() {
    for (text, best, other) in [
        ("tea", "Tea", "Green Tea Gift Tin"),
        ("boots", "Red Boots", "Red Boot"),
        ("red boot", "Big Red Boot", "Red Big Boot"),
        ("iphone 5", "iPhone 5 blue", "iPhone 5s"),
        ("c++", "C++ primer", "C primer"),
    ] {
        assert_eq!(
            search(english(), &[other, best], text).rows(),
            [best, other],
            "{text}"
        );
    }
}

#[test]
fn earlier_fields_weigh_more_and_lists_and_numbers_are_searched() {
    let shop = config(json!({
        "fields": [
            {"name": "name"},
            {"name": "tags"},
            {"name": "id", "type": "integer"},
            {"name": "q", "search": ["name", "tags", "id"], "matching": {}},
        ],
        "sort": {"fields": [{"name": "best", "search": "q"}], "default": ["best"]},
    }));
    let rows = [
        json!({"id": 7, "name": "Clog", "tags": ["red", "wool"]}),
        json!({"id": 8, "name": "Wool", "tags": []}),
    ];
    let snapshot = Memory::new().snapshot(&shop, rows.to_vec()).unwrap();
    for (text, wanted) in [("wool", &[8, 7][..]), ("#7", &[7]), ("\"red wool\"", &[])] {
        let filters = shop.resolve(&json!({"q": text})).unwrap();
        for results in [
            filters.apply(&rows).unwrap(),
            snapshot.run(&filters).unwrap(),
        ] {
            assert_eq!(
                Vec::from_iter(results.rows().iter().map(|row| row["id"].as_i64().unwrap())),
                wanted,
                "{text}"
            );
        }
    }
}

#[test]
fn mistakes_in_the_config_are_named() {
    let mistake = |field: Value| {
        let source = json!({"fields": [{"name": "name"}, field]}).to_string();
        FilterConfigBuilder::from_json(&source)
            .and_then(FilterConfigBuilder::build)
            .unwrap_err()
    };
    let search_box = |matching| json!({"name": "q", "search": ["name"], "matching": matching});
    assert_holds(
        mistake(json!({"name": "q", "matching": {}})),
        "add `search`",
    );
    assert_holds(
        mistake(search_box(json!({"language": "englsh"}))),
        "`english`",
    );
    assert_holds(
        mistake(search_box(json!({"synonyms": [["tv"]]}))),
        "two entries",
    );
    assert_holds(
        mistake(search_box(json!({"synonyms": [["tv", "?"]]}))),
        "no letter",
    );
    assert_holds(mistake(search_box(json!({"typo": false}))), "typos");
}
