//! Folding the app's own functions over a value, each where its parameters are present.

use std::fmt;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::api::{FilterConfig, Filters};
use crate::error::{ConfigError, FilterError};

type Step<T> = Arc<dyn Fn(T, &Filters, &[String]) -> Result<T, FilterError> + Send + Sync>;

/// A list of the app's functions to fold over a value: an iterator, a query builder, anything.
///
/// Each function names the parameters that it needs, and runs when they all have a value. An
/// `Option` is not needed, so a function with only those always runs.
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
    /// With no functions.
    pub fn new() -> Self {
        Self { steps: Vec::new() }
    }

    /// Adds a function. One name gives it that value, as [`Filters::get`] would, and several give
    /// it a tuple. `sort`, `page`, `per_page`, `select` and `include` may be among them.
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

    /// Finds at start-up a name that `config` does not have, which would otherwise fail each request.
    ///
    /// # Errors
    ///
    /// For the first such name.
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
    /// As [`Filters::get`], for a step's parameters.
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
