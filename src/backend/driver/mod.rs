//! The one place that runs a fetch on a backend. It owns the rounds of counting, the time limit,
//! cancellation and tracing.

mod ending;
mod export;
mod fewer_words;
mod lookups;
mod repair;
mod search;
mod stopwatch;
mod suggest;

use std::time::Duration;

use tracing::Instrument;
use tracing::field::Empty;

use super::plan::{Backend, CountPlan, Deadline, FacetSettings, Place, RowPlan, Tally};
use super::{Counts, Results};
use crate::api::Filters;
use crate::condition::{Attribute, Condition};
use crate::error::{FetchError, FetchErrorKind, FilterError};
use crate::schema::FieldId;
use crate::value::Value;

pub(crate) use ending::{InBackground, without_waiting};
pub(crate) use export::too_many_rows;
pub(crate) use lookups::load_choices;
#[cfg(any(
    feature = "clickhouse",
    feature = "sqlx-sqlite",
    feature = "sqlx-postgres",
    feature = "sqlx-mysql"
))]
pub(crate) use lookups::load_lookups;
pub(crate) use stopwatch::Stopwatch;

/// The last 1/n of the time limit is reserved, so that the total can still be counted if the facets
/// are late.
const SHARE_FOR_TOTAL: u32 = 5;

/// The facets to count.
#[derive(Clone, Copy)]
pub(crate) struct Facets<'a> {
    pub names: &'a [String],
    /// The most unselected values that a facet lists.
    pub max_values: usize,
}

impl Facets<'_> {
    pub(crate) const NONE: Self = Self {
        names: &[],
        max_values: 0,
    };

    pub(crate) fn plan(
        self,
        filters: &Filters,
        is_single_valued: &dyn Fn(&Attribute) -> bool,
    ) -> Result<CountPlan, FilterError> {
        CountPlan::of(
            filters,
            self.names,
            FacetSettings {
                max_values: self.max_values,
                lists_all: false,
                is_single_valued,
            },
        )
    }
}

/// One fetch on one backend. Its time limit starts when it is made.
pub(crate) struct Driver<B> {
    pub backend: B,
    time_limit: Option<Duration>,
    deadline: Deadline,
    /// The answer to the first round of counts, if that was asked for together with the rows.
    first_round: Option<Result<Vec<Tally>, FetchError>>,
    /// The values that were counted, and that their field's lookup lacks.
    pub values_without_choice: Vec<(FieldId, Value)>,
}

impl<B: Backend> Driver<B> {
    pub(crate) fn new(backend: B, time_limit: Option<Duration>) -> Self {
        Self {
            backend,
            time_limit,
            deadline: time_limit.map_or(Deadline::NONE, Deadline::after),
            first_round: None,
            values_without_choice: Vec::new(),
        }
    }

    pub(crate) fn count_plan(
        &self,
        filters: &Filters,
        facets: Facets<'_>,
    ) -> Result<CountPlan, FetchError> {
        Ok(facets.plan(filters, &|attribute| {
            self.backend.is_single_valued(attribute)
        })?)
    }

    /// The rows, the total and the facets.
    pub(crate) async fn page(
        &mut self,
        rows: RowPlan,
        facets: Facets<'_>,
    ) -> Result<Results<B::Row>, FetchError> {
        let rows = self.with_repaired_searches(rows).await?;
        let counts = self.count_plan(rows.filters(), facets)?;
        self.planned_page(rows, &counts).await
    }

    pub(crate) async fn planned_page(
        &mut self,
        rows: RowPlan,
        counts: &CountPlan,
    ) -> Result<Results<B::Row>, FetchError> {
        if let Some((search_box, text)) = rows.filters().text_to_complete() {
            let mut results = Results::new(rows.filters(), Vec::new(), Counts::new(0));
            results.suggestions = Some(self.suggest(rows.filters(), search_box, text).await?);
            return Ok(results);
        }
        let span = tracing::info_span!("fetch", rows = Empty, total = Empty, elapsed_ms = Empty);
        let _stopwatch = Stopwatch::start(&span);
        let results = self
            .rows_then_counts(rows, counts)
            .instrument(span.clone())
            .await?;
        span.record("rows", results.rows().len());
        span.record("total", results.total());
        Ok(results)
    }

