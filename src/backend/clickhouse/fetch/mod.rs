//! Runs statements with the official client.

mod backend;
mod error;
mod load;
mod query;
mod session;

pub use error::{FetchError, LoadError};
