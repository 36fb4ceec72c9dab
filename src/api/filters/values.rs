//! The values, as the app's own types.

use serde::{Deserialize, Serialize};

use crate::api::Filters;
use crate::error::FilterError;
use crate::state::Origin;
use crate::value::Input;

impl Filters {
    /// Reads one field, by the app's name, as any serde type. Returns `None` if it has no value.
    ///
    /// A `many` field is a list, a range is [`Bounds`](crate::Bounds), a pair or a `RangeInclusive`,
    /// and a family or the start of dotted names is a map. Dates, decimals and UUIDs come as text,
    /// which is how their crates read them.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::integer("size").many()).field(Field::text("q")).build()?;
    /// let filters = cfg.parse("/?size=43,42")?;
    ///
    /// assert_eq!(filters.get::<Vec<u8>>("size")?, Some(vec![42, 43]));
    /// assert_eq!(filters.get::<&str>("q")?, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// An unknown name or an unsuited type is a 500. A value that the config allows but the type cannot hold, as 300
    /// for a `u8`, is a 400.
    pub fn get<'a, T: Deserialize<'a>>(&'a self, name: &str) -> Result<Option<T>, FilterError> {
        let (view, name) = self.view().owner_of(name);
        view.get(name)
    }

    /// Deserializes all fields into the app's own struct. A `Vec` or a map with no values is empty.
    ///
    /// The struct may also have `sort`, `page`, `per_page`, `select` and `include`, where those are on.
    ///
    /// See [`Filters`] for an example.
    ///
    /// # Errors
    ///
    /// The same as for [`get`](Self::get). A member that needs a value and has none is a 500, which
    /// [`read_as`](crate::FilterConfigBuilder::read_as) finds at start-up. An inner struct that the
    /// URL gives only partly is a 400.
    pub fn deserialize<'a, T: Deserialize<'a>>(&'a self) -> Result<T, FilterError> {
        self.view().deserialize()
    }

    /// Whether the field has a value that the URL gave, rather than its default or none.
    ///
    /// ```
    /// # use axum_filters::{Field, FilterConfig};
    /// let cfg = FilterConfig::builder().field(Field::text("color").many().default(["red"])).build()?;
    ///
    /// assert!(cfg.parse("/")?.contains("color", "red")?);
    /// assert!(!cfg.parse("/")?.is_given("color")?);
    /// assert!(cfg.parse("/?color=teal")?.is_given("color")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A 500 if the name is unknown.
    pub fn is_given(&self, name: &str) -> Result<bool, FilterError> {
        let (view, name) = self.view().owner_of(name);
        let target = view.schema.readable(name)?;
        let state = view.state;
        let span = if target.key.is_some() {
            state.span_of(&target)
        } else {
            state.span(target.field)
        };
        Ok(state.entries[span]
            .iter()
            .any(|entry| entry.item.is_some() && entry.origin != Origin::Default))
    }

    /// Whether `value` is one of the field's selected values.
    ///
    /// See [`is_given`](Self::is_given) for an example.
    ///
    /// # Errors
    ///
    /// A 500 if the name is unknown, or the field does not take the value.
    pub fn contains(&self, name: &str, value: impl Serialize) -> Result<bool, FilterError> {
        self.contains_input(name, &crate::api::capture(name, &value)?)
    }

    pub(crate) fn contains_input(&self, name: &str, input: &Input) -> Result<bool, FilterError> {
        let (view, part) = self.view().owner_of(name);
        let schema = view.schema;
        let target = view.schema.readable(part)?;
        let item = schema
            .field(target.field)
            .item_from(input, self.view().calendar());
        let item = item.map_err(|refusal| FilterError::from_app(refusal.of(name)))?;
        Ok(view
            .state
            .items(&target)
            .any(|other| Some(other) == item.as_ref()))
    }
}
