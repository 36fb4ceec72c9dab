//! The sort order of rows, and the condition for rows past a cursor position.

use sea_query::{Asterisk, Expr, ExprTrait, NullOrdering, SelectStatement, UnionType};

use super::Dialect;
use super::compose::{balanced, from};
use super::encoding::{Encoding, Stored};
use super::translate::Translator;
use crate::backend::code::CodeKind;
use crate::backend::plan::{RowPlan, SortStep};
use crate::condition::{Attribute, Direction, Order, Search};
use crate::error::FilterError;
use crate::value::{Value, ValueType};

/// One thing that rows are sorted by: a step of the order, or a column of the key.
pub(super) struct SortColumn {
    pub expr: Expr,
    /// How its values are bound and read back. `None` where only the database knows their type.
    pub typed: Option<Stored>,
    /// Reversed when paging backward.
    direction: Direction,
    may_be_null: bool,
    /// Whether an index can cover the expression.
    is_plain: bool,
}

impl SortColumn {
    pub(super) fn bind(&self, dialect: Dialect, value: &Value) -> Expr {
        self.typed
            .as_ref()
            .map_or_else(|| dialect.bind_untyped(value), |typed| typed.bind(value))
    }
}

impl Translator<'_> {
    pub(super) fn sort_columns(&self, plan: &RowPlan) -> Result<Vec<SortColumn>, FilterError> {
        let mut columns = Vec::new();
        let column = |expr, direction| SortColumn {
            expr,
            typed: None,
            direction,
            may_be_null: false,
            is_plain: false,
        };
        for step in &plan.order {
            columns.push(match &step.by {
                Order::Custom(name, direction) => {
                    let expr = Expr::Tuple(vec![CodeKind::Sort.find(&self.mapping.sorts, name)?(
                        &plan.filters,
                    )]);
                    SortColumn {
                        may_be_null: true,
                        ..column(expr, *direction)
                    }
                }
                Order::Relevance(search, direction) => {
                    let stored = Expr::Tuple(vec![self.score(search)?]);
                    let typed = Stored::integer(self.dialect, stored.clone());
                    SortColumn {
                        typed: Some(typed),
                        ..column(stored, *direction)
                    }
                }
                Order::Attribute(attribute, _) => self.attribute_column(attribute, step)?,
            });
        }
        for (name, key) in self.table.key.iter().zip(self.keys()) {
            let typed = self.table.enum_keys.get(name).cloned().map(|encoding| {
                let label = Stored {
                    kind: ValueType::Text,
                    encoding,
                    ..Stored::integer(self.dialect, key.clone())
                };
                label.without_domain().for_sorting(true)
            });
            let expr = typed.as_ref().map_or(key, |typed| typed.stored.clone());
            columns.push(SortColumn {
                typed,
                ..column(expr, Direction::Ascending)
            });
        }
        if plan.is_backward {
            columns
                .iter_mut()
                .for_each(|column| column.direction = column.direction.reversed());
        }
        Ok(columns)
    }

    fn score(&self, search: &Search) -> Result<Expr, FilterError> {
        if let Some(indexed) = self.indexed(search) {
            return Ok(indexed.rank());
        }
        if search.matching.is_some() {
            return self.matched_score(search);
        }
        let number = |number: u32| Expr::Constant((number as i32).into());
        let mut words = Vec::new();
        for mut word in search.scores() {
            // Every row has the word somewhere, so the last case needs no test.
            let last = if word.len() > 1 { word.pop() } else { None };
            let mut case = sea_query::CaseStatement::new();
            for (found, points) in word {
                case = case.case(self.condition(&found, None)?, number(points));
            }
            words.push(
                case.finally(number(last.map_or(0, |(_, points)| points)))
                    .into(),
            );
        }
        Ok(balanced(words, ExprTrait::add).unwrap_or_else(|| number(0)))
    }

    pub(super) fn attribute_column(
        &self,
        attribute: &Attribute,
        step: &SortStep,
    ) -> Result<SortColumn, FilterError> {
        let location = self.locate(attribute)?;
        let direction = step.by.direction();
        let (mut items, mut value) = self.values_where(&location, step.items.as_ref())?;
        if location.route.has_empty_text {
            value.stored = value.or_null();
        }
        if let Some(ranking) = &step.ranking {
            value = Stored::integer(self.dialect, Expr::Tuple(vec![value.rank(ranking)]));
        }
        let key = value
            .clone()
            .for_sorting(location.route.sorts_as_stored || attribute.is_folded());
        let is_finite =
            location.route.is_never_missing && matches!(key.encoding, Encoding::Float(_));
        let mut expr = if is_finite {
            key.stored.clone()
        } else {
            key.comparable()
        };
        let is_plain = items.is_empty() && step.ranking.is_none();
        if !items.is_empty() {
            items.conditions.push(value.or_null().is_not_null());
            let mut first = SelectStatement::new();
            items
                .add_to(&mut first)
                .expr_as(expr, "filters_value")
                .order_by("filters_value", sql_order(direction))
                .limit(1);
            expr = Expr::SubQuery(None, Box::new(first.into()));
        }
        let may_be_null = !location.route.is_never_missing || step.ranking.is_some();
        Ok(SortColumn {
            typed: Some(key.settled(expr.clone())),
            expr,
            direction,
            may_be_null,
            is_plain,
        })
    }

    /// Adds the plan's conditions, order, limit and offset to `select`.
    pub(super) fn page(
        &self,
        select: &mut SelectStatement,
        plan: &RowPlan,
        columns: &[SortColumn],
    ) -> Result<(), FilterError> {
        let limit = |select: &mut SelectStatement| {
            order(select, columns, plan.is_backward);
            plan.limit.iter().for_each(|limit| _ = select.limit(*limit));
        };
        let ranges = match &plan.past_by_rank() {
            Some(place) if place.len() != columns.len() => return Err(plan.bad_cursor()),
            Some(place) => self.ranges(columns, place, plan.is_backward),
            None => Vec::new(),
        };
        if ranges.len() > 1 && columns[0].is_plain {
            // An index cannot serve "later, or missing", but it can serve each half. So each half
            // selects its own page of keys.
            let mut pages = Vec::new();
            for range in ranges {
                let mut rows = select.clone();
                self.restrict(&mut rows, &plan.rows)?;
                let keys = self.select_keys(&mut rows);
                limit(rows.and_where(range));
                pages.push(from(rows, "filters_range").columns(keys).take());
            }
            let keys = pages
                .into_iter()
                .reduce(|mut all, page| all.union(UnionType::All, page).take())
                .unwrap_or_default();
            select.and_where(
                Expr::Tuple(self.keys())
                    .in_subquery(from(keys, "filters_ranges").column(Asterisk).take()),
            );
        } else {
            self.restrict(select, &plan.rows)?;
            select.and_where_option(ranges.into_iter().reduce(ExprTrait::or));
        }
        limit(select);
        plan.limit
            .iter()
            .for_each(|_| _ = select.offset(Ord::min(plan.offset, i64::MAX.unsigned_abs())));
        Ok(())
    }

    /// Conditions for the rows past a cursor position. The first covers rows whose first sort value
    /// is, like the cursor's, present or missing. A second, if needed, covers the remaining rows.
    fn ranges(
        &self,
        columns: &[SortColumn],
        place: &[Option<Value>],
        is_backward: bool,
    ) -> Vec<Expr> {
        let ([first, columns @ ..], [value, place @ ..]) = (columns, place) else {
            return Vec::new();
        };
        let later = self
            .ranges(columns, place, is_backward)
            .into_iter()
            .reduce(ExprTrait::or);
        let expr = || first.expr.clone();
        let Some(value) = value else {
            let same = self
                .dialect
                .is_null(expr())
                .and(later.unwrap_or(Expr::Constant(false.into())));
            return [same]
                .into_iter()
                .chain(is_backward.then(|| expr().is_not_null()))
                .collect();
        };
        let bound = first.bind(self.dialect, value);
        let (past, from) = match first.direction {
            Direction::Ascending => (expr().gt(bound.clone()), expr().gte(bound)),
            Direction::Descending => (expr().lt(bound.clone()), expr().lte(bound)),
        };
        // The first comparison is the one that an index can start from.
        let same = later.map_or_else(|| past.clone(), |later| from.and(past.clone().or(later)));
        [same]
            .into_iter()
            .chain((first.may_be_null && !is_backward).then(|| self.dialect.is_null(expr())))
            .collect()
    }
}

fn order(select: &mut SelectStatement, columns: &[SortColumn], is_backward: bool) {
    for SortColumn {
        expr,
        direction,
        may_be_null,
        ..
    } in columns
    {
        let nulls = if is_backward {
            NullOrdering::First
        } else {
            NullOrdering::Last
        };
        match may_be_null {
            true => select.order_by_expr_with_nulls(
                Expr::Tuple(vec![expr.clone()]),
                sql_order(*direction),
                nulls,
            ),
            false => select.order_by_expr(expr.clone(), sql_order(*direction)),
        };
    }
}

pub(super) fn sql_order(direction: Direction) -> sea_query::Order {
    if direction == Direction::Ascending {
        sea_query::Order::Asc
    } else {
        sea_query::Order::Desc
    }
}
