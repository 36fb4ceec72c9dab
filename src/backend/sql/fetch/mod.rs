//! Runs statements with sqlx.

mod backend;
mod collection;
mod completions;
mod connection;
mod database;
mod error;
mod interrupt;
mod json_row;
mod link;
mod listing;
mod load;
mod mirror;
mod pool;
mod query;
mod session;

pub use database::SqlxDatabase;
pub use error::{FetchError, LoadError};
pub use listing::Listing;
pub use pool::Database;
