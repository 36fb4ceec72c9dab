use serde::Deserialize;

use crate::value::ValueType;

/// A named condition that an expression may call, as `priced_between(20, 49.5)`.
///
/// ```
/// use axum_filters::{Field, FilterConfig, Scope, Syntax, ValueType};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::decimal("price"))
///     .syntaxes([Syntax::Expression])
///     .scope(Scope::new("under").args([ValueType::Decimal]).means("price lt $1"))
///     .build()?;
///
/// assert_eq!(cfg.parse("/?filter=under(20)")?.condition().to_string(), "price lt 20");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Scope {
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) args: Vec<ValueType>,
    pub(crate) means: Option<String>,
    /// Set on a copy of the config for visitors who may not see a field that `means` reads.
    #[serde(skip)]
    pub(crate) is_withheld: bool,
}

impl Scope {
    /// Creates a scope with no arguments. Without [`means`](Self::means), the backend's code must
    /// implement it.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            args: Vec::new(),
            is_withheld: false,
            means: None,
        }
    }

    /// Sets the types of the scope's arguments.
    pub fn args(self, types: impl IntoIterator<Item = ValueType>) -> Self {
        Self {
            args: types.into_iter().collect(),
            ..self
        }
    }

    /// Defines the scope's condition as an expression over the app's field names. `$1` is the first
    /// argument.
    pub fn means(self, expression: impl Into<String>) -> Self {
        Self {
            means: Some(expression.into()),
            ..self
        }
    }
}

/// An operator of the app's own, for every field of one type.
///
/// ```
/// use axum_filters::{CustomOperator, Field, FilterConfig, Syntax, ValueType};
///
/// let up_to = CustomOperator::new("up_to", ValueType::Integer).means("$field le $1 or $field eq null");
/// let cfg = FilterConfig::builder()
///     .field(Field::integer("age"))
///     .syntaxes([Syntax::Operators])
///     .operator(up_to)
///     .build()?;
///
/// assert_eq!(cfg.parse("/?age[up_to]=12")?.condition().to_string(), "age le 12 or age eq null");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CustomOperator {
    pub(crate) name: String,
    pub(crate) suits: ValueType,
    pub(crate) operand: ValueType,
    pub(crate) means: Option<String>,
}

impl CustomOperator {
    /// Creates an operator for fields of `field_type`. Without [`means`](Self::means), the
    /// backend's code must implement it.
    pub fn new(name: impl Into<String>, field_type: ValueType) -> Self {
        Self {
            name: name.into(),
            suits: field_type,
            operand: field_type,
            means: None,
        }
    }

    /// Sets the type of the operand, if it differs from the field's type.
    pub fn operand(self, operand: ValueType) -> Self {
        Self { operand, ..self }
    }

    /// Defines the operator's condition as an expression over `$field` and the operand `$1`, using
    /// built-in operators.
    pub fn means(self, expression: impl Into<String>) -> Self {
        Self {
            means: Some(expression.into()),
            ..self
        }
    }
}
