//! The headers of a list's response.

use http::header::{ACCESS_CONTROL_EXPOSE_HEADERS, CONTENT_RANGE, LINK};
use http::{HeaderMap, HeaderName, HeaderValue};

use super::view::unless_too_long;
use crate::backend::Results;
use crate::error::{Code, FilterError};
use crate::state::PageStart;

/// By default nginx has 4 KB for all headers of a response, and answers 502 past that.
const MAX_LINK_BYTES: usize = 2000;

impl<T> Results<T> {
    /// Builds a `Link` header (RFC 8288) to the `first`, `prev`, `next` and `last` pages, for a
    /// handler to return with its body. The map is empty if there is no other page.
    ///
    /// The header stays within 2 KB. If the URLs are too long, `last` is left out first, then
    /// `first`, `prev` and `next`.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig, Paging};
    /// # use serde_json::json;
    /// let cfg = FilterConfig::builder().field(Field::integer("id")).paging(Paging::new(1)).build()?;
    /// let rows = [json!({"id": 1}), json!({"id": 2})];
    ///
    /// let headers = cfg.parse("/")?.apply(&rows)?.link_header()?;
    /// assert_eq!(headers["link"], r#"</>; rel="first", </?page=2>; rel="next", </?page=2>; rel="last""#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the filters did not come from a request and the route has a parameter.
    pub fn link_header(&self) -> Result<HeaderMap, FilterError> {
        let (last, [previous, next]) = (self.page_info().pages.max(1), self.neighbours());
        let has_others = previous.is_some() || next.is_some();
        let end = |page| has_others.then_some(PageStart::Number(page));
        let mut links = [const { None }; 4];
        let mut length = 0;
        for (place, rel, start) in [
            (2, "next", next),
            (1, "prev", previous),
            (0, "first", end(1)),
            (
                3,
                "last",
                end(last).filter(|_| self.counts().total_is_exact()),
            ),
        ] {
            let url = start
                .map(|start| self.filters().url().start_at(start).build())
                .transpose();
            // Filters from a payload may be too long for any link.
            let Some(url) = unless_too_long(url)?.flatten() else {
                continue;
            };
            let link = format!("<{url}>; rel=\"{rel}\"");
            length += link.len() + ", ".len();
            links[place] = (length <= MAX_LINK_BYTES).then_some(link);
        }
        let links: Vec<_> = links.into_iter().flatten().collect();
        Ok((!links.is_empty())
            .then_some((LINK, header_value(links.join(", "))?))
            .into_iter()
            .collect())
    }

    /// Builds the headers for a response whose body is a bare array: [`Link`](Self::link_header),
    /// `X-Total-Count` and `Content-Range`, all exposed to cross-origin scripts. An inexact total
    /// is left out.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig, Paging};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::text("color")).paging(Paging::new(2)).build()?;
    /// let rows: Vec<_> = (1..=5).map(|id| json!({"id": id})).collect();
    ///
    /// let headers = cfg.parse("/?page=2")?.apply(&rows)?.headers()?;
    /// assert_eq!(headers["x-total-count"], "5");
    /// assert_eq!(headers["content-range"], "items 2-3/5");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The same as for [`link_header`](Self::link_header).
    pub fn headers(&self) -> Result<HeaderMap, FilterError> {
        let mut headers = self.link_header()?;
        let first = self.filters().offset();
        let total = self.total();
        let rows = match self.rows().len() as u64 {
            0 => "*".into(),
            count => format!("{first}-{}", first + count - 1),
        };
        let total = self.counts().total_is_exact().then_some(total);
        headers.extend(total.map(|total| (HeaderName::from_static("x-total-count"), total.into())));
        let total = total.map_or_else(|| "*".into(), |total| total.to_string());
        headers.insert(
            CONTENT_RANGE,
            header_value(format!("items {rows}/{total}"))?,
        );
        headers.insert(
            ACCESS_CONTROL_EXPOSE_HEADERS,
            HeaderValue::from_static("Content-Range, Link, X-Total-Count"),
        );
        Ok(headers)
    }
}

fn header_value(text: String) -> Result<HeaderValue, FilterError> {
    HeaderValue::try_from(text)
        .map_err(|error| FilterError::app("", Code::Encoding, error.to_string()))
}
