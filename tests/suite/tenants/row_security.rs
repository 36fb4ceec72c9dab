//! PostgreSQL's row-level security as the only thing that keeps tenants apart.

use axum_filters::sql::Table;
use axum_filters::{AppValues, Collection};
use serde_json::json;
use sqlx::postgres::PgPoolOptions;

use super::desk::app;
use super::get;
use crate::support::database::Database;
use crate::support::{config, server_url};

#[tokio::test]
#[ignore = "needs a PostgreSQL server: see scripts/with-databases"]
async fn rows_and_lookups_follow_the_policies_of_postgres() {
    let database = Database::new(&server_url("POSTGRES_URL")).await;
    let script =
        "DO $$ BEGIN CREATE ROLE help_desk; EXCEPTION WHEN duplicate_object THEN NULL; END $$;
        CREATE TABLE tag (id integer PRIMARY KEY, tenant text, name text);
        CREATE TABLE ticket (id integer PRIMARY KEY, tenant text, tag integer);
        INSERT INTO tag VALUES (1, 'a''b', 'Billing'), (2, 'c', 'Billing'), (3, 'c', 'Merger');
        INSERT INTO ticket VALUES (1, 'a''b', 1), (2, 'c', 2), (3, 'c', 3);
        ALTER TABLE tag ENABLE ROW LEVEL SECURITY;
        ALTER TABLE ticket ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON tag USING (tenant = current_setting('app.tenant'));
        CREATE POLICY own ON ticket USING (tenant = current_setting('app.tenant'));
        GRANT SELECT ON tag, ticket TO help_desk";
    database.execute(script).await;
    let pool = PgPoolOptions::new()
        .max_connections(1)
        .connect(&database.url)
        .await
        .unwrap();
    sqlx::raw_sql("SET ROLE help_desk")
        .execute(&pool)
        .await
        .unwrap();

    let config = config(json!({"fields": [
        {"name": "tenant", "from_app": true, "param": true},
        {"name": "tag", "type": "integer", "lookup": {"table": "tag", "value": "id", "label": "name"}},
    ]}));
    let table = Table::named("ticket")
        .facets(["tag"])
        .set_local("app.tenant", "tenant");
    let app = app(
        &config,
        &Collection::sql(&pool, table, &config).await.unwrap(),
    );
    let [first, second] = ["a'b", "c"].map(|tenant| AppValues::new().set("tenant", tenant));
    assert_eq!(get(&app, &second, "/?tag=billing").await.ids(), [2]);
    assert_eq!(get(&app, &first, "/?tag=billing").await.ids(), [1]);
    assert_eq!(get(&app, &first, "/").await.ids(), [1]);
    assert_eq!(get(&app, &first, "/?tag=merger").await.status, 400);

    let left: String = sqlx::query_scalar("SELECT current_setting('app.tenant')")
        .fetch_one(&pool)
        .await
        .unwrap();
    assert_eq!(left, "");
}
