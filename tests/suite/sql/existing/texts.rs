//! Enums, domains, collations and character sets.

use serde_json::json;

use super::scale::Scale;
use crate::support::database::Database;
use crate::support::{outcome, server_url};

const PLAIN: Scale = Scale::new(
    "text",
    &[
        ("ab", &["'ab'"; 3]),
        ("abcd", &["'abcd'"]),
        ("mm", &[]),
        ("zz", &["'zz'"]),
    ],
);

const SIZES: Scale = Scale::new(
    "text",
    &[
        ("small", &["'small'"; 3]),
        ("it's", &["'it''s'"]),
        ("10", &[]),
        ("large", &["'large'"; 2]),
    ],
);

const COLORS: Scale = Scale {
    ignores_case: true,
    ..Scale::new(
        "text",
        &[
            ("Blue", &["'blue'", "'BLUE'"]),
            ("gray", &[]),
            ("rED", &["'Red'", "'red'", "'RED'"]),
        ],
    )
};

const LATIN: Scale = Scale::new(
    "text",
    &[("a?", &["'a?'"]), ("blå", &["'blå'"; 3]), ("øl", &["'øl'"])],
);

/// The types of text that ignore case.
async fn caseless(database: &Database) -> &'static [&'static str] {
    let postgres = "CREATE EXTENSION citext; CREATE DOMAIN email AS citext;
        CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)";
    database
        .execute(database.pick(["SELECT 1", postgres, "SELECT 1"]))
        .await;
    database.pick([
        &["text COLLATE NOCASE"],
        &["citext", "email", "text COLLATE caseless"],
        &[
            "varchar(9) COLLATE utf8mb4_unicode_ci",
            "varchar(9) CHARACTER SET latin1",
            "text CHARACTER SET utf8mb3",
        ],
    ])
}

async fn text_of_a_fixed_or_bounded_length(url: &str) {
    let database = Database::new(url).await;
    for definition in ["char(4)", "varchar(4)"] {
        PLAIN.check(&database, definition).await;
        // A cast to the column's own length would cut it.
        database
            .list("t", json!({"fields": [{"name": "v"}]}))
            .await
            .assert_finds(&[("v=abcde", &[])])
            .await;
    }
}

async fn text_that_ignores_case(url: &str) {
    let database = Database::new(url).await;
    for definition in caseless(&database).await {
        COLORS.check(&database, definition).await;
    }
}

async fn ticked_values_and_choices_have_no_twins(url: &str) {
    let database = Database::new(url).await;
    for definition in caseless(&database).await {
        let script = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition});
            INSERT INTO t VALUES (1, 'RED'), (2, 'Red'), (3, 'blue'), (4, 'Teal')"
        );
        database.execute(&script).await;
        let choices =
            json!(["red", {"value": "Blue", "slug": "navy"}, {"value": "TEAL", "slug": "blue"}]);
        let fields = json!([{"name": "v", "many": true}, {"name": "c", "column": "v", "many": true, "choices": choices}]);
        let list = database.list("t", json!({"fields": fields})).await;
        assert_eq!(
            list.facet("v=red&v=rEd", "v").await,
            "Teal:1 blue:1 rEd:2 red:2",
            "{definition}"
        );
        for query in ["", "c=red", "c=red&c=navy"] {
            assert_eq!(
                list.facet(query, "c").await,
                "Blue:1 TEAL:1 red:2",
                "{definition}: {query}"
            );
        }
        list.assert_finds(&[("v=red&v=rEd", &[1, 2]), ("c=navy", &[3]), ("c=blue", &[4])])
            .await;
    }
}

async fn a_row_of_a_lookup_may_spell_its_parent_in_another_case(url: &str) {
    let database = Database::new(url).await;
    let text = caseless(&database).await[0];
    let script = format!(
        "CREATE TABLE genre (name {text} PRIMARY KEY, parent {text}); CREATE TABLE t (id integer PRIMARY KEY, v {text});
        INSERT INTO genre VALUES ('rock', NULL), ('punk', 'ROCK'); INSERT INTO t VALUES (1, 'rock'), (2, 'Punk')"
    );
    database.execute(&script).await;
    let lookup = json!({"table": "genre", "value": "name", "label": "name", "parent": "parent"});
    let list = database
        .list("t", json!({"fields": [{"name": "v", "lookup": lookup}]}))
        .await;
    list.assert_finds(&[("v=rock", &[1, 2]), ("v=rock/punk", &[2])])
        .await;
    assert_eq!(list.facet("", "v").await, "rock:2");
}

