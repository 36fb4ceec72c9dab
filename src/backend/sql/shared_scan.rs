//! PostgreSQL can count the total and the facets of a row's own columns in one scan.

use std::collections::BTreeSet;

use sea_query::{CommonTableExpression, Expr, ExprTrait, Func, SelectStatement};

use super::Dialect;
use super::branches::{COUNT, VALUE, Writer, grouped};
use super::compose::{count_all, from};
use super::encoding::{Encoding, Stored};
use crate::backend::plan::{Count, Measure};
use crate::condition::{Condition, Pattern};
use crate::error::FilterError;
use crate::value::ValueType;

const SHARED: &str = "filters_shared";
/// Few enough counts to fit in the first statement, which defines the table that they read.
const MAX_SHARING: usize = 50;

/// A count that the scan answers.
struct SharedCount {
    index: usize,
    /// `None` for the total.
    value: Option<Stored>,
    /// The indexes of the parts of the whole condition that this count ignores.
    drops: Vec<usize>,
}

fn name(what: &str, index: usize) -> String {
    format!("filters_{what}_{index}")
}

/// PostgreSQL groups a `numeric` several times as fast as it finds its bucket, and prices repeat.
fn buckets_groups(count: &Count, value: &Stored) -> bool {
    matches!(
        (&count.measure, value.kind, &value.encoding),
        (
            Measure::Buckets { .. },
            ValueType::Decimal,
            Encoding::Native
        )
    )
}

