//! A config as plain data, for forms and self-describing APIs.

mod build;

use serde::Serialize;

use crate::condition::Direction;
use crate::schema::stated::{FacetOrder, Syntax, Total};
use crate::value::{Value, ValueType};

/// A config as data that serializes: from [`FilterConfig::describe`](crate::FilterConfig::describe), or with the current values
/// from [`Filters::describe`](crate::Filters::describe). Hidden fields and columns are left out,
/// so it may be shown to clients.
///
/// ```
/// use axum_filters::{Field, FilterConfig};
///
/// let size = Field::text("size").choices(["s", "m"]).label("Size").meta("widget", "radio");
/// let cfg = FilterConfig::builder().field(size).build()?;
///
/// let field = &cfg.parse("/?size=m")?.describe().fields[0];
/// assert_eq!((field.label.as_str(), field.meta["widget"].as_str()), ("Size", Some("radio")));
/// assert_eq!(field.choices.iter().map(|choice| choice.ticked).collect::<Vec<_>>(), [false, true]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Description {
    /// The route before the tail.
    pub route: Option<String>,
    /// The fields that URLs know, in the config's order.
    pub fields: Vec<FieldDescription>,
    /// Sorting, where it is on.
    pub sort: Option<SortDescription>,
    /// Paging, where it is on.
    pub paging: Option<PagingDescription>,
    /// The names that `select=` allows.
    pub select: Vec<String>,
    /// The paths that `include=` allows.
    pub include: Vec<String>,
    /// The further syntaxes that are read.
    pub syntaxes: Vec<Syntax>,
    /// The scopes that an expression may call.
    pub scopes: Vec<ScopeDescription>,
    /// The limits on a URL.
    pub limits: LimitsDescription,
}

/// The limits of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LimitsDescription {
    /// The length of path and query.
    pub url_bytes: usize,
    /// The number of values.
    pub values: usize,
    /// How deep parentheses and negations nest.
    pub depth: usize,
    /// The number of comparisons and calls.
    pub terms: usize,
}

/// One field of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FieldDescription {
    /// The name in the app.
    pub name: String,
    /// The name in URLs, which is that of a form's input.
    pub url: String,
    /// What people see.
    pub label: String,
    /// How a number of it is written, where `{}` is the number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// How many digits a number of it shows after the decimal mark.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u32>,
    /// The type of its values. It serializes as `type`.
    #[serde(rename = "type")]
    pub value_type: ValueType,
    /// Whether it takes a set of values.
    pub many: bool,
    /// Whether a row must match each of them.
    pub all: bool,
    /// Whether it takes a range.
    pub range: bool,
    /// Whether its values keep their order and their repeats.
    pub ordered: bool,
    /// For a list of objects, the fields of each. The list's own type, `min` and `max` are those of their number,
    /// and its `value` has the objects.
    pub fields: Vec<FieldDescription>,
    /// Whether it takes open-ended keys.
    pub family: bool,
    /// Whether it is carried but is no condition.
    pub param: bool,
    /// Whether it must have a value.
    pub required: bool,
    /// The allowed values. Empty where any is allowed.
    pub choices: Vec<ChoiceDescription>,
    /// The default, shaped as in a serialized `Filters`, or null.
    pub default: serde_json::Value,
    /// The least value, or length of text.
    pub min: Option<Value>,
    /// The greatest value, or length of text.
    pub max: Option<Value>,
    /// The regular expression for the whole text.
    pub pattern: Option<String>,
    /// The values of other fields under which it exists.
    pub when: std::collections::BTreeMap<String, Vec<Value>>,
    /// The operators that a URL may use on it.
    pub operators: Vec<String>,
    /// Whether it is a search box.
    pub search: bool,
    /// How a search box matches words, if it does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matching: Option<MatchingDescription>,
    /// The field whose values it excludes, unless that is hidden.
    pub excludes: Option<String>,
    /// Where its choices are buckets, their edges. Choice n lies between the edges n - 1 and n.
    pub buckets: Vec<Value>,
    /// How its facet is ordered and cut.
    pub facet: FacetDescription,
    /// The app's own notes.
    pub meta: serde_json::Map<String, serde_json::Value>,
    /// The current value, or null.
    pub value: serde_json::Value,
    /// False where the current values do not meet `when`.
    pub active: bool,
}

/// The [`Matching`](crate::Matching) of a [`FieldDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MatchingDescription {
    /// The language of its stems.
    pub language: Option<&'static str>,
    /// Whether typing mistakes are corrected.
    pub typos: bool,
    /// Whether words may be left out.
    pub fewer_words: bool,
}

/// The [`FacetOptions`](crate::FacetOptions) of a [`FieldDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacetDescription {
    /// The order of the values, where the config names one.
    pub order: Option<FacetOrder>,
    /// Whether choices with no rows are listed.
    pub zeros: bool,
    /// How many values are listed, where the config says.
    pub limit: Option<usize>,
    /// The width of a range's bars: a number, or `day`, `week`, `month` or `year`.
    pub interval: Option<String>,
}

/// One choice of a [`FieldDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChoiceDescription {
    /// What the app sees.
    pub value: Value,
    /// What URLs carry. In a tree, the slugs from the root down, with slashes between them.
    pub slug: String,
    /// In a tree, the value of the choice above it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<Value>,
    /// What people see.
    pub label: String,
    /// Whether it is among the current values.
    pub ticked: bool,
}

/// The sorting of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SortDescription {
    /// The parameter's name in URLs.
    pub url: String,
    /// What a URL may sort by.
    pub options: Vec<SortOptionDescription>,
    /// The default, as `["-price"]`.
    pub default: Vec<String>,
    /// The current sort.
    pub value: Vec<String>,
    /// The keys that give the directions apart.
    pub direction: Vec<String>,
}

/// One option of a [`SortDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SortOptionDescription {
    /// The name in the app.
    pub name: String,
    /// The name in URLs.
    pub url: String,
    /// What people see.
    pub label: String,
    /// The direction that its link starts with.
    pub first: Direction,
    /// The search box whose best matches it puts first.
    pub search: Option<String>,
}

/// The paging of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PagingDescription {
    /// The name of the page number in URLs.
    pub url: String,
    /// The name of the page size in URLs.
    pub per_page_url: String,
    /// The current page.
    pub page: u32,
    /// The current page size.
    pub per_page: u32,
    /// The last page that a URL may ask for.
    pub max_page: u32,
    /// The largest page size.
    pub max_per_page: u32,
    /// Whether `offset` and `limit` are read.
    pub offset: bool,
    /// Whether `after` and `before` are read, and written in links to the next and the previous page.
    pub cursor: bool,
    /// How far the rows are counted.
    pub total: Total,
}

/// One scope of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScopeDescription {
    /// The name that an expression calls.
    pub name: String,
    /// The types of its arguments.
    pub args: Vec<ValueType>,
}
