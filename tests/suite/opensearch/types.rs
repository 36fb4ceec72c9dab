//! Each type of the mapping gives the answers of memory.

use serde_json::{Value, json};

use super::{open, with_fields};
use crate::explain::backend::Backend;
use crate::sql::{run, walk};
use crate::support::{config, query};

/// `probes` are values to compare with, besides those of the rows.
async fn assert_agrees(url: &str, mapped: Value, mut field: Value, values: Value, probes: &[&str]) {
    let values = values.as_array().unwrap();
    let cells = values.iter().chain(values).chain([&Value::Null; 3]);
    let rows: Vec<_> = cells
        .zip(1..)
        .map(|(x, id): (_, u8)| json!({"id": id, "x": x}))
        .collect();
    let mut plain = field.clone();
    field["name"] = "x".into();
    field["range"] = true.into();
    plain["name"] = "value".into();
    plain["column"] = "x".into();
    plain["facet"] = json!({});
    let config = config(json!({
        "fields": [field, plain], "syntaxes": ["operators"], "sort": {"fields": ["x"]}, "paging": {"per_page": 3, "cursor": true},
    }));
    let own = with_fields(url, json!({"x": mapped}), json!(rows)).await;
    let index = Backend::of(open(&own, &config).await.unwrap(), Some(own));
    let memory = Backend::Memory(rows);

    let texts = values
        .iter()
        .filter(|_| field["stored"].is_null())
        .map(|value| value.to_string().replace('"', ""));
    for text in texts.chain(probes.iter().map(|text| text.to_string())) {
        for name in [
            "value",
            "value[ne]",
            "value[gt]",
            "value[gte]",
            "value[lt]",
            "value[lte]",
        ] {
            let filters = config
                .parse(&format!("/?per_page=99&{}", query(&[(name, &text)])))
                .unwrap();
            let wanted = run(&memory, &filters, &["x", "value"]).await;
            let got = run(&index, &filters, &["x", "value"]).await;
            assert_eq!(
                (got.rows(), got.counts()),
                (wanted.rows(), wanted.counts()),
                "{name}={text} on {mapped}"
            );
        }
    }
    for sort in ["x", "-x"] {
        let filters = config.parse(&format!("/?sort={sort}")).unwrap();
        let wanted = walk(&filters, async |filters| run(&memory, filters, &[]).await).await;
        assert_eq!(
            walk(&filters, async |filters| run(&index, filters, &[]).await).await,
            wanted,
            "{sort} on {mapped}"
        );
        let next = run(&index, &filters, &[])
            .await
            .pager(0)
            .unwrap()
            .next
            .unwrap();
        assert!(next.href.contains("after="), "{mapped} gave no cursor");
    }
}

async fn numbers(url: &str) {
    let whole = json!({"type": "integer", "facet": {"interval": 50}});
    let decimal = json!({"type": "decimal", "facet": {"interval": 0.1}});
    let prices = json!([-0.7, 0.1, 0.3, 0.7, 1.1, 1.29]);
    for (mapped, field, values, probes) in [
        (
            json!({"type": "byte"}),
            &whole,
            json!([-128, 0, 50, 127]),
            &["-129", "128"][..],
        ),
        (
            json!({"type": "integer"}),
            &whole,
            json!([i32::MIN, 7, i32::MAX]),
            &["99999999999"],
        ),
        (
            json!({"type": "long"}),
            &decimal,
            json!([-2, 0, 1, 3]),
            &["0.5", "-1.5", "1e25"],
        ),
        (
            json!({"type": "double"}),
            &decimal,
            prices.clone(),
            &["0.2"],
        ),
        (json!({"type": "float"}), &decimal, prices.clone(), &["0.2"]),
        (
            json!({"type": "scaled_float", "scaling_factor": 100}),
            &decimal,
            prices,
            &["0.701", "0.699", "1e25"],
        ),
    ] {
        assert_agrees(url, mapped, field.clone(), values, probes).await;
    }
}

async fn dates_and_times(url: &str) {
    let day = json!({"type": "date", "facet": {"interval": "month"}});
    let instant = json!({"type": "datetime", "facet": {"interval": "day"}});
    let instants = json!([
        "2024-03-01T00:00:00Z",
        "2024-03-01T23:59:59.999Z",
        "2024-03-03T12:00:00.5Z"
    ]);
    let near = [
        "2024-03-01",
        "2024-03-03T12:00:00.5001Z",
        "0001-01-01",
        "9999-12-31",
    ];
    let mut unix = instant.clone();
    unix["stored"] = "unix_seconds".into();
    for (mapped, field, values, probes) in [
        (
            json!({"type": "date", "format": "yyyy-MM-dd"}),
            &day,
            json!(["1969-12-31", "1970-01-01", "1970-03-05"]),
            &["0001-01-01"][..],
        ),
        (json!({"type": "date"}), &instant, instants.clone(), &near),
        (json!({"type": "date_nanos"}), &instant, instants, &near),
        (
            json!({"type": "long"}),
            &unix,
            json!([1_709_251_200, 1_709_337_599, 1_709_467_200]),
            &near,
        ),
        (
            json!({"type": "date", "format": "epoch_second"}),
            &unix,
            json!([1_709_251_200, 1_709_467_200]),
            &near,
        ),
        (
            json!({"type": "keyword"}),
            &json!({"type": "time"}),
            json!(["09:30:00", "09:30:00.5", "23:00:00"]),
            &["10:00"],
        ),
    ] {
        assert_agrees(url, mapped, field.clone(), values, probes).await;
    }
}

on_opensearch!(numbers, dates_and_times);
