//! What only a config knows of an operator: the custom ones, and which fields take which.

use crate::condition::Operator;
use crate::schema::{FieldDef, Schema};

impl Operator {
    pub(crate) fn named(schema: &Schema, name: &str) -> Option<Self> {
        Self::built_in(name).or_else(|| {
            let index = schema
                .operators
                .iter()
                .position(|operator| operator.name.eq_ignore_ascii_case(name));
            index.map(|index| Self::Custom(index as u32))
        })
    }

    /// The operators that a URL may name.
    pub(crate) fn all(schema: &Schema) -> impl Iterator<Item = Self> + Clone {
        Self::of_urls().chain((0..schema.operators.len() as u32).map(Self::Custom))
    }

    pub(crate) fn name(self, schema: &Schema) -> &str {
        match self {
            Self::Custom(index) => &schema.operators[index as usize].name,
            built_in => built_in.long_name(),
        }
    }

    #[inline]
    pub(crate) fn suits(self, schema: &Schema, field: &FieldDef) -> bool {
        match self {
            _ if field.is_derived => self.is_equality(),
            Self::Custom(index) => schema.operators[index as usize].suits == field.kind,
            built_in => built_in.suits_type(field.kind),
        }
    }

    /// Whether a URL may use it on the field.
    #[inline]
    pub(crate) fn is_allowed(self, schema: &Schema, field: &FieldDef) -> bool {
        !self.is_for_app_only()
            && self.suits(schema, field)
            && field
                .operators
                .as_ref()
                .is_none_or(|allowed| allowed.contains(&self))
    }
}
