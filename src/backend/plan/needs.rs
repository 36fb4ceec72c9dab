//! What a config asks of a backend's data, to check at start-up.

use super::listing::ValueList;
use crate::api::FilterConfig;
use crate::backend::code::CodeKind;
use crate::condition::Attribute;
use crate::error::ConfigError;
use crate::schema::expr::mentions;
use crate::schema::{Derivation, FieldDef, Schema, SortBy};
use crate::value::ValueType;

/// What the plans of a config can ask for. Made by [`FilterConfig::needs`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Needs {
    /// Each of [`FilterConfig::attributes`], with what is done with it.
    pub attributes: Vec<AttributeNeeds>,
    /// The paths whose items must be told apart, for `same_item` or a field's `where`.
    pub item_paths: Vec<String>,
    /// The scopes that are left to the backend's code.
    pub scopes: Vec<String>,
    /// The operators that are left to the backend's code.
    pub operators: Vec<String>,
    /// The sorts that are left to the backend's code.
    pub sorts: Vec<String>,
}

/// How a config uses one attribute.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AttributeNeeds {
    /// The attribute that is described.
    pub attribute: Attribute,
    /// Whether the attribute's values are compared or counted. False for a hidden text field that
    /// is only searched or sorted by.
    pub is_compared: bool,
    /// Whether the attribute is a range, or is divided into buckets.
    pub is_range: bool,
    /// Whether a sort option uses the attribute.
    pub is_sorted: bool,
    /// Whether a search box without `matching` searches the attribute.
    pub is_searched: bool,
    /// Whether a search box with `matching` searches the attribute's own text, rather than the
    /// labels of its choices.
    pub is_searched_by_words: bool,
}

impl FilterConfig {
    /// Lists what this config's plans can ask for, so that a backend of your own can refuse at
    /// start-up what it cannot answer.
    pub fn needs(&self) -> Needs {
        let schema = self.whole_schema();
        let fields = schema.fields.iter().filter(|field| field.has_column());
        let filtered = fields.clone().filter(|field| field.item_filter.is_some());
        let mut item_paths = schema.same_item.clone();
        item_paths.extend(filtered.filter_map(FieldDef::item_path).map(String::from));
        item_paths.sort();
        item_paths.dedup();
        let left_to_code = |kind: CodeKind| {
            kind.declared(schema)
                .into_iter()
                .map(String::from)
                .collect()
        };
        Needs {
            attributes: fields
                .zip(self.attributes())
                .map(|(field, attribute)| AttributeNeeds::new(schema, field, attribute))
                .collect(),
            item_paths,
            scopes: left_to_code(CodeKind::Scope),
            operators: left_to_code(CodeKind::Operator),
            sorts: left_to_code(CodeKind::Sort),
        }
    }

    /// Checks at start-up that each name can be a facet.
    ///
    /// # Errors
    ///
    /// For the first name that cannot be a facet, with the reason.
    pub fn check_facets(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<(), ConfigError> {
        let filters = self.unfiltered();
        for name in names {
            ValueList::new(&filters, name.as_ref(), 0)
                .map_err(|error| ConfigError::key("facets", error))?;
        }
        Ok(())
    }
}

impl AttributeNeeds {
    fn new(schema: &Schema, field: &FieldDef, attribute: Attribute) -> Self {
        let others = || schema.fields.iter();
        let is_searched_by = |has_matching: bool| {
            others().any(|other| {
                other.matching.is_some() == has_matching && other.searched().contains(&field.id)
            })
        };
        let has_own_text =
            field.kind == ValueType::Text && field.choices.is_none() && field.lookup.is_none();
        let has_buckets = others().any(|other| matches!(other.derivation, Some(Derivation::Buckets { of, .. }) if of == field.id));
        let is_excluded = others().any(
            |other| matches!(other.derivation, Some(Derivation::Excludes(of)) if of == field.id),
        );

        let of_fields = others().flat_map(|other| other.all_means().chain(&other.item_filter));
        let of_scopes = schema.scopes.iter().flat_map(|scope| &scope.means);
        let is_in_expression = of_fields
            .chain(of_scopes)
            .any(|expr| mentions(expr, field.id));

        let mut sorts = schema.sort.iter().flat_map(|sort| &sort.options);
        Self {
            attribute,
            is_compared: !field.hidden || field.from_app || !has_own_text || is_excluded || is_in_expression,
            is_range: field.range || has_buckets,
            is_sorted: sorts.any(|option| matches!(&option.by, SortBy::Fields(keys) if keys.iter().any(|(id, _)| *id == field.id))),
            is_searched: is_searched_by(false),
            is_searched_by_words: has_own_text && is_searched_by(true),
        }
    }
}
