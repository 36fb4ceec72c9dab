//! The `SELECT`s that count: one or more for each count of the plan.

use sea_query::{Expr, ExprTrait, Func, Order, SelectStatement};

use super::Query;
use super::compose::{count_all, from};
use super::encoding::Stored;
use super::location::Location;
use super::related::RelatedRows;
use super::route::Hop;
use super::translate::Translator;
use crate::backend::plan::{Count, Measure};
use crate::condition::{Attribute, Condition, Test};
use crate::error::FilterError;

/// Which count a `SELECT` answers. If the count has cases, `first_case` is the first case that the
/// `SELECT` covers.
pub(super) struct Branch {
    pub count: usize,
    pub first_case: usize,
    /// Reads the values that the `SELECT` returns.
    pub value: Option<Stored>,
}

/// A function of PostgreSQL takes at most 100 arguments.
const MAX_CASES: usize = 90;
/// The most values that the cases of one `SELECT` may compare with. A single case may exceed this.
const MAX_CASE_VALUES: usize = 2000;

pub(super) const VALUE: &str = "filters_value";
pub(super) const COUNT: &str = "filters_count";

pub(super) fn write(
    query: &Query,
    counts: &[Count],
    are_bars: bool,
) -> Result<(Vec<Branch>, Vec<SelectStatement>), FilterError> {
    let mut base = query.start_without_columns();
    base.clear_order_by().reset_limit().reset_offset();
    let translator = query.translator();
    let mut writer = Writer {
        translator,
        base,
        has_all_rows: query.base.is_none() && query.table.0.mapping.restrictions.is_empty(),
        are_bars,
        branches: Vec::new(),
        selects: Vec::new(),
    };
    let written = writer.shared_scan(counts)?;
    for (index, count) in counts
        .iter()
        .enumerate()
        .filter(|(index, _)| !written.contains(index))
    {
        match &count.measure {
            Measure::Total { limit } => {
                let mut rows = writer.rows(&count.rows)?;
                limit
                    .iter()
                    .for_each(|limit| _ = rows.limit(Ord::min(*limit, i64::MAX.unsigned_abs())));
                writer.push(
                    index,
                    0,
                    from(rows, "filters_rows"),
                    [None, None],
                    count_all(),
                );
            }
            Measure::Cases(cases) => writer.cases(index, &count.rows, cases)?,
            Measure::Range(attribute) => {
                let (listed, value) = writer.listed(count, attribute)?;
                writer.range(index, listed, [VALUE; 2].map(Expr::col), &value);
            }
            Measure::Values { attribute, .. } | Measure::Buckets { attribute, .. } => {
                let (mut groups, value) = writer.listed(count, attribute)?;
                groups
                    .column(VALUE)
                    .expr_as(count_all(), COUNT)
                    .group_by_col(VALUE);
                writer.values(index, count, groups, value)?;
            }
        }
    }
    Ok((writer.branches, writer.selects))
}

pub(super) struct Writer<'a> {
    pub translator: Translator<'a>,
    base: SelectStatement,
    /// Whether `base` is the whole table.
    has_all_rows: bool,
    are_bars: bool,
    branches: Vec<Branch>,
    pub selects: Vec<SelectStatement>,
}

/// What a count groups by: the value, or the number of its bucket.
pub(super) fn grouped(count: &Count, value: Stored) -> Stored {
    match &count.measure {
        Measure::Buckets { edges, .. } => Stored::integer(value.dialect, value.bucket(edges)),
        Measure::Range(_) => value.for_order_only(),
        _ => value,
    }
}

