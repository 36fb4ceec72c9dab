use std::collections::BTreeSet;
use std::time::Duration;

use super::location::Location;
use super::order::without_large_rankings;
use super::syntax::{TRUE, all, name, table_name};
use super::table::Mapped;
use super::translate::Translator;
use super::{Table, statement};
use crate::api::Filters;
use crate::backend::driver::Facets;
use crate::backend::plan::{Place, RowPlan};
use crate::backend::{Counts, Results};
use crate::error::{Code, FilterError};
use crate::schema::stated::strings;

pub(super) const PLACE: &str = "filters_place";

/// A builder for the SQL statements of one request. Created by [`Table::query`].
///
/// This is a lower-level API; most apps use a [`Collection`](crate::Collection) instead. The
/// statements have no parameters and no `FORMAT`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) table: Table,
    pub(super) filters: Filters,
    pub(super) conditions: Vec<String>,
    pub(super) columns: Vec<String>,
    pub(super) facets: Option<Vec<String>>,
    /// Applies to each statement separately.
    pub(super) time_limit: Option<Duration>,
}

impl Table {
    /// Creates the lower-level [`Query`] for one request. Most apps use a
    /// [`Collection`](crate::Collection) instead.
    pub fn query(&self, filters: &Filters) -> Query {
        Query {
            table: self.clone(),
            filters: filters.clone(),
            conditions: self.0.mapping.restrictions.clone(),
            time_limit: self.0.mapping.time_limit,
            columns: Vec::new(),
            facets: None,
        }
    }
}

impl Query {
    /// Adds a condition that applies to rows, totals and facets, whatever the URL says. Escape
    /// every value in it with [`literal`](super::literal).
    pub fn restrict(mut self, condition: impl AsRef<str>) -> Self {
        self.conditions.push(format!("({})", condition.as_ref()));
        self
    }

