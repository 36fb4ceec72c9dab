//! A lookup's table, which is another index.

use serde_json::{Value as Json, json};

use super::conditions::{all, one_of};
use super::mapping::{Mapping, Spelling};
use super::order::entry_before;
use super::rows::{Batches, reach};
use crate::plan::{LookupPlan, LookupRow};
use crate::{Direction, FetchError};

/// Reads the rows of one lookup.
pub(super) struct LookupIndex<'a> {
    pub plan: &'a LookupPlan,
    pub mapping: &'a Mapping,
}

impl LookupIndex<'_> {
    pub(super) fn batches(&self) -> Result<Batches, FetchError> {
        let search = self.search().map_err(|problem| {
            FetchError::config(format!(
                "the `lookup` of `{}`: {problem}",
                self.plan.field()
            ))
        })?;
        Ok(Batches::new(search, None, self.mapping.window))
    }

    fn search(&self) -> Result<Json, String> {
        let plan = self.plan;
        let mapping = self.mapping;
        plan.check_is_restricted(|column| Some(mapping.fields.contains_key(column)))?;
        let sources: Vec<_> = [&plan.value]
            .into_iter()
            .chain(&plan.label)
            .chain(&plan.slug)
            .chain(&plan.parent)
            .collect();
        if let Some(missing) = sources
            .iter()
            .find(|path| !mapping.fields.contains_key(**path))
        {
            return Err(format!("the index `{}` has no `{missing}`", mapping.index));
        }
        let mut filters = Vec::new();
        for condition in &plan.conditions {
            let column = mapping.column_at(
                &condition.column,
                condition.value_type,
                None,
                Spelling::AsStored,
            )?;
            filters.push(one_of(&column, &condition.values));
        }
        let mut columns = Vec::new();
        if let Some((path, direction)) = &plan.order {
            columns.push((mapping.plain_column(path)?, *direction));
        }
        let value = mapping.column_at(&plan.value, plan.value_type(), None, Spelling::AsStored)?;
        columns.push((value, Direction::Ascending));
        let mut sort = Vec::from_iter(entry_before(&columns[0].0));
        for (column, direction) in columns {
            sort.push(json!({column.path: direction}));
        }
        Ok(json!({"query": all(filters), "sort": sort, "_source": sources}))
    }

    /// `None` if the document has no value.
    pub(super) fn row(&self, source: &Json) -> Result<Option<LookupRow>, FetchError> {
        let plan = self.plan;
        let cell = |path: &String| reach(source, path).first().copied().unwrap_or(&Json::Null);
        let value = |path: &String| plan.config().stored_value(plan.value_type(), cell(path));
        let text = |path: &String| match cell(path) {
            Json::Null => String::new(),
            Json::String(text) => text.clone(),
            other => other.to_string(),
        };
        let Some(own) = value(&plan.value)? else {
            return Ok(None);
        };
        let label: Vec<_> = plan.label.iter().map(text).collect();
        let row = LookupRow::new(own, label.iter().map(String::as_str));
        let parent = plan.parent.as_ref().map(value).transpose()?.flatten();
        Ok(Some(
            row.slug(&plan.slug.as_ref().map(text).unwrap_or_default())
                .parent(parent),
        ))
    }
}