impl Writer<'_> {
    /// The app's statement stays whole inside a subquery, so that its `GROUP BY` still defines a
    /// row. Planners flatten the subquery if it has no `GROUP BY`.
    pub(super) fn rows(&self, condition: &Condition) -> Result<SelectStatement, FilterError> {
        let mut rows = self.base.clone();
        self.translator
            .restrict(&mut rows, condition)
            .map(|()| rows)
    }

    /// Ranges and histograms skip invalid dates. Other buckets count every row that their link
    /// finds.
    pub(super) fn counted(&self, count: &Count, value: Stored) -> Stored {
        if self.are_bars || matches!(count.measure, Measure::Range(_)) {
            value.within_calendar()
        } else {
            value
        }
    }

    pub(super) fn push(
        &mut self,
        count: usize,
        first_case: usize,
        mut select: SelectStatement,
        [low, high]: [Option<Expr>; 2],
        rows: Expr,
    ) -> &mut Branch {
        let dialect = self.translator.dialect;
        let number = Expr::Constant((self.branches.len() as i64).into());
        let text =
            |text: Option<Expr>| text.unwrap_or_else(|| dialect.to_text(Expr::cust("NULL"), None));
        select.expr_as(
            dialect.pick(
                ["{0}", "CAST({0} AS bigint)", "CAST({0} AS SIGNED)"],
                &[number],
            ),
            "branch",
        );
        select
            .expr_as(text(low), "low")
            .expr_as(text(high), "high")
            .expr_as(rows, "count");
        self.selects.push(select);
        let at = self.branches.len();
        self.branches.push(Branch {
            count,
            first_case,
            value: None,
        });
        &mut self.branches[at]
    }

    /// Counts many cases in one scan. The counts come back as one comma-separated text.
    fn cases(
        &mut self,
        index: usize,
        condition: &Condition,
        cases: &[Condition],
    ) -> Result<(), FilterError> {
        let dialect = self.translator.dialect;
        let mut first = 0;
        while first < cases.len() {
            let sizes = cases[first..].iter().take(MAX_CASES).scan(0, |sum, case| {
                *sum += case.size();
                Some(*sum)
            });
            let chunk = &cases[first
                ..first
                    + sizes
                        .take_while(|sum| *sum <= MAX_CASE_VALUES)
                        .count()
                        .max(1)];
            if let [only] = chunk {
                // In the `WHERE` clause, a single case can use an index.
                let rows = self.rows(&Condition::all([condition.clone(), only.clone()]))?;
                self.push(
                    index,
                    first,
                    from(rows, "filters_rows"),
                    [None, None],
                    count_all(),
                );
            } else {
                let mut rows = self.rows(condition)?;
                let mut numbers = Vec::new();
                for (case, name) in chunk
                    .iter()
                    .zip((0..).map(|number| format!("filters_case_{number}")))
                {
                    rows.expr_as(
                        dialect.sql(
                            "CASE WHEN {0} THEN 1 END",
                            &[self.translator.condition(case, None)?],
                        ),
                        name.clone(),
                    );
                    numbers.push(Func::count(Expr::col(name)).into());
                }
                self.push(
                    index,
                    first,
                    from(rows, "filters_rows"),
                    [Some(dialect.comma_joined(numbers)), None],
                    count_all(),
                );
            }
            first += chunk.len();
        }
        Ok(())
    }

    /// Returns a statement that lists each value or bucket once per row that has it, and the column
    /// that holds it.
    fn listed(
        &self,
        count: &Count,
        attribute: &Attribute,
    ) -> Result<(SelectStatement, Stored), FilterError> {
        let mut location = self.translator.locate(attribute)?;
        if let Some(listed) = self.listed_without_join(count, &location) {
            return Ok(listed);
        }
        let mut rows = self.rows(&count.rows)?;
        for (index, root) in location.roots.iter_mut().enumerate() {
            let name = format!("filters_root_{index}");
            rows.expr_as(
                std::mem::replace(root, Expr::col(("filters_rows", name.clone()))),
                name,
            );
        }
        let (items, value) = self
            .translator
            .values_where(&location, count.items.as_ref())?;
        let value = self.counted(count, value);
        let value = if matches!(count.measure, Measure::Values { .. }) {
            value
        } else {
            value.for_order_only()
        };
        // Duplicates do not change a range's minimum or maximum.
        let is_distinct =
            location.route.has_distinct_values && matches!(count.measure, Measure::Values { .. });
        let is_list = !location.is_single_valued()
            && !is_distinct
            && !matches!(count.measure, Measure::Range(_));
        let keys = if is_list {
            self.translator.select_keys(&mut rows)
        } else {
            Vec::new()
        };
        let once_for_each_row = |select: &mut SelectStatement| {
            if is_list {
                select.distinct().columns(keys.clone());
            }
        };
        let mut listed = from(rows, "filters_rows");
        once_for_each_row(items.add_to(&mut listed).expr_as(value.comparable(), VALUE));
        let mut value = value.settled(Expr::col(VALUE));
        if let Measure::Buckets { .. } = count.measure {
            (value, listed) = (grouped(count, value), from(listed, "filters_items"));
            once_for_each_row(listed.expr_as(value.stored.clone(), VALUE));
        }
        Ok((
            from(listed, "filters_values"),
            value.settled(Expr::col(VALUE)),
        ))
    }

    /// With no filter, the related table can be counted alone, provided that each of its rows
    /// belongs to a row of the main table.
    fn listed_without_join(
        &self,
        count: &Count,
        location: &Location<'_>,
    ) -> Option<(SelectStatement, Stored)> {
        let route = &location.route;
        let [
            Hop {
                rows: RelatedRows::Table(table),
                on,
                is_vouched: true,
                ..
            },
        ] = route.hops.as_slice()
        else {
            return None;
        };
        let is_unfiltered =
            self.has_all_rows && count.rows == Condition::ALWAYS && count.items.is_none();
        if !is_unfiltered
            || !route.has_distinct_values
            || !matches!(count.measure, Measure::Values { .. })
        {
            return None;
        }
        let column = |name: &String| Expr::col((table.name.clone(), name.clone()));
        let value = location.cell(column(&route.column));
        let mut listed = SelectStatement::new()
            .expr_as(value.comparable(), VALUE)
            .from(table.table_ref())
            .take();
        for (link, _) in on {
            listed.and_where(column(link).is_not_null());
        }
        Some((
            from(listed, "filters_values"),
            value.settled(Expr::col(VALUE)),
        ))
    }

    pub(super) fn range(
        &mut self,
        index: usize,
        rows: SelectStatement,
        [low, high]: [Expr; 2],
        value: &Stored,
    ) {
        let ends = [Func::min(low), Func::max(high)].map(|end| Some(value.to_text(end.into())));
        self.push(index, 0, rows, ends, count_all()).value = Some(value.clone());
    }

    /// `groups` gives each value with its count.
    pub(super) fn values(
        &mut self,
        index: usize,
        count: &Count,
        groups: SelectStatement,
        value: Stored,
    ) -> Result<(), FilterError> {
        let mut top = from(groups, "filters_groups");
        let mut marks = None;
        top.columns([VALUE, COUNT]);
        if let Measure::Values {
            attribute,
            limit,
            ticked,
            holding,
        } = &count.measure
        {
            marks = super::collation::marks(
                &value,
                ticked,
                self.translator.filters.schema().choices_of(attribute),
            )
            .filter(|_| !attribute.is_folded());
            top.and_where_option(
                holding
                    .as_ref()
                    .map(|text| value.passes(&Test::HasWord(text.clone())))
                    .transpose()?,
            );
            // Blank values are put last rather than filtered out, which tests each group and not each row.
            let first = |test: Expr| {
                value
                    .dialect
                    .sql("CASE WHEN {0} THEN 0 ELSE 1 END", &[test])
            };
            if !ticked.is_empty() {
                top.order_by_expr(first(value.is_among(ticked)), Order::Asc);
            }
            top.order_by_expr(first(value.is_present()), Order::Asc)
                .order_by(COUNT, Order::Desc)
                .order_by(VALUE, Order::Asc);
            top.limit(
                i64::try_from(limit.saturating_add(ticked.len()))
                    .unwrap_or(i64::MAX)
                    .unsigned_abs(),
            );
        }
        self.push(
            index,
            0,
            from(top, "filters_top"),
            [Some(value.to_text(Expr::col(VALUE))), marks],
            Expr::col(COUNT),
        )
        .value = Some(value.clone());
        Ok(())
    }
}
