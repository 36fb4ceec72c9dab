//! The order of rows.

use super::{Attribute, Search};
use crate::value::Text;

/// The direction of an [`Order`]. Missing values come last in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Direction {
    /// Least first. It serializes as `asc`.
    #[serde(rename = "asc")]
    Ascending,
    /// Greatest first. It serializes as `desc`.
    #[serde(rename = "desc")]
    Descending,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        if self == Self::Ascending {
            Self::Descending
        } else {
            Self::Ascending
        }
    }
}

/// One step of an ordering. See [`Filters::ordering`](crate::Filters::ordering).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// By an attribute, ignoring the case of text. A list sorts by the item that would come first.
    Attribute(Attribute, Direction),
    /// By a named sort that is left to the backend's code.
    Custom(Text, Direction),
    /// By a row's score for a search, so descending puts the best match first.
    ///
    /// Under `matching`, the score is BM25: in memory, in a mirror and on OpenSearch. An SQL
    /// full-text index uses the database's own ranking instead.
    ///
    /// Without `matching`, a row's score is the sum of its words' scores. With n attributes, a word
    /// scores n if it is in the first, or else n - 1 if it is in the second, and so on.
    Relevance(Search, Direction),
}

impl Order {
    /// The direction of this step.
    pub fn direction(&self) -> Direction {
        match self {
            Self::Attribute(_, direction)
            | Self::Custom(_, direction)
            | Self::Relevance(_, direction) => *direction,
        }
    }
}
