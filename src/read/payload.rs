//! A payload is laid out as the query that says the same, so that one reader serves both.

use http::StatusCode;
use serde::Serialize;

use super::raw::{Parameter, RawUrl};
use crate::config::Limits;
use crate::error::{Code, FilterError, Refusal};
use crate::expr::Budget;
use crate::filters::Filters;
use crate::input::Input;
use crate::schema::FilterConfig;

/// Each value repeats the keys above it, so their length must be bounded.
const MAX_KEY_BYTES: usize = 512;

impl FilterConfig {
    /// Reads a JSON payload, or any `Serialize` map or struct, by the same rules as a URL.
    ///
    /// It is for searches too long for a URL, so `url_bytes` does not apply. Keys are the URL's
    /// names, or else the app's, and `{"price": {"gt": 5}}` is `price[gt]=5`. Each fault has a
    /// [`pointer`](crate::Fault::pointer) into the payload.
    ///
    /// ```
    /// use axum_filters::{Field, FilterConfig};
    /// use serde_json::json;
    ///
    /// let cfg = FilterConfig::builder().field(Field::integer("id").many()).build()?;
    /// assert_eq!(cfg.resolve(&json!({"id": [3, 1]}))?, cfg.parse("/?id=1,3")?);
    ///
    /// let error = cfg.resolve(&json!({"id": [3, "two"]})).unwrap_err();
    /// assert_eq!(error.faults()[0].pointer(), Some("/id/1"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn resolve<T: Serialize + ?Sized>(&self, payload: &T) -> Result<Filters, FilterError> {
        let mut parameters = Vec::new();
        let flattened = Input::of(payload).and_then(|input| match input {
            Input::Map(entries) => entries.iter().try_for_each(|(key, value)| {
                flatten(value, key, &pointer("", [key.as_str()]), self.0.limits(), &mut parameters)
            }),
            _ => Err(Refusal::syntax("the payload is not an object; expected one like `{\"name\": \"value\"}`")),
        });
        flattened.map_err(|refusal| FilterError::new(StatusCode::BAD_REQUEST, vec![refusal.of("")]))?;
        self.read_raw(RawUrl { tail: String::new(), parameters, is_payload: true }, self.0.fixed_base.clone())
    }
}

pub(super) fn pointer<'a>(parent: &str, steps: impl IntoIterator<Item = &'a str>) -> String {
    steps
        .into_iter()
        .fold(parent.to_owned(), |path, step| format!("{path}/{}", step.replace('~', "~0").replace('/', "~1")))
}

fn flatten(input: &Input, key: &str, at: &str, limits: &Limits, out: &mut Vec<Parameter>) -> Result<(), Refusal> {
    if key.len() > MAX_KEY_BYTES {
        return Err(Refusal::new(Code::Limit, format!("the keys above a value have more than {MAX_KEY_BYTES} bytes"))
            .naming(key));
    }
    let mut inner = |step: &str, input| flatten(input, &format!("{key}[{step}]"), &pointer(at, [step]), limits, out);
    match input {
        Input::List(items) if !items.is_empty() => {
            items.iter().enumerate().try_for_each(|(index, item)| inner(&index.to_string(), item))
        }
        Input::Map(entries) if !entries.is_empty() => entries.iter().try_for_each(|(step, value)| inner(step, value)),
        // The reader counts exactly. This only bounds the nulls and undeclared keys that it would not count.
        _ if out.len() > limits.values.saturating_mul(4) => Err(Budget::too_many(limits.values, "values")),
        scalar => {
            out.push(Parameter::new(key, &scalar.text().unwrap_or_default(), Some(at.into())));
            Ok(())
        }
    }
}
