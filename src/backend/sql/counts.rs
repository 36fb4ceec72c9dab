//! The total and all facets, as the branches of one `UNION ALL`.

use sea_query::{SelectStatement, UnionType};

use super::branches::{self, Branch};
use super::{Dialect, Query};

use crate::backend::Counts;
use crate::backend::plan::{CountPlan, Measure, Tally};

use crate::error::{Code, FilterError};
use crate::value::Bounds;

/// SQLite allows at most 500 branches in one statement.
const MAX_BRANCHES: usize = 400;

/// A row of a [`CountQuery`]'s statement: its columns `branch`, `low`, `high` and `count`.
pub type CountRow = (i64, Option<String>, Option<String>, i64);

/// The statements that count the total and the facets, and a reader for their rows. Created by
/// [`Query::counts`].
pub struct CountQuery {
    query: Query,
    plan: CountPlan,
    counting: CountStatements,
}

/// The statements for one round of counting.
pub(super) struct CountStatements {
    dialect: Dialect,
    /// What each branch counts, by its number.
    branches: Vec<Branch>,
    pub statements: Vec<SelectStatement>,
}

impl Query {
    /// Builds the [`CountQuery`] that counts the total and the facets. Histograms also need
    /// [`CountQuery::follow_up`].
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
        let plan = self.counted_facets().plan(&self.filters, &|attribute| {
            self.table.0.is_single_valued(attribute)
        })?;
        CountQuery::new(self, plan)
    }
}

impl CountQuery {
    fn new(query: &Query, plan: CountPlan) -> Result<Self, FilterError> {
        Ok(Self {
            query: query.clone(),
            counting: CountStatements::new(query, &plan)?,
            plan,
        })
    }

    /// Returns the statements to run. There is usually one. There are more if one would bind
    /// thousands of values, and none if nothing is counted.
    pub fn statements(&self) -> &[SelectStatement] {
        &self.counting.statements
    }

    /// Reads the rows of all [`statements`](Self::statements) into counts.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn read(&self, rows: impl IntoIterator<Item = CountRow>) -> Result<Counts, FilterError> {
        self.plan.finish(self.counting.tallies(&self.plan, rows)?)
    }

    /// Returns the next query needed for histograms, if any. Call this on each new query until it
    /// gives `None`.
    ///
    /// A histogram needs a second query, since its edges depend on the range's minimum and maximum.
    /// Pass the `counts` that [`read`](Self::read) returned. The new query's `read` returns the
    /// same counts with the histograms added. If a histogram shows outliers, the new query has a
    /// follow-up too.
    ///
    /// # Errors
    ///
    /// The same as for [`Query::counts`].
    pub fn follow_up(&self, counts: &Counts) -> Result<Option<Self>, FilterError> {
        self.plan
            .follow_up(counts)
            .map(|plan| Self::new(&self.query, plan))
            .transpose()
    }
}

impl CountStatements {
    pub(super) fn new(query: &Query, plan: &CountPlan) -> Result<Self, FilterError> {
        let (branches, selects) = branches::write(query, plan.counts(), plan.is_follow_up())?;
        Ok(Self {
            dialect: query.table.0.mapping.dialect,
            branches,
            statements: join(query, selects)?,
        })
    }

    pub(super) fn tallies(
        &self,
        plan: &CountPlan,
        rows: impl IntoIterator<Item = CountRow>,
    ) -> Result<Vec<Tally>, FilterError> {
        let mut tallies = plan.empty_tallies();
        for row in rows {
            self.add(plan, &mut tallies, row)?;
        }
        tallies.iter_mut().for_each(Tally::merge_equal_values);
        Ok(tallies)
    }

    fn add(
        &self,
        plan: &CountPlan,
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
        // A stored value that is invalid for the type counts as missing.
        let read = |text: Option<String>| branch.value.as_ref()?.read(&text?);
        match (
            &plan.counts()[branch.count].measure,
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
                let choices = plan.filters().schema().choices_of(attribute);

                let found = low.filter(|text| {
                    branch
                        .value
                        .as_ref()
                        .is_some_and(|value| value.can_be_asked_for(text))
                });
                let spellings = read(found).map(|value| {
                    super::collation::spellings(
                        self.dialect,
                        value,
                        high.as_deref(),
                        ticked,
                        choices,
                    )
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
            .field("statements", &self.counting.statements)
            .finish_non_exhaustive()
    }
}

fn join(query: &Query, selects: Vec<SelectStatement>) -> Result<Vec<SelectStatement>, FilterError> {
    let mut statements = Vec::<SelectStatement>::new();
    let mut parameters = 0;
    let mut branches = 0;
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
