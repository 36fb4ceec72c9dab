//! Which field of the index serves an attribute: for comparing, for sorting, and for searching.

use super::mapping::{Mapped, Mapping, Spelling};
use super::storage::Storage;
use crate::{Attribute, StoredAs, ValueType};

/// A field whose values can be compared, counted and sorted.
#[derive(Clone, PartialEq)]
pub(super) struct Column {
    pub path: String,
    pub kind: ValueType,
    pub storage: Storage,
    pub nested: Option<String>,
    pub has_epoch_seconds: bool,
}

/// The `text` fields of an attribute.
#[derive(Clone, PartialEq)]
pub(super) struct TextFields {
    /// The first `text` field. If any field is stemmed, this is taken to be that field.
    pub main: String,
    /// A field that has the words as they are spelled. It may be `main`.
    pub unstemmed: Option<String>,
    pub nested: Option<String>,
}

impl Column {
    /// Numbers in a keyword can be equal, but their order is that of text.
    pub(super) fn is_ordered(&self) -> bool {
        self.storage != Storage::Keyword || self.kind != ValueType::Integer
    }
}

impl TextFields {
    pub(super) fn paths(&self) -> impl Iterator<Item = &String> {
        let other = self.unstemmed.iter().filter(|path| **path != self.main);
        [&self.main].into_iter().chain(other)
    }
}

impl Mapping {
    /// The field to compare and count the attribute by.
    pub(super) fn column(&self, attribute: &Attribute) -> Result<Column, String> {
        let spelling = if attribute.is_folded() {
            Spelling::LowerCase
        } else {
            Spelling::AsStored
        };
        let find =
            |path: &str| self.column_at(path, attribute.value_type(), attribute.stored(), spelling);
        let path = attribute.path();
        if attribute.key().is_none() {
            return find(&path);
        }
        // A family's key may be mapped later, or never. Assume that it is mapped like the other
        // keys.
        let prefix = format!("{}.", attribute.column());
        let others = self.fields.keys().filter(|other| {
            other
                .strip_prefix(&prefix)
                .is_some_and(|key| !key.contains('.'))
        });
        let like_others = || {
            let (other, column) = others
                .clone()
                .find_map(|other| Some((other, find(other).ok()?)))?;
            // A key that is mapped as another type has no values of this one, so its subfield is one that cannot exist.
            let subfield = if self.fields.contains_key(&path) {
                ".#"
            } else {
                &column.path[other.len()..]
            };
            Some(Column {
                path: format!("{path}{subfield}"),
                ..column
            })
        };
        find(&path).or_else(|problem| {
            like_others().ok_or(match attribute.key() {
                Some("*") => format!("no key under `{}` is mapped for its type; map one, or index a row that has one", attribute.column()),
                _ => problem,
            })
        })
    }

    /// The field to sort the attribute by, ignoring the case of text.
    pub(super) fn sort_column(&self, attribute: &Attribute) -> Result<Column, String> {
        match attribute.value_type() {
            ValueType::Text => self.column_at(
                &attribute.path(),
                ValueType::Text,
                None,
                Spelling::LowerCase,
            ),
            _ => self.column(attribute),
        }
    }

    /// The field for a column that the config does not declare, with the type that the index gives
    /// it.
    pub(super) fn plain_column(&self, path: &str) -> Result<Column, String> {
        let find = |kind| self.column_at(path, kind, None, Spelling::AsStored);
        let others = [
            ValueType::Integer,
            ValueType::Decimal,
            ValueType::DateTime,
            ValueType::Boolean,
        ];
        find(ValueType::Text).or_else(|problem| {
            others
                .into_iter()
                .find_map(|kind| find(kind).ok())
                .ok_or(problem)
        })
    }

    pub(super) fn column_at(
        &self,
        path: &str,
        kind: ValueType,
        stored: Option<StoredAs>,
        spelling: Spelling,
    ) -> Result<Column, String> {
        let column = |(path, field): (&String, &Mapped)| {
            let storage = Storage::of(field, kind, stored)?;
            let suits = field.is_indexed
                && field.has_doc_values
                && (storage != Storage::Keyword || field.spelling == spelling);
            suits.then(|| Column {
                path: path.clone(),
                kind,
                storage,
                nested: field.nested.clone(),
                has_epoch_seconds: field.has_epoch_seconds,
            })
        };
        self.variants(path).find_map(column).ok_or_else(|| {
            let wanted = match kind {
                ValueType::Text if spelling == Spelling::LowerCase => {
                    r#"a `keyword` with `"normalizer": "lowercase"`"#
                }
                ValueType::Integer => "a `long`",
                ValueType::Decimal => "a `double` or a `scaled_float`",
                ValueType::Boolean => "a `boolean`",
                ValueType::Date | ValueType::DateTime => "a `date`",
                _ => "a `keyword` with no normalizer",
            };
            self.lacks(
                path,
                &format!("{wanted} that is indexed and has doc values"),
            )
        })
    }

    pub(super) fn text_fields(&self, attribute: &Attribute) -> Result<TextFields, String> {
        let path = attribute.path();
        let is_text = |(_, field): &(&String, &Mapped)| {
            matches!(field.kind.as_str(), "text" | "match_only_text") && field.is_indexed
        };
        let texts: Vec<_> = self.variants(&path).filter(is_text).collect();
        let (main, field) = texts.first().ok_or_else(|| self.lacks(&path, "a `text`"))?;
        let unstemmed = texts
            .iter()
            .find(|(_, field)| field.spelling == Spelling::LowerCase);
        Ok(TextFields {
            main: (*main).clone(),
            unstemmed: unstemmed.map(|(path, _)| (*path).clone()),
            nested: field.nested.clone(),
        })
    }

    /// Checks that the path is `nested`, so that its items can be told apart.
    pub(super) fn check_nested(&self, path: &str) -> Result<(), String> {
        match self.fields.get(path) {
            Some(field) if field.kind == "nested" => Ok(()),
            _ => Err(format!(
                "`same_item` and `where` need `{path}` to be `nested` in the index `{}`",
                self.index
            )),
        }
    }

    fn lacks(&self, path: &str, wanted: &str) -> String {
        let index = &self.index;
        if let Some(field) = self.fields.get(path) {
            return format!(
                "`{path}` is a `{}` in the index `{index}`; it or one of its `fields` must be {wanted}",
                field.kind
            );
        }
        let nearest = self
            .fields
            .keys()
            .find(|other| strsim::osa_distance(path, other) <= 2);
        let hint = nearest
            .map(|other| format!(", though it has `{other}`"))
            .unwrap_or_default();
        format!("the index `{index}` has no `{path}`{hint}; map it as {wanted}")
    }
}
