//! A config as plain data, for forms and self-describing APIs.

mod build;

use serde::Serialize;

use crate::condition::Direction;
use crate::schema::stated::{FacetOrder, Syntax, Total};
use crate::value::{Value, ValueType};

/// A serializable description of a config. It comes from
/// [`FilterConfig::describe`](crate::FilterConfig::describe), or with the current values from
/// [`Filters::describe`](crate::Filters::describe). Hidden fields and columns are left out, so it
/// may be shown to clients.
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
    /// The route: the part of the path before the filters.
    pub route: Option<String>,
    /// The fields that URLs can use, in the config's order.
    pub fields: Vec<FieldDescription>,
    /// The sort settings, if sorting is on.
    pub sort: Option<SortDescription>,
    /// The paging settings, if paging is on.
    pub paging: Option<PagingDescription>,
    /// The names that `select=` allows.
    pub select: Vec<String>,
    /// The paths that `include=` allows.
    pub include: Vec<String>,
    /// The additional query syntaxes that are accepted.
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
    /// The maximum length of the path and query, in bytes.
    pub url_bytes: usize,
    /// The maximum number of values.
    pub values: usize,
    /// The maximum nesting depth of parentheses and negations.
    pub depth: usize,
    /// The maximum number of comparisons and calls.
    pub terms: usize,
}

/// One field of a [`Description`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FieldDescription {
    /// The name in the app.
    pub name: String,
    /// The name in URLs, which is also the name of the form input.
    pub url: String,
    /// The label shown to visitors.
    pub label: String,
    /// The pattern for displaying a number, where `{}` is the number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// How many digits are shown after the decimal mark.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u32>,
    /// The type of its values. It serializes as `type`.
    #[serde(rename = "type")]
    pub value_type: ValueType,
    /// Whether it takes a set of values.
    pub many: bool,
    /// Whether a row must match every selected value.
    pub all: bool,
    /// Whether it takes a range.
    pub range: bool,
    /// Whether the values keep their order and their duplicates.
    pub ordered: bool,
    /// For a list of objects, the fields of each object. The list's own type, `min` and `max`
    /// describe the number of objects, and its `value` holds the objects.
    pub fields: Vec<FieldDescription>,
    /// Whether it takes open-ended keys.
    pub family: bool,
    /// Whether the field is carried in URLs without filtering rows.
    pub param: bool,
    /// Whether it must have a value.
    pub required: bool,
    /// The allowed values. Empty if any value is allowed.
    pub choices: Vec<ChoiceDescription>,
    /// The default, shaped as in a serialized `Filters`, or null.
    pub default: serde_json::Value,
    /// The minimum value, or for text the minimum length.
    pub min: Option<Value>,
    /// The maximum value, or for text the maximum length.
    pub max: Option<Value>,
    /// The regular expression for the whole text.
    pub pattern: Option<String>,
    /// The values that other fields must have for this field to exist.
    pub when: std::collections::BTreeMap<String, Vec<Value>>,
    /// The operators that a URL may use on it.
    pub operators: Vec<String>,
    /// Whether it is a search box.
    pub search: bool,
    /// The word-matching settings, if the field is a search box that has them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matching: Option<MatchingDescription>,
    /// The field whose values this field excludes, unless the excluded field is hidden.
    pub excludes: Option<String>,
    /// The bucket edges, if the choices are buckets. Choice n lies between edges n - 1 and n.
    pub buckets: Vec<Value>,
    /// How the field's facet is ordered and limited.
    pub facet: FacetDescription,
    /// The app's own metadata.
    pub meta: serde_json::Map<String, serde_json::Value>,
    /// The current value, or null.
    pub value: serde_json::Value,
    /// Whether the current values meet the field's `when`.
    pub active: bool,
}

/// The [`Matching`](crate::Matching) of a [`FieldDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MatchingDescription {
    /// The language used for stemming.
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
    /// The width of a histogram bar: a number, or `day`, `week`, `month` or `year`.
    pub interval: Option<String>,
}

/// One choice of a [`FieldDescription`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChoiceDescription {
    /// The value that the app sees.
    pub value: Value,
    /// The slug that URLs carry. In a tree, the slugs from the root down, separated by slashes.
    pub slug: String,
    /// In a tree, the value of the parent choice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<Value>,
    /// The label shown to visitors.
    pub label: String,
    /// Whether the choice is selected.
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
    /// The query keys that give the sort directions separately.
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
    /// The label shown to visitors.
    pub label: String,
    /// The direction that its link starts with.
    pub first: Direction,
    /// The search box whose relevance this option sorts by.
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
