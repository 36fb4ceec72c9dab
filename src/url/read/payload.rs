//! Converts a payload to the equivalent query, so that one reader serves both.

use http::StatusCode;

use super::raw::{RawPair, RawUrl};
use crate::error::{Code, FilterError, Refusal};
use crate::schema::expr::Budget;
use crate::schema::stated::Limits;
use crate::value::Input;

/// Each value repeats the keys above it, so their length must be bounded.
const MAX_KEY_BYTES: usize = 512;

impl RawUrl {
    /// The parameters of a query that says what `payload` does.
    pub(crate) fn of_payload(
        payload: Result<Input, Refusal>,
        limits: &Limits,
    ) -> Result<Self, FilterError> {
        let parameters = payload.and_then(|payload| flatten(payload, limits));
        let parameters = parameters
            .map_err(|refusal| FilterError::new(StatusCode::BAD_REQUEST, vec![refusal.of("")]))?;
        Ok(Self {
            tail: String::new(),
            parameters,
            is_payload: true,
        })
    }
}

pub(super) fn flatten(payload: Input, limits: &Limits) -> Result<Vec<RawPair>, Refusal> {
    let Input::Map(entries) = payload else {
        return Err(Refusal::syntax(
            "the payload is not an object; expected one like `{\"name\": \"value\"}`",
        ));
    };
    let mut pairs = Vec::new();
    entries.iter().try_for_each(|(key, value)| {
        add_pairs(value, key, &pointer("", [key.as_str()]), limits, &mut pairs)
    })?;
    Ok(pairs)
}

pub(super) fn pointer<'a>(parent: &str, steps: impl IntoIterator<Item = &'a str>) -> String {
    steps.into_iter().fold(parent.to_owned(), |path, step| {
        format!("{path}/{}", step.replace('~', "~0").replace('/', "~1"))
    })
}

fn add_pairs(
    input: &Input,
    key: &str,
    at: &str,
    limits: &Limits,
    out: &mut Vec<RawPair>,
) -> Result<(), Refusal> {
    if key.len() > MAX_KEY_BYTES {
        return Err(Refusal::new(
            Code::Limit,
            format!("the keys above a value have more than {MAX_KEY_BYTES} bytes"),
        )
        .naming(key));
    }
    let mut inner = |step: &str, input| {
        add_pairs(
            input,
            &format!("{key}[{step}]"),
            &pointer(at, [step]),
            limits,
            out,
        )
    };
    match input {
        Input::List(items) if !items.is_empty() => items
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| inner(&index.to_string(), item)),
        Input::Map(entries) if !entries.is_empty() => entries
            .iter()
            .try_for_each(|(step, value)| inner(step, value)),
        // The reader counts exactly. This only bounds the nulls and undeclared keys that it would not count.
        _ if out.len() > limits.values.saturating_mul(4) => {
            Err(Budget::too_many(limits.values, "values"))
        }
        scalar => {
            out.push(RawPair::new(
                key,
                &scalar.text().unwrap_or_default(),
                Some(at.into()),
            ));
            Ok(())
        }
    }
}
