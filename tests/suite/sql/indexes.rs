//! PostgreSQL's own word that ordinary indexes serve.

use axum_filters::sql::{Dialect, Related, Table};
use sea_query_sqlx::SqlxValues;
use serde_json::json;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use crate::support::{assert_holds, config, server_url};

const TABLES: &str = "
    CREATE TEMPORARY TABLE t AS SELECT n AS id, 'brand ' || n % 5000 AS brand, n % 5000 AS stock,
        CAST(n / 100.0 AS numeric(9, 2)) AS price, DATE '2000-01-01' + n % 5000 AS day,
        TIMESTAMPTZ '2024-01-01 00:00Z' + n * INTERVAL '1 hour' AS at, CAST(md5(CAST(n AS text)) AS uuid) AS seller,
        ARRAY['tag ' || n % 5000] AS tags FROM generate_series(1, 50000) AS n;
    CREATE TEMPORARY TABLE v AS SELECT id AS product, brand AS color FROM t;
    CREATE UNIQUE INDEX by_id ON t (id);
    CREATE INDEX by_brand ON t (brand);
    CREATE INDEX by_lower_brand ON t (lower(brand));
    CREATE INDEX by_stock ON t (stock);
    CREATE INDEX by_price ON t (price);
    CREATE INDEX by_day ON t (day);
    CREATE INDEX by_at ON t (at);
    CREATE INDEX by_seller ON t (seller);
    CREATE INDEX by_tags ON t USING gin (tags);
    CREATE INDEX by_color ON v (color);
    ANALYZE t, v";

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn equality_lists_ranges_and_sorts_use_an_index() {
    let mut connection = PgConnection::connect(&server_url("POSTGRES_URL"))
        .await
        .unwrap();
    sqlx::raw_sql(TABLES)
        .execute(&mut connection)
        .await
        .unwrap();
    let config = config(json!({
        "fields": [
            {"name": "brand", "many": true},
            {"name": "stock", "type": "integer", "many": true, "range": true},
            {"name": "price", "type": "decimal", "range": true},
            {"name": "day", "type": "date", "range": true},
            {"name": "at", "type": "datetime", "range": true},
            {"name": "seller", "type": "uuid"},
            {"name": "tags", "many": true},
            {"name": "color", "column": "variants.color"},
        ],
        "sort": {"fields": ["price", "brand"]},
        "paging": {"per_page": 24},
        "time_zone": "Europe/Berlin",
    }));
    let table = Table::builder(Dialect::Postgres, "t")
        .array("tags")
        .related("variants", Related::new("v", "product", "id"));
    let mut plan = async |table: &Table, url: &str| {
        let (sql, values) =
            Dialect::Postgres.build(&table.query(&config.parse(url).unwrap()).rows().unwrap());
        let lines = sqlx::query_scalar_with::<_, String, _>(
            AssertSqlSafe(format!("EXPLAIN {sql}")),
            SqlxValues(values),
        );
        format!(
            "{url}\n{}",
            lines.fetch_all(&mut connection).await.unwrap().join("\n")
        )
    };
    let declared = table
        .clone()
        .never_missing(["price", "brand"])
        .build(&config)
        .unwrap();
    for (url, index) in [
        ("/?brand=brand+7", "by_brand"),
        ("/?brand=brand+7&brand=brand+8", "by_brand"),
        ("/?stock=7,9", "by_stock"),
        ("/?stock=7..9", "by_stock"),
        ("/?stock=9223372036854775807", "by_stock"),
        ("/?price=19.99", "by_price"),
        ("/?price=19.5..20", "by_price"),
        ("/?day=2001-01-01..2001-01-02", "by_day"),
        ("/?at=2024-03-31", "by_at"),
        ("/?seller=f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "by_seller"),
        ("/?tags=tag+7&tags=tag+8", "by_tags"),
        ("/?color=brand+7", "by_color"),
        ("/?sort=price", "by_price"),
        ("/?sort=-price", "Backward using by_price"),
        ("/?sort=-brand", "Backward using by_lower_brand"),
    ] {
        let plan = plan(&declared, url).await;
        assert_holds(&plan, index);
        assert!(!plan.contains("Seq Scan"), "{plan}");
    }
    // The declaration is what allows it, since missing values must otherwise come last.
    assert_holds(
        plan(&table.build(&config).unwrap(), "/?sort=-price").await,
        "Seq Scan",
    );
}
