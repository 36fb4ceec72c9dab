use std::error::Error;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use axum_filters::{Field, FilterConfig, FilterError, FilterLayer, Filters, Memory, Paging, Sort, Syntax, Unknown};
use serde_json::Value;
use utoipa::openapi::{self, HttpMethod, Info, OpenApi, Paths};

struct Api {
    config: FilterConfig,
    products: Vec<Value>,
}

pub(crate) fn router() -> Result<Router, Box<dyn Error>> {
    let config = FilterConfig::builder()
        .route("/products")
        .field(Field::text("name"))
        .field(Field::text("brand").many())
        .field(Field::decimal("price").range())
        .field(Field::boolean("in_stock").default(true))
        .field(Field::date("released").range())
        .syntaxes([Syntax::Operators, Syntax::Expression])
        .sort(Sort::new(["name", "price", "released"]))
        .paging(Paging::new(5))
        .unknown(Unknown::Reject)
        .build()?;
    let products = serde_json::from_str(include_str!("../../tests/data/products.json"))?;

    Ok(Router::new()
        .route("/products", get(list))
        .route("/products/search", post(search))
        .route("/openapi.json", get(Json(document(&config))))
        .layer(FilterLayer::new(config.clone()))
        .with_state(Arc::new(Api { config, products })))
}

async fn list(State(api): State<Arc<Api>>, filters: Filters) -> Result<Response, FilterError> {
    let results = Memory::new().facets(["brand", "price"]).run(&filters, &api.products)?;
    Ok((results.link_header()?, Json(results)).into_response())
}

/// The same search from a JSON body, for those too long for a URL.
async fn search(State(api): State<Arc<Api>>, Json(payload): Json<Value>) -> Result<Response, FilterError> {
    let filters = api.config.resolve(&payload)?;
    list(State(api), filters).await
}

fn document(config: &FilterConfig) -> OpenApi {
    let mut operation = config.openapi_operation();
    let found = openapi::Response::new("A page of products, with the total and the facets.");
    operation.responses.responses.insert("200".into(), found.into());
    let mut paths = Paths::new();
    paths.add_path_operation("/products", vec![HttpMethod::Get], operation);
    OpenApi::new(Info::new("Products", "1"), paths)
}
