//! Sends requests, and rejects partial answers.

use std::hash::{DefaultHasher, Hash, Hasher};

use http::header::CONTENT_TYPE;
use http::{Request, Response, StatusCode};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};
use tracing::Instrument;

use crate::plan::Deadline;
use crate::{FetchError, FilterError};

/// Sends HTTP requests to a cluster. With the `opensearch` feature, the official client implements
/// this trait.
///
/// When a fetch is cancelled, the future is dropped. That should close the connection, which stops the search.
pub trait Transport: Send + Sync + 'static {
    /// Sends one request, and returns the response whatever its status. The request's URI is a
    /// path, to append to the cluster's address.
    ///
    /// # Errors
    ///
    /// [`FetchError::unavailable`] if no response comes.
    fn send(
        &self,
        request: Request<String>,
    ) -> impl Future<Output = Result<Response<Vec<u8>>, FetchError>> + Send;
}

/// What the server says where a request is too large, and what a visitor is told then.
const LIMITS: [(&[&str], &str); 2] = [
    (
        &[
            "too_many_clauses",
            "too_many_nested_clauses",
            "maxClauseCount",
            "index.max_terms_count",
        ],
        "the filters have more comparisons than the search server takes; give fewer words or values",
    ),
    (
        &["index.max_regex_length", "too_complex_to_determinize"],
        "a text is too long or too complex for the search server to compare; give a simpler one",
    ),
];

/// What the server says where a part of the cluster is gone or has no room.
const OUTAGES: [&str; 7] = [
    "no_shard_available",
    "node_not_connected",
    "node_disconnected",
    "connect_transport",
    "node_closed",
    "rejected_execution",
    "circuit_breaking",
];

/// The mapping and the settings of each index that the name stands for.
pub(super) async fn describe(transport: &impl Transport, index: &str) -> Result<Json, FetchError> {
    let path = format!("/{}", utf8_percent_encode(index, NON_ALPHANUMERIC));
    let request = Request::get(path).body(String::new());
    send(transport, request.map_err(FetchError::backend)?).await
}

/// Runs the searches in one request, and gives their answers in order.
pub(super) async fn search(
    transport: &impl Transport,
    index: &str,
    searches: Vec<Json>,
    deadline: Deadline,
) -> Result<Vec<Json>, FetchError> {
    let count = searches.len();
    let mut body = String::new();
    for mut search in searches {
        if let Some(left) = deadline.remaining() {
            search["timeout"] = format!("{}ms", left.as_millis().max(1)).into();
        }
        body += &format!("{}\n{search}\n", header(&search));
    }
    let span = tracing::debug_span!("opensearch", index, searches = count);
    tracing::trace!(parent: &span, body, "sending");
    let path = format!("/{}/_msearch", utf8_percent_encode(index, NON_ALPHANUMERIC));
    let request = Request::post(path)
        .header(CONTENT_TYPE, "application/x-ndjson")
        .body(body);
    let mut answer = send(transport, request.map_err(FetchError::backend)?)
        .instrument(span)
        .await?;
    match answer["responses"].take() {
        Json::Array(answers) if answers.len() == count => answers.into_iter().map(whole).collect(),
        _ => Err(FetchError::backend("the server did not answer each search")),
    }
}

fn header(search: &Json) -> Json {
    let mut header = json!({"allow_partial_search_results": false});
    let steps = search["sort"].as_array().into_iter().flatten();
    if steps.into_iter().any(|step| step.get("_score").is_some()) {
        // Each shard would score by its own statistics, and each copy of a shard a little differently. The pages of one
        // list must go to the same copies, or they would skip and repeat rows.
        let mut hasher = DefaultHasher::new();
        search["query"].to_string().hash(&mut hasher);
        header["preference"] = hasher.finish().to_string().into();
        header["search_type"] = "dfs_query_then_fetch".into();
    }
    header
}

async fn send(transport: &impl Transport, request: Request<String>) -> Result<Json, FetchError> {
    let response = transport.send(request).await?;
    if !response.status().is_success() {
        return Err(failure(
            response.status(),
            &String::from_utf8_lossy(response.body()),
        ));
    }
    serde_json::from_slice(response.body()).map_err(FetchError::backend)
}

/// A search inside a request with the status 200 may still have failed, or have missed some shards.
fn whole(answer: Json) -> Result<Json, FetchError> {
    if let Some(error) = answer.get("error") {
        let status = answer["status"]
            .as_u64()
            .and_then(|code| StatusCode::from_u16(code.try_into().ok()?).ok());
        return Err(failure(
            status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
            &error.to_string(),
        ));
    }
    if answer["timed_out"] != false {
        return Err(FetchError::timed_out(
            "the time limit passed on the search server",
        ));
    }
    let shards = &answer["_shards"];
    if shards["failed"] != 0 || shards["successful"] != shards["total"] {
        return Err(FetchError::unavailable(format!(
            "not every shard has answered: {shards}"
        )));
    }
    Ok(answer)
}

fn failure(status: StatusCode, error: &str) -> FetchError {
    let says = |signs: &[&str]| signs.iter().any(|sign| error.contains(sign));
    if let Some((_, advice)) = LIMITS.iter().find(|(signs, _)| says(signs)) {
        return FilterError::limit(*advice).into();
    }
    let cause = format!("the search server answered {status}: {error}");
    match status.as_u16() {
        _ if says(&["too_many_buckets"]) => FetchError::backend(cause),
        _ if says(&["Time exceeded", "task_cancelled"]) => FetchError::timed_out(cause),
        _ if says(&OUTAGES) => FetchError::unavailable(cause),
        429 | 502..=504 => FetchError::unavailable(cause),
        404 => FetchError::config(cause),
        _ => FetchError::backend(cause),
    }
}
