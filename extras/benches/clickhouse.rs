//! A page with facets on ClickHouse, beside the same job in SQL written by hand, and beside PostgreSQL:
//! `scripts/with-databases --only clickhouse,postgres cargo bench --manifest-path extras/Cargo.toml --features clickhouse
//! --bench clickhouse`.

#[path = "common/measure.rs"]
mod measure;

use std::collections::BTreeSet;

use axum_filters::clickhouse::{Client, Table};
use axum_filters::sql::sea_query::{Expr, SelectStatement};
use axum_filters::{Facet, Field, FilterConfig, Paging, Results, Sort, sql};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, PgPool};

use measure::{compare, work};

const FACETS: [&str; 5] = ["category", "color", "brand", "in_stock", "price"];

/// Each with the conditions on category, colour and price that it stands for.
const PAGES: [(&str, &str, [&str; 3]); 2] = [
    (
        "Three filters",
        "/?category=category-3&color=color-1&color=color-2&price=50..150&sort=-price&page=3",
        [
            "category = 'category-3'",
            "color IN ('color-1', 'color-2')",
            "price BETWEEN 50 AND 150",
        ],
    ),
    ("No filter", "/?sort=-price&page=3", ["1", "1", "1"]),
];

#[derive(Debug, PartialEq, serde::Deserialize, sqlx::FromRow)]
struct Product {
    id: i64,
    name: String,
}

type Page = (Vec<Product>, BTreeSet<(String, u64)>);

/// The same rows in both databases, from a column `id`.
fn products() -> String {
    let random =
        |seed: u32, of: u32| format!("(id * id % 1000000007 * {seed} % 2147483647 % {of})");
    let text = |name: &str, seed, of| format!("concat('{name}-', {}) AS {name}", random(seed, of));
    format!(
        "SELECT id, concat('Product ', id) AS name, {}, {}, {}, CAST(5 + {} * 0.25 AS Decimal(8, 2)) AS price, {} < 85 AS in_stock, {} < 97 AS listed",
        text("category", 48_271, 12),
        text("color", 69_621, 10),
        text("brand", 16_807, 60),
        random(39_373, 1200),
        random(742_938_285, 100),
        random(950_706_376, 100),
    )
}

