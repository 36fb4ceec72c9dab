//! The rows as a table.

use axum_filters::html::Column;
use serde_json::json;

use super::{between, html};
use crate::support::assert_holds;

#[test]
fn a_header_sorts_by_its_column() {
    let rows = [json!({"name": "Tent", "price": 20, "brand": "Oak"})];
    let table = html("/gear?sort=-price")
        .table(&rows, ["name", "brand", "price"])
        .unwrap();
    let headers = between(&table, "<th ", "</th>");
    assert_holds(
        headers[0],
        r#"<a href="/gear?sort=name" rel="nofollow">Name</a>"#,
    );
    assert_eq!(headers[1], r#"scope="col">Brand"#);
    assert_holds(
        headers[2],
        r#"aria-sort="descending" class="af-number"><a href="/gear?sort=price""#,
    );
}

#[test]
fn a_cell_has_its_fields_format_and_the_matches() {
    let rows = [json!({
        "name": "Trail <boot>", "color": ["red", "blue"], "kind_label": "Boots", "price": "1250.5",
        "owner": {"id": "a/b?c"},
    })];
    let name = Column::new("name").link("/owners/{owner.id}#top");
    let columns = [
        name,
        "color".into(),
        "kind_label".into(),
        "price".into(),
        Column::new("added").label("Day"),
    ];
    let table = html("/gear?q=trail").table(&rows, columns).unwrap();
    assert_eq!(
        between(&table, "<td data-label=", "</td>"),
        [
            r#""Name"><a href="/owners/a%2Fb%3Fc#top"><mark>Trail</mark> &lt;boot&gt;</a>"#,
            r#""Colour">Red, Blue"#,
            r#""Kind">Boots"#,
            r#""Price" class="af-number">€1,250.5"#,
            r#""Day">"#,
        ]
    );
}

#[test]
fn a_column_that_the_rows_lack_is_an_error() {
    let rows = [json!({"name": "Tent"})];
    for column in ["nmae".into(), Column::new("name").link("/{nmae}")] {
        let error = html("/gear").table(&rows, [column]).unwrap_err();
        assert_eq!(error.status(), 500);
        assert_holds(error, "`nmae`");
    }
    assert_eq!(html("/gear").table(&rows[..0], ["name"]).unwrap(), "");
}
