//! A config as an OpenAPI operation.

mod fields;
mod responses;
mod settings;
mod values;

use utoipa::openapi::path::{
    Operation, OperationBuilder, Parameter, ParameterBuilder, ParameterIn,
};
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType, Type};
use utoipa::openapi::{RefOr, Required, Response};

use crate::api::FilterConfig;
use crate::schema::is_route_parameter;

impl FilterConfig {
    /// Returns the route's OpenAPI parameters, with their types, choices and defaults. Needs the
    /// `utoipa` feature.
    ///
    /// Every field can be read from the query, so fields that links put in the path are listed as
    /// query parameters too. A route segment like `{lang}` is a path parameter.
    pub fn openapi_parameters(&self) -> Vec<Parameter> {
        let schema = self.schema();
        let description = self.describe();
        let segments = self.route().unwrap_or_default().split('/');
        let mut parameters: Vec<_> = segments
            .filter(|segment| is_route_parameter(segment))
            .map(in_path)
            .collect();
        for (field, described) in schema.visible().zip(&description.fields) {
            parameters.extend(fields::parameters(values::FieldValues {
                schema,
                field,
                described,
            }));
        }
        parameters.extend(settings::parameters(schema, &description));
        parameters
    }

    /// Builds an OpenAPI operation with [the route's parameters](Self::openapi_parameters), the
    /// layer's error responses, and a 200 that is the JSON of [`Results`](crate::Results) with rows
    /// of any type. Needs the `utoipa` feature.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use utoipa::openapi::{HttpMethod, Paths};
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("stock").min(0)).build()?;
    /// let mut paths = Paths::new();
    /// paths.add_path_operation("/products", vec![HttpMethod::Get], cfg.openapi_operation());
    /// # Ok::<(), axum_filters::ConfigError>(())
    /// ```
    pub fn openapi_operation(&self) -> Operation {
        OperationBuilder::new()
            .parameters(Some(self.openapi_parameters()))
            .response(
                "200",
                self.openapi_results(ObjectBuilder::new().schema_type(SchemaType::AnyValue)),
            )
            .response("400", responses::problem("A fault in the query."))
            .response("404", responses::problem("A fault in the path."))
            .response("414", responses::problem("The URL is too long."))
            .response(
                "503",
                responses::problem("The backend is down or too slow."),
            )
            .build()
    }

    /// Builds the OpenAPI response for the JSON of [`Results`](crate::Results), where each row has
    /// the schema `row`. Needs the `utoipa` feature.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use utoipa::openapi::Ref;
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("brand")).build()?;
    /// let mut operation = cfg.openapi_operation();
    /// let found = cfg.openapi_results(Ref::from_schema_name("Product"));
    /// operation.responses.responses.insert("200".into(), found.into());
    /// # Ok::<(), axum_filters::ConfigError>(())
    /// ```
    pub fn openapi_results(&self, row: impl Into<RefOr<Schema>>) -> Response {
        responses::results(self.schema(), row.into())
    }

    /// Builds the OpenAPI response for a bare array of rows sent with
    /// [`Results::headers`](crate::Results::headers). For the full JSON, use
    /// [`openapi_results`](Self::openapi_results). Needs the `utoipa` feature.
    pub fn openapi_array(&self, row: impl Into<RefOr<Schema>>) -> Response {
        responses::array(self.schema(), row.into())
    }
}

fn typed(kind: Type) -> ObjectBuilder {
    ObjectBuilder::new().schema_type(kind)
}

fn in_path(segment: &str) -> Parameter {
    let parameter = ParameterBuilder::new()
        .name(segment.trim_matches(['{', '}']))
        .parameter_in(ParameterIn::Path);
    parameter
        .required(Required::True)
        .schema(Some(typed(Type::String).min_length(Some(1))))
        .build()
}

fn query(
    name: &str,
    help: impl Into<String>,
    schema: impl Into<RefOr<Schema>>,
) -> ParameterBuilder {
    let parameter = ParameterBuilder::new()
        .name(name)
        .parameter_in(ParameterIn::Query)
        .required(Required::False);
    parameter.description(Some(help)).schema(Some(schema))
}
