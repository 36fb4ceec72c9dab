//! The further syntaxes and the condition tree, beyond the tables of cases.

use axum_filters::{Condition, Test};
use serde_json::json;

use crate::support::{assert_holds, config, laws, named_config, outcome, query};

#[test]
fn every_syntax_gives_the_same_condition() {
    let config = named_config("api");
    for query in [
        "price[lt]=20&color=teal",
        "filters[price][lt]=20&filter[color][]=teal",
        "price[LT]=20.0&where=color:teal",
        "filter=price+lt+20&filter=color+eq+'teal'",
        "filter[param][price][lt][cheap]=20&filter[param][color]=teal&filter[binding]=color%26cheap",
    ] {
        let filters = laws::of_url(&config, &format!("/search?{query}")).unwrap();
        assert_eq!(
            filters.condition().to_string(),
            "color eq 'teal' and price lt 20",
            "{query}"
        );
    }
}

#[test]
fn a_syntax_error_gives_the_offset_and_what_was_expected() {
    for (text, offset, expected) in [
        ("name", 4, "expected an operator"),
        ("name eq boot", 8, "text in quotes, found `boot`"),
        (
            "name eq 'é' and",
            15,
            "expected a field, `not` or `(`, found the end",
        ),
        ("(name pr", 8, "expected `and`, `or` or `)`"),
        ("name pr)", 7, "expected `and`, `or` or the end"),
        ("name eq 'a", 10, "the closing `'`"),
        ("name eq '\\x'", 10, "an escape as in JSON"),
        ("id in (1 2)", 9, "expected `,` or `)`"),
        ("by()", 0, "expected `by(text)`"),
    ] {
        let error = named_config("api")
            .parse(&format!("/search?{}", query(&[("filter", text)])))
            .unwrap_err();
        let [fault] = error.faults() else {
            panic!("{text}: {error}")
        };
        assert_eq!(
            (fault.code().as_str(), fault.offset()),
            ("syntax", Some(offset)),
            "{text}"
        );
        assert_holds(fault.detail(), expected);
    }
}

#[test]
fn a_value_is_never_spliced_into_the_text_of_means() {
    let value = "x' or name pr or name eq '$1";
    let filters = named_config("api")
        .parse(&format!("/search?{}", query(&[("in_colors", value)])))
        .unwrap();
    let Condition::Compare(attribute, test) = filters.condition() else {
        panic!("{}", filters.condition())
    };
    assert_eq!(
        (attribute.column(), test),
        ("color", Test::Eq(value.into()))
    );
    laws::condition_reads_back(&filters);
}

#[test]
fn a_url_reaches_only_what_the_config_allows() {
    let config = config(json!({
        "fields": [
            {"name": "cost", "type": "integer", "hidden": true},
            {"name": "email", "url": "mail", "operators": ["eq"]},
            {"name": "view", "param": true},
            {"name": "cheap", "type": "boolean", "means": "cost lt 5"},
        ],
        "syntaxes": ["operators", "nested", "pairs", "binding"],
        "invalid": "ignore",
    }));
    for (query, wanted) in [
        ("cost[lt]=5", "400 cost:unknown_field"),
        ("filters[cost]=5", "400 cost:unknown_field"),
        ("where=cost:5", "400 cost:unknown_field"),
        ("filter[param][cost]=5", "400 cost:unknown_field"),
        ("filter=cost+lt+5", "400 filter:unknown_field"),
        ("filter=email+eq+'a'", "400 filter:unknown_field"),
        ("filter=view+eq+'a'", "400 filter:unknown_field"),
        ("filter=mail+sw+'a'", "400 filter:unknown_operator"),
        ("filter=cheap+pr", "400 filter:unknown_operator"),
        ("filter=cheap+eq+'maybe'", "400 filter:invalid_value"),
        ("filter=mail+eq+$1", "400 filter:syntax"),
    ] {
        assert_eq!(
            outcome(config.parse(&format!("/?{query}"))),
            wanted,
            "{query}"
        );
    }
    assert_eq!(
        config
            .parse("/?cheap=no&cost=1")
            .unwrap()
            .condition()
            .to_string(),
        "not cost lt 5"
    );
}

#[test]
fn pairs_take_another_key_and_other_separators() {
    let pairs = json!({"key": "q", "between_pairs": ";", "after_name": "=", "between_values": ","});
    let config = config(
        json!({"fields": [{"name": "a", "many": true}, {"name": "b"}], "syntaxes": ["pairs"], "pairs": pairs}),
    );
    let filters = laws::of_url(&config, "/?q=a=x:1,y;b=nil").unwrap();
    assert_eq!(
        filters.condition().to_string(),
        "a in ('x:1', 'y') and b eq null"
    );
}