    /// Sets the columns, fields or mapped expressions to select instead of `*`.
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            columns: strings(names),
            ..self
        }
    }

    /// Sets the fields to count as facets, replacing the table's list.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: Some(strings(names)),
            ..self
        }
    }

    /// Builds the statement for the page's rows. `select=` narrows it to the requested columns and
    /// the key.
    ///
    /// With `paging.cursor` or `paging.total`, the statement returns one extra row. With a cursor,
    /// it also returns a last column `filters_place`, an `Array(String)`. Pass the extra row and
    /// column to [`results`](Self::results) unchanged.
    ///
    /// # Errors
    ///
    /// Returns a 400 if the statement would be too large for the server, or the cursor belongs to
    /// another table.
    pub fn rows(&self) -> Result<String, FilterError> {
        self.rows_of(&RowPlan::new(&self.filters))
    }

    pub(super) fn rows_of(&self, plan: &RowPlan) -> Result<String, FilterError> {
        let plan = &without_large_rankings(plan);
        let translator = self.translator();
        let custom = translator.custom_sorts(plan)?;
        let ordering = translator.ordering(plan, &custom)?;
        let from = self.from([translator.condition(&plan.rows)?, ordering.past()?]);
        let limit = plan.limit.map(|limit| {
            format!(
                " LIMIT {}, {limit}",
                plan.offset.min(i64::MAX.unsigned_abs())
            )
        });
        let rest = format!(
            "{from} ORDER BY {}{}",
            ordering.clause(),
            limit.unwrap_or_default()
        );
        let [place, place_again] = match plan.wants_places {
            true => [
                format!(", {} AS {PLACE}", ordering.place()),
                format!(", {PLACE}"),
            ],
            false => Default::default(),
        };
        let mut columns = self.selected(plan)?;
        for wanted in &plan.values {
            let values = translator.values(&wanted.attribute, wanted.items.as_ref())?;
            let cell = values.scalar.canonical().cell();
            columns.push((values.map(&cell).unwrap_or(cell), wanted.member.clone()));
        }
        let list = |each: &dyn Fn(usize, &str, &str) -> String| {
            columns
                .iter()
                .enumerate()
                .map(|(index, (sql, name))| each(index, sql, name))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let with = ordering.with_clause();
        let select = if columns.is_empty() {
            format!("{with}SELECT *{place} {rest}")
        } else if columns.iter().all(|(sql, name)| sql == name) {
            format!(
                "{with}SELECT {}{place} {rest}",
                list(&|_, sql, _| sql.into())
            )
        } else {
            // An alias would shadow the column of the same name in the conditions.
            let inner = list(&|index, sql, _| format!("{sql} AS filters_column_{index}"));
            let outer = list(&|index, _, name| format!("filters_column_{index} AS {name}"));
            format!("SELECT {outer}{place_again} FROM ({with}SELECT {inner}{place} {rest})")
        };
        statement::checked(&self.table.0.catalog, &select, self.time_limit)
    }

    /// The SQL and the name of each column. An empty list means all columns.
    fn selected(&self, plan: &RowPlan) -> Result<Vec<(String, String)>, FilterError> {
        let table = &*self.table.0;
        if plan.columns.is_empty() && !plan.members.is_empty() {
            return Ok(self.members(plan));
        }
        let keys = if plan.columns.is_empty() {
            &[]
        } else {
            &table.key[..]
        };
        let names = if plan.columns.is_empty() {
            &self.columns
        } else {
            &plan.columns
        };
        let others = names.iter().filter(|own| !keys.contains(own)).map(|own| {
            let sql = table
                .mapping
                .selected(&table.catalog, self.filters.schema(), own);
            Ok((
                sql.map_err(|problem| FilterError::app(own, Code::UnknownField, problem))?,
                name(own),
            ))
        });
        keys.iter()
            .map(|key| Ok((name(key), name(key))))
            .chain(others)
            .collect()
    }

    /// The plan's members that are columns or mapped expressions.
    fn members(&self, plan: &RowPlan) -> Vec<(String, String)> {
        let table = &*self.table.0;
        let sql = |own: &String| match table.mapping.expressions.get(own) {
            _ if table.catalog.column(&table.mapping.name, own).is_ok() => Some(name(own)),
            Some((column_type, sql)) => Some(Location::of_expression(column_type, sql).sql),
            None => None,
        };
        let members: BTreeSet<_> = plan.members.iter().collect();
        members
            .into_iter()
            .filter_map(|own| Some((sql(own)?, name(own))))
            .collect()
    }

    /// Replaces the cells of the plan's `values` in a row with the values that they stand for.
    #[cfg(feature = "clickhouse")]
    pub(super) fn read_values(
        &self,
        plan: &RowPlan,
        row: &mut serde_json::Value,
    ) -> Result<(), FilterError> {
        use serde_json::{Value as Json, json};

        for wanted in &plan.values {
            let scalar = self
                .translator()
                .values(&wanted.attribute, None)?
                .scalar
                .canonical();
            let read = |cell: &Json| scalar.read(cell.as_str()?.strip_prefix('=')?);
            if let Some(member) = row.get_mut(&wanted.member) {
                *member = match member.as_array() {
                    Some(cells) => json!(cells.iter().filter_map(read).collect::<Vec<_>>()),
                    None => json!(read(member)),
                };
            }
        }
        Ok(())
    }

    /// Combines the rows and counts that another client fetched into [`Results`].
    ///
    /// Pass each row of [`rows`](Self::rows) with its `filters_place`, if it has that column.
    ///
    /// # Errors
    ///
    /// Fails if the filters come from a config that the table was not built for.
    pub fn results<T>(
        &self,
        rows: impl IntoIterator<Item = (T, Option<Vec<String>>)>,
        counts: Counts,
    ) -> Result<Results<T>, FilterError> {
        let plan = RowPlan::new(&self.filters);
        Ok(plan.finish(self.with_places(&plan, rows)?, counts))
    }

    /// Reads each row's `filters_place`.
    pub(super) fn with_places<T>(
        &self,
        plan: &RowPlan,
        rows: impl IntoIterator<Item = (T, Option<Vec<String>>)>,
    ) -> Result<Vec<(T, Option<Place>)>, FilterError> {
        let plan = &without_large_rankings(plan);
        let translator = self.translator();
        let custom = translator.custom_sorts(plan)?;
        let ordering = translator.ordering(plan, &custom)?;
        let read =
            |cells: Option<Vec<String>>| ordering.read_place(&cells.filter(|_| plan.wants_places)?);
        Ok(rows
            .into_iter()
            .map(|(row, cells)| (row, read(cells)))
            .collect())
    }

    pub(super) fn counted_facets(&self) -> Facets<'_> {
        let own = self.table.0.mapping.counted_facets();
        Facets {
            names: self.facets.as_deref().unwrap_or(own.names),
            ..own
        }
    }

    pub(super) fn translator(&self) -> Translator<'_> {
        Translator::new(&self.table.0, &self.filters.schema().time.zone)
    }

    /// `FROM` and `WHERE`, with the app's own conditions.
    pub(super) fn from(&self, conditions: impl IntoIterator<Item = String>) -> String {
        let Mapped {
            mapping, catalog, ..
        } = &*self.table.0;
        let is_final = mapping
            .is_final
            .unwrap_or_else(|| catalog.has_versions(&mapping.name));
        let table = table_name(&mapping.name) + if is_final { " FINAL" } else { "" };
        match all(self.conditions.iter().cloned().chain(conditions)).as_str() {
            TRUE => format!("FROM {table}"),
            condition => format!("FROM {table} WHERE {condition}"),
        }
    }
}
