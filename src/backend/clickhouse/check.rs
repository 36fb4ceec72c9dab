//! The checks of a mapping against a config and the catalog.

use std::collections::HashMap;
use std::sync::Arc;

use super::location::Location;
use super::lookup::LookupStatement;
use super::table::Mapped;
use super::{Catalog, Table, TableBuilder};
use crate::api::FilterConfig;
use crate::backend::code::CodeKind;
use crate::backend::plan::LookupPlan;
use crate::error::{ConfigError, suggestion};
use crate::schema::Schema;
use crate::schema::stated::strings;
use crate::value::{ValueType, Zone};

impl TableBuilder {
    /// Builds the table, checking that every field of `config` is in it and that the mapping names
    /// nothing that `config` lacks.
    ///
    /// # Errors
    ///
    /// Reports the first field whose column or type does not match the catalog, or whose code is
    /// missing.
    pub fn build(self, catalog: &Catalog, config: &FilterConfig) -> Result<Table, ConfigError> {
        let schema = config.whole_schema();
        catalog.columns(&self.name).map_err(ConfigError::new)?;
        self.check_names(schema)?;
        crate::backend::code::check_matching(schema, |_| false)?;
        let mut locations = HashMap::new();
        for attribute in config.attributes() {
            let location = self
                .locate(catalog, &attribute)
                .map_err(|problem| ConfigError::field(attribute.field(), problem))?;
            locations.insert(attribute.field.clone(), (attribute, location));
        }
        let key = self.key.clone().unwrap_or_else(|| strings(config.keys()));
        let key_locations = self
            .locate_key(catalog, &key)
            .map_err(|problem| ConfigError::key("key", problem))?;
        for name in schema.select.iter().flat_map(|select| &select.names) {
            self.selected(catalog, schema, name)
                .map_err(|problem| ConfigError::key("select", problem))?;
        }
        CodeKind::Scope.check(schema, &self.scopes)?;
        CodeKind::Operator.check(schema, &self.operators)?;
        CodeKind::Sort.check(schema, &self.sorts)?;
        if let Some((name, (kind, _))) = self
            .sorts
            .iter()
            .find(|(_, (kind, _))| !can_be_sorted(&Location::of_expression(kind, "")))
        {
            return Err(ConfigError::new(format!(
                "the sort `{name}` is of type {kind}; give a number, a date or a String"
            )));
        }
        config.check_facets(&self.facets)?;
        let table = Table(Arc::new(Mapped {
            mapping: self,
            catalog: catalog.clone(),
            key,
            key_locations,
            locations,
        }));
        for plan in LookupPlan::all(config) {
            LookupStatement::new(&table, &plan, 0)?;
        }
        Ok(table)
    }

    fn locate_key(&self, catalog: &Catalog, key: &[String]) -> Result<Vec<Location>, String> {
        if key.is_empty() {
            return Err("it is empty; name a unique column".into());
        }
        let locate = |name: &String| match Location::of_column(catalog, &self.name, name) {
            Ok(location) if can_be_sorted(&location) => Ok(location),
            Ok(_) => Err(format!(
                "a cursor cannot hold `{name}`; name columns of numbers, dates, UUIDs or text"
            )),
            Err(problem) => Err(format!(
                "{problem} A primary key of ClickHouse need not be unique, so `key` must name columns that are"
            )),
        };
        key.iter().map(locate).collect()
    }

    /// The SQL of a mapped expression, a field's column, or the column of that name.
    pub(super) fn selected(
        &self,
        catalog: &Catalog,
        schema: &Schema,
        name: &str,
    ) -> Result<String, String> {
        Ok(match self.expressions.get(name) {
            Some((column_type, sql)) => Location::of_expression(column_type, sql).sql,
            None => self.follow(catalog, schema.column_named(name))?.sql,
        })
    }

    fn check_names(&self, schema: &Schema) -> Result<(), ConfigError> {
        let fields = || schema.fields.iter().filter(|field| field.has_column());
        let selectable = schema
            .select
            .iter()
            .flat_map(|select| &select.names)
            .map(|name| name.as_str());
        let texts = fields()
            .filter(|field| field.kind == ValueType::Text)
            .map(|field| field.name.as_str());
        let checks: [(&str, Vec<&String>, Vec<&str>); 2] = [
            (
                "a field with a column",
                self.expressions.keys().collect(),
                fields()
                    .map(|field| field.name.as_str())
                    .chain(selectable)
                    .collect(),
            ),
            (
                "a text field",
                self.sorted_as_stored.iter().collect(),
                texts.collect(),
            ),
        ];
        for (what, given, known) in checks {
            if let Some(name) = given
                .into_iter()
                .find(|name| !known.contains(&name.as_str()))
            {
                let hint = suggestion(name, known.iter().copied());
                return Err(ConfigError::new(format!(
                    "table `{}`: `{name}` is not {what}; {hint}",
                    self.name
                )));
            }
        }
        Ok(())
    }
}

fn can_be_sorted(location: &Location) -> bool {
    location
        .scalar(location.element.natural_kind(), &Zone::UTC)
        .is_some()
}
