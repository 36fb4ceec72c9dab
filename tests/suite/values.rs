//! How each type is read and written.

use serde_json::json;

use crate::support::{assert_holds, config, outcome, query};

fn read(kind: &str, range: bool, text: &str) -> Result<String, axum_filters::FilterError> {
    let config = config(
        json!({"fields": [{"name": "x", "type": kind, "range": range}], "time_zone": "Europe/Berlin"}),
    );
    Ok(config
        .parse(&format!("/?{}", query(&[("x", text)])))?
        .canonical()?
        .replace("/?x=", ""))
}

#[test]
fn what_is_read_and_how_it_is_written() {
    for (kind, text, written) in [
        ("integer", " 007 ", "7"),
        ("integer", "-9223372036854775808", "-9223372036854775808"),
        ("decimal", "19.90", "19.9"),
        ("decimal", "-.50", "-0.5"),
        ("decimal", "-0.0", "0"),
        ("decimal", "1e3", "1000"),
        (
            "decimal",
            "0.1234567890123456789012345678",
            "0.1234567890123456789012345678",
        ),
        ("boolean", "YES", "true"),
        ("date", "2024/3/5", "2024-03-05"),
        ("time", "09:30", "09:30:00"),
        ("time", "09:30:15.1234567", "09:30:15.123456"),
        (
            "datetime",
            "2024-03-15T09:30:00 02:00",
            "2024-03-15T07:30:00Z",
        ),
        ("datetime", "2024-03-15", "2024-03-15"),
        ("datetime", "2024-03-31T02:30", "2024-03-31T01:30:00Z"),
        ("datetime", "2024-10-27T02:30", "2024-10-27T00:30:00Z"),
        ("datetime", "9999-12-31T23:59:59Z", "9999-12-31T23:59:59Z"),
        (
            "uuid",
            "F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6",
            "f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
        ),
    ] {
        assert_eq!(read(kind, false, text).unwrap(), written, "{text}");
    }
    for (text, written) in [
        ("[−5,２０]", "-5..20"),
        ("-10--2", "-10..-2"),
        ("-15-", "..-15"),
        ("10+", "10.%2E"),
        ("3...5", "3..5"),
        ("4..4", "4"),
    ] {
        assert_eq!(read("integer", true, text).unwrap(), written, "{text}");
    }
}

#[test]
fn what_is_refused_and_why() {
    for (kind, range, text, message) in [
        ("integer", false, "9223372036854775808", "64 bits"),
        ("integer", false, "12px", "`12px` is not a whole number"),
        ("integer", true, "50-10", "reversed"),
        ("integer", true, "10 ", "write `10..`"),
        ("decimal", false, "19,99", "comma"),
        ("decimal", false, "1e", "not a number"),
        (
            "decimal",
            false,
            "0.12345678901234567890123456789",
            "more than 28 digits",
        ),
        ("date", false, "03/05/2024", "ambiguous"),
        ("date", false, "2023-02-29", "not a day of the calendar"),
        ("time", false, "24:00", "not a time of day"),
        (
            "datetime",
            false,
            "0001-01-01T00:00:00+01:00",
            "outside the years",
        ),
        ("uuid", false, "f81d4fae", "not a UUID"),
    ] {
        assert_eq!(
            outcome(read(kind, range, text)),
            "400 x:invalid_value",
            "{text}"
        );
        assert_holds(read(kind, range, text).unwrap_err(), message);
    }
}

#[test]
fn a_pattern_must_match_the_whole_text() {
    for pattern in ["a|ab", "(?x) a b? # a comment"] {
        let config = config(json!({"fields": [{"name": "q", "pattern": pattern}]}));
        assert_eq!(
            ["ab", "abb", "xa"].map(|text| config.parse(&format!("/?q={text}")).is_ok()),
            [true, false, false]
        );
    }
}

#[test]
fn a_query_is_decoded_once_as_browsers_write_it() {
    let config = config(json!({"fields": [{"name": "q"}]}));
    for (query, value) in [
        ("q=100%", "100%"),
        ("q=%zz%2", "%zz%2"),
        ("q=%2541", "%41"),
        ("%71=a+b%2Bc", "a b+c"),
        ("&&q==a;b&", "=a;b"),
    ] {
        assert_eq!(
            config.parse(&format!("/?{query}")).unwrap().get("q"),
            Ok(Some(value)),
            "{query}"
        );
    }
    for query in ["q=%FF", "q=%C3", "q=%ED%A0%80", "q=a%00", "q=a\0"] {
        assert_eq!(
            outcome(config.parse(&format!("/?{query}"))),
            "400 q:encoding",
            "{query}"
        );
    }
    assert_eq!(outcome(config.parse("/?other=%FF%00&%FF=1")), "ok");
}
