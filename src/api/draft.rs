//! What a hook after resolving sees.

use serde::{Deserialize, Serialize};

use super::{FilterConfig, capture};
use crate::error::FilterError;
use crate::state::{Edit, State, StateView};
use crate::value::Input;

/// The typed values of a URL, as a hook after resolving sees them and may change them.
///
/// Its edits are those of [`FilterUrl`](crate::FilterUrl), but they leave the page as it is.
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
    /// One field as any serde type, as [`Filters::get`](crate::Filters::get) gives it.
    ///
    /// # Errors
    ///
    /// As [`Filters::get`](crate::Filters::get).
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

    /// Adds a value to a `many` field, and replaces that of another.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set).
    pub fn add(&mut self, name: &str, value: impl Serialize) -> Result<(), FilterError> {
        self.edit(Edit::Add, name, &capture(name, &value)?)
    }

    /// Removes one value, if it is there.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set).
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
