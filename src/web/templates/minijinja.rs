//! `url_for` and its companions in minijinja. Needs the `minijinja` feature.
//!
//! The current filters are the context's `filters`, or a function's first argument.
//!
//! ```
//! use axum_filters::{Field, FilterConfig};
//! use minijinja::{Environment, context};
//!
//! let cfg = FilterConfig::builder().field(Field::text("color").many()).path(["color"]).build()?;
//! let mut templates = Environment::new();
//! axum_filters::minijinja::register(&mut templates, &cfg);
//!
//! let page = r#"{{ filters.values.color[0] }}: {{ url_for(toggle={"color": "blue"}) }}"#;
//! let filters = cfg.parse("/color-red")?;
//! assert_eq!(templates.render_str(page, context! { filters })?, "red: /color-blue/color-red");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::sync::Arc;

use minijinja::value::{Enumerator, Object, Rest, Serde, StringInput, ValueKind, ValueOrKwargs};
use minijinja::{Environment, Error, ErrorKind, State, Value};

use super::functions::{FUNCTIONS, Function};
use crate::api::{FilterConfig, Filters};
use crate::value::Input;

/// Adds `url_for`, `link_for`, `filter_value`, `is_ticked`, `filter_form`, `active_filters`, `breadcrumbs`
/// and `sort_links`.
///
/// `config` serves `url_for` where a template has no current filters. Results are plain text,
/// which the engine escapes as it does any other.
///
/// Under strict or semi-strict `UndefinedBehavior`, an undefined variable in an argument is an
/// error, inside a map or a list too. Otherwise it is none.
pub fn register(environment: &mut Environment<'_>, config: &FilterConfig) {
    for function in FUNCTIONS {
        let config = config.clone();
        environment.add_function(
            function.name,
            move |state: &State, arguments: Rest<ValueOrKwargs>| {
                call(function, &config, state, &arguments.into_values())
                    .map(|json| Value::from(Serde(json)))
            },
        );
    }
}

fn call(
    function: &Function,
    config: &FilterConfig,
    state: &State,
    given: &[Value],
) -> Result<serde_json::Value, Error> {
    let as_filters = |value: &Value| {
        value
            .downcast_object_ref::<Current>()
            .map(|current| current.filters.clone())
    };
    let (current, given) = match given.first().and_then(as_filters) {
        Some(filters) => (Some(filters), &given[1..]),
        None => (state.lookup("filters").as_ref().and_then(as_filters), given),
    };
    let mut arguments = Vec::new();
    for (position, value) in given.iter().enumerate() {
        match (input(state, value, 0)?, function.parameters.get(position)) {
            (Input::Map(named), _) if value.is_kwargs() => arguments.extend(named),
            (input, Some(name)) => arguments.push(((*name).into(), input)),
            (_, None) => return Err(invalid(format!("{}: too many arguments", function.name))),
        }
    }
    function
        .call(config, current.as_ref(), arguments)
        .map_err(invalid)
}

/// Walks maps and lists itself, since serde would turn an undefined value into none, which clears a field.
fn input(state: &State, value: &Value, depth: usize) -> Result<Input, Error> {
    /// A namespace can hold itself.
    const MAX_DEPTH: usize = 32;
    let inner = |value: &Value| input(state, value, depth + 1);
    match value.kind() {
        _ if depth > MAX_DEPTH => Err(invalid(format!(
            "an argument nests more than {MAX_DEPTH} deep"
        ))),
        // The engine's own check knows the undefined mode, and that `a if b` may be undefined in
        // every mode.
        ValueKind::Undefined => StringInput::new(state, value).map(|_| Input::Null),
        ValueKind::Seq | ValueKind::Iterable => value
            .try_iter()?
            .map(|item| inner(&item))
            .collect::<Result<_, _>>()
            .map(Input::List),
        ValueKind::Map => {
            let entry = |key: Value| {
                let name = inner(&key)?
                    .text()
                    .ok_or_else(|| invalid("expected a name as the key of a map"))?;
                Ok((name, inner(&value.get_item(&key)?)?))
            };
            value
                .try_iter()?
                .map(entry)
                .collect::<Result<_, _>>()
                .map(Input::Map)
        }
        _ => Input::of(value).map_err(invalid),
    }
}

fn invalid(message: impl ToString) -> Error {
    Error::new(ErrorKind::InvalidOperation, message.to_string())
}

/// In a template, the value has the same keys as serialized `Filters`.
impl From<Filters> for Value {
    fn from(filters: Filters) -> Self {
        Self::from_object(Current {
            data: Serde(&filters).into(),
            filters,
        })
    }
}

#[derive(Debug)]
struct Current {
    filters: Filters,
    data: Value,
}

impl Object for Current {
    fn get_value(self: &Arc<Self>, key: &Value) -> Option<Value> {
        self.data
            .get_item(key)
            .ok()
            .filter(|value| !value.is_undefined())
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Values(self.data.try_iter().into_iter().flatten().collect())
    }
}
