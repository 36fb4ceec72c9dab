use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::choices::Choices;
use super::stated::FacetOrder;
use super::{Interval, Placement, Schema};
use crate::condition::MatchRules;
use crate::condition::{Attribute, DataForm, Operator};
use crate::error::{Code, Echo, Refusal};
use crate::schema::expr::{Expr, Operand};
use crate::schema::stated::{Check, LookupSource, Transform};
use crate::value::names::is_name_char;
use crate::value::text::{Text, without_nul};
use crate::value::{Bounds, Item, Value, ValueType, ascii_digits, check_thousands};

/// A field's index in its config.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FieldId(u32);

impl FieldId {
    pub(super) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Behind a pointer, because every value has room for a key and few values have one.
pub(crate) type FamilyKey = Arc<Text>;

/// What a value belongs to: a field, or one key of a family.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Target {
    pub field: FieldId,
    pub key: Option<FamilyKey>,
}

impl Target {
    pub(crate) fn member(family: FieldId, key: &str) -> Result<Self, Refusal> {
        /// Each value repeats its key, in every link and chip.
        const MAX_KEY_BYTES: usize = 256;
        if key.len() > MAX_KEY_BYTES {
            return Err(Refusal::new(
                Code::Limit,
                format!("the key {} has more than {MAX_KEY_BYTES} bytes", Echo(key)),
            ));
        }
        if without_nul(key)?.is_empty() || !key.chars().all(is_name_char) {
            return Err(Refusal::invalid(format!(
                "{} is not a key; expected letters, digits, `-` and `_`",
                Echo(key)
            )));
        }
        Ok(Self {
            field: family,
            key: Some(Arc::new(key.into())),
        })
    }

    /// `name`, followed by the key if there is one.
    pub(crate) fn under(&self, name: &str) -> String {
        self.key
            .as_ref()
            .map_or_else(|| name.to_owned(), |key| format!("{name}.{key}"))
    }
}

impl From<FieldId> for Target {
    #[inline]
    fn from(field: FieldId) -> Self {
        Self { field, key: None }
    }
}

pub(crate) struct FieldDef {
    pub id: FieldId,
    pub name: Text,
    pub label: Text,
    /// What surrounds a number on a page, with `{}` in its place.
    pub unit: Option<Box<str>>,
    /// The digits after the decimal mark on a page.
    pub decimals: Option<u32>,
    pub column: Text,
    pub placement: Placement,
    /// Older names in URLs.
    pub also: Vec<String>,
    pub kind: ValueType,
    pub form: DataForm,
    /// Whether a warning has been logged about a stored value that no link finds.
    pub has_warned_of_spelling: AtomicBool,
    pub many: bool,
    pub all: bool,
    pub range: bool,
    /// Its values are a list, and not a sorted set.
    pub ordered: bool,
    /// For a list of objects, the schema of each. The field's own value is then their number.
    pub objects: Option<Box<Schema>>,
    pub family: bool,
    pub param: bool,
    /// Whether URLs cannot use the field. Also true if `from_app` or `is_withheld` is.
    pub hidden: bool,
    pub from_app: bool,
    /// Whether the field must be kept secret from this visitor.
    pub is_withheld: bool,
    pub required: bool,
    pub split: Option<Box<str>>,
    /// No value can hold a comma, so the query is cut at them.
    pub cuts_commas: bool,
    /// An edit of this field changes nothing else, so a link to it can be spliced.
    pub is_independent: bool,
    pub choices: Option<Arc<Choices>>,
    pub rules: Option<Box<Rules>>,
    pub default: Vec<Item>,
    /// Each other field, with the sorted values under which this one exists.
    pub when: Vec<(FieldId, Vec<Value>)>,
    /// Like `when`, for the `from_app` fields that the field's `when` names.
    pub app_when: Vec<(FieldId, Vec<Value>)>,
    /// Its `where`: what an item must meet for its value to count.
    pub item_filter: Option<Expr>,
    pub lookup: Option<Box<LookupDef>>,
    /// `None` allows every operator that suits the type.
    pub operators: Option<Vec<Operator>>,
    /// Whether it has a `derivation`, or only choices with `means`. This is known before they are checked.
    pub is_derived: bool,
    pub derivation: Option<Derivation>,
    /// For a search box that matches words.
    pub matching: Option<Arc<MatchRules>>,
    /// The `means` of each choice. Empty if none has one.
    pub choice_means: Vec<Option<Expr>>,
    /// The field that excludes this field, or that this field excludes. No value is in both.
    pub opposite: Option<FieldId>,
    pub facet: FacetDef,
    /// The fields of the URL whose values `means` uses.
    pub needs: Vec<FieldId>,
}

