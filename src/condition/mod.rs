//! The one condition tree that every backend sees.

mod data_form;
mod logic;
mod matching;
mod operator;
mod order;
mod pattern;
mod print;
mod search;
mod term;

pub(crate) use data_form::{DataForm, folded_spellings};
pub(crate) use logic::{Connective, Logic};
pub(crate) use matching::{LabelIndex, MatchRules, WordMatching};
pub(crate) use operator::Operator;
pub use order::{Direction, Order};
pub(crate) use pattern::Pattern;
#[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
pub(crate) use pattern::Wild;
pub(crate) use print::{Phrase, Printed, print};
#[cfg(feature = "sql")]
pub(crate) use search::holding;
pub use search::{Search, Word};
pub use term::Term;
pub(crate) use term::{Role, Typed};

use crate::value::{Text, Value, ValueType};

/// What a row must meet: field values, `means`, scopes and expressions together.
///
/// `means` is already expanded, and a whole day is already two instants. The logic is two-valued,
/// unlike SQL's: `Not` gives exactly the rows that its operand does not. A condition displays as
/// text that [`FilterConfig::parse_condition`](crate::FilterConfig::parse_condition) reads back.
///
/// A backend of your own walks it, and refuses what it does not know:
///
/// ```
/// use axum_filters::{Condition, Field, FilterConfig, Test};
/// use serde_json::{Value, json};
///
/// fn mongo(condition: &Condition) -> Option<Value> {
///     let each = |parts: &[Condition]| parts.iter().map(mongo).collect::<Option<Vec<_>>>();
///     Some(match condition {
///         Condition::And(parts) if parts.is_empty() => json!({}),
///         Condition::And(parts) => json!({"$and": each(parts)?}),
///         Condition::Or(parts) => json!({"$or": each(parts)?}),
///         Condition::Not(inner) => json!({"$nor": [mongo(inner)?]}),
///         Condition::Compare(attribute, test) => json!({attribute.path(): match test {
///             Test::Eq(value) => json!(value),
///             Test::In(values) => json!({"$in": values}),
///             Test::Gte(value) => json!({"$gte": value}),
///             _ => return None,
///         }}),
///         _ => return None,
///     })
/// }
///
/// let cfg = FilterConfig::builder().field(Field::integer("stock").range()).build()?;
/// let condition = cfg.parse("/?stock=5..")?.condition();
/// assert_eq!(mongo(&condition), Some(json!({"stock": {"$gte": 5}})));
/// assert_eq!(condition.to_string(), "stock ge 5");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// Every part holds. With no parts, every row passes.
    And(Vec<Condition>),
    /// At least one part holds.
    Or(Vec<Condition>),
    /// The operand does not hold. `ne` and `nin` come as `Not` of [`Test::Eq`] and [`Test::In`].
    Not(Box<Condition>),
    /// The attribute passes the test. Where it holds a list, one item passing is enough.
    Compare(Attribute, Test),
    /// One and the same item under this path meets the inner condition, whose attributes all
    /// lie directly under it.
    SameItem(Text, Box<Condition>),
    /// A scope that has no `means` and is left to the backend's code, with its arguments.
    Scope(Text, Vec<Value>),
    /// The text of a search box. A backend with no full-text index uses [`Search::condition`]
    /// instead.
    Search(Search),
}

impl Condition {
    pub(crate) const ALWAYS: Self = Self::And(Vec::new());
    pub(crate) const NEVER: Self = Self::Or(Vec::new());

