use serde::{Deserialize, Serialize};

use super::StatedValue;

/// How a field's facet is ordered and cut.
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
    /// In the order of the choices, or else the most rows first, and with no value that has none.
    pub fn new() -> Self {
        Self::default()
    }

    /// Another order. The values that are listed are still those with the most rows.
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

    /// How many values are listed besides the ticked ones, in place of the backend's `max_facet_values`.
    pub fn limit(self, limit: usize) -> Self {
        Self {
            limit: Some(limit),
            ..self
        }
    }

    /// Gives a range bars of this width: a number, or for dates `day`, `week`, `month` or `year`.
    pub fn interval(self, interval: impl Serialize) -> Self {
        Self {
            interval: Some(StatedValue::of(interval)),
            ..self
        }
    }
}

/// The order of a facet's values. Text is ordered without case and accents, and runs of digits by their number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FacetOrder {
    /// The most rows first.
    Count,
    /// By the app's value.
    Value,
    /// By what people see.
    Label,
}
