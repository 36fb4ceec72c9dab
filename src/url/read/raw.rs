use crate::syntax::escape::{Plus, UrlPart, decode_lossy, encoded};
use crate::syntax::query::{for_each_pair, pair, without_second_mark};

/// A URL before it is parsed, which a hook can rewrite, for example to keep an old format working.
///
/// Keys match exactly here. A payload comes as parameters too, with keys like `price[min]`.
///
/// ```
/// use axum_filters::{Field, FilterConfig};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::integer("price").range())
///     .before_resolve(|url| {
///         url.rename("price_from", "price[min]");
///         Ok(())
///     })
///     .build()?;
///
/// assert_eq!(cfg.parse("/?price_from=10")?.canonical()?, "/?price=10.%2E");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct RawUrl {
    pub(super) tail: String,
    pub(super) parameters: Vec<RawPair>,
    pub(super) is_payload: bool,
}

/// Kept escaped, so that what a hook leaves alone is read exactly as it came.
#[derive(Clone, Debug)]
pub(super) struct RawPair {
    pub text: String,
    pub pointer: Option<String>,
}

impl RawPair {
    pub(super) fn new(key: &str, value: &str, pointer: Option<String>) -> Self {
        // A plus would be taken for one that the visitor forgot to escape.
        let escape = |text| encoded(text, UrlPart::Query).replace('+', "%20");
        Self {
            text: format!("{}={}", escape(key), escape(value)),
            pointer,
        }
    }

    fn key(&self) -> String {
        decode_lossy(pair(&self.text).key, Plus::Space)
    }

    fn value(&self) -> String {
        decode_lossy(pair(&self.text).value.text, Plus::Space)
    }
}

impl RawUrl {
    pub(crate) fn new(tail: &str, query: &str) -> Self {
        let mut parameters = Vec::new();
        for_each_pair(&without_second_mark(query), |pair| {
            parameters.push(RawPair {
                text: pair.whole.into(),
                pointer: None,
            })
        });
        Self {
            tail: tail.trim_start_matches('/').into(),
            parameters,
            is_payload: false,
        }
    }

    /// The path after the route, still escaped, as `shoes/color-red`.
    pub fn tail(&self) -> &str {
        &self.tail
    }

    /// Replaces the path after the route. It must be escaped.
    pub fn set_tail(&mut self, tail: impl Into<String>) {
        self.tail = tail.into();
    }

    /// Each key and value of the query, decoded.
    pub fn pairs(&self) -> impl Iterator<Item = (String, String)> {
        self.parameters
            .iter()
            .map(|parameter| (parameter.key(), parameter.value()))
    }

    /// The first value under `key`.
    pub fn get(&self, key: &str) -> Option<String> {
        self.parameters
            .iter()
            .find(|parameter| parameter.key() == key)
            .map(RawPair::value)
    }

    /// Adds a parameter at the end.
    pub fn append(&mut self, key: &str, value: &str) {
        self.parameters.push(RawPair::new(key, value, None));
    }

    /// Takes out every parameter under `key`, and returns their values.
    pub fn remove(&mut self, key: &str) -> Vec<String> {
        self.parameters
            .extract_if(.., |parameter| parameter.key() == key)
            .map(|parameter| parameter.value())
            .collect()
    }

    /// Moves every parameter under `from` to the key `to`.
    pub fn rename(&mut self, from: &str, to: &str) {
        for parameter in self
            .parameters
            .iter_mut()
            .filter(|parameter| parameter.key() == from)
        {
            parameter.text = format!(
                "{}={}",
                encoded(to, UrlPart::Query),
                pair(&parameter.text).value.text
            );
        }
    }
}
