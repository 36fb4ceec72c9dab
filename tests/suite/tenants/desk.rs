//! The same tickets on each backend.

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use axum_filters::sql::Table;
use axum_filters::{
    Collection, FetchError, FilterConfig, FilterLayer, Filters, Live, Memory, RouterExt,
};
use serde_json::{Value, json};

use crate::explain::clickhouse::client;
use crate::explain::opensearch::Layout;
use crate::explain::own_table::OwnTable;
use crate::support::config;
use crate::support::database::Database;

/// Stands for a snapshot where a test takes the URL of a server.
pub(super) const SNAPSHOT: &str = "snapshot:";

/// Runs `async fn $test(url: &str)` on every backend.
macro_rules! on_each_backend {
    ($($test:ident),+) => {
        mod sql {
            use super::{$($test),+};
            on_each_database!($($test),+);
        }

        mod columnar {
            use super::{$($test),+};
            on_each_clickhouse!($($test),+);
            on_opensearch!($($test),+);
        }

        mod snapshot {$(
            #[tokio::test]
            async fn $test() {
                super::$test(crate::tenants::desk::SNAPSHOT).await
            }
        )+}
    };
}
pub(super) use on_each_backend;

#[derive(Clone)]
pub(super) struct Ticket {
    pub id: i64,
    pub tenant: i64,
    pub subject: String,
    pub cost: i64,
    pub tag: i64,
    pub maker: String,
    /// Names and values.
    pub details: Vec<(&'static str, &'static str)>,
}

impl Ticket {
    pub(super) fn new(id: i64, tenant: i64, subject: &str, tag: i64) -> Self {
        Self {
            id,
            tenant,
            subject: subject.into(),
            cost: id * 100,
            tag,
            maker: "Fox & Fern".into(),
            details: Vec::new(),
        }
    }

    fn owner(&self) -> i64 {
        7 + self.id % 2
    }

    fn customer(&self) -> String {
        format!("Customer {}", self.id)
    }
}

#[derive(Clone)]
pub(super) struct Data {
    pub tickets: Vec<Ticket>,
    /// Each with its id, its tenant and its name.
    pub tags: Vec<(i64, i64, String)>,
}

impl Data {
    pub(super) fn usual() -> Self {
        let tags = [
            (1, 1, "Outage"),
            (2, 1, "Billing"),
            (3, 2, "Billing"),
            (4, 2, "Secret merger"),
        ];
        Self {
            tickets: vec![
                Ticket {
                    details: vec![("os", "mac"), ("os", "linux"), ("browser", "firefox")],
                    ..Ticket::new(1, 1, "Down", 1)
                },
                Ticket {
                    details: vec![("browser", "linux")],
                    maker: "Oak".into(),
                    ..Ticket::new(2, 1, "Invoice", 2)
                },
                Ticket::new(3, 1, "Refund", 2),
                Ticket {
                    details: vec![("os", "plan9")],
                    maker: "Secret works".into(),
                    ..Ticket::new(4, 2, "Takeover", 4)
                },
                Ticket::new(5, 2, "Invoice", 3),
            ],
            tags: tags
                .map(|(id, tenant, name)| (id, tenant, name.into()))
                .into(),
        }
    }
}

pub(super) struct Desk {
    pub tickets: Collection,
    pub config: FilterConfig,
    _database: Option<Database>,
    _indices: Vec<OwnTable>,
}

