use std::fmt;

use serde::{Serialize, Serializer};

use super::wording::shorten;

/// The kind of a [`Fault`]. It serializes in snake case, as `unknown_field`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// A path segment that no field reads.
    UnknownSegment,
    /// A name that is not declared: of a field, scope, sort, `select` or `include`.
    UnknownField,
    /// An operator that does not exist, does not suit the type, or is not allowed.
    UnknownOperator,
    /// A value of the wrong type, or one that breaks a rule.
    InvalidValue,
    /// Two different values where one is allowed.
    Conflict,
    /// A required value is missing.
    Required,
    /// Text that does not follow its grammar.
    Syntax,
    /// Bytes that are not UTF-8, or a NUL.
    Encoding,
    /// A request that exceeds the config's limits.
    Limit,
}

impl Code {
    #[cfg(feature = "utoipa")]
    pub(crate) const ALL: [Self; 9] = [
        Self::UnknownSegment,
        Self::UnknownField,
        Self::UnknownOperator,
        Self::InvalidValue,
        Self::Conflict,
        Self::Required,
        Self::Syntax,
        Self::Encoding,
        Self::Limit,
    ];

    /// The code as it appears in a response.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::UnknownSegment => "unknown_segment",
            Self::UnknownField => "unknown_field",
            Self::UnknownOperator => "unknown_operator",
            Self::InvalidValue => "invalid_value",
            Self::Conflict => "conflict",
            Self::Required => "required",
            Self::Syntax => "syntax",
            Self::Encoding => "encoding",
            Self::Limit => "limit",
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

/// One thing that is wrong with a request: an entry of a [`FilterError`](crate::FilterError),
/// or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Fault {
    parameter: String,
    code: Code,
    detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pointer: Option<String>,
}

impl Fault {
    pub(crate) fn new(parameter: &str, code: Code, detail: impl Into<String>) -> Self {
        Refusal::new(code, detail).of(parameter)
    }

    /// Re-labels the fault as belonging to the object that `place` names.
    pub(crate) fn within(self, place: &str) -> Refusal {
        let parameter = if self.parameter.is_empty() {
            place.into()
        } else {
            format!("{place}.{}", self.parameter)
        };
        Refusal(Box::new(Self { parameter, ..self }))
    }

    pub(crate) fn with_pointer(self, pointer: Option<&str>) -> Self {
        Self {
            pointer: pointer.map(str::to_owned),
            ..self
        }
    }

    /// The field's URL name, or the key or segment as it came. Empty for the URL as a whole.
    pub fn parameter(&self) -> &str {
        &self.parameter
    }

    /// The kind of fault.
    pub fn code(&self) -> Code {
        self.code
    }

    /// A message that says what was received and what was expected. It quotes the visitor's text,
    /// so escape it in HTML.
    pub fn detail(&self) -> &str {
        &self.detail
    }

    /// In an expression or a binding, the number of characters before the fault.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// In a payload, the JSON pointer (RFC 6901) of the value, as `/color/1`.
    pub fn pointer(&self) -> Option<&str> {
        self.pointer.as_deref()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pointer().unwrap_or(&self.parameter) {
            "" => f.write_str(&self.detail),
            place => write!(f, "{place}: {}", self.detail),
        }
    }
}

/// A fault that does not yet know its parameter. Boxed, to keep results small.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refusal(Box<Fault>);

impl Refusal {
    #[cold]
    pub(crate) fn new(code: Code, detail: impl Into<String>) -> Self {
        let detail = detail.into();
        Self(Box::new(Fault {
            parameter: String::new(),
            code,
            detail,
            offset: None,
            pointer: None,
        }))
    }

    pub(crate) fn invalid(detail: impl Into<String>) -> Self {
        Self::new(Code::InvalidValue, detail)
    }

    pub(crate) fn syntax(detail: impl Into<String>) -> Self {
        Self::new(Code::Syntax, detail)
    }

    pub(crate) fn nul() -> Self {
        Self::new(
            Code::Encoding,
            "the text holds a NUL character, which no value may",
        )
    }

    /// Places the fault at byte `position` of `text`.
    pub(crate) fn at(mut self, text: &str, position: usize) -> Self {
        let offset = text.get(..position).unwrap_or(text).chars().count();
        self.0.detail = format!("at offset {offset}: {}", self.0.detail);
        self.0.offset = Some(offset);
        self
    }

    /// Names the parameter, unless a more exact one is known already.
    pub(crate) fn naming(mut self, parameter: &str) -> Self {
        if self.0.parameter.is_empty() {
            self.0.parameter = shorten(parameter).into_owned();
        }
        self
    }

    pub(crate) fn of(self, parameter: &str) -> Fault {
        *self.naming(parameter).0
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.detail)
    }
}
