//! Searches on each database's full-text index, with `matching` and without.

use axum_filters::sql::{FullText, Table, TableBuilder};
use axum_filters::{AppValues, Collection, FilterConfig, Results};
use serde_json::{Value, json};

use crate::sql::SYNTAX;
use crate::support::config;
use crate::support::database::Database;

const TABLES: &str = "
    CREATE TABLE maker (id integer PRIMARY KEY, name varchar(40));
    CREATE TABLE item (id integer PRIMARY KEY, shop integer, name varchar(80), color varchar(9), maker_id integer,
        FOREIGN KEY (maker_id) REFERENCES maker (id));
    INSERT INTO maker VALUES (1, 'Carhartt'), (2, 'Nord Works');
    INSERT INTO item VALUES (1, 1, 'Samsung TV stand', 'r', NULL), (2, 1, 'The Last Ferry', 'b', NULL),
        (3, 1, 'AT&T phone', 'r', NULL), (4, 1, 'Samsung phone', 'b', NULL), (5, 1, 'Small television', 'r', 2),
        (6, 1, 'The Who', 'b', NULL), (7, 1, 'Car charger', 'r', 2), (8, 1, 'Card holder', 'b', 1),
        (9, 2, 'Zeppelin phone', 'r', NULL)";

struct Shop {
    items: Collection,
    config: FilterConfig,
}

impl Shop {
    async fn open(database: &Database, table: TableBuilder, mut search_box: Value) -> Self {
        search_box["name"] = "q".into();
        let mut fields = vec![
            json!({"name": "shop", "type": "integer", "from_app": true}),
            json!({"name": "name", "hidden": true}),
            json!({"name": "maker", "column": "maker.name", "hidden": true}),
            json!({"name": "color", "choices": [{"value": "r", "label": "Red"}, {"value": "b", "label": "Blue"}]}),
        ];
        if search_box["search"][0] == "words" {
            fields.push(json!({"name": "words", "hidden": true}));
        }
        fields.push(search_box);
        let config = config(json!({
            "fields": fields,
            "sort": {"fields": [{"name": "best", "search": "q"}], "default": ["best"]},
        }));
        let table = table.facets(["color"]);
        let items = on_pool!(&database.pool, pool => Collection::sql(pool, table, &config).await);
        Self {
            items: items.unwrap(),
            config: config.for_app(&AppValues::of(&json!({"shop": 1}))).unwrap(),
        }
    }

    async fn search(&self, text: &str) -> Results<Value> {
        let filters = self.config.resolve(&json!({"q": text})).unwrap();
        self.items
            .fetch(&filters)
            .await
            .unwrap_or_else(|error| panic!("{text}: {error}"))
    }

    async fn assert_finds(&self, cases: &[(&str, &[i64])]) {
        for (text, wanted) in cases {
            let results = self.search(text).await;
            let mut ids =
                Vec::from_iter(results.rows().iter().map(|row| row["id"].as_i64().unwrap()));
            ids.sort_unstable();
            assert_eq!(
                (&ids[..], results.total()),
                (*wanted, wanted.len() as u64),
                "{text}"
            );
        }
    }

    async fn suggest(&self, text: &str) -> Vec<String> {
        self.items
            .suggest(&self.config.parse("/").unwrap(), "q", text)
            .await
            .unwrap()
    }
}

async fn indexed(url: &str) -> (Database, TableBuilder) {
    let database = Database::new(url).await;
    database.execute(TABLES).await;
    let (script, index) = database.pick([
        (
            "CREATE VIRTUAL TABLE words USING fts5(name, tokenize = 'porter'); INSERT INTO words (rowid, name) SELECT id, name FROM item",
            FullText::fts5("words", "id"),
        ),
        (
            "ALTER TABLE item ADD words tsvector GENERATED ALWAYS AS (to_tsvector('english', name)) STORED",
            FullText::tsvector("words", "english"),
        ),
        ("ALTER TABLE item ADD FULLTEXT (name)", FullText::mysql(["name"])),
    ]);
    database.execute(script).await;
    (database, Table::named("item").full_text("q", index))
}

const LEFT_OUT_OF_SOME_INDEX: [(&str, &[i64]); 7] = [
    ("samsung tv", &[1]),
    ("the last ferry", &[2]),
    ("\"the last ferry\"", &[2]),
    ("at&t", &[3]),
    ("phone at&t", &[3]),
    ("phone -at&t", &[4]),
    ("the who", &[6]),
];

async fn short_words_and_stop_words_are_found(url: &str) {
    let (database, table) = indexed(url).await;
    let shop = Shop::open(&database, table, json!({"search": ["name"]})).await;
    shop.assert_finds(&LEFT_OUT_OF_SOME_INDEX).await;
}

async fn matching_adds_labels_synonyms_completion_and_fewer_words(url: &str) {
    let (database, table) = indexed(url).await;
    let matching = json!({"language": "english", "synonyms": [["tv", "television"]]});
    let shop = Shop::open(
        &database,
        table,
        json!({"search": ["name", "color", "maker"], "matching": matching}),
    )
    .await;
    shop.assert_finds(&LEFT_OUT_OF_SOME_INDEX).await;
    shop.assert_finds(&[
        ("tv", &[1, 5]),
        ("red phone", &[3]),
        ("phone -red", &[4]),
        ("nord charger", &[7]),
        ("car", &[7]),
        ("sams", &[1, 4]),
        ("samsung phone zebra", &[4]),
        ("zepp", &[]),
    ])
    .await;
    let report = shop.search("zebra small televis").await.search().unwrap();
    assert_eq!(
        (report.corrected.as_deref(), report.partial),
        (Some("zebra small television"), true)
    );
    assert_eq!(shop.suggest("samsung p").await, ["samsung phone"]);
    assert_eq!(shop.suggest("blu").await, ["blue"]);
    assert!(shop.suggest("zep").await.is_empty());
    for text in SYNTAX {
        assert!(shop.search(&format!("{text} \"zebra\"")).await.total() <= 8);
        shop.suggest(text).await;
    }
}

on_each_database!(
    short_words_and_stop_words_are_found,
    matching_adds_labels_synonyms_completion_and_fewer_words
);

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_tsvector_shares_the_box_with_other_fields() {
    let (database, _) = indexed(&crate::support::server_url("POSTGRES_URL")).await;
    let open = async |search_box| Shop::open(&database, Table::named("item"), search_box).await;
    let shop = open(json!({"search": ["words", "maker"]})).await;
    shop.assert_finds(&LEFT_OUT_OF_SOME_INDEX).await;
    shop.assert_finds(&[("chargers nord", &[7]), ("nord -car", &[5])])
        .await;

    // A column that a trigger fills does not tell which text it has.
    database
        .execute("ALTER TABLE item ALTER words DROP EXPRESSION")
        .await;
    let shop =
        open(json!({"search": ["words", "color"], "matching": {"fewer_words": false}})).await;
    shop.assert_finds(&[
        ("the last ferry", &[2]),
        ("red phones", &[3]),
        ("sams", &[1, 4]),
    ])
    .await;
}