/// Each gives rows of a value and its count, and the range as the text of one.
fn counts_by_hand([category, color, price]: [&str; 3]) -> [(&'static str, String); 3] {
    let [no_price, no_color, no_category] =
        [(category, color), (category, price), (color, price)].map(|(a, b)| format!("{a} AND {b}"));
    let all = format!("{no_price} AND {price}");
    // A condition that always holds is left out, as it would be by hand.
    let only = |function: &str, value: &str, condition: &str| match (category, value) {
        ("1", _) => format!("{function}({value})"),
        (_, "") => format!("{function}If({condition})"),
        _ => format!("{function}If({value}, {condition})"),
    };
    let ends = format!(
        "concat({}, '..', {})",
        only("min", "price", &no_price),
        only("max", "price", &no_price)
    );
    let nearly =
        format!("FROM products WHERE listed AND ({no_price} OR {no_color} OR {no_category})");
    let each = |value: &str, condition: &str| {
        format!(
            "SELECT toString({value}), count() FROM products WHERE listed AND {condition} GROUP BY {value}"
        )
    };
    let selects = [
        format!("SELECT 'total', count() FROM products WHERE listed AND {all}"),
        each("category", &no_category),
        each("color", &no_color),
        each("brand", &all),
        each("in_stock", &all),
        format!(
            "SELECT concat(min(price), '..', max(price)), toUInt64(0) FROM products WHERE listed AND {no_price}"
        ),
    ];
    let sets = format!(
        "SELECT multiIf(grouping(category) = 0, category, grouping(color) = 0, color, grouping(brand) = 0, brand, \
         grouping(in_stock) = 0, toString(in_stock), 'total'), multiIf(grouping(category) = 0, {}, grouping(color) = 0, {}, {}), \
         {ends} {nearly} GROUP BY GROUPING SETS (category, color, brand, in_stock, ())",
        only("count", "", &no_category),
        only("count", "", &no_color),
        only("count", "", &all),
    );
    let joined = format!(
        "SELECT value, sum(counts), {ends} FROM (SELECT * {nearly}) ARRAY JOIN ['total', category, color, brand, toString(in_stock)] AS value, \
         [{all}, {no_category}, {no_color}, {all}, {all}] AS counts GROUP BY value"
    );
    [
        ("by hand, GROUPING SETS", sets),
        (
            "by hand, a SELECT for each facet",
            selects.join(" UNION ALL "),
        ),
        ("by hand, ARRAY JOIN", joined),
    ]
}

async fn by_hand(client: &Client, conditions: [&str; 3], counts: &str) -> Page {
    let text = async |sql: &str| {
        client
            .query_raw(sql)
            .fetch_bytes("TabSeparated")
            .unwrap()
            .collect()
            .await
            .unwrap()
    };
    let mut found = BTreeSet::new();
    for line in str::from_utf8(&text(counts).await).unwrap().lines() {
        let cells: Vec<_> = line.split('\t').collect();
        found.insert((cells[0].to_owned(), cells[1].parse().unwrap()));
        found.extend(
            cells
                .get(2)
                .filter(|_| cells[0] == "total")
                .map(|ends| (ends.to_string(), 0)),
        );
    }
    let rows = format!(
        "SELECT id, name FROM products WHERE listed AND {} ORDER BY price DESC, id LIMIT 48, 24",
        conditions.join(" AND ")
    );
    let product = |line: &str| {
        line.split_once('\t').map(|(id, name)| Product {
            id: id.parse().unwrap(),
            name: name.into(),
        })
    };
    (
        str::from_utf8(&text(&rows).await)
            .unwrap()
            .lines()
            .filter_map(product)
            .collect(),
        found,
    )
}

fn as_page(results: Results<Product>) -> Page {
    let mut counts = BTreeSet::from([("total".to_owned(), results.total())]);
    for (_, facet) in results.counts().facets() {
        match facet {
            Facet::Values(values) => {
                counts.extend(values.iter().map(|it| (it.value.to_string(), it.count)))
            }
            Facet::Range(ends) => counts.extend(
                ends.min
                    .iter()
                    .zip(&ends.max)
                    .map(|(a, b)| (format!("{a}..{b}"), 0)),
            ),
            _ => unreachable!(),
        }
    }
    (results.into_rows(), counts)
}

async fn fill_clickhouse(client: &Client, count: u32) {
    let create = format!(
        "CREATE OR REPLACE TABLE products (id Int64, name String, category LowCardinality(String), color LowCardinality(String), \
         brand LowCardinality(String), price Decimal(8, 2), in_stock Bool, listed Bool) ENGINE = MergeTree ORDER BY id \
         AS {} FROM (SELECT toInt64(number + 1) AS id FROM numbers({count}))",
        products()
    );
    for sql in [&create, "OPTIMIZE TABLE products FINAL"] {
        client.query_raw(sql).execute().await.unwrap();
    }
}

async fn filled_postgres(count: u32) -> PgPool {
    let url =
        std::env::var("POSTGRES_URL").expect("POSTGRES_URL is set, as by scripts/with-databases");
    let options = url
        .parse::<PgConnectOptions>()
        .unwrap()
        .options([("search_path", "axum_filters_bench"), ("jit", "off")]);
    let pool = PgPoolOptions::new()
        .max_connections(1)
        .connect_with(options)
        .await
        .unwrap();
    let create = format!(
        "DROP SCHEMA IF EXISTS axum_filters_bench CASCADE; CREATE SCHEMA axum_filters_bench;
        CREATE TABLE products AS {} FROM generate_series(1, CAST({count} AS bigint)) AS id;
        ALTER TABLE products ADD PRIMARY KEY (id), ALTER price SET NOT NULL;
        CREATE INDEX ON products (category); CREATE INDEX ON products (color); CREATE INDEX ON products (price)",
        products()
    );
    for sql in [create, "VACUUM ANALYZE products".into()] {
        sqlx::raw_sql(AssertSqlSafe(sql))
            .execute(&pool)
            .await
            .unwrap();
    }
    pool
}

fn main() {
    let config = FilterConfig::builder()
        .field(Field::text("category"))
        .field(Field::text("color").many())
        .field(Field::text("brand").many())
        .field(Field::boolean("in_stock"))
        .field(Field::decimal("price").range())
        .sort(Sort::new(["price"]))
        .paging(Paging::new(24))
        .build()
        .unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let url = std::env::var("CLICKHOUSE_URL")
        .expect("CLICKHOUSE_URL is set, as by scripts/with-databases");
    let client = Client::default().with_url(url.replacen("clickhouse", "http", 1));
    let pool = runtime.block_on(filled_postgres(1_000_000));
    let (postgres, _) = runtime
        .block_on(
            sql::Table::builder(sql::Dialect::Postgres, "products")
                .facets(FACETS)
                .load(&pool, &config),
        )
        .unwrap();

    for millions in [1, 10] {
        runtime.block_on(fill_clickhouse(&client, millions * 1_000_000));
        let (table, _) = runtime
            .block_on(
                Table::builder("products")
                    .facets(FACETS)
                    .load(&client, &config),
            )
            .unwrap();
        for (title, url, conditions) in PAGES {
            let ours = || {
                let query = table
                    .query(&config.parse(url).unwrap())
                    .restrict("listed")
                    .columns(["id", "name"]);
                as_page(runtime.block_on(query.fetch(&client)).unwrap())
            };
            let on_postgres = || {
                let listed = SelectStatement::new()
                    .columns(["id", "name"])
                    .from("products")
                    .and_where(Expr::col("listed"))
                    .take();
                as_page(
                    runtime
                        .block_on(
                            postgres
                                .query(&config.parse(url).unwrap())
                                .base(listed)
                                .fetch(&pool),
                        )
                        .unwrap(),
                )
            };
            let wanted = ours();
            let mut works = Vec::new();
            for (name, counts) in counts_by_hand(conditions) {
                let runtime = &runtime;
                let client = &client;
                let page = move || runtime.block_on(by_hand(client, conditions, &counts));
                assert_eq!(page(), wanted, "{name}");
                works.push(work(name, page));
            }
            works.push(work("axum-filters, from the URL", ours));
            if millions == 1 {
                assert_eq!(on_postgres(), wanted);
                works.push(work("axum-filters on PostgreSQL", on_postgres));
            }
            compare(
                &format!("{title} and five facets, of {millions},000,000 rows"),
                works,
            );
        }
    }
}
