//! A mirror gives its table's answers, and follows the table's changes.

use std::time::Duration;

use axum_filters::sql::sea_query::Expr;
use axum_filters::sql::{Table, TableBuilder};
use axum_filters::{AppValues, Collection, FilterConfig, Results};
use serde_json::{Value, json};

use crate::sql::walk;
use crate::support::config;
use crate::support::database::Database;
use crate::support::log::Log;

const NEVER: Duration = Duration::from_secs(3600);

struct Shop {
    database: Database,
    config: FilterConfig,
}

impl Shop {
    /// The key has two columns. `color` ignores case, and so does the order of `name`.
    async fn open(url: &str, paging: Value) -> Self {
        let database = Database::new(url).await;
        let loose = database.pick([
            "text COLLATE NOCASE",
            "citext",
            "varchar(9) COLLATE utf8mb4_general_ci",
        ]);
        let setup = database.pick(["", "CREATE EXTENSION citext;", ""]);
        let script = format!(
            "{setup}
            CREATE TABLE shoe (shop integer, code varchar(9), name varchar(9), color {loose}, brand {loose}, listed integer,
                PRIMARY KEY (shop, code));
            CREATE TABLE stock (shop integer, code varchar(9), size integer, pairs integer, listed integer,
                FOREIGN KEY (shop, code) REFERENCES shoe (shop, code) ON DELETE CASCADE);
            INSERT INTO shoe VALUES (1, 'a', 'mule', 'red', 'Oak', 1), (1, 'b', 'Boot', 'teal', 'oak', 1),
                (1, 'c', 'clog', 'red', 'Elm', 1), (1, 'd', NULL, 'tan', 'Elm', 1), (1, 'e', 'pump', 'red', 'Elm', 1),
                (1, 'f', 'hidden', 'red', 'Elm', 0), (2, 'a', 'other', 'red', 'Elm', 1);
            INSERT INTO stock VALUES (1, 'a', 40, 0, 0), (1, 'a', 41, 5, 0), (1, 'b', 40, 2, 0), (2, 'a', 40, 9, 0)"
        );
        database.execute(&script).await;
        let config = config(json!({
            "paging": paging,
            "same_item": ["stock"],
            "sort": {"fields": ["name", "pairs"]},
            "scopes": [{"name": "early"}],
            "fields": [
                {"name": "shop", "type": "integer", "from_app": true},
                {"name": "name"},
                {"name": "color", "many": true},
                {"name": "brand"},
                {"name": "size", "type": "integer", "column": "stock.size"},
                {"name": "pairs", "type": "integer", "range": true, "column": "stock.pairs"},
                {"name": "early", "type": "boolean", "means": "early()"},
                {"name": "q", "search": ["name"]},
            ],
        }));
        Self { database, config }
    }

    async fn collection(&self, adjust: impl Fn(TableBuilder) -> TableBuilder) -> Collection {
        let table = Table::named("shoe")
            .facets(["color", "size", "pairs"])
            .restrict(Expr::cust("listed = 1"));
        let table = adjust(table.scope("early", |_| Expr::cust("shoe.code < 'c'")));
        on_pool!(&self.database.pool, pool => Collection::sql(pool, table, &self.config).await)
            .unwrap()
    }

    fn filters(&self, url: &str) -> axum_filters::Filters {
        let config = self.config.for_app(&AppValues::new().set("shop", 1));
        config.unwrap().parse(url).unwrap()
    }

    async fn page(&self, shoes: &Collection, url: &str) -> Results<String> {
        codes(shoes, &self.filters(url)).await
    }
}

async fn codes(shoes: &Collection, filters: &axum_filters::Filters) -> Results<String> {
    let results = shoes.fetch::<Value>(filters).await.unwrap();
    results.map(|row| row["code"].as_str().unwrap().to_owned())
}

async fn a_mirror_answers_as_its_table_does(url: &str) {
    let shop = Shop::open(url, json!({"per_page": 2})).await;
    let table = shop.collection(|table| table).await;
    let mirror = shop.collection(|table| table.mirror(NEVER)).await;
    for (url, is_mirrored) in [
        ("/", true),
        ("/?color=red&page=2", true),
        ("/?sort=name", true),
        ("/?sort=-name&page=3", true),
        ("/?size=40&pairs=1..", true),
        ("/?size=40&sort=pairs", true),
        ("/?q=O", true),
        // Only the database knows that these are equal, and what the scope means.
        ("/?color=RED", false),
        ("/?brand=Oak", false),
        ("/?early=true", false),
    ] {
        let wanted = shop.page(&table, url).await;
        let got = shop.page(&mirror, url).await;
        assert!(wanted.total() > 0 && wanted.age().is_none(), "{url}");
        assert_eq!(
            (json!(got), got.age().is_some()),
            (json!(wanted), is_mirrored),
            "{url}"
        );
    }
}

async fn a_row_that_is_deleted_hidden_or_moved_never_shows(url: &str) {
    let shop = Shop::open(url, json!({"per_page": 9})).await;
    let mirror = shop.collection(|table| table.mirror(NEVER)).await;
    let changes = "DELETE FROM shoe WHERE code = 'c'; UPDATE shoe SET listed = 0 WHERE code = 'd';
        UPDATE shoe SET shop = 2 WHERE code = 'e'; INSERT INTO shoe VALUES (1, 'g', 'new', 'red', 'Elm', 1)";
    shop.database.execute(changes).await;
    let stale = shop.page(&mirror, "/").await;
    assert_eq!((stale.rows().concat(), stale.total()), ("ab".into(), 5));
    mirror.reload().await.unwrap();
    let fresh = shop.page(&mirror, "/").await;
    assert_eq!((fresh.rows().concat(), fresh.total()), ("abg".into(), 3));
}

async fn cursors_lead_past_rows_that_are_gone(url: &str) {
    let shop = Shop::open(url, json!({"per_page": 1, "cursor": true})).await;
    let mirror = shop.collection(|table| table.mirror(NEVER)).await;
    for (gone, left) in [("b", "caed"), ("c', 'a', 'e", "d")] {
        shop.database
            .execute(&format!("DELETE FROM shoe WHERE code IN ('{gone}')"))
            .await;
        let rows = walk(&shop.filters("/?sort=name"), async |filters| {
            codes(&mirror, filters).await
        })
        .await;
        assert_eq!(rows.concat(), left);
    }
}

on_each_database!(
    a_mirror_answers_as_its_table_does,
    a_row_that_is_deleted_hidden_or_moved_never_shows,
    cursors_lead_past_rows_that_are_gone
);

#[tokio::test]
async fn the_timer_reloads_and_a_failure_keeps_the_old_copy() {
    let log = Log::start();
    let shop = Shop::open("sqlite::memory:", json!({"per_page": 9})).await;
    let mirror = shop
        .collection(|table| table.mirror(Duration::from_millis(100)))
        .await;
    let until = async |is_done: &dyn Fn(u64) -> bool| {
        for _ in 0..1000 {
            if is_done(shop.page(&mirror, "/").await.total()) {
                return;
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        panic!("the mirror was not loaded again");
    };
    shop.database
        .execute("DELETE FROM shoe WHERE code = 'c'")
        .await;
    until(&|total| total == 4).await;
    shop.database.execute("DROP TABLE stock").await;
    until(&|total| total == 4 && !log.lines("keeps its old copy").is_empty()).await;
}