/// A snapshot has no table of tags, so there the tags are choices of their own.
fn desk_config(tag_table: Option<&str>) -> FilterConfig {
    let lookup = match tag_table {
        Some(table) => {
            json!({"table": table, "value": "id", "label": "name", "where": {"tenant_id": "$tenant"}})
        }
        None => json!({}),
    };
    config(json!({
        "route": "/tickets",
        "path": ["tag"],
        "redirect": true,
        "syntaxes": ["operators", "expression"],
        "sort": {"fields": ["cost", "tag", "maker", "os"]},
        "paging": {"per_page": 7, "cursor": true},
        "fields": [
            {"name": "tenant", "type": "integer", "column": "tenant_id", "from_app": true, "many": true},
            {"name": "user", "type": "integer", "from_app": true, "param": true},
            {"name": "role", "choices": ["agent", "admin"], "from_app": true, "param": true},
            {"name": "mine", "type": "boolean", "means": "owner_id eq $user"},
            {"name": "owner_id", "type": "integer", "hidden": true},
            {"name": "cost", "type": "integer", "range": true, "when": {"role": ["admin"]}, "facet": {"interval": 500}},
            {"name": "tag", "type": "integer", "column": "tag_id", "many": true, "lookup": lookup},
            {"name": "maker", "many": true, "lookup": {}},
            {"name": "os", "many": true, "column": "detail.value", "where": {"name": "os"}},
            {"name": "customer", "column": "client.name"},
            {"name": "subject", "hidden": true},
            {"name": "id", "type": "integer", "hidden": true},
            {"name": "q", "search": ["subject", "id"]},
        ],
    }))
}

fn rows<T>(items: impl IntoIterator<Item = T>, row: impl Fn(T) -> String) -> String {
    let rows: Vec<_> = items
        .into_iter()
        .map(|item| format!("({})", row(item)))
        .collect();
    rows.join(", ")
}

impl Ticket {
    fn as_json(&self) -> Value {
        let details = self
            .details
            .iter()
            .map(|(name, value)| json!({"name": name, "value": value}));
        json!({
            "id": self.id, "tenant_id": self.tenant, "subject": self.subject, "owner_id": self.owner(),
            "cost": self.cost, "tag_id": self.tag, "maker": self.maker, "urgent": self.id % 2,
            "client": {"name": self.customer()}, "detail": details.collect::<Value>(),
        })
    }

    fn cells(&self) -> String {
        let Self {
            id,
            tenant,
            subject,
            cost,
            tag,
            maker,
            ..
        } = self;
        format!(
            "{id}, {tenant}, '{subject}', {}, {cost}, {tag}, '{maker}', {}",
            self.owner(),
            id % 2
        )
    }
}

impl Desk {
    pub(super) async fn open(url: &str, data: &Data) -> Self {
        let desk = match url.split(':').next() {
            Some("snapshot") => Self::snapshot(data).await,
            Some("clickhouse") => Self::clickhouse(url, data).await,
            Some("opensearch") => Self::opensearch(url, data).await,
            _ => Self::sql(url, data).await,
        };
        Self {
            tickets: desk
                .tickets
                .with_facets(["tag", "maker", "os", "cost", "mine"]),
            ..desk
        }
    }

    async fn opensearch(url: &str, data: &Data) -> Self {
        let tag =
            |(id, tenant, name): &(_, _, _)| json!({"id": id, "tenant_id": tenant, "name": name});
        let tags =
            crate::opensearch::create(url, json!({}), &Vec::from_iter(data.tags.iter().map(tag)))
                .await;
        let config = desk_config(Some(&tags.name));
        let layout = Layout::of(
            &config,
            &Vec::from_iter(data.tickets.iter().map(Ticket::as_json)),
        );
        let tickets = crate::opensearch::create(url, layout.definition, &layout.rows).await;
        Self {
            tickets: crate::opensearch::open(&tickets, &config).await.unwrap(),
            config,
            _database: None,
            _indices: vec![tags, tickets],
        }
    }

    async fn snapshot(data: &Data) -> Self {
        let config = desk_config(None);
        let snapshot = Memory::new().snapshot(
            &config,
            Vec::from_iter(data.tickets.iter().map(Ticket::as_json)),
        );
        let tickets = Collection::snapshot(&Live::new(snapshot.unwrap()), &config).await;
        Self {
            tickets: tickets.unwrap(),
            config,
            _database: None,
            _indices: Vec::new(),
        }
    }

