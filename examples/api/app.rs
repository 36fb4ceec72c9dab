use std::error::Error;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use axum_filters::{Field, FilterConfig, FilterConfigBuilder, FilterError, FilterLayer, Filters};
use axum_filters::{Memory, Paging, Sort, Syntax, Unknown};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa::openapi::{ComponentsBuilder, HttpMethod, Info, OpenApi, Paths, Ref};

#[derive(Deserialize, Serialize, ToSchema)]
struct Product {
    id: i64,
    name: Option<String>,
    brand: Option<String>,
    price: Option<f64>,
    in_stock: Option<bool>,
    released: Option<String>,
}

struct Api {
    config: FilterConfig,
    products: Vec<Product>,
}

/// What both lists share.
fn products() -> FilterConfigBuilder {
    FilterConfig::builder()
        .field(Field::integer("id").many())
        .field(Field::text("name"))
        .field(Field::text("brand").many())
        .field(Field::decimal("price").range())
        .field(Field::date("released").range())
        .unknown(Unknown::Reject)
}

pub(crate) fn router() -> Result<Router, Box<dyn Error>> {
    let sort = Sort::new(["id", "name", "brand", "price", "released"]);
    let config = products()
        .route("/products")
        .field(Field::boolean("in_stock").default(true))
        .syntaxes([Syntax::Operators, Syntax::Expression])
        .sort(sort.clone())
        .paging(Paging::new(5).offset(true))
        .build()?;
    // Front ends fetch rows by id with no other parameter, so no default or small page may hide any.
    let admin = products()
        .route("/admin/products")
        .field(Field::boolean("in_stock"))
        .syntaxes([Syntax::Suffixes, Syntax::Json])
        .sort(sort.also(["_sort"]).direction(["_order"]))
        .paging(Paging::new(100).offset(true))
        .build()?;
    let products = serde_json::from_str(include_str!("../../tests/data/products.json"))?;

    Ok(Router::new()
        .route("/openapi.json", get(Json(document(&config, &admin))))
        .route(
            "/products",
            get(list).layer(FilterLayer::new(config.clone())),
        )
        .route("/products/search", post(search))
        .route(
            "/admin/products",
            get(bare_list).layer(FilterLayer::new(admin)),
        )
        .with_state(Arc::new(Api { config, products })))
}

async fn list(State(api): State<Arc<Api>>, filters: Filters) -> Result<Response, FilterError> {
    let results = Memory::new()
        .facets(["brand", "price"])
        .run(&filters, &api.products)?;
    Ok((results.link_header()?, Json(results)).into_response())
}

/// The same search from a JSON body, for those too long for a URL.
async fn search(
    State(api): State<Arc<Api>>,
    Json(payload): Json<Value>,
) -> Result<Response, FilterError> {
    let filters = api.config.resolve(&payload)?;
    list(State(api), filters).await
}

/// The rows alone, with the total in the headers, as react-admin and Refine expect.
async fn bare_list(State(api): State<Arc<Api>>, filters: Filters) -> Result<Response, FilterError> {
    let results = filters.apply(&api.products)?;
    Ok((results.headers()?, Json(results.rows())).into_response())
}

fn document(config: &FilterConfig, admin: &FilterConfig) -> OpenApi {
    let product = Ref::from_schema_name(Product::name());
    let mut paths = Paths::new();
    for (config, found) in [
        (config, config.openapi_results(product.clone())),
        (admin, admin.openapi_array(product)),
    ] {
        let mut operation = config.openapi_operation();
        operation
            .responses
            .responses
            .insert("200".into(), found.into());
        paths.add_path_operation(
            config.route().unwrap_or("/"),
            vec![HttpMethod::Get],
            operation,
        );
    }
    let mut document = OpenApi::new(Info::new("Products", "1"), paths);
    document.components = Some(ComponentsBuilder::new().schema_from::<Product>().build());
    document
}
