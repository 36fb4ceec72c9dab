use sea_query::{Asterisk, Expr, SelectStatement};

use super::place::PLACE;
use super::table::Selected;
use super::translate::Translator;
use super::{CountQuery, Table};
use crate::api::Filters;
use crate::backend::database::too_large;
use crate::backend::plan::RowPlan;
use crate::backend::{Counts, Results};
use crate::error::{Code, FilterError};

/// The statements for one request. Made by [`Table::query`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) table: Table,
    pub(super) filters: Filters,
    pub(super) base: Option<SelectStatement>,
    /// One column in place of all others.
    pub(super) columns: Option<Expr>,
    pub(super) facets: Option<Vec<String>>,
}

impl Query {
    /// Builds on the app's own `SELECT`, in place of `SELECT table.* FROM table`.
    ///
    /// Its conditions always hold, in rows, totals and facets, whatever the URL says. Its own
    /// `ORDER BY` comes first. It must give each row once, name no two columns alike, and have no
    /// `DISTINCT`, `UNION` or `LIMIT` of its own, except in a subquery.
    ///
    /// See [the module](crate::sql) for an example.
    pub fn base(self, select: SelectStatement) -> Self {
        Self {
            base: Some(select),
            ..self
        }
    }

    /// The fields to count, in place of the table's.
    ///
    /// See [`counts`](Self::counts) for an example.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: Some(names.into_iter().map(Into::into).collect()),
            ..self
        }
    }

    /// The statement for the rows of the page. `select=` narrows its columns to those and the key.
    ///
    /// With `paging.cursor` or `paging.total` it gives one row more, and with a cursor the further
    /// column `filters_place`. Hand those to [`results`](Self::results) as they come.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// # use axum_filters::sql::{Dialect, Table};
    /// let cfg = FilterConfig::builder().field(Field::text("color")).build()?;
    /// let products = Table::builder(Dialect::Sqlite, "products").build(&cfg)?;
    ///
    /// let (sql, values) = Dialect::Sqlite.build(&products.query(&cfg.parse("/?color=red")?).rows()?);
    /// assert!(sql.starts_with(r#"SELECT "products".* FROM "products" WHERE "products"."color" = ?"#));
    /// assert_eq!(values.0, ["red".into()]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 400 if it would bind more values than the database can, or the cursor is of another table.
    pub fn rows(&self) -> Result<SelectStatement, FilterError> {
        let (table, filters) = (&*self.table.0, &self.filters);
        let (plan, translator) = (self.row_plan(), Translator::new(table, filters));
        let columns = translator.sort_columns(&plan)?;
        let mut select = self.start();
        translator.page(&mut select, &plan, &columns)?;
        let selected = filters.select();
        if let Some(row) = &self.columns {
            select.clear_selects().expr_as(row.clone(), "filters_row");
        } else if !selected.is_empty() {
            select.clear_selects();
            table
                .key
                .iter()
                .for_each(|key| _ = select.expr_as(table.column(key), key.clone()));
            for name in selected
                .into_iter()
                .filter(|name| table.key.iter().all(|key| key != name))
            {
                let found = table.mapping.selected(filters.schema(), name);
                match found
                    .map_err(|problem| FilterError::app(name, Code::UnknownField, problem))?
                {
                    Selected::Expression(expression) => {
                        select.expr_as(expression.clone(), name.to_owned())
                    }
                    Selected::Column(column) => {
                        select.expr_as(table.column(column), name.to_owned())
                    }
                };
            }
        }
        if plan.wants_places {
            select.expr_as(table.mapping.dialect.place(&columns), PLACE);
        }
        self.parameters(&select).map(|_| select)
    }

    /// Puts together what another driver found: each row of [`rows`](Self::rows) with its `filters_place`,
    /// where it has that column, and the counts.
    ///
    /// See [`counts`](Self::counts) for an example.
    ///
    /// # Errors
    ///
    /// As [`rows`](Self::rows).
    pub fn results<T>(
        &self,
        rows: impl IntoIterator<Item = (T, Option<String>)>,
        counts: Counts,
    ) -> Result<Results<T>, FilterError> {
        let (table, plan) = (&*self.table.0, self.row_plan());
        let columns = if plan.wants_places {
            Translator::new(table, &self.filters).sort_columns(&plan)?
        } else {
            Vec::new()
        };
        let place = |text: Option<String>| {
            table
                .mapping
                .dialect
                .read_place(&text.filter(|_| plan.wants_places)?, &columns)
        };
        Ok(plan.finish(
            rows.into_iter()
                .map(|(row, text)| (row, place(text)))
                .collect(),
            counts,
        ))
    }

    pub(super) fn row_plan(&self) -> RowPlan {
        let plan = RowPlan::new(&self.filters);
        // No place is known in an order of the app's own.
        let has_own_order = |base: &SelectStatement| base.clone().clear_order_by() != base;
        if plan.wants_places && self.base.as_ref().is_some_and(has_own_order) {
            return RowPlan {
                is_backward: false,
                past: None,
                offset: self.filters.offset(),
                wants_places: false,
                ..plan
            };
        }
        plan
    }

    /// The statement for the total and the facets, with the reader of its rows.
    ///
    /// ```
    /// use axum_filters::Results;
    /// use axum_filters::sql::sea_query::SelectStatement;
    /// use axum_filters::sql::{CountRow, Query};
    /// # use axum_filters::FilterError;
    /// # fn fetch_counts(_: &SelectStatement) -> Vec<CountRow> { Vec::new() }
    /// # fn fetch_names(_: &SelectStatement) -> Vec<(String, Option<String>)> { Vec::new() }
    ///
    /// // `fetch_counts` and `fetch_names` run a statement with the app's driver.
    /// fn page(query: Query) -> Result<Results<String>, FilterError> {
    ///     let query = query.facets(["color"]);
    ///     let counting = query.counts()?;
    ///     let counts = counting.read(counting.statements().iter().flat_map(fetch_counts))?;
    ///     query.results(fetch_names(&query.rows()?), counts)
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 500 if a name cannot be a facet, and a 400 if the filters are too large to count.
    pub fn counts(&self) -> Result<CountQuery, FilterError> {
        CountQuery::new(self)
    }

    pub(super) fn start(&self) -> SelectStatement {
        let name = &self.table.0.name;
        let mut select = self.base.clone().unwrap_or_else(|| self.table.select());
        let mut has_columns = false;
        select.exprs_mut_for_each(|_| has_columns = true);
        if !has_columns {
            select.column((name.name.clone(), Asterisk));
        }
        select
    }

    /// How many values the statement binds, or an error if the database would refuse so many.
    pub(super) fn parameters(&self, select: &SelectStatement) -> Result<usize, FilterError> {
        let dialect = self.table.0.mapping.dialect;
        let count = dialect.build(select).1.0.len();
        if count > dialect.max_parameters() {
            Err(too_large(
                "there are more values than the database can bind",
            ))
        } else {
            Ok(count)
        }
    }
}
