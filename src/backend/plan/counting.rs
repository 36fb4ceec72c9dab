//! The counts of one request: the total and the facets, and then any bars.

use std::fmt;
use std::sync::OnceLock;

use super::bars::Histogram;
use super::facet::{FacetPlan, FacetSettings};
use super::task::{Rows, Task};
use super::{Count, Measure, Tally};
use crate::api::{FilterConfig, Filters};
use crate::backend::{Counts, Facet};
use crate::condition::Condition;
use crate::error::{Code, FilterError};
use crate::schema::FieldId;
use crate::schema::stated::{Total, strings};
use crate::state::ConditionPart;
use crate::value::Value;

pub(crate) const DEFAULT_MAX_VALUES: usize = 100;

/// What a backend must count for the total and the facets. See [the module](super).
///
/// Using a plan directly is lower-level. [`Collection::fetch`](crate::Collection::fetch) makes and
/// runs the plans for you.
#[derive(Clone)]
pub struct CountPlan {
    filters: Filters,
    /// The parts of the filters' condition, which the tasks refer to.
    pub(crate) parts: Vec<ConditionPart>,
    pub(crate) tasks: Vec<Task>,
    /// The tasks with their conditions written out, once a backend asks for them.
    counts: OnceLock<Vec<Count>>,
    round: Round,
}

#[derive(Clone)]
enum Round {
    /// The total and the facets.
    Facets(Vec<FacetPlan>),
    /// The histograms, one for each task.
    Histograms {
        earlier: Counts,
        histograms: Vec<Histogram>,
    },
}