    async fn sql(url: &str, data: &Data) -> Self {
        let database = Database::new(url).await;
        let details = data
            .tickets
            .iter()
            .flat_map(|ticket| ticket.details.iter().map(|detail| (ticket.id, detail)));
        let script = format!(
            "CREATE TABLE tag (id integer PRIMARY KEY, tenant_id integer, name varchar(40));
            CREATE TABLE client (id integer PRIMARY KEY, name varchar(40));
            CREATE TABLE ticket (
                id integer PRIMARY KEY, tenant_id integer, subject varchar(40), owner_id integer, cost integer,
                tag_id integer, maker varchar(40), urgent smallint, client_id integer,
                FOREIGN KEY (client_id) REFERENCES client (id)
            );
            CREATE TABLE detail (
                ticket_id integer, name varchar(9), value varchar(9), FOREIGN KEY (ticket_id) REFERENCES ticket (id)
            );
            INSERT INTO tag VALUES {};
            INSERT INTO client VALUES {};
            INSERT INTO ticket VALUES {};
            INSERT INTO detail VALUES {}",
            rows(&data.tags, |(id, tenant, name)| format!("{id}, {tenant}, '{name}'")),
            rows(&data.tickets, |ticket| format!("{}, '{}'", ticket.id, ticket.customer())),
            rows(&data.tickets, |ticket| format!("{}, {}", ticket.cells(), ticket.id)),
            rows(details, |(id, (name, value))| format!("{id}, '{name}', '{value}'")),
        );
        database.execute(&script).await;
        let config = desk_config(Some("tag"));
        let tickets = on_pool!(&database.pool, pool => Collection::sql(pool, Table::named("ticket"), &config).await);
        Self {
            tickets: tickets.unwrap(),
            config,
            _database: Some(database),
            _indices: Vec::new(),
        }
    }

    async fn clickhouse(url: &str, data: &Data) -> Self {
        let tags = rows(&data.tags, |(id, tenant, name)| {
            format!("{id}, {tenant}, '{name}'")
        });
        let tags =
            crate::clickhouse::create(url, "id Int32, tenant_id Int32, name String", &tags).await;
        let columns = "id Int32, tenant_id Int32, subject String, owner_id Int32, cost Int32, tag_id Int32, maker String, \
            urgent UInt8, `client.name` String, detail Nested(name String, value String)";
        let row = |ticket: &Ticket| {
            let (names, values): (Vec<&str>, Vec<&str>) = ticket.details.iter().copied().unzip();
            format!(
                "{}, '{}', {names:?}, {values:?}",
                ticket.cells(),
                ticket.customer()
            )
            .replace('"', "'")
        };
        let name = crate::clickhouse::create(url, columns, &rows(&data.tickets, row)).await;
        let config = desk_config(Some(&tags));
        let table = axum_filters::clickhouse::Table::builder(name);
        let tickets = Collection::clickhouse(&client(url), table, &config).await;
        Self {
            tickets: tickets.unwrap(),
            config,
            _database: None,
            _indices: Vec::new(),
        }
    }

    pub(super) async fn filters(&self, tenant: i64, role: &str, url: &str) -> Filters {
        let config = self
            .tickets
            .config_for(&self.config, &super::visitor(tenant, role))
            .await;
        config.unwrap().parse(url).unwrap()
    }

    pub(super) fn app(&self) -> Router {
        app(&self.config, &self.tickets)
    }
}

/// Answers with the rows, the counts and the view.
pub(super) fn app(config: &FilterConfig, collection: &Collection) -> Router {
    async fn list(
        State(rows): State<Collection>,
        filters: Filters,
    ) -> Result<Response, FetchError> {
        let results = rows.fetch::<Value>(&filters).await?;
        let body =
            json!({"rows": results.rows(), "counts": results.counts(), "view": results.view()?});
        Ok(Json(body).into_response())
    }
    Router::new()
        .filter_route(config.route().unwrap_or("/"), get(list))
        .layer(FilterLayer::new(config.clone()).lookups(collection))
        .with_state(collection.clone())
}
