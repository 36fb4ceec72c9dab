//! What start-up says of a config that does not suit the database.

use axum_filters::sql::{Catalog, Dialect, LoadError, Table};
use serde_json::{Value, json};

use crate::support::assert_holds;
use crate::support::database::Database;

const TABLES: &str = "
    CREATE TABLE team (id integer PRIMARY KEY, name varchar(9), founded date, budget decimal(9, 2));
    CREATE TABLE game (season integer, number integer, home_id integer, away_id integer, PRIMARY KEY (season, number),
        FOREIGN KEY (home_id) REFERENCES team (id), FOREIGN KEY (away_id) REFERENCES team (id));
    CREATE TABLE note (id integer, body varchar(9));
    CREATE VIEW teams AS SELECT * FROM team";

async fn each_is_named_with_its_fix(url: &str) {
    let database = Database::new(url).await;
    database.execute(TABLES).await;
    let field = |field: Value| json!({"fields": [field]});
    let lookup = |table, value, label| {
        let lookup = json!({"table": table, "value": value, "label": label});
        field(json!({"name": "home", "type": "integer", "column": "home_id", "lookup": lookup}))
    };
    let mistakes: [(_, _, &[_]); _] = [
        (
            "gaem",
            json!({"fields": []}),
            &["the database has no table `gaem`", "`game`"],
        ),
        (
            "nowhere.game",
            json!({"fields": []}),
            &["the database has no table `nowhere.game`", ".game`?"],
        ),
        (
            "team",
            field(json!({"name": "title", "column": "nmae"})),
            &["`title`", "`team` has no column `nmae`", "`name`"],
        ),
        (
            "game",
            field(json!({"name": "host", "column": "home.nmae"})),
            &["`host`", "`team` has no column `nmae`"],
        ),
        (
            "game",
            field(json!({"name": "host", "column": "hoem.name"})),
            &["`host`", "nor a foreign key", "`home`"],
        ),
        (
            "team",
            json!({"fields": [], "select": ["motto"]}),
            &["`select`", "`team` has no column `motto`"],
        ),
        (
            "team",
            field(json!({"name": "founded"})),
            &[
                "`founded`",
                "does not suit the type text; set `type` to `date`",
            ],
        ),
        (
            "team",
            field(json!({"name": "name", "type": "integer"})),
            &["`name`", "set `type` to `text`"],
        ),
        (
            "team",
            field(json!({"name": "budget", "type": "integer"})),
            &["`budget`", "set `type` to `decimal`"],
        ),
        (
            "team",
            field(json!({"name": "id", "family": true})),
            &["`id`", "a family needs a JSON column"],
        ),
        (
            "team",
            field(json!({"name": "played", "type": "integer", "column": "game.season"})),
            &[
                "`played`",
                "`game` names two foreign keys of `team`",
                "`game.home_id`",
                "`game.away_id`",
                "`.related`",
            ],
        ),
        (
            "game",
            json!({"fields": [], "key": "season"}),
            &["`key`", "`season` is not unique in `game`", "`number`"],
        ),
        (
            "game",
            json!({"fields": [], "key": "id"}),
            &["`key`", "`game` has no column `id`"],
        ),
        (
            "note",
            json!({"fields": [], "key": "id"}),
            &["`id` is not unique in `note`; add a unique index"],
        ),
        (
            "note",
            json!({"fields": []}),
            &["`note` has no primary key; name its unique columns in `key`"],
        ),
        (
            "teams",
            json!({"fields": []}),
            &["`teams` has no primary key"],
        ),
        (
            "game",
            lookup("taem", "id", "name"),
            &["`home`", "`lookup`: the database has no table `taem`"],
        ),
        (
            "game",
            lookup("team", "id", "title"),
            &["`home`", "`lookup`: the table `team` has no column `title`"],
        ),
        (
            "game",
            lookup("team", "name", "name"),
            &["`home`", "`lookup`: the column `name`", "does not suit"],
        ),
    ];
    // SQLite may hold numbers as text, so only a sample shows that it does not.
    database
        .execute("INSERT INTO team (id, name) VALUES (1, 'Owls')")
        .await;
    for (table, config, parts) in mistakes {
        let Err(LoadError::Config(error)) =
            database.load(database.table(table), config.clone()).await
        else {
            panic!("{config} is no mistake on {table}")
        };
        parts.iter().for_each(|part| assert_holds(&error, part));
    }

    let refusal = async |table| {
        database
            .load(table, json!({"fields": []}))
            .await
            .err()
            .unwrap()
    };
    assert_holds(
        refusal(database.table("team").stored_time_zone("Oslo")).await,
        "is not a time zone",
    );
    let other = database.pick([Dialect::Mysql, Dialect::Sqlite, Dialect::Postgres]);
    assert_holds(
        refusal(Table::builder(other, "team")).await,
        &format!("the table is built for {other:?}"),
    );
}

on_each_database!(each_is_named_with_its_fix);

#[test]
fn a_tsvector_serves_only_a_search_box() {
    let catalog = Catalog::new().table(
        "t",
        [("id", "integer"), ("name", "text"), ("words", "tsvector")],
        ["id"],
    );
    let fields =
        json!([{"name": "name"}, {"name": "words"}, {"name": "q", "search": ["name", "words"]}]);
    let built = Table::builder(Dialect::Postgres, "t")
        .catalog(catalog)
        .build(&super::paged(json!({"fields": fields})));
    assert_holds(
        built.unwrap_err(),
        "make the field `hidden`, and name it in a `search`",
    );
}

#[test]
fn rows_of_another_statement_are_no_catalog() {
    assert_holds(
        Catalog::from_rows(["[1]"]).unwrap_err(),
        "a row is not from the catalog's statement",
    );
}
