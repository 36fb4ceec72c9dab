//! The operators of URLs, configs and printed conditions.

use crate::value::ValueType;
use crate::value::names::keyword;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operator {
    Eq,
    Ne,
    Gt,
    Gte,
    Lt,
    Lte,
    In,
    Nin,
    EqCi,
    Contains,
    StartsWith,
    EndsWith,
    Like,
    Present,
    Null,
    /// This and the next two exist only in the app's own text, so that every condition can be printed.
    Between,
    HalfOpen,
    HasWord,
    /// One of the app's own, by its index in the config.
    Custom(u32),
}

/// The long name of each operator stands before its short ones.
const NAMES: &[(&str, Operator)] = &[
    ("eq", Operator::Eq),
    ("ne", Operator::Ne),
    ("gt", Operator::Gt),
    ("gte", Operator::Gte),
    ("lt", Operator::Lt),
    ("lte", Operator::Lte),
    ("in", Operator::In),
    ("nin", Operator::Nin),
    ("eq_ci", Operator::EqCi),
    ("contains", Operator::Contains),
    ("starts_with", Operator::StartsWith),
    ("ends_with", Operator::EndsWith),
    ("like", Operator::Like),
    ("present", Operator::Present),
    ("null", Operator::Null),
    ("between", Operator::Between),
    // With a dash, which no custom operator can have.
    ("half-open", Operator::HalfOpen),
    ("has-word", Operator::HasWord),
    ("neq", Operator::Ne),
    ("ge", Operator::Gte),
    ("le", Operator::Lte),
    ("co", Operator::Contains),
    ("sw", Operator::StartsWith),
    ("ew", Operator::EndsWith),
    ("pr", Operator::Present),
];

impl Operator {
    pub(crate) fn built_in(name: &str) -> Option<Self> {
        keyword(name, NAMES)
    }

    /// The built-in operators that a URL may use.
    pub(crate) fn of_urls() -> impl Iterator<Item = Self> + Clone {
        NAMES
            .iter()
            .map(|(_, operator)| *operator)
            .take_while(|operator| !operator.is_for_app_only())
    }

    /// The operator's long name. Empty for a custom operator, whose name only the config knows.
    pub(crate) fn long_name(self) -> &'static str {
        NAMES
            .iter()
            .find(|(_, operator)| *operator == self)
            .map_or("", |(name, _)| name)
    }

    /// The name in an expression, which is SCIM's where SCIM has one.
    pub(crate) fn short_name(self) -> &'static str {
        match self {
            Self::Gte => "ge",
            Self::Lte => "le",
            Self::Contains => "co",
            Self::StartsWith => "sw",
            Self::EndsWith => "ew",
            Self::Present => "pr",
            other => other.long_name(),
        }
    }

    pub(crate) fn is_for_app_only(self) -> bool {
        matches!(self, Self::Between | Self::HalfOpen | Self::HasWord)
    }

    pub(crate) fn takes_two(self) -> bool {
        matches!(self, Self::Between | Self::HalfOpen)
    }

    pub(crate) fn is_equality(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::In | Self::Nin)
    }

    pub(crate) fn is_ordering(self) -> bool {
        matches!(self, Self::Gt | Self::Gte | Self::Lt | Self::Lte) || self.takes_two()
    }

    pub(crate) fn is_for_text(self) -> bool {
        matches!(
            self,
            Self::EqCi
                | Self::Contains
                | Self::StartsWith
                | Self::EndsWith
                | Self::Like
                | Self::HasWord
        )
    }

    pub(crate) fn takes_list(self) -> bool {
        matches!(self, Self::In | Self::Nin) || self.takes_two()
    }

    pub(crate) fn takes_no_value(self) -> bool {
        matches!(self, Self::Present | Self::Null)
    }

    pub(crate) fn suits_type(self, kind: ValueType) -> bool {
        if self.is_for_text() {
            kind == ValueType::Text
        } else {
            !(self.is_ordering() && kind == ValueType::Boolean)
        }
    }
}
