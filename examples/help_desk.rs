//! A help desk with tenants, a field for admins only, and an export:
//! `cargo run --all-features --example help_desk`, and then `curl -H 'authorization: agent' localhost:3000/tickets`.

use axum::extract::{Request, State};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::{Json, Router, routing::get};
use axum_filters::sql::{Table, sqlx};
use axum_filters::{
    AppValues, Collection, Csv, FetchError, FilterConfig, FilterLayer, Filters, Results, RouterExt,
};
use http::{StatusCode, header};

/// Only these members are fetched. Two of them come from other tables.
#[derive(serde::Deserialize, serde::Serialize)]
struct Ticket {
    id: i64,
    subject: String,
    customer: String,
    tag_label: Option<String>,
    /// Only an admin's rows have it.
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<i64>,
}

/// A real app would look up a session here.
async fn authenticate(mut request: Request, next: Next) -> Result<Response, StatusCode> {
    let token = request.headers().get(header::AUTHORIZATION);
    let (tenant, user, role) = match token.map(|token| token.as_bytes()) {
        Some(b"agent") => (1, 1, "agent"),
        Some(b"admin") => (1, 2, "admin"),
        Some(b"other") => (2, 3, "admin"),
        _ => return Err(StatusCode::UNAUTHORIZED),
    };
    let values = AppValues::new()
        .set("tenant", tenant)
        .set("user", user)
        .set("role", role);
    request.extensions_mut().insert(values);
    Ok(next.run(request).await)
}

async fn list(
    State(tickets): State<Collection>,
    filters: Filters,
) -> Result<Json<Results<Ticket>>, FetchError> {
    Ok(Json(tickets.fetch(&filters).await?))
}

async fn download(State(tickets): State<Collection>, filters: Filters) -> Result<Csv, FetchError> {
    let columns = ["id", "subject", "customer", "tag_label", "cost"];
    Ok(tickets
        .csv(&filters, columns)
        .await?
        .file_name("tickets.csv"))
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    tracing_subscriber::fmt::init();
    // A database in memory lasts as long as one of its connections.
    let pool = sqlx::sqlite::SqlitePoolOptions::new()
        .idle_timeout(None)
        .max_lifetime(None);
    let pool = pool.connect("sqlite::memory:").await?;
    sqlx::raw_sql(include_str!("help_desk.sql"))
        .execute(&pool)
        .await?;

    let cfg = FilterConfig::from_toml(include_str!("help_desk.toml"))?;
    let table = Table::named("ticket").facets(["tag", "mine", "cost"]);
    let tickets = Collection::sql(pool, table, &cfg).await?;

    let app = Router::new()
        .filter_route("/tickets", get(list))
        .filter_route("/export/tickets", get(download))
        .layer(FilterLayer::new(cfg).lookups(&tickets))
        .layer(middleware::from_fn(authenticate))
        .with_state(tickets);
    let address = std::env::var("ADDRESS").unwrap_or("127.0.0.1:3000".into());
    let listener = tokio::net::TcpListener::bind(address).await?;
    println!("http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, app).await?)
}