impl CountPlan {
    /// Plans the total and the named facets. Each facet lists up to 100 values, unless its
    /// `facet.limit` says otherwise.
    ///
    /// # Errors
    ///
    /// If a name cannot be a facet, or the filters would take too many comparisons to count.
    pub fn new(
        filters: &Filters,
        facets: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, FilterError> {
        Self::of(
            filters,
            &strings(facets),
            FacetSettings {
                max_values: DEFAULT_MAX_VALUES,
                lists_all: false,
                is_single_valued: &|_| false,
            },
        )
    }

    /// The counts that the backend must answer. The total is the first, unless `paging.total` is
    /// `none`.
    pub fn counts(&self) -> &[Count] {
        self.counts.get_or_init(|| {
            self.tasks
                .iter()
                .map(|task| task.to_count(&self.parts))
                .collect()
        })
    }

    /// The filters that are counted.
    pub fn filters(&self) -> &Filters {
        &self.filters
    }

    /// One empty tally for each count, for a backend to add to.
    pub fn empty_tallies(&self) -> Vec<Tally> {
        self.tasks
            .iter()
            .map(|task| task.measure.empty_tally())
            .collect()
    }

    pub(crate) fn has_facets(&self) -> bool {
        matches!(&self.round, Round::Facets(facets) if !facets.is_empty())
    }

    /// Whether this is a later round, which counts the bars of histograms.
    pub fn is_follow_up(&self) -> bool {
        matches!(self.round, Round::Histograms { .. })
    }

    pub(crate) fn of(
        filters: &Filters,
        names: &[String],
        settings: FacetSettings<'_>,
    ) -> Result<Self, FilterError> {
        filters.config().check_app_values()?;
        // Links copy the state, and must all have the same time.
        filters.view().calendar().now();
        let total = match filters.schema().total() {
            Total::None => None,
            // Counting one extra row shows whether the total was cut off.
            Total::UpTo(most) => Some(Measure::Total {
                limit: Some(most.saturating_add(1)),
            }),
            Total::Exact => Some(Measure::Total { limit: None }),
        };
        let total = total.map(|measure| Task {
            rows: Rows::All,
            items: None,
            measure,
        });
        let names = match filters.facet_search() {
            Some((searched, _)) => {
                // The name may come from the visitor, who must not learn which fields are withheld.
                filters.schema().check_not_secret(searched)?;
                vec![searched]
            }
            None => names.iter().map(String::as_str).collect(),
        };
        let parts = filters.view().condition_parts(None);
        let mut tasks = Vec::from_iter(total);
        let mut facets = Vec::new();
        for name in names.into_iter().filter(|name| !is_inactive(filters, name)) {
            let (facet, own_tasks) = FacetPlan::new(filters, &parts, name, settings)?;
            facets.push(facet);
            tasks.extend(own_tasks);
        }
        Ok(Self {
            filters: filters.clone(),
            parts,
            tasks,
            counts: OnceLock::new(),
            round: Round::Facets(facets),
        })
    }

    #[cfg(any(
        feature = "clickhouse",
        feature = "sqlx-sqlite",
        feature = "sqlx-postgres",
        feature = "sqlx-mysql"
    ))]
    pub(crate) fn empty(filters: &Filters) -> Self {
        Self::of_tasks(filters.clone(), Vec::new())
    }

    /// Counts the rows of each condition, up to this many.
    pub(crate) fn of_totals(
        filters: &Filters,
        conditions: impl IntoIterator<Item = Condition>,
        limit: u64,
    ) -> Self {
        let task = |condition| Task {
            rows: Rows::Meeting(condition),
            items: None,
            measure: Measure::Total { limit: Some(limit) },
        };
        Self::of_tasks(filters.clone(), conditions.into_iter().map(task).collect())
    }

    /// The facets of several plans as one plan, so that one statement counts them all.
    pub(crate) fn of_facets_of(filters: &Filters, plans: &[Self]) -> Self {
        let counts = plans
            .iter()
            .flat_map(|plan| &plan.counts()[plan.first_facet_task()..]);
        let tasks = counts.cloned().map(|count| Task {
            rows: Rows::Meeting(count.rows),
            items: count.items,
            measure: count.measure,
        });
        Self::of_tasks(filters.clone(), tasks.collect())
    }

    /// Takes this plan's share of the answers to [`of_facets_of`](Self::of_facets_of). The counts have no total.
    pub(crate) fn finish_share(
        &self,
        tallies: &mut impl Iterator<Item = Tally>,
    ) -> Result<Counts, FilterError> {
        let total = self
            .empty_tallies()
            .into_iter()
            .take(self.first_facet_task());
        self.finish(total.chain(tallies).take(self.tasks.len()).collect())
    }

    fn first_facet_task(&self) -> usize {
        usize::from(self.filters.schema().total() != Total::None)
    }

    fn of_tasks(filters: Filters, tasks: Vec<Task>) -> Self {
        Self {
            filters,
            parts: Vec::new(),
            tasks,
            counts: OnceLock::new(),
            round: Round::Facets(Vec::new()),
        }
    }

    /// Counts every value that the field has among the rows that the visitor may see.
    pub(crate) fn of_all_values(config: &FilterConfig, field: FieldId) -> Self {
        let filters = config.unfiltered();
        let attribute = filters.schema().field(field).attribute(None);
        let task = Task {
            rows: Rows::Meeting(filters.view().app_condition()),
            items: filters.view().items_for(&attribute, None, None),
            measure: Measure::all_values(attribute.unfolded()),
        };
        Self::of_tasks(filters, vec![task])
    }

    /// The counted values that their field's lookup lacks. They show that the lookup may be out of
    /// date.
    pub(crate) fn values_without_choice(&self, tallies: &[Tally]) -> Vec<(FieldId, Value)> {
        let schema = self.filters.schema();
        let mut found = Vec::new();
        for (task, tally) in self.tasks.iter().zip(tallies) {
            let field = task
                .measure
                .attribute()
                .and_then(|attribute| schema.by_name.get(attribute.field()));
            if let (Some(field), Tally::Values(counted)) = (field.map(|id| schema.field(id)), tally)
            {
                let unknown = counted
                    .iter()
                    .filter(|(value, count)| *count > 0 && field.lookup_lacks(value));
                found.extend(unknown.map(|(value, _)| (field.id, value.clone())));
            }
        }
        found
    }

    /// Builds the total and the facets from the tallies, which are in the order of
    /// [`counts`](Self::counts).
    ///
    /// # Errors
    ///
    /// If there is not exactly one tally for each count, of the kind and length that its measure asks for.
    pub fn finish(&self, tallies: Vec<Tally>) -> Result<Counts, FilterError> {
        self.check(&tallies)?;
        Ok(match &self.round {
            Round::Facets(facets) => self.finish_facets(facets, tallies),
            Round::Histograms {
                earlier,
                histograms,
            } => {
                let mut counts = earlier.clone();
                for (histogram, tally) in histograms.iter().zip(tallies) {
                    let bars = histogram.finish(&self.filters, tally);
                    match counts
                        .bars
                        .iter_mut()
                        .find(|(name, _)| *name == histogram.facet)
                    {
                        Some((_, recounted)) => *recounted = bars,
                        None => counts.bars.push((histogram.facet.clone(), bars)),
                    }
                }
                counts
            }
        })
    }

    pub(crate) fn check(&self, tallies: &[Tally]) -> Result<(), FilterError> {
        let pairs = tallies.iter().zip(&self.tasks);
        let answered = pairs
            .take_while(|(tally, task)| tally.answers(&task.measure))
            .count();
        if answered != self.tasks.len() || answered != tallies.len() {
            let detail =
                format!("tally {answered} of the backend does not answer that count of the plan");
            return Err(FilterError::app("", Code::InvalidValue, detail));
        }
        Ok(())
    }

    fn finish_facets(&self, facets: &[FacetPlan], tallies: Vec<Tally>) -> Counts {
        let mut tallies = tallies.into_iter();
        let mut total = || {
            tallies
                .next()
                .map_or(0, |tally| tally.numbers().iter().sum())
        };
        let mut counts = match self.filters.schema().total() {
            Total::None => Counts::at_least(0),
            Total::UpTo(most) => match total() {
                rows if rows > most => Counts::at_least(most),
                rows => Counts::new(rows),
            },
            Total::Exact => Counts::new(total()),
        };
        for plan in facets {
            let (facet, is_cut) =
                plan.finish(&self.filters, tallies.by_ref().take(plan.task_count()));
            counts.facets.push((plan.name.clone(), facet));
            counts.cut_facets.extend(is_cut.then(|| plan.name.clone()));
        }
        counts
    }

    /// Plans the next round of counting, if a range facet needs a histogram.
    ///
    /// The bars depend on the range's least and greatest value, which `counts` has. The new plan's
    /// [`finish`](Self::finish) returns `counts` with the bars added. If the bars show outliers,
    /// that plan has a follow-up too, so call this until it returns `None`.
    pub fn follow_up(&self, counts: &Counts) -> Option<Self> {
        let histograms: Vec<_> = match &self.round {
            Round::Facets(facets) => self.first_histograms(facets, counts),
            Round::Histograms { histograms, .. } => histograms
                .iter()
                .filter_map(|histogram| {
                    histogram.follow_up(&self.filters, counts.bars(&histogram.facet))
                })
                .collect(),
        };
        if histograms.is_empty() {
            return None;
        }
        let tasks = histograms
            .iter()
            .map(|histogram| histogram.task(&self.filters));
        Some(Self {
            filters: self.filters.clone(),
            parts: self.parts.clone(),
            tasks: tasks.collect::<Option<_>>()?,
            counts: OnceLock::new(),
            round: Round::Histograms {
                earlier: counts.clone(),
                histograms,
            },
        })
    }

    fn first_histograms(&self, facets: &[FacetPlan], counts: &Counts) -> Vec<Histogram> {
        let mut first_task = self.first_facet_task();
        let mut histograms = Vec::new();
        for facet in facets {
            if let Some(Facet::Range(ends)) = counts.facet(&facet.name) {
                histograms.extend(Histogram::new(
                    &self.filters,
                    facet,
                    &self.tasks[first_task],
                    ends,
                ));
            }
            first_task += facet.task_count();
        }
        histograms
    }
}

/// Whether the field's `when` is not met, so that a link to any of its values would be refused.
fn is_inactive(filters: &Filters, name: &str) -> bool {
    let schema = filters.schema();
    schema.by_app_name(name).is_ok_and(|target| {
        schema.field(target.field).is_withheld || !filters.state().is_active(schema, target.field)
    })
}

impl fmt::Debug for CountPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CountPlan")
            .field("counts", &self.counts())
            .finish_non_exhaustive()
    }
}
