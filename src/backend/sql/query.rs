use std::sync::Arc;

use sea_query::{Asterisk, Expr, SelectStatement};

use super::Table;
use super::builder::Selected;
use super::matched_rows::MatchedRows;
use super::place::PLACE;

use super::translate::{SearchKeys, Translator};
use crate::api::Filters;
use crate::backend::driver::Facets;
use crate::backend::plan::{Place, RowPlan};
use crate::backend::{Counts, Results};
use crate::error::{Code, FilterError};

/// The name of the column that has a whole row as JSON.
pub(super) const JSON_ROW: &str = "filters_row";

/// A builder for the SQL statements of one request. Created by [`Table::query`].
///
/// This is a lower-level API, for another driver or a custom `SELECT`. Most apps use a
/// [`Collection`](crate::Collection) instead.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) table: Table,
    pub(super) filters: Filters,
    pub(super) base: Option<SelectStatement>,

    pub(super) facets: Option<Vec<String>>,
    pub(super) search_keys: SearchKeys,
    pub(super) matched: Arc<[MatchedRows]>,
}

impl Table {
    /// Creates the lower-level [`Query`] for one request. Most apps use a
    /// [`Collection`](crate::Collection) instead.
    ///
    /// See [`Query::rows`] for an example.
    pub fn query(&self, filters: &Filters) -> Query {
        Query {
            table: self.clone(),
            filters: filters.clone(),
            base: None,

            facets: None,
            search_keys: SearchKeys::InStatement,
            matched: Arc::default(),
        }
    }

    /// Reads the text of each row's `filters_place`.
    pub(super) fn with_places<T>(
        &self,
        plan: &RowPlan,
        rows: impl IntoIterator<Item = (T, Option<String>)>,
    ) -> Result<Vec<(T, Option<Place>)>, FilterError> {
        let rows = rows.into_iter();
        if !plan.wants_places {
            return Ok(rows.map(|(row, _)| (row, None)).collect());
        }
        let order = Translator::new(&self.0, plan.filters()).sort_columns(plan)?;
        let read = |text: String| {
            Some(plan.place_by_value(self.0.mapping.dialect.read_place(&text, &order)?))
        };
        Ok(rows.map(|(row, text)| (row, text.and_then(read))).collect())
    }
}

impl Query {
    /// Builds on the app's own `SELECT`, in place of `SELECT table.* FROM table`.
    ///
    /// The conditions of `select` always apply to rows, totals and facets, whatever the URL says.
    /// Its own `ORDER BY` comes first. It must return each row once, have no duplicate column
    /// names, and use `DISTINCT`, `UNION` or `LIMIT` only in a subquery.
    ///
    /// See [the module](crate::sql) for an example.
    pub fn base(self, select: SelectStatement) -> Self {
        Self {
            base: Some(select),
            ..self
        }
    }

