//! The order of rows.

use super::{Attribute, Search};
use crate::value::Text;

/// Which way an [`Order`] runs. Missing values come last in both.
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
    /// By an attribute, text without regard to case. A list sorts by the item that would come first.
    Attribute(Attribute, Direction),
    /// By a named sort that is left to the backend's code.
    Custom(Text, Direction),
    /// By a row's score for a search, so descending is the best first. Of n attributes, a word scores n if
    /// it is in the first, or else n - 1 if it is in the second, and so on. A row scores their sum.
    Relevance(Search, Direction),
}

impl Order {
    /// The way that it runs.
    pub fn direction(&self) -> Direction {
        match self {
            Self::Attribute(_, direction)
            | Self::Custom(_, direction)
            | Self::Relevance(_, direction) => *direction,
        }
    }
}