#[test]
fn corners_where_syntaxes_meet() {
    let fields = json!([
        {"name": "n", "type": "integer", "range": true},
        {"name": "ok", "type": "boolean"},
        {"name": "at", "type": "datetime"},
        {"name": "color", "many": true, "choices": ["red", "weiß"]},
        {"name": "spec", "family": true},
    ]);
    let with = |syntaxes: &[&str], invalid| {
        config(json!({"fields": fields, "syntaxes": syntaxes, "invalid": invalid}))
    };
    let lenient = with(&["operators", "pairs"], "ignore");
    let pairs = with(&["pairs"], "reject");
    let keys = with(&["operators"], "reject");
    for (config, query, wanted) in [
        (&keys, "n[ge]=5&n[le]=7", "n between (5, 7)"),
        (&keys, "n[gte][]=5", "n ge 5"),
        (&keys, "color=WEISS", "color eq 'weiß'"),
        (&keys, "spec.वस्त्र=1", "spec.वस्त्र eq '1'"),
        (&keys, r#"spec={"a":"x","a":"y"}"#, "400 spec.a:conflict"),
        (&keys, r#"spec={"a":null}"#, "400 spec:invalid_value"),
        (&keys, "color[in]=red,pink", "400 color:invalid_value"),
        (&lenient, "color[in]=red,pink", "color eq 'red'"),
        (
            &lenient,
            "color[nin][]=pink&color[nin][]=red&color[in]=pink",
            "not color eq 'red'",
        ),
        (&lenient, "where=color:pink|null", "color eq null"),
        (&pairs, "where=ok:true|false", "400 ok:conflict"),
        (&pairs, "where=n:10+|null", "400 n:invalid_value"),
        (&pairs, "where=n:10+", "400 n:invalid_value"),
        (&pairs, "where=n:10%20,ok:1", "n eq 10 and ok eq true"),
        (
            &pairs,
            "filter=at+gt+2024-03-15T09:30:00+02:00+and+ok+pr",
            "ok pr and at gt '2024-03-15T07:30:00Z'",
        ),
    ] {
        let url = format!("/?{query}");
        let got = laws::of_url(config, &url).map_or_else(
            || outcome(config.parse(&url)),
            |it| it.condition().to_string(),
        );
        assert_eq!(got, wanted, "{query}");
    }
}

/// The forms of RFC 7644, section 3.4.2.2.
#[test]
fn scim_filters() {
    let names = [
        "userName",
        "title",
        "name.familyName",
        "emails.type",
        "emails.value",
    ];
    let mut fields = names.map(|name| json!({"name": name})).to_vec();
    fields.push(json!({"name": "meta.lastModified", "type": "datetime"}));
    let config = config(json!({"fields": fields, "syntaxes": ["expression"]}));
    let users = [
        json!({"id": 1, "userName": "kim", "title": "", "name": {"familyName": "O'Dell"}, "emails": [{"type": "work", "value": "k@example.org"}, {"type": "home", "value": "k@example.com"}]}),
        json!({"id": 2, "userName": "lee", "title": "Guide", "meta": {"lastModified": "2024-05-13T04:42:34Z"}, "emails": [{"type": "work", "value": "l@example.com"}]}),
    ];
    for (text, ids) in [
        (r#"USERNAME Eq "kim""#, json!([1])),
        (r#"name.familyName co "o'd""#, json!([1])),
        ("title pr", json!([2])),
        (
            r#"meta.lastModified ge "2024-05-13T06:42:34+02:00""#,
            json!([2]),
        ),
        (
            r#"emails.type eq "work" and emails.value ew ".com""#,
            json!([1, 2]),
        ),
        (r#"emails[type eq "work" and value ew ".com"]"#, json!([2])),
        (
            r#"emails[not (type eq "work")] or userName eq "x""#,
            json!([1]),
        ),
    ] {
        let filters =
            laws::of_url(&config, &format!("/?{}", query(&[("filter", text)]))).expect(text);
        assert_eq!(
            json!(
                filters
                    .apply(&users)
                    .unwrap()
                    .map(|user| &user["id"])
                    .rows()
            ),
            ids,
            "{text}"
        );
    }
}

#[test]
fn a_search_box_keeps_its_quotes_under_every_key() {
    let fields = json!([{"name": "name"}, {"name": "q", "search": ["name"]}, {"name": "in_text.q", "search": ["name"]}]);
    for (syntax, keys) in [
        (
            "suffixes",
            &[
                "q",
                "q[ne]",
                "q_ne",
                "q[in]",
                "in_text.q",
                "in_text[q]",
                "in_text.q[ne]",
            ][..],
        ),
        ("nested", &["filter[q]", "filters[in_text][q]", "filter.q"]),
        ("binding", &["filter[param][q][ne]"]),
    ] {
        let [with, without] = [json!([syntax, "json"]), json!([syntax])]
            .map(|syntaxes| config(json!({"fields": fields, "syntaxes": syntaxes})));
        for key in keys {
            let url = format!("/?{}", query(&[(key, r#""rain coat""#)]));
            let filters = with.parse(&url).unwrap();
            assert_eq!(
                filters.condition(),
                without.parse(&url).unwrap().condition(),
                "{url}"
            );
            assert_holds(filters.condition(), "rain coat");
            laws::round_trip(&filters);
        }
    }
}
