//! Lists for signed-in users, on a help desk whose tenants share its tables.

mod config;
mod desk;
mod export;
mod freshness;
mod isolation;
mod reloads;
mod row_security;
mod rows;
mod sorting;

use axum::Router;
use axum::body::Body;
use axum_filters::AppValues;
use http::Request;
use serde_json::Value;

use crate::support::{Answer, send};

impl Answer {
    fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|_| panic!("{self:?}"))
    }

    fn ids(&self) -> Vec<i64> {
        let json = self.json();
        let rows = json["rows"]
            .as_array()
            .unwrap_or_else(|| panic!("{self:?}"));
        rows.iter().map(|row| row["id"].as_i64().unwrap()).collect()
    }
}

fn visitor(tenant: i64, role: &str) -> AppValues {
    AppValues::new()
        .set("tenant", tenant)
        .set("user", 7)
        .set("role", role)
}

async fn get(app: &Router, values: &AppValues, url: &str) -> Answer {
    let request = Request::get(url).extension(values.clone());
    send(app, request.body(Body::empty()).unwrap()).await
}