/// How a field with no column of its own builds its condition from other fields.
pub(crate) enum Derivation {
    Means(Expr),
    /// Choice n lies between the edges n - 1 and n.
    Buckets {
        of: FieldId,
        edges: Vec<Value>,
    },
    Excludes(FieldId),
    Search(Vec<FieldId>),
}

pub(crate) struct LookupDef {
    pub source: LookupSource,
    pub is_permanent: bool,
    /// Its `where`. `None` if that is not given.
    pub filter: Option<Vec<ColumnFilter>>,
}

impl LookupDef {
    pub(crate) fn has_table(&self) -> bool {
        matches!(self.source, LookupSource::Table(_))
    }
}

/// One entry of a `where`: the column has one of the values.
pub(crate) struct ColumnFilter {
    pub column: String,
    pub kind: ValueType,
    /// Constants, or `from_app` fields.
    pub operands: Vec<Operand>,
}

#[derive(Default)]
pub(crate) struct FacetDef {
    pub order: Option<FacetOrder>,
    pub zeros: bool,
    pub limit: Option<usize>,
    pub interval: Option<Interval>,
}

#[derive(Clone, Default)]
pub(crate) struct Rules {
    /// For text, these bound its length.
    pub bounds: Bounds<Value>,
    #[cfg(feature = "regex")]
    pub pattern: Option<(regex::Regex, Text)>,
    pub transforms: Vec<Transform>,
    pub checks: Vec<Check>,
}

impl FieldDef {
    /// Whether its lookup is loaded, and has no choice for a value that could have one.
    pub(crate) fn lookup_lacks(&self, value: &Value) -> bool {
        let choices = self.choices.as_ref().filter(|_| self.lookup.is_some());
        choices.is_some_and(|choices| {
            choices.position(self.as_chosen(value)).is_none() && !value.is_blank()
        })
    }

    /// With `fold`, a stored text stands for the choice that it matches.
    pub(crate) fn as_chosen<'v>(&'v self, value: &'v Value) -> &'v Value {
        let choices = self.choices.as_ref().filter(|_| self.form.is_folded);
        choices
            .and_then(|choices| choices.with_folded_value(value))
            .unwrap_or(value)
    }

    pub(crate) fn attribute(&self, key: Option<&FamilyKey>) -> Attribute {
        let key = key.map(|key| Text::clone(key));
        Attribute {
            field: self.name.clone(),
            column: self.column.clone(),
            key,
            kind: self.kind,
            form: self.form,
        }
    }

    pub(super) fn holds_no_comma(&self) -> bool {
        match &self.choices {
            Some(choices) => !choices.any_comma,
            None => matches!(self.kind, ValueType::Integer | ValueType::Uuid),
        }
    }

    /// Whether a JSON array can be read as a list, because no single value can look like an array.
    pub(crate) fn reads_json_lists(&self) -> bool {
        self.holds_no_comma()
            && !self
                .choices
                .as_ref()
                .is_some_and(|choices| choices.any_bracket)
    }

