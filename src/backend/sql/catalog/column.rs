//! A column, as the catalog describes it.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};

use crate::backend::database::floats::Precision;
use crate::backend::sql::encoding::EnumType;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub(in crate::backend::sql) struct Column {
    #[serde(rename = "column")]
    pub name: String,
    /// The type as the database spells it. In PostgreSQL, this name works in a cast.
    #[serde(rename = "type")]
    pub declared: String,
    #[serde(deserialize_with = "flag")]
    pub not_null: bool,
    #[serde(deserialize_with = "flag")]
    ignores_case: bool,
    pub(super) charset: Option<String>,
    pub(super) collation: Option<String>,
    generated: Option<String>,
    /// Only MySQL's catalog statement reports this.
    #[serde(skip)]
    pub(super) is_in_view: bool,
    /// Whether the user may not read it. Only PostgreSQL's statement lists such columns.
    #[serde(deserialize_with = "flag")]
    pub is_denied: bool,
    /// Some of its values that are not NULL, if it has been sampled.
    #[serde(skip)]
    pub sample: Option<Vec<Cell>>,
}

/// One value of a sample.
#[derive(Clone, Debug)]
pub(in crate::backend::sql) enum Cell {
    Number(f64),
    Text(String),
    Bytes,
}

/// Flags are numbers, since only PostgreSQL has booleans to put into JSON.
fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    u8::deserialize(deserializer).map(|number| number != 0)
}

/// A column's type. For an array, the type of its elements.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::backend::sql) enum ColumnType {
    Text,
    /// `char(n)` or `citext`, which must be compared with values of the same type.
    OwnText(String),
    Enum(Arc<EnumType>),
    Integer {
        bits: u32,
    },
    Numeric {
        has_fraction: bool,
    },
    Float(Precision),
    Boolean,
    Date,
    Time,
    Timestamp {
        has_zone: bool,
    },
    Uuid,
    Bytes,
    Json,
    Tsvector,
    /// SQLite lets a column have no type.
    Any,
    Other,
}

impl Column {
    pub(super) fn stated(name: &str, definition: &str) -> Self {
        let declared = definition
            .trim()
            .strip_suffix("NOT NULL")
            .or(definition.trim().strip_suffix("not null"));
        Self {
            name: name.into(),
            declared: declared.unwrap_or(definition).trim().into(),
            not_null: declared.is_some(),
            ..Self::default()
        }
    }

    pub(in crate::backend::sql) fn is_array(&self) -> bool {
        self.declared.ends_with("[]")
    }

    /// The type to cast an array of values to, for comparison with this column. It omits the
    /// length, which would truncate the values.
    pub(in crate::backend::sql) fn array_type(&self, kind: &ColumnType) -> String {
        match kind {
            ColumnType::OwnText(name) => format!("{name}[]"),
            ColumnType::Enum(_) => self.declared.clone(),
            _ => format!(
                "{}[]",
                self.declared.split(['(', '[']).next().unwrap_or_default()
            ),
        }
    }

    /// Whether the column already sorts case-insensitively.
    pub(in crate::backend::sql) fn ignores_case(&self) -> bool {
        self.ignores_case || self.declared.ends_with("citext")
    }

    /// In a MySQL view, a quotient or an average has four or more decimal places, but is compared
    /// before it is rounded to them.
    pub(super) fn rounded_places(&self) -> Option<u8> {
        let places = self
            .declared
            .split_once(',')?
            .1
            .split_once(')')?
            .0
            .parse()
            .ok()?;
        (self.is_in_view && places >= 4).then_some(places)
    }

    /// The names in a generated column's expression, including its source columns.
    pub(in crate::backend::sql) fn names_in_expression(&self) -> BTreeSet<&str> {
        let outside_literals = self
            .generated
            .iter()
            .flat_map(|expression| expression.split('\'').step_by(2));
        let words = outside_literals
            .flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':'));
        // A type's name follows `::`.
        words.filter_map(|word| word.split(':').next()).collect()
    }

    /// The text search configurations that a generated `tsvector` names.
    pub(in crate::backend::sql) fn languages(&self) -> Vec<String> {
        let mut parts: Vec<_> = self
            .generated
            .as_deref()
            .unwrap_or_default()
            .split("'::regconfig")
            .collect();
        parts.pop();
        let names = parts
            .into_iter()
            .filter_map(|before| before.rsplit('\'').next());
        let names: BTreeSet<_> = names.map(String::from).collect();
        names.into_iter().collect()
    }
}
