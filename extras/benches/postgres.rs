//! A page with facets on PostgreSQL, beside the same job in SQL written by hand:
//! `scripts/with-databases cargo bench --manifest-path extras/Cargo.toml --features postgres`.

#[path = "common/measure.rs"]
mod measure;

use std::collections::BTreeSet;

use axum_filters::sql::sea_query::{Expr, SelectStatement};
use axum_filters::sql::{Dialect, Related, Table};
use axum_filters::{Facet, Field, FilterConfig, Paging, Results, Sort, Total};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, FromRow, PgPool};
use tokio::runtime::Runtime;

use measure::{compare, work};

const PRODUCTS: &str = "
    DROP SCHEMA IF EXISTS axum_filters_bench CASCADE;
    CREATE SCHEMA axum_filters_bench;
    SELECT setseed(0.5);
    CREATE TABLE products AS SELECT id, 'Product ' || md5(CAST(id AS text)) AS name,
        'category-' || floor(random() * 12) AS category, 'color-' || floor(random() * 10) AS color,
        'brand-' || floor(random() * 60) AS brand, CAST(5 + random() * 300 AS numeric(8, 2)) AS price,
        random() < 0.85 AS in_stock, random() < 0.97 AS listed FROM generate_series(1, {count}) AS id;
    ALTER TABLE products ADD PRIMARY KEY (id);
    CREATE INDEX ON products (category);
    CREATE INDEX ON products (color);
    CREATE INDEX ON products (price);
    CREATE TABLE variants AS SELECT id AS product, 'size-' || floor(random() * 8) AS size
        FROM products, generate_series(0, id % 3);
    CREATE INDEX ON variants (product, size);
    CREATE INDEX ON variants (size, product)";

const URL: &str =
    "/?category=category-3&color=color-1&color=color-2&price=50..150&sort=-price&page=3";

const ROWS: &str = "SELECT id, name FROM products
    WHERE listed AND category = $1 AND color = ANY($2) AND price BETWEEN $3 AND $4
    ORDER BY price DESC, id LIMIT 24 OFFSET 48";

const A_SELECT_FOR_EACH_FACET: &str = "
    SELECT 'total', count(*) FROM products
        WHERE listed AND category = $1 AND color = ANY($2) AND price BETWEEN $3 AND $4
    UNION ALL SELECT category, count(*) FROM products
        WHERE listed AND color = ANY($2) AND price BETWEEN $3 AND $4 GROUP BY category
    UNION ALL SELECT color, count(*) FROM products
        WHERE listed AND category = $1 AND price BETWEEN $3 AND $4 GROUP BY color
    UNION ALL SELECT brand, count(*) FROM products
        WHERE listed AND category = $1 AND color = ANY($2) AND price BETWEEN $3 AND $4 GROUP BY brand
    UNION ALL SELECT CAST(in_stock AS text), count(*) FROM products
        WHERE listed AND category = $1 AND color = ANY($2) AND price BETWEEN $3 AND $4 GROUP BY in_stock
    UNION ALL SELECT concat(CAST(min(price) AS float8), '..', CAST(max(price) AS float8)), 0 FROM products
        WHERE listed AND category = $1 AND color = ANY($2)";

/// One scan of the rows that fail at most one filter.
const GROUPING_SETS: &str = "
    SELECT coalesce(category, color, brand, CAST(in_stock AS text), 'total'),
        CASE WHEN GROUPING(category) = 0 THEN count(*) FILTER (WHERE b AND c)
            WHEN GROUPING(color) = 0 THEN count(*) FILTER (WHERE a AND c)
            ELSE count(*) FILTER (WHERE a AND b AND c) END,
        concat(CAST(min(price) FILTER (WHERE a AND b) AS float8), '..', CAST(max(price) FILTER (WHERE a AND b) AS float8))
    FROM (SELECT *, category = $1 AS a, color = ANY($2) AS b, price BETWEEN $3 AND $4 AS c FROM products WHERE listed) AS p
    WHERE a AND b OR a AND c OR b AND c
    GROUP BY GROUPING SETS (category, color, brand, in_stock, ())";