    /// Converts the digits of a JSON list of numbers, since JSON allows only ASCII digits.
    pub(crate) fn with_ascii_digits<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if self.kind.is_number() && self.choices.is_none() {
            ascii_digits(text)
        } else {
            text.into()
        }
    }

    /// Refuses text that is about to be cut at commas, if one of them is a thousands separator.
    pub(crate) fn check_list(&self, text: &str) -> Result<(), Refusal> {
        if self.kind.is_number() && self.choices.is_none() {
            check_thousands(text)
        } else {
            Ok(())
        }
    }

    /// Whether messages must not reveal that the field exists.
    pub(crate) fn is_secret(&self) -> bool {
        self.from_app || self.is_withheld
    }

    /// Whether the field stands for data of its own.
    pub(crate) fn has_column(&self) -> bool {
        !self.param && !self.is_derived
    }

    /// The path of the items that its column is a part of: `variants` for `variants.color`.
    pub(crate) fn item_path(&self) -> Option<&str> {
        let is_part = self.has_column() && !self.family
            || matches!(self.derivation, Some(Derivation::Buckets { .. }));
        self.column
            .rsplit_once('.')
            .filter(|_| is_part)
            .map(|(path, _)| path)
    }

    pub(crate) fn is_search(&self) -> bool {
        matches!(self.derivation, Some(Derivation::Search(_)))
    }

    /// The fields of a search box. Any other field has none.
    pub(crate) fn searched(&self) -> &[FieldId] {
        match &self.derivation {
            Some(Derivation::Search(searched)) => searched,
            _ => &[],
        }
    }

    /// Whether the field's condition can hold a search, directly or through `excludes` or `means`.
    pub(crate) fn may_search(&self) -> bool {
        self.is_search() || self.is_excluder() || self.all_means().next().is_some()
    }

    pub(crate) fn is_excluder(&self) -> bool {
        matches!(self.derivation, Some(Derivation::Excludes(_)))
    }

    /// The choices, if they form a tree.
    pub(crate) fn tree(&self) -> Option<&Choices> {
        self.choices.as_deref().filter(|choices| choices.is_tree)
    }

    /// The `means` of the choice that has this value.
    pub(crate) fn means_of(&self, value: &Value) -> Option<&Expr> {
        let choices = self
            .choices
            .as_ref()
            .filter(|_| !self.choice_means.is_empty())?;
        self.choice_means[choices.position(value)?].as_ref()
    }

    /// Every expression that its condition may be made of.
    pub(crate) fn all_means(&self) -> impl Iterator<Item = &Expr> {
        let own = if let Some(Derivation::Means(means)) = &self.derivation {
            Some(means)
        } else {
            None
        };
        own.into_iter().chain(self.choice_means.iter().flatten())
    }

    /// Every value that the field can have, where its choices or its type tell.
    pub(crate) fn known_values(&self) -> Option<Vec<Value>> {
        match &self.choices {
            Some(choices) => Some(
                choices
                    .list
                    .iter()
                    .map(|choice| choice.value.clone())
                    .collect(),
            ),
            None => (self.kind == ValueType::Boolean).then(|| vec![false.into(), true.into()]),
        }
    }

    /// What a URL carries in place of the value.
    #[inline]
    pub(crate) fn slug(&self, value: &Value) -> Option<&str> {
        self.choices.as_ref()?.slug(value)
    }

    /// The label shown to visitors for the value.
    pub(crate) fn label_of(&self, item: &Item) -> String {
        let label = |value: &Value| match self
            .choices
            .as_ref()
            .and_then(|choices| choices.with_value(value))
        {
            Some(choice) => choice.label.to_string(),
            None => value.to_string(),
        };
        match item {
            Item::One(value) => label(value),
            Item::Range(Bounds {
                min: Some(min),
                max: Some(max),
            }) if min == max => label(min),
            Item::Range(Bounds { min, max }) => {
                let limit = max.as_ref().and_then(Value::exclusive_limit);
                match (min, max, limit) {
                    (Some(min), _, Some(limit)) => format!("{min} – <{limit}"),
                    (None, _, Some(limit)) => format!("< {limit}"),
                    (Some(min), Some(max), None) => format!("{min} – {max}"),
                    (Some(min), None, None) => format!("≥ {min}"),
                    (None, max, None) => max.iter().map(|max| format!("≤ {max}")).collect(),
                }
            }
        }
    }
}
