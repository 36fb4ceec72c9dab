//! Works out at start-up which of a search box's fields its full-text index covers.

use std::collections::HashMap;

use super::catalog::ColumnType;
use super::full_text::Index;
use super::{FullText, TableBuilder};
use crate::error::ConfigError;
use crate::schema::{FieldDef, Schema, expr};
use crate::value::{Text, ValueType};

#[derive(Debug)]
pub(super) struct IndexedBox {
    pub index: FullText,
    /// The table's columns that have the indexed text, as far as they are known. A word that the index leaves out is
    /// looked for there.
    pub text_columns: Vec<String>,
    /// The box's fields that are searched beside the index.
    pub other_fields: Vec<Text>,
    /// The hidden field that stands for a `tsvector`, which has no values to read.
    pub vector_field: Option<Text>,
}

impl TableBuilder {
    /// The search boxes that have a full-text index, keyed by name.
    pub(super) fn indexed_boxes(
        &self,
        schema: &Schema,
    ) -> Result<HashMap<Text, IndexedBox>, ConfigError> {
        for (name, index) in &self.full_text {
            let field = schema.by_name.get(name).map(|id| schema.field(id));
            if !field.is_some_and(FieldDef::is_search) {
                return Err(ConfigError::field(
                    name,
                    "`.full_text` needs a field that has `search`",
                ));
            }
            if index.dialect() != self.dialect {
                let problem = format!(
                    "that full-text index is for {:?}, and the table for {:?}",
                    index.dialect(),
                    self.dialect
                );
                return Err(ConfigError::field(name, problem));
            }
        }
        let mut boxes = HashMap::new();
        for search_box in schema.fields.iter().filter(|field| field.is_search()) {
            let searched = Vec::from_iter(search_box.searched().iter().map(|id| schema.field(*id)));
            let Some(indexed) = self.indexed_box(schema, search_box, &searched)? else {
                continue;
            };
            let is_gated = |field: &&FieldDef| {
                let is_indexed = !indexed.other_fields.contains(&field.name);
                is_indexed && !field.app_when.is_empty() && field.app_when != search_box.app_when
            };
            if searched.len() > 1 && searched.iter().any(is_gated) {
                return Err(ConfigError::field(
                    &search_box.name,
                    "`.full_text` searches the same text for every visitor, so `search` cannot name a field whose `when` depends on the app",
                ));
            }
            boxes.insert(search_box.name.clone(), indexed);
        }
        Ok(boxes)
    }

    fn indexed_box(
        &self,
        schema: &Schema,
        search_box: &FieldDef,
        searched: &[&FieldDef],
    ) -> Result<Option<IndexedBox>, ConfigError> {
        let stated = self.full_text.get(search_box.name.as_str()).cloned();
        let mut vector = None;
        for field in searched {
            vector = vector.or(self.vector_of(schema, field)?);
        }
        let own_columns = searched.iter().filter(|field| self.is_own_text(field));
        let (index, text_columns, vector_field) = match (stated, vector) {
            (stated, Some(vector)) => (
                stated.unwrap_or(vector.index),
                vector.text_columns,
                vector.vector_field,
            ),
            (Some(FullText(Index::Columns(columns))), None) => {
                (FullText::mysql(&columns), columns, None)
            }
            (Some(index), None) => (
                index,
                own_columns.map(|field| field.column.to_string()).collect(),
                None,
            ),
            (None, None) => return Ok(None),
        };
        // Without `matching`, an index that the app declares is taken to cover all of the fields.
        let has_others = search_box.matching.is_some() || vector_field.is_some();
        let is_indexed = |field: &FieldDef| {
            vector_field.as_ref() == Some(&field.name)
                || text_columns
                    .iter()
                    .any(|column| column.eq_ignore_ascii_case(&field.column))
        };
        let others = searched
            .iter()
            .filter(|field| has_others && !is_indexed(field));
        Ok(Some(IndexedBox {
            other_fields: others.map(|field| field.name.clone()).collect(),
            index,
            text_columns,
            vector_field,
        }))
    }

    /// Whether the field is a plain column of text in the table itself.
    fn is_own_text(&self, field: &FieldDef) -> bool {
        field.kind == ValueType::Text
            && field.choices.is_none()
            && !self.expressions.contains_key(field.name.as_str())
            && self.route(&field.attribute(None)).is_ok_and(|route| {
                route.hops.is_empty() && route.is_single_valued() && !field.column.contains('.')
            })
    }

    /// A hidden field on a `tsvector` column is the index of every search box that includes the
    /// field.
    fn vector_of(
        &self,
        schema: &Schema,
        field: &FieldDef,
    ) -> Result<Option<IndexedBox>, ConfigError> {
        let facts = self.facts().map_err(ConfigError::new)?;
        let Some((facts, catalog)) = facts.zip(self.catalog.as_ref()) else {
            return Ok(None);
        };
        let Ok(column) = facts.column(self.dialect, &field.column) else {
            return Ok(None);
        };
        let is_compared = schema
            .all_means()
            .any(|means| expr::mentions(means, field.id));
        if !field.hidden
            || is_compared
            || catalog.column_type(self.dialect, column) != ColumnType::Tsvector
        {
            return Ok(None);
        }
        let sources = column
            .names_in_expression()
            .into_iter()
            .filter_map(|name| facts.column(self.dialect, name).ok());
        let texts = sources.filter(|source| {
            catalog.column_type(self.dialect, source).value_type() == Some(ValueType::Text)
        });
        Ok(Some(IndexedBox {
            index: FullText::of_column(&column.name, column.languages()),
            text_columns: texts.map(|source| source.name.clone()).collect(),
            other_fields: Vec::new(),
            vector_field: Some(field.name.clone()),
        }))
    }
}
