//! How an attribute's data is stored and compared, where that is not the usual way.

use std::borrow::Cow;

use super::{Attribute, Test};
use crate::value::stored::PADDING;
use crate::value::{StoredAs, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct DataForm {
    pub stored: Option<StoredAs>,
    pub is_folded: bool,
}

impl Attribute {
    /// The storage form that the config declares for the column, if any.
    pub fn stored(&self) -> Option<StoredAs> {
        self.form.stored
    }

    /// Whether the attribute's text is compared and counted in lower case, without surrounding
    /// white space.
    pub fn is_folded(&self) -> bool {
        self.form.is_folded
    }

    /// The same attribute without folding, so with its text as stored. A facet of a folded
    /// attribute counts these spellings too.
    #[must_use]
    pub fn unfolded(&self) -> Self {
        Self {
            form: DataForm {
                is_folded: false,
                ..self.form
            },
            ..self.clone()
        }
    }

    /// The test as it applies to data that a backend has folded, if this attribute asks for that.
    pub(crate) fn fold_operands<'t>(&self, test: &'t Test) -> Cow<'t, Test> {
        if !self.is_folded() {
            return Cow::Borrowed(test);
        }
        Cow::Owned(match test {
            Test::Eq(value) => Test::In(folded_spellings(std::slice::from_ref(value))),
            Test::In(values) => Test::In(folded_spellings(values)),
            Test::Gt(bound) => Test::Gt(bound.folded()),
            Test::Gte(bound) => Test::Gte(bound.folded()),
            Test::Lt(bound) => Test::Lt(bound.folded()),
            Test::Lte(bound) => Test::Lte(bound.folded()),
            Test::Between(min, max) => Test::Between(min.folded(), max.folded()),
            Test::HalfOpen(min, max) => Test::HalfOpen(min.folded(), max.folded()),
            other => other.clone(),
        })
    }
}

/// What a backend may have folded these texts to, in sorted order. Under some collations it lowers only ASCII.
pub(crate) fn folded_spellings(values: &[Value]) -> Vec<Value> {
    let in_ascii = values.iter().filter_map(Value::as_str).map(|text| {
        text.trim_matches(PADDING)
            .to_ascii_lowercase()
            .replace('ς', "σ")
            .into()
    });
    let mut spellings: Vec<Value> = values.iter().map(Value::folded).chain(in_ascii).collect();
    spellings.sort();
    spellings.dedup();
    spellings
}