    /// Sets the fields to count as facets, replacing the table's list.
    ///
    /// See [`counts`](Self::counts) for an example.
    pub fn facets(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            facets: Some(names.into_iter().map(Into::into).collect()),
            ..self
        }
    }

    /// Builds the statement for the page's rows. `select=` narrows it to the requested columns and
    /// the key.
    ///
    /// With `paging.cursor` or `paging.total`, the statement returns one extra row. With a cursor,
    /// it also returns the column `filters_place`. Pass the extra row and column to
    /// [`results`](Self::results) unchanged.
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
    /// Returns a 400 if the statement would bind more values than the database allows, or the
    /// cursor belongs to another table.
    pub fn rows(&self) -> Result<SelectStatement, FilterError> {
        self.rows_of(&self.row_plan(), None)
    }

    /// With `json`, that expression is selected in place of the columns.
    pub(super) fn rows_of(
        &self,
        plan: &RowPlan,
        json: Option<Expr>,
    ) -> Result<SelectStatement, FilterError> {
        let table = &*self.table.0;
        let translator = self.translator();
        let order = translator.sort_columns(plan)?;
        let has_own_columns = json.is_some() || !plan.columns.is_empty();
        let mut select = if has_own_columns {
            self.start_without_columns()
        } else {
            self.start()
        };
        translator.page(&mut select, plan, &order)?;
        if let Some(json) = json {
            select.clear_selects().expr_as(json, JSON_ROW);
        } else if !plan.columns.is_empty() {
            self.select_only(&mut select, &plan.columns)?;
        }
        if plan.wants_places {
            select.expr_as(table.mapping.dialect.place(&order), PLACE);
        }
        self.parameters(&select).map(|_| select)
    }

    /// Replaces the statement's columns with the key and `names`.
    fn select_only(
        &self,
        select: &mut SelectStatement,
        names: &[String],
    ) -> Result<(), FilterError> {
        let table = &*self.table.0;
        select.clear_selects();
        for key in &table.key {
            select.expr_as(table.column(key), key.clone());
        }
        for name in names.iter().filter(|name| !table.key.contains(name)) {
            let selected = table.mapping.selected(self.filters.schema(), name);
            let value = match selected {
                Ok(Selected::Expression(expression)) => expression.clone(),
                Ok(Selected::Column(column)) => table.column(column),
                Err(problem) => return Err(FilterError::app(name, Code::UnknownField, problem)),
            };
            select.expr_as(value, name.clone());
        }
        Ok(())
    }

    /// Combines the rows and counts that another driver fetched into [`Results`].
    ///
    /// Pass each row of [`rows`](Self::rows) with its `filters_place`, if it has that column.
    ///
    /// See [`counts`](Self::counts) for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`rows`](Self::rows).
    pub fn results<T>(
        &self,
        rows: impl IntoIterator<Item = (T, Option<String>)>,
        counts: Counts,
    ) -> Result<Results<T>, FilterError> {
        let plan = self.row_plan();
        Ok(plan.finish(self.table.with_places(&plan, rows)?, counts))
    }

    pub(super) fn translator(&self) -> Translator<'_> {
        // A subquery on the table would not see what the app's own `SELECT` joins.
        let search_keys = if self.base.is_some() {
            SearchKeys::Unused
        } else {
            self.search_keys.clone()
        };
        Translator {
            search_keys,
            matched: &self.matched,
            ..Translator::new(&self.table.0, &self.filters)
        }
    }

    pub(super) fn counted_facets(&self) -> Facets<'_> {
        let own = self.table.0.mapping.counted_facets();
        Facets {
            names: self.facets.as_deref().unwrap_or(own.names),
            ..own
        }
    }

    pub(super) fn row_plan(&self) -> RowPlan {
        let plan = RowPlan::new(&self.filters);
        // Cursor positions are unknown under the app's own `ORDER BY`.
        let has_own_order = |base: &SelectStatement| base.clone().clear_order_by() != base;
        if plan.wants_places && self.base.as_ref().is_some_and(has_own_order) {
            return RowPlan {
                wants_places: false,
                ..plan.by_offset()
            };
        }
        plan
    }

    pub(super) fn start(&self) -> SelectStatement {
        let name = &self.table.0.name;
        let mut select = self.base.clone().unwrap_or_else(|| self.table.select());
        for condition in &self.table.0.mapping.restrictions {
            select.and_where(condition.clone());
        }
        let mut has_columns = false;
        select.exprs_mut_for_each(|_| has_columns = true);
        if !has_columns {
            select.column((name.name.clone(), Asterisk));
        }
        select
    }

    /// Starts a subquery. It avoids `*`, which needs a grant on every column even in a subquery.
    /// The app's own `SELECT` is left unchanged.
    pub(super) fn start_without_columns(&self) -> SelectStatement {
        let mut select = self.start();
        if self.base.is_none() {
            select
                .clear_selects()
                .expr_as(Expr::cust("1"), "filters_one");
        }
        select
    }

    /// How many values the statement binds, or an error if the database would refuse so many.
    pub(super) fn parameters(&self, select: &SelectStatement) -> Result<usize, FilterError> {
        let dialect = self.table.0.mapping.dialect;
        let count = dialect.build(select).1.0.len();
        if count > dialect.max_parameters() {
            Err(FilterError::limit(
                "there are more values than the database can bind",
            ))
        } else {
            Ok(count)
        }
    }
}