impl Writer<'_> {
    /// Writes the counts that can share one scan, and returns their indexes.
    pub(super) fn shared_scan(&mut self, counts: &[Count]) -> Result<Vec<usize>, FilterError> {
        let dialect = self.translator.dialect;
        let whole = self.translator.filters.condition();
        let shared_counts = if dialect == Dialect::Postgres {
            self.shared_counts(counts, whole.parts())?
        } else {
            Vec::new()
        };
        if shared_counts.len() < 2 {
            return Ok(Vec::new());
        }
        let scan = self.scan(counts, whole.parts(), &shared_counts)?;

        // The group of all rows has the largest count. A facet's column is NULL outside that
        // facet's own groups.
        let shared = || SelectStatement::new().from(SHARED).take();
        for SharedCount { index, value, .. } in &shared_counts {
            let count = &counts[*index];
            let column = |what| Expr::col(name(what, *index));
            match value {
                None => {
                    _ = self.push(
                        *index,
                        0,
                        shared(),
                        [None, None],
                        Func::max(column("count")).into(),
                    )
                }
                Some(value) if matches!(count.measure, Measure::Range(_)) => {
                    self.range(*index, shared(), ["low", "high"].map(column), value)
                }
                Some(value) => {
                    let mut groups = shared();
                    let mut value = value.settled(column("value"));
                    groups
                        .expr_as(column("count"), COUNT)
                        .and_where(column("value").is_not_null());
                    if buckets_groups(count, &value) {
                        value = grouped(count, value);
                        groups = from(
                            groups.expr_as(value.stored.clone(), VALUE).take(),
                            "filters_amounts",
                        );
                        groups
                            .column(VALUE)
                            .expr_as(
                                dialect.sql("CAST(sum({0}) AS bigint)", &[Expr::col(COUNT)]),
                                COUNT,
                            )
                            .group_by_col(VALUE);
                    } else {
                        groups.expr_as(value.stored.clone(), VALUE);
                    }
                    self.values(*index, count, groups, value.settled(Expr::col(VALUE)))?;
                }
            }
        }
        self.selects[0].with_cte(
            CommonTableExpression::new()
                .table_name(SHARED)
                .query(scan)
                .to_owned(),
        );
        Ok(shared_counts.into_iter().map(|count| count.index).collect())
    }

    /// Chooses the counts that share the scan. A facet that ignores its own filter counts different
    /// rows, which an index may find. So such a facet shares the scan only if sharing avoids
    /// repeating a costly condition.
    fn shared_counts(
        &self,
        counts: &[Count],
        whole: &[Condition],
    ) -> Result<Vec<SharedCount>, FilterError> {
        let costly: Vec<_> = whole.iter().map(|part| self.is_costly(part)).collect();
        let mut shared_counts = Vec::new();
        for (index, count) in counts.iter().enumerate() {
            // The count's parts are in the same order as the parts of `whole`.
            let mut own = count.rows.parts().iter().peekable();
            let drops: Vec<_> = (0..whole.len())
                .filter(|at| own.next_if_eq(&&whole[*at]).is_none())
                .collect();
            let gains =
                drops.is_empty() || drops.len() == 1 && !costly[drops[0]] && costly.contains(&true);
            if own.next().is_some() || !gains || shared_counts.len() == MAX_SHARING {
                continue;
            }
            let location = count
                .measure
                .attribute()
                .map(|attribute| self.translator.locate(attribute))
                .transpose()?;
            match (&count.measure, location) {
                (Measure::Total { limit: None }, _) => shared_counts.push(SharedCount {
                    index,
                    value: None,
                    drops,
                }),
                (_, Some(location)) if location.is_direct() && count.items.is_none() => {
                    let value =
                        self.counted(count, location.open(None, &self.translator.aliases).1);
                    let value = if buckets_groups(count, &value) {
                        value
                    } else {
                        grouped(count, value)
                    };
                    shared_counts.push(SharedCount {
                        index,
                        value: Some(value),
                        drops,
                    });
                }
                _ => {}
            }
        }
        Ok(shared_counts)
    }

    /// Whether the condition reads beyond the row's own columns, or searches their text.
    fn is_costly(&self, condition: &Condition) -> bool {
        match condition {
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().any(|part| self.is_costly(part))
            }
            Condition::Not(inner) => self.is_costly(inner),
            Condition::Compare(attribute, test) => {
                Pattern::of(test).is_some()
                    || !self
                        .translator
                        .locate(attribute)
                        .is_ok_and(|location| location.is_direct())
            }
            Condition::SameItem(..) | Condition::Scope(..) | Condition::Search(_) => true,
        }
    }

    /// The scan reads every row that any count needs. Each count then includes only the rows that
    /// meet the parts it keeps.
    fn scan(
        &self,
        counts: &[Count],
        whole: &[Condition],
        shared_counts: &[SharedCount],
    ) -> Result<SelectStatement, FilterError> {
        let dropped: BTreeSet<_> = shared_counts
            .iter()
            .flat_map(|count| count.drops.iter().copied())
            .collect();
        let common = (0..whole.len())
            .filter(|at| !dropped.contains(at))
            .map(|at| whole[at].clone());
        let all_but = |own: &usize| {
            Condition::all(
                dropped
                    .iter()
                    .filter(|at| *at != own)
                    .map(|at| whole[*at].clone()),
            )
        };
        let near = (!dropped.is_empty()).then(|| Condition::any(dropped.iter().map(all_but)));
        let mut rows = self.rows(&Condition::all(common.chain(near)))?;
        for at in &dropped {
            rows.expr_as(
                self.translator.condition(&whole[*at], None)?,
                name("meets", *at),
            );
        }

        let mut scan = SelectStatement::new();
        let mut sets = String::new();
        for SharedCount {
            index,
            value,
            drops,
        } in shared_counts
        {
            let kept = dropped
                .iter()
                .filter(|at| !drops.contains(at))
                .map(|at| Expr::col(name("meets", *at)))
                .reduce(ExprTrait::and);
            let filtered = |aggregate: Expr| match kept.clone() {
                Some(kept) => Expr::cust_with_exprs("$1 FILTER (WHERE $2)", [aggregate, kept]),
                None => aggregate,
            };
            let column = name("value", *index);
            value
                .iter()
                .for_each(|value| _ = rows.expr_as(value.comparable(), column.clone()));
            if let Measure::Range(_) = counts[*index].measure {
                scan.expr_as(
                    filtered(Func::min(Expr::col(column.clone())).into()),
                    name("low", *index),
                );
                scan.expr_as(
                    filtered(Func::max(Expr::col(column)).into()),
                    name("high", *index),
                );
                continue;
            }
            scan.expr_as(filtered(count_all()), name("count", *index));
            if value.is_some() {
                sets += &format!("{column}, ");
                scan.column(column);
            }
        }
        scan.from_subquery(rows, "filters_rows")
            .add_group_by([Expr::cust(format!("GROUPING SETS ({sets}())"))]);
        Ok(scan)
    }
}
