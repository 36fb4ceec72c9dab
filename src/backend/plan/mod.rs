//! Plans, which say what to fetch and count for one request.
//!
//! This is a lower-level API, and most apps need only
//! [`Collection::fetch`](crate::Collection::fetch). To write a backend of your own, implement
//! [`Backend`], as the crate's backends do.
//!
//! A [`CountPlan`] is a flat list of [`Count`]s. A backend answers each with a [`Tally`], and the
//! plan builds the total and the facets from the tallies. So no backend knows which conditions a
//! facet drops, or how its values are ordered. A [`RowPlan`] says which rows the page has, and
//! builds the [`Results`](crate::Results).
//!
//! ```
//! use axum_filters::plan::{CountPlan, Measure, RowPlan, Tally};
//! use axum_filters::{Field, FilterConfig};
//!
//! let cfg = FilterConfig::builder().field(Field::text("color").many()).field(Field::text("size")).build()?;
//! let filters = cfg.parse("/?color=red&size=m")?;
//!
//! let plan = CountPlan::new(&filters, ["color"])?;
//! let [total, colors] = plan.counts() else { panic!() };
//! assert_eq!(total.rows.to_string(), "color eq 'red' and size eq 'm'");
//! assert_eq!(colors.rows.to_string(), "size eq 'm'");
//! assert!(matches!(colors.measure, Measure::Values { .. }));
//!
//! // What your search engine answers.
//! let tallies = vec![Tally::Rows(vec![1]), Tally::Values(vec![("red".into(), 1), ("teal".into(), 4)])];
//! let results = RowPlan::new(&filters).finish(vec![("a red boot", None)], plan.finish(tallies)?);
//! assert_eq!(results.view()?.facets[0].options[0].label, "teal");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backend;
mod bars;
mod count;
mod counting;
mod deadline;
mod facet;
mod listing;
mod lookup;
mod needs;
mod outliers;
mod page;
mod ranking;
mod row_sink;
mod special_values;
mod spellings;
mod task;
mod words;

pub use crate::condition::{Search, Term, Word};
pub use crate::lexicon::Similarity;
pub use crate::state::Place;
pub use backend::Backend;
pub(crate) use backend::Page;
pub use count::{Count, Measure, Tally};
pub use counting::CountPlan;
pub(crate) use counting::DEFAULT_MAX_VALUES;
pub use deadline::Deadline;
pub(crate) use facet::FacetSettings;
pub use lookup::{LookupCondition, LookupPlan, LookupRow};
pub use needs::{AttributeNeeds, Needs};
pub use page::{RowPlan, RowValues, SortStep};
pub use ranking::Ranking;
pub use row_sink::RowSink;
pub(crate) use spellings::commonest;
pub(crate) use task::{Rows, Task};
pub use words::WordPlan;
