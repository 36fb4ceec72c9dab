//! Folds the app's own functions over a value, running each if its parameters are present.

use std::fmt;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::api::{FilterConfig, Filters};
use crate::error::{ConfigError, FilterError};

type Step<T> = Arc<dyn Fn(T, &Filters, &[String]) -> Result<T, FilterError> + Send + Sync>;

/// A list of the app's functions to fold over a value: an iterator, a query builder, anything.
///
/// Each step names its parameters, and runs when all the required parameters have a value. `Option`
/// parameters may be absent. A step that has only `Option` parameters always runs.
///
/// This is a lower-level way to apply filters. For a page of rows with its total and facets, use
/// [`Collection::fetch`](crate::Collection::fetch).
///
/// ```
/// use axum_filters::{Field, FilterConfig, Reducer};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::integer("above"))
///     .field(Field::integer("times"))
///     .field(Field::integer("plus"))
///     .build()?;
/// let reducer = Reducer::<Vec<i64>>::new()
///     .step(["above"], |numbers, least: i64| numbers.into_iter().filter(|n| *n > least).collect())
///     .step(["times", "plus"], |numbers, (times, plus): (i64, Option<i64>)| {
///         numbers.iter().map(|n| n * times + plus.unwrap_or(0)).collect()
///     })
///     .checked(&cfg)?;
///
/// assert_eq!(reducer.apply(&cfg.parse("/?above=1&times=10")?, vec![1, 2, 3])?, [20, 30]);
/// assert_eq!(reducer.apply(&cfg.parse("/?plus=5")?, vec![1, 2, 3])?, [1, 2, 3]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Reducer<T> {
    steps: Vec<(Vec<String>, Step<T>)>,
}

impl<T> Reducer<T> {
    /// Creates a reducer with no steps.
    pub fn new() -> Self {
        Self { steps: Vec::new() }
    }

    /// Adds a step. With one name, the function gets that value, as from [`Filters::get`]. With
    /// several names, it gets a tuple. The names may include `sort`, `page`, `per_page`, `select`
    /// and `include`.
    pub fn step<P: DeserializeOwned>(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
        step: impl Fn(T, P) -> T + Send + Sync + 'static,
    ) -> Self {
        let run = move |value, filters: &Filters, names: &[String]| match filters
            .view()
            .get_all(names)?
        {
            Some(parameters) => Ok(step(value, parameters)),
            None => Ok(value),
        };
        self.steps
            .push((names.into_iter().map(Into::into).collect(), Arc::new(run)));
        self
    }

    /// Checks at start-up that `config` has every name that a step uses. An unknown name would
    /// otherwise fail each request.
    ///
    /// # Errors
    ///
    /// For the first unknown name.
    pub fn checked(self, config: &FilterConfig) -> Result<Self, ConfigError> {
        let unfiltered = config.unfiltered();
        let mistake = self
            .steps
            .iter()
            .flat_map(|(names, _)| names)
            .find_map(|name| unfiltered.get::<serde::de::IgnoredAny>(name).err());
        mistake.map_or(Ok(self), |error| {
            Err(ConfigError::new(format!("a step of the reducer: {error}")))
        })
    }

    /// Folds the functions over `initial`, in the order that they were added.
    ///
    /// # Errors
    ///
    /// If [`Filters::get`] would fail for a step's parameters.
    pub fn apply(&self, filters: &Filters, initial: T) -> Result<T, FilterError> {
        self.steps
            .iter()
            .try_fold(initial, |value, (names, step)| step(value, filters, names))
    }
}

impl<T> Default for Reducer<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Reducer<T> {
    fn clone(&self) -> Self {
        Self {
            steps: self.steps.clone(),
        }
    }
}

impl<T> fmt::Debug for Reducer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reducer")
            .field(
                &self
                    .steps
                    .iter()
                    .map(|(names, _)| names)
                    .collect::<Vec<_>>(),
            )
            .finish()
    }
}
