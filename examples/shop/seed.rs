//! Makes up the same catalogue on every start, with dates that count back from that day.

use std::error::Error;

use axum_filters::Value;
use axum_filters::sql::Dialect;
use axum_filters::sql::sea_query::{
    Expr, InsertStatement, PostgresQueryBuilder, SqliteQueryBuilder,
};
use fastrand::Rng;
use jiff::tz::Offset;
use jiff::{Timestamp, ToSpan};
use rust_decimal::Decimal;
use sea_query_sqlx::SqlxValues;
use sqlx::AssertSqlSafe;

use super::catalogue::{Catalogue, Pool};

const TABLES: &str = "
    CREATE TABLE products (id integer PRIMARY KEY, name text NOT NULL, category text NOT NULL, brand text NOT NULL,
        color text NOT NULL, price numeric(8, 2) NOT NULL, rating numeric(2, 1) NOT NULL, released date NOT NULL,
        in_stock boolean NOT NULL, listed boolean NOT NULL, volume text);
    CREATE TABLE sizes (product_id integer NOT NULL, size text NOT NULL, PRIMARY KEY (product_id, size))";

const INDEXES: &str = "
    CREATE INDEX by_category ON products (category, color);
    CREATE INDEX by_brand ON products (brand);
    CREATE INDEX by_price ON products (price);
    CREATE INDEX by_released ON products (released);
    ANALYZE products;
    ANALYZE sizes";

const SQLITE_WORDS: &str = "
    CREATE VIRTUAL TABLE product_words USING fts5(name, tokenize = 'porter unicode61');
    INSERT INTO product_words (rowid, name) SELECT id, name FROM products";

const POSTGRES_WORDS: &str = "
    ALTER TABLE products ADD words tsvector GENERATED ALWAYS AS (to_tsvector('english', name)) STORED;
    CREATE INDEX by_words ON products USING gin (words)";

const COLUMNS: [&str; 11] = [
    "id", "name", "category", "brand", "color", "price", "rating", "released", "in_stock",
    "listed", "volume",
];

struct Department {
    /// The category of each kind of product, and its name.
    kinds: &'static [(&'static str, &'static str)],
    euros: std::ops::Range<i64>,
    sizes: &'static [&'static str],
}

const CLOTHES: &[&str] = &["xs", "s", "m", "l", "xl"];
const DEPARTMENTS: [Department; 5] = [
    Department {
        kinds: &[
            ("trail-shoes", "Trail Runner"),
            ("hiking-boots", "Hiking Boot"),
            ("approach-shoes", "Approach Shoe"),
            ("winter-boots", "Winter Boot"),
        ],
        euros: 45..220,
        sizes: &["38", "39", "40", "41", "42", "43", "44"],
    },
    Department {
        kinds: &[
            ("rain-jackets", "Rain Jacket"),
            ("down-jackets", "Down Jacket"),
            ("fleece-jackets", "Fleece"),
        ],
        euros: 49..380,
        sizes: CLOTHES,
    },
    Department {
        kinds: &[
            ("shirts", "Merino Tee"),
            ("shirts", "Sun Shirt"),
            ("shirts", "Base Layer"),
        ],
        euros: 15..90,
        sizes: CLOTHES,
    },
    Department {
        kinds: &[("backpacks", "Pack")],
        euros: 35..260,
        sizes: &[],
    },
    Department {
        kinds: &[("dome-tents", "Dome Tent"), ("tunnel-tents", "Tunnel Tent")],
        euros: 119..640,
        sizes: &[],
    },
];
const VOLUMES: [&str; 5] = ["35l", "18l", "55l", "8l", "100l"];
const BRANDS: [&str; 6] = [
    "Fox & Fern",
    "Nordkamm",
    "O'Marrow",
    "Élan Vert",
    "Greyhollow",
    "Tarnwick",
];
const COLORS: [&str; 8] = [
    "black", "navy", "grey", "red", "olive", "teal", "amber", "white",
];
const MODELS: [&str; 10] = [
    "Ridge", "Fjord", "Summit", "Drift", "Tundra", "Cairn", "Boreal", "Fern", "Scree", "Aspen",
];

