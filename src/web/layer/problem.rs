//! A `FilterError` as problem details (RFC 9457).

use axum::response::{IntoResponse, Response};
use http::header::{CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::error::FilterError;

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
        // The body echoes the visitor's text, so no browser may take it for HTML.
        let headers = [
            (CONTENT_TYPE, "application/problem+json"),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        (
            self.status(),
            headers,
            serde_json::to_string(&self).unwrap_or_default(),
        )
            .into_response()
    }
}