    /// Only the rows.
    #[cfg(any(
        feature = "clickhouse",
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) async fn rows(&mut self, plan: RowPlan) -> Result<Results<B::Row>, FetchError> {
        let plan = self.with_repaired_searches(plan).await?;
        let nothing = CountPlan::empty(plan.filters());
        self.planned_page(plan, &nothing).await
    }

    /// Only the total and the facets. With no rows to serve, late facets are an error.
    pub(crate) async fn counts(
        &mut self,
        filters: &Filters,
        facets: Facets<'_>,
    ) -> Result<Counts, FetchError> {
        let span = tracing::info_span!("count", total = Empty, elapsed_ms = Empty);
        let _stopwatch = Stopwatch::start(&span);
        let repaired = self
            .repair_searches(filters)
            .instrument(span.clone())
            .await?;
        let plan = self.count_plan(repaired.as_ref().unwrap_or(filters), facets)?;
        let mut counts = Counts::at_least(0);
        self.count_rounds(&plan, self.deadline, &mut counts)
            .instrument(span.clone())
            .await?;
        span.record("total", counts.total());
        Ok(counts)
    }

    /// The rows come first, since a page is of use without its facets.
    async fn rows_then_counts(
        &mut self,
        mut plan: RowPlan,
        counts: &CountPlan,
    ) -> Result<Results<B::Row>, FetchError> {
        if self.time_limit.is_some() {
            // If the total is late too, one row more still tells whether a next page exists.
            plan.limit = plan.filters().limit().map(|page_size| page_size + 1);
        }
        let rows = match self.rows_with_first_round(&plan, counts).await? {
            Some(rows) => rows,
            None => {
                let rows = self.backend.rows(&plan, self.deadline);
                within(self.deadline, "fetching the rows", rows).await?
            }
        };
        let counts = self.counts_in_time(counts).await?;
        let mut results = plan.finish(rows, counts);
        results.age = self.backend.age();
        Ok(results)
    }

    /// The rows, if the backend has given them together with the first round of counts.
    async fn rows_with_first_round(
        &mut self,
        plan: &RowPlan,
        counts: &CountPlan,
    ) -> Result<Option<Vec<(B::Row, Option<Place>)>>, FetchError> {
        let deadline = self.deadline_of(counts);
        let both = self.backend.rows_and_counts(plan, counts, deadline);
        let error = match within(deadline, "fetching the page", both).await {
            Ok(None) => return Ok(None),
            Ok(Some((rows, tallies))) => {
                self.first_round = Some(Ok(tallies));
                return Ok(Some(rows));
            }
            Err(error) if error.kind() == FetchErrorKind::TimedOut => error,
            Err(error) => return Err(error),
        };
        self.first_round = Some(Err(error));
        self.deadline.run(self.backend.cancel()).await;
        Ok(None)
    }

    /// The time limit, if the page can be served without these counts. A search within a facet
    /// cannot be.
    fn limit_for_optional(&self, plan: &CountPlan) -> Option<Duration> {
        self.time_limit
            .filter(|_| plan.filters().facet_search().is_none())
    }

    fn deadline_of(&self, plan: &CountPlan) -> Deadline {
        let limit = self.limit_for_optional(plan).filter(|_| plan.has_facets());
        self.deadline
            .earlier_by(limit.unwrap_or_default() / SHARE_FOR_TOTAL)
    }

    /// As much of the counts as the time limit allows.
    async fn counts_in_time(&mut self, plan: &CountPlan) -> Result<Counts, FetchError> {
        let limit = self.limit_for_optional(plan);
        let mut counts = Counts::at_least(0);
        match self
            .count_rounds(plan, self.deadline_of(plan), &mut counts)
            .await
        {
            Err(error) if error.kind() == FetchErrorKind::TimedOut && limit.is_some() => {
                tracing::warn!(cause = %error, "the facets are late, so the rows are served without them");
            }
            done => return done.map(|()| counts),
        }
        if plan.has_facets() && counts.facets.is_empty() {
            counts = self.total_alone(plan.filters()).await?;
        }
        counts.facets_are_late = true;
        Ok(counts)
    }

    /// Counts only the total. Returns a lower bound if the total is late too.
    async fn total_alone(&mut self, filters: &Filters) -> Result<Counts, FetchError> {
        let mut total = Counts::at_least(0);
        if self.deadline.run(self.backend.cancel()).await.is_none() {
            return Ok(total);
        }
        let plan = self.count_plan(filters, Facets::NONE)?;
        match self.count_rounds(&plan, self.deadline, &mut total).await {
            Err(error) if error.status() != 503 => Err(error),
            _ => Ok(total),
        }
    }

    /// Counts the total and the facets, and then any histograms. `counts` keeps the last round that ended.
    async fn count_rounds(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
        counts: &mut Counts,
    ) -> Result<(), FetchError> {
        *counts = self.count_round(plan, deadline).await?;
        let mut next = plan.follow_up(counts);
        while let Some(histograms) = next {
            *counts = self.count_round(&histograms, deadline).await?;
            next = histograms.follow_up(counts);
        }
        Ok(())
    }

    /// The number of rows that meet each condition. Counting may stop at `limit`.
    async fn totals(
        &mut self,
        filters: &Filters,
        conditions: impl IntoIterator<Item = Condition>,
        limit: u64,
    ) -> Result<Vec<u64>, FetchError> {
        let tallies = self
            .tallies(&CountPlan::of_totals(filters, conditions, limit))
            .await?;
        Ok(tallies.into_iter().flat_map(Tally::numbers).collect())
    }

    /// The backend's answers to a plan, as they are.
    pub(crate) async fn tallies(&mut self, plan: &CountPlan) -> Result<Vec<Tally>, FetchError> {
        if plan.tasks.is_empty() {
            return Ok(Vec::new());
        }
        let tallies = within(
            self.deadline,
            "counting",
            self.backend.counts(plan, self.deadline),
        )
        .await?;
        plan.check(&tallies)?;
        Ok(tallies)
    }

    async fn count_round(
        &mut self,
        plan: &CountPlan,
        deadline: Deadline,
    ) -> Result<Counts, FetchError> {
        let tallies = if let Some(answer) = self.first_round.take() {
            answer?
        } else if plan.tasks.is_empty() {
            Vec::new()
        } else {
            within(deadline, "counting", self.backend.counts(plan, deadline)).await?
        };
        if plan.filters().config().is_kept_fresh() {
            self.values_without_choice
                .extend(plan.values_without_choice(&tallies));
        }
        Ok(plan.finish(tallies)?)
    }
}

async fn within<T>(
    deadline: Deadline,
    activity: &str,
    call: impl Future<Output = Result<T, FetchError>>,
) -> Result<T, FetchError> {
    let too_late = || {
        Err(FetchError::timed_out(format!(
            "the time limit passed while {activity}"
        )))
    };
    if deadline.remaining() == Some(Duration::ZERO) {
        return too_late();
    }
    deadline.run(call).await.unwrap_or_else(too_late)
}

/// Runs long work on one of tokio's threads for blocking work. Under another runtime it runs in place.
pub(crate) async fn off_the_runtime<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, FetchError> {
    match tokio::runtime::Handle::try_current() {
        Ok(runtime) => runtime
            .spawn_blocking(work)
            .await
            .map_err(FetchError::backend),
        Err(_) => Ok(work()),
    }
}
