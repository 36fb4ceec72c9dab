//! The total and all facets, as the branches of one `UNION ALL`.

use sea_query::{Asterisk, Expr, Func, Order, SelectStatement, UnionType};

use super::compare::{Stored, read_text};
use super::place::{Items, Way};
use super::translate::Translator;
use super::{Dialect, Query};
use crate::apply::{Counts, Facet, FacetPlan, Measure};
use crate::condition::{Attribute, Condition};
use crate::error::{Code, FilterError};
use crate::filters::Filters;
use crate::value::{Bounds, Value};

/// SQLite joins at most 500 in one statement.
const MAX_BRANCHES: usize = 400;

/// A row of a [`CountQuery`]'s statement: its columns `branch`, `low`, `high` and `count`.
pub type CountRow = (i64, Option<String>, Option<String>, i64);

/// The statement for the total and the facets, with the reader of its rows. Made by [`Query::counts`].
pub struct CountQuery {
    dialect: Dialect,
    filters: Filters,
    max_values: usize,
    plans: Vec<FacetPlan>,
    /// What each branch counts, by its number.
    branches: Vec<Branch>,
    statements: Vec<SelectStatement>,
}

enum Branch {
    Total,
    Facet(usize),
    Candidate(usize, Value),
}

impl CountQuery {
    pub(super) fn new(query: &Query) -> Result<Self, FilterError> {
        let (table, filters) = (&*query.table.0, &query.filters);
        let names = query.facets.as_ref().unwrap_or(&table.facets);
        let plans = names.iter().map(|name| FacetPlan::new(filters, name)).collect::<Result<Vec<_>, _>>()?;
        let mut base = query.start();
        base.clear_order_by().reset_limit().reset_offset();
        let mut writer =
            Writer { translator: Translator::new(table), filters, base, branches: Vec::new(), selects: Vec::new() };
        writer.count(Branch::Total, &filters.condition())?;
        for (index, plan) in plans.iter().enumerate() {
            match &plan.measure {
                Measure::Values(attribute) => writer.values(index, plan, attribute)?,
                Measure::Range(attribute) => writer.range(index, plan, attribute)?,
                Measure::Candidates(candidates) => candidates.iter().try_for_each(|(value, condition)| {
                    writer.count(
                        Branch::Candidate(index, value.clone()),
                        &Condition::all([plan.rows.clone(), condition.clone()]),
                    )
                })?,
            }
        }
        let statements = join(query, writer.selects)?;
        Ok(Self {
            dialect: table.dialect,
            filters: filters.clone(),
            max_values: table.max_facet_values,
            plans,
            branches: writer.branches,
            statements,
        })
    }

    /// What to run. It is one statement, unless that would bind thousands of values.
    pub fn statements(&self) -> &[SelectStatement] {
        &self.statements
    }

    /// Makes the counts of the rows of all [`statements`](Self::statements).
    pub fn read(&self, rows: impl IntoIterator<Item = CountRow>) -> Result<Counts, FilterError> {
        let mut total = 0;
        let mut found = vec![(Vec::new(), Bounds::default()); self.plans.len()];
        for (branch, low, high, count) in rows {
            let count = count.unsigned_abs();
            match usize::try_from(branch).ok().and_then(|branch| self.branches.get(branch)) {
                Some(Branch::Total) => total = count,
                Some(Branch::Candidate(index, value)) => found[*index].0.push((value.clone(), count)),
                Some(Branch::Facet(index)) => match &self.plans[*index].measure {
                    Measure::Range(attribute) => {
                        found[*index].1 = Bounds { min: self.value(attribute, low)?, max: self.value(attribute, high)? }
                    }
                    Measure::Values(attribute) => {
                        found[*index].0.extend(self.value(attribute, low)?.map(|value| (value, count)))
                    }
                    Measure::Candidates(_) => {}
                },
                None => {
                    return Err(FilterError::app("", Code::InvalidValue, "a row is not from this query's statements"));
                }
            }
        }
        let facets = self.plans.iter().zip(found).map(|(plan, (counts, ends))| match plan.measure {
            Measure::Range(_) => (plan.name.clone(), Facet::Range(ends)),
            _ => (plan.name.clone(), plan.facet(&self.filters, counts, self.max_values)),
        });
        Ok(Counts { total, facets: facets.collect() })
    }

    fn value(&self, attribute: &Attribute, text: Option<String>) -> Result<Option<Value>, FilterError> {
        let read = text
            .filter(|text| !text.is_empty())
            .map(|text| read_text(self.dialect, &text, attribute.kind, &self.filters.schema().zone));
        read.transpose().map_err(|refusal| {
            FilterError::app(
                attribute.field(),
                Code::InvalidValue,
                format!("the database holds a value that is not of the type {}: {refusal}", attribute.kind),
            )
        })
    }
}

impl std::fmt::Debug for CountQuery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CountQuery").field("statements", &self.statements).finish_non_exhaustive()
    }
}

