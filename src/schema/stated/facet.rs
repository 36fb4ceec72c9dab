use serde::{Deserialize, Serialize};

use super::StatedValue;

/// Options for how a field's facet is ordered and limited.
///
/// ```
/// use axum_filters::{FacetOptions, FacetOrder, Field};
///
/// let size = Field::text("size").many().facet(FacetOptions::new().order(FacetOrder::Value).limit(20));
/// let price = Field::decimal("price").range().facet(FacetOptions::new().interval(25));
/// let posted = Field::date("posted").range().facet(FacetOptions::new().interval("month"));
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct FacetOptions {
    pub(crate) order: Option<FacetOrder>,
    pub(crate) zeros: bool,
    pub(crate) limit: Option<usize>,
    pub(crate) interval: Option<StatedValue>,
}

impl FacetOptions {
    /// Creates the default options. Values are listed in the order of the choices, or else by
    /// count, and values with no rows are left out.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the order of the values. The facet still lists the values with the most rows.
    pub fn order(self, order: FacetOrder) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Lists choices that have no rows too, with no link.
    pub fn zeros(self) -> Self {
        Self {
            zeros: true,
            ..self
        }
    }

    /// Sets how many unselected values are listed, overriding the backend's `max_facet_values`.
    pub fn limit(self, limit: usize) -> Self {
        Self {
            limit: Some(limit),
            ..self
        }
    }

    /// Gives a range a histogram with bars of this width: a number, or for dates `day`, `week`,
    /// `month` or `year`.
    pub fn interval(self, interval: impl Serialize) -> Self {
        Self {
            interval: Some(StatedValue::of(interval)),
            ..self
        }
    }
}

/// The order of a facet's values. Text ordering ignores case and accents, and compares runs of
/// digits as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FacetOrder {
    /// By row count, highest first.
    Count,
    /// By the app's value.
    Value,
    /// By the label shown to visitors.
    Label,
}
