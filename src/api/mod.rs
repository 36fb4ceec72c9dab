//! The types that an app holds: `FilterConfig`, `Filters` and `FilterUrl`, each with its methods in one folder.

pub(crate) mod config;
mod draft;
mod filters;
mod link;
mod live;
use crate::error::FilterError;
use crate::value::Input;
use serde::Serialize;

pub use config::{AppValues, FilterConfig, FilterConfigBuilder, IndexablePages};
pub(crate) use config::{ConfigId, Variant};
pub use draft::Draft;
pub use filters::{Filters, Form, HiddenInput};
pub use link::{FilterUrl, Link};
pub use live::Live;

/// The app's value for the field `name`, as untyped data.
fn capture(name: &str, value: &(impl Serialize + ?Sized)) -> Result<Input, FilterError> {
    Input::of(value).map_err(|refusal| FilterError::from_app(refusal.of(name)))
}
