use super::syntax::{TRUE, all, name, table_name};
use super::translate::Translator;
use super::{CountQuery, Table, statement};
use crate::api::Filters;
use crate::backend::plan::RowPlan;
use crate::backend::{Counts, Results};
use crate::error::{Code, FilterError};
use crate::schema::stated::strings;

pub(super) const PLACE: &str = "filters_place";

/// The statements for one request. Made by [`Table::query`]. They have no parameters and no `FORMAT`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) table: Table,
    pub(super) filters: Filters,
    pub(super) conditions: Vec<String>,
    pub(super) columns: Vec<String>,
    pub(super) facets: Option<Vec<String>>,
}

impl Query {
    /// Adds a condition of the app's own, which holds in rows, totals and facets, whatever the URL says.
    /// Put every value into it through [`literal`](super::literal).
    pub fn restrict(mut self, condition: impl AsRef<str>) -> Self {
        self.conditions.push(format!("({})", condition.as_ref()));
        self
    }

    /// The columns, fields or mapped expressions that each row has, in place of `*`.
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            columns: strings(names),
            ..self
        }
    }

    /// The fields to count, in place of the table's.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: Some(strings(names)),
            ..self
        }
    }

    /// The statement for the rows of the page. `select=` narrows its columns to those and the key.
    ///
    /// With `paging.cursor` or `paging.total` it gives one row more, and with a cursor a last column
    /// `filters_place`, an `Array(String)`. Hand those to [`results`](Self::results) as they come.
    ///
    /// # Errors
    ///
    /// A 400 if it would be larger than the server takes, or the cursor is of another table.
    pub fn rows(&self) -> Result<String, FilterError> {
        let (plan, translator) = (RowPlan::new(&self.filters), self.translator());
        let custom = translator.custom_sorts(&plan)?;
        let ordering = translator.ordering(&plan, &custom)?;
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
        let columns = self.selected()?;
        let list = |each: &dyn Fn(usize, &str, &str) -> String| {
            columns
                .iter()
                .enumerate()
                .map(|(index, (sql, name))| each(index, sql, name))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let select = if columns.is_empty() {
            format!("SELECT *{place} {rest}")
        } else if columns.iter().all(|(sql, name)| sql == name) {
            format!("SELECT {}{place} {rest}", list(&|_, sql, _| sql.into()))
        } else {
            // An alias would hide the column of its name from the conditions.
            let inner = list(&|index, sql, _| format!("{sql} AS filters_column_{index}"));
            let outer = list(&|index, _, name| format!("filters_column_{index} AS {name}"));
            format!("SELECT {outer}{place_again} FROM (SELECT {inner}{place} {rest})")
        };
        statement::checked(&select, self.table.0.mapping.seconds)
    }

    /// The SQL and the name of each column. None stands for all.
    fn selected(&self) -> Result<Vec<(String, String)>, FilterError> {
        let (table, asked) = (&*self.table.0, self.filters.select());
        let (keys, names) = match asked.is_empty() {
            true => (&[][..], self.columns.iter().map(String::as_str).collect()),
            false => (&table.key[..], asked),
        };
        let others = names
            .into_iter()
            .filter(|own| keys.iter().all(|key| key != own))
            .map(|own| {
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

    /// Puts together what another client found: each row of [`rows`](Self::rows) with its `filters_place`,
    /// where it has that column, and the counts.
    ///
    /// # Errors
    ///
    /// If the filters are of a config that the table does not serve.
    pub fn results<T>(
        &self,
        rows: impl IntoIterator<Item = (T, Option<Vec<String>>)>,
        counts: Counts,
    ) -> Result<Results<T>, FilterError> {
        let (plan, translator) = (RowPlan::new(&self.filters), self.translator());
        let custom = translator.custom_sorts(&plan)?;
        let ordering = translator.ordering(&plan, &custom)?;
        let place =
            |cells: Option<Vec<String>>| ordering.read_place(&cells.filter(|_| plan.wants_places)?);
        Ok(plan.finish(
            rows.into_iter()
                .map(|(row, cells)| (row, place(cells)))
                .collect(),
            counts,
        ))
    }

    /// The statement for the total and the facets, with the reader of its rows.
    ///
    /// # Errors
    ///
    /// If a name cannot be a facet, and a 400 if a statement would be larger than the server takes.
    pub fn counts(&self) -> Result<CountQuery, FilterError> {
        CountQuery::new(self)
    }

    pub(super) fn translator(&self) -> Translator<'_> {
        Translator::new(&self.table.0, &self.filters.schema().time.zone)
    }

    /// `FROM` and `WHERE`, with the app's own conditions.
    pub(super) fn from(&self, conditions: impl IntoIterator<Item = String>) -> String {
        let table = table_name(&self.table.0.mapping.name);
        match all(self.conditions.iter().cloned().chain(conditions)).as_str() {
            TRUE => format!("FROM {table}"),
            condition => format!("FROM {table} WHERE {condition}"),
        }
    }
}
