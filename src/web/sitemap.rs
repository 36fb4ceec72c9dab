//! A sitemap as XML, by the protocol of sitemaps.org.

use axum::body::Bytes;
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use http::header::CONTENT_TYPE;

use super::html::escape;

const MAX_URLS_PER_FILE: usize = 50_000;
const MAX_BYTES_PER_FILE: usize = 50 << 20;
const MAX_URL_LENGTH: usize = 2047;
/// Room for what surrounds the entries of a file.
const FRAME_BYTES: usize = 256;

const FIRST_PATH: &str = "/sitemap.xml";

/// The files of a sitemap. They take a while to make, so keep them, and make them again each day.
///
/// There is one file, `/sitemap.xml`, unless that would have more than 50,000 URLs or 50 MB. It is then an index of
/// `/sitemap-1.xml`, `/sitemap-2.xml` and so on.
///
/// ```
/// use axum::{Router, http::Uri, routing::get};
/// use axum_filters::{Collection, FetchError, FilterConfig, Sitemap};
///
/// async fn sitemap(books: &Collection, cfg: &FilterConfig) -> Result<Router, FetchError> {
///     let pages = books.indexable_pages(cfg).await?;
///     let urls = pages.map(|filters| filters.canonical()).collect::<Result<Vec<_>, _>>()?;
///     let sitemap = Sitemap::new("https://example.com", urls);
///
///     let file = get(move |uri: Uri| async move { sitemap.response(uri.path()) });
///     Ok(Router::new().route("/sitemap.xml", file.clone()).route("/sitemap-{number}", file))
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Sitemap {
    /// Each file's path and XML.
    files: Vec<(String, Bytes)>,
}

impl Sitemap {
    /// Builds a sitemap from `paths`, which start with a slash and are appended to `origin`. A URL
    /// longer than the protocol allows is left out, with a warning in the log.
    pub fn new(origin: &str, paths: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let origin = origin.trim_end_matches('/');
        let mut parts = Vec::new();
        let mut entries = String::new();
        let mut entry_count = 0;
        for path in paths {
            let url = format!("{origin}{}", path.as_ref());
            if url.len() > MAX_URL_LENGTH {
                tracing::warn!(url, "a URL is too long for a sitemap");
                continue;
            }
            let entry = entry("url", &url);
            if entry_count == MAX_URLS_PER_FILE
                || entries.len() + entry.len() + FRAME_BYTES > MAX_BYTES_PER_FILE
            {
                parts.push(document("urlset", &std::mem::take(&mut entries)));
                entry_count = 0;
            }
            entries += &entry;
            entry_count += 1;
        }
        let last = document("urlset", &entries);
        if parts.is_empty() {
            return Self {
                files: vec![(FIRST_PATH.into(), last)],
            };
        }

        let numbered = parts.into_iter().chain([last]).zip(1..);
        let mut files: Vec<_> = numbered
            .map(|(xml, number)| (format!("/sitemap-{number}.xml"), xml))
            .collect();
        let index: String = files
            .iter()
            .map(|(path, _)| entry("sitemap", &format!("{origin}{path}")))
            .collect();
        files.insert(0, (FIRST_PATH.into(), document("sitemapindex", &index)));
        Self { files }
    }

    /// Each file's path and XML, to write them to a disk. `/sitemap.xml` is the first.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files
            .iter()
            .map(|(path, xml)| (path.as_str(), &xml[..]))
    }

    /// Responds with the file at this path, or with a 404.
    pub fn response(&self, path: &str) -> Response {
        match self.files.iter().find(|(own, _)| own == path) {
            Some((_, xml)) => ([(CONTENT_TYPE, "application/xml")], xml.clone()).into_response(),
            None => StatusCode::NOT_FOUND.into_response(),
        }
    }
}

fn entry(element: &str, url: &str) -> String {
    format!("<{element}><loc>{}</loc></{element}>\n", escape(url))
}

fn document(root: &str, entries: &str) -> Bytes {
    let declaration = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    let namespace = "http://www.sitemaps.org/schemas/sitemap/0.9";
    format!("{declaration}\n<{root} xmlns=\"{namespace}\">\n{entries}</{root}>\n").into()
}
