//! The official client as a transport.

use ::opensearch::OpenSearch;
use ::opensearch::http::Method;
use http::{Request, Response};

use super::Transport;
use crate::FetchError;

impl Transport for OpenSearch {
    async fn send(&self, request: Request<String>) -> Result<Response<Vec<u8>>, FetchError> {
        let (head, body) = request.into_parts();
        let method = if head.method == http::Method::GET {
            Method::Get
        } else {
            Method::Post
        };
        let body = Some(body).filter(|body| !body.is_empty());
        let path = head.uri.to_string();
        let sent = OpenSearch::send(self, method, &path, head.headers, None::<&()>, body, None);
        let answer = sent.await.map_err(FetchError::unavailable)?;
        let status = answer.status_code();
        let mut response = Response::new(
            answer
                .bytes()
                .await
                .map_err(FetchError::unavailable)?
                .into(),
        );
        *response.status_mut() = status;
        Ok(response)
    }
}
