//! What the results tell of a search: highlights, snippets, HTML, JSON and the description.

use serde_json::json;

use super::{english, search, shop};
use crate::support::assert_holds;

#[test]
fn matches_are_marked_and_all_else_is_escaped() {
    for (typed, text, wanted) in [
        (
            "boots",
            "<b>Boot</b> & booth",
            "&lt;b&gt;<mark>Boot</mark>&lt;/b&gt; &amp; booth",
        ),
        (
            "hikng boot -red",
            "Red Hiking Boots",
            "Red <mark>Hiking Boots</mark>",
        ),
        (
            "\"hiking boot\"",
            "boot, hiking boot",
            "boot, <mark>hiking boot</mark>",
        ),
        ("kt204b", "Plug KT-204-B.", "Plug <mark>KT-204-B</mark>."),
        ("cafe", "Cafe\u{301}!", "<mark>Cafe\u{301}</mark>!"),
        (
            "バック",
            "山道バックパック",
            "山道<mark>バック</mark>パック",
        ),
        ("", "<boot>", "&lt;boot&gt;"),
    ] {
        assert_eq!(
            search(english(), &["Hiking Boot"], typed).highlight(text),
            wanted
        );
    }
}

#[test]
fn a_snippet_has_the_passage_with_the_most_matches() {
    let results = search(english(), &["Red Boot"], "red boot");
    let text = "A boot comes first. Much later, after many other words, a red and sturdy boot follows. Then it ends here.";
    assert_eq!(
        results.snippet(text, 36),
        "… words, a <mark>red</mark> and sturdy <mark>boot</mark> …"
    );
    assert_eq!(
        results.snippet("No match stands in this text", 12),
        "No match …"
    );
    assert_eq!(
        results.snippet("Short <boot>", 50),
        "Short &lt;<mark>boot</mark>&gt;"
    );
    assert_eq!(results.snippet("山道山道山道", 2), "山道 …");
}

#[test]
fn a_repair_is_told_in_json_and_in_html() {
    let results = search(english(), &["Red Boot"], "boots<i> bbot zebra");
    let report = json!({"corrected": "boots i boot zebra", "partial": true});
    assert_eq!(json!(results)["search"], report);
    assert_eq!(json!(results.view().unwrap())["search"], report);
    let total = results.html().unwrap().total();
    assert_holds(&total, "Showing results for “boots i boot zebra”");
    assert_holds(&total, "closest matches");
    assert_eq!(
        json!(search(english(), &["Red Boot"], "")).get("search"),
        None
    );
}

#[test]
fn the_description_has_the_rules() {
    let described = json!(shop(json!({"language": "de", "typos": false})).describe());
    assert_eq!(
        described["fields"][0]["matching"],
        json!({"language": "german", "typos": false, "fewer_words": true})
    );
}
