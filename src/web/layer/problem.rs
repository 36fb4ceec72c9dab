//! Errors as problem details (RFC 9457).

use axum::response::{IntoResponse, Response};
use http::header::{CONTENT_TYPE, RETRY_AFTER, X_CONTENT_TYPE_OPTIONS};
use http::{HeaderValue, StatusCode};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::api::FilterConfig;
use crate::error::{FetchError, FetchErrorKind, FilterError};

/// Marks a response as one of ours, for the layer that makes error pages. A backend's failure has no faults.
#[derive(Clone)]
pub(crate) struct Problem(pub Option<FilterError>);

/// Attached to the response for a rejected URL: the config and base that the URL was parsed with.
#[derive(Clone, Debug)]
pub(crate) struct RefusedBy {
    pub config: FilterConfig,
    /// The path before the tail.
    pub base: String,
}

/// The body of the response: `type`, `title`, `status`, `detail`, `errors`, and `nearest` if there is one.
impl Serialize for FilterError {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let detail = match self.faults() {
            [only] => only.to_string(),
            faults => format!("{} faults, which `errors` lists", faults.len()),
        };
        let mut problem =
            serializer.serialize_struct("Problem", 5 + usize::from(self.nearest().is_some()))?;
        // With this type, the RFC asks for the status's own phrase as the title.
        problem.serialize_field("type", "about:blank")?;
        problem.serialize_field(
            "title",
            self.status().canonical_reason().unwrap_or_default(),
        )?;
        problem.serialize_field("status", &self.status().as_u16())?;
        problem.serialize_field("detail", &detail)?;
        problem.serialize_field("errors", self.faults())?;
        if let Some(nearest) = self.nearest() {
            problem.serialize_field("nearest", nearest)?;
        }
        problem.end()
    }
}

impl IntoResponse for FilterError {
    fn into_response(self) -> Response {
        let error = self.logged();
        let mut response = problem(error.status(), &error);
        response.extensions_mut().insert(Problem(Some(error)));
        response
    }
}

impl IntoResponse for FetchError {
    fn into_response(self) -> Response {
        /// In seconds.
        const RETRY_DELAY: HeaderValue = HeaderValue::from_static("5");

        let error = self.logged();
        if let Some(refusal) = error.filter_error() {
            return refusal.clone().into_response();
        }
        let status = error.status();
        let body = Failure {
            r#type: "about:blank",
            title: status.canonical_reason().unwrap_or_default(),
            status: status.as_u16(),
            detail: match error.kind() {
                FetchErrorKind::TimedOut => {
                    Some("the search took too long; try again, or with simpler filters")
                }
                FetchErrorKind::Unavailable => {
                    Some("the data cannot be reached now; try again shortly")
                }
                _ => None,
            },
            errors: (status == StatusCode::SERVICE_UNAVAILABLE).then_some([]),
        };
        let mut response = problem(status, &body);
        response.extensions_mut().insert(Problem(None));
        if status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(RETRY_AFTER, RETRY_DELAY);
        }
        response
    }
}

/// The body for a backend's failure. It has nothing of the backend's own message.
#[derive(serde::Serialize)]
struct Failure {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<&'static str>,
    /// A 503 has an empty list, so that all errors in the OpenAPI document have one shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<[(); 0]>,
}

fn problem(status: StatusCode, body: &impl Serialize) -> Response {
    // The body may echo the visitor's text, so no browser may take it for HTML.
    let headers = [
        (CONTENT_TYPE, "application/problem+json"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    (
        status,
        headers,
        serde_json::to_string(body).unwrap_or_default(),
    )
        .into_response()
}
