//! The total and all facets: the statements, and the reader of their rows.

use std::fmt;

use super::catalog::Engine;
use super::parts::{CASES_IN_A_PART, Part, Work, counted};
use super::{Query, scan, statement};
use crate::backend::Counts;
use crate::backend::plan::{CountPlan, Measure, Tally};

use crate::error::{Code, FilterError};
use crate::value::Bounds;

/// Each statement scans the table.
const MAX_STATEMENTS: usize = 16;

/// The statements that count the total and the facets, and a reader for their rows. Created by
/// [`Query::counts`].
pub struct CountQuery {
    plan: CountPlan,
    counting: CountStatements,
}

/// The statements for one round of counting.
pub(super) struct CountStatements {
    query: Query,
    /// For each part, its count and its first case.
    parts: Vec<(usize, usize)>,
    pub statements: Vec<String>,
}

impl Query {
    /// Builds the [`CountQuery`] that counts the total and the facets. Histograms also need
    /// [`CountQuery::follow_up`].
    ///
    /// # Errors
    ///
    /// Fails if a name cannot be a facet. Returns a 400 if a statement would be too large for the
    /// server.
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
            counting: CountStatements::new(query, &plan)?,
            plan,
        })
    }

    /// Returns the statements to run. Each returns one column, `filters_fact`, an `Array(String)`.
    ///
    /// There is usually one statement. There are more if one would be too large for the server, and
    /// none if nothing is counted. With no filter, ranges get a statement separate from the other
    /// facets.
    pub fn statements(&self) -> &[String] {
        &self.counting.statements
    }

    /// Reads the rows of all [`statements`](Self::statements) into counts.
    ///
    /// # Errors
    ///
    /// Fails if a row comes from a different statement.
    pub fn read(&self, rows: impl IntoIterator<Item = Vec<String>>) -> Result<Counts, FilterError> {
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
            .map(|plan| Self::new(&self.counting.query, plan))
            .transpose()
    }
}

impl CountStatements {
    pub(super) fn new(query: &Query, plan: &CountPlan) -> Result<Self, FilterError> {
        let parts = query.translator().parts(plan.counts())?;
        let mut statements = Vec::new();
        // In a shared scan, every group computes its own minimum and maximum, which triples the
        // time. So ranges get a separate scan if no condition would be tested twice.
        let is_unfiltered = parts.iter().all(|part| part.conditions.is_empty());
        let is_split = is_unfiltered
            && parts
                .iter()
                .any(|part| matches!(part.work, Work::Groups(..)));
        let (ranges, others): (Vec<_>, Vec<_>) = parts
            .iter()
            .enumerate()
            .partition(|(_, part)| is_split && matches!(part.work, Work::Range { .. }));
        write(query, &others, &mut statements)?;
        write(query, &ranges, &mut statements)?;
        Ok(Self {
            query: query.clone(),
            parts: parts
                .iter()
                .map(|part| (part.count, part.first_case))
                .collect(),
            statements,
        })
    }

    pub(super) fn tallies(
        &self,
        plan: &CountPlan,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Result<Vec<Tally>, FilterError> {
        let foreign = || {
            FilterError::app(
                "",
                Code::InvalidValue,
                "a row is not from this query's statements",
            )
        };
        let translator = self.query.translator();
        let attributes = plan.counts().iter().map(|count| count.measure.attribute());
        let scalars = attributes.map(|attribute| {
            attribute
                .map(|attribute| Ok(counted(&translator.values(attribute, None)?)))
                .transpose()
        });
        let scalars = scalars.collect::<Result<Vec<_>, FilterError>>()?;
        let mut tallies: Vec<_> = plan.empty_tallies();
        for row in rows {
            for fact in row.chunks(3) {
                let [part, value, last] = fact else {
                    return Err(foreign());
                };
                if part.is_empty() {
                    continue;
                }
                let &(count, first_case) = part
                    .parse()
                    .ok()
                    .and_then(|part: usize| self.parts.get(part))
                    .ok_or_else(foreign)?;
                // A stored value that is invalid for the type counts as missing.
                let read = |text: &str| scalars[count].as_ref()?.read(text);
                let rows = last.parse::<u64>().map_err(|_| foreign());
                let number = value.parse::<usize>().map_err(|_| foreign());
                match (&plan.counts()[count].measure, &mut tallies[count]) {
                    (_, Tally::Range(ends)) => {
                        *ends = Bounds {
                            min: read(value),
                            max: read(last),
                        }
                    }
                    (_, Tally::Values(values)) => values.extend(read(value).zip(Some(rows?))),
                    (Measure::Cases(_), Tally::Rows(numbers)) => {
                        let bits = number?;
                        let rows = rows?;
                        let cases = numbers[first_case..]
                            .iter_mut()
                            .take(CASES_IN_A_PART)
                            .enumerate();
                        cases
                            .filter(|(bit, _)| bits >> bit & 1 == 1)
                            .for_each(|(_, sum)| *sum = sum.saturating_add(rows));
                    }
                    (Measure::Buckets { .. }, _) if value.is_empty() => {}
                    (Measure::Buckets { .. }, Tally::Rows(numbers)) => {
                        *numbers.get_mut(number?).ok_or_else(foreign)? = rows?
                    }
                    (_, Tally::Rows(numbers)) => numbers[0] = rows?,
                }
            }
        }
        tallies.iter_mut().for_each(Tally::merge_equal_values);
        Ok(tallies)
    }
}

/// Halves the parts until they fit.
fn write(
    query: &Query,
    parts: &[(usize, &Part)],
    statements: &mut Vec<String>,
) -> Result<(), FilterError> {
    if parts.is_empty() {
        return Ok(());
    }
    let checked = |names_conditions| {
        statement::checked(
            &query.table.0.catalog,
            &scan::select(query, parts, names_conditions),
            query.time_limit,
        )
    };
    match checked(false) {
        _ if statements.len() == MAX_STATEMENTS => return Err(statement::oversized()),
        // Naming the conditions halves the planning time. The server expands the names, so the
        // statement must also fit its limits without them.
        Ok(statement) if query.table.0.catalog.engine == Engine::Current => {
            statements.push(checked(true).unwrap_or(statement))
        }
        Ok(statement) => statements.push(statement),
        Err(error) if parts.len() == 1 => return Err(error),
        Err(_) => parts
            .chunks(parts.len().div_ceil(2))
            .try_for_each(|half| write(query, half, statements))?,
    }
    Ok(())
}

impl fmt::Debug for CountQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CountQuery")
            .field("statements", &self.counting.statements)
            .finish_non_exhaustive()
    }
}