/// Earlier entries come more often, as in a real range.
fn common<'a, T>(rng: &mut Rng, options: &'a [T]) -> &'a T {
    &options[(rng.f64().powf(1.4) * options.len() as f64) as usize]
}

impl Catalogue {
    pub(crate) async fn fill(&self, count: u32) -> Result<(), Box<dyn Error>> {
        let dialect = if matches!(self.pool, Pool::Postgres(_)) {
            Dialect::Postgres
        } else {
            Dialect::Sqlite
        };
        if dialect == Dialect::Postgres {
            self.execute(
                "DROP SCHEMA IF EXISTS axum_filters_shop CASCADE; CREATE SCHEMA axum_filters_shop",
            )
            .await?;
        }
        self.execute(TABLES).await?;
        let mut rng = Rng::with_seed(7);
        let today = Offset::UTC.to_datetime(Timestamp::now()).date();
        for first in (1..=count).step_by(500) {
            let mut products = Vec::new();
            let mut sizes = Vec::new();
            for id in (first..=count).take(500).map(i64::from) {
                let department = common(&mut rng, &DEPARTMENTS);
                let (category, kind) = *common(&mut rng, department.kinds);
                let volume = (category == "backpacks").then(|| *common(&mut rng, &VOLUMES));
                let name = format!(
                    "{} {kind} {}",
                    common(&mut rng, &MODELS),
                    volume.unwrap_or_default().to_uppercase()
                );
                // The mean of two, so that prices in the middle are the most common.
                let euros = rng
                    .i64(department.euros.clone())
                    .midpoint(rng.i64(department.euros.clone()));
                let row: [Value; 10] = [
                    id.into(),
                    name.trim_end().into(),
                    category.into(),
                    (*common(&mut rng, &BRANDS)).into(),
                    (*common(&mut rng, &COLORS)).into(),
                    Decimal::new(euros * 100 + 95, 2).into(),
                    Decimal::new(rng.i64(30..=50).max(rng.i64(30..=48)), 1).into(),
                    today.saturating_sub(rng.i64(0..400).days()).into(),
                    (rng.u8(..100) < 85).into(),
                    (rng.u8(..100) < 97).into(),
                ];
                products.push(
                    row.iter()
                        .map(|value| dialect.bind(value))
                        .chain([volume.into()])
                        .collect(),
                );
                let stocked = department.sizes.iter().filter(|_| rng.u8(..3) > 0);
                sizes.extend(stocked.map(|size| vec![id.into(), (*size).into()]));
            }
            self.insert("products", COLUMNS, products).await?;
            self.insert("sizes", ["product_id", "size"], sizes).await?;
        }
        let words = match dialect {
            Dialect::Postgres => POSTGRES_WORDS,
            _ => SQLITE_WORDS,
        };
        self.execute(words).await?;
        Ok(self.execute(INDEXES).await?)
    }

    pub(crate) async fn execute(&self, sql: &'static str) -> sqlx::Result<()> {
        match &self.pool {
            Pool::Sqlite(pool) => sqlx::raw_sql(sql).execute(pool).await.map(drop),
            Pool::Postgres(pool) => sqlx::raw_sql(sql).execute(pool).await.map(drop),
        }
    }

    async fn insert<const N: usize>(
        &self,
        table: &'static str,
        columns: [&'static str; N],
        rows: Vec<Vec<Expr>>,
    ) -> sqlx::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let mut insert = InsertStatement::new();
        insert
            .into_table(table)
            .columns(columns)
            .values_from_panic(rows);
        match &self.pool {
            Pool::Sqlite(pool) => {
                let (sql, values) = insert.build(SqliteQueryBuilder);
                sqlx::query_with(AssertSqlSafe(sql), SqlxValues(values))
                    .persistent(false)
                    .execute(pool)
                    .await
                    .map(drop)
            }
            Pool::Postgres(pool) => {
                let (sql, values) = insert.build(PostgresQueryBuilder);
                sqlx::query_with(AssertSqlSafe(sql), SqlxValues(values))
                    .persistent(false)
                    .execute(pool)
                    .await
                    .map(drop)
            }
        }
    }
}