on_each_database!(
    text_of_a_fixed_or_bounded_length,
    text_that_ignores_case,
    ticked_values_and_choices_have_no_twins,
    a_row_of_a_lookup_may_spell_its_parent_in_another_case
);

async fn assert_an_unknown_label_matches_no_row(database: &Database) {
    let list = database
        .list("t", json!({"fields": [{"name": "v", "many": true}]}))
        .await;
    list.assert_finds(&[
        ("v=huge", &[]),
        ("v=1", &[]),
        ("v[gt]=huge", &[]),
        ("v=%F0%9F%98%80", &[]),
    ])
    .await;
    assert_eq!(list.ids("v=huge&v=small").await.len(), 3);
    assert_eq!(list.ids("v[ne]=huge").await.len(), 7);
    assert_eq!(
        list.facet("v=huge", "v").await,
        "huge:0 it's:1 large:2 small:3"
    );
}

async fn assert_what_latin1_lacks_matches_no_row(database: &Database) {
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "v", "many": true}, {"name": "q", "search": ["v"]}]}),
        )
        .await;
    for key in [
        "v",
        "v[eq_ci]",
        "v[contains]",
        "v[starts_with]",
        "v[like]",
        "q",
    ] {
        list.assert_finds(&[(&format!("{key}=a山"), &[])]).await;
    }
    assert_eq!(list.ids("v=a山&v=blå").await.len(), 3);
    assert_eq!(list.ids("v[ne]=a山").await.len(), 6);
    assert_eq!(list.facet("v=a山", "v").await, "a?:1 a山:0 blå:3 øl:1");
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn enums_and_domains_of_postgres() {
    let database = Database::new(&server_url("POSTGRES_URL")).await;
    let script = r#"CREATE SCHEMA "Kinds"; CREATE TYPE "Kinds"."Size" AS ENUM ('small', '10', 'large');
        ALTER TYPE "Kinds"."Size" ADD VALUE 'it''s' BEFORE '10'; CREATE DOMAIN fit AS "Kinds"."Size";
        CREATE DOMAIN code AS char(4); CREATE DOMAIN short_code AS code CHECK (VALUE <> 'mm');
        CREATE DOMAIN stars AS real CHECK (VALUE < 5)"#;
    database.execute(script).await;
    for definition in [r#""Kinds"."Size""#, "fit"] {
        SIZES.check(&database, definition).await;
        assert_an_unknown_label_matches_no_row(&database).await;
    }
    PLAIN.check(&database, "short_code").await;
    Scale::new(
        "decimal",
        &[("0.1", &["0.1"]), ("4.7", &["4.7"; 3]), ("9", &[])],
    )
    .check(&database, "stars")
    .await;
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn enums_and_character_sets_of_mysql() {
    let database = Database::new(&server_url("MYSQL_URL")).await;
    for charset in ["utf8mb4", "latin1"] {
        SIZES
            .check(
                &database,
                &format!("enum('small', 'it''s', '10', 'large') CHARACTER SET {charset}"),
            )
            .await;
        assert_an_unknown_label_matches_no_row(&database).await;
    }
    for collation in ["latin1_swedish_ci", "latin1_bin"] {
        LATIN
            .check(&database, &format!("varchar(9) COLLATE {collation}"))
            .await;
        assert_what_latin1_lacks_matches_no_row(&database).await;
    }
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_latin1_database_of_postgres() {
    let options = "ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0";
    let database = Database::with_options(&server_url("POSTGRES_URL"), options).await;
    LATIN.check(&database, "text").await;
    assert_what_latin1_lacks_matches_no_row(&database).await;

    let uncatalogued = database.build(database.table("t"), json!({"fields": [{"name": "v"}]}));
    assert_eq!(uncatalogued.facet("v=øl", "v").await, "a?:1 blå:3 øl:1");
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_search_in_other_encodings_of_postgres() {
    for (encoding, rows, word) in [
        ("WIN1251", ["ДА", "да abc", "ад"], "да"),
        ("LATIN2", ["ŻĄB", "zab", "ząd"], "ząb"),
    ] {
        let options = format!("ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0");
        let database = Database::with_options(&server_url("POSTGRES_URL"), &options).await;
        let [a, b, c] = rows;
        let script = format!(
            "CREATE TABLE t (id integer PRIMARY KEY, v text); INSERT INTO t VALUES (1, '{a}'), (2, '{b}'), (3, '{c}')"
        );
        database.execute(&script).await;
        let list = database
            .list(
                "t",
                json!({"fields": [{"name": "v"}, {"name": "q", "search": ["v"]}]}),
            )
            .await;
        let longest = format!(
            "q={}",
            vec!["o".repeat(64); 30].join("a+").replace("oa", "a")
        );
        list.assert_finds(&[
            (&format!("q={word}"), &[1, 2]),
            (&format!("q=-{word}"), &[3]),
            ("q=山", &[]),
            (&longest, &[]),
        ])
        .await;
        assert_eq!(
            outcome(
                list.table
                    .query(&list.parse(&format!("q={}", "o".repeat(65))))
                    .rows()
            ),
            "400 :limit"
        );
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn text_that_mysql_sorts_by_its_start_pages_each_row_once() {
    let database = Database::new(&server_url("MYSQL_URL")).await;
    let rules = if database.pool.is_mysql().await.unwrap() {
        "0900"
    } else {
        "uca1400"
    };
    let [accents, case] =
        ["as_ci", "as_cs"].map(|level| format!("text COLLATE utf8mb4_{rules}_{level}"));
    for (definition, start) in [
        ("varchar(400)", 300),
        (&accents, 0),
        (&case, 0),
        (&accents, 190),
        (&case, 190),
    ] {
        let start = "x".repeat(start);
        let rows: Vec<_> = "eEéeéfa"
            .chars()
            .zip(1..)
            .map(|(end, id)| format!("({id}, '{start}{end}')"))
            .collect();
        let script = format!(
            "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer PRIMARY KEY, v {definition}); INSERT INTO t VALUES {}",
            rows.join(", ")
        );
        database.execute(&script).await;
        let list = database
            .list(
                "t",
                json!({"fields": [{"name": "v"}], "sort": {"fields": ["v"]}}),
            )
            .await;
        for sort in ["sort=v", "sort=-v"] {
            assert_eq!(
                list.walk(sort).await,
                list.ids(sort).await,
                "{sort}, of {definition}"
            );
        }
    }
}

#[tokio::test]
#[ignore = "needs a MySQL or MariaDB server: see scripts/with-databases"]
async fn a_choice_has_the_count_of_all_that_mysql_takes_for_it() {
    let database = Database::new(&server_url("MYSQL_URL")).await;
    let script = "CREATE TABLE t (id integer PRIMARY KEY, v varchar(9) COLLATE utf8mb4_general_ci);
        INSERT INTO t VALUES (1, 'Cafe'), (2, 'Café'), (3, 'CAFÉ'), (4, 'Thé ')";
    database.execute(script).await;
    let list = database
        .list(
            "t",
            json!({"fields": [{"name": "v", "choices": ["Café", "The"]}]}),
        )
        .await;
    for query in ["", "v=The"] {
        assert_eq!(list.facet(query, "v").await, "Café:3 The:1");
    }
    list.assert_finds(&[("v=Café", &[1, 2, 3]), ("v=The", &[4])])
        .await;
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn a_tsvector_is_the_index_of_its_search_box() {
    let database = Database::new(&server_url("POSTGRES_URL")).await;
    let script = "CREATE TABLE t (id integer PRIMARY KEY, title text, filled tsvector,
            made tsvector GENERATED ALWAYS AS (setweight(to_tsvector('german', coalesce(title, '')), 'A')) STORED);
        INSERT INTO t VALUES (1, 'Häuser am Meer'), (2, 'Haus an Haus'), (3, 'Boats'), (4, NULL), (5, 'Ein Haus');
        UPDATE t SET filled = to_tsvector(title)";
    database.execute(script).await;
    let list = async |column: &str| {
        let fields = json!([{"name": "words", "column": column, "hidden": true}, {"name": "q", "search": ["words"]}]);
        database
            .list(
                "t",
                json!({"fields": fields, "sort": {"fields": [{"name": "best", "search": "q"}]}}),
            )
            .await
    };
    let made = list("made").await;
    made.assert_finds(&[
        ("q=haus", &[1, 2, 5]),
        ("q=haus+-meer", &[2, 5]),
        ("q=-haus", &[3, 4]),
        ("q=hau", &[]),
    ])
    .await;
    assert_eq!(made.walk("q=haus&sort=best").await, [2, 1, 5]);
    list("filled")
        .await
        .assert_finds(&[("q=boats", &[3])])
        .await;
}