const HAS_SIZE: &str = "EXISTS (SELECT FROM variants WHERE product = id AND size = $5)";

/// The sizes of the rows that meet the other three filters.
const SIZES: &str = "SELECT size, count(*) FROM (SELECT DISTINCT id, size FROM products JOIN variants ON product = id
    WHERE listed AND category = $1 AND color = ANY($2) AND price BETWEEN $3 AND $4) AS sizes GROUP BY size";

/// The statements above, or with a fourth filter and a sixth facet, both on related rows.
struct ByHand {
    rows: String,
    a_select_for_each_facet: String,
    grouping_sets: String,
}

impl ByHand {
    fn new(has_size: bool) -> Self {
        let (size, sizes) = match has_size {
            true => (format!("listed AND {HAS_SIZE}"), SIZES),
            false => ("listed".into(), "SELECT '', 0 WHERE $5 = ''"),
        };
        Self {
            rows: ROWS.replace("listed", &size),
            a_select_for_each_facet: format!(
                "{} UNION ALL {sizes}",
                A_SELECT_FOR_EACH_FACET.replace("listed", &size)
            ),
            grouping_sets: format!(
                "{} UNION ALL SELECT *, '' FROM ({sizes}) AS sizes",
                GROUPING_SETS.replace("listed", &size)
            ),
        }
    }
}

type Product = (i32, String);
type Page = (Vec<Product>, BTreeSet<(String, i64)>);

async fn by_hand<T: for<'r> FromRow<'r, sqlx::postgres::PgRow> + Send + Unpin>(
    pool: &PgPool,
    sql: &str,
) -> Vec<T> {
    sqlx::query_as(AssertSqlSafe(sql))
        .bind("category-3")
        .bind(["color-1", "color-2"])
        .bind(50)
        .bind(150)
        .bind("size-2")
        .fetch_all(pool)
        .await
        .unwrap()
}

async fn with_a_select_for_each_facet(pool: &PgPool, sql: &ByHand) -> Page {
    (
        by_hand(pool, &sql.rows).await,
        by_hand(pool, &sql.a_select_for_each_facet)
            .await
            .into_iter()
            .collect(),
    )
}

async fn with_grouping_sets(pool: &PgPool, sql: &ByHand) -> Page {
    let groups: Vec<(String, i64, String)> = by_hand(pool, &sql.grouping_sets).await;
    let ends = groups
        .iter()
        .find(|(value, ..)| value == "total")
        .map(|(.., ends)| (ends.clone(), 0));
    (
        by_hand(pool, &sql.rows).await,
        groups
            .into_iter()
            .map(|(value, count, _)| (value, count))
            .filter(|(_, count)| *count > 0)
            .chain(ends)
            .collect(),
    )
}

