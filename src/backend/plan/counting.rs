//! The counts of one request: the total and the facets, and then any bars.

use std::fmt;

use super::{Count, DEFAULT_MAX_VALUES, FacetPlan, FacetSettings, Measure, Tally};
use crate::api::{FilterConfig, Filters};
use crate::backend::{Bar, Counts, Facet};
use crate::error::{Code, ConfigError, FilterError};
use crate::schema::stated::{Total, strings};

/// What to count for the total and the facets. See [the module](super).
pub struct CountPlan {
    pub(crate) filters: Filters,
    pub(crate) counts: Vec<Count>,
    round: Round,
}

enum Round {
    /// Each facet, with how many of the counts are its own.
    Facets(Vec<(FacetPlan, usize)>),
    /// What the first round gave, and the bars that each count is for.
    Bars(Counts, Vec<(String, Vec<Bar>)>),
}

impl CountPlan {
    /// With these fields as facets, each of which lists up to 100 values, unless its `facet.limit` says otherwise.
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
                is_single: &|_| false,
            },
        )
    }

    /// What to count. The total is the first, unless `paging.total` is `none`.
    pub fn counts(&self) -> &[Count] {
        &self.counts
    }

    pub(crate) fn of(
        filters: &Filters,
        names: &[String],
        settings: FacetSettings<'_>,
    ) -> Result<Self, FilterError> {
        // Links copy the state, and must all have the same time.
        filters.view().calendar().now();
        let total = match filters.schema().total() {
            Total::None => None,
            // One more tells a list that is cut off from one that ends there.
            Total::UpTo(most) => Some(Measure::Total {
                limit: Some(most.saturating_add(1)),
            }),
            Total::Exact => Some(Measure::Total { limit: None }),
        };
        let mut counts = Vec::from_iter(total.map(|measure| Count {
            rows: filters.condition(),
            items: None,
            measure,
        }));
        let mut facets = Vec::new();
        let searched = filters.facet_search().map(|(name, _)| name);
        for name in searched.into_iter().chain(
            names
                .iter()
                .map(String::as_str)
                .filter(|_| searched.is_none()),
        ) {
            let mut facet = FacetPlan::new(filters, name, settings.max_values)?;
            let own = facet.counts(filters, settings)?;
            facets.push((facet, own.len()));
            counts.extend(own);
        }
        Ok(Self {
            filters: filters.clone(),
            counts,
            round: Round::Facets(facets),
        })
    }

    /// Finds at start-up a name that cannot be a facet.
    pub(crate) fn check_facets(config: &FilterConfig, names: &[String]) -> Result<(), ConfigError> {
        let filters = config.unfiltered();
        let checked = names
            .iter()
            .try_for_each(|name| FacetPlan::new(&filters, name, 0).map(drop));
        checked.map_err(|error| ConfigError::key("facets", error))
    }

    /// Makes the total and the facets of the answers, which are in the order of [`counts`](Self::counts).
    ///
    /// # Errors
    ///
    /// If there is not exactly one tally for each count, of the kind and length that its measure asks for.
    pub fn finish(&self, tallies: Vec<Tally>) -> Result<Counts, FilterError> {
        let is_answered = |(index, count): (usize, &Count)| {
            tallies
                .get(index)
                .is_some_and(|tally| tally.answers(&count.measure))
        };
        match self
            .counts
            .iter()
            .enumerate()
            .position(|count| !is_answered(count))
        {
            None if tallies.len() == self.counts.len() => Ok(self.assemble(tallies)),
            wrong => {
                let detail = format!(
                    "tally {} of the backend does not answer that count of the plan",
                    wrong.unwrap_or(self.counts.len())
                );
                Err(FilterError::app("", Code::InvalidValue, detail))
            }
        }
    }

    fn assemble(&self, tallies: Vec<Tally>) -> Counts {
        let mut tallies = tallies.into_iter();
        match &self.round {
            Round::Facets(facets) => {
                let mut counted = || {
                    tallies
                        .next()
                        .map(Tally::numbers)
                        .unwrap_or_default()
                        .into_iter()
                        .sum()
                };
                let mut counts = match self.filters.schema().total() {
                    Total::None => Counts::at_least(0),
                    Total::UpTo(most) => Some(counted())
                        .filter(|rows| *rows <= most)
                        .map_or(Counts::at_least(most), Counts::new),
                    Total::Exact => Counts::new(counted()),
                };
                for (facet, own) in facets {
                    counts.facets.push((
                        facet.name.clone(),
                        facet.finish(&self.filters, tallies.by_ref().take(*own)),
                    ));
                }
                counts
            }
            Round::Bars(counts, bars) => {
                let counted = bars.iter().zip(tallies).map(|((name, bars), tally)| {
                    (
                        name.clone(),
                        bars.iter()
                            .zip(tally.numbers())
                            .map(|(bar, count)| Bar {
                                count,
                                ..bar.clone()
                            })
                            .collect(),
                    )
                });
                Counts {
                    bars: counted.collect(),
                    ..counts.clone()
                }
            }
        }
    }

    /// The second round, where a range has bars. Their edges depend on its ends, which `counts` has. Its
    /// [`finish`](Self::finish) gives those counts again, with the bars.
    pub fn follow_up(&self, counts: &Counts) -> Option<Self> {
        let Round::Facets(facets) = &self.round else {
            return None;
        };
        let mut first = usize::from(self.filters.schema().total() != Total::None);
        let (mut next, mut all_bars) = (Vec::new(), Vec::new());
        for (facet, own) in facets {
            let field = self.filters.schema().field(facet.target.field);
            if let Some(Facet::Range(ends)) = counts.facet(&facet.name)
                && let Some((count, bars)) = super::bars::plan(
                    self.filters.view().calendar(),
                    field,
                    &self.counts[first],
                    ends,
                )
            {
                next.push(count);
                all_bars.push((facet.name.clone(), bars));
            }
            first += own;
        }
        (!next.is_empty()).then(|| Self {
            filters: self.filters.clone(),
            counts: next,
            round: Round::Bars(counts.clone(), all_bars),
        })
    }

    /// Runs both rounds, for a backend that answers at once.
    pub(crate) fn run(
        &self,
        mut answer: impl FnMut(&[Count]) -> Result<Vec<Tally>, FilterError>,
    ) -> Result<Counts, FilterError> {
        let counts = self.finish(answer(&self.counts)?)?;
        self.follow_up(&counts)
            .map_or(Ok(counts), |next| next.finish(answer(&next.counts)?))
    }
}

impl fmt::Debug for CountPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CountPlan")
            .field("counts", &self.counts)
            .finish_non_exhaustive()
    }
}
