//! How loading a lookup grows with its choices, and what many choices cost a request. On SQLite, in memory.

#[path = "common/measure.rs"]
mod measure;

use axum_filters::sql::{Dialect, Table};
use axum_filters::{Field, FilterConfig, Lookup, Paging};
use measure::{compare, work};
use sqlx::sqlite::SqlitePoolOptions;
use sqlx::{AssertSqlSafe, SqlitePool};
use tokio::runtime::Runtime;

const PRODUCTS: u32 = 10_000;
/// The most that ten times the choices may multiply the time of a load by.
const MAX_GROWTH: f64 = 15.0;

struct Shop {
    pool: SqlitePool,
    table: Table,
    config: FilterConfig,
}

impl Shop {
    /// The products are spread evenly over the first `used` categories. In a tree, ten nodes share each parent.
    async fn new(choices: u32, used: u32, is_tree: bool) -> Self {
        let pool = SqlitePoolOptions::new()
            .max_connections(1)
            .connect("sqlite::memory:")
            .await
            .unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let mut word =
            |letters: usize| (0..letters).map(|_| random.lowercase()).collect::<String>();
        // One label in ten has an accent, and one in a hundred is the same as others.
        let labels = (0..choices).map(|id| match id {
            _ if id % 100 == 99 => "Other".into(),
            _ if id % 10 == 5 => format!("É{} {}", word(6), word(8)),
            _ => format!("B{} {}", word(6), word(8)),
        });
        let labels = serde_json::to_string(&labels.collect::<Vec<_>>()).unwrap();
        let script = format!(
            "CREATE TABLE category (id INTEGER PRIMARY KEY, name TEXT, parent_id INTEGER);
             INSERT INTO category SELECT key, value, nullif(key / 10 - 1, -1) FROM json_each('{labels}');
             CREATE TABLE product (id INTEGER PRIMARY KEY, category INTEGER);
             CREATE INDEX by_category ON product (category);
             WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < {PRODUCTS})
             INSERT INTO product SELECT id, id % {used} FROM n"
        );
        sqlx::raw_sql(AssertSqlSafe(script))
            .execute(&pool)
            .await
            .unwrap();

        let field = Field::integer("category");
        let lookup = Lookup::new("category", "id", ["name"]);
        let field = if is_tree {
            field.lookup(lookup.parent("parent_id"))
        } else {
            field.many().lookup(lookup)
        };
        let config = FilterConfig::builder()
            .field(field)
            .paging(Paging::new(24))
            .build()
            .unwrap();
        let builder = Table::builder(Dialect::Sqlite, "product").facets(["category"]);
        let (table, config) = builder.load(&pool, &config).await.unwrap();
        assert_eq!(config.describe().fields[0].choices.len(), choices as usize);
        Self {
            pool,
            table,
            config,
        }
    }

    fn url(&self, category: u32) -> String {
        self.config
            .url_for(&serde_json::json!({ "category": category }))
            .unwrap()
    }

    async fn request(&self, url: &str) -> impl Sized + use<> {
        let query = self.table.query(&self.config.parse(url).unwrap());
        let results = query.fetch::<(i64,), _>(&self.pool).await.unwrap();
        assert!(!results.rows().is_empty());
        results.view().unwrap()
    }
}

fn main() {
    let runtime = Runtime::new().unwrap();
    let mut growths = Vec::new();
    for (shape, is_tree) in [("flat", false), ("tree", true)] {
        let shop = |choices, used| runtime.block_on(Shop::new(choices, used, is_tree));
        let small = shop(100, 100);
        let medium = shop(10_000, 100);
        let large = shop(100_000, 100);
        let load = |shop: &Shop| {
            runtime
                .block_on(shop.table.load_lookups(&shop.pool, &shop.config))
                .unwrap()
        };
        let loads = vec![
            work("10,000 choices", || load(&medium)),
            work("100,000 choices", || load(&large)),
        ];
        growths.extend(compare(&format!("Load, {shape}"), loads));

        let spread = shop(100_000, PRODUCTS);
        let shops = [
            ("100 choices", &small),
            ("100,000 choices", &large),
            ("and 10,000 of them in use", &spread),
        ];
        let parses = shops[..2].iter().map(|&(name, shop)| {
            let url = shop.url(3);
            work(name, move || shop.config.parse(&url).unwrap())
        });
        compare(&format!("Parse a ticked value, {shape}"), parses.collect());
        for (ticked, category) in [("nothing", None), ("a value", Some(3))] {
            let requests = shops.iter().map(|&(name, shop)| {
                let url = category.map_or("/".into(), |category| shop.url(category));
                let runtime = &runtime;
                work(name, move || runtime.block_on(shop.request(&url)))
            });
            compare(
                &format!("Request with {ticked} ticked, {shape}"),
                requests.collect(),
            );
        }
    }
    assert!(
        growths.iter().all(|growth| *growth <= MAX_GROWTH),
        "a load grows too fast: {growths:?}"
    );
}
