//! The total and all facets, as the branches of one `UNION ALL`.

use sea_query::{SelectStatement, UnionType};

use super::Query;
use super::branches::{self, Branch};
use super::translate::Translator;
use crate::backend::Counts;
use crate::backend::plan::{CountPlan, FacetSettings, Measure, Tally};
use crate::condition::Attribute;
use crate::error::{Code, FilterError};
use crate::value::Bounds;

/// SQLite joins at most 500 in one statement.
const MAX_BRANCHES: usize = 400;

/// A row of a [`CountQuery`]'s statement: its columns `branch`, `low`, `high` and `count`.
pub type CountRow = (i64, Option<String>, Option<String>, i64);

/// The statement for the total and the facets, with the reader of its rows. Made by [`Query::counts`].
pub struct CountQuery {
    query: Query,
    plan: CountPlan,
    /// What each branch counts, by its number.
    branches: Vec<Branch>,
    statements: Vec<SelectStatement>,
}

impl CountQuery {
    pub(super) fn new(query: &Query) -> Result<Self, FilterError> {
        let (table, translator) = (
            &query.table.0.mapping,
            Translator::new(&query.table.0, &query.filters),
        );
        let is_single = |attribute: &Attribute| {
            translator
                .locate(attribute)
                .is_ok_and(|location| location.is_single())
        };
        let settings = FacetSettings {
            max_values: table.max_facet_values,
            is_single: &is_single,
        };
        Self::of(
            query,
            CountPlan::of(
                &query.filters,
                query.facets.as_ref().unwrap_or(&table.facets),
                settings,
            )?,
            false,
        )
    }

    fn of(query: &Query, plan: CountPlan, are_bars: bool) -> Result<Self, FilterError> {
        let (branches, selects) = branches::write(query, &plan.counts, are_bars)?;
        Ok(Self {
            query: query.clone(),
            plan,
            branches,
            statements: join(query, selects)?,
        })
    }

    /// What to run. It is one statement, unless that would bind thousands of values, or nothing is counted.
    pub fn statements(&self) -> &[SelectStatement] {
        &self.statements
    }

    /// Makes the counts of the rows of all [`statements`](Self::statements).
    ///
    /// # Errors
    ///
    /// If a row is from another statement.
    pub fn read(&self, rows: impl IntoIterator<Item = CountRow>) -> Result<Counts, FilterError> {
        let mut tallies: Vec<_> = self
            .plan
            .counts
            .iter()
            .map(|count| count.measure.empty_tally())
            .collect();
        for row in rows {
            self.add(&mut tallies, row)?;
        }
        tallies.iter_mut().for_each(Tally::merge_equal_values);
        self.plan.finish(tallies)
    }

    /// Where a range has bars, the query that counts them, since their edges depend on the range's ends. `counts`
    /// are what [`read`](Self::read) gave, and that of the new query gives them again, with the bars.
    ///
    /// # Errors
    ///
    /// As [`Query::counts`].
    pub fn follow_up(&self, counts: &Counts) -> Result<Option<Self>, FilterError> {
        self.plan
            .follow_up(counts)
            .map(|plan| Self::of(&self.query, plan, true))
            .transpose()
    }

    fn add(
        &self,
        tallies: &mut [Tally],
        (branch, low, high, count): CountRow,
    ) -> Result<(), FilterError> {
        let foreign = || {
            FilterError::app(
                "",
                Code::InvalidValue,
                "a row is not from this query's statements",
            )
        };
        let branch = usize::try_from(branch)
            .ok()
            .and_then(|branch| self.branches.get(branch))
            .ok_or_else(foreign)?;
        let count = count.unsigned_abs();
        // What is stored but is no value of the type counts as missing.
        let read = |text: Option<String>| branch.value.as_ref()?.read(&text?);
        match (
            &self.plan.counts[branch.count].measure,
            &mut tallies[branch.count],
            low,
        ) {
            (_, Tally::Range(ends), low) => {
                *ends = Bounds {
                    min: read(low),
                    max: read(high),
                }
            }
            (
                Measure::Values {
                    attribute, ticked, ..
                },
                Tally::Values(values),
                low,
            ) => {
                let choices = self.plan.filters.schema().choices_of(attribute);
                let dialect = self.query.table.0.mapping.dialect;
                let found = low.filter(|text| {
                    branch
                        .value
                        .as_ref()
                        .is_some_and(|value| value.can_be_asked_for(text))
                });
                let spellings = read(found).map(|value| {
                    super::twins::spellings(dialect, value, high.as_deref(), ticked, choices)
                });
                values.extend(spellings.into_iter().flatten().map(|value| (value, count)));
            }
            (Measure::Buckets { .. }, _, None) => {}
            (Measure::Buckets { .. }, Tally::Rows(numbers), Some(bucket)) => {
                *bucket
                    .parse()
                    .ok()
                    .and_then(|bucket: usize| numbers.get_mut(bucket))
                    .ok_or_else(foreign)? = count
            }
            (_, Tally::Rows(numbers), None) => numbers[branch.first_case] = count,
            (_, Tally::Rows(numbers), Some(list)) => {
                for (number, text) in numbers[branch.first_case..].iter_mut().zip(list.split(',')) {
                    *number = text.parse().map_err(|_| foreign())?;
                }
            }
            _ => return Err(foreign()),
        }
        Ok(())
    }
}

impl std::fmt::Debug for CountQuery {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CountQuery")
            .field("statements", &self.statements)
            .finish_non_exhaustive()
    }
}

fn join(query: &Query, selects: Vec<SelectStatement>) -> Result<Vec<SelectStatement>, FilterError> {
    let mut statements = Vec::<SelectStatement>::new();
    let (mut parameters, mut branches) = (0, 0);
    for select in selects {
        let own = query.parameters(&select)?;
        (parameters, branches) = (parameters + own, branches + 1);
        match statements.last_mut().filter(|_| {
            parameters <= query.table.0.mapping.dialect.batch_parameters()
                && branches <= MAX_BRANCHES
        }) {
            Some(statement) => _ = statement.union(UnionType::All, select),
            None => {
                (parameters, branches) = (own, 1);
                statements.push(select);
            }
        }
    }
    Ok(statements)
}
