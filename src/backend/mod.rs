//! Applying filters to data. A `Collection` hands plans to the driver, which runs them on a backend.

#[cfg(feature = "clickhouse-sql")]
pub mod clickhouse;
mod code;
mod collection;
mod counts;
#[cfg(any(feature = "sql", feature = "clickhouse-sql"))]
mod database;
mod driver;
mod lookup;
mod memory;
#[cfg(feature = "opensearch-json")]
pub mod opensearch;
mod page_info;
pub mod plan;
mod reducer;
mod results;
mod search_report;
#[cfg(feature = "sql")]
pub mod sql;

#[cfg(feature = "csv")]
pub use collection::Csv;
pub use collection::{Collection, Export, ExportLimits};
pub use counts::{Bar, Counts, Facet, ValueCount};
pub use memory::{Memory, Snapshot};
pub use page_info::PageInfo;
pub use reducer::Reducer;
pub use results::Results;
pub use search_report::SearchReport;
