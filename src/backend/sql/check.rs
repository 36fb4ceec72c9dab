//! The checks of a mapping against a config and the catalog.

use std::collections::HashMap;
use std::sync::Arc;

use super::encoding::Encoding;
use super::lookup::LookupStatement;
use super::table::Mapped;
use super::{Table, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::code::{CodeKind, check_matching};
use crate::backend::plan::LookupPlan;
use crate::error::{ConfigError, suggestion};
use crate::schema::Schema;
use crate::schema::stated::strings;
use crate::value::{Text, ValueType, Zone};

impl TableBuilder {
    /// Builds the table, checking that every field of `config` is mapped and that the mapping names
    /// nothing that `config` lacks.
    ///
    /// # Errors
    ///
    /// Reports the first field that is not mapped, or whose table, column or type does not match
    /// the catalog.
    pub fn build(self, config: &FilterConfig) -> Result<Table, ConfigError> {
        if !self.has_dialect {
            return Err(ConfigError::new(
                "`Table::named` has no dialect yet; open it with `Collection::sql` or `load`, or use `Table::builder`",
            ));
        }
        let schema = config.whole_schema();
        self.check_names(schema)?;
        self.check_local_settings(schema)?;
        self.stored_zone()
            .map_err(|problem| ConfigError::key("stored_time_zone", problem))?;
        self.warn_of_mixed_samples(config);
        let indexed_boxes = self.indexed_boxes(schema)?;
        let is_vector = |name: &Text| {
            indexed_boxes
                .values()
                .any(|indexed| indexed.vector_field.as_ref() == Some(name))
        };
        let facts = self.facts().map_err(ConfigError::new)?;
        let mut routes = HashMap::new();
        for attribute in config
            .attributes()
            .filter(|attribute| !is_vector(&attribute.field))
        {
            let route = self
                .route(&attribute)
                .map_err(|problem| ConfigError::field(attribute.field(), problem))?;
            routes.insert(attribute.field.clone(), (attribute, route));
        }
        let key = match (&self.key, facts) {
            (Some(key), _) if key.is_empty() => Err("it is empty; name a unique column".into()),
            (Some(key), _) => key
                .iter()
                .try_for_each(|name| {
                    facts
                        .iter()
                        .try_for_each(|facts| facts.column(self.dialect, name).map(drop))
                })
                .map(|()| key.clone()),
            (None, Some(facts)) => {
                facts.key(self.dialect, schema.is_key_stated.then_some(&schema.key))
            }
            (None, None) => Ok(strings(config.keys())),
        };
        let key = key.map_err(|problem| ConfigError::key("key", problem))?;
        let name = facts.map_or_else(
            || self.name.clone(),
            |facts| facts.table_name(self.is_qualified()),
        );
        let mut shared = schema
            .fields
            .iter()
            .filter(|field| schema.shared_item(field).is_some() || field.item_filter.is_some());
        if let Some(field) = shared.find(|field| self.expressions.contains_key(field.name.as_str()))
        {
            return Err(ConfigError::field(
                &field.name,
                "`same_item` and `where` need it in a related table or a JSON column",
            ));
        }
        for name in schema.select.iter().flat_map(|select| &select.names) {
            let column = self
                .selected(schema, name)
                .map_err(|problem| ConfigError::key("select", problem))?;
            if let Some((column, facts)) = column.column().zip(facts) {
                facts
                    .column(self.dialect, column)
                    .map_err(|problem| ConfigError::key("select", problem))?;
            }
        }
        CodeKind::Scope.check(schema, &self.scopes)?;
        CodeKind::Operator.check(schema, &self.operators)?;
        CodeKind::Sort.check(schema, &self.sorts)?;
        check_matching(schema, |name| {
            self.mirror_interval.is_some() || indexed_boxes.contains_key(name)
        })?;
        config.check_facets(&self.facets)?;
        let as_enum = |name: &String| {
            let column = facts?.column(self.dialect, name).ok()?;
            let encoding = self
                .catalog
                .as_ref()?
                .encoding(self.dialect, column, ValueType::Text, &Zone::UTC)
                .ok()?;
            matches!(encoding, Encoding::Enum(_) | Encoding::Set).then(|| (name.clone(), encoding))
        };
        let enum_keys = key.iter().filter_map(as_enum).collect();
        for plan in LookupPlan::all(config) {
            LookupStatement::new(&self, &plan, 0)?;
        }
        Ok(Table(Arc::new(Mapped {
            mapping: self,
            name,
            key,
            enum_keys,
            routes,
            indexed_boxes,
        })))
    }

    fn check_names(&self, schema: &Schema) -> Result<(), ConfigError> {
        let fields = || schema.fields.iter().filter(|field| field.has_column());
        let names_of = |kind: Option<ValueType>| -> Vec<&str> {
            fields()
                .filter(|field| kind.is_none_or(|kind| field.kind == kind))
                .map(|field| field.name.as_str())
                .collect()
        };
        let selectable = schema
            .select
            .iter()
            .flat_map(|select| &select.names)
            .map(|name| name.as_str());
        let roots = fields()
            .filter_map(|field| field.column.split('.').next())
            .collect();
        let checks: [(&str, Vec<&String>, Vec<&str>); 5] = [
            (
                "a field with a column",
                self.expressions.keys().collect(),
                names_of(None).into_iter().chain(selectable).collect(),
            ),
            (
                "the start of a field's `column`",
                self.stores.keys().collect(),
                roots,
            ),
            (
                "a field with a column",
                self.never_missing.iter().collect(),
                names_of(None),
            ),
            (
                "a text field",
                self.sorted_as_stored.iter().collect(),
                names_of(Some(ValueType::Text)),
            ),
            (
                "a UUID field",
                self.binary_uuids.iter().collect(),
                names_of(Some(ValueType::Uuid)),
            ),
        ];
        for (what, given, known) in checks {
            if let Some(name) = given
                .into_iter()
                .filter(|name| !known.contains(&name.as_str()))
                .min()
            {
                let hint = suggestion(name, known.iter().copied());
                return Err(ConfigError::new(format!(
                    "table `{}`: `{name}` is not {what}; {hint}",
                    self.name.name
                )));
            }
        }
        Ok(())
    }
}
