//! The values that an `after_resolve` hook sees.

use serde::{Deserialize, Serialize};

use super::{FilterConfig, capture};
use crate::error::FilterError;
use crate::state::{Edit, State, StateView};
use crate::value::Input;

/// The typed values of a URL, which an `after_resolve` hook can read and change.
///
/// It has the same edits as [`FilterUrl`](crate::FilterUrl), but they do not reset the page.
///
/// ```
/// use axum_filters::{Field, FilterConfig, FilterError};
///
/// let cfg = FilterConfig::builder()
///     .field(Field::text("city"))
///     .field(Field::text("country"))
///     .after_resolve(|draft| match draft.get::<&str>("city")? {
///         Some("Atlantis") => Err(FilterError::invalid("city", "we do not ship there")),
///         Some(_) => draft.clear("country"),
///         None => Ok(()),
///     })
///     .build()?;
///
/// assert_eq!(cfg.parse("/?country=fr&city=Lyon")?.canonical()?, "/?city=Lyon");
/// assert_eq!(cfg.parse("/?city=Atlantis").unwrap_err().status(), 400);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) config: FilterConfig,
    pub(super) state: State,
}

impl Draft {
    /// Reads one field as any serde type, like [`Filters::get`](crate::Filters::get).
    ///
    /// # Errors
    ///
    /// The same as for [`Filters::get`](crate::Filters::get).
    pub fn get<'a, T: Deserialize<'a>>(&'a self, name: &str) -> Result<Option<T>, FilterError> {
        StateView {
            schema: self.config.schema(),
            state: &self.state,
        }
        .get(name)
    }

    /// Replaces the field's value.
    ///
    /// # Errors
    ///
    /// If the name is unknown, or the field does not take the value.
    pub fn set(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Set, name, &capture(name, &value)?)
    }

    /// Adds a value to a `many` field. For any other field, replaces the value.
    ///
    /// # Errors
    ///
    /// The same as for [`set`](Self::set).
    pub fn add(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Add, name, &capture(name, &value)?)
    }

    /// Removes one value, if it is there.
    ///
    /// # Errors
    ///
    /// The same as for [`set`](Self::set).
    pub fn remove(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Remove, name, &capture(name, &value)?)
    }

    /// Leaves the field with no value, not even its default.
    ///
    /// # Errors
    ///
    /// If the name is unknown.
    pub fn clear(&mut self, name: &str) -> Result<(), FilterError> {
        self.edit(Edit::Set, name, &Input::Null)
    }

    /// Returns the field to its default.
    ///
    /// # Errors
    ///
    /// If the name is unknown.
    pub fn reset(&mut self, name: &str) -> Result<(), FilterError> {
        self.edit(Edit::Reset, name, &Input::Null)
    }

    pub(super) fn edit(
        &mut self,
        edit: Edit,
        name: &str,
        input: &Input,
    ) -> Result<(), FilterError> {
        self.state.edit(self.config.schema(), edit, name, input)
    }

    pub(super) fn run_hooks(&mut self) -> Result<(), FilterError> {
        let config = self.config.clone();
        for hook in &config.compiled.builder.after {
            hook(self)?;
            self.state.settle_edits(config.schema())?;
        }
        Ok(())
    }
}