fn as_page(results: Results<Product>) -> Page {
    let mut counts = BTreeSet::from([("total".to_owned(), results.total() as i64)]);
    for (_, facet) in results.counts().facets() {
        match facet {
            Facet::Values(values) => counts.extend(
                values
                    .iter()
                    .map(|it| (it.value.to_string(), it.count as i64)),
            ),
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

fn main() {
    let config = FilterConfig::builder()
        .field(Field::text("category"))
        .field(Field::text("color").many())
        .field(Field::text("brand").many())
        .field(Field::boolean("in_stock"))
        .field(Field::decimal("price").range())
        .field(Field::text("size").many().column("variants.size"))
        .sort(Sort::new(["price"]))
        .paging(Paging::new(24))
        .build()
        .unwrap();
    let table = Table::builder(Dialect::Postgres, "products").never_missing(["price"]);
    let table = table
        .related("variants", Related::new("variants", "product", "id"))
        .build(&config)
        .unwrap();

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let url =
        std::env::var("POSTGRES_URL").expect("POSTGRES_URL is set, as by scripts/with-databases");
    let options = url
        .parse::<PgConnectOptions>()
        .unwrap()
        .options([("search_path", "axum_filters_bench"), ("jit", "off")]);
    let pool = runtime
        .block_on(
            PgPoolOptions::new()
                .max_connections(1)
                .connect_with(options),
        )
        .unwrap();
    let ours = async |has_size: bool| {
        let listed = SelectStatement::new()
            .columns(["id", "name"])
            .from("products")
            .and_where(Expr::col("listed"))
            .take();
        let filters = config
            .parse(&format!(
                "{URL}{}",
                if has_size { "&size=size-2" } else { "" }
            ))
            .unwrap();
        let facets = ["category", "color", "brand", "in_stock", "price"]
            .into_iter()
            .chain(has_size.then_some("size"));
        as_page(
            table
                .query(&filters)
                .base(listed)
                .facets(facets)
                .fetch(&pool)
                .await
                .unwrap(),
        )
    };

    for count in ["100,000", "1,000,000"] {
        for statement in [
            PRODUCTS.replace("{count}", &count.replace(',', "")),
            "VACUUM ANALYZE products, variants".into(),
        ] {
            runtime
                .block_on(sqlx::raw_sql(AssertSqlSafe(statement)).execute(&pool))
                .unwrap();
        }
        for (title, has_size) in [
            ("five facets", false),
            ("a ticked facet of related rows too", true),
        ] {
            let sql = ByHand::new(has_size);
            let each = || runtime.block_on(with_a_select_for_each_facet(&pool, &sql));
            let sets = || runtime.block_on(with_grouping_sets(&pool, &sql));
            let ours = || runtime.block_on(ours(has_size));
            assert_eq!(ours(), each());
            assert_eq!(ours(), sets());
            let works = vec![
                work("by hand, a SELECT for each facet", each),
                work("by hand, GROUPING SETS", sets),
                work("axum-filters, from the URL", ours),
            ];
            compare(&format!("A page with {title}, of {count} rows"), works);
        }
    }
    buckets(&runtime, &pool);
    far_pages(&runtime, &pool);
}

fn buckets(runtime: &Runtime, pool: &PgPool) {
    let band = Field::text("band").buckets("price", (1..20).map(|edge| edge * 15 + 5));
    let config = FilterConfig::builder()
        .field(Field::text("brand"))
        .field(Field::decimal("price"))
        .field(band)
        .build()
        .unwrap();
    let table = Table::builder(Dialect::Postgres, "products")
        .build(&config)
        .unwrap();
    let count = |facet| {
        runtime
            .block_on(
                table
                    .query(&config.parse("/").unwrap())
                    .facets([facet])
                    .fetch_counts(pool),
            )
            .unwrap()
    };
    let counts = count("band");
    let Some(Facet::Values(bands)) = counts.facet("band") else {
        unreachable!()
    };
    assert_eq!(
        (bands.len(), bands.iter().map(|band| band.count).sum()),
        (20, counts.total())
    );
    compare(
        "Buckets, of 1,000,000 rows",
        vec![
            work("one plain facet", || count("brand")),
            work("20 buckets", || count("band")),
        ],
    );
}

fn far_pages(runtime: &Runtime, pool: &PgPool) {
    let paging = Paging::new(100).cursor(true).total(Total::None);
    let config = FilterConfig::builder()
        .field(Field::decimal("price"))
        .sort(Sort::new(["price"]))
        .paging(paging)
        .build()
        .unwrap();
    let table = || Table::builder(Dialect::Postgres, "products");
    for (column, table) in [
        ("NOT NULL", table().never_missing(["price"])),
        ("nullable", table()),
    ] {
        let table = table.build(&config).unwrap();
        let page = |url: &str| {
            let own = SelectStatement::new()
                .columns(["id", "name"])
                .from("products")
                .take();
            runtime
                .block_on(
                    table
                        .query(&config.parse(url).unwrap())
                        .base(own)
                        .fetch::<Product, _>(pool),
                )
                .unwrap()
        };
        let far = page("/?sort=price&page=9000")
            .pager(0)
            .unwrap()
            .next
            .unwrap()
            .href;
        assert_eq!(page(&far).rows(), page("/?sort=price&page=9001").rows());
        let works = vec![
            work("the first page", || page("/?sort=price")),
            work("after row 900,000", || page(&far)),
        ];
        compare(
            &format!("A far page by cursor, sorted by a {column} column"),
            works,
        );
    }
}