    pub(crate) fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false)
    }

    /// Joins the parts with no nested or single-part groups, which is the shape that printed text
    /// parses back to.
    fn joined(parts: impl IntoIterator<Item = Self>, is_and: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, is_and) {
                (Self::And(inner), true) | (Self::Or(inner), false) => flat.extend(inner),
                (part, _) => flat.push(part),
            }
        }
        match (flat.len(), is_and) {
            (1, _) => flat.remove(0),
            (_, true) => Self::And(flat),
            (_, false) => Self::Or(flat),
        }
    }

    /// The parts of an `And`, or else the condition itself.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// About how many values it compares with.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().map(Self::size).sum(),
            Self::Not(inner) | Self::SameItem(_, inner) => inner.size(),
            Self::Compare(_, Test::In(values)) | Self::Scope(_, values) => values.len(),
            Self::Compare(..) => 1,
            Self::Search(search) => search.words.len() * search.attributes.len(),
        }
    }

    pub(crate) fn searches(&self) -> Vec<&Search> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::searches).collect(),
            Self::Not(inner) | Self::SameItem(_, inner) => inner.searches(),
            Self::Compare(..) | Self::Scope(..) => Vec::new(),
            Self::Search(search) => vec![search],
        }
    }

    pub(crate) fn list_attributes(&self, found: &mut Vec<Attribute>) {
        match self {
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.list_attributes(found))
            }
            Self::Not(inner) | Self::SameItem(_, inner) => inner.list_attributes(found),
            Self::Compare(attribute, _) => found.push(attribute.clone()),
            Self::Search(search) => search.list_attributes(found),
            Self::Scope(..) => {}
        }
    }

    /// The condition that one of the attribute's items meets both `filter` and `self`.
    pub(crate) fn on_item(self, attribute: &Attribute, filter: Self) -> Self {
        let path = attribute.item_path().unwrap_or_default();
        Self::SameItem(path.into(), Box::new(Self::all([filter, self])))
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }
}

/// What a value must meet. A missing value fails every test but [`Test::Missing`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Test {
    /// Equal to the value.
    Eq(Value),
    /// Equal to one of two or more values, which are sorted.
    In(Vec<Value>),
    /// Greater than the value.
    Gt(Value),
    /// At least the value.
    Gte(Value),
    /// Less than the value.
    Lt(Value),
    /// At most the value.
    Lte(Value),
    /// From the first value to the second, both included.
    Between(Value, Value),
    /// At least the first value and less than the second, as a bucket is.
    HalfOpen(Value, Value),
    /// Contains the text, ignoring case, the accents of Latin and Greek letters, and the kind of
    /// apostrophe.
    HasWord(Text),
    /// Equal to the text, ignoring case.
    EqIgnoreCase(Text),
    /// Contains the text, ignoring case. No character is a wildcard.
    Contains(Text),
    /// Starts with the text, ignoring case.
    StartsWith(Text),
    /// Ends with the text, ignoring case.
    EndsWith(Text),
    /// Matches the pattern, ignoring case. `%` and `_` are wildcards, which a backslash escapes.
    Like(Text),
    /// Has a value. Blank text does not count.
    Present,
    /// Has no value: it is absent, null or an empty list.
    Missing,
    /// A custom operator that is left to the backend's code, with its operand.
    Custom(Text, Value),
}

/// The part of a row that a [`Condition`] or an [`Order`] looks at.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub(crate) field: Text,
    pub(crate) column: Text,
    pub(crate) key: Option<Text>,
    pub(crate) kind: ValueType,
    pub(crate) form: DataForm,
}

impl Attribute {
    /// The field's name in the app.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The field's `column`. Dots reach into objects or related rows.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// For a family, the key. It comes from the visitor, and holds only letters, digits, `-` and `_`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The column and the key, joined by a dot.
    pub fn path(&self) -> String {
        self.steps().collect::<Vec<_>>().join(".")
    }

    /// The type of the attribute's values.
    pub fn value_type(&self) -> ValueType {
        self.kind
    }

    /// The path of the items that the attribute belongs to: `variants` for `variants.color`.
    pub fn item_path(&self) -> Option<&str> {
        self.column.rsplit_once('.').map(|(path, _)| path)
    }

    pub(crate) fn steps(&self) -> impl Iterator<Item = &str> {
        self.column.split('.').chain(self.key())
    }
}