fn join(query: &Query, selects: Vec<SelectStatement>) -> Result<Vec<SelectStatement>, FilterError> {
    let mut statements = Vec::<SelectStatement>::new();
    let (mut parameters, mut branches) = (0, 0);
    for select in selects {
        let own = query.parameters(&select)?;
        (parameters, branches) = (parameters + own, branches + 1);
        match statements
            .last_mut()
            .filter(|_| parameters <= query.table.0.dialect.batch_parameters() && branches <= MAX_BRANCHES)
        {
            Some(statement) => _ = statement.union(UnionType::All, select),
            None => {
                (parameters, branches) = (own, 1);
                statements.push(select);
            }
        }
    }
    Ok(statements)
}

struct Writer<'a> {
    translator: Translator<'a>,
    filters: &'a Filters,
    base: SelectStatement,
    branches: Vec<Branch>,
    selects: Vec<SelectStatement>,
}

const VALUE: &str = "filters_value";
const COUNT: &str = "filters_count";

fn from(select: SelectStatement, alias: &'static str) -> SelectStatement {
    SelectStatement::new().from_subquery(select, alias).take()
}

fn count_all() -> Expr {
    Func::count(Expr::col(Asterisk)).into()
}

impl Writer<'_> {
    /// The app's statement stays whole inside a subquery, so that its `DISTINCT` or `GROUP BY`
    /// still decides what one row is. Planners flatten it where it has neither.
    fn rows(&self, condition: &Condition) -> Result<SelectStatement, FilterError> {
        let mut rows = self.base.clone();
        self.translator.restrict(&mut rows, condition).map(|()| rows)
    }

    fn push(&mut self, branch: Branch, mut select: SelectStatement, [low, high]: [Option<Expr>; 2], count: Expr) {
        let dialect = self.translator.table.dialect;
        let number = Expr::Constant((self.branches.len() as i64).into());
        let text = |text: Option<Expr>| text.unwrap_or_else(|| dialect.to_text(Expr::cust("NULL"), None));
        select.expr_as(dialect.pick(["{0}", "CAST({0} AS bigint)", "CAST({0} AS SIGNED)"], &[number]), "branch");
        select.expr_as(text(low), "low").expr_as(text(high), "high").expr_as(count, "count");
        self.branches.push(branch);
        self.selects.push(select);
    }

    fn count(&mut self, branch: Branch, condition: &Condition) -> Result<(), FilterError> {
        self.push(branch, from(self.rows(condition)?, "filters_rows"), [None, None], count_all());
        Ok(())
    }

    /// A statement that gives each value once for each row that has it, and that value's column.
    fn listed(&self, plan: &FacetPlan, attribute: &Attribute) -> Result<(SelectStatement, Stored), FilterError> {
        let (dialect, aliases) = (self.translator.table.dialect, &self.translator.aliases);
        let place = self.translator.place(attribute)?;
        let root = Expr::col(("filters_rows", "filters_root"));
        let mut items = Items::default();
        let item = plan.items.as_ref().and_then(|_| place.open_item(dialect, root.clone(), aliases, &mut items));
        let value = place.open_value(dialect, root, item.as_ref(), aliases, &mut items);
        if let Some(condition) = &plan.items {
            items.conditions.push(self.translator.condition(condition, item.as_ref())?);
        }
        let mut rows = self.rows(&plan.rows)?;
        rows.expr_as(place.root.clone(), "filters_root");
        let is_list = !matches!(place.way, Way::Direct);
        if is_list {
            rows.expr_as(self.translator.key(self.filters), "filters_key");
        }
        let mut listed = from(rows, "filters_rows");
        items.add_to(&mut listed).expr_as(value.comparable(), VALUE);
        if is_list {
            listed.distinct().column(("filters_rows", "filters_key"));
        }
        Ok((from(listed, "filters_values"), Stored { stored: Expr::col(VALUE), ..value }))
    }

    fn range(&mut self, index: usize, plan: &FacetPlan, attribute: &Attribute) -> Result<(), FilterError> {
        let (listed, value) = self.listed(plan, attribute)?;
        let ends =
            [Func::min(Expr::col(VALUE)), Func::max(Expr::col(VALUE))].map(|end| Some(value.to_text(end.into())));
        self.push(Branch::Facet(index), listed, ends, count_all());
        Ok(())
    }

    fn values(&mut self, index: usize, plan: &FacetPlan, attribute: &Attribute) -> Result<(), FilterError> {
        let (mut listed, value) = self.listed(plan, attribute)?;
        listed.column(VALUE).expr_as(count_all(), COUNT).group_by_col(VALUE);
        // Blank values are put last rather than filtered out, which tests each group and not each row.
        let first = |test: Expr| value.dialect.sql("CASE WHEN {0} THEN 0 ELSE 1 END", &[test]);
        let mut top = from(listed, "filters_groups");
        top.columns([VALUE, COUNT]);
        if !plan.ticked.is_empty() {
            top.order_by_expr(first(value.is_among(&plan.ticked)), Order::Asc);
        }
        top.order_by_expr(first(value.is_present()), Order::Asc)
            .order_by(COUNT, Order::Desc)
            .order_by(VALUE, Order::Asc);
        let limit = self.translator.table.max_facet_values.saturating_add(plan.ticked.len());
        top.limit(i64::try_from(limit).unwrap_or(i64::MAX).unsigned_abs());
        self.push(
            Branch::Facet(index),
            from(top, "filters_top"),
            [Some(value.to_text(Expr::col(VALUE))), None],
            Expr::col(COUNT),
        );
        Ok(())
    }
}
